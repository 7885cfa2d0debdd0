"""Reading what a learner gives as an answer. Nothing here knows what is right.

A `form` is the public side of a key: its kind, and the names, options or inputs that go with it.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from qtheory.course.exercises.judge import algebra, quantities, unit_words
from qtheory.course.exercises.judge.algebra import UnknownWord, Unreadable
from qtheory.course.exercises.judge.quantities import Quantity
from qtheory.course.exercises.judge.shared_data import say

Data = dict[str, Any]
Form = dict[str, Any]
_MOST_ITEMS = 100_000


class Unanswered(Exception):
    """The place for the answer is as it was handed out."""


class Malformed(Exception):
    """The answer is not of the kind asked for. The message says what is wanted."""


def quoted(value: Any, most: int = 200) -> str:
    """A learner's text as Markdown code, so that it can only ever be text."""
    text = " ".join(str(value).replace("`", "'").replace("$", "＄").split())
    return f"`{text[:most]}…`" if len(text) > most else f"`{text or ' '}`"


def plain(value: Any, depth: int = 0) -> Any:
    """The value as numbers, text, lists and dictionaries, which is all that marking ever sees."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or value is ...:
        return None
    if isinstance(value, bool):
        return value
    if isinstance(value, str):
        return value[:_MOST_ITEMS]
    if depth < 8 and isinstance(value, Mapping):
        return {str(name): plain(item, depth + 1) for name, item in islice(value.items(), _MOST_ITEMS)}
    if depth < 8 and isinstance(value, list | tuple | range):
        return [plain(item, depth + 1) for item in value[:_MOST_ITEMS]]
    with suppress(Exception):
        return value if type(value) is int and abs(value) < 2**53 else float(value)
    return f"<{type(value).__name__}>"


def as_text(given: Any) -> str:
    """An answer as it was given, whether or not it can be read."""
    if given is None:
        return "(blank)"
    if isinstance(given, dict):
        return ", ".join(f"{name} = {as_text(value)}" for name, value in given.items())
    return f"{given:.6g}" if isinstance(given, float) else str(given).strip()


def is_blank(value: Any) -> bool:
    if isinstance(value, dict | list):
        return all(map(is_blank, value.values() if isinstance(value, dict) else value))
    return value is None or (isinstance(value, str) and not value.replace("->", "").strip(" \n\t.…:"))


def unit_phrase(unit: str) -> str:
    if unit.startswith("per "):
        return say("unit.rate", unit=unit)
    return say("unit.share", unit=unit) if unit in unit_words.SHARES else say("unit.other", unit=unit)


def number_readings(value: Any, unit: str) -> list[Quantity]:
    """The meanings of a number, or of text such as "0,75", "3/4", "75%" or "12 min". Text like "2,940" has two."""
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if is_blank(value):
        raise Unanswered
    if isinstance(value, int | float) and not isinstance(value, bool):
        if not math.isfinite(value):
            raise Malformed(f"This needs a finite number, but it got {quoted(value)}. Look for a division by zero.")
        return [Quantity(float(value), None)]
    advice = ""
    if isinstance(value, list):
        advice = "In Python a comma separates two values; the decimal mark is a point."
    elif isinstance(value, str) and len(value) > algebra.LONGEST:
        advice = say("quantity.too_long")
    elif isinstance(value, str):
        try:
            return quantities.readings(value, unit)
        except UnknownWord:
            advice = say("quantity.unit_is", unit=unit_phrase(unit)) if unit else say("quantity.no_unit")
        except Unreadable as reason:
            advice = str(reason)
    raise Malformed(say("quantity.unreadable", given=quoted(value), advice=advice).strip())


def quantity(value: Any, unit: str) -> Quantity:
    """The one meaning of a number, with any unit of time or of rate that it was given in."""
    first, *others = number_readings(value, unit)
    if others:
        one, other = in_digits(first.value), in_digits(others[-1].value)
        raise Malformed(say("quantity.two_readings", given=quoted(value), one=one, other=other))
    return first


def in_digits(value: float) -> str:
    """A number with no exponent and no thousands separator, which nobody can misread."""
    return np.format_float_positional(value, precision=7, fractional=False, trim="-")


def converted(given: Quantity, unit: str) -> float:
    wanted = unit_words.unit_of(unit)
    if given.unit and given.unit.power == wanted.power:
        return given.value * given.unit.size / wanted.size
    return given.value


def number(value: Any, unit: str = "") -> float:
    """The one meaning of a number, turned into `unit`."""
    return converted(quantity(value, unit), unit)
