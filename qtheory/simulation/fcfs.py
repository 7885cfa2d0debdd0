"""First-come, first-served stations. A customer's fate is known on arrival, so they need no event list."""

import math
from collections import deque
from heapq import heapreplace

import numpy as np

from qtheory.checks import Floats
from qtheory.progress_bar import progress_bar
from qtheory.simulation.config import StationConfig
from qtheory.simulation.event_list import CHUNK
from qtheory.traces.records import TIE, Records


def run(arrivals: Floats, services: Floats, rules: StationConfig) -> Records:
    if rules.servers >= len(arrivals):
        starts = arrivals.copy()
    elif rules.servers == 1 and rules.capacity is None:
        starts = _lindley(arrivals, services)
    else:
        starts = _start_times(arrivals, services, int(rules.servers), rules.capacity)
    return Records(arrivals, starts, starts + services, services)


def _lindley(arrivals: Floats, services: Floats) -> Floats:
    """Start times by Lindley's recursion, Wₙ = max(0, Wₙ₋₁ + Sₙ₋₁ − gapₙ).

    Unrolled, the wait is how far the running sum of S − gap stands above its lowest point so far,
    which NumPy can compute without a loop.
    """
    starts = np.empty_like(arrivals)
    free = 0.0
    for first in range(0, len(arrivals), CHUNK):
        part = slice(first, first + CHUNK)
        arrived, needs = arrivals[part], services[part]
        steps = np.concatenate(([free], arrived[:-1] + needs[:-1])) - arrived
        steps[np.abs(steps) < (TIE - 1) * arrived] = 0
        level = np.cumsum(steps)
        starts[part] = arrived + (level - np.minimum(np.minimum.accumulate(level), 0))
        free = starts[part][-1] + needs[-1]
    return starts


def _start_times(arrivals: Floats, services: Floats, servers: int, capacity: int | None) -> Floats:
    starts = np.empty_like(arrivals)
    free = [0.0] * servers  # a heap of the times at which the servers come free
    places = min(len(arrivals), math.inf if capacity is None else capacity - servers)
    recent = deque([0.0] * int(places), maxlen=int(places)) if places < len(arrivals) else None
    with progress_bar(len(arrivals), "customers") as bar:
        for first in range(0, len(arrivals), CHUNK):
            part = slice(first, first + CHUNK)
            arrived, needs = arrivals[part].tolist(), services[part].tolist()
            starts[part] = (
                _unlimited(arrived, needs, free) if recent is None else _limited(arrived, needs, free, recent)
            )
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
    """`recent` holds the last start times, one for each waiting place: if even the oldest is to come, all are taken."""
    starts, turned_away, tie = [], math.nan, TIE
    gate = recent or free
    for start, service in zip(arrivals, services):
        if free[0] > start * tie:
            if gate[0] > start * tie:
                starts.append(turned_away)
                continue
            start = free[0]
            recent.append(start)
        heapreplace(free, start + service)
        starts.append(start)
    return starts
