"""Poisson arrivals and exponential servers: M/M/1, M/M/m, M/M/∞ and the loss system."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from qtheory import checks, measures
from qtheory.distributions.laws import Exponential
from qtheory.models.birth_death_queue import BirthDeathModel
from qtheory.models.model import Mechanics
from qtheory.simulation.station import Station


@dataclass(frozen=True, kw_only=True, repr=False)
class PoissonQueue(BirthDeathModel):
    arrival_rate: float
    service_rate: float

    def __post_init__(self) -> None:
        checks.settle(
            self,
            arrival_rate=checks.positive("arrival_rate", self.arrival_rate),
            service_rate=checks.positive("service_rate", self.service_rate),
        )

    @property
    @abstractmethod
    def _station(self) -> Station: ...

    @property
    def _mechanics(self) -> Mechanics:
        return Mechanics(Exponential(self.arrival_rate), Exponential(self.service_rate), self._station)

    @property
    def _label(self) -> str:
        return f"M/M/{self._servers}" + (f"/{self._capacity}" if self._capacity else "")

    def _offered(self, n: Any) -> float:
        return self.arrival_rate

    @property
    def _load(self) -> Fraction:
        if self._capacity or self._servers == math.inf:
            return Fraction(0)
        return Fraction(self.arrival_rate) / (int(self._servers) * Fraction(self.service_rate))

    @property
    def _remedy(self) -> str:
        enough = math.floor(self.arrival_rate / self.service_rate * (1 + 1e-15)) + 1
        return (
            f"It needs arrival_rate below {self._servers * self.service_rate:g}, service_rate above "
            f"{self.arrival_rate / self._servers:g}, at least {enough} servers, or a finite capacity."
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class MM1(PoissonQueue):
    """One exponential server with Poisson arrivals. `capacity` counts the customer in service too.

    With unlimited room and ρ = λ/μ < 1:

        pₙ = (1 − ρ)ρⁿ     L = ρ/(1 − ρ)     T = 1/(μ − λ)     W = ρ/(μ − λ)

    With capacity K, at any load, pₙ = ρⁿ/(1 + ρ + … + ρᴷ).

    >>> desk = MM1(arrival_rate=1, service_rate=2)
    >>> desk.mean_in_system, desk.mean_wait, desk.number.pmf(2)
    (1.0, 0.5, 0.125)
    """

    capacity: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.settle(self, capacity=checks.room(self.capacity, 1))

    @property
    def _station(self) -> Station:
        return Station(1, self.capacity)


@dataclass(frozen=True, kw_only=True, repr=False)
class MMm(PoissonQueue):
    """m exponential servers who share one line. `capacity` counts those in service too.

    With a = λ/μ and ρ = a/m, pₙ = p₀aⁿ/n! up to n = m, and each later one is ρ times the one before.
    With unlimited room an arrival waits with Erlang's probability C, and W = C/(mμ − λ).

    >>> round(MMm(arrival_rate=9, service_rate=1, servers=10).mean_wait, 4)
    0.6687
    """

    servers: int
    capacity: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        servers = checks.whole("servers", self.servers)
        checks.settle(self, servers=servers, capacity=checks.room(self.capacity, servers))

    @property
    def _station(self) -> Station:
        return Station(self.servers, self.capacity)


@dataclass(frozen=True, kw_only=True, repr=False)
class MMInf(PoissonQueue):
    """A server for everyone. The number present is Poisson, with mean a = λ/μ.

    >>> round(MMInf(arrival_rate=6, service_rate=2).mean_busy_servers, 9)
    3.0
    """

    _label = "M/M/∞"
    _worth_showing = (*measures.USUAL[1:], "mean_busy_servers")

    @property
    def _station(self) -> Station:
        return Station(math.inf)


@dataclass(frozen=True, kw_only=True, repr=False)
class ErlangLoss(PoissonQueue):
    """m servers and no waiting room. The number busy is Poisson cut off at m, and Erlang's B = pₘ are lost.

    >>> round(ErlangLoss(arrival_rate=8, service_rate=1, servers=10).prob_blocked, 4)
    0.1217
    """

    servers: int

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.settle(self, servers=checks.whole("servers", self.servers))

    @property
    def _station(self) -> Station:
        return Station(self.servers, self.servers)
