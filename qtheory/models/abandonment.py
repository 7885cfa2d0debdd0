"""Callers who give up: Erlang A."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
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
from qtheory.simulation.config import StationConfig


@dataclass(frozen=True, kw_only=True, repr=False)
class ErlangA(PoissonQueue):
    """M/M/m in which each waiting caller gives up at rate θ = `abandon_rate`. It is stable at any load.

    The death rate is μₙ = min(n, m)μ + max(n − m, 0)θ. Waits and response times are over all callers,
    served or not, so the fraction who give up is θW.

    >>> line = ErlangA(arrival_rate=1, service_rate=1, servers=1, abandon_rate=1)
    >>> round(line.prob_abandon, 4)  # with θ = μ the number is Poisson, and this is 1/e
    0.3679
    """

    servers: int
    abandon_rate: float

    _load = Fraction(0)
    display_measures = (*measures.USUAL, "prob_abandon")

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.set_fields(self, servers=checks.whole("servers", self.servers))
        checks.set_fields(self, abandon_rate=checks.positive("abandon_rate", self.abandon_rate))

    @property
    def _rules(self) -> StationConfig:
        return StationConfig(self.servers, patience=Exponential(self.abandon_rate))

    @property
    def display_name(self) -> str:
        return f"M/M/{self.servers}+M"

    def _leaving(self, n: Any) -> Any:
        return super()._leaving(n) + np.maximum(n - self.servers, 0) * self.abandon_rate

    @property
    def _admission_rate(self) -> float:
        return self.arrival_rate

    @property
    def prob_abandon(self) -> float:
        """θL_q/λ: the rate of giving up over the rate of arriving."""
        return self.abandon_rate * self.mean_wait

    @cached_property
    def wait(self) -> ImpatientWait:
        """The time until service starts, or until the caller gives up."""
        return ImpatientWait(self.arrival_rate, self.service_rate, self.servers, self.abandon_rate, self.number, False)

    @cached_property
    def response_time(self) -> ImpatientWait:
        """That wait, plus the service of those who are served."""
        return ImpatientWait(self.arrival_rate, self.service_rate, self.servers, self.abandon_rate, self.number, True)

    def service_level(self, t: ArrayLike) -> FloatOrArray:
        """The share of all callers who are answered within `t`. A quick hang-up is a short wait, but no answer."""
        return evaluate(self.wait.started_by, checks.non_negatives("t", t), 0, 0)
