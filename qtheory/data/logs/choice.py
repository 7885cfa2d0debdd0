"""Take the one reading that the evidence is for, or stop and ask. docs/logs.md has the rules."""

from typing import NamedTuple

import numpy as np

from qtheory.data.logs import readings
from qtheory.data.logs.ambiguity import MAX_CALLS, AmbiguousLogError, Arguments
from qtheory.data.logs.cells import HOUR
from qtheory.data.logs.columns import Column
from qtheory.data.logs.headers import QUANTITY, TIMESTAMPS
from qtheory.data.logs.readings import Reading


class Choice(NamedTuple):
    """A reading, any `rivals` that are as well founded, and all the `others` that are possible."""

    reading: Reading
    rivals: list[Reading]
    others: list[Reading]


def choose(columns: list[Column], barred: set[str]) -> Choice | None:
    """The best of the readings in which every role has evidence. None if nothing gives arrivals."""
    possible = readings.all_readings(columns, barred)
    founded = [each for each in possible if not each.guessed or _is_in_plain_order(each, possible)]
    founded = [each for each in founded if not _takes_start_for_arrival(each, barred)]
    if not founded:
        return None
    best = max(founded, key=lambda each: (_rank(each), -each.impossible_fraction))

    def is_rival(other: Reading) -> bool:
        if best.impossible_fraction and not other.impossible_fraction:
            return other.roles.keys() == best.roles.keys() and other.named == best.named
        is_as_possible = best.impossible_fraction or not other.impossible_fraction
        return _rank(other) == _rank(best) and bool(is_as_possible)

    return Choice(best, _distinct([best, *filter(is_rival, founded)])[1:], possible)


def _rank(reading: Reading) -> tuple[object, ...]:
    """Names come first, then how much a reading gives, then identities."""
    named = {role: reading.roles[role] for role in reading.named}
    plain = sum(column.is_plain for column in named.values())
    if "wait" in named and np.isnan(reading.quantities["wait"]).any():
        del named["wait"]  # the other two lengths may be complete
    # Of named columns that disagree, timestamps are trusted before lengths.
    trusted = [role in named for role in (*TIMESTAMPS, "wait", "service")]
    return len(reading.named), plain, len(reading.roles), reading.evidence, trusted


def _is_in_plain_order(reading: Reading, possible: list[Reading]) -> bool:
    """Whether it is of the table's only three timestamps, and no name speaks of the later two."""
    if reading.roles.keys() != set(TIMESTAMPS) or reading.named - {"arrival"}:
        return False
    timestamps = {each.arrivals for each in possible if each.arrivals.is_surely_timestamps}
    for each in possible:
        if each.arrivals is reading.arrivals:
            timestamps |= {each.roles[role] for role in each.roles if _is_timestamp(each, role)}
    is_unnamed = not any(reading.roles[role].is_plain for role in ("start", "departure"))
    services = reading.quantities["service"]
    is_timer = len(services) > 3 and np.mean(services == np.median(services)) > 0.8
    return timestamps == set(reading.roles.values()) and is_unnamed and not is_timer


def _is_timestamp(reading: Reading, role: str) -> bool:
    """Whether its values show that. Later timestamps keep near the arrivals, and ids do not."""
    column = reading.roles[role]
    if role == "arrival" or role in TIMESTAMPS and column.is_surely_timestamps:
        return True
    if role not in TIMESTAMPS or "arrival" not in reading.roles:
        return False
    arrivals = reading.arrivals.unwrapped
    span = np.fmax.reduce(arrivals) - np.fmin.reduce(arrivals)
    return bool(np.nanmedian(reading.quantities[QUANTITY[role]]) < span / 2)


def _takes_start_for_arrival(reading: Reading, barred: set[str]) -> bool:
    is_start = reading.arrivals.role == "start" and reading.arrivals.is_plain
    return is_start and "arrival" not in reading.named and "start" not in barred


def require_clear(choice: Choice, columns: list[Column], barred: set[str]) -> None:
    """Stop unless the reading has no rival, and gives all that the columns' names promise."""
    best = choice.reading
    for column in columns:
        if _is_neglected(column, best, barred):
            if column.role == "start" and "arrival" not in best.named:
                raise no_arrivals(columns, barred)
            fuller = [each for each in choice.others if len(each.roles) > len(best.roles)]
            cause = _why_not(column, best.arrivals)
            options = [{column.role or "": False}]
            if "lost its hour" not in cause:
                options += calls_for(fuller)
            raise AmbiguousLogError(f"{cause} {show_columns(columns)}", options)
    if choice.rivals and len(best.roles) > 1:
        problem, candidates = "The columns fit in more than one way.", [best, *choice.rivals]
    elif len(best.roles) == 1 and (choice.rivals or not best.named and unused(choice, barred)):
        problem = "Nothing shows which column is which."
        candidates = [each for each in choice.others if len(each.roles) > 1 and _has_units(each)]
        candidates = candidates or [best, *choice.rivals]
    else:
        return
    raise AmbiguousLogError(f"{problem} {show_columns(columns)}", calls_for(candidates))


