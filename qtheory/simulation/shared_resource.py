"""Several classes of customer who share a resource."""

import math
from collections.abc import Callable, Sequence
from heapq import heappush

import numpy as np

from qtheory import checks
from qtheory.checks import Floats, Seed
from qtheory.distributions.core import Distribution
from qtheory.distributions.families import Exponential
from qtheory.errors import NotAvailableError
from qtheory.simulation.arrivals import arrival_times
from qtheory.simulation.config import RandomStreams, StationConfig, StoppingRule
from qtheory.simulation.event_list import EventList
from qtheory.simulation.observation import observe, window_of
from qtheory.simulation.stations import Station
from qtheory.traces.trace import Trace

State = tuple[int, ...]


class ClassTrace(Trace):
    """One class's share of a run."""

    @property
    def display_measures(self) -> tuple[str, ...]:
        return "throughput", "mean_in_system", "mean_response_time", "prob_blocked"

    def _cannot_happen(self, measure: str) -> bool:
        return measure not in ("prob_blocked", "prob_full") and super()._cannot_happen(measure)

    @property
    def prob_full(self) -> float:
        raise NotAvailableError("Whether a class is full depends on the other classes. See prob_blocked.")


class SharedResource(Station):
    """Each class has one FCFS server or infinitely many. An arrival is lost if the state would not be allowed."""

    def __init__(
        self, events: EventList, chance: RandomStreams, servers: Sequence[float], allowed: Callable[[State], bool]
    ):
        super().__init__(events, StationConfig(math.inf), chance)
        self.servers, self.allowed = servers, allowed
        self.state, self.free_at = [0] * len(servers), [0.0] * len(servers)

    def arrive(self, now: float, visit: int) -> None:
        state, kind = self.state, self.classes[visit]
        state[kind] += 1
        if self.allowed(tuple(state)):
            self.starts[visit] = start = max(now, self.free_at[kind]) if self.servers[kind] == 1 else now
            self.departures[visit] = self.free_at[kind] = end = start + self.works[visit]
            heappush(self.heap, (end, self.finishing, kind))
        else:
            state[kind] -= 1

    def finish(self, now: float, kind: int) -> None:
        self.state[kind] -= 1


def run(
    rates: Floats,
    services: Sequence[Distribution],
    servers: Sequence[float],
    allowed: Callable[[State], bool],
    stop: StoppingRule,
    seed: Seed,
) -> tuple[Trace, ...]:
    """One trace for each class."""
    rng = checks.random_generator(seed)
    arrivals = arrival_times(Exponential(rates.sum()), stop, rng)
    kinds = rng.choice(len(rates), len(arrivals), p=rates / rates.sum())
    needs = np.empty(len(arrivals))
    for kind, law in enumerate(services):
        needs[kinds == kind] = law.draw(rng, int(np.sum(kinds == kind)))

    station = SharedResource(events := EventList(), RandomStreams(rng, rng, rng, rng), servers, allowed)
    station.expect(needs, kinds)
    del needs
    events.run(arrivals, station.arrive)
    records = station.records(arrivals)
    shared = StoppingRule(math.inf, window_of(records, stop)[1], stop.warmup)
    return tuple(
        observe(records.of(kinds == k), StationConfig(m), shared, kind=ClassTrace) for k, m in enumerate(servers)
    )
