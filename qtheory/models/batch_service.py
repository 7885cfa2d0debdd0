"""A server that takes several customers at once."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from qtheory import checks, limits
from qtheory.distributions.base import CountDistribution, TimeDistribution
from qtheory.distributions.counts import Renewal, RenewalTerms
from qtheory.distributions.families import Exponential
from qtheory.distributions.times import ExponentialWait, WaitThenService
from qtheory.models.by_hand import FROM_THE_WAIT, worked
from qtheory.models.model import MarkovModel, QueueSpec
from qtheory.simulation.config import StationConfig
from qtheory.tables import Table

State = tuple[int, int]


@dataclass(frozen=True, kw_only=True, repr=False)
class BatchService(MarkovModel):
    """A free server takes up to b = `batch_size` waiting customers, and serves them together.

    It never waits to fill a batch, and nobody joins one under way. While it is busy the number
    waiting is geometric, with the ratio σ < 1 that solves σ + σ² + … + σᵇ = λ/μ.
    The chain's states are (number in service, number waiting).

    >>> round(BatchService(arrival_rate=2, service_rate=1, batch_size=3).mean_in_queue, 3)
    3.908
    """

    arrival_rate: float
    service_rate: float
    batch_size: int

    def __post_init__(self) -> None:
        checks.set_fields(
            self,
            arrival_rate=checks.positive("arrival_rate", self.arrival_rate),
            service_rate=checks.positive("service_rate", self.service_rate),
            batch_size=checks.whole("batch_size", self.batch_size),
        )
        limits.within(self.batch_size, limits.BATCH_SIZE, "customers in a batch", "Use a smaller batch_size.")

    @property
    def display_name(self) -> str:
        return f"M/M^{self.batch_size}/1"

    @property
    def _mechanics(self) -> QueueSpec:
        station = StationConfig(serves_together=self.batch_size)
        return QueueSpec(Exponential(self.arrival_rate), Exponential(self.service_rate), station)

    @property
    def _load(self) -> Fraction:
        return Fraction(self.arrival_rate) / (self.batch_size * Fraction(self.service_rate))

    @property
    def _remedy(self) -> str:
        return f"It needs arrival_rate below {self.batch_size * self.service_rate:g}, or faster or larger batches."

    @cached_property
    def _log_root(self) -> float:
        """log σ, from which both σ and 1 − σ follow to full precision."""
        from scipy.optimize import brentq

        powers, idle, load = np.arange(1, self.batch_size + 1), self._idle, float(self._load)

        def miss(x: float) -> float:
            return np.exp(powers * x).mean() - load if load < 0.5 else np.expm1(powers * x).mean() + idle

        return brentq(miss, math.log(load) - 1, 0, xtol=1e-300, rtol=1e-15, maxiter=500)

    @property
    def tail_gap(self) -> float:
        return -math.expm1(self._log_root)

    @property
    def _empty(self) -> float:
        """p₀, from λp₀ = μ(1 − p₀)(1 − σ): a service ends with nobody waiting."""
        return self.tail_gap / (self.tail_gap + self.arrival_rate / self.service_rate)

    @property
    def mean_busy_servers(self) -> float:
        """1 − p₀."""
        return self.arrival_rate / (self.arrival_rate + self.service_rate * self.tail_gap)

    @property
    def prob_wait(self) -> float:
        """The fraction who find the server busy."""
        return self.mean_busy_servers

    @property
    def throughput(self) -> float:
        """X = λ."""
        return self._if_stable(self.arrival_rate)

    @property
    def mean_in_queue(self) -> float:
        """L_q = (1 − p₀) σ/(1 − σ)."""
        return self.mean_busy_servers * math.exp(self._log_root) / self.tail_gap

    @cached_property
    def number(self) -> CountDistribution:
        """Those present when this service began (geometric, but at least 1) plus those who have come since."""
        busy, empty, gap, sigma = self.mean_busy_servers, self._empty, self.tail_gap, math.exp(self._log_root)
        a = self.arrival_rate / self.service_rate
        alpha, ends = a / (1 + a), 1 / (1 + a)

        def terms(size: int) -> RenewalTerms:
            # pₙ = αpₙ₋₁ + (1 − α)(1 − p₀)(1 − σ)σⁿ for n ≥ 1, with α = λ/(λ + μ).
            powers = ends * busy * np.exp(np.arange(size + 1) * self._log_root)
            kernel = np.zeros(size)
            kernel[0] = alpha
            return RenewalTerms(np.concatenate(([empty], gap * powers[1:-1])), powers[1:], kernel, np.zeros(size))

        began_with = gap + sigma / gap
        var_if_busy = sigma**2 * (1 + sigma * gap) / gap**2 + a * (1 + a)
        return Renewal(terms, self.mean_in_system, busy * (var_if_busy + empty * (began_with + a) ** 2))

    @cached_property
    def wait(self) -> ExponentialWait:
        """Someone who finds q waiting sits out 1 + ⌊q/b⌋ services, which mix to an exponential of rate μ(1 − σᵇ)."""
        rate = -self.service_rate * math.expm1(self.batch_size * self._log_root)
        return ExponentialWait(self.prob_wait, self._empty, rate)

    @cached_property
    def response_time(self) -> TimeDistribution:
        """The wait, plus the service of one's own batch."""
        return WaitThenService(self.wait, self.service_rate)

    def explain(self) -> Table:
        steps = [
            ("σ is the root for which this is λ/μ", "a = Σ σ^j for j = 1 … b"),
            ("utilization", "U = a / (a + 1 − σ)"),
            ("mean_in_queue", "Lq = U · σ / (1 − σ)"),
            ("mean_wait", "W = Lq / λ"),
            *FROM_THE_WAIT[1:],
        ]
        given = {"λ": self.arrival_rate, "μ": self.service_rate, "b": self.batch_size, "σ": math.exp(self._log_root)}
        return worked(self.display_name, given, steps)

    def state_with(self, customers: int) -> State:
        taken = min(customers, self.batch_size)
        return taken, customers - taken

    def customers_in(self, state: State) -> int:
        return sum(state)

    def _moves(self, state: State, top: int) -> Iterable[tuple[State, float]]:
        in_service, waiting = state
        if in_service + waiting < top:
            yield (in_service, waiting + 1) if in_service else (1, 0), self.arrival_rate
        if in_service:
            yield self.state_with(waiting), self.service_rate
