"""Stations that finish each service once they have started it.

A customer is a number: 0 for the first to arrive at the station, 1 for the next, and so on.
Someone who comes back has a new number.
"""

import sys
from array import array
from collections.abc import Callable
from heapq import heapreplace
from math import isnan, nan
from typing import Any, NamedTuple

import numpy as np

from qtheory import limits
from qtheory.checks import Floats
from qtheory.distributions.core import Distribution
from qtheory.numerics import TIE
from qtheory.simulation.config import StationConfig, check_customers
from qtheory.simulation.event_list import Action, EventList
from qtheory.simulation.lines import FCFSLine, LCFSLine, RandomLine, RankedLine
from qtheory.simulation.streams import BUFFER, RandomStreams, buffered_sampler
from qtheory.traces.records import Records

NOT_YET = nan


class Customers(NamedTuple):
    """Customers who are known before the run, with an entry for each, in order of arrival."""

    arrivals: Floats
    services: Floats
    patience: Floats | None = None  # unless it is endless, or drawn by the station
    classes: Floats | None = None  # 0 has the highest priority


class BasicStation:
    """Servers who share a waiting line. `arrive`, `start` and `depart` are those of lesson 16.

    Its customers are either known beforehand, and given to `expect`; or the station is part of a
    larger system, and `connect` says how they are served and where they go next.
    """

    def __init__(self, events: EventList, config: StationConfig, streams: RandomStreams) -> None:
        self.events, self.config, self.streams = events, config, streams
        self.departure = events.add_kind(self.depart)
        self.giving_up = events.add_kind(self.give_up)

        # The records, with an entry for each customer. A departure is noted only if it does not
        # follow from the start and the service.
        self.arrivals, self.services, self.starts, self.departures = (array("d") for _ in range(4))
        self.classes, self.patience = array("i"), array("d")

        self.uniforms = buffered_sampler(np.random.Generator.random, streams.choices)
        self.is_impatient = config.has_patience
        self.patience_draws = None
        if isinstance(config.patience, Distribution):
            self.patience_draws = buffered_sampler(config.patience.draw, streams.patience)
        # With fewer than this present, everyone is let in.
        self.sure_room = 0 if config.balking else config.capacity or sys.maxsize
        self.service: Distribution | None = None
        self.send_on: Action | None = None

        # The state
        self.present, self.idle_servers = 0, config.servers
        self.line = self.empty_line()

    # Setting up

    def empty_line(self) -> Any:
        """A line that keeps to the discipline."""
        match self.config.discipline:
            case "FCFS" | "round-robin":
                return FCFSLine()
            case "LCFS":
                return LCFSLine()
            case "random":
                return RandomLine(self.uniforms)
        return RankedLine(self.ranking())

    def ranking(self) -> Callable[[int], float]:
        """A function that gives a customer's rank under the discipline. The lowest is served first."""
        uniforms = self.uniforms
        match self.config.discipline:
            case "SJF" | "SRPT":
                return self.services.__getitem__
            case "priority" | "preemptive":
                return self.classes.__getitem__
            case "LCFS":
                return lambda customer: -customer
            case "random":
                return lambda _: next(uniforms)
        return lambda customer: customer

    def expect(self, customers: Customers) -> None:
        """Get ready for customers who are known beforehand."""
        self.add_services(customers.services)
        if customers.patience is not None:
            self.patience.frombytes(customers.patience.tobytes())
        if customers.classes is not None:
            self.classes.frombytes(customers.classes.astype(np.intc).tobytes())

    def connect(self, service: Distribution, send_on: Action) -> None:
        """Become part of a larger system. Customers `enter`, and are sent on when they leave."""
        self.service, self.send_on = service, send_on

    def add_services(self, services: Floats) -> None:
        """Make room in the records for more customers, who will need these services."""
        check_customers(len(self.services))
        self.services.frombytes(services.tobytes())
        blank = array("d", [NOT_YET]) * len(services)
        self.starts += blank
        self.departures += blank

    def draw_services(self) -> None:
        """Draw the services of the next customers who will `enter`."""
        assert self.service
        self.add_services(self.service.draw(self.streams.service, BUFFER))

    # Events

    def enter(self) -> None:
        """An arrival that was not known beforehand."""
        customer = len(self.arrivals)
        self.arrivals.append(self.events.now)
        if customer == len(self.services):
            self.draw_services()
        self.arrive(customer)

    def arrive(self, customer: int) -> None:
        """The customer is turned away, starts service, or joins the line."""
        if self.present >= self.sure_room and self.turns_away(customer):
            return
        self.present += 1
        if self.idle_servers:
            self.idle_servers -= 1
            self.start(customer)
        else:
            self.line.join(customer)
            if self.is_impatient:
                self.plan_giving_up(customer)

    def start(self, customer: int) -> None:
        """A server takes the customer, whose departure can now be planned."""
        self.starts[customer] = now = self.events.now
        self.events.schedule(now + self.services[customer], self.departure, customer)

    def depart(self, customer: Any) -> None:
        """A service ends. The server takes the next customer who has not given up, or is idle."""
        self.present -= 1
        while self.line:
            following = self.line.take()
            if not self.is_impatient or isnan(self.departures[following]):
                self.start(following)
                break
        else:
            self.idle_servers += 1
        if self.send_on:
            self.send_on(customer)

    def turns_away(self, customer: int) -> bool:
        """Whether the arrival is lost: to a full station, whatever their class, or by balking."""
        is_full = self.present == self.config.capacity
        is_lost = is_full or next(self.uniforms) < self.config.prob_balking(self.present)
        if is_lost and self.send_on:
            self.send_on(customer)
        return is_lost

    def plan_giving_up(self, customer: int) -> float:
        """Plan the end of the patience of a customer who begins to wait, and return its time."""
        draws = self.patience_draws
        deadline = self.events.now + (next(draws) if draws else self.patience[customer])
        # Only a departure at exactly this time goes first. Seeded runs depend on that.
        self.events.schedule(deadline, self.giving_up, customer)
        return deadline

    def give_up(self, customer: int) -> None:
        """The customer leaves, unless already served. Their place in the line is passed over later."""
        if isnan(self.starts[customer]):
            self.departures[customer] = self.events.now
            self.present -= 1
            if self.send_on:
                self.send_on(customer)

    # The result

    def records(self, arrivals: Floats | None = None) -> Records:
        """Each customer's times, after the run. Give the `arrivals` if they were known beforehand."""
        if arrivals is None:
            arrivals = np.frombuffer(self.arrivals)
        columns = self.starts, self.departures, self.services
        starts, departures, services = (np.frombuffer(each)[: len(arrivals)] for each in columns)
        np.add(starts, services, out=departures, where=np.isnan(departures))
        return Records(arrivals, starts, departures, services)


