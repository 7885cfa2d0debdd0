"""Callers who give up: Erlang A."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NoReturn

import numpy as np

from qtheory import checks, measures
from qtheory.distributions.laws import Exponential
from qtheory.models.mmm import PoissonQueue
from qtheory.models.model import Mechanics
from qtheory.simulation.station import Station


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
    _worth_showing = (*measures.USUAL, "prob_abandon")

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.settle(self, servers=checks.whole("servers", self.servers))
        checks.settle(self, abandon_rate=checks.positive("abandon_rate", self.abandon_rate))

    @property
    def _station(self) -> Station:
        return Station(self.servers)

    @property
    def _label(self) -> str:
        return f"M/M/{self.servers}+M"

    @property
    def _mechanics(self) -> Mechanics:
        return super()._mechanics._replace(patience=Exponential(self.abandon_rate))

    def _leaving(self, n: Any) -> Any:
        return super()._leaving(n) + np.maximum(n - self.servers, 0) * self.abandon_rate

    @property
    def _admission_rate(self) -> float:
        return self.arrival_rate

    @property
    def prob_abandon(self) -> float:
        """θL_q/λ: the rate of giving up over the rate of arriving."""
        return self.abandon_rate * self.mean_wait

    @property
    def wait(self) -> NoReturn:
        self._no_formula("wait")

    @property
    def response_time(self) -> NoReturn:
        self._no_formula("response_time")
