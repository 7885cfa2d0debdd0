"""Everyone who arrived counts. This works out what became of those whose row lacks a time."""

import re
from typing import NamedTuple

import numpy as np

from qtheory.checks import Floats
from qtheory.data.logs import names, timeline
from qtheory.data.logs.cells import Column
from qtheory.data.logs.visits import Visits
from qtheory.traces.clock import tick_of

_STAYED = r"(re)?open|new|pending|waiting|queued|running|in progress|active|assigned|on hold|unresolved|abierto|offen"


class Outcomes(NamedTuple):
    """For each row, at most one of these. An `untimed` customer came and went, but a time was not taken."""

    unserved: np.ndarray
    unfinished: np.ndarray
    untimed: np.ndarray


class Labelled(NamedTuple):
    """The rows that the file itself marks as never served, as still there, or with a "?" for a time."""

    left: np.ndarray
    stayed: np.ndarray
    queried: np.ndarray


def _says_left(header: str, label: str) -> bool:
    heading, word = names.plain(header), names.plain(label)
    if re.search(rf"\b({names.GAVE_UP})\b", heading) and word in ("y", "yes", "true", "1"):
        return True
    is_no = word in ("n", "no", "false", "0") and bool(re.search(r"\b(answered|served|handled|connected)\b", heading))
    return is_no or bool(re.fullmatch(names.GAVE_UP, word))


def _says_stayed(label: str) -> bool:
    return bool(re.fullmatch(_STAYED, names.plain(label)))


def outcome_column(
    labels: dict[int, list[str]], header: list[str], services: Floats | None
) -> tuple[int | None, set[str]]:
    """The column that says how each visit ended. It is known by its words; or else since just the rows with some of
    its labels have a service of 0, and those labels come with it."""
    for position, cells in labels.items():
        if any(_says_left(header[position], label) or _says_stayed(label) for label in set(cells)):
            return position, set()
    if services is not None and np.sum(services == 0) > 1 and np.any(services > 0):
        for position, cells in labels.items():
            left = set(np.array(cells)[services == 0]) - set(np.array(cells)[services > 0])
            if np.isin(cells, list(left)).sum() >= 0.95 * np.sum(services == 0) and ":" not in "".join(cells):
                return position, left
    return None, set()


def labelled(table: dict[str, Column], time_roles: list[str], left_labels: set[str], rows: np.ndarray) -> Labelled:
    def rows_with(column: Column, cells: set[str]) -> np.ndarray:
        return np.fromiter(map(cells.__contains__, column.cells), bool, len(column.cells))[rows]

    left, stayed, queried = np.zeros((3, len(rows)), dtype=bool)
    if column := table.get("outcome"):
        labels = set(column.cells)
        left = rows_with(column, left_labels | {label for label in labels if _says_left(column.header, label)})
        stayed = rows_with(column, set(filter(_says_stayed, labels)))
    for column in (table[role] for role in time_roles):
        if "?" in column.text:
            queried |= rows_with(column, {cell for cell in column.cells if "?" in cell})
    return Labelled(left, stayed, queried)


def classify(
    visits: Visits, marks: Labelled, gave_up: bool | None, closed_after: float | None
) -> tuple[Outcomes, np.ndarray]:
    """The outcomes and the first row of each sitting, for sorted rows. It blanks the starts that did not happen."""
    left, stayed, queried = marks
    if visits.services is not None and visits.waits is not None:
        queried = queried | (visits.services > 0) & np.isnan(visits.waits)  # served, but the wait was not taken
    arrivals, waits, stays = visits.arrivals, visits.waits, visits.stays
    nothing = np.full(len(arrivals), np.nan)
    if waits is not None and stays is not None:
        left = left & ~(stays > waits)
        stays[left] = np.where(np.isnan(stays), waits, stays)[left]  # their wait is how long they stayed
        waits[left] = np.nan
    no_start = np.isnan(waits) if waits is not None else np.zeros(len(arrivals), dtype=bool)
    no_end = (
        np.isnan(stays)
        if stays is not None
        else no_start
        if waits is not None or visits.services is None
        else np.isnan(visits.services)
    )
    stayed = stayed & no_end
    seen = arrivals + np.nan_to_num(np.fmax(nothing if waits is None else waits, nothing if stays is None else stays))
    firsts = np.append(0, timeline.sitting_starts(arrivals, np.where(stayed, np.inf, seen), closed_after))
    sizes = np.diff(firsts, append=len(arrivals))
    if not (no_start | no_end | left).any():
        return Outcomes(left, no_end, no_end), firsts

    def in_sitting(values: Floats) -> Floats:
        return np.repeat(np.maximum.reduceat(values, firsts), sizes)

    # Someone whom no later arrival has overtaken may still be waiting. Someone who came lately may still be in service.
    rows = np.arange(len(arrivals))
    at_the_back = rows > in_sitting(np.where(no_start, -1, rows))
    longest = np.fmax.reduce(nothing if stays is None else stays, initial=0)
    is_recent = (in_sitting(seen) - arrivals <= 2 * longest) | (rows > in_sitting(np.where(no_end, -1, rows)))
    unexplained = ~left & ~stayed & ~queried
    if waits is None:  # a list of tickets has many that stay open; a hand-timed log has a few that were missed
        is_recent |= np.mean(no_end & ~is_recent) > 0.05
    in_service = unexplained & ~no_start & no_end & is_recent & (stays is not None)
    others_left = left.any() or (unexplained & no_start & ~at_the_back).any()
    may_wait = at_the_back & (in_sitting(in_service.astype(int)) > 0 if others_left else True)
    unfinished = stayed | in_service | unexplained & no_start & no_end & (may_wait | (gave_up is False))
    unserved = left | unexplained & no_start & ~unfinished & (gave_up is not False)
    return Outcomes(unserved, unfinished, (no_start | no_end) & ~unserved & ~unfinished), firsts


def zero_services(visits: Visits) -> np.ndarray:
    """The rows with a service of exactly 0, if those are too many to be short services that were rounded."""
    services = visits.quantity("service")
    if services is None or not np.any(services == 0) or not np.any(services > 0):
        return np.zeros(len(visits.arrivals), dtype=bool)
    real = services[services > 0]
    by_chance = len(services) * tick_of(real[:2000]) / real.mean()
    return (services == 0) & (np.sum(services == 0) > 3 * by_chance + 1)


def fill_blank_waits(visits: Visits) -> np.ndarray:
    """In a file that never writes a wait of 0, a blank beside a service means that. Gives the rows."""
    waits, services = visits.waits, visits.services
    if waits is None or services is None or visits.stays is None or np.any(waits == 0):
        return np.zeros(len(visits.arrivals), dtype=bool)
    blank = np.isnan(waits) & (services > 0)
    waits[blank], visits.stays[blank] = 0, services[blank]
    return blank
