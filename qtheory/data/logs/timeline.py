"""Put times of day on one time line: midnight, a twelve-hour clock, several days, and closed hours."""

import math

import numpy as np

from qtheory.checks import Floats
from qtheory.data.logs.advice import Unsettled
from qtheory.data.logs.cells import DAY, NEVER, Times

HOUR = 3600.0


def period_of(instants: list[Times]) -> float:
    """How long the clock takes to come round. Minutes and seconds that go from 59:xx to 0:xx are a clock too."""
    arrived = instants[0].seconds if instants else np.empty(0)
    steps = [np.diff(arrived), *(later.seconds - arrived for later in instants[1:])]
    if all(times.could_wrap_hourly for times in instants) and np.any(np.concatenate(steps) < -0.9 * HOUR):
        for times in instants:
            times.kind = "clock"
        return HOUR
    return DAY / 2 if all(times.could_be_twelve_hour for times in instants) else DAY


def place_arrivals(
    times: Times, days: Floats | None, pinned: np.ndarray, period: float, same_day: bool | None, lines: np.ndarray
) -> Floats:
    """Seconds on one time line, for arrivals in the order of the file. `pinned` rows bear a date, and stay on it."""
    if times.days is not None:
        return (times.days - np.fmin.reduce(times.days)) * DAY + times.seconds
    placed = np.full(len(lines), np.nan)
    rows = np.flatnonzero(~np.isnan(times.seconds + (0 if days is None else days)))
    if not rows.size:
        return placed
    if days is None:
        placed[rows] = _without_dates(times.seconds[rows], times.kind == "clock", period, same_day, lines[rows])
        return placed
    # Elapsed times that start again each day must not run into the next day's.
    restart = times.kind == "elapsed"
    length = DAY + 2 * float(np.fmax.reduce(times.seconds)) if restart else DAY
    rows = rows[np.argsort(days[rows], kind="stable")]
    for group in np.split(rows, np.flatnonzero(np.diff(days[rows])) + 1):
        within = times.seconds[group]
        if not restart and period == DAY:
            within = np.where(pinned[group], within, unwrap(within, period)) if in_order(within) else within
        elif not restart and in_order(within) and _runs_on(within, period):
            within = unwrap(within, period)
        elif not restart:
            within = _round_the_clock(within, period)
        placed[group] = (days[group[0]] - days[rows[0]]) * length + within
    return placed


def in_order(seconds: Floats) -> bool:
    steps = np.diff(seconds)
    return bool(np.sum(steps < 0) <= max(1, np.count_nonzero(steps) / 4))


def unwrap(seconds: Floats, period: float) -> Floats:
    """A long step back is the clock coming round. A step of almost a whole turn forwards is a row out of place."""
    steps = np.diff(seconds, prepend=seconds[0])
    return seconds + period * np.cumsum((steps < -period / 2).astype(int) - (steps > period * 23 / 24))


def _runs_on(seconds: Floats, period: float) -> bool:
    """Whether each time that the clock comes round, the next arrival is soon. Rows sorted by desk jump further."""
    steps = np.diff(seconds)
    wraps = steps[steps < -period / 2] + period
    return period == HOUR or len(wraps) <= 1 and bool(np.all(wraps < max(3 * HOUR, steps.max(initial=0))))


def _round_the_clock(seconds: Floats, period: float) -> Floats:
    """For rows in no order: the log begins after the longest stretch of the dial that has no arrival."""
    dial = np.sort(seconds)
    origin = dial[np.argmax(np.diff(dial, prepend=dial[-1] - period))]
    return np.where(seconds < origin, seconds + period, seconds)


def _without_dates(seconds: Floats, is_clock: bool, period: float, same_day: bool | None, lines: np.ndarray) -> Floats:
    if not in_order(seconds) and in_order(seconds[::-1]):
        return _without_dates(seconds[::-1], is_clock, period, same_day, lines[::-1])[::-1]
    if same_day or (same_day is None and not in_order(seconds)):
        return _round_the_clock(seconds, period) if is_clock else seconds
    placed = unwrap(seconds, period) if is_clock else seconds
    restarts = np.flatnonzero(np.diff(placed) < -min(HOUR / 2, np.ptp(placed) / 2)) + 1
    if same_day is False:
        length = DAY if is_clock else DAY + 2 * placed.max()
        return placed + length * np.searchsorted(restarts, np.arange(len(placed)), "right")
    runs = np.split(placed, restarts)
    for line, before, after in zip(lines[restarts], runs, runs[1:]):
        if min(len(before), len(after)) >= 3 and after.max() > before.min() and np.median(after) < before.max():
            raise Unsettled(
                f"The times go back and start again at line {line}. A new day or sitting may begin there, or the "
                "rows may merely be out of order.",
                [{"same_day": False}, {"same_day": True}],
            )
    return placed


def since_arrival(later: Times, arrival: Times, period: float) -> Floats:
    """The time from each arrival to a later event in the same row. It is negative where the row is impossible."""
    elapsed = later.seconds - arrival.seconds
    if later.days is not None and arrival.days is not None:
        return elapsed + DAY * (later.days - arrival.days)
    if "elapsed" in (later.kind, arrival.kind):
        return elapsed
    # Going back by most of a turn of the clock is midnight. Going back by a little is a slip.
    return elapsed + period * ((elapsed < -period / 2).astype(int) - (elapsed > period * 47 / 48))


def sitting_starts(arrivals: Floats, ends: Floats, closed_after: float | None) -> np.ndarray:
    """The positions, in sorted arrivals, that follow an empty spell too long to be chance."""
    if closed_after is None:
        steps = np.diff(arrivals)
        gaps = np.sort(steps[steps > 0])
        if len(gaps) < 2:
            return np.empty(0, dtype=int)
        # The shortest four fifths of exponential gaps average 0.6 of their mean, and are not moved by closed hours.
        # The longest of n such gaps exceeds (ln n + 7) means in about one log out of a thousand.
        usual = gaps[: max(1, int(0.8 * len(gaps)))].mean() / 0.6
        closed_after = max(HOUR / 2, (math.log(len(gaps)) + 7) * usual)
    return np.flatnonzero(arrivals[1:] - np.maximum.accumulate(ends)[:-1] > closed_after) + 1


def placeholders(later: Times, arrival: Times, elapsed: Floats) -> np.ndarray:
    """Which of a column's moments stand for "never": 0:00:00, 0, -1 or a date long ago, where no real time could be."""
    if later.days is not None:
        return (later.days == NEVER) | (later.seconds % (HOUR / 2) == 0) & (elapsed < -3650 * DAY)
    zeros = (later.seconds == 0) | (later.seconds == -1)
    if not zeros.any():
        return zeros
    longest = np.fmax.reduce(elapsed[~zeros], initial=0)
    return zeros & ((elapsed < 0) | (elapsed > 3 * longest + 60) & (later.kind == "clock") & (arrival.seconds > 0))
