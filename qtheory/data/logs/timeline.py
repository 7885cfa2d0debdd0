"""Put times of day on one time line, across midnight, twelve-hour clocks and several days."""

import math

import numpy as np

from qtheory.checks import Floats
from qtheory.data.logs import dates
from qtheory.data.logs.ambiguity import AmbiguousLogError
from qtheory.data.logs.cells import DAY, HOUR, NEVER, Times


def period_of(columns: list[Times]) -> float:
    """How long the clock takes to come round, given the arrivals and any later timestamps."""
    arrivals, *later = (times.seconds for times in columns)
    steps = np.concatenate([np.diff(arrivals), *(seconds - arrivals for seconds in later)])
    if all(times.could_wrap_hourly for times in columns) and np.any(steps < -0.9 * HOUR):
        return HOUR  # minutes and seconds that go from 59:xx to 0:xx
    return DAY / 2 if all(times.could_be_twelve_hour for times in columns) else DAY


def place_arrivals(
    times: Times,
    period: float,
    lines: np.ndarray,
    date_cells: list[str] | None,
    dayfirst: bool | None,
    same_day: bool | None,
) -> Floats:
    """Seconds on one time line, for arrivals in the order of the file."""
    if times.kind == "dated":
        seconds = np.where(times.seconds > NEVER / 2, times.seconds, np.nan)
        return np.round(seconds - np.fmin.reduce(seconds), 6)
    is_clock = times.kind == "clock" or period == HOUR
    days = np.zeros(len(lines)) if date_cells is None else dates.of_column(date_cells, dayfirst)
    placed = np.full(len(lines), np.nan)
    rows = np.flatnonzero(~np.isnan(times.seconds + days))
    if not rows.size:
        return placed
    if date_cells is None:
        placed[rows] = _without_dates(times.seconds[rows], is_clock, period, same_day, lines[rows])
        return placed
    # Elapsed times that start again each day must not run into the next day's.
    day_length = DAY if is_clock else DAY + 2 * float(np.fmax.reduce(times.seconds))
    has_own_date = dates.rows_with_a_date(date_cells)
    rows = rows[np.argsort(days[rows], kind="stable")]
    for day in np.split(rows, np.flatnonzero(np.diff(days[rows])) + 1):
        seconds = times.seconds[day]
        if is_clock and period == DAY and in_order(seconds):
            seconds = np.where(has_own_date[day], seconds, unwrap(seconds, period))
        elif is_clock and period < DAY:
            runs_on = in_order(seconds) and _runs_on(seconds, period)
            seconds = unwrap(seconds, period) if runs_on else _round_the_clock(seconds, period)
        placed[day] = (days[day[0]] - days[rows[0]]) * day_length + seconds
    return placed


def in_order(seconds: Floats) -> bool:
    """Whether the times mostly go forwards."""
    steps = np.diff(seconds)
    return bool(np.sum(steps < 0) <= max(1, np.count_nonzero(steps) / 4))


def unwrap(seconds: Floats, period: float) -> Floats:
    """Count on as the clock comes round. Almost a whole turn forwards is a row out of place."""
    steps = np.diff(seconds, prepend=seconds[0])
    return seconds + period * (np.cumsum(steps < -period / 2) - np.cumsum(steps > period * 23 / 24))


def _runs_on(seconds: Floats, period: float) -> bool:
    """Whether an arrival comes soon after the clock comes round. Rows sorted by desk jump further."""
    steps = np.diff(seconds)
    wraps = steps[steps < -period / 2] + period
    is_soon = bool(np.all(wraps < max(3 * HOUR, steps.max(initial=0))))
    return period == HOUR or len(wraps) <= 1 and is_soon


def _round_the_clock(seconds: Floats, period: float) -> Floats:
    """For rows in no order: the log begins after the longest empty stretch of the dial."""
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
        overlaps = after.max() > before.min() and np.median(after) < before.max()
        if overlaps and min(len(before), len(after)) >= 3:
            raise AmbiguousLogError.of_form(
                f"The times go back and start again at line {line}. A new day or session may "
                "begin there, or the rows may merely be out of order.",
                {"same_day": False},
                {"same_day": True},
            )
    return placed


def since_arrival(later: Times, arrival: Times, period: float) -> tuple[Floats, np.ndarray]:
    """The time from each arrival to a later timestamp in its row, and which stand for "never".

    The time is negative if the row is impossible. "Never" is written as 0:00:00, 0, -1 or a date
    long ago, where no real time could be; the time is then NaN.
    """
    kinds = {later.kind, arrival.kind}
    if kinds == {"clock", "dated"}:
        elapsed = later.seconds % DAY - arrival.seconds % DAY
    else:
        elapsed = later.seconds - arrival.seconds
    is_clock = "clock" in kinds or period == HOUR
    if is_clock:
        # Going back by most of a turn is midnight. Going back by a little is a slip.
        elapsed[elapsed < -period / 2] += period
        elapsed[elapsed > period * 47 / 48] -= period
    if later.kind == "dated":
        never = (later.seconds < NEVER / 2) | (elapsed < -3650 * DAY) & (later.seconds % 1800 == 0)
    else:
        is_zero = (later.seconds == 0) | (later.seconds == -1)
        is_far = elapsed > 3 * np.fmax.reduce(elapsed[~is_zero], initial=0) + 60
        never = is_zero & ((elapsed < 0) | is_far & is_clock & (arrival.seconds > 0))
    # To the microsecond, so that times that are equal in the file stay equal after arithmetic.
    return np.where(never, np.nan, np.round(elapsed, 6)), never


def session_starts(arrivals: Floats, ends: Floats, closed_after: float | None) -> np.ndarray:
    """The first row of each session: of sorted arrivals, those after a long empty spell."""
    if closed_after is None:
        steps = np.diff(arrivals)
        gaps = np.sort(steps[steps > 0])
        if len(gaps) < 2:
            return np.array([0])
        # The shortest four fifths of exponential gaps average 0.6 of their mean, and closed hours
        # do not move them. The longest of n exceeds (ln n + 7) means in about one log in 1,000.
        usual = gaps[: max(1, int(0.8 * len(gaps)))].mean() / 0.6
        closed_after = max(HOUR / 2, (math.log(len(gaps)) + 7) * usual)
    empty_spells = arrivals[1:] - np.maximum.accumulate(ends)[:-1]
    return np.append(0, np.flatnonzero(empty_spells > closed_after) + 1)
