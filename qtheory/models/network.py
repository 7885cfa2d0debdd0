"""What open and closed networks share: stations, routing, and the measures of one station."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qtheory import checks, limits, measures
from qtheory.checks import Floats
from qtheory.distributions.base import TimeDistribution
from qtheory.distributions.core import Distribution, DistributionLike, as_distribution
from qtheory.distributions.counts import Tabulated
from qtheory.distributions.families import Erlang, Exponential
from qtheory.distributions.times import response_behind, wait_behind
from qtheory.errors import NotAvailableError
from qtheory.simulation.config import StationConfig, discipline_called
from qtheory.simulation.router import Layout


@dataclass(frozen=True, repr=False)
class Station:
    """One node of a network. Give the `service_rate` of an exponential server, or the `service` distribution.

    `servers=math.inf` is a delay, at which nobody waits.

    >>> Station(service_rate=4, servers=2)
    Station(service_rate=4, servers=2)
    """

    service_rate: float | None = None
    service: DistributionLike | None = None
    servers: float = 1
    discipline: str = "FCFS"

    def __post_init__(self) -> None:
        if (self.service_rate is None) == (self.service is None):
            raise ValueError("A Station takes either service_rate, as in service_rate=4, or a distribution as service.")
        checks.set_fields(
            self,
            service_rate=None if self.service_rate is None else checks.positive("service_rate", self.service_rate),
            service=None if self.service is None else as_distribution("service", self.service),
            servers=checks.server_count(self.servers),
            discipline=discipline_called(self.discipline, ("FCFS", "LCFS", "random", "PS", "SJF", "SRPT")),
        )

    __repr__ = measures.as_call

    @cached_property
    def _law(self) -> Distribution:
        return self.service or Exponential(self.service_rate)

    @property
    def _is_exponential(self) -> bool:
        return isinstance(self._law, Erlang) and self._law.stages == 1

    @property
    def _obstacle(self) -> str:
        """Why it breaks the product form, if it does."""
        if self.servers == math.inf or self.discipline == "PS":
            return ""
        if self.discipline in ("SJF", "SRPT"):
            return f"serves by {self.discipline}"
        return "" if self._is_exponential else f"is {self.discipline}, with service that is not exponential"


class Network(measures.InParts):
    stations: Mapping[Hashable, Station]
    routing_matrix: (
        Floats  # row i has the chances of where to go after station i; the last row and column are the outside
    )

    _part = "station"
    display_measures = measures.END_TO_END

    def _check_stations(self) -> None:
        stations = checks.table("stations", self.stations, "{'desk': Station(service_rate=4)}")
        limits.within(len(stations), limits.DENSE_STATES - 1, "stations", "Use fewer.")
        for name, station in stations.items():
            if not isinstance(station, Station):
                raise ValueError(f"In stations, {name!r} must be a Station(service_rate=…), but it is {station!r:.80}.")
        checks.set_fields(self, stations=stations)

    def _by_station(self, name: str, values: Any) -> Floats:
        given = checks.table(name, values, f"{{{next(iter(self.stations))!r}: 1}}")
        for key, value in given.items():
            checks.non_negative(f"In {name}, the number for {checks.one_of('station', key, self.stations)!r}", value)
        listed = np.array([given.get(key, 0) for key in self.stations], dtype=float)
        checks.positive(f"The total of {name}", listed.sum())
        return listed

    def _parse_routing(self, routing: Any) -> Floats:
        """With a last column for what is not routed, and a last row of zeros."""
        place = {name: i for i, name in enumerate(self.stations)}
        routes = np.zeros((len(place) + 1,) * 2)
        for pair, chance in (
            checks.table("routing", routing, "{('desk', 'till'): 0.5}").items() if routing != {} else ()
        ):
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise ValueError(f"routing is {{(from, to): probability}}, but one of its keys is {pair!r:.80}.")
            i, j = (place[checks.one_of("station", name, place)] for name in pair)
            routes[i, j] = checks.non_negative(f"The probability of the route {pair!r}", chance)
        for name, row in zip(place, routes):
            if (rest := math.fsum([1, *-row])) < -1e-9:
                raise ValueError(f"The routing out of {name!r} sums to {1 - rest:.12g}, and must be at most 1.")
            row[-1] = rest if rest > 1e-12 else 0
            row /= row.sum()
        return routes

    def _settle_routes(self, routes: Floats, trap: str) -> None:
        """Solve the traffic equations. With the outside as one more state, they are a chain's balance equations."""
        from qtheory.markov.discrete import DiscreteChain

        chain, outside = DiscreteChain(routes), len(routes) - 1
        for group in chain.closed_classes:
            if outside not in group and chain.hitting_probabilities(list(group))[outside]:
                names = ", ".join(repr(name) for i, name in enumerate(self.stations) if i in group)
                raise ValueError(f"Whoever reaches {names} {trap}")
        shares = chain.stationary(outside)
        checks.set_fields(self, routing_matrix=routes, _visits=shares[:-1] / shares[-1])

    _visits: Floats

    @property
    def visits(self) -> dict[Hashable, float]:
        """The mean visits to each station, for each customer of an open network or each cycle of a closed one."""
        return dict(zip(self.stations, self._visits.tolist()))

    @property
    def _demands(self) -> Floats:
        return self._visits * [station._law.mean() for station in self.stations.values()]

    @property
    def _servers(self) -> Floats:
        return np.array([station.servers for station in self.stations.values()], dtype=float)

    @property
    def bottleneck(self) -> Hashable:
        """The station with the most work for each server. Of equals, the first."""
        loads = self._demands / self._servers
        return list(self.stations)[int(np.argmax(loads >= loads.max() * (1 - 1e-12)))]

    @cached_property
    def _parts(self) -> dict[Hashable, Node]:
        return {name: Node(self, i, name) for i, name in enumerate(self.stations)}

    @abstractmethod
    def _flow(self, index: int) -> float:
        """The visits to a station for each unit of time."""

    @abstractmethod
    def _numbers(self, index: int) -> tuple[Tabulated, Tabulated]:
        """The number at a station over time, and as arrivals find it."""

    def _require_product_form(self, among: Any) -> None:
        for (name, station), matters in zip(self.stations.items(), among):
            if matters and station._obstacle:
                raise NotAvailableError(
                    f"There is no exact answer, because {name!r} {station._obstacle}, and that breaks the product "
                    "form. Estimate it with network.simulate(customers=100_000)."
                )

    @property
    def _layout(self) -> Layout:
        rules = tuple(StationConfig(each.servers, discipline=each.discipline) for each in self.stations.values())
        services = tuple(each._law for each in self.stations.values())
        return Layout(tuple(self.stations), rules, services, self.routing_matrix, self)


