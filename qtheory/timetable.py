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
    """`{from_time: value}`. Each value holds until the next time, and the last for ever. Before the first it is 0.

    >>> Timetable({0: 2, 9: 5, 17: 1})([8.9, 9, 30])
    array([2., 5., 1.])
    """

    values: Mapping[float, float]

    def __post_init__(self) -> None:
        checked = {
            checks.non_negative("Each time in a Timetable", time): checks.non_negative(f"The value from {time}", value)
            for time, value in checks.table("A Timetable's argument", self.values, "{0: 2, 9: 5}").items()
        }
        checks.set_fields(self, values=dict(sorted(checked.items())))

    @property
    def times(self) -> Floats:
        """The times at which the value changes."""
        return np.array(list(self.values))

    def __call__(self, t: ArrayLike) -> FloatOrArray:
        found = np.array([0, *self.values.values()])[np.searchsorted(self.times, checks.numbers("t", t), "right")]
        return found if found.ndim else float(found)

    def area(self, first: float, last: float) -> float:
        """The integral between two times: the arrivals to expect, or the server-hours."""
        edges = np.clip([*self.values, np.inf], checks.non_negative("first", first), checks.non_negative("last", last))
        return float(np.diff(edges) @ list(self.values.values()))

    def __hash__(self) -> int:
        return hash(tuple(self.values.items()))

    def __repr__(self) -> str:
        shown = [f"{time:g}: {value:g}" for time, value in self.values.items()]
        return f"Timetable({{{', '.join(shown if len(shown) <= 12 else [*shown[:6], '…', shown[-1]])}}})"

    def _repr_html_(self) -> str:
        return Table(["from", "value"], self.values.items(), title="Timetable")._repr_html_()
