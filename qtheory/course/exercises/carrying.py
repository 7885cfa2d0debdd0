"""Errors carried forward: what a later part's answer would be, given the learner's own earlier answers."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from qtheory.course.exercises import algebra, answers
from qtheory.course.exercises.algebra import Unreadable
from qtheory.course.exercises.answers import Data, Malformed, Unanswered
from qtheory.course.exercises.judge_numbers import meant


def names_from(name: str, form: Data) -> list[str]:
    """The symbols by which a later part can use this one: a diagram gives its stationary probabilities, in order."""
    if form["kind"] == "diagram":
        return [f"{name}_{i}" for i in range(len(form["states"]))]
    if form["kind"] == "numbers":
        return [f"{name}_{each}" for each in form["names"]]
    return [name] if form["kind"] in ("number", "formula") else []


def carried_key(key: Data, name: str, given: dict[str, Any]) -> Data | None:
    """The key of one part, worked out again from the learner's earlier answers; None if those do not give one."""
    part, rule = key["parts"][name], key["carry"].get(name)
    if rule is None:
        return None
    earlier = list(key["parts"])[: list(key["parts"]).index(name)]
    owners: dict[str, _Earlier] = {}
    for each in earlier:
        own = _Earlier(key["parts"][each], each, given.get(each), dict(owners))
        owners |= dict.fromkeys(names_from(each, key["parts"][each]["form"]), own)

    def result(text: str, point: Mapping[str, float]) -> float:
        tree = algebra.readings(text, [*point, *owners])[-1]
        used = {symbol: owners[symbol].value(symbol, point) for symbol in algebra.symbols_in(tree) & owners.keys()}
        return algebra.value(tree, {**point, **used})

    def own_shorthands(point: Mapping[str, float], symbols: Iterable[str]) -> Iterator[tuple[str, float]]:
        """A symbol that is named after an earlier part means the learner's own answer to that part."""
        for symbol in owners.keys() & symbols:
            with suppress(Unreadable, Malformed, Unanswered):
                yield symbol, owners[symbol].value(symbol, point)

    try:
        match part["form"]["kind"]:
            case "formula":
                values = [result(rule, key["given"] | point) for point in part["points"]]
                points = [point | dict(own_shorthands(key["given"] | point, point)) for point in part["points"]]
                return part | {"values": values, "points": points, "mistakes": []} if any(values) else None
            case "pick":
                scores = [result(text, key["given"]) for text in rule]
                return part | {"answer": scores.index(max(scores)), "mistakes": []}
            case "numbers":
                inner = part["parts"]
                again = {each: _number(inner[each], result(text, key["given"])) for each, text in rule.items()}
                return part | {"parts": inner | {each: new for each, new in again.items() if new}}
        return _number(part, result(rule, key["given"]))
    except (Unreadable, Malformed, Unanswered, np.linalg.LinAlgError):
        return None


def _number(key: Data, answer: float) -> Data | None:
    """An earlier slip earns nothing more if it leads to 0, or to something that cannot be a probability or a time."""
    is_share = key["form"]["unit"] in ("probability", "fraction")
    is_possible = answer * key["answer"] > 0 and not (is_share and answer > 1)
    return key | {"answer": answer, "mistakes": [], "rounded": []} if is_possible else None


class _Earlier:
    def __init__(self, key: Data, name: str, answer: Any, before: dict[str, "_Earlier"]) -> None:
        self._key, self._name, self._answer, self._before = key, name, answer, before

    def value(self, symbol: str, point: Mapping[str, float]) -> float:
        form, own = self._key["form"], symbol.removeprefix(f"{self._name}_")
        if form["kind"] == "number":
            return _meant(self._key, self._answer)
        if form["kind"] == "numbers":
            return _meant(self._key["parts"][own], answers.named_parts(form, self._answer)[own])
        if form["kind"] == "formula":
            return self._at(answers.formula(form, self._answer)[0], point)
        rates = np.zeros((len(form["states"]),) * 2)
        for (i, j), trees in answers.arrows(form, self._answer).items():
            if i != j:
                rates[i, j] = self._at(trees[0], point)
        balance = (rates - np.diag(rates.sum(axis=1))).T
        balance[-1] = 1  # one balance equation is spare, and gives way to the sum of the probabilities
        return float(np.linalg.solve(balance, np.eye(len(rates))[-1])[int(own)])

    def _at(self, tree: algebra.Tree, point: Mapping[str, float]) -> float:
        """A formula's value at a point, which need not have the values of this part's shorthands."""
        shorthands, values = self._key["shorthands"], dict(point)
        for name in algebra.symbols_in(tree):
            if name in shorthands and name in self._before:  # it means the learner's own answer to that part
                values[name] = self._before[name].value(name, point)
            elif name in shorthands and name not in point:
                names = [*self._key["form"]["symbols"], *shorthands]
                values[name] = self._at(algebra.readings(shorthands[name], names)[-1], point)
            elif name not in point and name not in ("e", "pi"):
                raise Unreadable(f"There is no value for {name}.")
        return algebra.value(tree, values)


def _meant(key: Data, answer: Any) -> float:
    return answers.converted(meant(key, answer), key["form"]["unit"])
