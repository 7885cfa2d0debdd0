"""An exercise is a function from random draws to a problem."""

import json
import random
import re
import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from qtheory import checks
from qtheory.course.exercises import definitions, wording
from qtheory.course.exercises.answers import Data
from qtheory.course.exercises.judging import ambiguity, simple_keys
from qtheory.course.exercises.keys import Key

T = TypeVar("T")
LEVELS = ("checkpoint", "warm-up", "practice", "challenge")
DECLARED = "__exercises__"


class _Redraw(Exception):
    pass


class Draw:
    """The source of an exercise's numbers. In the printed version, variant 0, each draw gives its first argument."""

    def __init__(self, rng: random.Random, printed: bool) -> None:
        self._rng, self._printed = rng, printed

    def one_of(self, *options: T) -> T:
        # Only random() is promised to give the same numbers in every version of Python.
        return options[0 if self._printed else int(self._rng.random() * len(options))]

    def between(self, printed: Any, low: Any, high: Any, step: Any = 1) -> Any:
        """One of low, low + step, … high. They are whole numbers if `low` and `step` are."""
        if not step or (high - low) / step < 0:
            raise ValueError(f"draw.between cannot get from {low} to {high} in steps of {step}.")
        while (steps := int(self._rng.random() * (round((high - low) / step) + 1))) > (high - low) / step + 1e-9:
            pass  # the step does not divide the range, and this one would pass `high`
        return printed if self._printed else round(low + steps * step, 10)

    def require(self, condition: Any) -> None:
        """Draw everything again unless this holds."""
        if not condition:
            raise _Redraw


@dataclass(frozen=True, kw_only=True)
class Problem:
    """The texts are Markdown. `code` is the solution in Python: it sets `answer`, or defines the function asked for."""

    statement: str
    key: Key
    hints: Sequence[str] = ()
    solution: str = ""
    code: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.key, Key):
            raise ValueError(f"A problem's key must be a kind of key, such as Number(3.5), but it is {self.key!r}.")
        if isinstance(self.hints, str):
            object.__setattr__(self, "hints", [self.hints])


@dataclass(frozen=True)
class Variant:
    """A problem with its numbers fixed, as plain data."""

    statement: str
    key: Data
    hints: list[str]
    solution: str
    code: str

    @property
    def story(self) -> str:
        """The statement without the options, steps or parts that follow it."""
        return self.statement.removesuffix(wording.listing(self.key["form"]))


@dataclass(frozen=True)
class Declared:
    id: str
    title: str
    level: str
    points: float
    make: Callable[[Draw], Problem]

    @cached_property
    def key_type(self) -> type[Key]:
        return type(self.make(Draw(random.Random(0), printed=True)).key)

    def variant(self, seed: int | str = 0) -> Variant:
        """The problem for a seed. Numbers that would make a known mistake look right are drawn again."""
        reason = "draw.require is not satisfied"
        for variant in self.draws(seed):
            if not (reason := ambiguity(variant.key)):
                return variant
        raise ValueError(f"The exercise {self.id} has no usable numbers for variant {seed!r}: {reason}.")

    def draws(self, seed: int | str) -> Iterator[Variant]:
        """Each problem that the seed leads to in turn, whether or not its mistakes can be told apart."""
        rng = random.Random(f"{self.id} {seed}")
        for _ in range(1 if seed == 0 else 500):
            try:
                problem = self.make(Draw(rng, printed=seed == 0))
            except _Redraw:
                continue
            if not isinstance(problem, Problem):
                raise ValueError(f"The exercise {self.id} must return a Problem, but it returns {problem!r}.")
            key = definitions.with_defined_symbols(problem.key.data(rng), problem.statement)
            statement = _tidy(problem.statement) + wording.listing(key["form"])
            if re.search(r"\b(three|four|five|six|[3-6]) (significant|decimal|s\.f)", statement):
                for part in simple_keys(key):
                    part |= {"figures": max(part["figures"], 3)} if "figures" in part else {}
            code = _tidy(problem.code) or code_for(key)
            yield Variant(statement, key, list(map(_tidy, problem.hints)), _tidy(problem.solution), code)


def _tidy(text: str) -> str:
    return textwrap.dedent(text).strip()


def code_for(key: Data) -> str:
    """The least code that gives the answer, for a problem that brings none of its own."""
    if any(part["form"]["kind"] == "function" for part in simple_keys(key)):
        raise ValueError("A problem with a Function key needs `code` that defines the function.")
    return "" if key["form"]["kind"] == "open" else f"answer = {_literal(wording.right_answer(key))}"


def _literal(value: Any) -> str:
    if isinstance(value, dict):
        entries = [f'"{name}": {_literal(each)}' for name, each in value.items()]
        is_short = len(", ".join(entries)) < 90 and "\n" not in "".join(entries)
        return "{" + (", ".join(entries) if is_short else "".join(f"\n    {entry}," for entry in entries) + "\n") + "}"
    if isinstance(value, str):
        return f'"""\n{value}\n"""' if "\n" in value else json.dumps(value, ensure_ascii=False)
    return f"{value:.10g}"


def declare(
    id: str, title: str, level: str = "practice", *, points: float = 1
) -> Callable[[Callable[[Draw], Problem]], Declared]:
    """Declare an exercise. `level` is "warm-up", "practice", "challenge", or "checkpoint" for one inside a lesson."""
    if not re.fullmatch(r"[a-z0-9-]+\.[a-z0-9-]+", id):
        raise ValueError(f"An exercise id is a topic and a name in lower case, as in 'mm1.help-desk', not {id!r}.")
    if level not in LEVELS:
        raise ValueError(f"level must be one of {', '.join(LEVELS)}, but it is {level!r}.")

    def declared(make: Callable[[Draw], Problem]) -> Declared:
        exercise = Declared(id, title, level, checks.positive("points", points), make)
        # The file keeps a list of its own, since a later function of the same name would hide this one.
        getattr(make, "__globals__", {}).setdefault(DECLARED, []).append(exercise)
        return exercise

    return declared
