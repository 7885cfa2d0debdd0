"""The checks that every exercise gets: the course's own in its tests, and an instructor's before it is set.

A fault would give a wrong mark or a garbled question. A warning is of what only makes the exercise less good.
"""

import re
from collections.abc import Iterator

from qtheory.course.exercises import worked_code
from qtheory.course.exercises.kinds.base import judge, kind_of, simple_keys
from qtheory.course.exercises.problem import Variant

_LOST_BACKSLASH = r"[\a\b\f\v]|\t(?:imes|ext|heta|au|frac|ilde|o\b)|\r(?:ho|ight)"


def faults(variant: Variant) -> Iterator[str]:
    if not variant.statement:
        yield "its statement is empty"
    for place, text in _texts(variant):
        if found := re.search(_LOST_BACKSLASH, text):
            yield f'its {place} has the control character {found[0][0]!r}. Write TeX in a raw string, as in rf"…"'
        if re.search(r"\bnan\b", text):
            yield f"its {place} shows the number nan"
    yield from variant.kind.faults(variant.key)
    if not variant.kind.is_marked_by_hand:
        yield from _code_faults(variant)


def warnings(variant: Variant) -> Iterator[str]:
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
    for part in simple_keys(variant.key):
        yield from kind_of(part).warnings(part, variant.solution)


def _texts(variant: Variant) -> list[tuple[str, str]]:
    replies = [each for part in simple_keys(variant.key) for each in kind_of(part).replies(part)]
    hints = [("hint", hint) for hint in variant.hints]
    return [("statement", variant.statement), ("solution", variant.solution), *hints, *replies]


def _code_faults(variant: Variant) -> Iterator[str]:
    kind, form = variant.kind, variant.key["form"]
    wanted = kind.answer_name(form)
    try:
        names = worked_code.run(variant.code)
    except (Exception, SystemExit) as error:
        yield f"its `code` fails with {type(error).__name__}: {error}"
        return
    worked = kind.collect(form, names.get(wanted))
    # The author's own working gets no allowance for two figures, nor for errors carried forward.
    verdict = judge(kind.to_three_figures(variant.key) | {"carry": {}}, worked)
    if wanted not in names:
        yield f"its `code` never defines `{wanted}`"
    elif any(part.status not in ("correct", "open") for part in verdict.parts or [verdict]):
        detail = kind.disagreement(variant.key, worked, verdict)
        yield f"its `code` disagrees with its key. {' '.join(detail.split())}".strip(". ")
