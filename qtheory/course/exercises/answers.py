"""Reading what a learner gives as an answer. Nothing here knows what is right.

A `form` is the public side of a key: its kind, and the names, options or inputs that go with it.
"""

import copy
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

Form = dict[str, Any]
LETTERS = "abcdefgh"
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
    return try_out(value, form["cases"]) if form["kind"] == "function" else plain(value)


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip(" \n\t.…"))


def number(value: Any) -> float:
    """A number, or text such as "0.75", "3/4", "0,75" or "75%"."""
    if isinstance(value, list) and len(value) == 1:
        value = value[0]
    if _is_blank(value):
        raise Unanswered
    result = None
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}\s*%?", text):
            raise Malformed(f"{quoted(text)} can be read in two ways. Use a decimal point, and no thousands separator.")
        top, slash, bottom = text.removesuffix("%").replace(",", ".").partition("/")
        with suppress(ValueError, ZeroDivisionError):
            result = float(top) / (float(bottom) if slash else 1) / (100 if text.endswith("%") else 1)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        result = float(value)
    if result is None:
        tip = " In Python a comma separates two values; the decimal mark is a point." if isinstance(value, list) else ""
        raise Malformed(f"This needs one number, with no unit, but it got {quoted(value)}.{tip}")
    if not math.isfinite(result):
        raise Malformed(f"This needs a finite number, but it got {quoted(value)}. Look for a division by zero.")
    return result


def parts(names: list[str], value: Any) -> dict[str, Any]:
    """Several answers, given by name or in order."""
    if _is_blank(value):
        raise Unanswered
    if isinstance(value, list) and len(value) == len(names):
        value = dict(zip(names, value))
    if not isinstance(value, dict) or not value.keys() <= set(names):
        raise Malformed(f"This needs {len(names)} numbers, named {', '.join(names)}, but it got {quoted(value)}.")
    if all(map(_is_blank, value.values())):
        raise Unanswered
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
            if math.isclose(number(value), number(words)):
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


def blank(form: Form) -> str:
    """What stands in the place of the answer until the learner writes one."""
    match form["kind"]:
        case "numbers":
            return ", ".join(f"{name}=..." for name in form["names"])
        case "pick":
            return '"..."'
        case "open":
            return '"""\n...\n"""'
        case "function":
            return form["name"]
    return "..."
