"""The traces that simulators give. They know more than a log does, and need no checking."""

from functools import cached_property

import numpy as np

from qtheory.checks import Floats
from qtheory.errors import NotAvailableError
from qtheory.traces import intervals
from qtheory.traces.records import Observation, System
from qtheory.traces.steps import Steps
from qtheory.traces.trace import Trace


class SimulatedTrace(Trace):
    """A simulated run: what was seen of it, and the `system` that was simulated."""

    display_name = "simulation"

    def __init__(self, observation: Observation, system: System, unit: str = "") -> None:
        records, self.blocked, self.window, self.earlier_count = observation
        self.arrivals, self.departures = records.arrivals, records.departures
        self.starts = records.starts if system.knows_starts else None
        self.labels = records.labels
        self.servers, self.capacity = system.servers, system.capacity
        self.fixed_measures = system.fixed_measures
        self.unit = unit
        self._services, self._has_other_classes = records.services, system.has_other_classes

    @property
    def works(self) -> Floats:
        """The service that each admitted customer needs, whether or not they received it."""
        return super().works if self._services is None else self._services

    @property
    def prob_full(self) -> float:
        """The fraction of the time for which the system was full."""
        if self._has_other_classes and self.capacity is not None:
            raise NotAvailableError("Whether there is room depends on the other classes too. See prob_blocked.")
        return super().prob_full


class SharedResourceTrace(SimulatedTrace):
    """One class's share of a run of `MultiClassLoss` or `ProductForm`."""

    @property
    def display_measures(self) -> tuple[str, ...]:
        return "throughput", "mean_in_system", "mean_response_time", "prob_blocked"

    @property
    def prob_full(self) -> float:
        """This is not available, since there may be room for one class and not for another."""
        raise NotAvailableError("Whether a class is full depends on the other classes. See prob_blocked.")


class InterruptedTrace(SimulatedTrace):
    """A run in which service can pause or slow down.

    A wait is the response time less the customer's own work, and `starts` are when service first
    began. Where service can pause, `spells` has a row (customer, from, until) for each stretch of
    it. Where the servers are shared with other classes, `everyone` is the trace of them all.
    """

    def __init__(self, observation: Observation, system: System, unit: str = "", everyone: Trace | None = None) -> None:
        super().__init__(observation, system, unit)
        self.spells, self.is_shared = observation.records.spells, system.is_shared
        self._timetable, self._everyone = system.timetable, everyone

    @property
    def waits(self) -> Floats:
        """Each finished customer's response time, less the service that they received."""
        received = self.works
        if self.gave_up.any():
            received = np.where(self.gave_up, 0, received)
            if self.spells is not None:
                customers, began, ended = self.spells.T
                received = np.bincount(customers.astype(np.intp), ended - began, len(self.arrivals))
        waits = self.known_departures - self.arrivals - received
        is_rounding = waits <= 1e-13 * self.known_departures
        return self.of_finished(np.where(is_rounding, 0, waits))

    @property
    def service_times(self) -> Floats:
        """The work of each finished customer. Those who gave up have none."""
        return self.of_finished(self.works)[~self.of_finished(self.gave_up)]

    @cached_property
    def busy_servers(self) -> Steps:
        """The number of busy servers over time. A shared server counts by this trace's share of it."""
        if self.spells is not None:
            return Steps.between(self.spells[:, 1], self.spells[:, 2], self.window)
        if not self.is_shared:
            return self.in_service
        times, present = (self._everyone or self).path()
        speed = np.minimum(1, self.mean_servers / np.maximum(present, 1))
        return Steps(times, self.path().at(times) * speed)

    @property
    def mean_servers(self) -> float:
        """The time average of the number of servers on duty."""
        if self._timetable is None:
            return super().mean_servers
        if not (server_time := self._timetable.area(*self.window)):
            raise NotAvailableError("No server was on duty in this window.")
        return server_time / self.duration

    @property
    def mean_in_queue(self) -> float:
        """L_q: the time-average number present, less that of the busy servers."""
        waiting = self.mean_in_system - self.mean_busy_servers
        return waiting if waiting > 1e-11 * self.mean_in_system else 0.0  # less is rounding

    def slice_values(self, measure: str) -> Floats:
        if measure != "mean_in_queue":
            return super().slice_values(measure)
        present = self.path().averages(intervals.SLICES)
        waiting = present - self.busy_servers.averages(intervals.SLICES)
        return np.where(waiting > 1e-9 * present, waiting, 0)
