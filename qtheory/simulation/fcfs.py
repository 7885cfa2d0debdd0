"""First-come, first-served stations. A customer's fate is known on arrival, so no event list is needed."""

import math
from collections import deque
from collections.abc import Iterator
from heapq import heapreplace

import numpy as np

from qtheory.checks import Floats
from qtheory.numerics import TIE
from qtheory.progress_bar import progress_bar
from qtheory.simulation.config import StationConfig
from qtheory.simulation.event_list import CHUNK
from qtheory.traces.records import Records


def run(arrivals: Floats, services: Floats, config: StationConfig) -> Records:
    """Serve these customers in order of arrival. One who is turned away has NaN for their times."""
    if config.servers >= len(arrivals):
        starts = arrivals.copy()
    elif config.servers == 1 and config.capacity is None:
        starts = _lindley(arrivals, services)
    else:
        starts = _start_times(arrivals, services, int(config.servers), config.capacity)
    return Records(arrivals, starts, starts + services, services)


def run_impatient(arrivals: Floats, services: Floats, servers: float, patience: Iterator[float]) -> Records:
    """The same with unlimited room, where each customer who must wait takes the next `patience`."""
    starts, departures = np.empty((2, len(arrivals)))
    free = [0.0] * int(min(servers, len(arrivals)))  # a heap of the times at which the servers come free
    with progress_bar(len(arrivals), "customers") as bar:
        for first in range(0, len(arrivals), CHUNK):
            part = slice(first, first + CHUNK)
            started, left = [], []
            for start, service in zip(arrivals[part].tolist(), services[part].tolist()):
                if free[0] > start * TIE:
                    deadline = start + next(patience)
                    if free[0] > deadline:
                        started.append(math.nan)
                        left.append(deadline)
                        continue
                    start = free[0]
                heapreplace(free, start + service)
                started.append(start)
                left.append(start + service)
            starts[part], departures[part] = started, left
            bar.update(len(started))
    return Records(arrivals, starts, departures, services)


def _lindley(arrivals: Floats, services: Floats) -> Floats:
    """Start times by Lindley's recursion, Wₙ = max(0, Wₙ₋₁ + Sₙ₋₁ − gapₙ).

    Unrolled, the wait is how far the running sum of S − gap stands above its lowest point so far,
    which NumPy can compute without a loop.
    """
    starts = np.empty_like(arrivals)
    free = 0.0
    for first in range(0, len(arrivals), CHUNK):
        part = slice(first, first + CHUNK)
        arrived, own_services = arrivals[part], services[part]
        steps = np.concatenate(([free], arrived[:-1] + own_services[:-1])) - arrived
        steps[np.abs(steps) < (TIE - 1) * arrived] = 0  # ties
        level = np.cumsum(steps)
        starts[part] = arrived + (level - np.minimum(np.minimum.accumulate(level), 0))
        free = starts[part][-1] + own_services[-1]
    return starts


def _start_times(arrivals: Floats, services: Floats, servers: int, capacity: int | None) -> Floats:
    """Each customer takes the server who is free first."""
    starts = np.empty_like(arrivals)
    free = [0.0] * servers  # a heap of the times at which the servers come free
    places = min(len(arrivals), math.inf if capacity is None else capacity - servers)
    recent = deque([0.0] * int(places), maxlen=int(places)) if places < len(arrivals) else None
    with progress_bar(len(arrivals), "customers") as bar:
        for first in range(0, len(arrivals), CHUNK):
            part = slice(first, first + CHUNK)
            arrived, own_services = arrivals[part].tolist(), services[part].tolist()
            if recent is None:
                starts[part] = _unlimited(arrived, own_services, free)
            else:
                starts[part] = _limited(arrived, own_services, free, recent)
            bar.update(len(arrived))
    return starts


def _unlimited(arrivals: list[float], services: list[float], free: list[float]) -> list[float]:
    starts, tie = [], TIE
    for start, service in zip(arrivals, services):
        if free[0] > start * tie:
            start = free[0]
        heapreplace(free, start + service)
        starts.append(start)
    return starts


def _limited(arrivals: list[float], services: list[float], free: list[float], recent: deque[float]) -> list[float]:
    """`recent` holds the last start times, one for each waiting place.

    If even the oldest of them is still to come, every place is taken.
    """
    starts, turned_away, tie = [], math.nan, TIE
    place_free = recent or free  # with no waiting places, the only place is at a server
    for start, service in zip(arrivals, services):
        if free[0] > start * tie:
            if place_free[0] > start * tie:
                starts.append(turned_away)
                continue
            start = free[0]
            recent.append(start)
        heapreplace(free, start + service)
        starts.append(start)
    return starts
