"""A count that changes in steps over time, such as the number in the system."""

from typing import NamedTuple

import numpy as np

from qtheory.checks import Floats
from qtheory.numerics import TIE


class Steps(NamedTuple):
    """`counts[i]` holds from `times[i]` until `times[i + 1]`. The last time ends the window.

    >>> Steps.between(np.array([1.0, 2.0]), np.array([3.0, 4.0]), window=(0, 5))
    Steps(times=array([0., 1., 2., 3., 4., 5.]), counts=array([0, 1, 2, 1, 0, 0]))
    """

    times: Floats
    counts: np.ndarray

    @classmethod
    def between(cls, entries: Floats, exits: Floats, window: tuple[float, float]) -> "Steps":
        """How many have entered and not yet left. NaN stands for "not within the window"."""
        first, last = window
        entries, exits = entries[entries <= last], exits[exits <= last]
        times = np.maximum(np.concatenate(([first], exits, entries, [last])), first)
        changes = np.repeat(np.array([0, -1, 1, 0], dtype=np.int8), [1, len(exits), len(entries), 1])
        order = np.argsort(times, kind="stable")
        times, counts = times[order], np.cumsum(changes[order])
        is_last_of_instant = np.append(times[1:] > times[:-1] * TIE, True)
        return cls(times[is_last_of_instant], counts[is_last_of_instant])

    def at(self, times: Floats) -> np.ndarray:
        """The count at each of these times, after any change at that very time."""
        return self.counts[np.maximum(np.searchsorted(self.times, times * TIE, "right") - 1, 0)]

    def time_at_each_count(self) -> Floats:
        """The total time for which the count was 0, 1, 2, …"""
        return np.bincount(self.counts[:-1], np.diff(self.times))

    def averages(self, parts: int) -> Floats:
        """The time average over each of `parts` equal stretches."""
        area = np.concatenate(([0], np.cumsum(self.counts[:-1] * np.diff(self.times))))
        edges = np.linspace(self.times[0], self.times[-1], parts + 1)
        return np.diff(np.interp(edges, self.times, area)) / np.diff(edges)
