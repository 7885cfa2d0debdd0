"""The three times of each customer, and when two times count as one."""

from typing import NamedTuple

from qtheory.checks import Floats

# Times this close, relative to their size, are one instant: 0.1 + 0.2 must tie with 0.3.
TIE = 1 + 1e-14


class Records(NamedTuple):
    """Times for each arrival. One who gave up has no start; one who was turned away has no departure either."""

    arrivals: Floats
    starts: Floats
    departures: Floats
