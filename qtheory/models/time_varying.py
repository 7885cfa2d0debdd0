"""Demand and staff that change through the day: Mₜ/M/mₜ, with or without abandonment."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qtheory import checks, limits, measures
from qtheory.checks import FloatOrArray, Floats, Seed
from qtheory.distributions.base import evaluate
from qtheory.distributions.counts import Tabulated
from qtheory.distributions.families import Exponential
from qtheory.errors import NotAvailableError
from qtheory.simulation.arrivals import PoissonProcess
from qtheory.simulation.runner import simulate
from qtheory.timetable import Timetable
from qtheory.traces import intervals
from qtheory.traces.trace import Trace

Changing = float | Callable[[float], float] | Timetable


@dataclass(frozen=True)
class TimeVarying:
    """Poisson arrivals at the rate λ(t), and m(t) exponential servers, from an empty start at time 0.

    `arrival_rate` and `servers` are numbers, functions of time or timetables. `at(t)` solves the forward equations

        p′ₙ = λ(t)pₙ₋₁ + μₙ₊₁pₙ₊₁ − (λ(t) + μₙ)pₙ,   with μₙ = min(n, m(t))μ + max(n − m(t), 0)θ.

    So when a busy server goes off duty, the customer returns to the head of the line.

    >>> shop = TimeVarying(arrival_rate=Timetable({0: 2, 1: 0}), service_rate=1, servers=math.inf)
    >>> round(shop.at(1).mean_in_system, 6), round(shop.offered_load(1), 6)  # 2(1 − 1/e)
    (1.264241, 1.264241)
    """

    arrival_rate: Changing
    service_rate: float
    servers: Changing
    abandon_rate: float = 0

    def __post_init__(self) -> None:
        checks.set_fields(self, service_rate=checks.positive("service_rate", self.service_rate))
        checks.set_fields(self, abandon_rate=checks.non_negative("abandon_rate", self.abandon_rate))
        self._rate_at(0)
        for t in self.servers.values if isinstance(self.servers, Timetable) else [0]:
            self._servers_at(t)

    def _rate_at(self, t: float) -> float:
        rate = self.arrival_rate
        return (
            checks.non_negative(f"arrival_rate({t:g})", rate(t))
            if callable(rate)
            else checks.positive("arrival_rate", rate)
        )

    def _servers_at(self, t: float) -> float:
        m = self.servers
        return checks.whole(f"servers({t:g})", m(t), 0) if callable(m) else checks.server_count(m)

    def _shifts(self, until: float) -> Timetable:
        """The servers as a timetable. A function is tried at 2,000 times, and each change is then located exactly."""
        if isinstance(self.servers, Timetable):
            return self.servers
        changes, grid = {0.0: self._servers_at(0)}, np.linspace(0, until, 2001).tolist()
        todo = [(a, b, self._servers_at(a), self._servers_at(b)) for a, b in pairwise(grid)]
        while todo:
            a, b, first, last = todo.pop()
            if first != last and a < (middle := (a + b) / 2) < b:
                todo += [(a, middle, first, between := self._servers_at(middle)), (middle, b, between, last)]
            elif first != last:
                changes[b] = last
        return Timetable(changes)

    def _follow(self, slope: Callable[..., Floats], state: Floats, first: float, times: Floats) -> Floats:
        """The solution of state′ = slope(state, λ, m) at each of the sorted times, from one change to the next."""
        from scipy.integrate import solve_ivp

        last, rows = float(times[-1]), [state] * int(np.sum(times <= first))
        changes = [*(self._shifts(last).values if callable(self.servers) else ())]
        changes += self.arrival_rate.values if isinstance(self.arrival_rate, Timetable) else ()
        is_smooth = callable(self.arrival_rate) and not isinstance(self.arrival_rate, Timetable)
        band = min(1, len(state) - 1)
        for a, b in pairwise(np.unique(np.clip([first, *changes, last], first, last))):
            m, rate, wanted = (
                self._servers_at((a + b) / 2),
                self._rate_at((a + b) / 2),
                times[(a < times) & (times <= b)],
            )
            if b - a > 1e-13 * b:
                solved = solve_ivp(
                    lambda t, y, m=m, rate=rate: slope(y, self._rate_at(t) if is_smooth else rate, m),
                    (a, b), state, "LSODA", np.unique([*wanted, b]), rtol=1e-12, atol=1e-16, lband=band, uband=band,
                    max_step=last / 500 if is_smooth else math.inf,  # so that a short rush is not stepped over
                )  # fmt: skip
                if not solved.success:
                    raise NotAvailableError(
                        f"The equations could not be solved from t={a:g} to {b:g}: {solved.message}"
                    )
                rows, state = [*rows, *solved.y.T[: len(wanted)]], solved.y[:, -1]
            else:
                rows += [state] * len(wanted)
        return np.array(rows)

    def _leaving(self, n: Any, m: float) -> Any:
        return np.minimum(n, m) * self.service_rate + np.maximum(n - m, 0) * self.abandon_rate

    def _from_empty(self, slope: Callable[..., Floats], t: ArrayLike) -> FloatOrArray:
        def solved(points: Floats) -> Floats:
            times, which = np.unique(points, return_inverse=True)
            return np.maximum(self._follow(slope, np.zeros(1), 0, times)[which, 0], 0)

        return evaluate(solved, checks.non_negatives("t", t), 0, 0)

    def offered_load(self, t: ArrayLike) -> FloatOrArray:
        """The mean number present if there were a server for everyone. It solves a′ = λ(t) − μa."""
        return self._from_empty(lambda a, rate, _: rate - self.service_rate * a, t)

    def fluid(self, t: ArrayLike) -> FloatOrArray:
        """The number present if there were no randomness. It solves x′ = λ(t) − μ min(x, m) − θ max(x − m, 0)."""
        return self._from_empty(lambda x, rate, m: rate - self._leaving(x, m), t)

    @cached_property
    def _solved(self) -> dict[float, Floats]:
        return {0.0: np.eye(1, 64)[0]}

    def _probabilities(self, times: Floats) -> Floats:
        """The last state gathers all that ever passes the others, and they are doubled until that is nothing."""

        def slope(p: Floats, rate: float, m: float) -> Floats:
            up = rate * p[:-1] - np.append(self._leaving(n[1:-1], m) * p[1:-1], 0)  # the net flow across each cut
            return -np.diff(up, prepend=0, append=0)

        first = max(known for known in self._solved if known <= times[0])
        start = self._solved[first]
        while True:
            limits.within(len(start), limits.RECURSION_TERMS, "states", "Use fluid(t) for so large a system.")
            n = np.arange(len(start))
            rows = self._follow(slope, start, first, times)
            if rows[-1, -1] < 1e-14:
                self._solved[float(times[-1])] = rows[-1]
                return np.maximum(rows, 0)
            start = np.pad(start[:-1], (0, len(start) + 1))

    def at(self, t: ArrayLike) -> Snapshot:
        """The queue at time `t`. For a list of times, each measure is an array."""
        times = checks.sequence("t", np.atleast_1d(checks.numbers("t", t)))
        distinct, which = np.unique(times, return_inverse=True)
        return Snapshot(self, times, self._probabilities(distinct)[which], np.ndim(t) == 0)

    def simulate(self, duration: float, seed: Seed = None) -> Trace:
        """One run from time 0. To compare with `at(t)`, which is an average over runs, use `at(t).simulate(runs)`."""
        return self._runner(checks.positive("duration", duration))(seed)

    def _runner(self, duration: float) -> Callable[[Seed], Trace]:
        rate, peak = self.arrival_rate, None
        if callable(rate) and not isinstance(rate, Timetable):
            peak = 1.25 * max(map(self._rate_at, np.linspace(0, duration, 2001).tolist())) or 1
        arrivals, service = PoissonProcess(rate, peak), Exponential(self.service_rate)
        servers = self._shifts(duration) if callable(self.servers) else self.servers
        patience = Exponential(self.abandon_rate) if self.abandon_rate else None
        return lambda seed: simulate(arrivals, service, servers, duration=duration, seed=seed, patience=patience)


class Snapshot(measures.Measured):
    """A changing queue at one moment, or at several, as an average over all the ways that the day may go."""

    display_measures = ("mean_in_system", "mean_in_queue", "prob_wait", "mean_busy_servers")

    def __init__(self, model: TimeVarying, times: Floats, chances: Floats, is_one: bool) -> None:
        self._model, self._times, self._chances, self._is_one = model, times, chances, is_one
        self._servers = np.array([[model._servers_at(t)] for t in times.tolist()], dtype=float)

    @property
    def display_name(self) -> str:
        return f"at {self._times[0]:g}" if self._is_one else f"at {len(self._times)} times"

    def __repr__(self) -> str:
        return f"The queue {self.display_name}"

    def _of_each_number(self, measure: str) -> Floats:
        n, m = np.arange(self._chances.shape[1]), self._servers
        return dict(zip(self.display_measures, (n, np.maximum(n - m, 0), n >= m, np.minimum(n, m))))[measure]

    def _mean(self, measure: str) -> FloatOrArray:
        means = np.sum(self._chances * self._of_each_number(measure), axis=1) / self._chances.sum(axis=1)
        return float(means[0]) if self._is_one else means

    @property
    def number(self) -> Any:
        """The distribution of the number present; for several times, a list of them."""
        each = [Tabulated(row, bounded=False) for row in self._chances]
        return each[0] if self._is_one else each

    @property
    def mean_in_system(self) -> FloatOrArray:
        return self._mean("mean_in_system")

    @property
    def mean_in_queue(self) -> FloatOrArray:
        return self._mean("mean_in_queue")

    @property
    def mean_busy_servers(self) -> FloatOrArray:
        return self._mean("mean_busy_servers")

    @property
    def prob_wait(self) -> FloatOrArray:
        """The chance that someone who arrives at that moment finds no server free."""
        return self._mean("prob_wait")

    def simulate(self, runs: int, seed: Seed = None) -> Replications:
        """The same measures, from that many independent runs."""
        rng, run = checks.random_generator(seed), self._model._runner(float(self._times.max()) or 1)
        counts = np.array([run(rng).number_at(self._times) for _ in range(checks.whole("runs", runs, 2))])
        tallies = np.array([np.bincount(column, minlength=counts.max() + 1) for column in counts.T], dtype=float)
        return Replications(self._model, self._times, tallies, self._is_one)


class Replications(Snapshot):
    """A snapshot from independent runs."""

    @property
    def display_name(self) -> str:
        return "simulation"

    def interval(self, measure: str) -> tuple[FloatOrArray, FloatOrArray]:
        """A 95% confidence interval. The runs are independent, so Student's t applies to them directly."""
        mean, runs = getattr(self, checks.one_of("measure", measure, self.display_measures)), self._chances[0].sum()
        squares = self._chances * (self._of_each_number(measure) - np.reshape(mean, (-1, 1))) ** 2
        width = intervals.student(np.sqrt(squares.sum(axis=1) / (runs - 1)), runs)
        return (mean - width.item(), mean + width.item()) if self._is_one else (mean - width, mean + width)
