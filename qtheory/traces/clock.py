"""Times from a real clock: datetimes, an origin far from 0, and a coarse tick."""

import datetime as dt
import warnings
from typing import Any

import numpy as np

from qtheory.checks import Floats
from qtheory.errors import LogWarning


def _is_missing(value: Any) -> bool:
    return value is None or value != value


def _moment(value: Any) -> Any:
    """Something that can be subtracted from its like, and that allows for a change to summer time."""
    if isinstance(value, dt.time):
        return dt.datetime.combine(dt.date(2000, 1, 1), value)
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[us]").item()
    if isinstance(value, dt.datetime):
        return value.astimezone(dt.UTC) if value.tzinfo else value
    return dt.datetime.combine(value, dt.time()) if isinstance(value, dt.date) else value


def origin_of(times: Any) -> Any:
    """The earliest of these, if they are dates or times of day; otherwise None."""
    if getattr(getattr(times, "dtype", None), "kind", "O") not in "MO" or not hasattr(times, "__len__"):
        return None
    first = next(iter(times), None) if np.ndim(times[:1] if isinstance(times, list | tuple) else times) == 1 else None
    if not isinstance(first, dt.date | dt.time | np.datetime64):
        return None
    try:
        return min(_moment(value) for value in times if not _is_missing(value))
    except TypeError:
        raise ValueError("The arrivals must all be datetimes, and either all or none with a time zone.") from None


def since(origin: Any, times: Any) -> Any:
    """The seconds from `origin` to each, and NaN for one that is missing."""
    if times is None:
        return None
    try:
        return np.array([np.nan if _is_missing(t) else (_moment(t) - origin).total_seconds() for t in times])
    except TypeError:
        raise ValueError("The arrivals are datetimes, so the other times must be too, in the same way.") from None


def shifted(times: Any, by: float) -> Any:
    return None if times is None else times + by


def in_seconds(lengths: Any) -> Any:
    """Timedeltas as seconds, and anything else as it is."""
    first = (
        next(iter(lengths), None)
        if np.ndim(lengths[:1] if isinstance(lengths, list | tuple) else lengths) == 1
        else None
    )
    if isinstance(first, dt.timedelta | np.timedelta64):
        return np.array(list(lengths), dtype="timedelta64[us]") / np.timedelta64(1, "s")
    return lengths


def opening(arrivals: Floats, end: float, argument: str) -> float:
    """When watching began, for sorted arrivals: at 0, unless that is too long before the first for chance."""
    first = float(arrivals[0])
    usual = max((arrivals[-1] - first) / max(len(arrivals) - 1, 1), (end - first) / len(arrivals))
    if not usual or first <= 8 * usual or first <= np.diff(arrivals).max(initial=0):
        return 0
    if first > 30 * usual and first >= 50:
        return first
    if first > end - first:
        warnings.warn(
            f"The first arrival is at {first:g}, and the empty time from 0 until then counts in the averages. "
            f"If these are clock times, say when watching began, with {argument}",
            LogWarning,
            stacklevel=3,
        )
    return 0


def tick_of(values: Floats) -> float:
    """The step of the clock that these were read from: the most that divides them all. It is 0 if there is none."""
    steps = np.diff(np.unique(np.append(values, 0)))
    noise = 1e-9 * np.abs(values).max(initial=0) if np.abs(values).max(initial=0) < 1e8 else 1e-5
    steps = steps[steps > noise]
    for parts in range(1, 61) if steps.size else ():
        counts = steps / (steps.min() / parts)
        if np.abs(counts - np.round(counts)).max() < 0.01 and steps.min() / parts > 100 * noise:
            return float(steps.sum() / np.round(counts).sum())
    return 0.0
