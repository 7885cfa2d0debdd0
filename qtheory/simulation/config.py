"""What a simulator is asked to run: a station's rules, its random numbers, and when to stop."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from qtheory import checks, limits
from qtheory.checks import Seed
from qtheory.distributions.core import Distribution
from qtheory.timetable import Timetable

_NAMES = ("FCFS", "LCFS", "random", "SJF", "PS", "SRPT", "round-robin", "priority", "preemptive")
_DISCIPLINES = {name.lower(): name for name in _NAMES}
_DISCIPLINES |= {"fifo": "FCFS", "lifo": "LCFS", "siro": "random", "rr": "round-robin", "spt": "SJF"}


def discipline_called(name: Any, choices: tuple[str, ...] = _NAMES) -> str:
    found = _DISCIPLINES.get(str(name).lower().replace("_", "-").replace(" ", "-"))
    if found is None or found not in choices:
        raise ValueError(f"discipline must be one of {', '.join(map(repr, choices))}, but it is {name!r}.")
    return found


@dataclass(frozen=True)
class StationConfig:
    """How a station works. With a `timetable`, `servers` is the most that it ever has."""

    servers: float = 1
    capacity: int | None = None
    discipline: str = "FCFS"
    serves_together: int = 1
    quantum: Any = None
    patience: Distribution | None = None
    balking: Callable[[int], float] | None = None
    timetable: Timetable | None = None
    vacation: Distribution | None = None
    setup: Distribution | None = None

    def __post_init__(self) -> None:
        servers, discipline = checks.server_count(self.servers), discipline_called(self.discipline)
        checks.set_fields(
            self, servers=servers, capacity=checks.check_capacity(self.capacity, servers), discipline=discipline
        )
        if (discipline == "round-robin") != (self.quantum is not None):
            raise ValueError("discipline='round-robin' and quantum, the length of a turn, go together. Give both.")
        checks.set_fields(self, quantum=None if self.quantum is None else checks.positive("quantum", self.quantum))
        if self.balking is not None and not callable(self.balking):
            raise ValueError(
                "balking must give the chance that someone who finds n present goes away, as in "
                f"lambda n: n / (n + 1), but it is {self.balking!r:.80}."
            )
        if discipline in ("PS", "round-robin") and (self.patience or self.timetable):
            raise ValueError(f"discipline={discipline!r} cannot be combined with patience, or a Timetable of servers.")
        if self.interrupts and (self.serves_together > 1 or self.vacation or self.setup):
            raise ValueError(f"discipline={discipline!r} cannot be combined with batch service, vacations or set-ups.")

    @property
    def interrupts(self) -> bool:
        return self.discipline in ("PS", "SRPT", "round-robin", "preemptive") or self.timetable is not None

    def chance_of_balking(self, found: int) -> float:
        chance = self.balking(found) if self.balking else 0
        if not (isinstance(chance, int | float | np.number | np.bool_) and 0 <= chance <= 1):
            raise ValueError(f"balking({found}) must be a probability, but it is {chance!r}.")
        return float(chance)


class RandomStreams(NamedTuple):
    """A stream of random numbers for each purpose, so that changing one part of a queue leaves the others' draws."""

    arrivals: np.random.Generator
    service: np.random.Generator
    patience: np.random.Generator
    choices: np.random.Generator

    @classmethod
    def from_seed(cls, seed: Seed) -> "RandomStreams":
        return cls(*map(np.random.default_rng, checks.random_generator(seed).integers(2**63, size=4)))

    @property
    def routes(self) -> np.random.Generator:
        """In a network nobody gives up, so that stream is free."""
        return self.patience


class StoppingRule(NamedTuple):
    """When a run ends: after `customers` arrivals past the warm-up, or at the time `duration`."""

    customers: float
    duration: float
    warmup: float

    @classmethod
    def checked(cls, customers: Any, duration: Any, warmup: Any, ends_by_itself: bool = False) -> "StoppingRule":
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
