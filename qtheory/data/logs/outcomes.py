"""Everyone who arrived counts. This works out what became of those whose row lacks a time."""

import re
from typing import NamedTuple

import numpy as np

from qtheory.data.logs import headers, timeline
from qtheory.data.logs.identities import MAX_BAD_FRACTION
from qtheory.data.logs.readings import Reading
from qtheory.data.logs.rows import Rows
from qtheory.data.logs.visits import Visits
from qtheory.traces.clock import tick_of

_SERVED = r"answered|served|handled|connected"
_STILL_THERE = (
    r"(re)?open|new|pending|waiting|queued|running|in progress|active|assigned|on hold|unresolved"
    r"|abierto|offen"
)


class Outcomes(NamedTuple):
    """For each row, at most one of these. An `untimed` customer has a time that was not taken."""

    unserved: np.ndarray
    unfinished: np.ndarray
    untimed: np.ndarray


class Labels(NamedTuple):
    """The rows that the file marks as never served, as still there, or with a "?" for a time."""

    gave_up: np.ndarray
    still_there: np.ndarray
    queried: np.ndarray


def _says_gave_up(header: str, label: str) -> bool:
    heading, word = headers.plain(header), headers.plain(label)
    if word in ("y", "yes", "true", "1"):
        return bool(re.search(rf"\b({headers.GAVE_UP})\b", heading))
    if word in ("n", "no", "false", "0"):
        return bool(re.search(rf"\b({_SERVED})\b", heading))
    return bool(re.fullmatch(headers.GAVE_UP, word))


def _says_still_there(label: str) -> bool:
    return bool(re.fullmatch(_STILL_THERE, headers.plain(label)))


def outcome_column(labels: dict[int, list[str]], header: list[str], reading: Reading) -> tuple[int | None, set[str]]:
    """The column that says how each visit ended, and any labels that only the services explain.

    It is known by its words, unless those who "gave up" were served, by the times or by another
    column. Failing that, some of its labels go with a service of 0, and only with that.
    """
    services = reading.quantities.get("service", np.full(len(reading.arrivals.values), np.nan))
    was_served = services > 0
    for cells in labels.values():
        was_served |= [bool(re.fullmatch(_SERVED, cell, re.I)) for cell in cells]
    for position, cells in labels.items():
        gave_up = np.isin(cells, [x for x in set(cells) if _says_gave_up(header[position], x)])
        is_contradicted = np.sum(gave_up & was_served) > gave_up.sum() / 2
        if not is_contradicted and (gave_up.any() or any(map(_says_still_there, set(cells)))):
            return position, set()
    if np.sum(services == 0) > 1 and np.any(services > 0):
        for position, cells in labels.items():
            telling = set(np.array(cells)[services == 0]) - set(np.array(cells)[services > 0])
            explained = np.isin(cells, list(telling))[services == 0].mean()
            if explained >= 1 - MAX_BAD_FRACTION and ":" not in "".join(cells):
                return position, telling
    return None, set()


def read_labels(rows: Rows, gave_up_labels: set[str], order: np.ndarray) -> Labels:
    """The labels of the rows at the positions in `order`."""
    gave_up, still_there, queried = np.zeros((3, len(rows.lines)), dtype=bool)
    for role, (header, cells, _) in rows.columns.items():
        if role == "outcome":
            says_so = gave_up_labels | {label for label in set(cells) if _says_gave_up(header, label)}
            says_open = set(filter(_says_still_there, set(cells)))
            gave_up[:] = [cell in says_so for cell in cells]
            still_there[:] = [cell in says_open for cell in cells]
        elif role in ("start", "departure", "wait", "service", "response") and "?" in "".join(cells):
            queried |= ["?" in cell for cell in cells]
    return Labels(gave_up[order], still_there[order], queried[order])


def classify(
    visits: Visits, labels: Labels, some_gave_up: bool | None, closed_after: float | None
) -> tuple[Outcomes, np.ndarray]:
    """The outcomes of sorted rows, and the first row of each session.

    It also blanks, in `visits`, the starts that did not happen.
    """
    gave_up, still_there, queried = labels
    arrivals, services = visits.arrivals, visits.services
    has_waits, has_responses = visits.waits is not None, visits.responses is not None
    waits = np.full(len(arrivals), np.nan) if visits.waits is None else visits.waits
    responses = np.full(len(arrivals), np.nan) if visits.responses is None else visits.responses
    if has_waits and services is not None:
        queried = queried | (services > 0) & np.isnan(waits)  # served, but the wait was not taken
    if has_waits and has_responses:
        gave_up = gave_up & ~(responses > waits)
        responses[gave_up] = np.fmax(responses, waits)[gave_up]  # they stayed for their wait
        waits[gave_up] = np.nan
    no_start = np.isnan(waits) & has_waits
    no_end = np.isnan(responses) if has_responses else no_start
    if services is not None and not has_responses:
        no_end = np.isnan(services)
    still_there = still_there & no_end
    last_seen = arrivals + np.nan_to_num(np.fmax(waits, responses))
    firsts = timeline.session_starts(arrivals, np.where(still_there, np.inf, last_seen), closed_after)

    def session_max(values: np.ndarray) -> np.ndarray:
        return np.repeat(np.maximum.reduceat(values, firsts), np.diff(firsts, append=len(values)))

    def is_after_all(which: np.ndarray) -> np.ndarray:
        rows = np.arange(len(which))
        return rows > session_max(np.where(which, rows, -1))

    # Someone who came lately may still be in service.
    longest = np.fmax.reduce(responses, initial=0)
    is_recent = (session_max(last_seen) - arrivals <= 2 * longest) | is_after_all(~no_end)
    if not has_waits:  # a list of tickets has many that stay open; a hand-timed log misses a few
        is_recent |= np.mean(no_end & ~is_recent) > 0.05
    unexplained = ~gave_up & ~still_there & ~queried
    in_service = unexplained & ~no_start & no_end & is_recent & has_responses
    # Someone whom no later arrival has overtaken may still be waiting.
    may_be_waiting = is_after_all(~no_start)
    if gave_up.any() or np.any(unexplained & no_start & ~may_be_waiting):
        may_be_waiting &= session_max(in_service)
    nobody_gave_up = some_gave_up is False
    waiting = unexplained & no_start & no_end & (may_be_waiting | nobody_gave_up)
    unfinished = still_there | in_service | waiting
    unserved = gave_up if nobody_gave_up else gave_up | unexplained & no_start & ~unfinished
    return Outcomes(unserved, unfinished, (no_start | no_end) & ~unserved & ~unfinished), firsts


def zero_services(visits: Visits) -> np.ndarray:
    """The rows with a service of 0, if those are too many to be short services, rounded."""
    services = visits.quantity("service")
    if services is None or not np.any(services == 0) or not np.any(services > 0):
        return np.zeros(len(visits.arrivals), dtype=bool)
    real = services[services > 0]
    by_chance = len(services) * tick_of(real[:2000]) / real.mean()
    return (services == 0) & (np.sum(services == 0) > 3 * by_chance + 1)


def fill_blank_waits(visits: Visits) -> np.ndarray:
    """In a file that never writes a wait of 0, a blank beside a service means 0. Gives the rows."""
    waits, services = visits.waits, visits.services
    if waits is None or services is None or visits.responses is None or np.any(waits == 0):
        return np.zeros(len(visits.arrivals), dtype=bool)
    blank = np.isnan(waits) & (services > 0) & np.isnan(visits.responses)
    waits[blank], visits.responses[blank] = 0, services[blank]
    return blank
