"""A changing queue at given times: exactly, or from independent runs."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from qtheory import checks, measures
from qtheory.checks import FloatOrArray, Floats, Seed
from qtheory.distributions.counts import Tabulated
from qtheory.errors import ShortRunWarning
from qtheory.traces import intervals
from qtheory.traces.trace import Trace

Simulator = Callable[[float], Callable[[Seed], Trace]]  # for a duration, what makes a run of it


class Snapshot(measures.Measured):
    """A changing queue at one time, averaged over all the ways that the day may go.

    `TimeVarying.at` makes it. For a list of times, each measure is an array.
    """

    display_measures = ("mean_in_system", "mean_in_queue", "prob_wait", "mean_busy_servers")

    def __init__(self, times: Floats, servers: Floats, weights: Floats, simulator: Simulator) -> None:
        """`times` may have no dimension. For each there is a row of `weights`, for 0, 1, 2, …."""
        self._times, self._servers, self._weights = times, servers, weights
        self._simulator = simulator

    @property
    def display_name(self) -> str:
        return f"at {len(self._times)} times" if self._times.ndim else f"at {self._times:g}"

    def __repr__(self) -> str:
        return f"The queue {self.display_name}"

    def _for_each_number(self, measure: str) -> Floats:
        n, m = np.arange(self._weights.shape[1]), self._servers[:, None]
        match measure:
            case "mean_in_queue":
                return np.maximum(n - m, 0)
            case "mean_busy_servers":
                return np.minimum(n, m)
            case "prob_wait":
                return n >= m
        return n

    def _average(self, values: Floats) -> Floats:
        return np.sum(self._weights * values, axis=1) / self._weights.sum(axis=1)

    def _shaped(self, each: Floats) -> FloatOrArray:
        return each if self._times.ndim else float(each[0])

    def _mean(self, measure: str) -> FloatOrArray:
        return self._shaped(self._average(self._for_each_number(measure)))

    @property
    def number(self) -> Any:
        """The distribution of the number present. For several times, a list of them."""
        each = [Tabulated(row, bounded=False) for row in self._weights]
        return each if self._times.ndim else each[0]

    @property
    def mean_in_system(self) -> FloatOrArray:
        """The mean number present, E[N(t)]."""
        return self._mean("mean_in_system")

    @property
    def mean_in_queue(self) -> FloatOrArray:
        """The mean number waiting, E[max(N(t) − m(t), 0)]."""
        return self._mean("mean_in_queue")

    @property
    def mean_busy_servers(self) -> FloatOrArray:
        """The mean number in service, E[min(N(t), m(t))]."""
        return self._mean("mean_busy_servers")

    @property
    def prob_wait(self) -> FloatOrArray:
        """The chance that someone who arrives just then finds no server free."""
        return self._mean("prob_wait")

    def simulate(self, runs: int, seed: Seed = None) -> Replications:
        """The same measures from so many independent `runs`, with an `interval` for each."""
        rng, times = checks.random_generator(seed), self._times.ravel()
        run = self._simulator(float(times.max()) or 1)
        counts = np.array([run(rng).number_at(times) for _ in range(checks.whole("runs", runs, 2))])
        tallies = [np.bincount(column, minlength=counts.max() + 1) for column in counts.T]
        return Replications(self._times, self._servers, np.array(tallies, float), self._simulator)


class Replications(Snapshot):
    """A snapshot from independent runs."""

    display_name = "simulation"

    def interval(self, measure: str) -> tuple[FloatOrArray, FloatOrArray]:
        """A 95% confidence interval. The runs are independent, so Student's t applies directly.

        It gives a `ShortRunWarning` if all the runs agree on something that is random.
        """
        values = self._for_each_number(checks.one_of("measure", measure, self.display_measures))
        mean, runs = self._average(values), self._weights[0].sum()
        variance = self._average((values - mean[:, None]) ** 2) * runs / (runs - 1)
        if np.any((variance == 0) & self._is_random(measure)):
            warnings.warn(
                f"All {runs:,.0f} runs gave the same {measure}, so its interval has no width, "
                "and is not sound. The event is too rare: use more runs.",
                ShortRunWarning,
                stacklevel=2,
            )
        width = intervals.student(np.sqrt(variance), runs)
        return self._shaped(mean - width), self._shaped(mean + width)

    def _is_random(self, measure: str) -> Floats:
        """For each time, whether the measure could differ from one run to another."""
        possible = self._times.ravel() > 0
        if measure in ("mean_in_queue", "prob_wait"):
            possible &= self._servers < np.inf
        if measure in ("mean_busy_servers", "prob_wait"):
            possible &= self._servers > 0
        return possible
