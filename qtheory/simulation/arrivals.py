"""Ways for customers to arrive."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qtheory import checks, limits
from qtheory.checks import Floats, Seed
from qtheory.distributions.base import CountDistribution
from qtheory.distributions.batch_sizes import BatchSizeLike, as_batch_size
from qtheory.distributions.core import Distribution, DistributionLike, as_distribution
from qtheory.distributions.counts import Tabulated
from qtheory.distributions.families import Exponential
from qtheory.errors import NotAvailableError
from qtheory.numerics import poisson_weights
from qtheory.simulation.config import StoppingRule, check_customers
from qtheory.timetable import Timetable


@dataclass(frozen=True)
class PoissonProcess:
    """Arrivals at random, `rate` per unit of time.

    `rate` may be a `Timetable`, or a function of time with `max_rate` a bound on it. Arrivals are then drawn at
    `max_rate`, and each is kept with probability rate(t)/max_rate.

    >>> round(PoissonProcess(100).counts(5 / 60).pmf(0), 6)
    0.00024
    """

    rate: float | Callable[[float], float]
    max_rate: float | None = None

    def __post_init__(self) -> None:
        if not callable(self.rate):
            checks.set_fields(self, rate=checks.positive("rate", self.rate))
        elif isinstance(self.rate, Timetable):
            checks.set_fields(self, max_rate=checks.positive("The highest rate", max(self.rate.values.values())))
        elif self.max_rate is None:
            raise ValueError("A rate that varies with time needs max_rate, a number that it never exceeds.")
        else:
            checks.set_fields(self, max_rate=checks.positive("max_rate", self.max_rate))

    def __repr__(self) -> str:
        varying = callable(self.rate)
        return (
            f"PoissonProcess(rate varies, max_rate={self._peak:g})"
            if varying
            else f"PoissonProcess(rate={self._peak:g})"
        )

    @property
    def _peak(self) -> float:
        return float(self.max_rate or 0) if callable(self.rate) else self.rate

    def _rates(self, times: Floats) -> Floats:
        if not callable(self.rate):
            return np.full(len(times), self.rate)
        if isinstance(self.rate, Timetable):
            return self.rate(times)
        rates = checks.non_negatives("rate(t)", [self.rate(t) for t in times.tolist()])
        if rates.size and rates.max() > self._peak * (1 + 1e-12):
            raise ValueError(
                f"rate({times[rates.argmax()]:g}) is {rates.max():g}, above max_rate={self._peak:g}. Raise max_rate."
            )
        return rates

    @property
    def gaps(self) -> Distribution:
        """The law of the time from one arrival to the next."""
        if callable(self.rate):
            raise NotAvailableError("The gaps have no single law when the rate varies. Draw times with sample().")
        return Exponential(self.rate)

    def counts(self, t: float) -> CountDistribution:
        """The law of the number of arrivals from time 0 to `t`: Poisson, with the area under the rate as its mean."""
        t = checks.non_negative("t", t)
        mean = self._area(t) if callable(self.rate) else self.rate * t
        limits.within(mean, limits.BIRTH_DEATH_STATES, "counts", "Use a shorter time.")
        if mean == 0:
            return Tabulated(np.ones(1))
        first, weights = poisson_weights(mean)
        return Tabulated(np.concatenate((np.zeros(first), weights)), bounded=False)

    def _area(self, t: float) -> float:
        from scipy.integrate import quad_vec

        if isinstance(self.rate, Timetable):
            return self.rate.area(0, t)
        # Starting from many pieces keeps a short rush from slipping between the first sample points.
        pieces = np.linspace(0, t, 257)[1:-1]
        return float(quad_vec(lambda s: self._rates(np.array([s]))[0], 0, t, epsrel=1e-11, points=pieces)[0])

    def sample(self, duration: float, seed: Seed = None) -> Floats:
        """The arrival times of one run from 0 to `duration`."""
        return arrival_times(self, StoppingRule.checked(None, duration, None), checks.random_generator(seed))

    def merge(self, *others: PoissonProcess) -> PoissonProcess:
        """This process and independent others taken together. The rates add."""
        if not all(isinstance(other, PoissonProcess) for other in others):
            raise ValueError(f"merge takes other PoissonProcess objects, but it was given {others!r:.80}.")
        parts = (self, *others)
        peak = sum(part._peak for part in parts)
        if not any(callable(part.rate) for part in parts):
            return PoissonProcess(peak)
        return PoissonProcess(lambda t: sum(p.rate(t) if callable(p.rate) else p.rate for p in parts), peak)

    def split(self, probabilities: ArrayLike) -> tuple[PoissonProcess, ...]:
        """The independent processes that result when each arrival picks a route with these probabilities."""
        shares = checks.probabilities("probabilities", probabilities)
        return tuple(self._scaled(checks.positive("Each probability", share)) for share in shares)

    def _scaled(self, share: float) -> PoissonProcess:
        rate = self.rate
        return (
            PoissonProcess(lambda t: share * rate(t), share * self._peak)
            if callable(rate)
            else PoissonProcess(share * rate)
        )


@dataclass(frozen=True)
class Batches:
    """Customers who arrive in groups: `gaps` is the law of the time between groups.

    `size` is a whole number, a {size: probability} dictionary or a `Geometric`.
    """

    gaps: DistributionLike
    size: BatchSizeLike

    def __post_init__(self) -> None:
        checks.set_fields(
            self, gaps=self.gaps if isinstance(self.gaps, PoissonProcess) else as_distribution("gaps", self.gaps)
        )
        as_batch_size("size", self.size)


@dataclass(frozen=True)
class Sources:
    """A fixed `population`. Each source is idle for a time drawn from `idle`, then joins the queue.

    With `sequential`, the idle sources share one clock, and are released one at a time.
    A source that is turned away or gives up is idle again.
    """

    population: int
    idle: DistributionLike
    sequential: bool = False

    def __post_init__(self) -> None:
        checks.set_fields(
            self, population=checks.whole("population", self.population), idle=as_distribution("idle", self.idle)
        )
        limits.within(self.population, limits.BIRTH_DEATH_STATES, "sources", "Use a smaller population.")


def arrival_times(arrivals: Any, stop: StoppingRule, rng: np.random.Generator) -> Floats:
    """The sorted times of every arrival in a run, for a law of gaps, a process, or times given outright."""
    times = arrivals if isinstance(arrivals, np.ndarray) else _draw_until(arrivals, stop, rng)
    early, in_time = int(np.searchsorted(times, stop.warmup)), int(np.searchsorted(times, stop.duration, "right"))
    return times[: int(min(early + stop.customers, in_time))]


def _draw_until(arrivals: Any, stop: StoppingRule, rng: np.random.Generator) -> Floats:
    sizes = as_batch_size("size", arrivals.size) if isinstance(arrivals, Batches) else None
    process = arrivals.gaps if sizes else arrivals
    varying = isinstance(process, PoissonProcess) and callable(process.rate)
    gaps = Exponential(process._peak) if isinstance(process, PoissonProcess) else process
    per_event = sizes.mean() if sizes else 1
    events = stop.check_size(per_event / gaps.mean()) / per_event
    # Separate streams, so that a longer run with the same seed begins with the same arrivals.
    marks, groups = (np.random.default_rng(key) for key in rng.integers(2**63, size=2))
    chunks, now, counted, drawn = [], 0.0, 0, 0
    size = int(events + 4 * math.sqrt(events)) + 16
    while now <= stop.duration and counted < stop.customers:
        check_customers(drawn)
        times = gaps.draw(rng, size)
        times[0] += now
        np.cumsum(times, out=times)
        now, drawn, size = times[-1], drawn + size, max(size // 4, drawn // 2, 1024)
        if varying:
            times = times[times <= stop.duration]
            times = times[marks.random(len(times)) * process._peak < process._rates(times)]
            if not times.size and drawn > 1_000_000 and stop.duration == math.inf:
                raise ValueError(f"The rate has died away after {counted} arrivals. Stop this run with duration.")
        if sizes:
            times = np.repeat(times, sizes.draw(groups, len(times)).astype(np.intp))
        chunks.append(times)
        counted += len(times) - int(np.searchsorted(times, stop.warmup))
    return chunks[0] if len(chunks) == 1 else np.concatenate(chunks)
