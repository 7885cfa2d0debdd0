"""Queues in which nobody waits, so that the number present depends on the mean service time alone."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from qtheory import checks
from qtheory.distributions.base import CountDistribution, TimeDistribution
from qtheory.distributions.core import DistributionLike, as_distribution
from qtheory.models.mmm import ErlangLoss, MMInf
from qtheory.models.model import Model, QueueSpec
from qtheory.tables import Table


@dataclass(frozen=True, kw_only=True, repr=False)
class NoWaiting(Model):
    """M/G/m/m and M/G/∞, from `queue`. Their pₙ are those with exponential service of the same mean."""

    arrival_rate: float
    service: DistributionLike
    servers: float = math.inf

    _load = Fraction(0)
    mean_in_queue = prob_wait = 0.0

    def __post_init__(self) -> None:
        checks.set_fields(
            self, service=as_distribution("service", self.service), servers=checks.server_count(self.servers)
        )
        checks.set_fields(self, arrival_rate=checks.positive("arrival_rate", self.arrival_rate))

    @cached_property
    def _twin(self) -> MMInf | ErlangLoss:
        lam, mu = self.arrival_rate, 1 / self.service.mean()
        if self.servers == math.inf:
            return MMInf(arrival_rate=lam, service_rate=mu)
        return ErlangLoss(arrival_rate=lam, service_rate=mu, servers=int(self.servers))

    @property
    def display_name(self) -> str:
        return self._twin.display_name.replace("M/M", "M/G")

    @property
    def display_measures(self) -> tuple[str, ...]:
        return self._twin.display_measures

    @property
    def _mechanics(self) -> QueueSpec:
        return self._twin._mechanics._replace(service=self.service)

    @property
    def number(self) -> CountDistribution:
        return self._twin.number

    @property
    def throughput(self) -> float:
        return self._twin.throughput

    @property
    def prob_blocked(self) -> float:
        return self._twin.prob_blocked

    prob_full = prob_blocked

    @property
    def wait(self) -> TimeDistribution:
        return self._twin.wait

    @property
    def response_time(self) -> TimeDistribution:
        return self.service

    def explain(self) -> Table:
        return self._twin.explain()
