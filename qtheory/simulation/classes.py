"""Several classes of customer who share a resource."""

import math
from array import array
from collections.abc import Callable, Sequence
from heapq import heappop, heappush

import numpy as np

from qtheory import checks
from qtheory.checks import Floats, Seed
from qtheory.distributions.laws import Exponential, Law
from qtheory.errors import NotAvailableError
from qtheory.progress_bar import progress_bar
from qtheory.simulation.arrivals import arrival_times
from qtheory.simulation.event_list import stream_of
from qtheory.simulation.fcfs import CHUNK
from qtheory.simulation.runner import observe
from qtheory.simulation.station import Station, Stop
from qtheory.traces.records import Records
from qtheory.traces.trace import Trace

State = tuple[int, ...]


class ClassTrace(Trace):
    """One class's share of a run."""

    @property
    def _worth_showing(self) -> tuple[str, ...]:
        return "throughput", "mean_in_system", "mean_response_time", "prob_blocked"

    def _cannot_happen(self, measure: str) -> bool:
        return measure not in ("prob_blocked", "prob_full") and super()._cannot_happen(measure)

    @property
    def prob_full(self) -> float:
        raise NotAvailableError("Whether a class is full depends on the other classes. See prob_blocked.")


def run(
    rates: Floats,
    services: Sequence[Law],
    servers: Sequence[float],
    allowed: Callable[[State], bool],
    stop: Stop,
    seed: Seed,
) -> tuple[Trace, ...]:
    """One trace for each class. Each has one FCFS server or infinitely many; the state must stay allowed."""
    rng = checks.random_generator(seed)
    arrivals = arrival_times(Exponential(rates.sum()), stop, rng)
    kinds = rng.choice(len(rates), len(arrivals), p=rates / rates.sum())
    needs = np.empty(len(arrivals))
    for kind, law in enumerate(services):
        needs[kinds == kind] = law._draw(rng, int(np.sum(kinds == kind)))

    began = array("d")
    state, free = [0] * len(rates), [0.0] * len(rates)
    leaving = [(math.inf, 0)]
    with progress_bar(len(arrivals), "customers") as bar:
        for now, need, kind in zip(stream_of(arrivals), stream_of(needs), map(int, stream_of(kinds))):
            while leaving[0][0] <= now:
                state[heappop(leaving)[1]] -= 1
            state[kind] += 1
            if allowed(tuple(state)):
                start = max(now, free[kind]) if servers[kind] == 1 else now
                free[kind] = start + need
                heappush(leaving, (start + need, kind))
            else:
                state[kind] -= 1
                start = math.nan
            began.append(start)
            if len(began) % CHUNK == 0:
                bar.update(CHUNK)

    starts = np.frombuffer(began)
    end = observe(Records(arrivals, starts.copy(), starts + needs), Station(), stop).window[1]
    traces = []
    for kind, count in enumerate(servers):
        mine = kinds == kind
        records = Records(arrivals[mine], starts[mine], starts[mine] + needs[mine])
        traces.append(observe(records, Station(count), Stop(math.inf, end, stop.warmup), kind=ClassTrace))
    return tuple(traces)
