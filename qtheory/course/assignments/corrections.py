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
from qtheory.course.exercises.kinds.base import Key, ambiguity, kind_of, simple_keys
from qtheory.course.exercises.problem import Variant, code_for


def mended(released: Variant, candidates: Iterable[Variant], complete: Callable[[Variant], Variant]) -> Variant | None:
    """The candidate that is the released problem, if any is. `complete` adds what an assignment adds to a statement."""
    reworded = None
    for candidate in candidates:
        if candidate.kind.outline(candidate.key["form"]) != released.kind.outline(released.key["form"]):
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
        "tolerance": lambda each: _fields(each, lambda kind: kind.tolerance_fields),
        "solution or replies": lambda each: [each.solution, each.code, _fields(each, lambda kind: ["mistakes"])],
    }
    return [name for name, side in sides.items() if side(released) != side(variant)]


def _fields(variant: Variant, names: Callable[[type[Key]], Iterable[str]]) -> Any:
    """Those entries of each part of the key, with numbers to nine figures."""
    data = [[part.get(name) for name in names(kind_of(part))] for part in simple_keys(variant.key)]
    return json.loads(json.dumps(data), parse_float=lambda text: float(f"{float(text):.9g}"))


def _answer(variant: Variant) -> Any:
    return _fields(variant, lambda kind: kind.answer_fields)


def _has_the_same_numbers(one: Variant, other: Variant) -> bool:
    first, second = (re.findall(r"\d+(?:\.\d+)?", without_points(each.statement)) for each in (one, other))
    is_nested = Counter(first) <= Counter(second) or Counter(first) >= Counter(second)
    return first == second or is_nested and _answer(one) == _answer(other)


def _in_released_order(variant: Variant, released: Variant) -> Variant | None:
    """Students answer with letters, so each option and step must keep the letter that they saw."""
    if not (key := variant.kind.in_released_order(variant.key, released.key)):
        return None
    code = code_for(key) if _is_generated(variant) else variant.code
    return replace(variant, statement=variant.story + variant.kind.listing(key["form"]), key=key, code=code)


def _is_generated(variant: Variant) -> bool:
    return not variant.stubs and variant.code == code_for(variant.key)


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
