"""Jackson's open networks."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qtheory import checks
from qtheory.checks import Floats, Name, Seed
from qtheory.distributions.counts import Tabulated
from qtheory.errors import UnstableQueueError
from qtheory.models.mmm import MMInf, MMm
from qtheory.models.network import Network, Station
from qtheory.simulation import router
from qtheory.simulation.config import StoppingRule
from qtheory.traces.composite import NetworkTrace


@dataclass(frozen=True)
class OpenNetwork(Network):
    """`stations` is {name: Station}, `arrivals` {name: outside Poisson rate} and `routing` {(from, to): probability}.

    Whoever is not routed leaves. The flows solve the traffic equations, λⱼ = outsideⱼ + Σᵢ λᵢPᵢⱼ. By Jackson's
    theorem, the number at each station is then distributed as in an M/M/m queue with that flow, independently.
    The network's own times are from end to end, and `network[name]` has one station's, for one visit.

    >>> shop = OpenNetwork({"desk": Station(4), "till": Station(3)}, {"desk": 2}, {("desk", "till"): 0.5})
    >>> round(shop.mean_response_time, 9), round(shop["till"].mean_in_system, 9), shop.bottleneck
    (0.75, 0.5, 'desk')
    """

    stations: Mapping[Name, Station]
    arrivals: Mapping[Name, float]
    routing: Mapping[tuple[Name, Name], float]

    display_name = "open network"

    def __post_init__(self) -> None:
        self._check_stations()
        outside, routes = self._by_station("arrivals", self.arrivals), self._parse_routing(self.routing)
        routes[-1, :-1] = outside / outside.sum()
        self._settle_routes(routes, "never leaves, so they fill up for ever. Route less than everyone onward.")
        checks.set_fields(self, arrivals=dict(self.arrivals), routing=dict(self.routing))

    @property
    def _rate(self) -> float:
        return math.fsum(self.arrivals.values())

    @cached_property
    def _flows(self) -> Floats:
        """The rate of arrivals at each station. One that is overloaded passes on only what it can serve."""
        flows, most, inside = self._rate * self._visits, self._most, self.routing_matrix[:-1, :-1]
        full = np.zeros(len(flows), dtype=bool)
        # The flows can only fall from round to round, so after the first no new station becomes full.
        while ((now_full := (flows >= most) & (full | ~full.any())) != full).any():
            full, used = now_full, self._visits > 0
            sent = self._rate * self.routing_matrix[-1, :-1] + most[full] @ inside[full]
            flows = np.linalg.solve(np.eye(len(flows)) - (inside * (used & ~full)[:, None]).T, sent)
        return flows

    @property
    def _most(self) -> Floats:
        return self._servers / [station._law.mean() for station in self.stations.values()]

    @property
    def is_stable(self) -> bool:
        """Whether every station has a steady state."""
        return bool((self._flows < self._most * (1 - 1e-14)).all())

    def _flow(self, index: int) -> float:
        if (load := self._flows[index] / self._most[index]) >= 1 - 1e-14:
            raise UnstableQueueError(
                f"The station {list(self.stations)[index]!r} has no steady state: its load is {load:.4g} times what "
                f"it can handle, and must be below 1. It gets {self._flows[index]:.6g} visits a unit of time, and can "
                f"serve {self._most[index]:.6g}. You can still simulate the network."
            )
        return float(self._flows[index])

    def _numbers(self, index: int) -> tuple[Tabulated, Tabulated]:
        from scipy import sparse

        from qtheory.markov.hitting import can_reach

        station, flow = list(self.stations.values())[index], self._flow(index)
        upstream = can_reach(sparse.csr_array(self.routing_matrix[:-1, :-1]), np.arange(len(self.stations)) == index)
        self._require_product_form(upstream & (self._visits > 0))
        if not flow:
            return (Tabulated(np.ones(1)),) * 2
        rate = station.service_rate or 1 / station._law.mean()
        if station.servers == math.inf:
            return (MMInf(arrival_rate=flow, service_rate=rate).number,) * 2
        return (MMm(arrival_rate=flow, service_rate=rate, servers=int(station.servers)).number,) * 2

    @property
    def throughput(self) -> float:
        """The customers who leave for each unit of time: in the steady state, all who come."""
        return self._total("throughput") and self._rate

    def simulate(
        self,
        customers: int | None = None,
        duration: float | None = None,
        warmup: float | None = None,
        seed: Seed = None,
    ) -> NetworkTrace:
        """A run from empty, in which `run[name]` has one station. `customers` counts those who come from outside."""
        stop = StoppingRule.checked(customers, duration, warmup)
        return router.run_open(self._layout, self._rate, float(self._visits.sum()), stop, seed)
