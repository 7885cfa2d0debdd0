"""Customers who arrive in groups."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from qtheory import checks
from qtheory.distributions.base import CountDistribution, TimeDistribution
from qtheory.distributions.batch_sizes import BatchSize, BatchSizeLike, Geometric, as_batch_size
from qtheory.distributions.counts import Renewal, RenewalTerms, Shifted, Tabulated
from qtheory.distributions.families import Exponential
from qtheory.distributions.times import Stages
from qtheory.models.by_hand import Step, steps_from_the_number, worked
from qtheory.models.model import MarkovModel, QueueSpec
from qtheory.simulation.arrivals import Batches
from qtheory.simulation.config import StationConfig
from qtheory.tables import Table


@dataclass(frozen=True, kw_only=True, repr=False)
class BatchArrivals(MarkovModel):
    """M^X/M/1: Poisson batches, whose members are served one at a time. See lesson 11.

    Parameters
    ----------
    batch_rate : λ, the batches that arrive per unit of time.
    batch_size : Y, as a whole number, a {size: probability} dictionary or a `Geometric`.
    service_rate : μ, the customers that a busy server finishes per unit of time.

    With ρ = λE[Y]/μ < 1,  p₀ = 1 − ρ  and  L = ρ/(1 − ρ) · (E[Y²] + E[Y])/(2E[Y]).
    Waits and `number_seen` are a customer's, and count those ahead in the same batch.

    >>> groups = BatchArrivals(batch_rate=0.3, batch_size=Geometric(mean=2), service_rate=1)
    >>> round(groups.mean_in_system, 9)
    3.0
    """

    batch_rate: float
    batch_size: BatchSizeLike
    service_rate: float

    servers = 1
    display_name = "M^X/M/1"

    def __post_init__(self) -> None:
        size = self.batch_size
        checks.set_fields(
            self,
            batch_rate=checks.positive("batch_rate", self.batch_rate),
            service_rate=checks.positive("service_rate", self.service_rate),
            batch_size=dict(size) if isinstance(size, dict) else size,
        )
        checks.positive("The mean batch_size", self._sizes.mean())

    @cached_property
    def _sizes(self) -> BatchSize:
        return as_batch_size("batch_size", self.batch_size)

    @property
    def throughput(self) -> float:
        """The customers served per unit of time, X = λE[Y]."""
        self.require_stability()
        return self.batch_rate * self._sizes.mean()

    @property
    def mean_wait(self) -> float:
        """The mean time in the queue, W = (ρ + mean number ahead in one's batch)/(μ(1 − ρ))."""
        size = self._sizes.mean()
        ahead = (self._sizes.var() / size + (size - 1)) / 2  # (E[Y²] − E[Y])/(2E[Y])
        return (self.traffic_intensity + ahead) / (self.service_rate * self.spare_capacity)

    @property
    def prob_wait(self) -> float:
        """The fraction who wait: all but the first of a batch that finds the server idle."""
        size = self._sizes.mean()
        return (size - 1 + self.utilization) / size  # 1 − (1 − ρ)/E[Y]

    @cached_property
    def number(self) -> CountDistribution:
        """pₙ, from the balance across each cut."""
        return number_with_batches(self._sizes, self.traffic_intensity, self.spare_capacity)

    @cached_property
    def number_seen(self) -> CountDistribution:
        """pₙ₊₁/ρ: as many customers find n ahead of them as leave n behind."""
        return Shifted(self.number, by=-1, if_positive=True)

    @cached_property
    def wait(self) -> TimeDistribution:
        """The wait: one exponential service for each customer ahead."""
        return Stages(self.number_seen, self.service_rate)

    @cached_property
    def response_time(self) -> TimeDistribution:
        """One exponential service for each customer ahead, and one's own."""
        return Stages(Shifted(self.number, by=0, if_positive=True), self.service_rate)

    @property
    def mean_service_time(self) -> float:
        """E[S] = 1/μ."""
        return 1 / self.service_rate

    @cached_property
    def exact_intensity(self) -> Fraction:
        """ρ = λE[Y]/μ."""
        arrival_rate = Fraction(self.batch_rate) * Fraction(self._sizes.mean())
        return arrival_rate / Fraction(self.service_rate)

    @property
    def stability_hint(self) -> str:
        arrival_rate = self.batch_rate * self._sizes.mean()
        return f"It needs service_rate above {arrival_rate:g}, or fewer or smaller batches."

    @property
    def spec(self) -> QueueSpec:
        batches = Batches(Exponential(self.batch_rate), self._sizes)
        return QueueSpec(batches, Exponential(self.service_rate), StationConfig())

    def transitions(self, state: int, top: int) -> Iterable[tuple[int, float]]:
        if state > 0:
            yield state - 1, self.service_rate
        room = top - state
        fits = np.arange(1, int(min(room - 1, self._sizes.largest)) + 1)
        yield from zip((state + fits).tolist(), (self.batch_rate * self._sizes.pmf(fits)).tolist())
        yield top, self.batch_rate * self._sizes.sf(room - 1)

    def explain(self) -> Table:
        """The calculation by hand: each textbook formula, with this model's numbers put in."""
        number = "L = ρ / (1 − ρ) · (E[Y²] + E[Y]) / (2 · E[Y])"
        steps: list[Step] = [
            ("throughput", "X = λ · E[Y]", self.throughput),
            ("utilization", "ρ = X / μ", self.utilization),
            ("number.pmf(0)", "p₀ = 1 − ρ", self.spare_capacity),
            ("mean_in_system", number, self.mean_in_system),
            *steps_from_the_number(self),
        ]
        size = self._sizes.mean()
        given = {"λ": self.batch_rate, "μ": self.service_rate}
        given |= {"E[Y]": size, "E[Y²]": self._sizes.var() + size**2}
        return worked(self.display_name, given, steps)


def number_with_batches(sizes: BatchSize, busy: float, idle: float) -> CountDistribution:
    """The number in an M^X/M/1 queue that is `busy` and `idle` for these fractions of the time.

    The flow down across the cut above n equals the flow of batches that jump it:
    μpₙ₊₁ = λ Σₖ pₙ₋ₖ P(Y > k).
    """
    r = busy / sizes.mean()  # λ/μ
    if isinstance(sizes, Geometric):
        gap = idle / sizes.mean()
        return Tabulated(np.array([idle, busy * gap]), ratio=sizes.tail_ratio + r, gap=gap)

    def terms(size: int) -> RenewalTerms:
        empty = np.zeros(size)
        empty[0] = idle
        jumps, later_jumps = sizes.sf(np.arange(size)), sizes.tail_sums_after(size)
        return RenewalTerms(empty, np.zeros(size), r * jumps, r * later_jumps)

    # N is a sum of geometrically many places in a batch: 1, 2, … with the weights P(Y ≥ place).
    first, second, third = sizes.mean(), sizes.var() + sizes.mean() ** 2, sizes.third_moment()
    mean = r * (second + first) / 2 / idle
    return Renewal(terms, mean, var=r * (2 * third + 3 * second + first) / 6 / idle + mean**2)
