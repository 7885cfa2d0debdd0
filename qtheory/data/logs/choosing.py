"""Take the one reading that is best supported, or say why there is none."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from qtheory.data.logs import candidates, readings
from qtheory.data.logs.advice import Unsettled
from qtheory.data.logs.names import INSTANTS, QUANTITY
from qtheory.data.logs.readings import Reading
from qtheory.data.logs.survey import Field

Options = list[dict[str, Any]]


class Choice(NamedTuple):
    """`fuller` are ways to use more columns, between which nothing decides."""

    reading: Reading
    fuller: Options


def choose(
    fields: list[Field], barred: set[str], unnamed: list[Field], vet: Callable[[Reading], object]
) -> Choice | None:
    """None if no column can give the arrivals. `vet` may refuse the table, given its best reading.

    `unnamed` are the same columns as they would be had the caller named none.
    """
    found = readings.all_readings(fields, barred)
    if not found:
        return None
    best = next((each for each in found if not each.is_doubtful), found[0])
    vet(best)
    anchor = best.anchor
    if neglected := [each for each in fields if _is_neglected(each, best)]:
        cause = _why_not(neglected[0], best)
        others = readings.all_readings(unnamed, barred) if neglected[0].named else found
        others = [each for each in others if len(each.roles) > len(best.roles) and "lost its hour" not in cause]
        without = {each.hint or "": False for each in neglected}
        raise Unsettled(cause, [*_options(others, fields)[:3], without])
    if best.is_doubtful:
        problem = f"No column is named for the arrivals. The earliest times are in {anchor.name!r}."
        raise Unsettled(problem, _options([each for each in found if each.score == best.score], fields))

    tied = _distinct([each for each in found if each.score == best.score and not each.is_doubtful])
    if len(tied) == 1:
        unused = [each for each in found if best.roles.items() < each.roles.items() and _has_units(each)]
        unused = [each for each in unused if not any(column in best.checks for column in each.roles.values())]
        if unused and len(best.roles) == 1 and not anchor.hint:
            raise Unsettled("Nothing says which length of time is which.", _options(unused, fields))
        if "departure" in best.roles or "response" in best.roles:  # then only an unused moment is worth a word
            unused = [each for each in unused if "start" in each.roles and np.nanstd(each.quantities["service"])]
        return Choice(best, _options(unused, fields))
    # Readings that use a length with no telling name rank lower, but one of them may be the right one.
    fuller = [
        each for each in found if len(each.roles) == 3 and any(one.roles.items() < each.roles.items() for one in tied)
    ]
    options = _options(tied, fields) + _options(sorted(fuller, key=lambda each: not _has_units(each)), fields)
    shared = {role: each for role, each in best.roles.items() if all(other.roles.get(role) is each for other in tied)}
    common = next((each for each in found if each.roles == shared), None)
    if (
        common
        and anchor.firm
        and not any(
            each.firm and each.hint == role for one in tied for role, each in one.roles.items() if role not in shared
        )
    ):
        return Choice(common, options)
    rivals = list(dict.fromkeys(each.name for one in tied for role, each in one.roles.items() if role not in shared))
    raise Unsettled(f"The columns {rivals} fit in more than one way. Choose one.", options)


def alternatives(unnamed: list[Field], barred: set[str], passed: Iterable[str]) -> Options:
    """The best readings, for a caller who has named a column that is not there."""
    found = readings.all_readings(unnamed, barred)
    return [
        dict.fromkeys(passed, False) | each.arguments() for each in _distinct(found) if each.score == found[0].score
    ]


def _has_units(reading: Reading) -> bool:
    return not any(reading.roles[role].bare for role in reading.guessed if role not in INSTANTS)


def _distinct(found: list[Reading], most: int = 8) -> list[Reading]:
    kept: list[Reading] = []
    for reading in found:
        if len(kept) < most and not any(reading.says_the_same_as(other) for other in kept):
            kept.append(reading)
    return kept


def _options(found: list[Reading], fields: list[Field]) -> Options:
    """The arguments for each reading, which also withdraw any that the caller gave and that it has no use for."""
    passed = {each.hint or "": False for each in fields if each.named}
    fullest = sorted(found, key=lambda reading: -len(reading.roles))
    return [
        reading.arguments() | {role: False for role in passed if role not in reading.roles}
        for reading in _distinct(fullest)
    ]


def _is_neglected(each: Field, reading: Reading) -> bool:
    """Whether the reading goes without something that this column's name promises."""
    if not each.firm or each in reading.roles.values() or each.hint not in QUANTITY:
        return False
    if each.named:
        return QUANTITY[each.hint] not in reading.quantities or any(
            QUANTITY[role] == QUANTITY[each.hint] for role in reading.guessed
        )
    is_code = each.hint not in INSTANTS and each.bare and len(set(each.values[~np.isnan(each.values)])) == 1
    return each not in reading.checks and QUANTITY[each.hint] not in reading.quantities and not is_code


def _why_not(each: Field, reading: Reading) -> str:
    anchor, lead = reading.anchor, f"The column {each.name!r}"
    if each.hint not in INSTANTS:
        if each.length is None or candidates.holds_times_of_day(each, anchor):
            return f"{lead} holds times of day, and not lengths of time."
        return f"Most rows cannot be used: with {each.name!r} as the {each.hint}, time would run backwards."
    if candidates.after(each, anchor) is not None:
        return f"Most rows cannot be used: with {each.name!r} as the {each.hint}, time would run backwards."
    since = (each.values - anchor.values + anchor.tick) % 3600
    if anchor.is_clock and not each.bare and np.fmax.reduce(each.values) < 3600 and np.nanmedian(since) < 1200:
        return (
            f"{lead} has lost its hour: it shows only minutes and seconds. A spreadsheet does that to times with "
            "fractions of a second. In the original, give the column the format hh:mm:ss, and save it again."
        )
    return f"The columns {[anchor.name, each.name]} mix times of day with elapsed times."