class FCFSStation(BasicStation):
    """Plain FCFS with unlimited room, as part of a larger system.

    A customer's start and departure are known on arrival, so it needs no line.
    """

    def __init__(self, events: EventList, config: StationConfig, streams: RandomStreams) -> None:
        super().__init__(events, config, streams)
        self.has_enough_servers = config.servers >= limits.CUSTOMERS
        # A heap of the times at which the servers come free
        self.free_at = [0.0] if self.has_enough_servers else [0.0] * int(config.servers)

    def connect(self, service: Distribution, send_on: Action) -> None:
        self.service, self.departure = service, self.events.add_kind(send_on)

    def enter(self) -> None:
        customer, start = len(self.arrivals), self.events.now
        self.arrivals.append(start)
        if customer == len(self.services):
            self.draw_services()
        if self.has_enough_servers:
            end = start + self.services[customer]
        else:
            if self.free_at[0] > start * TIE:
                start = self.free_at[0]
            end = start + self.services[customer]
            heapreplace(self.free_at, end)
        self.starts[customer] = start
        self.events.schedule(end, self.departure, customer)


class BatchStation(BasicStation):
    """One server, who takes several waiting customers together, for the first one's service time."""

    def __init__(self, events: EventList, config: StationConfig, streams: RandomStreams) -> None:
        super().__init__(events, config, streams)
        self.batch_size = 1  # of the batch in service; an idle server's next batch is one arrival

    def depart(self, customer: int) -> None:
        self.present -= self.batch_size
        if not self.line:
            self.idle_servers = self.batch_size = 1
            return
        self.start(first := self.line.take())
        self.batch_size = 1
        while self.line and self.batch_size < self.config.serves_together:
            other = self.line.take()
            self.starts[other] = now = self.events.now
            self.departures[other] = now + self.services[first]
            self.batch_size += 1


class VacationStation(BasicStation):
    """One server, who takes vacations while nobody is there, or needs a set-up when somebody comes."""

    def __init__(self, events: EventList, config: StationConfig, streams: RandomStreams) -> None:
        super().__init__(events, config, streams)
        absence = config.vacation or config.setup
        assert absence
        self.absences = buffered_sampler(absence.draw, streams.choices)
        self.coming_back = events.add_kind(self.serve_next)
        self.vacations, self.idle_since = 0, 0.0

    def arrive(self, customer: int) -> None:
        if self.present >= self.sure_room and self.turns_away(customer):
            return
        self.present += 1
        self.line.join(customer)
        if self.is_impatient:
            self.plan_giving_up(customer)
        if self.idle_servers:
            self.idle_servers = 0
            self.events.schedule(self.time_of_return(), self.coming_back, customer)

    def time_of_return(self) -> float:
        """When the absent server can start: after a set-up, or the vacation that is under way."""
        if self.config.setup:
            return self.events.now + next(self.absences)
        back = self.idle_since
        while back <= self.events.now:
            back += next(self.absences)
            self.vacations += 1
            limits.within(self.vacations, limits.CUSTOMERS, "vacations or more", "Use a shorter run.")
        return back

    def depart(self, customer: int) -> None:
        self.present -= 1
        self.serve_next(customer)

    def serve_next(self, _customer: int) -> None:
        """The server takes the next customer who has not given up, or goes away."""
        while self.line:
            following = self.line.take()
            if not self.is_impatient or isnan(self.departures[following]):
                self.start(following)
                return
        self.idle_servers, self.idle_since = 1, self.events.now
