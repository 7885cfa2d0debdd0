"""Answers as a student typed them, for when Python cannot read what a card could, such as `answer_1 = 0.286 hours`."""

import ast
import re
import warnings
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

# Just enough of Python's tokens to find where a value ends. Python's own tokenizer stops at the first fault.
_TOKEN = re.compile(
    r"""
      (?P<answer>^[ \t]*answer_(?P<number>\d{1,4})[ \t]*=(?!=))
    | (?P<entry>["'](?P<name>\w+)["'][ \t]*:)
    | (?P<string>"{3}[\s\S]*?"{3} | '{3}[\s\S]*?'{3} | "(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\\n])*' | \\\n)
    | (?P<comment>\#.*)
    | (?P<open>[(\[{]) | (?P<close>[)\]}]) | (?P<newline>\n|\Z)
    """,
    re.MULTILINE | re.VERBOSE,
)
_LONGEST_CELL = 100_000
_DEEPEST = 2  # a problem in parts may have several numbers in one part


class _Assignment(NamedTuple):
    """The text from `start` to `end` of a cell is the value given to answer_`number`."""

    number: int
    start: int
    end: int


def _tokens(source: str) -> Iterator[tuple[re.Match[str], int]]:
    """Each token, with the number of brackets that are open after it."""
    depth = 0
    for token in _TOKEN.finditer(source):
        if token["open"]:
            depth += 1
        elif token["close"]:
            depth = max(0, depth - 1)
        yield token, depth


def _assignments(source: str) -> Iterator[_Assignment]:
    number = start = 0
    for token, depth in _tokens(source if len(source) <= _LONGEST_CELL else ""):
        if token["answer"] and not depth:
            number, start = int(token["number"]), token.end()
        elif number and token["newline"] is not None and (not depth or token.start() == len(source)):
            yield _Assignment(number, start, token.start())
            number = 0


def _without_comments(text: str) -> str:
    return _TOKEN.sub(lambda token: "" if token["comment"] else token[0], text).strip()


def _entries(text: str, level: int) -> dict[str, str]:
    """The text of each value in what looks like a dictionary. The names divide them, so a comma may be missing."""
    if not text.startswith("{") or level == _DEEPEST:
        return {}
    inside = text[1:].removesuffix("}")
    names = [token for token, depth in _tokens(inside) if token["entry"] and not depth]
    ends = [token.start() for token in names[1:]] + [len(inside)]
    return {token["name"]: inside[token.end() : end].strip().removesuffix(",") for token, end in zip(names, ends)}


def _parsed(source: str) -> ast.Module | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def _as_python(text: str, level: int = 0) -> str:
    if entries := _entries(text, level):
        return "{" + ", ".join(f"{name!r}: {_as_python(each, level + 1)}" for name, each in entries.items()) + "}"
    # As a dictionary's value 0,75 is not valid, though by itself Python would take it for a pair.
    return text if _parsed(f"{{0: {text}}}") else repr(text)


def with_quotes_added(source: str, questions: Collection[int]) -> str:
    """A cell in which each answer to these questions that is not valid Python has become text."""
    for number, start, end in reversed([] if _parsed(source) else list(_assignments(source))):
        if number in questions and not _parsed(f"answer = {source[start:end]}"):
            source = f"{source[:start]} {_as_python(_without_comments(source[start:end]))}{source[end:]}"
    return source


def _as_typed(text: str, level: int = 0) -> Any:
    if entries := _entries(text, level):
        return {name: _as_typed(each, level + 1) for name, each in entries.items()}
    match _parsed(text):
        case ast.Module(body=[ast.Expr(ast.Constant(str() | int() | float() as literal))]):
            return literal
    return text


def typed_values(source: str, number: int) -> list[Any]:
    """What the cell gives to this answer, without running it: a plain number or text, or a dictionary of those."""
    found = [each for each in _assignments(source) if each.number == number]
    return [_as_typed(_without_comments(source[start:end])) for _, start, end in found]
