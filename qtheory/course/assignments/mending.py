"""Bring a mended exercise to a version that students have already seen, without changing its numbers.

A mended problem is taken for the released one if it shows the same numbers in the same order. If its answer is
unchanged, it may also add, drop or move numbers, as a change of wording does.
"""

import copy
import json
import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from qtheory.course.assignments.statements import without_points
from qtheory.course.exercises import wording
from qtheory.course.exercises.answers import Data, Form
from qtheory.course.exercises.judging import ambiguity, simple_keys
from qtheory.course.exercises.problem import Variant, code_for


def mended(released: Variant, candidates: Iterable[Variant], complete: Callable[[Variant], Variant]) -> Variant | None:
    """The candidate that is the released problem, if any is. `complete` adds what an assignment adds to a statement."""
    reworded = None
    for candidate in candidates:
        if _outline(candidate.key["form"]) != _outline(released.key["form"]):
            continue
        if not (arranged := _in_released_order(candidate, released)):
            continue
        arranged = complete(arranged)
        if arranged.statement == released.statement:
            return _without_ambiguous_mistakes(arranged)
        if not reworded and _has_the_same_numbers(arranged, released):
            reworded = arranged
    return reworded and _without_ambiguous_mistakes(reworded)


def changes(released: Variant, variant: Variant) -> list[str]:
    """Which sides of a problem differ, by the names that an instructor is told."""
    sides: dict[str, Callable[[Variant], Any]] = {
        "statement": lambda each: each.statement,
        "answer": _answer,
        "tolerance": lambda each: _fields(each, "tolerance", "figures", "factor", "safe"),
        "solution or replies": lambda each: [each.solution, each.code, _fields(each, "mistakes")],
    }
    return [name for name, side in sides.items() if side(released) != side(variant)]


def _fields(variant: Variant, *names: str) -> Any:
    """Those entries of each part of the key, with numbers to nine figures."""
    data = [[part.get(name) for name in names] for part in simple_keys(variant.key)]
    return json.loads(json.dumps(data), parse_float=lambda text: float(f"{float(text):.9g}"))


def _answer(variant: Variant) -> Any:
    return _fields(variant, "answer", "needs")


def _outline(form: Form) -> list[Any]:
    """What the cell for the answer depends on."""
    return [form["kind"], form.get("names"), form.get("name"), list(map(_outline, form.get("forms", ())))]


def _has_the_same_numbers(one: Variant, other: Variant) -> bool:
    first, second = (re.findall(r"\d+(?:\.\d+)?", without_points(each.statement)) for each in (one, other))
    is_nested = Counter(first) <= Counter(second) or Counter(first) >= Counter(second)
    return first == second or is_nested and _answer(one) == _answer(other)


def _in_released_order(variant: Variant, released: Variant) -> Variant | None:
    """Students answer with letters, so each option and step must keep the letter that they saw."""
    if not (key := _arranged(variant.key, released.key)):
        return None
    code = code_for(key) if _is_generated(variant) else variant.code
    return replace(variant, statement=variant.story + wording.listing(key["form"]), key=key, code=code)


def _is_generated(variant: Variant) -> bool:
    has_function = any(part["form"]["kind"] == "function" for part in simple_keys(variant.key))
    return not has_function and variant.code == code_for(variant.key)


def _arranged(key: Data, released: Data) -> Data | None:
    form = key["form"]
    if form["kind"] == "parts":
        return _arranged_parts(key, released)
    listed = {"pick": "options", "proof": "steps"}.get(form["kind"])
    if not listed:
        return key
    if not (places := _places(form[listed], released["form"][listed])):
        return None

    def moved(positions: Any) -> Any:
        return list(map(moved, positions)) if isinstance(positions, list) else places[positions]

    return (
        key
        | {name: moved(key[name]) for name in ("answer", "needs") if name in key}
        | {"form": form | {listed: [text for _, text in sorted(zip(places, form[listed]))]}}
        | {"mistakes": [mistake | {"answer": moved(mistake["answer"])} for mistake in key["mistakes"]]}
    )


def _arranged_parts(key: Data, released: Data) -> Data | None:
    parts, carry = {}, dict(key["carry"])
    for name, part in key["parts"].items():
        if not (arranged := _arranged(part, released["parts"][name])):
            return None
        parts[name] = arranged
        if name in carry and "options" in part["form"]:  # it has a formula for each option
            formulas = dict(zip(part["form"]["options"], carry[name]))
            carry[name] = [formulas[option] for option in arranged["form"]["options"]]
    forms = [part["form"] for part in parts.values()]
    return key | {"parts": parts, "carry": carry, "form": key["form"] | {"forms": forms}}


def _places(texts: list[str], released: list[str]) -> list[int] | None:
    """The released position of each text, or None if that is not certain."""
    if len(texts) != len(released):
        return None
    vacant = [place for place, text in enumerate(released) if text not in texts]
    has_moved = any(text in released and released.index(text) != place for place, text in enumerate(texts))
    if has_moved and len(vacant) > 1:
        return None
    return [released.index(text) if text in released else vacant.pop(0) for text in texts]


def _without_ambiguous_mistakes(variant: Variant) -> Variant:
    """The numbers can no longer be drawn again, so a mistake that looks like the mended answer has to go."""
    key = copy.deepcopy(variant.key)
    for part in simple_keys(key):
        if ambiguity(part):
            mistakes, part["mistakes"] = part["mistakes"], []
            for mistake in mistakes:
                if not ambiguity(part | {"mistakes": [*part["mistakes"], mistake]}):
                    part["mistakes"].append(mistake)
    return replace(variant, key=key)
