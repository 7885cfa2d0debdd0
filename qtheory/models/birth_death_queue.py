"""The general solver for queues whose number of customers goes up and down by one.

It serves wherever there is no short closed form: a finite capacity, a finite population, or
callers who give up. The tests also check the closed forms against it.
"""

import math
from abc import abstractmethod
from collections.abc import Iterable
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
    capacity: int | None

    @abstractmethod
    def birth_rate(self, n: Any) -> Any:
        """λₙ: the rate of arrivals, admitted or not, with n present. It takes arrays."""

    def death_rate(self, n: Any) -> Any:
        """μₙ: the rate of departures with n present. It takes arrays."""
        return np.minimum(n, self.servers) * self.service_rate

    def transitions(self, state: int, top: int) -> Iterable[tuple[int, float]]:
        if state < top:
            yield state + 1, float(self.birth_rate(state))
        if state > 0:
            yield state - 1, float(self.death_rate(state))

    @property
    def max_customers(self) -> float:
        return self.capacity or math.inf

    @property
    def has_geometric_tail(self) -> bool:
        """Whether the line has no limit, and the rates stay the same once all servers are busy."""
        return self.max_customers == math.inf and self.servers < math.inf

    @cached_property
    def is_stable(self) -> bool:
        """Whether the queue has a steady state. If the line has no limit, that needs ρ < 1."""
        return not self.has_geometric_tail or super().is_stable

    @property
    def display_measures(self) -> tuple[str, ...]:
        if self.capacity:
            return (*measures.USUAL, "prob_blocked", "prob_full")
        return measures.USUAL

    @cached_property
    def number(self) -> Tabulated:
        """pₙ = p₀ · (λ₀λ₁…λₙ₋₁)/(μ₁μ₂…μₙ), from the balance across each cut. See lesson 03."""
        self.require_stability()
        last = self.servers if self.has_geometric_tail else self.max_customers
        most = limits.BIRTH_DEATH_STATES
        advice = "Use fewer servers, places or sources, or a smaller load."
        if last == math.inf:  # follow the weights until they underflow
            _, weights = product_formula(self._ratios, None, most)
            if weights[-1] > 1e-300:
                limits.within(2 * most, most, "states or more", advice)
            return Tabulated(weights, bounded=False)
        limits.within(last, most, "states", advice)
        _, weights = product_formula(self._ratios, int(last), most)
        if self.has_geometric_tail:
            return Tabulated(weights, ratio=self.traffic_intensity, gap=self.spare_capacity)
        return Tabulated(weights)

    def _ratios(self, size: int) -> Floats:
        n = np.arange(size)
        return self.birth_rate(n) / self.death_rate(n + 1)

    @cached_property
    def arrival_distribution(self) -> Tabulated:
        """The number that *admitted* customers find. `number_seen` counts the blocked ones too."""
        seen = self.number_seen
        assert isinstance(seen, Tabulated)
        return Tabulated(seen.head[: self.capacity]) if self.capacity else seen

    @property
    def _servers_in_use(self) -> int:
        return int(min(self.servers, self.number.last))

    @property
    def mean_service_time(self) -> float:
        """E[S] = 1/μ."""
        return 1 / self.service_rate

    @property
    def throughput(self) -> float:
        """X = μ · E[min(N, m)]: each busy server completes work at the rate μ."""
        return self.service_rate * self.number.mean_capped(self._servers_in_use)

    @property
    def mean_busy_servers(self) -> float:
        """The time-average number of busy servers, X/μ."""
        return self.throughput / self.service_rate

    @property
    def mean_in_system(self) -> float:
        """The time-average number present, L = Σ n pₙ."""
        return self.number.mean()

    @property
    def mean_in_queue(self) -> float:
        """The time-average number waiting, L_q = E[max(N − m, 0)]."""
        return self.number.mean_above(self._servers_in_use)

    @property
    def mean_wait(self) -> float:
        """The mean time in the queue, W = L_q/X, by Little's law."""
        return self.mean_in_queue / self.throughput

    @property
    def prob_wait(self) -> float:
        """The fraction of admitted customers who find every server busy."""
        return self.arrival_distribution.sf(self.servers - 1)

    @property
    def prob_blocked(self) -> float:
        """The fraction of arrivals who find the system full."""
        return self.number_seen.pmf(self.capacity) if self.capacity else super().prob_blocked

    @property
    def prob_full(self) -> float:
        """p_K: the fraction of the time for which the system is full."""
        return self.number.pmf(self.capacity) if self.capacity else super().prob_full

    @cached_property
    def wait(self) -> TimeDistribution:
        """The wait under FCFS: an Erlang time for each number found. See lesson 10."""
        return wait_behind(self.arrival_distribution, self.servers, self.service_rate)

    @cached_property
    def response_time(self) -> TimeDistribution:
        """The wait, plus an independent exponential service."""
        return response_behind(self.arrival_distribution, self.servers, self.service_rate)
