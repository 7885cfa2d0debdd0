"""One server, and classes of customer who are served in order of priority."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from qtheory import checks, measures
from qtheory.checks import Name, Seed
from qtheory.distributions.core import DistributionLike, as_distribution
from qtheory.distributions.families import Exponential
from qtheory.errors import UnstableQueueError
from qtheory.simulation.runner import simulate
from qtheory.traces.trace import Trace


@dataclass(frozen=True)
class Priority(measures.InParts):
    """M/G/1 with `classes` given as {name: (arrival_rate, service)}, the highest priority first.

    Let σₖ be the load of the first k classes, and R the mean residual work in the way, Σ λᵢE[Sᵢ²]/2. Then

        Wₖ = R / ((1 − σₖ₋₁)(1 − σₖ))

    If it is `preemptive`, R counts only the first k classes, and interruptions stretch a service to E[Sₖ]/(1 − σₖ₋₁).
    The wait is the response time less the customer's own work. `model[name]` has one class's measures.

    >>> ward = Priority({"urgent": (0.2, Exponential(1)), "routine": (0.6, Exponential(1))})
    >>> [round(ward[name].mean_response_time, 9) for name in ward]
    [2.0, 6.0]
    """

    classes: Mapping[Name, tuple[float, DistributionLike]]
    preemptive: bool = False

    _part = "class"

    def __post_init__(self) -> None:
        if self.preemptive not in (True, False):
            raise ValueError(f"preemptive must be True or False, but it is {self.preemptive!r}.")
        classes = checks.table("classes", self.classes, "{'urgent': (0.2, Exponential(mean=1))}")
        for name, pair in classes.items():
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise ValueError(f"In classes, {name!r} needs (arrival_rate, service), but it has {pair!r:.80}.")
            rate = checks.positive(f"The arrival_rate of {name!r}", pair[0])
            classes[name] = rate, as_distribution(f"The service of {name!r}", pair[1])
        checks.set_fields(self, classes=classes)

    @property
    def display_name(self) -> str:
        return "preemptive" if self.preemptive else "priority"

    @cached_property
    def _parts(self) -> dict[Hashable, PriorityClass]:
        return {name: PriorityClass(self, name, k) for k, name in enumerate(self.classes)}

    @cached_property
    def _spare(self) -> list[float]:
        """1 − σₖ, for k = 0, 1, 2, … The sums are exact, since rounding would swamp a small remainder."""
        loads = [Fraction(0), *(Fraction(rate) * Fraction(law.mean()) for rate, law in self.classes.values())]
        return [float(1 - load) if 1 - load > 4e-16 else 0.0 for load in accumulate(loads)]

    @cached_property
    def _residuals(self) -> list[float]:
        """What each class adds to R. In overload, a class is served only as fast as the capacity left for it allows."""
        served = (min(rate, spare / law.mean()) for (rate, law), spare in zip(self.classes.values(), self._spare))
        return [rate * law.moment(2) / 2 if rate else 0 for rate, (_, law) in zip(served, self.classes.values())]

    @property
    def is_stable(self) -> bool:
        """Whether every class has a steady state."""
        return self._spare[-1] > 0

    @property
    def utilization(self) -> float:
        return self._total("utilization")

    mean_busy_servers = utilization

    @property
    def throughput(self) -> float:
        return self._total("throughput")

    @property
    def prob_wait(self) -> float:
        return sum(part.prob_wait * part.throughput for part in self._parts.values()) / self.throughput

    def simulate(
        self,
        customers: int | None = None,
        duration: float | None = None,
        warmup: float | None = None,
        seed: Seed = None,
        *,
        servers: int = 1,
    ) -> Trace:
        """A run, stable or not, in which `run[name]` has one class. There may be several `servers`."""
        arrivals = {name: Exponential(rate) for name, (rate, _) in self.classes.items()}
        service = {name: law for name, (_, law) in self.classes.items()}
        return simulate(
            arrivals, service, servers, None, customers, duration, warmup, seed, discipline=self.display_name
        )


class PriorityClass(measures.Measured):
    """One class's means. They exist if this class and those above it have a load below 1."""

    def __init__(self, model: Priority, name: Hashable, rank: int) -> None:
        self._model, self._name, self._rank = model, name, rank
        self._rate, self._law = model.classes[name]
        self._spare_above, self._spare = model._spare[rank : rank + 2]

    @property
    def display_name(self) -> str:
        return str(self._name)

    def __repr__(self) -> str:
        return f"The class {self._name!r}, with arrival_rate={self._rate:g} and service={self._law!r}"

    @property
    def is_stable(self) -> bool:
        return self._spare > 0

    @property
    def throughput(self) -> float:
        if not self.is_stable:
            load = math.fsum(rate * law.mean() for rate, law in list(self._model.classes.values())[: self._rank + 1])
            raise UnstableQueueError(
                f"The class {self._name!r} has no steady state: with the classes above it, its load is {load:.4g} "
                "times what the server can handle, and must be below 1. You can still simulate it."
            )
        return self._rate

    @property
    def utilization(self) -> float:
        """The fraction of the time that the server spends on this class."""
        return self.throughput * self._law.mean()

    mean_busy_servers = utilization

    @property
    def mean_wait(self) -> float:
        own_work, residuals = self.utilization / self._rate, self._model._residuals
        if not self._model.preemptive:
            return sum(residuals) / (self._spare_above * self._spare)
        above = sum(self._model[name].utilization for name in list(self._model)[: self._rank])
        return (sum(residuals[: self._rank + 1]) / self._spare + own_work * above) / self._spare_above

    @property
    def mean_response_time(self) -> float:
        return self.mean_wait + self._law.mean()

    @property
    def mean_in_queue(self) -> float:
        return self._rate * self.mean_wait

    @property
    def mean_in_system(self) -> float:
        return self._rate * self.mean_response_time

    @property
    def prob_wait(self) -> float:
        """To get through without waiting, a customer must find nobody in the way, and must not be interrupted."""
        if not (self.throughput and self._model.preemptive):
            return 1 - self._model._spare[-1]
        faster = sum(rate for rate, _ in list(self._model.classes.values())[: self._rank])
        return 1 - self._spare * (self._law.laplace_transform(faster) if faster else 1)
