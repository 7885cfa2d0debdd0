"""Gordon and Newell's closed networks."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from qtheory import checks, limits
from qtheory.checks import Floats, Name, Seed
from qtheory.distributions.counts import Tabulated
from qtheory.distributions.families import Exponential
from qtheory.models.network import Network, Station
from qtheory.numerics import running_product
from qtheory.simulation import router
from qtheory.simulation.config import StoppingRule
from qtheory.traces.composite import NetworkTrace


class _Solution(NamedTuple):
    throughput: float
    log_constant: float
    own: list[Floats]  # for each station, the weight of having n there
    others: list[Floats]  # and of having n elsewhere


@dataclass(frozen=True)
class ClosedNetwork(Network):
    """A fixed `population` that goes round the `stations`, and thinks for a mean `think_time` before each cycle.

    Give `routing` as {(from, to): probability}, and a cycle is one visit to the first station; or give `visits` as
    {name: visits a cycle}. With the demand dᵢ = visits · mean service, a state has the probability

        p(n₁, n₂, …) = ∏ᵢ wᵢ(nᵢ) / G(N),   where wᵢ(n) = dᵢⁿ / ∏ₖ min(k, mᵢ) over k = 1 … n,

    and the throughput is G(N − 1)/G(N). Thinking counts in neither `mean_in_system` nor `mean_response_time`.

    >>> office = ClosedNetwork({"server": Station(2)}, population=20, visits={"server": 1}, think_time=10)
    >>> round(office.throughput, 3), round(office.mean_response_time, 3)
    (1.682, 1.889)
    """

    stations: Mapping[Name, Station]
    population: int
    routing: Mapping[tuple[Name, Name], float] | None = None
    visits: Mapping[Name, float] | None = None  # type: ignore[assignment]
    think_time: float = 0

    display_name = "closed network"
    is_stable = True

    def __post_init__(self) -> None:
        self._check_stations()
        population = checks.whole("population", self.population)
        limits.within(population, limits.POPULATION, "jobs", "Use a smaller population.")
        checks.set_fields(self, population=population, think_time=checks.non_negative("think_time", self.think_time))
        if self.routing is None and self.visits is None or self.routing is not None and type(self.visits) is dict:
            raise ValueError("A ClosedNetwork takes either routing={(from, to): probability} or visits={name: number}.")
        if self.routing is None:
            visits = self._by_station("visits", self.visits)
            checks.set_fields(
                self, routing_matrix=_tour(visits), _visits=visits, visits=dict(zip(self.stations, visits.tolist()))
            )
            return
        routes = self._parse_routing(self.routing)
        for name, lost in zip(self.stations, routes[:, -1]):
            if lost > 1e-9:
                raise ValueError(
                    f"Nobody leaves a closed network, but the routing out of {name!r} sums to {1 - lost:.12g}."
                )
        routes[:, -1], routes[:, 0], routes[-1, 0] = routes[:, 0], 0, 1  # a return to the first station ends a cycle
        self._settle_routes(routes, f"never returns to the first station, {next(iter(self.stations))!r}.")
        checks.set_fields(self, routing=dict(self.routing), visits=_Derived(zip(self.stations, self._visits.tolist())))

    @cached_property
    def _solution(self) -> _Solution:
        """Buzen's convolution, in which nothing is subtracted.

        Multiplying every demand by x changes no probability. The x at which the stations, each taken alone, would hold
        N in all makes the likely states those of greatest weight, so that what underflows does not matter.
        """
        from scipy.optimize import brentq

        self._require_product_form(self._visits)
        size, demands = self.population, np.append(self._demands, self.think_time)
        busy = np.minimum(np.arange(1, size + 1), np.append(self._servers, math.inf)[:, None])

        def alone(log_x: float) -> list[Floats]:
            each = [
                running_product(math.exp(log_x) * d / m) if d else np.eye(1, size + 1)[0] for d, m in zip(demands, busy)
            ]
            return [np.where(weights < 1e-150, 0, weights / weights.sum()) for weights in each]

        def excess(log_x: float) -> float:
            return float(np.sum(alone(log_x) @ np.arange(size + 1))) - (size - 0.5)

        least, most = math.log(0.1 / demands.sum()), math.log(10 * size / demands.max())
        own = alone(log_x := brentq(excess, least, most, xtol=0.01 / size))

        def together(one: Floats, other: Floats) -> Floats:
            sums = np.convolve(np.trim_zeros(one, "b"), np.trim_zeros(other, "b"))[: size + 1]
            return np.pad(np.where(sums < 1e-150, 0, sums), (0, size + 1 - len(sums)))

        before, after = (list(accumulate(each, together, initial=np.ones(1))) for each in (own, own[:0:-1]))
        whole = before[-1]
        scales = [logsumexp(np.append(0, np.cumsum(log_x + np.log(d / m)))) for d, m in zip(demands, busy) if d]
        log_constant = math.log(whole[size]) + math.fsum(scales) - size * log_x
        others = [together(one, other) for one, other in zip(before, after[::-1])]
        return _Solution(math.exp(log_x) * float(whole[size - 1] / whole[size]), log_constant, own, others)

    @property
    def throughput(self) -> float:
        """X = G(N − 1)/G(N): the cycles for each unit of time."""
        return self._solution.throughput

    @property
    def constant(self) -> float:
        """G(N), with thinking as a delay station. It may overflow or underflow; the measures do not."""
        with np.errstate(over="ignore"):
            return float(np.exp(self._solution.log_constant))

    def _flow(self, index: int) -> float:
        return self.throughput * float(self._visits[index])

    def _numbers(self, index: int) -> tuple[Tabulated, Tabulated]:
        """By the arrival theorem, a job that arrives sees the network of N − 1."""
        own, others = self._solution.own[index], self._solution.others[index]
        return Tabulated(own * others[::-1]), Tabulated(own[:-1] * others[-2::-1])

    def simulate(
        self,
        customers: int | None = None,
        duration: float | None = None,
        warmup: float | None = None,
        seed: Seed = None,
    ) -> NetworkTrace:
        """A run in which `run[name]` has one station. `customers` counts cycles, and thinking is exponential.

        With `visits`, jobs take the stations in order, and skip or repeat each at random.
        """
        stop, visits = StoppingRule.checked(customers, duration, warmup), float(self._visits.sum())
        most = self.population / max(
            self.think_time + self._demands.sum(), self.population * (self._demands / self._servers).max()
        )
        stop._replace(customers=stop.customers * visits).check_size(most * visits)
        think = Exponential(mean=self.think_time) if self.think_time else None
        return router.run_closed(self._layout, self.population, think, stop, seed)


class _Derived(dict[Hashable, float]):
    """Visits that follow from the routing, and were not given."""


def _tour(visits: Floats) -> Floats:
    """A routing with these visits: each station in turn is skipped, or else visited a geometric number of times."""
    stay, enter = 1 - 1 / np.maximum(visits, 1), np.append(np.minimum(visits, 1), 1)
    routes = np.diag(np.append(stay, 0))
    for i in range(-1, len(visits)):
        passed = np.cumprod(np.append(1 - routes[i, i], 1 - enter[i + 1 : -1]))
        routes[i, i + 1 :] += passed * enter[i + 1 :]
    return routes
