"""One server with Poisson arrivals and any law of service: M/G/1, M/Ek/1 and M/D/1."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from qtheory import checks, limits
from qtheory.checks import FloatOrArray
from qtheory.distributions import general_waits
from qtheory.distributions.base import CountDistribution, TimeDistribution, evaluate
from qtheory.distributions.batch_sizes import as_batch_size
from qtheory.distributions.core import Deterministic, Distribution, DistributionLike, as_distribution
from qtheory.distributions.counts import Renewal, RenewalTerms, Shifted, Tabulated
from qtheory.distributions.families import Erlang, Exponential
from qtheory.distributions.general_waits import ConstantServiceWait, InvertedWait
from qtheory.distributions.mixed_poisson import arrivals_during
from qtheory.distributions.times import Stages
from qtheory.models import scheduling
from qtheory.models.batch_arrivals import number_with_batches
from qtheory.models.by_hand import worked
from qtheory.models.model import MarkovModel, Model, QueueSpec
from qtheory.simulation.config import StationConfig, discipline_called
from qtheory.tables import Table


@dataclass(frozen=True, kw_only=True, repr=False)
class GeneralService(Model):
    arrival_rate: float

    def __post_init__(self) -> None:
        checks.set_fields(self, arrival_rate=checks.positive("arrival_rate", self.arrival_rate))

    @property
    @abstractmethod
    def _law(self) -> Distribution: ...

    @property
    def _mechanics(self) -> QueueSpec:
        return QueueSpec(Exponential(self.arrival_rate), self._law, StationConfig())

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

    @property
    def mean_busy_period(self) -> float:
        """E[S]/(1 − ρ): each unit of work brings ρ more, which brings ρ² more, and so on."""
        return self._law.mean() / self._idle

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

        law.cdf(0)  # a law that has only its moments says so here
        _, var_wait = general_waits.wait_moments(lam, law, idle)
        return Renewal(terms, self.mean_in_system, var=lam**2 * (var_wait + law.var()) + self.mean_in_system)

    def _time(self, and_service: bool) -> TimeDistribution:
        lam, law, idle = self.arrival_rate, self._law, self._idle
        if isinstance(law, Erlang):  # each arrival is a batch of k stages, and waits for those that it finds
            found = number_with_batches(as_batch_size("stages", law.stages), float(self._load), idle)
            return Stages(Shifted(found, by=law.stages) if and_service else found, law.stage_rate)
        if law.phases:
            wait = general_waits.phase_type_wait(lam, law.phases, idle)
            return wait.then(law.phases) if and_service else wait
        if law.atoms and len(law.atoms[0]) == 1:
            return ConstantServiceWait(lam, law, idle, and_service, self.number)
        return InvertedWait(lam, law, idle, and_service)

    @cached_property
    def wait(self) -> TimeDistribution:
        """Exact for constant and phase-type service, and within 1e-6 for any other."""
        return self._time(and_service=False)

    @cached_property
    def response_time(self) -> TimeDistribution:
        """The wait, plus an independent service."""
        return self._time(and_service=True)

    def explain(self) -> Table:
        self._require_stability()
        steps = [
            ("utilization", "ρ = λ · E[S]"),
            ("mean square of the service", "E[S²] = (1 + c²) · E[S]^2"),
            ("mean_wait", "W = λ · E[S²] / (2 · (1 − ρ))"),
            ("mean_in_queue", "Lq = λ · W"),
            ("mean_response_time", "T = W + E[S]"),
            ("mean_in_system", "L = λ · T"),
        ]
        return worked(
            self.display_name, {"λ": self.arrival_rate, "E[S]": self._law.mean(), "c²": self._law.cv**2}, steps
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class MG1(GeneralService):
    """Poisson arrivals to one server whose service times have any distribution. Under FCFS,

        W = λE[S²] / (2(1 − ρ)) = ρ/(1 − ρ) · (1 + cv²)/2 · E[S]

    The `discipline` may also be "LCFS", "random", "PS", "SJF" or "SRPT". A wait is the response time less the
    customer's own work. With `vacation`, the server goes away for such a time whenever it finds nobody. With `setup`,
    the first arrival at an idle server starts such a time, in which nobody is served.

    >>> from qtheory import Lognormal
    >>> round(MG1(arrival_rate=0.5, service=Lognormal(mean=1, cv=2)).mean_wait, 9)
    2.5
    """

    service: DistributionLike
    discipline: str = "FCFS"
    vacation: DistributionLike | None = None
    setup: DistributionLike | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        rests = {
            name: as_distribution(name, law)
            for name in ("vacation", "setup")
            if (law := getattr(self, name)) is not None
        }
        discipline = discipline_called(self.discipline, ("FCFS", "LCFS", "random", "PS", "SJF", "SRPT"))
        checks.set_fields(self, service=as_distribution("service", self.service), discipline=discipline, **rests)
        if len(rests) + (discipline in ("PS", "SJF", "SRPT")) > 1:
            raise ValueError("MG1 takes only one of vacation, setup, and a discipline of 'PS', 'SJF' or 'SRPT'.")

    @property
    def _law(self) -> Distribution:
        return self.service

    @property
    def display_name(self) -> str:
        extras = [self.discipline] * (self.discipline != "FCFS") + ["vacations"] * bool(self.vacation)
        return " ".join(["M/G/1", *extras, *["set-up"] * bool(self.setup)])

    @property
    def _mechanics(self) -> QueueSpec:
        rules = StationConfig(discipline=self.discipline, vacation=self.vacation, setup=self.setup)
        return super()._mechanics._replace(rules=rules)

    @cached_property
    def mean_wait(self) -> float:
        lam, law, idle = self.arrival_rate, self.service, self._idle
        if self.discipline == "PS":
            return law.mean() * float(self._load) / idle
        if self.discipline in ("SJF", "SRPT"):
            return (scheduling.sjf_wait if self.discipline == "SJF" else scheduling.srpt_wait)(lam, law, idle)
        plain = lam * law.moment(2) / (2 * idle)
        if vacation := self.vacation:  # the wait grows by a residual vacation
            return plain + vacation.moment(2) / (2 * vacation.mean())
        if setup := self.setup:  # the first arrival waits for a whole set-up, and the others for a residual one
            return plain + (setup.mean() + lam * setup.moment(2) / 2) / (1 + lam * setup.mean())
        return plain

    @property
    def mean_in_queue(self) -> float:
        """L_q = λW."""
        return self.arrival_rate * self.mean_wait

    def mean_response_time_for(self, size: ArrayLike) -> FloatOrArray:
        """The mean response time of a job whose service takes `size`. Under PS it is size/(1 − ρ)."""

        def one(x: float) -> float:
            if self.discipline == "SRPT":  # small jobs get through even in overload
                return scheduling.srpt_response_for(self.arrival_rate, self.service, x)
            self._require_stability()
            if self.discipline == "SJF":
                return scheduling.sjf_response_for(self.arrival_rate, self.service, x)
            return x / self._idle if self.discipline == "PS" else x + self.mean_wait

        return evaluate(lambda sizes: np.array([one(x) for x in sizes]), checks.non_negatives("size", size), 0, 0)

    @property
    def mean_busy_period(self) -> float:
        """Until the system is next empty: from an arrival that starts any set-up, or from the end of the vacations."""
        first = self.service.mean() + (self.setup.mean() if self.setup else 0)
        if self.vacation:  # the work that has come by the end of the first vacation in which any comes
            x, weights = self.vacation.tail.nodes()
            per_arrival = float(weights @ (np.exp(-self.arrival_rate * x) * self.vacation.sf(x)))
            first *= self.vacation.mean() / per_arrival
        return first / self._idle

    @property
    def prob_wait(self) -> float:
        """The fraction whose response time is longer than their own work."""
        self._require(self.discipline != "SRPT", "prob_wait")
        if self.discipline == "PS":  # to escape, a job must find nobody, and nobody must come while it is there
            return 1 - self._idle * self.service.laplace_transform(self.arrival_rate)
        if self.setup:
            return 1 - self._idle / (1 + self.arrival_rate * self.setup.mean()) * self.setup.cdf(0)
        return 1.0 if self.vacation else float(self._load)

    @cached_property
    def number(self) -> CountDistribution:
        """Under PS it is geometric, whatever the distribution of the service."""
        self._require(self.discipline not in ("SJF", "SRPT") and not (self.vacation or self.setup), "number")
        return Tabulated(np.ones(1), float(self._load), self._idle) if self.discipline == "PS" else super().number

    def _time(self, and_service: bool) -> TimeDistribution:
        self._require(self.display_name == "M/G/1", "response_time" if and_service else "wait")
        return super()._time(and_service)

    def explain(self) -> Table:
        is_plain = self.display_name == "M/G/1" and self.service.var() < math.inf
        return super().explain() if is_plain else Model.explain(self)

    def _require(self, condition: bool, what: str) -> None:
        self._require_stability()
        if not condition:
            self._no_formula(what)


@dataclass(frozen=True, kw_only=True, repr=False)
class ServiceByRate(GeneralService):
    service_rate: float

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.set_fields(self, service_rate=checks.positive("service_rate", self.service_rate))

    @property
    def _load(self) -> Fraction:
        return Fraction(self.arrival_rate) / Fraction(self.service_rate)


@dataclass(frozen=True, kw_only=True, repr=False)
class MD1(ServiceByRate):
    """Every service takes exactly 1/`service_rate`. The wait is half of M/M/1's: W = ρ/(2μ(1 − ρ)).

    >>> round(MD1(arrival_rate=0.8, service_rate=1).mean_in_system, 9)
    2.4
    """

    display_name = "M/D/1"

    @cached_property
    def _law(self) -> Distribution:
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
        checks.set_fields(self, stages=checks.whole("stages", self.stages))
        limits.within(self.stages, limits.BATCH_SIZE, "stages", "For service as regular as that, use MD1.")

    @property
    def display_name(self) -> str:
        return f"M/E{self.stages}/1"

    @cached_property
    def _law(self) -> Distribution:
        return Erlang(self.stages, 1 / self.service_rate)

    def state_with(self, customers: int) -> tuple[int, int]:
        return customers, self.stages if customers else 0

    def customers_in(self, state: tuple[int, int]) -> int:
        return state[0]

    def _moves(self, state: tuple[int, int], top: int) -> Iterable[tuple[tuple[int, int], float]]:
        n, left = state
        if n < top:
            yield (n + 1, left or self.stages), self.arrival_rate
        if n:
            yield (n, left - 1) if left > 1 else self.state_with(n - 1), self.stages * self.service_rate
