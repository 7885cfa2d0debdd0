"""Queues whose number of customers depends on the service times only through their mean."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from qtheory import checks
from qtheory.distributions.base import CountDistribution, TimeDistribution
from qtheory.distributions.core import DistributionLike, as_distribution
from qtheory.models.mmm import ErlangLoss, MMInf, MMm, PoissonQueue
from qtheory.models.model import Model, QueueSpec, no_formula
from qtheory.tables import Table


@dataclass(frozen=True, kw_only=True, repr=False)
class Insensitive(Model):
    """A queue that has the pₙ, and so the means, of its twin with exponential service."""

    arrival_rate: float
    service: DistributionLike
    servers: float = math.inf

    def __post_init__(self) -> None:
        checks.set_fields(
            self,
            arrival_rate=checks.positive("arrival_rate", self.arrival_rate),
            service=as_distribution("service", self.service),
            servers=checks.server_count(self.servers),
        )

    @property
    def _twin(self) -> PoissonQueue:
        raise NotImplementedError

    @property
    def exact_intensity(self) -> Fraction:
        return self._twin.exact_intensity

    @cached_property
    def is_stable(self) -> bool:
        return self._twin.is_stable

    @property
    def mean_service_time(self) -> float:
        return self.service.mean()

    @property
    def number(self) -> CountDistribution:
        self.require_stability()
        return self._twin.number

    @property
    def throughput(self) -> float:
        self.require_stability()
        return self._twin.throughput

    @property
    def mean_wait(self) -> float:
        self.require_stability()
        return self._twin.mean_wait

    @property
    def prob_blocked(self) -> float:
        self.require_stability()
        return self._twin.prob_blocked

    prob_full = prob_blocked

    @property
    def display_name(self) -> str:
        return self._twin.display_name.replace("M/M", "M/G")

    @property
    def display_measures(self) -> tuple[str, ...]:
        return self._twin.display_measures

    @property
    def spec(self) -> QueueSpec:
        return self._twin.spec._replace(service=self.service)


@dataclass(frozen=True, kw_only=True, repr=False)
class NoWaiting(Insensitive):
    """M/G/m/m and M/G/∞, in which nobody waits. `queue` makes them. See lessons 06 and 07.

    >>> from qtheory import Deterministic, queue
    >>> queue("M/G/2/2", arrival_rate=1, service=Deterministic(2)).prob_blocked
    0.4
    """

    prob_wait = 0.0

    @cached_property
    def _twin(self) -> PoissonQueue:
        lam, mu = self.arrival_rate, 1 / self.service.mean()
        if self.servers == math.inf:
            return MMInf(arrival_rate=lam, service_rate=mu)
        return ErlangLoss(arrival_rate=lam, service_rate=mu, servers=int(self.servers))

    @property
    def wait(self) -> TimeDistribution:
        """The wait, which is always 0."""
        return self._twin.wait

    @property
    def response_time(self) -> TimeDistribution:
        """The service time alone."""
        return self.service

    def explain(self) -> Table:
        """The calculation by hand, which is that for exponential service."""
        return self._twin.explain()


@dataclass(frozen=True, kw_only=True, repr=False)
class SharedServers(Insensitive):
    """M/G/m and M/G/m/K under processor sharing. `queue` makes them.

    With n > m present, each is served at m/n of one server's speed. A wait is the response time
    less the customer's own work.

    >>> from qtheory import queue
    >>> round(7 * queue("M/D/2/PS", arrival_rate=1.5, service_rate=1).mean_in_system, 9)
    24.0
    """

    servers: int = 1
    capacity: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.set_fields(self, capacity=checks.check_capacity(self.capacity, self.servers))

    @cached_property
    def _twin(self) -> PoissonQueue:
        lam, mu = self.arrival_rate, 1 / self.service.mean()
        return MMm(arrival_rate=lam, service_rate=mu, servers=self.servers, capacity=self.capacity)

    @property
    def prob_wait(self) -> float:
        """There is no formula: a customer is also slowed by those who come later."""
        raise no_formula(self, "prob_wait")

    @property
    def display_name(self) -> str:
        return f"{super().display_name} PS"

    @property
    def spec(self) -> QueueSpec:
        spec = super().spec
        return spec._replace(config=dataclasses.replace(spec.config, discipline="PS"))
