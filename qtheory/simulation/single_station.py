"""Put customers through one station: the right kind of station, by the quickest route."""

from collections.abc import Callable
from heapq import heappush

import numpy as np

from qtheory.checks import Floats
from qtheory.distributions.core import Distribution
from qtheory.simulation import fcfs
from qtheory.simulation.arrivals import Sources
from qtheory.simulation.config import RandomStreams, StationConfig, StoppingRule
from qtheory.simulation.event_list import EventList, endless
from qtheory.simulation.preemption import Preempting, RoundRobin, Sharing
from qtheory.simulation.stations import BatchStation, FirstCome, RestingStation, Station
from qtheory.traces.records import TIE, Records

Draw = Callable[[], float]
Enter = Callable[[float], None]


def station_for(events: EventList, rules: StationConfig, chance: RandomStreams) -> Station:
    if rules == StationConfig(rules.servers):
        return FirstCome(events, rules, chance)
    if rules.timetable or rules.discipline in ("SRPT", "preemptive"):
        return Preempting(events, rules, chance)
    if rules.serves_together > 1 or rules.vacation or rules.setup:
        return (BatchStation if rules.serves_together > 1 else RestingStation)(events, rules, chance)
    return {"PS": Sharing, "round-robin": RoundRobin}.get(rules.discipline, Station)(events, rules, chance)


def serve(
    arrivals: Floats, works: Floats, rules: StationConfig, chance: RandomStreams, classes: Floats | None = None
) -> Records:
    """Customers whose arrival times and work are known beforehand."""
    if rules == StationConfig(rules.servers, rules.capacity):
        return fcfs.run(arrivals, works, rules)
    events = EventList()
    station = station_for(events, rules, chance)
    station.expect(works, classes)
    events.run(arrivals, station.arrive)
    return station.records(arrivals)


class Population:
    """Members who are idle for a while, `enter` a system, and are idle again once they are released from it.

    Each idle member has a clock of their own; or if there are fewer `clocks`, they take turns.
    """

    def __init__(
        self, events: EventList, size: int, clocks: int, idle_time: Draw, enter: Enter, stop: StoppingRule
    ) -> None:
        self.heap, self.waking = events.heap, events.kind(self.wake)
        self.idle, self.clocks, self.idle_time, self.enter = 0, clocks, idle_time, enter
        self.to_come, self.duration, self.warmup = stop
        for _ in range(size):
            self.release(0.0, 0)

    def release(self, now: float, _visit: int) -> None:
        self.idle += 1
        if self.idle <= self.clocks:
            due = now + self.idle_time()
            heappush(self.heap, (due * TIE, self.waking, due))  # just after any departure at that time

    def wake(self, _: float, now: float) -> None:
        if self.to_come and now <= self.duration:
            if now >= self.warmup:
                self.to_come -= 1
            self.idle -= 1
            if self.idle >= self.clocks:
                due = now + self.idle_time()
                heappush(self.heap, (due * TIE, self.waking, due))
            self.enter(now)


def serve_population(
    sources: Sources,
    service: Distribution,
    present: int,
    rules: StationConfig,
    stop: StoppingRule,
    chance: RandomStreams,
) -> Records:
    events = EventList()
    station = station_for(events, rules, chance)
    clocks, idle_time = 1 if sources.sequential else sources.population, endless(sources.idle.draw, chance.arrivals)
    population = Population(events, sources.population - present, clocks, idle_time, station.enter, stop)
    station.connect(events, service, population.release)
    events.run(np.zeros(present), lambda now, _: station.enter(now))
    station.leave = None
    return station.records()
