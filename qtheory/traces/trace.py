"""What happened to each customer, in a simulation or a real queue, and the measures that follow."""

from __future__ import annotations

import math
import warnings
from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qtheory import checks, measures
from qtheory.checks import FloatOrArray, Floats
from qtheory.distributions.base import CountDistribution, evaluate
from qtheory.distributions.core import Empirical
from qtheory.distributions.counts import Tabulated
from qtheory.errors import NotAvailableError, ShortRunWarning
from qtheory.traces import clock, intervals
from qtheory.traces.records import TIE, Records
from qtheory.traces.steps import Steps


class Trace(measures.Measured):
    """The times at which customers arrived, started service and left.

    Time averages are over the `window`: by default from 0, or from the first arrival if the times are
    clearly a clock's, to the last departure. Datetimes become seconds since the first arrival.
    Customer averages are over those who both arrived and left within the window.
    A NaN start or departure had not happened by
    the end; a customer who left without starting gave up. `departures=None` records arrivals alone.

    >>> shop = Trace(arrivals=[1, 3, 4, 8], departures=[2, 5, 9, 10])
    >>> shop.area, shop.mean_in_system, shop.mean_response_time, shop.throughput
    (10.0, 1.0, 2.5, 0.4)
    """

    display_name = "measured"
    blocked: Floats = np.empty(0)
    capacity: int | None = None
    unit = ""  # of time, where that is known
    _works: Floats | None = None
    labels: Floats | None = None
    _is_one_class = False

    def __init__(
        self,
        arrivals: ArrayLike,
        departures: ArrayLike | None,
        starts: ArrayLike | None = None,
        servers: float | None = None,
        *,
        window: tuple[float, float] | None = None,
    ) -> None:
        if (origin := clock.origin_of(arrivals)) is not None:
            arrivals, departures, starts = (clock.since(origin, times) for times in (arrivals, departures, starts))
            if window is not None:
                opening, closing = clock.since(origin, window)
                arrivals, departures, starts = (
                    clock.shifted(t, -min(opening, 0)) for t in (arrivals, departures, starts)
                )
                window = (max(opening, 0), closing - min(opening, 0))
            self.unit = "s"
        arrived = checks.sequence("arrivals", arrivals)
        left = _later_times("departures", departures, arrived, "arrival")
        began = _later_times("starts", starts, arrived, "arrival")
        if began is not None and left is not None:
            _later_times("departures", left, began, "start")
        order = np.argsort(arrived, kind="stable")
        self.arrivals = arrived[order]
        self.starts = None if began is None else began[order]
        self.departures = None if left is None else left[order]
        self.servers = None if servers is None else checks.server_count(servers)
        latest = max(float(np.fmax.reduce(times, initial=0)) for times in (arrived, began, left) if times is not None)
        self.window = _checked_window(
            (clock.opening(self.arrivals, latest, "window=(from, to)"), latest) if window is None else window
        )
        self.earlier_count = int(np.searchsorted(self.arrivals, self.window[0]))
        if self.servers and began is not None and left is not None and (most := self.most_in_service) > self.servers:
            raise ValueError(f"servers={self.servers}, but at one point {most} customers are in service together.")

    @classmethod
    def _of_run(
        cls,
        records: Records,
        blocked: Floats,
        size: tuple[float, int | None],
        window: tuple[float, float],
        earlier: int,
    ) -> Trace:
        """A simulator's result, which needs no checking. The first `earlier` customers were there before the window."""
        trace = cls.__new__(cls)
        trace.arrivals, trace.starts, trace.departures, trace._works, trace.labels, _ = records
        trace.blocked, (trace.servers, trace.capacity) = blocked, size
        trace.window, trace.earlier_count, trace.display_name = window, earlier, "simulation"
        return trace

    def __getitem__(self, name: Hashable) -> Trace:
        raise TypeError(f"This run has no part {name!r}, since it has one class and one station. Use the run itself.")

    def __repr__(self) -> str:
        return f"Trace({self.arrival_count:,} arrivals from time {self.window[0]:.6g} to {self.window[1]:.6g})"

    @property
    def display_measures(self) -> tuple[str, ...]:
        limited = (
            ("prob_blocked", "prob_full") if self.capacity is not None else ("prob_blocked",) * bool(len(self.blocked))
        )
        known = self.starts is not None and self.departures is not None
        usual = [name for name in measures.USUAL if name != "utilization" or self.servers != math.inf]
        impatient = ("prob_abandon",) if known and self.gave_up.any() else ()
        return (*usual, *limited, *impatient, *(("mean_busy_servers",) if self.servers == math.inf else ()))

    # What the data hold

    @property
    def known_departures(self) -> Floats:
        if self.departures is None:
            raise NotAvailableError("These data have no departure or service times, which this measure needs.")
        return self.departures

    @property
    def known_starts(self) -> Floats:
        if self.starts is None:
            raise NotAvailableError("These data do not say when service started, which this measure needs.")
        return self.starts

    @property
    def gave_up(self) -> np.ndarray:
        if self.starts is None or self.departures is None:
            return np.zeros(len(self.arrivals), dtype=bool)
        return np.isnan(self.starts) & (self.departures <= self.window[1])

    @property
    def queue_exits(self) -> Floats:
        return self.known_starts if self.departures is None else np.fmin(self.known_starts, self.departures)

    # Time averages use these, so that a log can say what it knows of those with a time missing.

    @property
    def present_until(self) -> Floats:
        return self.known_departures

    @property
    def waiting_until(self) -> Floats:
        return self.queue_exits

    @property
    def served_until(self) -> Floats:
        return np.where(self.gave_up, np.nan, self.known_departures)

    def or_last_seen(self, times: Floats) -> Floats:
        return times

    @property
    def unknown_patience_count(self) -> int:
        """How many gave up at a time that is not known."""
        return 0

    @property
    def arrival_runs(self) -> list[Floats]:
        """Every arrival, those turned away included, in each stretch that was watched without a break."""
        return [np.sort(np.concatenate((self._admitted, self.blocked)))]

    def _of_finished(self, values: np.ndarray) -> np.ndarray:
        """The values of those who arrived and left within the window."""
        ends = self.known_starts if self.departures is None else self.departures
        finished = values[self.earlier_count :][ends[self.earlier_count :] <= self.window[1]]
        if not finished.size:
            raise NotAvailableError("No customer both arrived and left in this window. Observe for longer.")
        return finished

    def time_between(self, entries: Floats, exits: Floats) -> float:
        first, last = self.window
        return float(np.sum(np.fmax(np.fmin(exits, last), first) - np.fmax(np.fmin(entries, last), first)))

    # One value for each customer

    @property
    def works(self) -> Floats:
        """The service that each admitted customer needs. Only a simulation knows it for those who did not finish."""
        return self.known_departures - self.known_starts if self._works is None else self._works

    @property
    def waits(self) -> Floats:
        """The wait of each customer who arrived and left within the window."""
        until = self.queue_exits
        return self._of_finished(np.where(until > self.arrivals * TIE, until - self.arrivals, 0))

    @property
    def response_times(self) -> Floats:
        """The time in the system of each customer who arrived and left within the window."""
        return self._of_finished(self.known_departures - self.arrivals)

    @property
    def service_times(self) -> Floats:
        """The length of each of those customers' services. Those who gave up have none."""
        times = self._of_finished(self.known_departures - self.known_starts)
        return times[~np.isnan(times)]

    # Operational quantities

    @property
    def duration(self) -> float:
        """The length of the window."""
        return self.window[1] - self.window[0]

    @property
    def _admitted(self) -> Floats:
        return self.arrivals[self.earlier_count : np.searchsorted(self.arrivals, self.window[1], side="right")]

    @property
    def _completion_times(self) -> Floats:
        first, last = self.window
        inside = (self.known_departures <= last) & ((self.known_departures > first) | (self.arrivals >= first))
        return self.known_departures[inside & ~self.gave_up]

    @property
    def arrival_count(self) -> int:
        """The arrivals in the window, those turned away included."""
        return len(self._admitted) + len(self.blocked)

    @property
    def completions(self) -> int:
        """The customers whose service ended in the window."""
        return len(self._completion_times)

    @property
    def unfinished(self) -> int:
        """The customers still present at the end of the window."""
        return int(np.sum((self.arrivals <= self.window[1]) & ~(self.known_departures <= self.window[1])))

    @property
    def busy_time(self) -> float:
        """The time for which servers were busy, summed over the servers."""
        return float(self._busy.averages(1)[0]) * self.duration

    @property
    def area(self) -> float:
        """The area under N(t), in customers × time."""
        return self.time_between(self.arrivals, self.present_until)

    @property
    def arrival_rate(self) -> float:
        """The arrivals for each unit of time."""
        return self.arrival_count / self.duration

    @property
    def service_demand(self) -> float:
        """The busy time for each completion."""
        if not self.completions:
            raise NotAvailableError("No service ended in this window. Observe for longer.")
        return self.busy_time / self.completions

    def path(self) -> Steps:
        """N(t) as `times, counts`. Draw it with `ax.step(times, counts, where="post")`."""
        return Steps.between(self.arrivals, self.present_until, self.window)

    def number_at(self, t: ArrayLike) -> FloatOrArray:
        """N(t) at one time or several. An arrival or departure at exactly t has already happened."""
        times, (first, last) = checks.numbers("t", t), self.window
        if ((times < first) | (times > last)).any():
            raise ValueError(f"t must lie in the window, from {first:g} to {last:g}, but it is {t!r:.80}.")
        gone = np.searchsorted(np.sort(self.present_until), times, "right")
        counts = np.searchsorted(self.arrivals, times, "right") - gone
        return counts if counts.ndim else int(counts)

    @property
    def in_service(self) -> Steps:
        return Steps.between(self.known_starts, self.served_until, self.window)

    @property
    def most_in_service(self) -> int:
        return int(self.in_service.counts.max())

    @property
    def _busy(self) -> Steps:
        # Without start times, a server is taken to be busy whenever there is a customer for it.
        times, counts = self.path() if self.starts is None and self.servers else self.in_service
        return Steps(times, np.minimum(counts, self.servers or math.inf))

    @property
    def _server_count(self) -> float:
        if self.servers is None:
            raise NotAvailableError("Utilization needs the number of servers. Give it, as in servers=1.")
        return self.servers

    # The measures that models have too

    @property
    def utilization(self) -> float:
        return self.mean_busy_servers / self._server_count

    @property
    def mean_busy_servers(self) -> float:
        return self.busy_time / self.duration

    @property
    def throughput(self) -> float:
        return self.completions / self.duration

    @property
    def mean_in_system(self) -> float:
        return self.area / self.duration

    @property
    def mean_in_queue(self) -> float:
        return self.time_between(self.arrivals, self.waiting_until) / self.duration

    @property
    def mean_response_time(self) -> float:
        return float(self.response_times.mean())

    @property
    def mean_wait(self) -> float:
        return float(self.waits.mean())

    @property
    def _had_to_wait(self) -> np.ndarray:
        return (self.waits > 0) | self._of_finished(self.gave_up)

    @property
    def prob_wait(self) -> float:
        return float(self._had_to_wait.mean())

    @property
    def prob_abandon(self) -> float:
        return float(self._of_finished(self.gave_up & np.isnan(self.known_starts)).mean())

    @property
    def prob_blocked(self) -> float:
        if not self.arrival_count:
            raise NotAvailableError("Nobody arrived in this window. Observe for longer.")
        return len(self.blocked) / self.arrival_count

    @property
    def prob_full(self) -> float:
        if self._is_one_class and self.capacity is not None:
            raise NotAvailableError("Whether there is room depends on the other classes too. See prob_blocked.")
        return 0.0 if self.capacity is None else self.number.pmf(self.capacity)

    def service_level(self, t: ArrayLike) -> FloatOrArray:
        """The share of all arrivals whose service started within `t`. Those lost or who gave up count against it.

        If some were still waiting at the end, those who came in the last `t` before it are left out.
        """
        arrived, began, gave_up = (
            each[self.earlier_count :] for each in (self.arrivals, self.known_starts, self.gave_up)
        )
        is_cut = (np.isnan(began) & ~gave_up).any()

        def share(limit: float) -> float:
            latest = self.window[1] - limit * is_cut
            if not (count := np.sum(arrived <= latest) + np.sum(self.blocked <= latest)):
                raise NotAvailableError(f"Nobody was watched for as long as t={limit:g}. Observe for longer.")
            return np.sum((arrived <= latest) & (began <= (arrived + limit) * TIE) & ~gave_up) / count

        return evaluate(lambda limits: np.array([share(limit) for limit in limits]), checks.non_negatives("t", t), 0, 0)

    @cached_property
    def number(self) -> CountDistribution:
        """The share of the time for which each number of customers was present."""
        return Tabulated(self.path().time_at_each_count())

    @cached_property
    def number_seen(self) -> CountDistribution:
        """The share of arrivals who found each number present, those ahead in their own batch included."""
        stays = ~(self.present_until <= self.arrivals * TIE)
        exits = np.sort(self.present_until[stays])
        ahead: np.ndarray = (np.cumsum(stays) - stays)[self.earlier_count :][: len(self._admitted)]
        entered = np.concatenate((ahead, np.searchsorted(self.arrivals[stays], self.blocked, "right")))
        if not entered.size:
            raise NotAvailableError("Nobody arrived in this window. Observe for longer.")
        gone = np.searchsorted(exits, np.concatenate((self._admitted, self.blocked)) * TIE, "right")
        return Tabulated(np.bincount(entered - gone).astype(float))

    @cached_property
    def wait(self) -> Empirical:
        return Empirical(self.waits)

    @cached_property
    def response_time(self) -> Empirical:
        return Empirical(self.response_times)

    def interval(self, measure: str) -> tuple[float, float]:
        """A 95% confidence interval for a measure such as "mean_wait", allowing for autocorrelation.

        If the run is too short for the interval to be sound, a `ShortRunWarning` says so.
        """
        estimate = getattr(self, measures.check_measure(measure))
        if estimate == 0 and self._cannot_happen(measure):
            return 0.0, 0.0
        width, doubt = intervals.half_width(self._slices(measure), self.arrival_count)
        if doubt:
            message = f"This run is too short for a sound interval on {measure}: {doubt}. Observe for longer."
            warnings.warn(message, ShortRunWarning, stacklevel=2)
        ceiling = 1.0 if measure.startswith("prob_") or measure == "utilization" else math.inf
        return max(0.0, estimate - width), min(ceiling, estimate + width)

    def _cannot_happen(self, measure: str) -> bool:
        if measure in ("prob_blocked", "prob_full"):
            return self.capacity is None and (measure == "prob_full" or not len(self.blocked))
        if measure == "utilization":
            return self.servers == math.inf
        return measure == "prob_abandon" or self.servers == (self.capacity or math.inf) and measure != "throughput"

    def _slices(self, measure: str) -> Floats:
        """The measure in each of many consecutive slices of the run."""
        parts = intervals.SLICES
        match measure:
            case "mean_in_system":
                return self.path().averages(parts)
            case "mean_in_queue":
                return Steps.between(self.arrivals, self.waiting_until, self.window).averages(parts)
            case "mean_busy_servers":
                return self._busy.averages(parts)
            case "utilization":
                return self._busy.averages(parts) / self._server_count
            case "prob_full":
                times, counts = self.path()
                return Steps(times, counts == self.capacity).averages(parts)
            case "throughput":
                return np.histogram(self._completion_times, parts, self.window)[0] * parts / self.duration
            case "prob_blocked":
                order = np.argsort(np.concatenate((self._admitted, self.blocked)), kind="stable")
                return intervals.slice_means(order >= len(self._admitted))
            case "prob_abandon":
                return intervals.slice_means(self._of_finished(self.gave_up))
            case "prob_wait":
                return intervals.slice_means(self._had_to_wait)
        return intervals.slice_means(self.waits if measure == "mean_wait" else self.response_times)


def _later_times(name: str, values: ArrayLike | None, earlier: Floats, event: str) -> Floats | None:
    if values is None:
        return None
    times = checks.numbers(name, values, allow_nan=True)
    if times.shape != earlier.shape:
        raise ValueError(f"{name} has {times.size} times, but there are {len(earlier)} arrivals. Give one for each.")
    if np.isinf(times).any():
        raise ValueError(f"{name} must be finite. Use NaN for what had not yet happened.")
    if (wrong := np.flatnonzero(times * TIE < earlier)).size:
        i = wrong[0]
        raise ValueError(
            f"{name}[{i}] is {times[i]:g}, before that customer's {event} at {earlier[i]:g}. "
            "Give clock times, in the order Trace(arrivals, departures, starts)."
        )
    return np.where(times < earlier, earlier, times)


def _checked_window(window: Any) -> tuple[float, float]:
    ends = checks.non_negatives("window", window)
    if ends.shape != (2,) or ends[0] >= ends[1]:
        raise ValueError(f"window must be (from, to) with some time between them, but it is {window!r}.")
    return float(ends[0]), float(ends[1])
