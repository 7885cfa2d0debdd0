"""Find the rows of a log that cannot be right, and say which lines they are."""

import numpy as np

from qtheory import checks
from qtheory.checks import Floats
from qtheory.data.logs.cells import Times
from qtheory.data.logs.rows import Column
from qtheory.data.logs.sittings import Log


def unusable_rows(
    table: dict[str, Column],
    times: dict[str, Times],
    arrivals: Floats,
    waits: Floats | None,
    stays: Floats | None,
    services: Floats | None,
    gave_up: bool,
) -> dict[str, np.ndarray]:
    """For each reason to leave rows out, which rows. A row is counted under one reason only."""
    blank, unreadable = np.zeros(len(arrivals), dtype=bool), np.zeros(len(arrivals), dtype=bool)
    for role in times.keys() & table.keys():
        empty = np.array(
            [not cell.strip("-–—?") or cell.lower() in ("na", "n/a", "null") for cell in table[role].cells]
        )
        missing = np.isnan(times[role].seconds + (0 if times[role].days is None else times[role].days))
        unreadable |= missing & ~empty
        excused = np.array(["?" not in cell for cell in table[role].cells]) if gave_up and role == "start" else False
        blank |= missing & empty & ~np.asarray(excused)
    unreadable |= np.isnan(arrivals) & ~blank
    backwards = np.any([part < 0 for part in (waits, stays, services) if part is not None] or [blank & False], axis=0)
    if waits is not None and stays is not None:
        backwards |= stays < waits
    return {
        "a time that cannot be read": unreadable,
        "unfinished, with a time missing": blank & ~unreadable,
        "impossible, with time running backwards": backwards & ~blank & ~unreadable,
    }


def describe(faulty: dict[str, list[int]]) -> str:
    def listing(lines: list[int]) -> str:
        more = f" and {len(lines) - 30} more" if len(lines) > 30 else ""
        return f"Line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:30]))}{more}"

    return "".join(f" {listing(lines)}: {reason}." for reason, lines in faulty.items() if lines)


def far_too_long(stays: Floats | None) -> np.ndarray:
    """The few rows, if any, that stand half an hour and a factor of three above all the rest: a mistyped hour does."""
    if stays is None:
        return np.empty(0, dtype=int)
    longest = np.argsort(-stays, kind="stable")[: min(10, len(stays) // 4) + 1]
    above, below = stays[longest[:-1]], stays[longest[1:]]
    leaps = np.flatnonzero((above > below + 1800) & (above > 3 * below))
    return longest[: leaps.max(initial=-1) + 1]


def count_servers(log: Log, servers: float | None, lines: np.ndarray, infer: bool) -> list[str]:
    """Set the number of servers: as given, or else the most seen busy at once, unless that looks like a slip."""
    log.servers = None if servers is None else checks.server_count(servers)
    if log.starts is None or log.departures is None:
        return []
    steps = log._in_service
    shares = steps.time_at_each_count()
    if log.servers is None:
        if infer and len(shares) > 1 and shares[-1] > 0.02 * shares[1:].sum():
            log.servers, log._servers_inferred = len(shares) - 1, True
        return []
    crowded = sorted(lines[np.isin(log.starts, steps.times[steps.counts > log.servers])].tolist())
    return [
        describe({f"kept, although service starts with no server free (servers={log.servers})": crowded}).strip()
    ] * bool(crowded)
