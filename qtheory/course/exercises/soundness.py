"""The checks that every exercise gets: the course's own in its tests, and an instructor's before it is set.

A fault would give a wrong mark or a garbled question. A blemish only makes the exercise less good.
"""

import io
import math
import re
from collections.abc import Iterator
from contextlib import redirect_stdout
from typing import Any

import numpy as np

import qtheory as qt
from qtheory.course.exercises import answers
from qtheory.course.exercises.judging import judge
from qtheory.course.exercises.keys import Data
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
    if any(len(option) == 1 and option.lower() in answers.LETTERS for option in key["form"].get("options", ())):
        yield "one of its options is a single letter, which a student's answer could not be told from"
    if key["form"]["kind"] != "open":
        yield from _code_faults(variant)
        yield from _mistake_faults(key)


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
    for part in _parts(variant.key):
        if part["form"]["kind"] == "number":
            if variant.solution and not any(judge(part, value).status == "correct" for value in printed):
                yield "its solution never states the answer that the key has"
            if part["form"]["unit"] in ("probability", "fraction") and not 1e-6 < part["answer"] < 0.995:
                yield "its answer is so near to 0 or 1 that a guess would pass"


def _texts(variant: Variant) -> list[tuple[str, str]]:
    replies = [("reply to a mistake", each["why"]) for part in _parts(variant.key) for each in part.get("mistakes", ())]
    hints = [("hint", hint) for hint in variant.hints]
    return [("statement", variant.statement), ("solution", variant.solution), *hints, *replies]


def _parts(key: Data) -> list[Data]:
    return list(key.get("parts", {"": key}).values())


def _code_faults(variant: Variant) -> Iterator[str]:
    form = variant.key["form"]
    names: dict[str, Any] = {"math": math, "np": np, "qt": qt}
    wanted = form.get("name", "answer")
    with redirect_stdout(io.StringIO()):
        try:
            exec(variant.code, names)
        except (Exception, SystemExit) as error:
            yield f"its `code` fails with {type(error).__name__}: {error}"
            return
        worked = answers.collect(form, names.get(wanted))
    if wanted not in names:
        yield f"its `code` never defines `{wanted}`"
    elif (verdict := judge(variant.key, worked)).status != "correct":
        detail = f"It gives {worked!r:.100}, and the key has {variant.key['answer']!r}." * (form["kind"] == "number")
        yield f"its `code` disagrees with its key. {detail or ' '.join(verdict.message.split())}".strip(". ")


def _mistake_faults(key: Data) -> Iterator[str]:
    for part in _parts(key):
        for mistake in part["mistakes"]:
            given = answers.LETTERS[mistake["answer"]] if part["form"]["kind"] == "pick" else mistake["answer"]
            verdict = judge(part, given)
            if (verdict.status, verdict.mistakes) != ("wrong", (mistake["name"],)):
                yield f"its mistake {mistake['name']!r} would not be recognised"
