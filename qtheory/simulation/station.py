"""What a simulator is asked to run: the station, and when to stop."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from qtheory import checks, limits

DISCIPLINES = {"fcfs": "FCFS", "fifo": "FCFS", "lcfs": "LCFS", "lifo": "LCFS", "random": "random", "siro": "random"}


@dataclass(frozen=True)
class Station:
    servers: float = 1
    capacity: int | None = None
    discipline: str = "FCFS"
    serves_together: int = 1

    def __post_init__(self) -> None:
        if str(self.discipline).lower() not in DISCIPLINES:
            raise ValueError(f"discipline must be 'FCFS', 'LCFS' or 'random', but it is {self.discipline!r}.")
        servers = checks.server_count(self.servers)
        capacity = checks.room(self.capacity, servers)
        checks.settle(self, servers=servers, capacity=capacity, discipline=DISCIPLINES[self.discipline.lower()])


class Stop(NamedTuple):
    """When a run ends: after `customers` arrivals past the warm-up, or at the time `duration`."""

    customers: float
    duration: float
    warmup: float

    @classmethod
    def checked(cls, customers: Any, duration: Any, warmup: Any, ends_by_itself: bool = False) -> "Stop":
        if customers is None and duration is None and not ends_by_itself:
            raise ValueError("Say when the run should stop: give customers (such as customers=100_000) or duration.")
        stop = cls(
            math.inf if customers is None else checks.whole("customers", customers),
            math.inf if duration is None else checks.positive("duration", duration),
            0 if warmup is None else checks.non_negative("warmup", warmup),
        )
        if stop.warmup >= stop.duration:
            raise ValueError(
                f"warmup={warmup} must be less than duration={duration}: the warm-up is the first part of the run."
            )
        return stop

    def check_size(self, rate: float, already: int = 0) -> float:
        """The arrivals to expect at this rate, if they are not too many."""
        expected = min(self.customers + rate * self.warmup, rate * self.duration)
        check_customers(expected + already)
        return expected


def check_customers(count: float) -> None:
    limits.within(count, limits.CUSTOMERS, "customers", "Use a shorter run, or several runs with different seeds.")
