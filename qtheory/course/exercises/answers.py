"""Reading what a learner gives as an answer. Nothing here knows what is right.

A `form` is the public side of a key: its kind, and the names, options or inputs that go with it.
"""

import copy
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from qtheory.course.exercises import algebra, quantities, unit_words
from qtheory.course.exercises.algebra import Tree, UnknownWord, Unreadable
from qtheory.course.exercises.quantities import Quantity

Data = dict[str, Any]
Form = dict[str, Any]
LETTERS, STEP_LETTERS = "abcdefgh", "ABCDEFGHIJKLMNOP"
_MOST_ITEMS = 100_000


class Unanswered(Exception):
    """The place for the answer is as it was handed out."""


class Malformed(Exception):
    """The answer is not of the kind asked for. The message says what is wanted."""


def quoted(value: Any, most: int = 200) -> str:
    """A learner's text as Markdown code, so that it can only ever be text."""
    text = " ".join(str(value).replace("`", "'").replace("$", "＄").split())
    return f"`{text[:most]}{'…' * (len(text) > most) or ' ' * (not text)}`"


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


def try_out(function: Any, cases: list[list[Any]]) -> Any:
    """What the function gives for each list of arguments: {"value": …} or {"error": …}."""
    if not callable(function):
        return None if plain(function) is None else "<not a function>"
    results = []
    for case in cases:
        try:
            results.append({"value": plain(function(*copy.deepcopy(case)))})
        except (Exception, SystemExit) as error:
            results.append({"error": f"{type(error).__name__}: {error}"[:300]})
    return results


def collect(form: Form, value: Any) -> Any:
    """An answer as plain data. For a function, that is its results on the form's inputs."""
    if form["kind"] == "parts" and isinstance(value, Mapping | list | tuple):
        forms = dict(zip(form["names"], form["forms"]))
        named = value if isinstance(value, Mapping) else dict(zip(forms, value)) if len(value) <= len(forms) else None
        forms |= {old: forms[new] for old, new in form.get("former", {}).items()}
        if named is not None:
            return {
                str(name): collect(forms[name], each) if name in forms else plain(each) for name, each in named.items()
            }
    return try_out(value, form["cases"]) if form["kind"] == "function" else plain(value)


def _is_blank(value: Any) -> bool:
    if isinstance(value, dict | list):
        return all(map(_is_blank, value.values() if isinstance(value, dict) else value))
    return value is None or (isinstance(value, str) and not value.replace("->", "").strip(" \n\t.…:"))


def unit_phrase(unit: str) -> str:
    if unit.startswith("per "):
        return f"a rate {unit}"
    return f"a {unit}" if unit in ("probability", "fraction") else f"in {unit}"


def number_readings(value: Any, unit: str) -> list[Quantity]:
    """The meanings of a number, or of text such as "0,75", "3/4", "75%" or "12 min". Text like "2,940" has two."""
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if _is_blank(value):
        raise Unanswered
    if isinstance(value, int | float) and not isinstance(value, bool):
        if not math.isfinite(value):
            raise Malformed(f"This needs a finite number, but it got {quoted(value)}. Look for a division by zero.")
        return [Quantity(float(value), None)]
    advice = ""
    if isinstance(value, list):
        advice = "In Python a comma separates two values; the decimal mark is a point."
    elif isinstance(value, str) and len(value) > algebra.LONGEST:
        advice = "The answer is much shorter."
    elif isinstance(value, str):
        try:
            return quantities.readings(value, unit)
        except UnknownWord:
            advice = f"The answer is {unit_phrase(unit)}." if unit else "The answer has no unit."
        except Unreadable as reason:
            advice = str(reason)
    raise Malformed(f"This needs one number, but it got {quoted(value)}. {advice}".strip())


def quantity(value: Any, unit: str) -> Quantity:
    """The one meaning of a number, with any unit of time or of rate that it was given in."""
    first, *others = number_readings(value, unit)
    if others:
        ways = f"as {in_digits(first.value)} or as {in_digits(others[-1].value)}"
        raise Malformed(
            f"{quoted(value)} can be read in two ways, {ways}. "
            "Use a decimal point and no thousands separator, and brackets in a calculation."
        )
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


def named_parts(form: Form, value: Any) -> dict[str, Any]:
    """The answers to a key of several numbers or parts, under today's names. Former names are accepted too."""
    if isinstance(value, dict):
        value = dict(value)
        for old, new in form.get("former", {}).items():
            if old in value and not _is_blank(value[old]) and not _is_blank(value.get(new)):
                raise Malformed(f"`{old}` and `{new}` are names for the same answer. Give only `{new}`.")
            if not _is_blank(answer := value.pop(old, None)):
                value[new] = answer
    return parts(form["names"], value, "numbers" if form["kind"] == "numbers" else "answers")


def parts(names: list[str], value: Any, what: str = "numbers") -> dict[str, Any]:
    """Several answers, given by name or in order."""
    if _is_blank(value):
        raise Unanswered
    if isinstance(value, list) and len(value) == len(names):
        value = dict(zip(names, value))
    if not isinstance(value, dict) or not value.keys() <= set(names):
        raise Malformed(f"This needs {len(names)} {what}, named {', '.join(names)}, but it got {quoted(value)}.")
    return {name: value.get(name) for name in names}


