"""The checks that every exercise gets: the course's own in its tests, and an instructor's before it is set.

A fault would give a wrong mark or a garbled question. A blemish only makes the exercise less good.
"""

import re
from collections.abc import Iterator

from qtheory.course.exercises import answers, carrying, trying_code, wording
from qtheory.course.exercises.answers import Data
from qtheory.course.exercises.judging import judge, simple_keys
from qtheory.course.exercises.problem import Variant

_LOST_BACKSLASH = r"[\a\b\f\v]|\t(?:imes|ext|heta|au|frac|ilde|o\b)|\r(?:ho|ight)"


def faults(variant: Variant) -> Iterator[str]:
    key = variant.key
    if not variant.statement:
        yield "its statement is empty"
    for place, text in _texts(variant):
        if found := re.search(_LOST_BACKSLASH, text):
            yield f'its {place} has the control character {found[0][0]!r}. Write TeX in a raw string, as in rf"…"'
        if re.search(r"\bnan\b", text):
            yield f"its {place} shows the number nan"
    options = [option for part in simple_keys(key) for option in part["form"].get("options", ())]
    if any(len(option) == 1 and option.lower() in answers.LETTERS for option in options):
        yield "one of its options is a single letter, which a student's answer could not be told from"
    if key["form"]["kind"] != "open":
        yield from _code_faults(variant)
        yield from _mistake_faults(key)
        yield from _carry_faults(key)


def blemishes(variant: Variant) -> Iterator[str]:
    for place, text in _texts(variant):
        if text.count("$") % 2:
            yield f"its {place} has a $ with no partner"
        prose = re.sub(r"(?s)```.*?```|`.*?`|\$\$.*?\$\$|\$.*?\$", "", text)
        if found := re.search(r"\{[a-z_]\w*[^{}\s]*\}", prose):
            yield f"its {place} shows {found[0]}, so it may lack the f of an f-string"
        if any(re.fullmatch(r"\d[\d.,]* [^\\=]*[a-z]{2}[^\\=]* ", maths) for maths in text.split("$")[1:-1:2]):
            yield f"its {place} has prices whose $ signs will be read as mathematics. Write the word dollars"
        if re.search(r"<[a-zA-Z](?![a-z]*>)", prose):
            yield f"its {place} has a < before a letter, which starts an HTML tag. Put it between $ signs"
        if re.search(r"\d\.\d{10}|np\.float", text):
            yield f"its {place} shows a number that was not rounded"
        if re.search(r"[\t\r]|^ {4}\S.*\n\n", text):
            yield f"its {place} has a tab or an indent, which Markdown may show as code"
    printed = [float(text.replace(",", "")) for text in re.findall(r"-?\d[\d,]*\.?\d*(?:e-\d+)?", variant.solution)]
    for part in simple_keys(variant.key):
        if part["form"]["kind"] == "number":
            if variant.solution and not any(
                judge(part | {"figures": 3}, value).status == "correct" for value in printed
            ):
                yield "its solution never states the answer that the key has"
            if part["form"]["unit"] in ("probability", "fraction") and not 1e-6 < part["answer"] < 0.995:
                yield "its answer is so near to 0 or 1 that a guess would pass"


def _texts(variant: Variant) -> list[tuple[str, str]]:
    replies = [
        ("reply to a mistake", each["why"]) for part in simple_keys(variant.key) for each in part.get("mistakes", ())
    ]
    replies += [("`beyond`", part["beyond"]) for part in simple_keys(variant.key) if "beyond" in part]
    hints = [("hint", hint) for hint in variant.hints]
    return [("statement", variant.statement), ("solution", variant.solution), *hints, *replies]


def _strict(key: Data) -> Data:
    """The author's own working gets no allowance for two figures, nor for errors carried forward."""
    parts = (
        {"parts": {name: _strict(part) for name, part in key["parts"].items()}, "carry": {}} if "parts" in key else {}
    )
    return key | parts | ({"figures": 3} if "figures" in key else {})


def _code_faults(variant: Variant) -> Iterator[str]:
    form = variant.key["form"]
    wanted = trying_code.answer_name(form)
    try:
        names = trying_code.run(variant.code)
    except (Exception, SystemExit) as error:
        yield f"its `code` fails with {type(error).__name__}: {error}"
        return
    worked = answers.collect(form, names.get(wanted))
    verdict = judge(_strict(variant.key), worked)
    if wanted not in names:
        yield f"its `code` never defines `{wanted}`"
    elif any(part.status not in ("correct", "open") for part in verdict.parts or [verdict]):
        is_number = form["kind"] == "number"
        detail = (
            f"It gives {worked!r:.100}, and the key has {variant.key['answer']!r}." if is_number else verdict.message
        )
        yield f"its `code` disagrees with its key. {' '.join(detail.split())}".strip(". ")


def _mistake_faults(key: Data) -> Iterator[str]:
    for part in simple_keys(key):
        for mistake in part.get("mistakes", ()):
            verdict = judge(part, wording.right_answer(part, mistake["answer"]))
            if (verdict.status, verdict.mistakes) != ("wrong", (mistake["name"],)):
                yield f"its mistake {mistake['name']!r} would not be recognised"


def _carry_faults(key: Data) -> Iterator[str]:
    right = wording.right_answer(key)
    for name in key.get("carry", ()):
        own_key = carrying.carried_key(key, name, right)
        if not own_key or judge(own_key, right[name]).status != "correct":
            yield f"the carry of its part {name} does not lead from the right earlier answers to the right one"
