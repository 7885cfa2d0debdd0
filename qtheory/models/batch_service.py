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
from qtheory.models.by_hand import Step, worked
from qtheory.models.model import MarkovModel, QueueSpec
from qtheory.simulation.config import StationConfig
from qtheory.tables import Table

State = tuple[int, int]


@dataclass(frozen=True, kw_only=True, repr=False)
class BatchService(MarkovModel):
    """A free server takes several waiting customers, and serves them together. See lesson 11.

    Parameters
    ----------
    arrival_rate : λ, the customers who arrive per unit of time.
    service_rate : μ, the batches that a busy server finishes per unit of time.
    batch_size : b, the most that it takes at once.

    It never waits to fill a batch, and nobody joins one under way. While it is busy the number
    waiting is geometric, with the ratio σ < 1 that solves σ + σ² + … + σᵇ = λ/μ.
    The chain's states are (number in service, number waiting).

    >>> round(BatchService(arrival_rate=2, service_rate=1, batch_size=3).mean_in_queue, 3)
    3.908
    """

    arrival_rate: float
    service_rate: float
    batch_size: int

    servers = 1

    def __post_init__(self) -> None:
        checks.set_fields(
            self,
            arrival_rate=checks.positive("arrival_rate", self.arrival_rate),
            service_rate=checks.positive("service_rate", self.service_rate),
            batch_size=checks.whole("batch_size", self.batch_size),
        )
        advice = "Use a smaller batch_size."
        limits.within(self.batch_size, limits.BATCH_SIZE, "customers in a batch", advice)

    @property
    def throughput(self) -> float:
        """The customers served per unit of time, X = λ: everyone who comes."""
        self.require_stability()
        return self.arrival_rate

    @property
    def mean_busy_servers(self) -> float:
        """1 − p₀ = λ/(λ + μ(1 − σ)), from the balance λp₀ = μ(1 − p₀)(1 − σ)."""
        return self.arrival_rate / (self.arrival_rate + self.service_rate * self._one_less_sigma)

    @property
    def prob_wait(self) -> float:
        """The fraction who find the server busy, 1 − p₀."""
        return self.mean_busy_servers

    @property
    def mean_in_queue(self) -> float:
        """The mean number waiting, L_q = (1 − p₀) σ/(1 − σ)."""
        return self.mean_busy_servers * self._sigma / self._one_less_sigma

    @property
    def mean_wait(self) -> float:
        """The mean time in the queue, W = L_q/λ, by Little's law."""
        return self.mean_in_queue / self.arrival_rate

    @cached_property
    def _log_sigma(self) -> float:
        """log σ, from which both σ and 1 − σ follow to full precision."""
        from scipy.optimize import brentq

        powers = np.arange(1, self.batch_size + 1)
        rho, spare = self.traffic_intensity, self.spare_capacity

        def error(log_sigma: float) -> float:
            if rho < 0.5:
                return np.exp(powers * log_sigma).mean() - rho
            return np.expm1(powers * log_sigma).mean() + spare

        return brentq(error, math.log(rho) - 1, 0, xtol=1e-300, rtol=1e-15, maxiter=500)

    @property
    def _sigma(self) -> float:
        return math.exp(self._log_sigma)

    @property
    def _one_less_sigma(self) -> float:
        return -math.expm1(self._log_sigma)

    @property
    def _prob_empty(self) -> float:
        return self._one_less_sigma / (self._one_less_sigma + self.arrival_rate / self.service_rate)

    @cached_property
    def number(self) -> CountDistribution:
        """pₙ: those present when this service began, plus those who have come since."""
        busy, empty = self.mean_busy_servers, self._prob_empty
        sigma, gap = self._sigma, self._one_less_sigma
        a = self.arrival_rate / self.service_rate

        def terms(size: int) -> RenewalTerms:
            # pₙ = αpₙ₋₁ + (1 − α)(1 − p₀)(1 − σ)σⁿ for n ≥ 1, with α = λ/(λ + μ).
            powers = busy / (1 + a) * np.exp(np.arange(size + 1) * self._log_sigma)
            kernel = np.zeros(size)
            kernel[0] = a / (1 + a)
            sources = np.concatenate(([empty], gap * powers[1:-1]))
            return RenewalTerms(sources, powers[1:], kernel, np.zeros(size))

        mean_if_busy = gap + sigma / gap + a
        var_if_busy = sigma**2 * (1 + sigma * gap) / gap**2 + a * (1 + a)
        return Renewal(terms, self.mean_in_system, busy * (var_if_busy + empty * mean_if_busy**2))

    @cached_property
    def wait(self) -> ExponentialWait:
        """The wait: with probability 1 − p₀, exponential at the rate μ(1 − σᵇ).

        Someone who finds q waiting sits out 1 + ⌊q/b⌋ services, and those mix to an exponential.
        """
        rate = -self.service_rate * math.expm1(self.batch_size * self._log_sigma)
        return ExponentialWait(self.prob_wait, self._prob_empty, rate)

    @cached_property
    def response_time(self) -> TimeDistribution:
        """The wait, plus the service of one's own batch."""
        return WaitThenService(self.wait, self.service_rate)

    @property
    def mean_service_time(self) -> float:
        """E[S] = 1/μ, for a whole batch."""
        return 1 / self.service_rate

    @cached_property
    def exact_intensity(self) -> Fraction:
        """ρ = λ/(bμ)."""
        return Fraction(self.arrival_rate) / (self.batch_size * Fraction(self.service_rate))

    @property
    def stability_hint(self) -> str:
        most = self.batch_size * self.service_rate
        return f"It needs arrival_rate below {most:g}, or faster or larger batches."

    @property
    def display_name(self) -> str:
        return f"M/M^{self.batch_size}/1"

    @property
    def spec(self) -> QueueSpec:
        config = StationConfig(serves_together=self.batch_size)
        return QueueSpec(Exponential(self.arrival_rate), Exponential(self.service_rate), config)

    def state_with(self, customers: int) -> State:
        taken = min(customers, self.batch_size)
        return taken, customers - taken

    def customers_in(self, state: State) -> int:
        return sum(state)

    def transitions(self, state: State, top: int) -> Iterable[tuple[State, float]]:
        in_service, waiting = state
        if in_service + waiting < top:
            yield (in_service, waiting + 1) if in_service else (1, 0), self.arrival_rate
        if in_service:
            yield self.state_with(waiting), self.service_rate

    def explain(self) -> Table:
        """The calculation by hand: each textbook formula, with this model's numbers put in."""
        lam, mu = self.arrival_rate, self.service_rate
        steps: list[Step] = [
            ("σ is the root for which this is λ/μ", "a = Σ σ^j for j = 1 … b", lam / mu),
            ("utilization", "U = a / (a + 1 − σ)", self.utilization),
            ("mean_in_queue", "Lq = U · σ / (1 − σ)", self.mean_in_queue),
            ("mean_wait", "W = Lq / λ", self.mean_wait),
            ("mean_response_time", "T = W + 1 / μ", self.mean_response_time),
            ("mean_in_system", "L = λ · T", self.mean_in_system),
        ]
        given = {"λ": lam, "μ": mu, "b": self.batch_size, "σ": self._sigma}
        return worked(self.display_name, given, steps)
