"""Simulate a network. A journey is one customer's way from entering to leaving, or one cycle of a closed network."""

import math
from array import array
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from qtheory import checks
from qtheory.checks import Floats, Seed
from qtheory.distributions.core import Distribution
from qtheory.distributions.families import Exponential
from qtheory.simulation.arrivals import arrival_times
from qtheory.simulation.config import RandomStreams, StationConfig, StoppingRule
from qtheory.simulation.event_list import Action, EventList, endless
from qtheory.simulation.observation import observe, window_of
from qtheory.simulation.single_station import Population, serve, station_for
from qtheory.traces.composite import NetworkTrace
from qtheory.traces.records import Records


class Layout(NamedTuple):
    """Row i of `routes` has the chances of where to go after station i. The last row and column are the outside."""

    names: tuple[Hashable, ...]
    rules: tuple[StationConfig, ...]
    services: tuple[Distribution, ...]
    routes: Floats
    source: Any  # the network itself, which the trace keeps so that it can be drawn

    def onward(self, origin: int, rng: np.random.Generator, size: int) -> np.ndarray:
        (places,) = np.nonzero(row := self.routes[origin])
        if len(places) == 1:
            return np.broadcast_to(places, size)
        return places[np.searchsorted(np.cumsum(row[places])[:-1], rng.random(size), "right")]


class Journeys(NamedTuple):
    entries: Floats
    exits: Floats
    visits: list[Records]  # for each station
    whose: list[np.ndarray]  # for each station, the journey that each visit belongs to


def run_open(layout: Layout, rate: float, visits: float, stop: StoppingRule, seed: Seed) -> NetworkTrace:
    chances = _chances(layout, seed)
    stop._replace(customers=stop.customers * visits).check_size(rate * visits)
    entries = arrival_times(Exponential(rate), stop, chances[-1].arrivals)
    feeders = {j: np.flatnonzero(column).tolist() for j, column in enumerate(layout.routes[:-1, :-1].T)}
    try:
        order = list(TopologicalSorter(feeders).static_order())
    except CycleError:
        router = Router(events := EventList(), layout, chances)
        events.run(entries, lambda now, _: router.enter(now))
        return _observed(router.journeys(), layout, stop)
    return _observed(_one_station_at_a_time(entries, order, layout, chances), layout, stop)


def run_closed(
    layout: Layout, population: int, think: Distribution | None, stop: StoppingRule, seed: Seed
) -> NetworkTrace:
    chances = _chances(layout, seed)
    router = Router(events := EventList(), layout, chances)
    think_time = endless(think.draw, chances[-1].arrivals) if think else float
    router.release = Population(events, population, population, think_time, router.enter, stop).release
    events.run(np.empty(0), router.release)
    return _observed(router.journeys(), layout, stop)


def _chances(layout: Layout, seed: Seed) -> list[RandomStreams]:
    """Streams for each station, and for the outside. No two stations share their random numbers."""
    rng = checks.random_generator(seed)
    return [RandomStreams.from_seed(rng) for _ in layout.routes]


class Router:
    """Sends each customer who leaves a station on to the next."""

    def __init__(self, events: EventList, layout: Layout, chances: list[RandomStreams]) -> None:
        self.stations = [station_for(events, rules, chance) for rules, chance in zip(layout.rules, chances)]
        self.entries, self.exits, self.whose = array("d"), array("d"), [array("q") for _ in self.stations]
        self.release: Action | None = None
        *senders, self.send_in = (
            self._sender(endless(partial(layout.onward, i), chance.routes), whose)
            for i, (chance, whose) in enumerate(zip(chances, [*self.whose, range(2**31 - 1)]))
        )
        for station, service, sender in zip(self.stations, layout.services, senders):
            station.connect(events, service, sender)

    def enter(self, now: float) -> None:
        self.entries.append(now)
        self.exits.append(math.nan)
        self.send_in(now, len(self.entries) - 1)

    def _sender(self, onward: Callable[[], int], journeys: Sequence[int]) -> Action:
        notes, doors = [whose.append for whose in self.whose], [station.enter for station in self.stations]
        outside = len(doors)

        def send(now: float, visit: int) -> None:
            if (to := onward()) < outside:
                notes[to](journeys[visit])
                doors[to](now)
            else:
                self.exits[journeys[visit]] = now
                if self.release:
                    self.release(now, visit)

        return send

    def journeys(self) -> Journeys:
        whose = [np.frombuffer(each, dtype=np.int64).astype(np.intp, copy=False) for each in self.whose]
        visits = [station.records() for station in self.stations]
        return Journeys(np.frombuffer(self.entries), np.frombuffer(self.exits), visits, whose)


def _one_station_at_a_time(entries: Floats, order: list[int], layout: Layout, chances: list[RandomStreams]) -> Journeys:
    """With no feedback, all of a station's arrivals are known once the stations before it have been run."""
    coming: list[list[tuple[Floats, np.ndarray]]] = [[] for _ in layout.routes]
    visits, whose = {}, {}

    def send(origin: int, times: Floats, journeys: np.ndarray) -> None:
        onward, places = layout.onward(origin, chances[origin].routes, len(times)), layout.routes[origin].nonzero()[0]
        for place in places:
            these = onward == place if len(places) > 1 else slice(None)
            coming[place].append((times[these], journeys[these]))

    def gathered(place: int) -> tuple[Floats, np.ndarray]:
        times, journeys = (np.concatenate(each) for each in zip((entries[:0], np.arange(0)), *coming[place]))
        coming[place].clear()
        in_turn = np.argsort(times, kind="stable") if (times[1:] < times[:-1]).any() else slice(None)
        return times[in_turn], journeys[in_turn]

    send(-1, entries, np.arange(len(entries)))
    for i in order:
        times, whose[i] = gathered(i)
        visits[i] = serve(times, layout.services[i].draw(chances[i].service, len(times)), layout.rules[i], chances[i])
        send(i, visits[i].departures, whose[i])
    exits = np.empty_like(entries)
    for times, journeys in coming[-1]:
        exits[journeys] = times
    return Journeys(entries, exits, [visits[i] for i in sorted(order)], [whose[i] for i in sorted(order)])


def _observed(journeys: Journeys, layout: Layout, stop: StoppingRule) -> NetworkTrace:
    entries, exits, visits, whose = journeys
    starts, works = exits.copy(), np.zeros(len(exits))
    for records, mine in zip(visits, whose):
        np.minimum.at(starts, mine, records.starts)
        np.add.at(works, mine, records.work)
    whole = Records(entries, starts, exits, works, np.arange(len(exits)))
    shared = StoppingRule(math.inf, window_of(whole, stop)[1], stop.warmup)
    trace = observe(whole, StationConfig(math.inf), shared, kind=NetworkTrace)
    trace._parts = {
        name: observe(records._replace(labels=mine), rules, shared)
        for name, records, mine, rules in zip(layout.names, visits, whose, layout.rules)
    }
    trace.servers, trace.network = None, layout.source
    return trace
