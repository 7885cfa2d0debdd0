"""What `Formula` and `Diagram` share: symbols, and the seeded points at which formulas in them are compared."""

import random
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

from qtheory.course.exercises.judge import algebra
from qtheory.course.exercises.judge.algebra import Tree, Unreadable
from qtheory.course.exercises.judge.answers import Data, Form, Malformed, Unanswered, is_blank, quoted
from qtheory.course.exercises.judge.earlier_parts import Finders, Point
from qtheory.course.exercises.judge.shared_data import say
from qtheory.course.exercises.kinds.base import Key

Ranges = Mapping[str, tuple[float, float] | range]
_POINTS = 12


class Symbolic(Key):
    """What formulas and diagrams share: symbols, and the seeded points at which they are compared."""

    def __init__(
        self, symbols: Ranges, shorthands: Mapping[str, str] | None, unlisted: Mapping[str, str] | None
    ) -> None:
        self._ranges, self._shorthands, self._unlisted = dict(symbols), dict(shorthands or {}), dict(unlisted or {})
        self._names = [*self._ranges, *self._shorthands]
        for name in [*self._names, *self._unlisted]:
            if not re.fullmatch(r"[^\W\d_]\w*", name):
                raise ValueError(f"A symbol is a name such as 'lam', 'mu_1' or 'K', but one is {name!r}.")
        for name, span in self._ranges.items():
            if not (len(span) > 1 if isinstance(span, range) else len(span) == 2 and span[0] < span[1]):
                raise ValueError(f"The symbol {name} needs (low, high), or a range of whole numbers, but has {span!r}.")

    def _sampled(self, rng: random.Random, texts: Collection[str]) -> Data:
        """The points, after checking that each of the author's own formulas has a value at all of them."""
        columns: dict[str, Sequence[float]] = {}
        for name, span in self._ranges.items():
            if isinstance(span, range):  # both ends, and as many others as there is room for
                spread = [span[round(i * (len(span) - 1) / (_POINTS - 1))] for i in range(_POINTS)]
                columns[name] = sorted(spread, key=lambda _: rng.random())
            else:
                columns[name] = [span[0] + (span[1] - span[0]) * rng.random() for _ in range(_POINTS)]
        points = [{name: values[i] for name, values in columns.items()} for i in range(_POINTS if columns else 1)]
        for name, text in [*self._shorthands.items(), *(("", text) for text in texts)]:
            try:
                tree = algebra.readings(text, list(points[0]))[-1]
                for point, value in [(point, algebra.value(tree, point)) for point in points]:
                    point |= {name: value} if name else {}
            except Unreadable as reason:
                raise ValueError(f"The formula {text!r} cannot be used in its symbols' ranges. {reason}") from None
        return {"points": points, "shorthands": self._shorthands}

    def _with_unlisted(self, key: Data) -> Data:
        for name, text in self._unlisted.items():
            try:
                key = _with_symbol(key, name, text)
            except Unreadable as reason:
                raise ValueError(f"The unlisted symbol {name} cannot stand for {text!r}. {reason}") from None
        return key

    @classmethod
    def with_symbols(cls, key: Data, defined: Mapping[str, str]) -> Data:
        """A symbol is left out if the key has it already, if its own symbols cannot give it, or if it is the answer."""
        for name, text in defined.items():
            with suppress(Unreadable):
                extended = _with_symbol(key, name, text)
                if not cls.is_the_answer(extended, name):
                    key = extended
        return key

    @classmethod
    def is_the_answer(cls, key: Data, symbol: str) -> bool:
        """Whether the symbol by itself would be right."""
        return False

    @classmethod
    def listed_shorthands(cls, key: Data) -> dict[str, str]:
        return {name: text for name, text in key["shorthands"].items() if name in key["form"]["symbols"]}

    @classmethod
    def form_for_card(cls, form: Form) -> Form:
        return super().form_for_card(form) | {"symbols": list(map(algebra.plain_name, form["symbols"]))}

    @classmethod
    def shape(cls, form: Form) -> Form:
        unlisted = {"unlisted": form["unlisted"]} if form.get("unlisted") else {}
        return super().shape(form) | {"symbols": form["symbols"]} | unlisted


def _with_symbol(key: Data, name: str, text: str) -> Data:
    """The key of a formula or a diagram, with one more unlisted symbol, which stands for the formula `text`."""
    known = list(key["points"][0])
    if algebra.plain_name(name) in map(algebra.plain_name, known):
        raise Unreadable("That symbol has a meaning already.")
    tree = algebra.readings(text, known)[-1]
    return key | {
        "form": key["form"] | {"unlisted": [*key["form"].get("unlisted", ()), name]},
        "points": [point | {name: algebra.value(tree, point)} for point in key["points"]],
        "shorthands": key["shorthands"] | {name: text},
    }


def read_formula(form: Form, value: Any) -> list[Tree]:
    """The ways in which it can be read, the likeliest first."""
    if is_blank(value):
        raise Unanswered
    is_object = re.fullmatch(r"<[\w ]+>", str(value))  # as `plain` names what it cannot keep
    if isinstance(value, bool) or not isinstance(value, str | int | float) or is_object:
        raise Malformed(f'This needs a formula in quotes, such as "1 / (mu - lam)", but it got {quoted(value)}.')
    try:
        return algebra.readings(str(value), form["symbols"], form.get("unlisted", ()))
    except Unreadable as reason:
        raise Malformed(str(reason)) from None


def values_of(tree: Tree, key: Data) -> list[float]:
    """The formula at each of the key's seeded points."""
    return [algebra.value(tree, point) for point in key["points"]]


def own_values(text: str, key: Data) -> list[float]:
    """The same for a formula of the author's, which is read as Python would read it."""
    return values_of(_own_tree(text, tuple(key["form"]["symbols"])), key)


@lru_cache(maxsize=4096)
def _own_tree(text: str, symbols: tuple[str, ...]) -> Tree:
    return algebra.readings(text, symbols)[-1]


def worked_out(trees: list[Tree], key: Data) -> dict[Tree, list[float]]:
    found = {}
    for tree in trees:
        try:
            found[tree] = values_of(tree, key)
        except Unreadable as reason:
            if not found and tree is trees[-1]:
                raise Malformed(f"{echo(trees[0])} {reason}") from None
    return found


def value_at(tree: Tree, point: Point, key: Data, before: Finders) -> float:
    """A learner's formula at a later part's point, which need not have the values of this key's shorthands."""
    shorthands, values = key["shorthands"], dict(point)
    for name in algebra.symbols_in(tree):
        if name in shorthands and name in before:  # it means the learner's own answer to that part
            values[name] = before[name](point)
        elif name in shorthands and name not in point:
            meaning = algebra.readings(shorthands[name], [*key["form"]["symbols"], *shorthands])[-1]
            values[name] = value_at(meaning, point, key, before)
        elif name not in point and name not in ("e", "pi"):
            raise Unreadable(f"There is no value for {name}.")
    return algebra.value(tree, values)


def echo(tree: Tree) -> str:
    return say("read_as", answer=f"$\\displaystyle {algebra.tex(tree).strip()}$")


def terms(form: Form) -> str:
    """The sentence that says which symbols may be used."""
    if not form["symbols"]:
        return ""
    *others, last = (f"${algebra.tex_name(name).strip()}$" for name in form["symbols"])
    return f"You may use {', '.join(others)} and {last}." if others else f"You may use {last}."


def typeset(text: str, form: Form) -> str:
    return f"${algebra.tex(algebra.readings(text, form['symbols'])[-1]).strip()}$"
