"""Demand and staff that change through the day: Mₜ/M/mₜ, with or without abandonment."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qtheory import checks
from qtheory.checks import FloatOrArray, Floats, Seed
from qtheory.distributions.base import evaluate
from qtheory.distributions.families import Exponential
from qtheory.models import forward_equations
from qtheory.models.forward_equations import Stretch
from qtheory.models.snapshots import Snapshot
from qtheory.simulation.arrivals import PoissonProcess
from qtheory.simulation.runner import simulate
from qtheory.timetable import Timetable
from qtheory.traces.trace import Trace

Changing = float | Callable[[float], float] | Timetable


@dataclass(frozen=True)
class TimeVarying:
    """A queue whose demand or staff change with time, from an empty start at 0. See lesson 23.

    Parameters
    ----------
    arrival_rate : λ(t), of Poisson arrivals. It is a number, a `Timetable` or a function of time.
    service_rate : μ, the customers that one busy server finishes per unit of time.
    servers : m(t). It too is a number, a `Timetable` or a function of time.
    abandon_rate : θ, the rate at which each waiting customer gives up.

    `at(t)` solves the forward equations

        p′ₙ = λ(t)pₙ₋₁ + μₙ₊₁pₙ₊₁ − (λ(t) + μₙ)pₙ,   with μₙ = min(n, m(t))μ + max(n − m(t), 0)θ.

    So when a busy server goes off duty, the customer returns to the head of the line.
    A function is sampled, so give a rush or a shift that is very short as a `Timetable`.

    >>> shop = TimeVarying(arrival_rate=Timetable({0: 2, 1: 0}), service_rate=1, servers=math.inf)
    >>> round(shop.at(1).mean_in_system, 6), round(shop.offered_load(1), 6)  # 2(1 − 1/e)
    (1.264241, 1.264241)
    """

    arrival_rate: Changing
    service_rate: float
    servers: Changing
    abandon_rate: float = 0

    def __post_init__(self) -> None:
        checks.set_fields(
            self,
            service_rate=checks.positive("service_rate", self.service_rate),
            abandon_rate=checks.non_negative("abandon_rate", self.abandon_rate),
        )
        self._rate_at(0)
        for t in self.servers.values if isinstance(self.servers, Timetable) else [0]:
            self._servers_at(t)

    def at(self, t: ArrayLike) -> Snapshot:
        """The queue at the time `t`, or at each of a list of times.

        The result has `number`, `mean_in_system`, `mean_in_queue`, `mean_busy_servers` and
        `prob_wait`, and can `simulate` the same.
        """
        times = checks.sequence("t", np.atleast_1d(checks.numbers("t", t)))
        distinct, which = np.unique(times, return_inverse=True)
        first = max(known for known in self._solved if known <= distinct[0])
        start = self._solved[first]
        rows = self._follow(forward_equations.probabilities, start, first, distinct, self._death_rate)
        self._solved[float(distinct[-1])] = rows[-1].copy()
        servers = np.array([self._servers_at(time) for time in times.tolist()], dtype=float)
        return Snapshot(times.reshape(np.shape(t)), servers, rows[which], self._simulator)

    def offered_load(self, t: ArrayLike) -> FloatOrArray:
        """The mean number present at `t` with a server for everyone. It solves a′ = λ(t) − μa."""
        return self._fluid(t, lambda load, servers: self.service_rate * load)

    def fluid(self, t: ArrayLike) -> FloatOrArray:
        """The number present at `t` if there were no randomness.

        It solves x′ = λ(t) − μ min(x, m) − θ max(x − m, 0).
        """
        return self._fluid(t, self._death_rate)

    def simulate(self, duration: float, seed: Seed = None) -> Trace:
        """One run from time 0 to `duration`.

        To compare with `at(t)`, which is an average over runs, use `at(t).simulate(runs)`.
        """
        return self._simulator(checks.positive("duration", duration))(seed)

    def _rate_at(self, t: float) -> float:
        if callable(self.arrival_rate):
            return checks.non_negative(f"arrival_rate({t:g})", self.arrival_rate(t))
        return checks.positive("arrival_rate", self.arrival_rate)

    def _servers_at(self, t: float) -> float:
        if callable(self.servers):
            return checks.whole(f"servers({t:g})", self.servers(t), 0)
        return checks.server_count(self.servers)

    def _death_rate(self, n: Any, servers: float) -> Any:
        served, waiting = np.minimum(n, servers), np.maximum(n - servers, 0)
        return served * self.service_rate + waiting * self.abandon_rate

    @property
    def _rate_is_a_function(self) -> bool:
        return callable(self.arrival_rate) and not isinstance(self.arrival_rate, Timetable)

    @cached_property
    def _solved(self) -> dict[float, Floats]:
        """The pₙ at the times already asked for, from which later times can go on."""
        return {0.0: np.eye(1, 64)[0]}

    def _shifts(self, until: float) -> Timetable:
        """The servers, as a timetable."""
        if isinstance(self.servers, Timetable):
            return self.servers
        changes = [0.0]
        if callable(self.servers):
            changes += forward_equations.jumps(self._servers_at, until, smooth_between=False)
        return Timetable({t: self._servers_at(t) for t in changes})

    def _stretches(self, first: float, last: float, death_rate: Callable[..., Any]) -> Iterator[Stretch]:
        """The time from `first` to `last`, cut wherever the rate or the staff jump."""
        cuts = list(self._shifts(last).values) if callable(self.servers) else []
        if isinstance(self.arrival_rate, Timetable):
            cuts += self.arrival_rate.values
        elif self._rate_is_a_function:
            cuts += forward_equations.jumps(self._rate_at, last, smooth_between=True)
        for begin, end in pairwise(np.unique(np.clip([first, *cuts, last], first, last)).tolist()):
            deaths = partial(death_rate, servers=self._servers_at(begin))
            if self._rate_is_a_function:
                yield Stretch(begin, end, self._rate_at, deaths, longest_step=last / 500)
            else:
                yield Stretch(begin, end, self._rate_at(begin), deaths, longest_step=math.inf)

    def _follow(
        self,
        advance: Callable[[Stretch, Floats, Floats], Floats],
        state: Floats,
        first: float,
        times: Floats,
        death_rate: Callable[..., Any],
    ) -> Floats:
        """A row for each of the sorted times: the state then, given that at the time `first`."""
        rows = [state] if times[0] == first else []
        for stretch in self._stretches(first, float(times[-1]), death_rate):
            wanted = times[(stretch.begin < times) & (times <= stretch.end)]
            found = advance(stretch, state, np.union1d(wanted, [stretch.end]))
            rows.extend(found[: len(wanted)])
            state = found[-1]
        return np.array([np.pad(row, (0, len(state) - len(row))) for row in rows])

    def _fluid(self, t: ArrayLike, death_rate: Callable[..., Any]) -> FloatOrArray:
        def solved(points: Floats) -> Floats:
            times, which = np.unique(points, return_inverse=True)
            rows = self._follow(forward_equations.fluid, np.zeros(1), 0, times, death_rate)
            return np.maximum(rows[which, 0], 0)

        return evaluate(solved, checks.non_negatives("t", t), 0, 0)

    def _simulator(self, duration: float) -> Callable[[Seed], Trace]:
        """A function from a seed to a run of this duration."""
        peak = None
        if self._rate_is_a_function:
            peak = 1.25 * max(map(self._rate_at, np.linspace(0, duration, 2001).tolist())) or 1
        arrivals, service = PoissonProcess(self.arrival_rate, peak), Exponential(self.service_rate)
        servers = self._shifts(duration) if callable(self.servers) else self.servers
        patience = Exponential(self.abandon_rate) if self.abandon_rate else None
        run = partial(simulate, arrivals, service, servers, duration=duration, patience=patience)
        return lambda seed: run(seed=seed)
