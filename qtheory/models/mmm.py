"""Poisson arrivals and exponential servers: M/M/1, M/M/m, M/M/∞ and the loss system."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from qtheory import checks, measures
from qtheory.distributions.counts import Tabulated
from qtheory.distributions.families import Exponential
from qtheory.models.birth_death_queue import BirthDeathModel
from qtheory.models.by_hand import Step, state_weights, steps_from_the_number, worked
from qtheory.models.erlang import erlang_b
from qtheory.models.model import QueueSpec
from qtheory.simulation.config import StationConfig
from qtheory.tables import Table


@dataclass(frozen=True, kw_only=True, repr=False)
class PoissonQueue(BirthDeathModel):
    """Exponential servers whose customers come at one rate, however many are present."""

    arrival_rate: float
    service_rate: float

    def __post_init__(self) -> None:
        rate: Any = self.service_rate
        if isinstance(rate, list | tuple | np.ndarray) and np.size(rate) > 1:
            raise ValueError(f"service_rate is one rate, which every server has. {checks.UNEQUAL}")
        checks.set_fields(
            self,
            arrival_rate=checks.positive("arrival_rate", self.arrival_rate),
            service_rate=checks.positive("service_rate", self.service_rate),
        )

    def birth_rate(self, n: Any) -> float:
        """λₙ = λ."""
        return self.arrival_rate

    @property
    def offered_load(self) -> float:
        """a = λ/μ, in erlangs: the servers that would be busy if there were one for everyone."""
        return self.arrival_rate / self.service_rate

    @cached_property
    def exact_intensity(self) -> Fraction:
        """ρ = λ/(mμ)."""
        if self.servers == math.inf:
            return Fraction(0)
        return Fraction(self.arrival_rate) / (int(self.servers) * Fraction(self.service_rate))

    @property
    def stability_hint(self) -> str:
        enough = math.floor(self.offered_load * (1 + 1e-15)) + 1
        return (
            f"It needs arrival_rate below {self.servers * self.service_rate:g}, "
            f"service_rate above {self.arrival_rate / self.servers:g}, "
            f"at least {enough} servers, or a finite capacity."
        )

    @property
    def display_name(self) -> str:
        return f"M/M/{self.servers}/{self.capacity}" if self.capacity else f"M/M/{self.servers}"

    @property
    def spec(self) -> QueueSpec:
        config = StationConfig(self.servers, self.capacity)
        return QueueSpec(Exponential(self.arrival_rate), Exponential(self.service_rate), config)

    def _worked(self, steps: list[Step], **sizes: float) -> Table:
        given = {"λ": self.arrival_rate, "μ": self.service_rate, **sizes}
        return worked(self.display_name, given, steps)


@dataclass(frozen=True, kw_only=True, repr=False)
class MM1(PoissonQueue):
    """One exponential server with Poisson arrivals. See lesson 04, and 05 for a capacity.

    Parameters
    ----------
    arrival_rate : λ, the customers who arrive per unit of time.
    service_rate : μ, the customers that a busy server finishes per unit of time.
    capacity : K, the most who can be present, the one in service included. `None` is no limit.

    With no limit, and ρ = λ/μ < 1:

        pₙ = (1 − ρ)ρⁿ     L = ρ/(1 − ρ)     T = 1/(μ − λ)     W = ρ/(μ − λ)

    With a capacity, at any load, pₙ = ρⁿ/(1 + ρ + … + ρᴷ), and the means are sums over those.

    >>> desk = MM1(arrival_rate=4, service_rate=5)
    >>> desk.mean_wait, desk.throughput, desk.mean_in_system
    (0.8, 4.0, 4.0)
    """

    capacity: int | None = None

    servers = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.set_fields(self, capacity=checks.check_capacity(self.capacity, 1))

    def _symbols(self) -> tuple[float, float, float]:
        """λ, μ and ρ, for formulas that need a steady state."""
        self.require_stability()
        return self.arrival_rate, self.service_rate, self.arrival_rate / self.service_rate

    @cached_property
    def number(self) -> Tabulated:
        """pₙ = (1 − ρ)ρⁿ: across each cut λpₙ = μpₙ₊₁, so each is ρ times the one before."""
        lam, mu, rho = self._symbols()
        if self.capacity:
            return super().number
        return Tabulated(np.array([1, rho]), ratio=rho, gap=self.spare_capacity)

    @property
    def throughput(self) -> float:
        """The customers served per unit of time, X = λ: everyone who comes."""
        lam, mu, rho = self._symbols()
        return super().throughput if self.capacity else lam

    @property
    def utilization(self) -> float:
        """The fraction of the time for which the server is busy, ρ = λ/μ."""
        lam, mu, rho = self._symbols()
        return super().utilization if self.capacity else rho

    @property
    def prob_wait(self) -> float:
        """The fraction who find the server busy, ρ: Poisson arrivals see time averages."""
        lam, mu, rho = self._symbols()
        return super().prob_wait if self.capacity else rho

    @property
    def mean_in_system(self) -> float:
        """The mean number present, L = ρ/(1 − ρ) = λ/(μ − λ)."""
        lam, mu, rho = self._symbols()
        return super().mean_in_system if self.capacity else lam / (mu - lam)

    @property
    def mean_response_time(self) -> float:
        """The mean time in the system, T = L/λ = 1/(μ − λ)."""
        lam, mu, rho = self._symbols()
        return super().mean_response_time if self.capacity else 1 / (mu - lam)

    @property
    def mean_wait(self) -> float:
        """The mean time in the queue, W = T − 1/μ = ρ/(μ − λ)."""
        lam, mu, rho = self._symbols()
        return super().mean_wait if self.capacity else rho / (mu - lam)

    @property
    def mean_in_queue(self) -> float:
        """The mean number waiting, L_q = λW = ρ²/(1 − ρ)."""
        lam, mu, rho = self._symbols()
        return super().mean_in_queue if self.capacity else lam * rho / (mu - lam)

    @property
    def mean_busy_period(self) -> float:
        """The mean time from an arrival at an idle server until it is idle again, 1/(μ − λ)."""
        lam, mu, rho = self._symbols()
        if self.capacity:  # busy periods alternate with idle ones, which last 1/λ
            idle = self.number.pmf(0)
            return self.utilization / idle / lam if idle else math.inf
        return 1 / (mu - lam)

    def explain(self) -> Table:
        """The calculation by hand: each textbook formula, with this model's numbers put in."""
        if self.capacity:
            return self._worked(self._steps_with_capacity(), K=self.capacity)
        steps: list[Step] = [
            ("utilization", "ρ = λ / μ", self.utilization),
            ("number.pmf(0)", "p₀ = 1 − ρ", self.spare_capacity),
            ("mean_in_system", "L = ρ / (1 − ρ)", self.mean_in_system),
            ("mean_response_time", "T = 1 / (μ − λ)", self.mean_response_time),
            ("mean_wait", "W = ρ / (μ − λ)", self.mean_wait),
            ("mean_in_queue", "Lq = ρ^2 / (1 − ρ)", self.mean_in_queue),
        ]
        return self._worked(steps)

    def _steps_with_capacity(self) -> list[Step]:
        if self.arrival_rate == self.service_rate:
            empty, number = "p₀ = 1 / (K + 1)", "L = K / 2"
        else:
            empty = "p₀ = (1 − a) / (1 − a^(K + 1))"
            number = "L = a / (1 − a) − (K + 1) · a^(K + 1) / (1 − a^(K + 1))"
        served = "X = λ · (1 − B)" if self.offered_load <= 1 else "X = μ · (1 − p₀)"
        return [
            ("offered load", "a = λ / μ", self.offered_load),
            ("number.pmf(0)", empty, self.number.pmf(0)),
            ("prob_blocked", "B = p₀ · a^K", self.prob_blocked),
            ("throughput", served, self.throughput),
            ("utilization", "U = 1 − p₀", self.utilization),
            ("mean_in_system", number, self.mean_in_system),
            *steps_from_the_number(self),
        ]


