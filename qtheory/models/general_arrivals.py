"""Arrivals that are not Poisson: G/M/1 exactly, and an approximation for G/G/m."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from qtheory import checks
from qtheory.distributions.base import TimeDistribution
from qtheory.distributions.core import DistributionLike, as_distribution
from qtheory.distributions.counts import Tabulated
from qtheory.distributions.families import Exponential
from qtheory.distributions.times import response_behind, wait_behind
from qtheory.models.mmm import MMm
from qtheory.models.model import Model, QueueSpec
from qtheory.simulation.config import StationConfig


@dataclass(frozen=True, repr=False)
class GM1(Model):
    """One exponential server, whose interarrival times τ are independent, with any distribution.

    An arrival finds n present with probability (1 − σ)σⁿ, where σ < 1 solves σ = E[e^(−μ(1 − σ)τ)].
    So T = 1/(μ(1 − σ)). Over time, p₀ = 1 − ρ and pₙ = ρ(1 − σ)σⁿ⁻¹.

    >>> from qtheory import Deterministic
    >>> round(GM1(gaps=Deterministic(4), service_rate=0.5).prob_wait, 6)
    0.203188
    """

    gaps: DistributionLike
    service_rate: float

    display_name = "G/M/1"

    def __post_init__(self) -> None:
        gaps, rate = as_distribution("gaps", self.gaps), checks.positive("service_rate", self.service_rate)
        checks.set_fields(self, gaps=gaps, service_rate=rate)

    @property
    def _mechanics(self) -> QueueSpec:
        return QueueSpec(self.gaps, Exponential(self.service_rate), StationConfig())

    @property
    def _load(self) -> Fraction:
        return 1 / (Fraction(self.gaps.mean()) * Fraction(self.service_rate))

    @property
    def _remedy(self) -> str:
        return f"It needs service_rate above {1 / self.gaps.mean():g}, or longer gaps."

    @cached_property
    def number_seen(self) -> Tabulated:
        """Geometric, with the ratio σ."""
        from scipy.optimize import brentq

        mu, law, spare = self.service_rate, self.gaps, self._idle / float(self._load)
        x, weights = law.tail.nodes()
        weights = mu * weights * law.sf(x)
        further = mu * law.mean() - weights.sum()  # beyond the last point; it counts only for a very heavy tail
        further *= further > 1e-11 * mu * law.mean()

        # With the root σ = 1 divided out, the equation is μ ∫ (1 − e^(−μ(1 − σ)x)) P(τ > x) dx = 1/ρ − 1.
        def miss(log_gap: float) -> float:
            scaled = -mu * math.exp(log_gap) * x
            return further - spare - weights @ np.expm1(scaled) if spare < 1 else 1 - weights @ np.exp(scaled)

        gap = math.exp(brentq(miss, -700, 1, xtol=1e-15, rtol=1e-15))
        sigma = law.laplace_transform(mu * gap) if gap > 0.5 else 1 - gap  # a small σ would be lost in 1 − gap
        return Tabulated(np.array([1.0, sigma]), ratio=sigma, gap=min(gap, 1))

    @cached_property
    def number(self) -> Tabulated:
        """Each level is crossed as often down as up: μpₙ = λ · P(an arrival finds n − 1)."""
        seen = self.number_seen
        return Tabulated(np.array([self._idle, float(self._load) * seen.tail_gap]), seen.tail_ratio, seen.tail_gap)

    @property
    def throughput(self) -> float:
        """X = λ = 1/E[τ]."""
        return self._if_stable(1 / self.gaps.mean())

    @property
    def mean_in_queue(self) -> float:
        """L_q = ρσ/(1 − σ)."""
        return float(self._load) * self.number_seen.mean()

    @cached_property
    def wait(self) -> TimeDistribution:
        """With probability σ, exponential at the rate μ(1 − σ)."""
        return wait_behind(self.number_seen, 1, self.service_rate)

    @cached_property
    def response_time(self) -> TimeDistribution:
        """Exponential, at the rate μ(1 − σ)."""
        return response_behind(self.number_seen, 1, self.service_rate)


def approximate_wait(
    arrival_rate: float, service_rate: float, servers: int = 1, arrival_cv: float = 1, service_cv: float = 1
) -> float:
    """An APPROXIMATION to the mean wait in G/G/m, by Allen and Cunneen: M/M/m's wait, times (c_a² + c_s²)/2.

    For one server it is Kingman's. It is exact for M/M/m and M/G/1, and good near full load. At a light load it can be
    out by a large factor, so check it with `simulate`.

    >>> round(approximate_wait(2.4, 1, servers=3, service_cv=0.5), 6)
    0.674157
    """
    squares = checks.non_negative("arrival_cv", arrival_cv) ** 2 + checks.non_negative("service_cv", service_cv) ** 2
    return MMm(arrival_rate=arrival_rate, service_rate=service_rate, servers=servers).mean_wait * squares / 2
