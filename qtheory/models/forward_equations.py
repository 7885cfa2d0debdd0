"""How a queue moves over one stretch of time, in which neither staff nor arrival rate jumps."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.integrate import LSODA

from qtheory import limits
from qtheory.checks import Floats
from qtheory.errors import NotAvailableError
from qtheory.markov.transient import Uniformized

_MOST_STATES = 50_000
_MOST_WORK = 2e8  # steps of the solver, times states, in one stretch
_FEW_TICKS = 20_000  # of the clock in uniformization
_LOST = 1e-14  # the probability that may pass the last state
_USE_FLUID = "Use fluid(t) for so large a system, or so long an overload."


class Stretch(NamedTuple):
    """A time from `begin` to `end`, and the rates in it."""

    begin: float
    end: float
    arrival_rate: float | Callable[[float], float]
    death_rate: Callable[[Any], Any]  # of the number present
    longest_step: float  # so that the solver does not step over a short rush


def fluid(stretch: Stretch, start: Floats, times: Floats) -> Floats:
    """A row for each time, of the solution of x′ = λ(t) − death_rate(x)."""
    return np.array(list(_solve(lambda x, rate: rate - stretch.death_rate(x), stretch, start, times)))


def probabilities(stretch: Stretch, start: Floats, times: Floats) -> Floats:
    """A row of pₙ for each of the sorted times, of which the last is the stretch's end.

    The last state gathers all that ever passes the others. The states are doubled until that is
    negligible, so the rows may be longer than `start`.
    """
    size, travel = len(start), 0.0
    if _ticks(stretch, size) > _FEW_TICKS:  # each try is costly, so begin with a good guess
        size, travel = _guess_size(stretch, start)
    while True:
        limits.within(size, _MOST_STATES, "states", _USE_FLUID)
        limits.within(size * len(times), 100_000_000, "probabilities", "Ask for fewer times.")
        first = np.pad(start[:-1], (0, size - len(start) + 1))
        # An ODE solver takes long steps while the probabilities stay about where they are, but
        # very short ones while they travel far. Uniformization needs a constant rate.
        ticks = _ticks(stretch, size)
        if ticks <= _FEW_TICKS or (travel > 1000 and ticks < math.inf):
            rows = _by_uniformization(stretch, first, times)
        else:
            rows = _by_ode(stretch, first, times)
        if rows[-1, -1] < _LOST:
            return np.maximum(rows, 0)
        size = 2 * size if size == _MOST_STATES else min(2 * size, _MOST_STATES)


def _guess_size(stretch: Stretch, start: Floats) -> tuple[int, float]:
    """The states to begin with, and how far the mean will travel, from the fluid model."""
    mean, along = start @ np.arange(len(start)), np.linspace(stretch.begin, stretch.end, 17)
    path = fluid(stretch, np.array([mean]), along[1:])
    variance = abs(path.max())  # as for a Poisson number
    rate = stretch.arrival_rate
    if not callable(rate) and rate >= stretch.death_rate(_MOST_STATES):
        variance = _ticks(stretch, _MOST_STATES)  # nothing pulls it back: it is a random walk
    size = math.ceil(path.max() + 9 * math.sqrt(variance))
    return max(size, len(start)), np.abs(path - mean).max()


def _ticks(stretch: Stretch, size: int) -> float:
    """The steps that uniformization would take."""
    if callable(stretch.arrival_rate):
        return math.inf
    return (stretch.arrival_rate + stretch.death_rate(size)) * (stretch.end - stretch.begin)


def _death_rates(stretch: Stretch, size: int) -> Floats:
    """μ₁, μ₂, …, with no way back from the last state."""
    return np.append(stretch.death_rate(np.arange(1, size - 1)), 0.0)


def _by_uniformization(stretch: Stretch, start: Floats, times: Floats) -> Floats:
    births = np.full(len(start) - 1, stretch.arrival_rate)
    deaths = _death_rates(stretch, len(start))
    rates = sparse.diags_array([births, deaths], offsets=[1, -1], format="csr")
    return Uniformized(rates).at_times(times - stretch.begin, start)


def _by_ode(stretch: Stretch, start: Floats, times: Floats) -> Floats:
    deaths = _death_rates(stretch, len(start))

    def slope(p: Floats, rate: float) -> Floats:
        up = np.zeros(len(p) + 1)
        up[1:-1] = rate * p[:-1] - deaths * p[1:]  # the net flow across each cut
        return up[:-1] - up[1:]

    return np.array(list(_solve(slope, stretch, start, times, give_up=lambda p: p[-1] >= _LOST)))


def _solve(
    slope: Callable[[Floats, float], Floats],
    stretch: Stretch,
    start: Floats,
    times: Floats,
    give_up: Callable[[Floats], bool] | None = None,
) -> Iterator[Floats]:
    """The solution of y′ = slope(y, λ(t)) at each time. If it gives up, the last is y then."""
    begin, end, rate = stretch.begin, stretch.end, stretch.arrival_rate
    length, last_instant = end - begin, math.nextafter(end, begin)

    # Time runs from 0 to 1, so that the solver's steps depend on no unit, and on no clock.
    def scaled(s: float, y: Floats) -> Floats:
        now = rate(min(begin + s * length, last_instant)) if callable(rate) else rate
        return length * slope(y, now)

    band = min(1, len(start) - 1)
    solver = LSODA(
        scaled,
        0,
        start,
        1,
        max_step=stretch.longest_step / length,
        rtol=1e-12,
        atol=1e-16,
        lband=band,
        uband=band,
    )
    work = stalls = 0
    for wanted in (times - begin) / length:
        while solver.t < wanted:
            message = solver.step()
            work += len(start) + 300  # a step costs something even with one state
            if solver.t == solver.t_old:
                stalls += 1
            if solver.status == "failed" or stalls > 1000 or work > _MOST_WORK:
                reason = message or "the rate jumps too often, or the time is too long"
                raise NotAvailableError(
                    f"The equations could not be followed past t={begin + solver.t * length:g}: "
                    f"{reason}. Give a rate that jumps as a Timetable, or ask for an earlier time."
                )
            if give_up and give_up(solver.y):
                yield solver.y
                return
        yield solver.y.copy() if solver.t == wanted else solver.dense_output()(wanted)


def jumps(function: Callable[[float], float], until: float, smooth_between: bool) -> list[float]:
    """The times up to `until` at which a function has just jumped.

    It is tried at 4,000 times, and each jump that shows is located exactly by bisection. If it
    is `smooth_between` its jumps, one shows where two halves of an interval change unequally.
    """
    grid = np.linspace(0, until, 2001).tolist()
    values = [function(t) for t in grid]
    rounding = 1e-9 * max(values) if smooth_between else 0
    todo, found, tried = list(zip(grid, grid[1:], values, values[1:])), [], 0
    while todo:
        a, b, first, last = todo.pop()
        if not a < (middle := (a + b) / 2) < b:
            if first != last:
                found.append(b)
            continue
        between, tried = function(middle), tried + 1
        advice = "The function jumps too often. Use a Timetable, or a smooth function."
        limits.within(tried, 1_000_000, "values or more of a function of time", advice)
        left, right = between - first, last - between
        change = abs(left) + abs(right)
        if change > rounding and not (smooth_between and abs(left - right) < 0.1 * change):
            todo += [(a, middle, first, between), (middle, b, between, last)]
    return sorted(found)
