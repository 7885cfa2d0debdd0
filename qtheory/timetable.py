"""A value that changes in steps: an arrival rate, or a number of servers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qtheory import checks
from qtheory.checks import FloatOrArray, Floats
from qtheory.tables import Table


@dataclass(frozen=True, repr=False)
class Timetable:
    """A value that changes in steps, such as an arrival rate or a number of servers. See lesson 23.

    Call it with a time, or an array of times, for the value then.

    Parameters
    ----------
    values
        `{from_time: value}`. Each value holds until the next time, and the last holds for ever.
        Before the first time, the value is 0.

    Examples
    --------
    >>> Timetable({0: 2, 9: 5, 17: 1})([8.9, 9, 30])
    array([2., 5., 1.])
    """

    values: Mapping[float, float]

    def __post_init__(self) -> None:
        given = checks.table("A Timetable's argument", self.values, "{0: 2, 9: 5}")
        checked = {}
        for time, value in given.items():
            start = checks.non_negative("Each time in a Timetable", time)
            checked[start] = checks.non_negative(f"The value from {time}", value)
        checks.set_fields(self, values=dict(sorted(checked.items())))

    @property
    def times(self) -> Floats:
        """The times at which the value changes."""
        return np.array(list(self.values))

    def __call__(self, t: ArrayLike) -> FloatOrArray:
        changes_so_far = np.searchsorted(self.times, checks.numbers("t", t), "right")
        found = np.array([0, *self.values.values()])[changes_so_far]
        return found if found.ndim else float(found)

    def area(self, first: float, last: float) -> float:
        """The integral between two times: the arrivals to expect, or the server-hours.

        >>> Timetable({0: 2, 9: 5}).area(8, 10)
        7.0
        """
        first, last = checks.non_negative("first", first), checks.non_negative("last", last)
        edges = np.clip([*self.values, np.inf], first, last)
        return float(np.diff(edges) @ list(self.values.values()))

    def __hash__(self) -> int:
        return hash(tuple(self.values.items()))

    def __repr__(self) -> str:
        shown = [f"{time:g}: {value:g}" for time, value in self.values.items()]
        if len(shown) > 12:
            shown = [*shown[:6], "…", shown[-1]]
        return f"Timetable({{{', '.join(shown)}}})"

    def _repr_html_(self) -> str:
        return Table(["from", "value"], self.values.items(), title="Timetable")._repr_html_()