class Node(measures.Measured):
    """One station of a network. Its times are for one visit."""

    def __init__(self, network: Network, index: int, name: Hashable) -> None:
        self._network, self._index, self._name, self._station = network, index, name, network.stations[name]

    @property
    def display_name(self) -> str:
        return str(self._name)

    def __repr__(self) -> str:
        return f"{self._name!r}: {self._station!r}"

    @cached_property
    def _numbers(self) -> tuple[Tabulated, Tabulated]:
        return self._network._numbers(self._index)

    @property
    def number(self) -> Tabulated:
        return self._numbers[0]

    @property
    def number_seen(self) -> Tabulated:
        return self._numbers[1]

    @property
    def throughput(self) -> float:
        return self._network._flow(self._index)

    @property
    def mean_busy_servers(self) -> float:
        return self.throughput * self._station._law.mean()

    @property
    def utilization(self) -> float:
        return min(1.0, self.mean_busy_servers / self._station.servers)

    @property
    def mean_in_system(self) -> float:
        return self.mean_in_queue + self.mean_busy_servers

    @property
    def mean_in_queue(self) -> float:
        if self._station.servers == math.inf:
            return 0 * self.throughput
        return self.number.mean_above(int(min(self._station.servers, self.number.last)))

    @property
    def mean_wait(self) -> float:
        return self.mean_in_queue / (self.throughput or 1)

    @property
    def mean_response_time(self) -> float:
        return self.mean_wait + self._station._law.mean()

    @property
    def prob_wait(self) -> float:
        self._require_discipline("prob_wait", "FCFS", "LCFS", "random")
        return self.number_seen.sf(self._station.servers - 1)

    @property
    def wait(self) -> TimeDistribution:
        self._require_discipline("wait", "FCFS")
        return wait_behind(self.number_seen, self._station.servers, 1 / self._station._law.mean())

    @property
    def response_time(self) -> TimeDistribution:
        self._require_discipline("response_time", "FCFS")
        servers, law = self._station.servers, self._station._law
        return law if servers == math.inf else response_behind(self.number_seen, servers, 1 / law.mean())

    def _require_discipline(self, what: str, *allowed: str) -> None:
        if self._station.discipline not in allowed and self._station.servers < math.inf:
            raise NotAvailableError(
                f"qtheory has no exact form for {what} under {self._station.discipline}. "
                f"Estimate it with network.simulate(customers=100_000)[{self._name!r}].{what}."
            )
