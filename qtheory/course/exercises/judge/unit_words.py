"""Units as people write them: times, rates, and the nouns for what is counted."""

import re
from typing import NamedTuple

from qtheory.course.exercises.judge.shared_data import TABLES

SECONDS: dict[str, float] = TABLES["seconds"]
_USUAL_SPELLING = {other: word for word, others in TABLES["other_spellings"].items() for other in others.split()}
CURRENCIES, SHARES = TABLES["currencies"], TABLES["shares"]
# Any of these may stand for what a problem counts: in queueing theory a lorry is a customer too.
_GENERAL_NOUNS = TABLES["general_nouns"]


class Unit(NamedTuple):
    """`power` is 1 for a time, -1 for a rate and 0 for the rest. `size` is in seconds, or per second.

    `nouns` say what is counted, and `time` is the word for the unit of time, if there is one.
    """

    power: int
    size: float
    nouns: tuple[str, ...] = ()
    time: str = ""


def words_of(text: str) -> list[str]:
    """The words of a unit, each in its usual spelling.

    >>> words_of("Cars/hr."), words_of("min⁻¹")
    (['cars', 'per', 'hour'], ['per', 'minute'])
    """
    text = re.sub(r"([a-zµμ]+)\s*(?:⁻¹|\^[({]?[-−]1[)}]?)", r" per \1", text.lower())
    text = re.sub(r"²|\^2", " squared", re.sub(r"per\s+cent\b", "percent", text))
    words = (word.rstrip(".") for word in re.sub("[/%€£$]", r" \g<0> ", text).split())
    return [_USUAL_SPELLING.get(word, word) for word in words if word]


def unit_of(text: str) -> Unit:
    match words_of(text):
        case [time] if time in SECONDS:
            return Unit(1, SECONDS[time], time=time)
        case [time, "per", noun] if time in SECONDS and noun in _GENERAL_NOUNS:
            return Unit(1, SECONDS[time], time=time)
        case [*nouns, "per", time] if time in SECONDS:
            return Unit(-1, 1 / SECONDS[time], tuple(nouns), time)
        case [share] if share in SHARES:
            return Unit(0, 1)
        case nouns:
            return Unit(0, 1, tuple(nouns))


def counts_the_same(given: Unit, wanted: Unit) -> bool:
    """Whether the nouns that the learner wrote are right for the wanted unit, in the singular or the plural."""
    if given.nouns == wanted.nouns:
        return True
    allowed = [noun for noun in wanted.nouns if noun != "per" and not re.search("[0-9]", noun)]
    is_counted = wanted.power < 0 or bool(wanted.nouns)
    if is_counted and not set(wanted.nouns) & {*CURRENCIES, *SECONDS, "erlang", "percent"}:
        allowed += _GENERAL_NOUNS
    return set(map(_stem, given.nouns)) <= set(map(_stem, allowed))


def names_the_whole(words: list[str]) -> bool:
    """Whether the words say what a share is of, as "of the time" and "of all customers" do."""
    nouns = [word for word in words[1:] if word not in ("all", "the")]
    return words[:1] == ["of"] and len(nouns) == 1 and _stem(nouns[0]) in map(_stem, _GENERAL_NOUNS)


def _stem(noun: str) -> str:
    """What the singular and the plural share: "lorr", for lorry and lorries."""
    return noun[0] + noun[1:].rstrip("iesy")


def can_convert(one: Unit, other: Unit) -> bool:
    """A month is a twelfth of a year, but no fixed number of days."""
    times = {one.time, other.time}
    return "month" not in times or times <= {"month", "year", ""}