def option(options: list[str], value: Any) -> int:
    """The position of the option meant by "b", "B)", "(b)" or its own words."""
    if _is_blank(value):
        raise Unanswered
    typed = str(value).strip(" ().").lower()
    for names in (LETTERS[: len(options)], [str(words).strip(" ().").lower() for words in options]):
        if typed in list(names) and not re.fullmatch(r"\s*\.\d+\s*", str(value)):  # ".5" is not the option "5"
            return names.index(typed)
    for position, words in enumerate(options):
        with suppress(Malformed, Unanswered):
            if re.fullmatch(r"[-−+\d.,/%e ]+", words) and math.isclose(number(value), number(words)):
                return position
    raise Malformed(
        f'This needs a letter in quotes, from "a" to "{LETTERS[len(options) - 1]}", but it got {quoted(value)}.'
    )


def results(form: Form, value: Any) -> list[dict[str, Any]]:
    """A function's results, one for each case."""
    if value is None:
        raise Unanswered
    if not (isinstance(value, list) and len(value) == len(form["cases"]) and all(isinstance(r, dict) for r in value)):
        raise Malformed(f"This needs the function itself: write `{form['name']}`, with no brackets after it.")
    if all(result == {"value": None} for result in value):
        raise Unanswered("The function returns nothing so far. It needs a `return`; printing is not enough.")
    return value


def prose(value: Any) -> str:
    if _is_blank(value):
        raise Unanswered
    if not isinstance(value, str):
        raise Malformed("This needs a few sentences, between triple quotes.")
    return value.strip()


def call_text(form: Form, case: list[Any]) -> str:
    return f"{form['name']}({', '.join(map(repr, case))})"


def formula(form: Form, value: Any) -> list[Tree]:
    """The ways in which it can be read, the likeliest first."""
    if _is_blank(value):
        raise Unanswered
    is_object = re.fullmatch(r"<[\w ]+>", str(value))  # as `plain` names what it cannot keep
    if isinstance(value, bool) or not isinstance(value, str | int | float) or is_object:
        raise Malformed(f'This needs a formula in quotes, such as "1 / (mu - lam)", but it got {quoted(value)}.')
    try:
        return algebra.readings(str(value), form["symbols"], form.get("unlisted", ()))
    except Unreadable as reason:
        raise Malformed(str(reason)) from None


def state_name(state: Any) -> str:
    """A state's name without the brackets, quotes, spaces and capitals that it may be written with."""
    return re.sub(r"""[][()'"\s]""", "", str(state)).casefold()


def arrows(form: Form, value: Any) -> dict[tuple[int, int], list[Tree]]:
    """The rate of each arrow, from lines such as "0 -> 1: lam", from {(0, 1): "lam"}, or from [(0, 1, "lam")]."""
    if _is_blank(value):
        raise Unanswered
    states = {state_name(name): i for i, name in enumerate(form["states"])}
    found: dict[tuple[int, int], list[Tree]] = {}
    for ends, rate in islice(_arrow_texts(value), 300):
        marks = list(re.finditer("-+>|→|=>", ends)) or list(re.finditer(r",|\bto\b", ends))
        halves = [(state_name(ends[: mark.start()]), state_name(ends[mark.end() :])) for mark in marks]
        pair = next(((states[a], states[b]) for a, b in halves if a in states and b in states), None)
        if pair is None:
            raise Malformed(f"{quoted(ends)} is no arrow between two of the states {'; '.join(form['states'])}.")
        where = f"the arrow from {form['states'][pair[0]]} to {form['states'][pair[1]]}"
        try:
            trees = formula(form, rate)
        except Unanswered:
            raise Malformed(f"Give a rate for {where}.") from None
        except Malformed as reason:
            raise Malformed(f"In the rate of {where}: {reason}") from None
        # Two events with the same effect add their rates.
        found[pair] = [("+", found[pair][0], tree) for tree in trees] if pair in found else trees
    return found


def _arrow_texts(value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, str):  # a comma after a rate may start the next arrow
        value = re.sub(r"(:(?:[^:,\n;]|,\S){0,200}), (?=[^:\n;]{0,200}(?:->|→))", r"\1;", value)
    items = re.split("[\n;]", value) if isinstance(value, str) else value.items() if isinstance(value, dict) else value
    for item in items if isinstance(value, str | dict | list) else [value]:
        if isinstance(item, str) and (line := re.fullmatch(r"(?s)(.*?)(?::|=(?!>)|\bat\b|@)(.*)", item[:400])):
            yield from [] if _is_blank(item) else [(line[1], line[2])]
        elif isinstance(item, list | tuple) and len(item) in (2, 3):
            yield "->".join(map(str, item[:-1])), item[-1]
        elif not _is_blank(item):
            raise Malformed(f"This needs arrows, one on each line, as in `0 -> 1: lam`, but it got {quoted(item)}.")


def steps(form: Form, value: Any) -> list[int]:
    """The positions of the steps meant by "C A D", "cad" or ["C", "A", "D"]."""
    if _is_blank(value):
        raise Unanswered
    known = STEP_LETTERS[: len(form["steps"])]
    letters = re.sub(r"[\s,;.>→()-]", "", " ".join(map(str, value)) if isinstance(value, list) else str(value)).upper()
    if not letters or not set(letters) <= set(known):
        raise Malformed(
            f'This needs letters from A to {known[-1]} in quotes, such as "B A", but it got {quoted(value)}.'
        )
    if twice := [letter for letter in known if letters.count(letter) > 1]:
        raise Malformed(f"Step {twice[0]} is there twice. Use each step once at most.")
    return [known.index(letter) for letter in letters]
