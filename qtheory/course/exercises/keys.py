"""The kinds of answer key. Each reduces to plain data, so that an assignment can store it and mark with it later."""

import inspect
import math
import random
from collections.abc import Callable, Collection, Sequence
from typing import Any, Literal, NamedTuple, Self, cast

from qtheory import checks
from qtheory.course.exercises import answers
from qtheory.course.exercises.answers import Data

THREE_FIGURES = 0.0051  # the largest relative error of rounding to three significant figures, and a little


class Mistake(NamedTuple):
    """A known mistake: a short `name`, the wrong `answer` that it leads to, and what to tell the learner."""

    name: str
    answer: Any
    why: str


class Key:
    def data(self, rng: random.Random) -> Data:
        """The key as plain data: its public `form`, the `answer`, and the `mistakes`."""
        raise NotImplementedError


def checked_mistakes(mistakes: Sequence[Mistake]) -> list[Mistake]:
    listed = [mistakes] if isinstance(mistakes, Mistake) else list(mistakes)
    for each in listed:
        if not (isinstance(each, tuple | list) and len(each) == 3 and all(isinstance(text, str) for text in each[::2])):
            raise ValueError(f"Each mistake must be Mistake(name, answer, why), but one is {each!r}.")
    return [Mistake(*each) for each in listed]


def listed_mistakes(mistakes: Sequence[Mistake], convert: Callable[[Any], Any]) -> list[Data]:
    return [{"name": name, "answer": convert(answer), "why": why} for name, answer, why in checked_mistakes(mistakes)]


class Number(Key):
    """One number: right within 0.51%, or rounded rightly to two significant figures; with `whole`, exactly.

    `unit` is named to the learner, who may answer in another unit of time or rate. `figures` asks for more than two.

    If the answer is a limit, such as the highest rate that keeps a promise, say which side of it is `safe`. Two figures
    must then be rounded to that side. `beyond` is a sentence for the reply, on what goes wrong past the limit.
    """

    def __init__(
        self,
        answer: float,
        unit: str | Sequence[Mistake] = "",
        mistakes: Sequence[Mistake] = (),
        *,
        whole: bool = False,
        figures: int = 2,
        safe: Literal["below", "above"] | None = None,
        beyond: str = "",
    ) -> None:
        if isinstance(unit, list | tuple) and not mistakes:  # the unit was left out
            unit, mistakes = "", checked_mistakes(cast(Any, unit))
        if not isinstance(unit or "", str):
            raise ValueError(f'The unit of a Number must be text, such as "hours", but it is {unit!r}.')
        self._data = {
            "form": {"kind": "number", "unit": unit or ""},
            "answer": float(answer),
            "tolerance": 1e-9 if whole else THREE_FIGURES / 10 ** min(max(figures - 3, 0), 3),
            "figures": checks.whole("figures", figures, 2),
            "mistakes": listed_mistakes(mistakes, float),
        }
        if not math.isfinite(answer):
            raise ValueError(f"The answer to an exercise must be finite, but it is {answer}.")
        if safe not in (None, "below", "above"):
            raise ValueError(f'The safe side of a Number is "below" or "above", but it is {safe!r}.')
        if safe and whole:
            raise ValueError("A whole number must be given exactly, so it has no safe side. Round it in the key.")
        if beyond and not safe:
            raise ValueError('`beyond` says what happens past a limit, so it needs safe="below" or safe="above".')
        if safe:
            self._data |= {"safe": safe, "beyond": beyond or "There the requirement is no longer met."}

    def data(self, rng: random.Random) -> Data:
        return dict(self._data)


class Estimate(Number):
    """A number that the learner finds by simulation. It is right within a `factor` of the true one, either way."""

    def __init__(self, answer: float, unit: str = "", mistakes: Sequence[Mistake] = (), *, factor: float) -> None:
        super().__init__(checks.positive("the answer of an Estimate", answer), unit, mistakes)
        if not checks.positive("factor", factor) > 1:
            raise ValueError(f"The factor of an Estimate must be above 1, such as 1.05, but it is {factor}.")
        self._data["factor"] = float(factor)


