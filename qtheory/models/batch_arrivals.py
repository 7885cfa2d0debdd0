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
from qtheory.models.by_hand import BY_LITTLE, worked
from qtheory.models.model import MarkovModel, QueueSpec
from qtheory.simulation.arrivals import Batches
from qtheory.simulation.config import StationConfig
from qtheory.tables import Table


def number_with_batches(sizes: BatchSize, busy: float, idle: float) -> CountDistribution:
    """The number in an M^X/M/1 queue that is `busy` and `idle` for these fractions of the time.

    The flow down across the cut above n equals the flow of batches that jump it:
    μpₙ₊₁ = λ Σₖ pₙ₋ₖ P(Y > k).
    """
    if isinstance(sizes, Geometric):
        gap = idle / sizes.mean()
        return Tabulated(np.array([idle, busy * gap]), ratio=sizes.tail_ratio + busy / sizes.mean(), gap=gap)
    r = busy / sizes.mean()

    def terms(size: int) -> RenewalTerms:
        first = np.zeros(size)
        first[0] = idle
        return RenewalTerms(first, np.zeros(size), r * sizes.sf(np.arange(size)), r * sizes.tail_sums_after(size))

    # N is a geometric number of terms, each the place of a customer in their batch: 1, 2, … with weight P(Y ≥ place).
    first, second, third = sizes.mean(), sizes.var() + sizes.mean() ** 2, sizes.third_moment()
    mean = r * (second + first) / 2 / idle
    return Renewal(terms, mean, var=r * (2 * third + 3 * second + first) / 6 / idle + mean**2)


@dataclass(frozen=True, kw_only=True, repr=False)
class BatchArrivals(MarkovModel):
    """M^X/M/1: Poisson batches, whose members are served one at a time.

    `batch_size` is a whole number, a {size: probability} dictionary or a `Geometric`.
    With batches of size Y and ρ = λE[Y]/μ < 1,  p₀ = 1 − ρ  and  L = ρ/(1 − ρ) · (E[Y²] + E[Y])/(2E[Y]).
    Waits and `number_seen` are a customer's, and count those ahead in the same batch.

    >>> round(BatchArrivals(batch_rate=0.3, batch_size=Geometric(mean=2), service_rate=1).mean_in_system, 9)
    3.0
    """

    batch_rate: float
    batch_size: BatchSizeLike
    service_rate: float

    display_name = "M^X/M/1"

    def __post_init__(self) -> None:
        checks.set_fields(
            self,
            batch_rate=checks.positive("batch_rate", self.batch_rate),
            service_rate=checks.positive("service_rate", self.service_rate),
            batch_size=dict(self.batch_size) if isinstance(self.batch_size, dict) else self.batch_size,
        )
        checks.positive("The mean batch_size", self._sizes.mean())

    @cached_property
    def _sizes(self) -> BatchSize:
        return as_batch_size("batch_size", self.batch_size)

    @property
    def _mechanics(self) -> QueueSpec:
        return QueueSpec(
            Batches(Exponential(self.batch_rate), self._sizes), Exponential(self.service_rate), StationConfig()
        )

    @property
    def _load(self) -> Fraction:
        return Fraction(self.batch_rate) * Fraction(self._sizes.mean()) / Fraction(self.service_rate)

    @property
    def _remedy(self) -> str:
        return f"It needs service_rate above {self.batch_rate * self._sizes.mean():g}, or fewer or smaller batches."

    @property
    def throughput(self) -> float:
        """X = λE[Y]."""
        return self._if_stable(self.batch_rate * self._sizes.mean())

    @property
    def mean_in_queue(self) -> float:
        """L_q = ρ · (ρ + mean number ahead in one's own batch)/(1 − ρ)."""
        busy, size = self._if_stable(self._load), self._sizes.mean()
        return busy * (busy + (self._sizes.var() / size + (size - 1)) / 2) / self._idle

    @cached_property
    def number(self) -> CountDistribution:
        """pₙ, from the balance across each cut."""
        return number_with_batches(self._sizes, float(self._load), self._idle)

    @cached_property
    def number_seen(self) -> CountDistribution:
        """pₙ₊₁/ρ: as many customers find n ahead of them as leave n behind."""
        return Shifted(self.number, by=-1, if_positive=True)

    @cached_property
    def wait(self) -> TimeDistribution:
        """One exponential service for each customer ahead."""
        return Stages(self.number_seen, self.service_rate)

    @cached_property
    def response_time(self) -> TimeDistribution:
        """One exponential service for each customer ahead, and one's own."""
        return Stages(Shifted(self.number, by=0, if_positive=True), self.service_rate)

    def explain(self) -> Table:
        self._require_stability()
        steps = [
            ("throughput", "X = λ · E[Y]"),
            ("utilization", "ρ = X / μ"),
            ("number.pmf(0)", "p₀ = 1 − ρ"),
            ("mean_in_system", "L = ρ / (1 − ρ) · (E[Y²] + E[Y]) / (2 · E[Y])"),
        ]
        sizes = {"E[Y]": self._sizes.mean(), "E[Y²]": self._sizes.var() + self._sizes.mean() ** 2}
        return worked(self.display_name, {"λ": self.batch_rate, "μ": self.service_rate} | sizes, [*steps, *BY_LITTLE])

    def _moves(self, state: int, top: int) -> Iterable[tuple[int, float]]:
        if state:
            yield state - 1, self.service_rate
        room = top - state
        fits = np.arange(1, int(min(room - 1, self._sizes.largest)) + 1)
        yield from zip((state + fits).tolist(), (self.batch_rate * self._sizes.pmf(fits)).tolist())
        yield top, self.batch_rate * self._sizes.sf(room - 1)
