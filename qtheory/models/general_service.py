"""One server with Poisson arrivals and any law of service: M/G/1, M/Ek/1 and M/D/1."""

from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from qtheory import checks, limits
from qtheory.distributions.batch_sizes import as_batch_size
from qtheory.distributions.counts import Renewal, RenewalTerms, Shifted
from qtheory.distributions.laws import Deterministic, Erlang, Exponential, Law, as_law
from qtheory.distributions.mixed_poisson import arrivals_during
from qtheory.distributions.times import Stages
from qtheory.distributions.vocabulary import CountDistribution, TimeDistribution
from qtheory.models.batch_arrivals import number_with_batches
from qtheory.models.model import MarkovModel, Mechanics, Model
from qtheory.simulation.station import Station


@dataclass(frozen=True, kw_only=True, repr=False)
class GeneralService(Model):
    arrival_rate: float

    def __post_init__(self) -> None:
        checks.settle(self, arrival_rate=checks.positive("arrival_rate", self.arrival_rate))

    @property
    @abstractmethod
    def _law(self) -> Law: ...

    @property
    def _mechanics(self) -> Mechanics:
        return Mechanics(Exponential(self.arrival_rate), self._law, Station())

    @property
    def _load(self) -> Fraction:
        return Fraction(self.arrival_rate) * Fraction(self._law.mean())

    @property
    def _remedy(self) -> str:
        return (
            f"It needs arrival_rate below {1 / self._law.mean():g}, or a mean service below {1 / self.arrival_rate:g}."
        )

    @property
    def throughput(self) -> float:
        """X = λ."""
        return self._if_stable(self.arrival_rate)

    @property
    def prob_wait(self) -> float:
        """ρ = λE[S]."""
        return self._if_stable(self._load)

    @property
    def mean_in_queue(self) -> float:
        """L_q = λ²E[S²] / (2(1 − ρ)): Pollaczek and Khinchine's formula."""
        return self.arrival_rate**2 * self._law.moment(2) / (2 * self._idle)

    @cached_property
    def number(self) -> CountDistribution:
        """pₙ, from the numbers that departures leave behind.

        With A the arrivals during one service, the cut below n is crossed as often up as down:
        pₙ P(A = 0) = p₀ P(A > n − 1) + p₁ P(A > n − 1) + p₂ P(A > n − 2) + … + pₙ₋₁ P(A > 1).
        """
        lam, law, idle = self.arrival_rate, self._law, self._idle

        def terms(size: int) -> RenewalTerms:
            none, above, beyond = arrivals_during(law, lam, size + 1)
            # With p₀ moved into the sum, which then runs over p₀ … pₙ₋₁ with weights P(A > n) … P(A > 1).
            exactly = np.concatenate(([none], above[:-2] - above[1:-1]))
            return RenewalTerms(idle * exactly / none, idle * above[:-1] / none, above[1:] / none, beyond[1:] / none)

        var_wait = self.mean_wait**2 + lam * law.moment(3) / (3 * idle)
        return Renewal(terms, self.mean_in_system, var=lam**2 * (var_wait + law.var()) + self.mean_in_system)

    @cached_property
    def _stages_ahead(self) -> tuple[CountDistribution, int, float]:
        """With Erlang service, each arrival is a batch of k stages: the stages present, k, and their rate."""
        law = self._law
        assert isinstance(law, Erlang)
        sizes = as_batch_size("stages", law._stages)
        return number_with_batches(sizes, float(self._load), self._idle), law._stages, law._rate

    @cached_property
    def wait(self) -> TimeDistribution:
        """Exact for exponential and Erlang service: the time to clear the stages that an arrival finds."""
        self._require_stability()
        if not isinstance(self._law, Erlang):
            self._no_formula("wait")
        found, _, rate = self._stages_ahead
        return Stages(found, rate)

    @cached_property
    def response_time(self) -> TimeDistribution:
        """Exact for exponential and Erlang service: the stages found, and k more."""
        self._require_stability()
        if not isinstance(self._law, Erlang):
            self._no_formula("response_time")
        found, own, rate = self._stages_ahead
        return Stages(Shifted(found, by=own), rate)


@dataclass(frozen=True, kw_only=True, repr=False)
class MG1(GeneralService):
    """Poisson arrivals to one server whose service times follow any law.

        W = λE[S²] / (2(1 − ρ)) = ρ/(1 − ρ) · (1 + cv²)/2 · E[S]

    >>> from qtheory import Lognormal
    >>> round(MG1(arrival_rate=0.5, service=Lognormal(mean=1, cv=2)).mean_wait, 9)
    2.5
    """

    service: Any

    _label = "M/G/1"

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.settle(self, service=as_law("service", self.service))

    @property
    def _law(self) -> Law:
        return self.service


@dataclass(frozen=True, kw_only=True, repr=False)
class ServiceByRate(GeneralService):
    service_rate: float

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.settle(self, service_rate=checks.positive("service_rate", self.service_rate))

    @property
    def _load(self) -> Fraction:
        return Fraction(self.arrival_rate) / Fraction(self.service_rate)


@dataclass(frozen=True, kw_only=True, repr=False)
class MD1(ServiceByRate):
    """Every service takes exactly 1/`service_rate`. The wait is half of M/M/1's: W = ρ/(2μ(1 − ρ)).

    >>> round(MD1(arrival_rate=0.8, service_rate=1).mean_in_system, 9)
    2.4
    """

    _label = "M/D/1"

    @cached_property
    def _law(self) -> Law:
        return Deterministic(1 / self.service_rate)


@dataclass(frozen=True, kw_only=True, repr=False)
class MEk1(ServiceByRate, MarkovModel):
    """Service in k = `stages` exponential stages, each of rate kμ, so W = (1 + 1/k)/2 · ρ/(μ − λ).

    The chain's states are (customers, stages that the one in service has left), and (0, 0) when empty.

    >>> round(MEk1(arrival_rate=0.8, service_rate=1, stages=4).mean_in_system, 9)
    2.8
    """

    stages: int

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.settle(self, stages=checks.whole("stages", self.stages))
        limits.within(self.stages, limits.BATCH_SIZE, "stages", "For service as regular as that, use MD1.")

    @property
    def _label(self) -> str:
        return f"M/E{self.stages}/1"

    @cached_property
    def _law(self) -> Law:
        return Erlang(self.stages, 1 / self.service_rate)

    def _state_with(self, customers: int) -> tuple[int, int]:
        return customers, self.stages if customers else 0

    def _customers_in(self, state: tuple[int, int]) -> int:
        return state[0]

    def _moves(self, state: tuple[int, int], top: int) -> Iterable[tuple[tuple[int, int], float]]:
        n, left = state
        if n < top:
            yield (n + 1, left or self.stages), self.arrival_rate
        if n:
            yield (n, left - 1) if left > 1 else self._state_with(n - 1), self.stages * self.service_rate