@dataclass(frozen=True, kw_only=True, repr=False)
class MMm(PoissonQueue):
    """Several exponential servers who share one line of Poisson arrivals. See lesson 06.

    Parameters
    ----------
    arrival_rate : λ, the customers who arrive per unit of time.
    service_rate : μ, the customers that one busy server finishes per unit of time.
    servers : m, the number of servers.
    capacity : K, the most who can be present, those in service included. `None` is no limit.

    With a = λ/μ and ρ = a/m, pₙ = p₀aⁿ/n! up to n = m, and each later one is ρ times the one
    before. With no limit, an arrival waits with Erlang's probability C, and W = C/(mμ − λ).
    With a capacity, the means are sums over the pₙ.

    >>> round(MMm(arrival_rate=9, service_rate=1, servers=10).mean_wait, 4)
    0.6687
    """

    servers: int
    capacity: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        servers = checks.whole("servers", self.servers)
        capacity = checks.check_capacity(self.capacity, servers)
        checks.set_fields(self, servers=servers, capacity=capacity)

    @property
    def throughput(self) -> float:
        """The customers served per unit of time, X = λ: everyone who comes."""
        self.require_stability()
        return super().throughput if self.capacity else self.arrival_rate

    @cached_property
    def prob_wait(self) -> float:
        """The fraction who find every server busy: Erlang's C = B/(1 − ρ + ρB)."""
        if self.capacity:
            return super().prob_wait
        blocked = erlang_b(self.offered_load, self.servers)
        return blocked / (self.spare_capacity + self.traffic_intensity * blocked)

    @property
    def mean_wait(self) -> float:
        """The mean time in the queue, W = C/(mμ − λ) = C/(mμ(1 − ρ))."""
        if self.capacity:
            return super().mean_wait
        return self.prob_wait / (self.servers * self.service_rate * self.spare_capacity)

    @property
    def mean_in_queue(self) -> float:
        """The mean number waiting, L_q = λW."""
        return super().mean_in_queue if self.capacity else self.arrival_rate * self.mean_wait

    @property
    def mean_in_system(self) -> float:
        """The mean number present, L = L_q + a."""
        return super().mean_in_system if self.capacity else self.mean_in_queue + self.offered_load

    def explain(self) -> Table:
        """The calculation by hand: each textbook formula, with this model's numbers put in."""
        self.require_stability()
        m = self.servers
        weights = state_weights(self, self.capacity or m)
        if self.capacity:
            formula, busy = "busy = Σ wₘ · ρ^j for j = 0 … K − m", sum(weights[m:])
        else:
            formula, busy = "busy = wₘ / (1 − ρ)", weights[m] / Decimal(self.spare_capacity)
        free = sum(weights[:m])
        steps: list[Step] = [
            ("offered load", "a = λ / μ", self.offered_load),
            ("traffic intensity", "ρ = a / m", self.traffic_intensity),
            ("weight with a server free", "free = Σ a^n / n! for n = 0 … m − 1", free),
            ("weight of state m", "wₘ = a^m / m!", weights[m]),
            ("weight with all busy", formula, busy),
            ("number.pmf(0)", "p₀ = 1 / (free + busy)", 1 / (free + busy)),
        ]
        if self.capacity:
            steps += [
                ("prob_blocked", "B = p₀ · wₘ · ρ^(K − m)", self.prob_blocked),
                ("throughput", "X = λ · (1 − B)", self.throughput),
                ("mean_in_queue", "Lq = Σ j · p₀ · wₘ · ρ^j for j = 0 … K − m", self.mean_in_queue),
                ("mean_wait", "W = Lq / X", self.mean_wait),
                ("mean_response_time", "T = W + 1 / μ", self.mean_response_time),
                ("mean_in_system", "L = X · T", self.mean_in_system),
            ]
            return self._worked(steps, m=m, K=self.capacity)
        steps += [
            ("prob_wait", "C = p₀ · busy", self.prob_wait),
            ("mean_wait", "W = C / (m · μ − λ)", self.mean_wait),
            ("mean_in_queue", "Lq = λ · W", self.mean_in_queue),
            ("mean_response_time", "T = W + 1 / μ", self.mean_response_time),
            ("mean_in_system", "L = λ · T", self.mean_in_system),
        ]
        return self._worked(steps, m=m)


