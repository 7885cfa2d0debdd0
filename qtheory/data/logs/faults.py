"""Find the rows of a log that cannot be right, and say which lines they are."""

import numpy as np

from qtheory import checks
from qtheory.checks import Floats
from qtheory.data.logs.cells import Column, Times, is_blank
from qtheory.data.logs.sittings import Log
from qtheory.data.logs.visits import Visits


def unusable_rows(table: dict[str, Column], times: dict[str, Times], visits: Visits) -> dict[str, np.ndarray]:
    """For each reason to leave rows out, which rows. A row is counted under one reason only."""
    unreadable, backwards = np.zeros((2, len(visits.arrivals)), dtype=bool)
    for role in times.keys() & table.keys():
        missing = np.flatnonzero(np.isnan(times[role].seconds + (0 if times[role].days is None else times[role].days)))
        unreadable[[row for row in missing if not is_blank(table[role].cells[row])]] = True
    for part in (visits.waits, visits.stays, visits.services):
        backwards |= False if part is None else part < 0
    if visits.waits is not None and visits.stays is not None:
        backwards |= visits.stays < visits.waits
    no_arrival = np.isnan(visits.arrivals) & ~unreadable
    return {
        "a time that cannot be read": unreadable,
        "no time of arrival": no_arrival,
        "impossible, with time running backwards": backwards & ~no_arrival & ~unreadable,
    }


def describe(faulty: dict[str, list[int]]) -> str:
    def listing(lines: list[int]) -> str:
        more = f" and {len(lines) - 30:,} more" if len(lines) > 30 else ""
        return f"Line{'s' * (len(lines) > 1)} {', '.join(map(str, sorted(lines)[:30]))}{more}"

    return " ".join(f"{listing(lines)}: {reason}." for reason, lines in faulty.items() if lines)


def far_too_long(stays: Floats | None) -> np.ndarray:
    """The few rows, if any, that stand half an hour and a factor of three above all the rest: a mistyped hour does."""
    if stays is None or not np.any(stays > 1800):
        return np.empty(0, dtype=int)
    longest = np.argsort(-stays, kind="stable")[: min(10, int(np.sum(stays >= 0)) // 4) + 1]
    above, below = stays[longest[:-1]], stays[longest[1:]]
    leaps = np.flatnonzero((above > below + 1800) & (above > 3 * below))
    return longest[: leaps.max(initial=-1) + 1]


def found_a_queue(log: Log) -> np.ndarray:
    """The first rows of those sittings that began with people already there, to judge by that customer's wait."""
    if log.starts is None or log.departures is None or not np.any(log.departures > log.starts):
        return np.empty(0, dtype=int)
    waits, firsts = log.starts - log.arrivals, log.sittings
    if not np.any(waits[firsts] > 0):
        return np.empty(0, dtype=int)
    # Some waits are not for a server, such as a recorded greeting. Those who find the place empty show how long.
    alone = np.append(False, log.arrivals[1:] >= np.fmax.accumulate(log.departures)[:-1]) & ~np.isnan(waits)
    alone[firsts] = False
    usual = np.quantile(waits[alone], 0.9) if alone.any() else 0
    return firsts[waits[firsts] > max(2 * usual, np.nanmedian(log.departures - log.starts))]


def count_servers(log: Log, servers: float | None, lines: np.ndarray, infer: bool) -> str:
    """Set the number of servers: as given, or else the most seen busy at once, unless that looks like a slip."""
    log.servers = None if servers is None else checks.server_count(servers)
    if log.starts is None or log.departures is None:
        return ""
    steps = log.in_service
    shares = steps.time_at_each_count()
    if log.servers is None:
        if infer and len(shares) > 1 and shares[-1] > 0.02 * shares[1:].sum():
            log.servers, log._servers_inferred = len(shares) - 1, True
        return ""
    crowded = lines[np.isin(log.starts, steps.times[steps.counts > log.servers])].tolist()
    return describe({f"kept, although service starts with no server free (servers={log.servers})": crowded})
