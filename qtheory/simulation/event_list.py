"""The general simulator: an event list, for other orders of service, impatience, batch service and closed loops."""

import math
from array import array
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from heapq import heappop, heappush
from itertools import chain, count
from typing import NamedTuple

import numpy as np

from qtheory.checks import Floats
from qtheory.progress_bar import progress_bar
from qtheory.simulation.arrivals import Sources
from qtheory.simulation.fcfs import CHUNK
from qtheory.simulation.station import Station, Stop, check_customers
from qtheory.traces.records import TIE, Records

Stream = Iterator[float]


def stream_of(values: Floats) -> Stream:
    return chain.from_iterable(values[first : first + CHUNK].tolist() for first in range(0, len(values), CHUNK))


def endless(draw: Callable[[int], Floats]) -> Stream:
    return chain.from_iterable(draw(1024).tolist() for _ in count())


class Feed(NamedTuple):
    """Where arrivals come from. Each function returns the time of the next one, or infinity."""

    first: float
    advance: Callable[[], float]  # the next arrival has happened
    release: Callable[[float], float] | None  # a customer has left at this time; an open stream takes no notice
    expected: float | None


def schedule(times: Floats) -> Feed:
    """Arrivals whose times are known beforehand."""
    advance = partial(next, stream_of(times), math.inf)
    return Feed(advance(), advance, None, len(times))


def closed_loop(sources: Sources, present: int, stop: Stop, rng: np.random.Generator) -> Feed:
    """Arrivals from a finite population, each of whom returns some time after leaving."""
    idle_time = endless(lambda size: sources.idle._draw(rng, size)).__next__
    to_come, duration, warmup, never = stop.customers, stop.duration, stop.warmup, math.inf
    clocks, idle = 1 if sources.sequential else sources.population, sources.population - present
    due = [0.0] * present + sorted(idle_time() for _ in range(min(idle, clocks))) + [never]

    def advance() -> float:
        nonlocal present, idle, to_come
        now = heappop(due)
        if present:
            present -= 1
        else:
            idle -= 1
            if now >= warmup:
                to_come -= 1
            if idle >= clocks:
                heappush(due, now + idle_time())
        return due[0] if to_come and due[0] <= duration else never

    def release(now: float) -> float:
        nonlocal idle
        idle += 1
        if idle <= clocks:
            heappush(due, now + idle_time())
        return due[0] if to_come and due[0] <= duration else never

    return Feed(due[0] if due[0] <= duration else never, advance, release, None if to_come == never else to_come)


def _waiting_line(discipline: str, rng: np.random.Generator) -> tuple[deque[int] | list[int], Callable[[], int]]:
    """A line to append to, and the function that takes the next customer from it."""
    if discipline == "FCFS":
        queue: deque[int] = deque()
        return queue, queue.popleft
    line: list[int] = []
    uniforms = endless(rng.random)

    def take_any() -> int:
        pick = int(next(uniforms) * len(line))
        line[pick], line[-1] = line[-1], line[pick]
        return line.pop()

    return line, line.pop if discipline == "LCFS" else take_any


def run(feed: Feed, services: Stream, patiences: Stream | None, station: Station, rng: np.random.Generator) -> Records:
    """Follow every arrival until it has left."""
    arrivals, needs, starts, departures = (array("d") for _ in range(4))
    line, take = _waiting_line(station.discipline, rng)
    finishing: list[tuple[float, int]] = [(math.inf, 0)]  # heap of (time, customers in that service)
    deadlines: list[tuple[float, int]] = [(math.inf, 0)]  # heap of (time, customer who then gives up)
    free, present, capacity = station.servers, 0, station.capacity or math.inf
    together, not_yet, tie, isnan = station.serves_together, math.nan, TIE, math.isnan
    end = not_yet
    coming, advance, release, expected = feed
    with progress_bar(expected, "customers") as bar:
        while True:
            finish, deadline, soon = finishing[0][0], deadlines[0][0], coming * tie
            if finish <= soon and finish <= deadline:
                now, served = heappop(finishing)
                if not served:
                    break  # only the sentinels are left
                present -= served
                if release:
                    coming = release(now)  # only single services have a closed loop
                served = 0
                while line and served < together:
                    customer = take()
                    if isnan(departures[customer]):
                        if not served:
                            end = now + needs[customer]
                        starts[customer], departures[customer] = now, end
                        served += 1
                if served:
                    heappush(finishing, (end, served))
                else:
                    free += 1
            elif deadline <= soon:
                now, customer = heappop(deadlines)
                if isnan(departures[customer]):
                    departures[customer] = now  # they stay in `line`, and are skipped when their turn comes
                    present -= 1
                    if release:
                        coming = release(now)
            else:
                now, customer, need = coming, len(arrivals), next(services)
                start = end = not_yet
                coming = advance()
                if present >= capacity:
                    if release:
                        coming = release(now)
                elif free:
                    start, end = now, now + need
                    heappush(finishing, (end, 1))
                    present += 1
                    free -= 1
                else:
                    present += 1
                    line.append(customer)
                    if patiences:
                        heappush(deadlines, (now + next(patiences), customer))
                arrivals.append(now)
                needs.append(need)
                starts.append(start)
                departures.append(end)
                if customer and not customer % CHUNK:
                    bar.update(CHUNK)
                    check_customers(customer)
    return Records(np.frombuffer(arrivals), np.frombuffer(starts), np.frombuffer(departures))
