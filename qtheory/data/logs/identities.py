"""The relations between columns that count as evidence of what they are."""

import numpy as np

from qtheory.checks import Floats

MAX_BAD_FRACTION = 1 / 8  # something holds in "nearly every row" if it fails in no more than this


def negative_fraction(values: Floats) -> float:
    """Of the values that are known."""
    return float(np.sum(values < -1e-6) / max(np.sum(~np.isnan(values)), 1))


def differ(values: Floats, expected: Floats, tick: float | Floats) -> np.ndarray:
    """Where both are known, and further apart than rounding to the `tick` can explain."""
    return np.abs(values - expected) > 1.5 * tick + 1e-6 + 1e-9 * np.abs(expected)


def which_equal(candidates: Floats, expected: Floats, ticks: Floats) -> list[int]:
    """Which of the candidate columns equal `expected` in nearly every row, and not by accident.

    It is an accident if they would agree with the rows shifted by one, as constants would, or
    numbers that are small beside the clock's tick. Values that round to 0 show nothing.

    >>> waits = np.array([0, 40, 90, 20])
    >>> which_equal(np.array([[0, 41, 90, 20], [1, 2, 3, 4]]), waits, np.array([1, 60]))
    [0]
    """
    failures = differ(candidates, expected, ticks[:, np.newaxis]).sum(axis=1)
    found = []
    for i in np.flatnonzero(failures <= MAX_BAD_FRACTION * len(expected)):
        values, shifted = candidates[i], np.roll(candidates[i], 1)
        is_known = ~np.isnan(values + expected)
        for tick in (0, ticks[i]):
            differs = differ(values, expected, tick)
            matches = is_known & ~differs & (np.abs(expected) > 1.5 * tick + 1e-6)
            accidents = matches & ~differ(shifted, expected, tick) & ~np.isnan(shifted)
            holds = is_known.sum() > 1 and differs.sum() <= MAX_BAD_FRACTION * is_known.sum()
            if holds and matches.sum() > max(accidents.sum() / 0.75, differs.sum()):
                found.append(int(i))
                break
    return found


def is_queue(arrivals: Floats, waits: Floats, responses: Floats, tick: float) -> bool:
    """Whether nearly everyone who waited started just as someone else left, and not by accident.

    It is an accident if it would hold with every start a little later.
    """
    departures = np.sort((arrivals + responses)[~np.isnan(arrivals + responses)])

    def fraction_at_a_departure(times: Floats, limit: float) -> float:
        before, after = (np.searchsorted(departures, times + shift) for shift in (-limit, limit))
        return float(np.mean(after > before))

    for limit in (1e-6, tick + 1e-6):
        starts = (arrivals + waits)[(waits > 0) & (responses - waits > limit)]
        if len(starts) < 2 or fraction_at_a_departure(starts, limit) < 1 - MAX_BAD_FRACTION:
            continue
        if fraction_at_a_departure(starts + 3 * tick + 1e-5, limit) < 0.5:
            return True
    return False
