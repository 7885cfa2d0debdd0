"""The keys that check reasoning: a formula, a state diagram, a proof, and a problem in parts."""

import random
import re
import textwrap
from collections.abc import Collection, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

from qtheory.course.exercises import algebra, answers, carrying, definitions
from qtheory.course.exercises.algebra import Unreadable
from qtheory.course.exercises.answers import STEP_LETTERS, Data
from qtheory.course.exercises.keys import Key, Mistake, NamedAnswers, checked_mistakes, listed_mistakes
from qtheory.display.placing import lay_out

Ranges = Mapping[str, tuple[float, float] | range]
_POINTS = 12


class _Symbolic(Key):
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
                key = definitions.with_symbol(key, name, text)
            except Unreadable as reason:
                raise ValueError(f"The unlisted symbol {name} cannot stand for {text!r}. {reason}") from None
        return key


class Formula(_Symbolic):
    """A formula, right in any equivalent form. It is compared at seeded points, so its `symbols` need ranges.

    A range is (low, high); or a `range`, for a symbol that is a whole number. `shorthands` are further symbols that
    the learner may use, such as {"rho": "lam / mu"}. `unlisted` ones are accepted in the same way, but not shown: use
    it for a symbol that has been renamed. A mistake's answer is a formula too.
    """

    def __init__(
        self,
        answer: str,
        symbols: Ranges,
        mistakes: Sequence[Mistake] = (),
        *,
        shorthands: Mapping[str, str] | None = None,
        unlisted: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(symbols, shorthands, unlisted)
        self._answer, self._mistakes = str(answer), listed_mistakes(mistakes, str)

    def data(self, rng: random.Random) -> Data:
        sample = self._sampled(rng, [self._answer, *(mistake["answer"] for mistake in self._mistakes)])
        form = {"kind": "formula", "symbols": self._names}
        return self._with_unlisted({"form": form, "answer": self._answer, "mistakes": self._mistakes} | sample)


class Diagram(_Symbolic):
    """A state diagram: {(from, to): rate}, each rate a number or a formula. The learner is told the states.

    A mistake's answer holds just the arrows that it changes, with a rate of 0 for one that it leaves out.
    `positions` places the states, about 1 apart.
    """

    def __init__(
        self,
        answer: Mapping[tuple[Any, Any], str | float],
        symbols: Ranges | None = None,
        mistakes: Sequence[Mistake] = (),
        *,
        shorthands: Mapping[str, str] | None = None,
        unlisted: Mapping[str, str] | None = None,
        positions: Mapping[Any, tuple[float, float]] | None = None,
    ) -> None:
        super().__init__(symbols or {}, shorthands, unlisted)
        states = list(positions or dict.fromkeys(state for pair in answer for state in pair))
        # The order in which the arrows were written must not give them away.
        self._states = states if positions else sorted(states, key=lambda s: (str(type(s)), s))
        if not 1 < len(states) <= 16 or len({answers.state_name(state) for state in states}) < len(states):
            raise ValueError(f"A Diagram needs 2 to 16 states with different names, but has {states}.")
        self._places = [list(xy) for xy in (positions or lay_out(self._states)).values()]
        self._answer, self._mistakes = self._arrows(answer), listed_mistakes(mistakes, self._arrows)

    def _arrows(self, arrows: Mapping[tuple[Any, Any], str | float]) -> list[list[Any]]:
        if not isinstance(arrows, Mapping) or not all(
            len(pair) == 2 and set(pair) <= set(self._states) for pair in arrows
        ):
            raise ValueError(f"Arrows are {{(from, to): rate}}, between the states {self._states}, but got {arrows!r}.")
        texts = {pair: f"{rate:.12g}" if isinstance(rate, float) else str(rate) for pair, rate in arrows.items()}
        return [[self._states.index(a), self._states.index(b), text] for (a, b), text in texts.items()]

    def data(self, rng: random.Random) -> Data:
        texts = [text for arrows in (self._answer, *(each["answer"] for each in self._mistakes)) for *_, text in arrows]
        names = [",".join(map(str, state)) if isinstance(state, tuple) else str(state) for state in self._states]
        form = {"kind": "diagram", "symbols": self._names, "states": names, "places": self._places}
        sample = self._sampled(rng, set(texts))
        return self._with_unlisted({"form": form, "answer": self._answer, "mistakes": self._mistakes} | sample)


class Proof(Key):
    """Steps to put in order. They are shuffled with the `mistakes`, whose answers are steps that do not belong.

    In a list of steps, each needs the one before. Where the order is freer, name them, as in {"a": …, "b": …, "c": …},
    and say what each `needs`, as in {"c": ["a", "b"]}.
    """

    def __init__(
        self,
        steps: Sequence[str] | Mapping[str, str],
        mistakes: Sequence[Mistake] = (),
        *,
        needs: Mapping[str, Collection[str]] | None = None,
    ) -> None:
        self._steps = dict(steps) if isinstance(steps, Mapping) else {str(i): text for i, text in enumerate(steps)}
        self._mistakes, names = checked_mistakes(mistakes), list(self._steps)
        needs = {later: [earlier] for earlier, later in zip(names, names[1:])} if needs is None else needs
        self._needs = {name: [before] if isinstance(before, str) else list(before) for name, before in needs.items()}
        texts = [*self._steps.values(), *(mistake.answer for mistake in self._mistakes)]
        if isinstance(steps, str) or len(names) < 2 or not len(set(texts)) == len(texts) <= len(STEP_LETTERS):
            raise ValueError(
                f"A Proof needs 2 to {len(STEP_LETTERS)} different steps, counting those that do not belong."
            )
        if unknown := {*self._needs, *(name for before in self._needs.values() for name in before)} - set(names):
            raise ValueError(f"`needs` speaks of a step {min(unknown)!r}, but the steps are {names}.")
        try:
            self._order = list(TopologicalSorter({name: self._needs.get(name, []) for name in names}).static_order())
        except CycleError as error:
            raise ValueError(f"These steps of the Proof need each other in a circle: {error.args[1]}.") from None

    def data(self, rng: random.Random) -> Data:
        texts = [*self._steps.values(), *(mistake.answer for mistake in self._mistakes)]
        for _ in range(20):  # until the order shown is not itself an answer
            shown = sorted(texts, key=lambda _: rng.random())
            place = {name: shown.index(text) for name, text in self._steps.items()}
            if any(place[first] > place[name] for name, before in self._needs.items() for first in before):
                break
        return {
            "form": {"kind": "proof", "steps": [" ".join(text.split()) for text in shown]},
            "answer": [place[name] for name in self._order],
            "needs": [[place[name], [place[first] for first in self._needs.get(name, [])]] for name in self._order],
            "mistakes": listed_mistakes(self._mistakes, shown.index),
        }


class Part(NamedTuple):
    """One part of a problem. `carry` says how its answer follows from earlier parts, which it calls by their names.

    It is a formula. For `Numbers` it is {name: formula}; for a `Pick`, {option: formula}, and the greatest wins.
    """

    statement: str
    key: Key
    points: float = 1
    carry: str | Mapping[Any, str] | None = None


class Parts(NamedAnswers):
    """One story with several parts, each under a name. `given` has the story's numbers, for `carry` to use.

    In a `carry`, an earlier formula has its value at those numbers; a diagram `d` gives its stationary probabilities
    as d_0, d_1, …; and `Numbers` called `x` gives x_L, x_T and so on.
    """

    def __init__(self, given: Mapping[str, float] | None = None, /, **parts: Part) -> None:
        self._given, self._parts = dict(parts.pop("given", given) or {}), parts  # type: ignore[arg-type]
        super().__init__(parts)
        for name, part in parts.items():
            if not isinstance(part, Part) or not isinstance(part.key, Key) or isinstance(part.key, Parts):
                raise ValueError(f"The part {name} must be Part(statement, key), with a key of any other kind.")
        if len(parts) < 2 or not all(part.points > 0 for part in parts.values()):
            raise ValueError("Parts needs two or more parts, each worth more than 0 points.")

    def data(self, rng: random.Random) -> Data:
        keys = {name: part.key.data(rng) for name, part in self._parts.items()}
        total, symbols, carry = sum(part.points for part in self._parts.values()), list(self._given), {}
        for name, part in self._parts.items():
            if part.carry is not None:
                carry[name] = _checked_carry(name, part.carry, keys[name]["form"], symbols)
            if taken := set(symbols) & set(added := carrying.names_from(name, keys[name]["form"])):
                raise ValueError(f"The name {min(taken)!r} is used twice, for parts or in `given`.")
            symbols += added
        form = self._named_form("parts") | {
            "prompts": [textwrap.dedent(part.statement).strip() for part in self._parts.values()],
            "shares": [part.points / total for part in self._parts.values()],
            "forms": [key["form"] for key in keys.values()],
        }
        return {"form": form, "parts": keys, "carry": carry, "given": self._given}


def _checked_carry(name: str, carry: Any, form: Data, symbols: list[str]) -> Any:
    wanted = {"pick": form.get("options"), "numbers": form.get("names")}.get(form["kind"])
    if form["kind"] not in ("number", "numbers", "formula", "pick") or isinstance(carry, Mapping) != bool(wanted):
        raise ValueError(f"The carry of the part {name} does not fit a {form['kind']}. See help(Part).")
    rules = {str(each): text for each, text in carry.items()} if wanted else {"": carry}
    if wanted and not (rules.keys() == set(wanted) or form["kind"] == "numbers" and rules.keys() <= set(wanted)):
        raise ValueError(f"The carry of the part {name} needs a formula for each of {wanted}.")
    for text in rules.values():
        try:
            algebra.readings(text, [*symbols, *form.get("symbols", ())])
        except Unreadable as reason:
            raise ValueError(f"The carry of the part {name}, {text!r}, cannot be read. {reason}") from None
    return [rules[option] for option in form["options"]] if form["kind"] == "pick" else rules if wanted else carry
