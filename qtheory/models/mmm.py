"""Poisson arrivals and exponential servers: M/M/1, M/M/m, M/M/∞ and the loss system."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from qtheory import checks, measures
from qtheory.distributions.counts import Tabulated
from qtheory.distributions.families import Exponential
from qtheory.models.birth_death_queue import BirthDeathModel
from qtheory.models.by_hand import BY_LITTLE, FROM_THE_WAIT, worked
from qtheory.models.model import QueueSpec
from qtheory.simulation.config import StationConfig
from qtheory.tables import Table


@dataclass(frozen=True, kw_only=True, repr=False)
class PoissonQueue(BirthDeathModel):
    """The births come at one rate, λₙ = λ."""

    arrival_rate: float
    service_rate: float

    def __post_init__(self) -> None:
        if isinstance(self.service_rate, list | tuple | np.ndarray) and np.size(self.service_rate) > 1:
            raise ValueError(f"service_rate is one rate, which every server has. {checks.UNEQUAL}")
        checks.set_fields(
            self,
            arrival_rate=checks.positive("arrival_rate", self.arrival_rate),
            service_rate=checks.positive("service_rate", self.service_rate),
        )

    @property
    def _rules(self) -> StationConfig:
        return StationConfig()

    @property
    def _mechanics(self) -> QueueSpec:
        return QueueSpec(Exponential(self.arrival_rate), Exponential(self.service_rate), self._rules)

    @property
    def display_name(self) -> str:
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

    def _given(self, **more: float) -> dict[str, float]:
        self._require_stability()
        return {"λ": self.arrival_rate, "μ": self.service_rate, **more}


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
        checks.set_fields(self, capacity=checks.check_capacity(self.capacity, 1))

    @property
    def _rules(self) -> StationConfig:
        return StationConfig(1, self.capacity)

    @cached_property
    def number(self) -> Tabulated:
        """Across each cut λpₙ = μpₙ₊₁, so each probability is ρ times the one before."""
        if self.capacity:
            return super().number
        rho = self.arrival_rate / self.service_rate
        return Tabulated(np.array([1, rho]), ratio=rho, gap=self._idle)

    @property
    def mean_in_system(self) -> float:
        """L = Σ n pₙ, which with unlimited room is λ/(μ − λ)."""
        lam, mu = self.arrival_rate, self.service_rate
        self._require_stability()
        return self.number.mean() if self.capacity else lam / (mu - lam)

    @property
    def mean_response_time(self) -> float:
        """T = L/X by Little's law, which with unlimited room is 1/(μ − λ)."""
        lam, mu = self.arrival_rate, self.service_rate
        self._require_stability()
        return self.mean_in_system / self.throughput if self.capacity else 1 / (mu - lam)

    @property
    def mean_busy_period(self) -> float:
        """Idle periods last 1/λ, and the two alternate. With unlimited room this is 1/(μ − λ)."""
        return self.number.sf(0) / self.number.pmf(0) / self.arrival_rate

    def explain(self) -> Table:
        if not self.capacity:
            steps = [
                ("utilization", "ρ = λ / μ"),
                ("number.pmf(0)", "p₀ = 1 − ρ"),
                ("mean_in_system", "L = ρ / (1 − ρ)"),
                ("mean_response_time", "T = 1 / (μ − λ)"),
                ("mean_wait", "W = ρ / (μ − λ)"),
                ("mean_in_queue", "Lq = ρ^2 / (1 − ρ)"),
            ]
            return worked(self.display_name, self._given(), steps)
        is_even = self.arrival_rate == self.service_rate
        steps = [
            ("offered load", "a = λ / μ"),
            ("number.pmf(0)", "p₀ = 1 / (K + 1)" if is_even else "p₀ = (1 − a) / (1 − a^(K + 1))"),
            ("prob_blocked", "B = p₀ · a^K"),
            ("throughput", "X = λ · (1 − B)" if self.arrival_rate <= self.service_rate else "X = μ · (1 − p₀)"),
            ("utilization", "U = 1 − p₀"),
            ("mean_in_system", "L = K / 2" if is_even else "L = a / (1 − a) − (K + 1) · a^(K + 1) / (1 − a^(K + 1))"),
        ]
        return worked(self.display_name, self._given(K=self.capacity), [*steps, *BY_LITTLE])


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
        checks.set_fields(self, servers=servers, capacity=checks.check_capacity(self.capacity, servers))

    @property
    def _rules(self) -> StationConfig:
        return StationConfig(self.servers, self.capacity)

    def explain(self) -> Table:
        steps = [
            ("offered load", "a = λ / μ"),
            ("traffic intensity", "ρ = a / m"),
            ("weight with a server free", "free = Σ a^n / n! for n = 0 … m − 1"),
            ("weight of state m", "wₘ = a^m / m!"),
            ("weight with all busy", "busy = " + ("Σ wₘ · ρ^j for j = 0 … K − m" if self.capacity else "wₘ / (1 − ρ)")),
            ("number.pmf(0)", "p₀ = 1 / (free + busy)"),
        ]
        if not self.capacity:
            steps += [("prob_wait", "C = p₀ · busy"), ("mean_wait", "W = C / (m · μ − λ)"), *FROM_THE_WAIT]
            return worked(self.display_name, self._given(m=self.servers), steps)
        steps += [
            ("prob_blocked", "B = p₀ · wₘ · ρ^(K − m)"),
            ("throughput", "X = λ · (1 − B)"),
            ("mean_in_queue", "Lq = Σ j · p₀ · wₘ · ρ^j for j = 0 … K − m"),
            ("mean_wait", "W = Lq / X"),
            ("mean_response_time", "T = W + 1 / μ"),
            ("mean_in_system", "L = X · T"),
        ]
        return worked(self.display_name, self._given(m=self.servers, K=self.capacity), steps)


@dataclass(frozen=True, kw_only=True, repr=False)
class MMInf(PoissonQueue):
    """A server for everyone. The number present is Poisson, with mean a = λ/μ.

    >>> round(MMInf(arrival_rate=6, service_rate=2).mean_busy_servers, 9)
    3.0
    """

    display_name = "M/M/∞"
    display_measures = (*measures.USUAL[1:], "mean_busy_servers")

    @property
    def _rules(self) -> StationConfig:
        return StationConfig(math.inf)

    def explain(self) -> Table:
        steps = [
            ("mean_in_system", "L = λ / μ"),
            ("number.pmf(0)", "p₀ = exp(−L)"),
            ("mean_response_time", "T = 1 / μ"),
        ]
        return worked(self.display_name, self._given(), steps)


@dataclass(frozen=True, kw_only=True, repr=False)
class ErlangLoss(PoissonQueue):
    """m servers and no waiting room. The number busy is Poisson cut off at m, and Erlang's B = pₘ are lost.

    >>> round(ErlangLoss(arrival_rate=8, service_rate=1, servers=10).prob_blocked, 4)
    0.1217
    """

    servers: int

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.set_fields(self, servers=checks.whole("servers", self.servers))

    @property
    def _rules(self) -> StationConfig:
        return StationConfig(self.servers, self.servers)

    def explain(self) -> Table:
        steps = [
            ("offered load", "a = λ / μ"),
            ("normalizing constant", "G = Σ a^n / n! for n = 0 … m"),
            ("prob_blocked", "B = (a^m / m!) / G"),
            ("throughput", "X = λ · (1 − B)"),
            ("mean_in_system", "L = a · (1 − B)"),
            ("utilization", "U = L / m"),
        ]
        return worked(self.display_name, self._given(m=self.servers), steps)