def no_arrivals(columns: list[Column], barred: set[str]) -> AmbiguousLogError:
    """For a table whose earliest times are named as the starts of service."""
    candidates = [
        each
        for each in readings.all_readings(columns, barred | {"start"})
        if each.arrivals.role == "start" and not each.guessed
    ]
    fullest = sorted(candidates, key=_rank, reverse=True)[:1]
    return AmbiguousLogError(
        "No column has the arrivals, only the starts of service. If those stand in for arrivals, "
        f"you get the services, and no waits. {show_columns(columns)}",
        [option | {"start": False} for option in calls_for(fullest)],
    )


def unused(choice: Choice, barred: set[str]) -> list[Reading]:
    """The readings that add columns which are surely times, but with nothing to show their role."""
    best = choice.reading
    has_end = "response" in best.quantities

    def adds_times(other: Reading) -> bool:
        if not best.roles.items() < other.roles.items() or not _has_units(other):
            return False
        if any(column in best.identities for column in other.roles.values()):
            return False
        if "start" in barred and "wait" in other.quantities:
            return False
        return not has_end or "start" in other.roles and bool(np.nanstd(other.quantities["service"]))

    return list(filter(adds_times, choice.others))


def _has_units(reading: Reading) -> bool:
    """Whether its guessed columns are times of some kind, and not just numbers."""
    return all(
        _is_timestamp(reading, role) if role in TIMESTAMPS else not reading.roles[role].is_bare
        for role in reading.guessed
    )


def calls_for(candidates: list[Reading]) -> list[Arguments]:
    """The arguments for the most cautious of these readings, and then for the fullest."""

    def boldness(reading: Reading) -> tuple[object, ...]:
        invents_waits = bool(reading.guessed) and "wait" in reading.quantities
        lengths = len(reading.guessed - set(TIMESTAMPS))
        stay = np.nansum(reading.quantities.get("response", 0))
        return -len(reading.named), len(reading.guessed), invents_waits, lengths, -reading.evidence, -stay

    possible = [each for each in candidates if not each.impossible_fraction] or candidates
    ordered = sorted(possible, key=boldness)
    ordered[1:] = sorted(ordered[1:], key=lambda each: (-len(each.named), -len(each.roles)))
    return [{role: c.name for role, c in each.roles.items()} for each in _distinct(ordered)]


def _distinct(candidates: list[Reading]) -> list[Reading]:
    kept: list[Reading] = []
    for reading in candidates:
        if len(kept) < 2 * MAX_CALLS and not any(map(reading.says_the_same_as, kept)):
            kept.append(reading)
    return kept


def show_columns(columns: list[Column]) -> str:
    """The columns that could be times, each with its first values."""
    likeliest = sorted(columns, key=lambda column: column.is_bare and not column.role)[:12]
    lines = [
        f"    {column.name!r}: {', '.join([cell for cell in column.cells if cell][:3])}\n"
        for column in columns
        if column in likeliest
    ]
    return f"These columns could be times:\n{''.join(lines)}"


def _is_neglected(column: Column, reading: Reading, barred: set[str]) -> bool:
    """Whether the reading goes without something that this column's name promises."""
    if not column.is_plain or column.role in barred or column in reading.roles.values():
        return False
    if column.is_given and sum(each.is_given for each in list(reading.roles.values())[1:]) < 2:
        return column.role not in ("arrival", "gap") and column not in reading.identities
    is_code = column.role not in TIMESTAMPS and column.is_bare and len(set(column.cells) - {""}) == 1
    return QUANTITY[column.role or ""] not in reading.quantities and not is_code


def _why_not(column: Column, arrivals: Column) -> str:
    backwards = f"Most rows cannot be used: with {column.name!r} as the {column.role}, time would run backwards."
    if column.role not in TIMESTAMPS:
        if column.lengths is None or readings.holds_timestamps(column, arrivals):
            return f"The column {column.name!r} holds times of day, and not lengths of time."
        return backwards
    if readings.time_after(column, arrivals) is not None:
        return backwards
    within_the_hour = (column.values - arrivals.values + arrivals.tick) % HOUR
    is_small = not column.is_bare and np.fmax.reduce(column.values) < HOUR
    if arrivals.is_clock and is_small and np.nanmedian(within_the_hour) < 1200:
        return (
            f"The column {column.name!r} has lost its hour: it shows only minutes and seconds. A "
            "spreadsheet does that to times with fractions of a second. In the original, give the "
            "column the format hh:mm:ss, and save it again."
        )
    return f"The columns {[arrivals.name, column.name]} mix times of day with elapsed times."
