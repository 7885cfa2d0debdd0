"""Traces in which service is not simply departure less start: interrupted service, classes and networks."""

import math
from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from qtheory import checks, measures
from qtheory.checks import Floats
from qtheory.errors import NotAvailableError
from qtheory.timetable import Timetable
from qtheory.traces import intervals
from qtheory.traces.steps import Steps
from qtheory.traces.trace import Trace


class Interrupted(Trace):
    """A wait is the response time less the customer's own work. `starts` are when service first began."""

    spells: Floats | None = None  # rows of (customer, from, until), where service can pause
    is_shared = False  # whether all who are present share the servers
    _crowd: Trace | None = None  # those who share them, where this trace has only some
    _timetable: Timetable | None = None

    @property
    def waits(self) -> Floats:
        received = self.works
        if self.spells is not None and self.gave_up.any():
            customers, began, ended = self.spells.T
            received = np.bincount(customers.astype(np.intp), ended - began, len(self.arrivals))
        waits = self.known_departures - self.arrivals - received
        return self._of_finished(np.where(waits > 1e-13 * self.known_departures, waits, 0))

    @property
    def service_times(self) -> Floats:
        return self._of_finished(self.works)[~self._of_finished(self.gave_up)]

    @cached_property
    def _busy(self) -> Steps:
        if self.spells is not None:
            return Steps.between(self.spells[:, 1], self.spells[:, 2], self.window)
        if not self.is_shared:
            return self.in_service
        times, everyone = (self._crowd or self).path()
        return Steps(times, self.path().at(times) * np.minimum(1, self._server_count / np.maximum(everyone, 1)))

    @property
    def _server_count(self) -> float:
        return self._timetable.area(*self.window) / self.duration if self._timetable else super()._server_count

    @property
    def mean_in_queue(self) -> float:
        return max(0.0, self.mean_in_system - self.mean_busy_servers)

    def _slices(self, measure: str) -> Floats:
        if measure == "mean_in_queue":
            return self.path().averages(intervals.SLICES) - self._busy.averages(intervals.SLICES)
        return super()._slices(measure)


class Composite(Interrupted):
    """A run with a trace for each of its parts: `run[name]`."""

    _parts: Mapping[Hashable, Trace]
    _part = "class"

    def __getitem__(self, name: Hashable) -> Trace:
        return self._parts[checks.one_of(self._part, name, self._parts)]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._parts)


class ClassesTrace(Composite):
    """All the customers of a run with classes."""

    is_ranked = False  # whether they were served in order of priority

    @property
    def classes(self) -> np.ndarray:
        """The name of each admitted customer's class."""
        return np.fromiter(self._parts, object)[self.labels]


class NetworkTrace(Composite):
    """Whole journeys through a network, or whole cycles of a closed one. `run[name]` has the visits to one station."""

    _part = "station"
    display_measures = measures.END_TO_END
    network: Any

    @cached_property
    def _busy(self) -> Steps:
        each = [trace._busy for trace in self._parts.values()]
        times = np.unique(np.concatenate([steps.times for steps in each]))
        return Steps(times, np.sum([steps.at(times) for steps in each], axis=0))

    @property
    def _server_count(self) -> float:
        raise NotAvailableError("Each station has its own utilization, as in run[name].utilization.")

    @property
    def visits(self) -> dict[Hashable, float]:
        """The visits to each station for each journey."""
        if not self.completions:
            raise NotAvailableError("No journey ended in this window. Observe for longer.")
        return {name: trace.completions / self.completions for name, trace in self._parts.items()}

    @property
    def bottleneck(self) -> Hashable:
        """The station with the highest utilization."""
        return max(self._parts, key=lambda name: 0 if self[name].servers == math.inf else self[name].utilization)
