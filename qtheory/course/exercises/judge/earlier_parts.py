"""Errors carried forward: the learner's own answers to the earlier parts, for working out a later part's key."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from qtheory.course.exercises.judge import algebra
from qtheory.course.exercises.judge.algebra import Unreadable
from qtheory.course.exercises.judge.answers import Malformed, Unanswered

Point = Mapping[str, float]
Finders = dict[str, Callable[[Point], float]]  # for each symbol, how to find the learner's value for it at a point
NO_VALUE = (Unreadable, Malformed, Unanswered)  # what a finder raises if the learner's answer gives none


@dataclass(frozen=True)
class EarlierAnswers:
    """`given` has the story's numbers, and `finders` the symbols of the earlier parts."""

    given: Point
    finders: Finders

    def result(self, formula: str, point: Point | None = None) -> float:
        """The value of one of the author's formulas. `point` has values that replace or add to the story's."""
        values = {**self.given, **(point or {})}
        tree = algebra.readings(formula, [*values, *self.finders])[-1]
        used = {symbol: self.finders[symbol](values) for symbol in algebra.symbols_in(tree) & self.finders.keys()}
        return algebra.value(tree, values | used)

    def with_own_shorthands(self, point: Point) -> Point:
        """A symbol that is named after an earlier part means the learner's own answer to that part."""
        own = dict(point)
        for symbol in self.finders.keys() & point.keys():
            with suppress(*NO_VALUE):
                own[symbol] = self.finders[symbol]({**self.given, **point})
        return own