@dataclass(frozen=True, kw_only=True, repr=False)
class MMInf(PoissonQueue):
    """Poisson arrivals, and a server for everyone, so that nobody waits. See lesson 06.

    Parameters
    ----------
    arrival_rate : λ, the customers who arrive per unit of time.
    service_rate : μ, which is 1 over the mean stay.

    The number present is Poisson, with the mean a = λ/μ.

    >>> MMInf(arrival_rate=6, service_rate=2).mean_busy_servers
    3.0
    """

    servers = math.inf
    capacity = None
    mean_wait = mean_in_queue = prob_wait = 0.0
    display_name = "M/M/∞"
    display_measures = (*measures.USUAL[1:], "mean_busy_servers")

    @property
    def throughput(self) -> float:
        """The customers served per unit of time, X = λ."""
        return self.arrival_rate

    @property
    def mean_in_system(self) -> float:
        """The mean number present, L = λ/μ."""
        return self.offered_load

    def explain(self) -> Table:
        """The calculation by hand: each textbook formula, with this model's numbers put in."""
        steps: list[Step] = [
            ("mean_in_system", "L = λ / μ", self.mean_in_system),
            ("number.pmf(0)", "p₀ = exp(−L)", Decimal(-self.mean_in_system).exp()),
            ("mean_response_time", "T = 1 / μ", self.mean_response_time),
        ]
        return self._worked(steps)