class NamedAnswers(Key):
    """What `Numbers` and `Parts` share: answers that are given by name."""

    def __init__(self, names: Collection[str]) -> None:
        self._names = list(names)
        self._former: dict[str, str] = {}

    def formerly(self, /, **renamed: str) -> Self:
        """Go on accepting names that have been replaced: `.formerly(D="d")` lets `D` stand for `d`. None is shown."""
        for old, new in renamed.items():
            if old in self._names:
                raise ValueError(f"{old!r} cannot be a former name, since an answer has that name now.")
            if new not in self._names:
                raise ValueError(f"The former name {old!r} must stand for one of {self._names}, but not {new!r}.")
        self._former |= renamed
        return self

    def _named_form(self, kind: str) -> Data:
        return {"kind": kind, "names": self._names} | ({"former": self._former} if self._former else {})


class Numbers(NamedAnswers):
    """Several named numbers, each with its own mistakes, and each worth an equal share."""

    def __init__(self, **parts: Number) -> None:
        if not parts or not all(isinstance(part, Number) for part in parts.values()):
            raise ValueError('Numbers needs a Number for each name, as in Numbers(L=Number(4), T=Number(1, "hours")).')
        super().__init__(parts)
        self._parts = parts

    def data(self, rng: random.Random) -> Data:
        parts = {name: part.data(rng) for name, part in self._parts.items()}
        units = [part["form"]["unit"] for part in parts.values()]
        return {"form": self._named_form("numbers") | {"units": units}, "parts": parts}


class Pick(Key):
    """One right option, and a mistake for each wrong one. They are shuffled, so never refer to their letters."""

    def __init__(self, answer: str | float, mistakes: Sequence[Mistake]) -> None:
        mistakes = [Mistake(name, _words(option), why) for name, option, why in checked_mistakes(mistakes)]
        if not 0 < len(mistakes) < len(answers.LETTERS):
            raise ValueError(f"A Pick needs 1 to {len(answers.LETTERS) - 1} wrong options, but has {len(mistakes)}.")
        self._answer, self._mistakes = _words(answer), mistakes

    def data(self, rng: random.Random) -> Data:
        options = sorted([self._answer, *(mistake.answer for mistake in self._mistakes)], key=lambda _: rng.random())
        return {
            "form": {"kind": "pick", "options": options},
            "answer": options.index(self._answer),
            "mistakes": listed_mistakes(self._mistakes, options.index),
        }


def _words(option: Any) -> str:
    return f"{option:.10g}" if isinstance(option, float) else str(option)


class Function(Key):
    """A function to write. The learner gets the name, arguments and docstring of `answer`.

    Each case is a tuple of arguments, made of numbers, text and lists. A mistake's answer is a faulty function.
    """

    def __init__(
        self, answer: Callable[..., Any], cases: Sequence[tuple[Any, ...]], mistakes: Sequence[Mistake] = ()
    ) -> None:
        if not getattr(answer, "__name__", "").isidentifier():
            raise ValueError("A Function needs a function made with `def`, since the learner is given its name.")
        if not len(cases) or not all(isinstance(answers.plain(case), list) for case in cases):
            raise ValueError(
                "A Function needs cases, and each is a tuple of arguments, as in [(1, 2), (3, 4)] or [(1,)]."
            )
        self._answer, self._cases, self._mistakes = answer, [answers.plain(case) for case in cases], mistakes

    def data(self, rng: random.Random) -> Data:
        name, arguments = self._answer.__name__, ", ".join(inspect.signature(self._answer).parameters)
        about = (inspect.getdoc(self._answer) or "Your code goes here.").replace("\n", "\n    ")
        expected = answers.try_out(self._answer, self._cases)
        if failures := [result["error"] for result in expected if "error" in result]:
            raise ValueError(f"The key {name} fails on one of its own cases: {failures[0]}")
        stub = f'def {name}({arguments}):\n    """{about}"""\n    ...'
        return {
            "form": {"kind": "function", "name": name, "stub": stub, "cases": self._cases},
            "answer": expected,
            "mistakes": listed_mistakes(self._mistakes, lambda faulty: answers.try_out(faulty, self._cases)),
        }


class Open(Key):
    """An answer in words, marked by a person. The problem's solution is the model answer."""

    def data(self, rng: random.Random) -> Data:
        return {"form": {"kind": "open"}}
