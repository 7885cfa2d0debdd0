"""Callers who give up: Erlang A."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qtheory import checks, measures
from qtheory.checks import FloatOrArray
from qtheory.distributions.base import evaluate
from qtheory.distributions.families import Exponential
from qtheory.distributions.impatient_waits import ImpatientWait
from qtheory.models.mmm import PoissonQueue
from qtheory.models.model import QueueSpec
from qtheory.simulation.config import StationConfig


@dataclass(frozen=True, kw_only=True, repr=False)
class ErlangA(PoissonQueue):
    """M/M/m in which callers give up if they wait too long, so it is stable at any load.

    Parameters
    ----------
    arrival_rate : λ, the callers who arrive per unit of time.
    service_rate : μ, the calls that one busy server finishes per unit of time.
    servers : m, the number of servers.
    abandon_rate : θ, which is 1 over the mean of a caller's exponential patience.

    It is a birth–death chain. Waits and response times are over all callers, served or not,
    so the fraction who give up is θW. See lesson 14.

    >>> line = ErlangA(arrival_rate=1, service_rate=1, servers=1, abandon_rate=1)
    >>> round(line.prob_abandon, 4)  # with θ = μ the number is Poisson, and this is 1/e
    0.3679
    """

    servers: int
    abandon_rate: float

    capacity = None
    has_geometric_tail = False
    display_measures = (*measures.USUAL, "prob_abandon")

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.set_fields(
            self,
            servers=checks.whole("servers", self.servers),
            abandon_rate=checks.positive("abandon_rate", self.abandon_rate),
        )

    def death_rate(self, n: Any) -> Any:
        """μₙ = min(n, m)μ + max(n − m, 0)θ: services that end, and callers who give up."""
        served, waiting = np.minimum(n, self.servers), np.maximum(n - self.servers, 0)
        return served * self.service_rate + waiting * self.abandon_rate

    @property
    def mean_wait(self) -> float:
        """The mean time in the queue, W = L_q/λ, over all callers."""
        return self.mean_in_queue / self.arrival_rate

    @property
    def mean_response_time(self) -> float:
        """The mean time in the system, T = L/λ, over all callers."""
        return self.mean_in_system / self.arrival_rate

    @property
    def prob_abandon(self) -> float:
        """The fraction who give up, θW: the rate of giving up, θL_q, over that of arriving."""
        return self.abandon_rate * self.mean_wait

    @cached_property
    def wait(self) -> ImpatientWait:
        """The time until service starts, or until the caller gives up."""
        return self._time(and_service=False)

    @cached_property
    def response_time(self) -> ImpatientWait:
        """That wait, plus the service of those who are served."""
        return self._time(and_service=True)

    def _time(self, and_service: bool) -> ImpatientWait:
        lam, mu, theta = self.arrival_rate, self.service_rate, self.abandon_rate
        return ImpatientWait(lam, mu, self.servers, theta, self.number, and_service)

    def service_level(self, t: ArrayLike) -> FloatOrArray:
        """The share of all callers who are answered within `t`. A quick hang-up is no answer."""
        return evaluate(self.wait.started_by, checks.non_negatives("t", t), 0, 0)

    @property
    def display_name(self) -> str:
        return f"M/M/{self.servers}+M"

    @property
    def spec(self) -> QueueSpec:
        config = StationConfig(self.servers, patience=Exponential(self.abandon_rate))
        return super().spec._replace(config=config)
