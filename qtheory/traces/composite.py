"""Traces that hold a trace for each of their parts: classes of customer, or stations."""

import math
from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from qtheory import checks, measures
from qtheory.errors import NotAvailableError
from qtheory.traces.records import Observation, System
from qtheory.traces.simulated import InterruptedTrace
from qtheory.traces.steps import Steps
from qtheory.traces.trace import Trace


class CompositeTrace(InterruptedTrace):
    """A run with a trace for each of its parts: `run[name]`."""

    kind_of_part = "part"

    def __init__(self, observation: Observation, system: System, parts: Mapping[Hashable, Trace]) -> None:
        super().__init__(observation, system)
        self._parts = parts

    def __getitem__(self, name: Hashable) -> Trace:
        return self._parts[checks.one_of(self.kind_of_part, name, self._parts)]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._parts)


class MultiClassTrace(CompositeTrace):
    """All the customers of a run with classes. `is_ranked` says that they were served by priority.

    >>> from qtheory import simulate
    >>> run = simulate({"urgent": [1], "routine": [0]}, {"urgent": [1], "routine": [3]})
    >>> run.classes.tolist(), run["urgent"].mean_wait
    (['routine', 'urgent'], 2.0)
    """

    kind_of_part = "class"

    def __init__(
        self, observation: Observation, system: System, parts: Mapping[Hashable, Trace], is_ranked: bool
    ) -> None:
        super().__init__(observation, system, parts)
        self.is_ranked = is_ranked

    @property
    def classes(self) -> np.ndarray:
        """The name of each admitted customer's class."""
        return np.fromiter(self._parts, object)[self.labels]


class NetworkTrace(CompositeTrace):
    """Whole journeys through a `network`, or whole cycles of a closed one.

    `run[name]` has the visits to one station.
    """

    kind_of_part = "station"
    display_measures = measures.END_TO_END

    def __init__(self, observation: Observation, system: System, parts: Mapping[Hashable, Trace], network: Any) -> None:
        super().__init__(observation, system, parts)
        self.network = network

    @cached_property
    def busy_servers(self) -> Steps:
        """The number of busy servers over time, at all the stations together."""
        by_station = [trace.busy_servers for trace in self._parts.values()]
        times = np.unique(np.concatenate([steps.times for steps in by_station]))
        return Steps(times, np.sum([steps.at(times) for steps in by_station], axis=0))

    @property
    def mean_servers(self) -> float:
        """This is not available, since the stations' servers are not alike."""
        raise NotAvailableError("Each station has its own utilization, as in run[name].utilization.")

    @property
    def visits(self) -> dict[Hashable, float]:
        """The mean number of visits to each station in a journey."""
        if not self.completions:
            raise NotAvailableError("No journey ended in this window. Observe for longer.")
        return {name: trace.completions / self.completions for name, trace in self._parts.items()}

    @property
    def bottleneck(self) -> Hashable:
        """The name of the station with the highest utilization."""

        def utilization(name: Hashable) -> float:
            return 0 if self[name].servers == math.inf else self[name].utilization

        return max(self._parts, key=utilization)