@dataclass(frozen=True, kw_only=True, repr=False)
class ErlangLoss(PoissonQueue):
    """M/M/m/m: there is no waiting room, so whoever finds every server busy is lost. See lesson 07.

    Parameters
    ----------
    arrival_rate : λ, the calls offered per unit of time.
    service_rate : μ, which is 1 over the mean length of a call.
    servers : m, the number of servers or circuits.

    The number busy is Poisson with a = λ/μ, cut off at m. The fraction lost is Erlang's B = pₘ.

    >>> round(ErlangLoss(arrival_rate=8, service_rate=1, servers=10).prob_blocked, 4)
    0.1217
    """

    servers: int

    mean_wait = mean_in_queue = prob_wait = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        servers = checks.whole("servers", self.servers)
        checks.set_fields(self, servers=servers, capacity=servers)

    @property
    def prob_blocked(self) -> float:
        """The fraction of calls that are lost: Erlang's B(a, m)."""
        return erlang_b(self.offered_load, self.servers)

    @property
    def prob_full(self) -> float:
        """The fraction of the time with every server busy. Poisson arrivals see it, so it is B."""
        return self.prob_blocked

    @property
    def throughput(self) -> float:
        """The calls carried per unit of time, X = λ(1 − B)."""
        a, m = self.offered_load, self.servers
        # By the recursion 1 − B = m/(m + aB(a, m − 1)), which keeps its digits when B is near 1.
        return self.arrival_rate * (m / (m + a * erlang_b(a, m - 1)))

    @property
    def mean_in_system(self) -> float:
        """The carried load, L = X/μ = a(1 − B)."""
        return self.throughput / self.service_rate

    def explain(self) -> Table:
        """The calculation by hand: each textbook formula, with this model's numbers put in."""
        total = sum(state_weights(self, self.servers))
        steps: list[Step] = [
            ("offered load", "a = λ / μ", self.offered_load),
            ("normalizing constant", "G = Σ a^n / n! for n = 0 … m", total),
            ("prob_blocked", "B = (a^m / m!) / G", self.prob_blocked),
            ("throughput", "X = λ · (1 − B)", self.throughput),
            ("mean_in_system", "L = a · (1 − B)", self.mean_in_system),
            ("utilization", "U = L / m", self.utilization),
        ]
        return self._worked(steps, m=self.servers)
