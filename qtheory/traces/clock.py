"""Times from a real clock: datetimes, an origin far from 0, and a coarse tick."""

import datetime as dt
import warnings
from typing import Any

import numpy as np

from qtheory.checks import Floats
from qtheory.errors import LogWarning

_MARGIN = 1 + 1e-9  # so that rounding, which depends on the unit of time, settles no comparison


def _is_missing(value: Any) -> bool:
    return value is None or value != value  # NaN and NaT differ from themselves


def _as_timestamp(value: Any) -> Any:
    """Something that can be subtracted from its like, and that allows for a change to summer time."""
    if isinstance(value, dt.time):
        return dt.datetime.combine(dt.date(2000, 1, 1), value)
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[us]").item()
    if isinstance(value, dt.datetime):
        return value.astimezone(dt.UTC) if value.tzinfo else value
    if isinstance(value, dt.date):
        return dt.datetime.combine(value, dt.time())
    return value


def _first_of(values: Any) -> Any:
    """The first entry of a flat list or array, and None for anything else."""
    sample = values[:1] if isinstance(values, list | tuple) else values
    return next(iter(values), None) if np.ndim(sample) == 1 else None


def origin_of(times: Any) -> Any:
    """The earliest of these, if they are dates or times of day; otherwise None."""
    if not isinstance(_first_of(times), dt.date | dt.time | np.datetime64):
        return None
    try:
        return min(_as_timestamp(value) for value in times if not _is_missing(value))
    except TypeError:
        raise ValueError("The arrivals must all be datetimes, and either all or none with a time zone.") from None


def since(origin: Any, times: Any) -> Any:
    """The seconds from `origin` to each of the times, and NaN for one that is missing.

    >>> since(dt.datetime(2025, 3, 1, 9), [dt.datetime(2025, 3, 1, 9, 2), None])
    array([120.,  nan])
    """
    if times is None:
        return None

    def seconds(time: Any) -> float:
        return np.nan if _is_missing(time) else (_as_timestamp(time) - origin).total_seconds()

    try:
        return np.array([seconds(time) for time in times])
    except TypeError:
        raise ValueError("The arrivals are datetimes, so the other times must be too, in the same way.") from None


def in_seconds(lengths: Any) -> Any:
    """Timedeltas as seconds, and anything else as it is."""
    if isinstance(_first_of(lengths), dt.timedelta | np.timedelta64):
        return np.array(list(lengths), dtype="timedelta64[us]") / np.timedelta64(1, "s")
    return lengths


def opening(arrivals: Floats, end: float, argument: str, stacklevel: int = 3) -> float:
    """When watching began, for sorted arrivals whose last event is at `end`.

    That is time 0, unless the first arrival comes over 30 usual gaps later, which is too long for
    chance. From 8 gaps on, a warning may ask for the `argument` that settles it. Only ratios of
    times are used, so the unit does not matter.

    >>> opening(np.array([2.0, 3.0, 4.0]), 5, ""), opening(np.array([902.0, 903.0, 904.0]), 905, "")
    (0, 902.0)
    """
    first, count = float(arrivals[0]), len(arrivals)
    usual_gap = max((arrivals[-1] - first) / max(count - 1, 1), (end - first) / count)
    longest_gap = np.diff(arrivals).max(initial=0)
    if not usual_gap or first <= max(8 * usual_gap, longest_gap) * _MARGIN:
        return 0
    if first > 30 * usual_gap * _MARGIN:
        return first
    if first > (end - first) * _MARGIN:
        warnings.warn(
            f"The first arrival is at {first:g}, and the empty time from 0 until then counts in the "
            f"averages. If these are clock times, say when watching began, with {argument}",
            LogWarning,
            stacklevel=stacklevel,
        )
    return 0


def tick_of(values: Floats) -> float:
    """The step of the clock that these were read from: the most that divides them all, or else 0.

    >>> tick_of(np.array([15.0, 45.0, 120.0]))
    15.0
    """
    differences = np.diff(np.unique(np.append(values, 0)))
    largest = np.abs(values).max(initial=0)
    rounding = 5e-15 * largest
    # Times that came from a subtraction have lost digits. Times since 1970 need all of theirs.
    for noise in (1e-9 * largest, rounding):
        steps = differences[differences > noise]
        if not steps.size:
            continue
        for parts in range(1, 61):
            tick = steps.min() / parts
            counts = steps / tick
            slack = 0.01 + counts * rounding / steps.min()  # the tick's own error adds up
            if tick > 100 * noise and (np.abs(counts - np.round(counts)) < slack).all():
                return float(steps.sum() / np.round(counts).sum())
    return 0.0
