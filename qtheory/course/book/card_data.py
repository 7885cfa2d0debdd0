"""All that a card needs to work with no Python: its texts, typeset, and its keys."""

from typing import Any

from qtheory.course.common.markup import inline, markdown
from qtheory.course.exercises import progress_file, trying_code
from qtheory.course.exercises.answers import Data, Form
from qtheory.course.exercises.card import form_to_show, solution_to_show
from qtheory.course.exercises.practice import numbered_hints, numbers_digest
from qtheory.course.exercises.predictions import Prediction
from qtheory.course.exercises.problem import Declared, Variant


def exercise_data(declared: Declared, count: int, first_seed: int = 0) -> dict[str, Any]:
    """The printed numbers come first. A problem with few numbers to change has fewer variants."""
    variants: dict[str, tuple[int, Variant]] = {}
    for seed in range(first_seed, first_seed + 4 * count):
        variant = declared.variant(seed)
        variants.setdefault(variant.statement, (seed, variant))
        if len(variants) == count:
            break
    return {
        "id": declared.id,
        "title": declared.title,
        "variants": [_variant_data(*each) for each in variants.values()],
    }


def _variant_data(seed: int, variant: Variant) -> dict[str, Any]:
    return {
        "seed": seed,
        "statement": progress_file.digest(variant.statement),
        "numbers": numbers_digest(variant),
        "story": markdown(variant.story),
        "form": _with_stubs(form_to_show(variant.key["form"]), variant.key["form"]),
        "hints": list(map(markdown, numbered_hints(variant))),
        "solution": solution_to_show(variant),
        "key": key_for_browser(trying_code.with_rounded_routes(variant).key),
    }


def _with_stubs(shown: dict[str, Any], form: Form) -> dict[str, Any]:
    if form["kind"] == "parts":
        return shown | {"forms": list(map(_with_stubs, shown["forms"], form["forms"]))}
    return shown | {"stub": form["stub"]} if "stub" in form else shown


def key_for_browser(key: Data) -> Data:
    """With its explanations typeset, and without what the judge does not read."""
    form = {name: value for name, value in key["form"].items() if name not in ("options", "steps", "prompts", "forms")}
    if form["kind"] == "function":
        return {"form": {"kind": "function"}}
    mistakes = [mistake | {"why": inline(mistake["why"])} for mistake in key.get("mistakes", ())]
    parts = {name: key_for_browser(part) for name, part in key.get("parts", {}).items()}
    beyond = {"beyond": inline(key["beyond"])} if "beyond" in key else {}
    return key | {"form": form, "mistakes": mistakes, "parts": parts} | beyond


def prediction_data(prediction: Prediction) -> dict[str, Any]:
    return {"id": prediction.id, "asking": prediction._state(None), "outcome": prediction._state("skip")["outcome"]}
