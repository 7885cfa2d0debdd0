"""The one solver for queues whose number of customers goes up and down by one."""

import math
from abc import abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from qtheory import limits, measures
from qtheory.checks import Floats
from qtheory.distributions.base import TimeDistribution
from qtheory.distributions.counts import Tabulated
from qtheory.distributions.times import response_behind, wait_behind
from qtheory.models.model import MarkovModel
from qtheory.numerics import product_formula


class BirthDeathModel(MarkovModel):
    """Exponential servers, with arrivals at a rate that may depend on the number present."""

    service_rate: float

    @abstractmethod
    def _offered(self, n: Any) -> Any:
        """λₙ: the rate of arrivals, admitted or not, with n present. It takes arrays."""

    def _leaving(self, n: Any) -> Any:
        """μₙ: the rate of departures with n present."""
        return np.minimum(n, self._servers) * self.service_rate

    @cached_property
    def _servers(self) -> float:
        return self._mechanics.rules.servers

    @cached_property
    def _capacity(self) -> int | None:
        return self._mechanics.rules.capacity

    @property
    def max_customers(self) -> float:
        return self._capacity or math.inf

    @property
    def _load(self) -> Fraction:
        return Fraction(0)

    @property
    def _has_geometric_tail(self) -> bool:
        """Whether the rates stay the same for ever once all servers are busy."""
        return self._load > 0

    @property
    def display_measures(self) -> tuple[str, ...]:
        return measures.USUAL + (() if self._capacity is None else ("prob_blocked", "prob_full"))

    def _moves(self, state: int, top: int) -> Iterable[tuple[int, float]]:
        yield state + 1, float(self._offered(state)) if state < top else 0.0
        yield state - 1, float(self._leaving(state))

    def _ratios(self, size: int) -> Floats:
        n = np.arange(size)
        return self._offered(n) / self._leaving(n + 1)

    @cached_property
    def number(self) -> Tabulated:
        """pₙ = p₀ · (λ₀λ₁…λₙ₋₁)/(μ₁μ₂…μₙ), from the balance across each cut."""
        self._require_stability()
        last, most = self._servers if self._has_geometric_tail else self.max_customers, limits.BIRTH_DEATH_STATES
        advice = "Use fewer servers, places or sources, or a smaller load."
        if last < math.inf:
            limits.within(last, most, "states", advice)
        _, weights = product_formula(self._ratios, None if last == math.inf else int(last), most)
        if self._has_geometric_tail:
            return Tabulated(weights, ratio=float(self._load), gap=self._idle)
        if last == math.inf and weights[-1] > 1e-300:
            limits.within(2 * most, most, "states or more", advice)
        return Tabulated(weights, bounded=last < math.inf)

    @property
    def _servers_in_use(self) -> int:
        return int(min(self._servers, self.number.last))

    @property
    def throughput(self) -> float:
        """X = μ · E[min(N, m)]: each busy server completes work at rate μ."""
        return self.service_rate * self.number.mean_capped(self._servers_in_use)

    @property
    def mean_in_queue(self) -> float:
        """L_q = E[max(N − m, 0)]."""
        return self.number.mean_above(self._servers_in_use)

    @cached_property
    def _admitted_see(self) -> Tabulated:
        """The number that admitted customers find."""
        seen = self.number_seen
        assert isinstance(seen, Tabulated)
        return seen if self._capacity is None else Tabulated(seen.head[: self._capacity])

    @property
    def prob_wait(self) -> float:
        """The fraction of admitted customers who find every server busy."""
        return self._admitted_see.sf(self._servers - 1)

    @property
    def prob_blocked(self) -> float:
        """The fraction of arrivals who find the system full."""
        return self.number_seen.pmf(self._capacity or math.inf)

    @property
    def prob_full(self) -> float:
        """p_K: the fraction of the time for which the system is full."""
        return self.number.pmf(self._capacity or math.inf)

    @cached_property
    def wait(self) -> TimeDistribution:
        """The wait under FCFS: an Erlang time for each number found. With unlimited room they mix to an exponential."""
        return wait_behind(self._admitted_see, self._servers, self.service_rate)

    @cached_property
    def response_time(self) -> TimeDistribution:
        """The wait, plus an independent exponential service."""
        return response_behind(self._admitted_see, self._servers, self.service_rate)
