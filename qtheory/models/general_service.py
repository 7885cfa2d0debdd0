"""One server with Poisson arrivals and any distribution of service: M/G/1, M/D/1 and M/Ek/1."""

from __future__ import annotations

import math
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
from qtheory.models.by_hand import Step, worked
from qtheory.models.model import MarkovModel, Model, QueueSpec, no_formula
from qtheory.simulation.config import StationConfig, discipline_called
from qtheory.tables import Table

DISCIPLINES = ("FCFS", "LCFS", "random", "PS", "SJF", "SRPT")


class GeneralService(Model):
    """What follows from Poisson arrivals at one server, whatever the service."""

    arrival_rate: float
    service: Distribution

    servers = 1

    @cached_property
    def exact_intensity(self) -> Fraction:
        """ρ = λE[S]."""
        return Fraction(self.arrival_rate) * Fraction(self.service.mean())

    @property
    def stability_hint(self) -> str:
        return (
            f"It needs arrival_rate below {1 / self.service.mean():g}, "
            f"or a mean service below {1 / self.arrival_rate:g}."
        )

    @property
    def mean_service_time(self) -> float:
        """E[S]: the mean length of one service."""
        return self.service.mean()

    @property
    def throughput(self) -> float:
        """The customers served per unit of time, X = λ: everyone who comes."""
        self.require_stability()
        return self.arrival_rate

    @property
    def mean_busy_servers(self) -> float:
        """The fraction of the time for which the server works, ρ = λE[S]."""
        self.require_stability()
        return self.traffic_intensity

    @property
    def prob_wait(self) -> float:
        """The fraction who find the server busy, ρ: Poisson arrivals see time averages."""
        return self.utilization

    @property
    def mean_busy_period(self) -> float:
        """E[S]/(1 − ρ): each unit of work brings ρ more, which brings ρ² more, and so on."""
        return self.mean_service_time / self.spare_capacity

    @cached_property
    def number(self) -> CountDistribution:
        """pₙ, from the numbers that departures leave behind. See lesson 21.

        With A the arrivals during one service, the cut below n is crossed as often up as down:
        pₙ P(A = 0) = p₀ P(A > n − 1) + p₁ P(A > n − 1) + p₂ P(A > n − 2) + … + pₙ₋₁ P(A > 1).
        """
        lam, service, idle = self.arrival_rate, self.service, self.spare_capacity

        def terms(size: int) -> RenewalTerms:
            none, above, beyond = arrivals_during(service, lam, size + 1)
            # With p₀ moved into the sum, it runs over p₀ … pₙ₋₁ with weights P(A > n) … P(A > 1).
            exactly = np.concatenate(([none], above[:-2] - above[1:-1]))
            parts = idle * exactly, idle * above[:-1], above[1:], beyond[1:]
            return RenewalTerms(*(part / none for part in parts))

        service.cdf(0)  # a distribution that has only its moments says so here
        _, var_wait = general_waits.wait_moments(lam, service, idle)
        variance = lam**2 * (var_wait + service.var()) + self.mean_in_system
        return Renewal(terms, self.mean_in_system, var=variance)

    @cached_property
    def wait(self) -> TimeDistribution:
        """The wait: exact for constant and phase-type service, and within 1e-6 for any other."""
        return self._time(and_service=False)

    @cached_property
    def response_time(self) -> TimeDistribution:
        """The wait, plus an independent service."""
        return self._time(and_service=True)

    def _time(self, and_service: bool) -> TimeDistribution:
        lam, service, idle = self.arrival_rate, self.service, self.spare_capacity
        if isinstance(service, Erlang):  # an arrival is a batch of k stages
            stages = as_batch_size("stages", service.stages)
            found = number_with_batches(stages, self.traffic_intensity, idle)
            to_do = Shifted(found, by=service.stages) if and_service else found
            return Stages(to_do, service.stage_rate)
        if service.phases:
            wait = general_waits.phase_type_wait(lam, service.phases, idle)
            return wait.then(service.phases) if and_service else wait
        if service.atoms and len(service.atoms[0]) == 1:
            return ConstantServiceWait(lam, service, idle, and_service, self.number)
        return InvertedWait(lam, service, idle, and_service)

    @property
    def spec(self) -> QueueSpec:
        return QueueSpec(Exponential(self.arrival_rate), self.service, StationConfig())

    def explain(self) -> Table:
        """The calculation by hand: each textbook formula, with this model's numbers put in."""
        steps: list[Step] = [
            ("utilization", "ρ = λ · E[S]", self.utilization),
            ("mean square of the service", "E[S²] = (1 + c²) · E[S]^2", self.service.moment(2)),
            ("mean_wait", "W = λ · E[S²] / (2 · (1 − ρ))", self.mean_wait),
            ("mean_in_queue", "Lq = λ · W", self.mean_in_queue),
            ("mean_response_time", "T = W + E[S]", self.mean_response_time),
            ("mean_in_system", "L = λ · T", self.mean_in_system),
        ]
        given = {"λ": self.arrival_rate, "E[S]": self.service.mean(), "c²": self.service.cv**2}
        return worked(self.display_name, given, steps)


@dataclass(frozen=True, kw_only=True, repr=False)
class MG1(GeneralService):
    """Poisson arrivals at one server whose service times have any distribution.

    Parameters
    ----------
    arrival_rate : λ, the customers who arrive per unit of time.
    service : the distribution of a service time S.
    discipline : "FCFS", "LCFS", "random", "PS", "SJF" or "SRPT". See lesson 20.
    vacation : the distribution of a time for which the server goes away when it finds nobody.
    setup : the distribution of a time that the first arrival starts, before anyone is served.

    A wait is the response time less the customer's own work. Under FCFS, with ρ = λE[S] < 1,
    Pollaczek and Khinchine's formula gives its mean. See lessons 13 and 21.

        W = λE[S²] / (2(1 − ρ)) = ρ/(1 − ρ) · (1 + cv²)/2 · E[S]

    >>> from qtheory import Lognormal
    >>> MG1(arrival_rate=0.5, service=Lognormal(mean=1, cv=2)).mean_wait
    2.5
    """

    arrival_rate: float
    service: DistributionLike
    discipline: str = "FCFS"
    vacation: DistributionLike | None = None
    setup: DistributionLike | None = None

    def __post_init__(self) -> None:
        checks.set_fields(
            self,
            arrival_rate=checks.positive("arrival_rate", self.arrival_rate),
            service=as_distribution("service", self.service),
            discipline=discipline_called(self.discipline, DISCIPLINES),
            vacation=None if self.vacation is None else as_distribution("vacation", self.vacation),
            setup=None if self.setup is None else as_distribution("setup", self.setup),
        )
        extras = [self.vacation, self.setup, self.discipline in ("PS", "SJF", "SRPT")]
        if len([extra for extra in extras if extra]) > 1:
            raise ValueError("MG1 takes only one of vacation, setup, and a discipline of 'PS', 'SJF' or 'SRPT'.")

    @cached_property
    def mean_wait(self) -> float:
        """The mean wait, W = λE[S²]/(2(1 − ρ)), unless the order of service looks at the sizes."""
        lam, service, idle = self.arrival_rate, self.service, self.spare_capacity
        if self.discipline == "PS":
            return service.mean() * self.traffic_intensity / idle
        if self.discipline == "SJF":
            return scheduling.sjf_wait(lam, service, idle)
        if self.discipline == "SRPT":
            return scheduling.srpt_wait(lam, service, idle)

        wait = lam * service.moment(2) / (2 * idle)
        if vacation := self.vacation:  # everyone also waits out a residual vacation
            wait += vacation.moment(2) / (2 * vacation.mean())
        if setup := self.setup:  # the first waits for a whole set-up, and others for the rest of it
            wait += (setup.mean() + lam * setup.moment(2) / 2) / (1 + lam * setup.mean())
        return wait

    def mean_response_time_for(self, size: ArrayLike) -> FloatOrArray:
        """The mean response time of a job whose service takes `size`, which may be an array.

        >>> from qtheory import Exponential
        >>> shared = MG1(arrival_rate=0.5, service=Exponential(1), discipline="PS")
        >>> shared.mean_response_time_for([1, 3])  # size/(1 − ρ)
        array([2., 6.])
        """
        sizes = checks.non_negatives("size", size)
        return evaluate(lambda xs: np.array([self._response_for(x) for x in xs]), sizes, 0, 0)

    def _response_for(self, size: float) -> float:
        if self.discipline == "SRPT":  # small jobs get through even in overload
            return scheduling.srpt_response_for(self.arrival_rate, self.service, size)
        self.require_stability()
        if self.discipline == "SJF":
            return scheduling.sjf_response_for(self.arrival_rate, self.service, size)
        if self.discipline == "PS":
            return size / self.spare_capacity
        return size + self.mean_wait

    @property
    def mean_busy_period(self) -> float:
        """The mean time until the system is next empty, E[S]/(1 − ρ) in the plain queue.

        It runs from the arrival that starts any set-up, or from the end of the vacations.
        """
        lam, first_work = self.arrival_rate, self.service.mean()
        if self.setup:
            first_work += self.setup.mean()
        if self.vacation:  # λE[V]/P(some come) customers come in the vacation that is the last
            x, weights = self.vacation.tail.nodes()
            some_come = lam * float(weights @ (np.exp(-lam * x) * self.vacation.sf(x)))
            first_work *= lam * self.vacation.mean() / some_come
        return first_work / self.spare_capacity

    @property
    def prob_wait(self) -> float:
        """The fraction whose response time is longer than their own work. Under FCFS it is ρ."""
        lam, service, idle = self.arrival_rate, self.service, self.spare_capacity
        if self.discipline == "SRPT":
            raise no_formula(self, "prob_wait")
        if self.discipline == "PS":
            # A job of length 0 is never slowed, and slows nobody. Any other escapes only if it
            # finds nobody, and no such job comes while it is there.
            instant, lasting = service.cdf(0), service.sf(0)
            return lasting - idle * (service.laplace_transform(lam * lasting) - instant)
        if self.setup:  # to escape, find the server off, and have a set-up of length 0
            return 1 - idle / (1 + lam * self.setup.mean()) * self.setup.cdf(0)
        return 1.0 if self.vacation else self.traffic_intensity

    @cached_property
    def number(self) -> CountDistribution:
        """pₙ. Under PS it is geometric, whatever the distribution of the service."""
        if self.discipline in ("SJF", "SRPT") or self.vacation or self.setup:
            raise no_formula(self, "number")
        if self.discipline == "PS":
            return Tabulated(np.ones(1), self.traffic_intensity, self.spare_capacity)
        return super().number

    @property
    def _is_plain(self) -> bool:
        return self.discipline == "FCFS" and not self.vacation and not self.setup

    def _time(self, and_service: bool) -> TimeDistribution:
        if not self._is_plain:
            raise no_formula(self, "response_time" if and_service else "wait")
        return super()._time(and_service)

    def explain(self) -> Table:
        """The calculation by hand, for FCFS with no vacations or set-ups."""
        if self._is_plain and self.service.var() < math.inf:
            return super().explain()
        return Model.explain(self)

    @property
    def display_name(self) -> str:
        name = "M/G/1" if self.discipline == "FCFS" else f"M/G/1 {self.discipline}"
        if self.vacation:
            return f"{name} vacations"
        return f"{name} set-up" if self.setup else name

    @property
    def spec(self) -> QueueSpec:
        config = StationConfig(discipline=self.discipline, vacation=self.vacation, setup=self.setup)
        return super().spec._replace(config=config)


@dataclass(frozen=True, kw_only=True, repr=False)
class ServiceByRate(GeneralService):
    """M/G/1 in which the service has a known shape, and is given by its rate."""

    arrival_rate: float
    service_rate: float

    def __post_init__(self) -> None:
        checks.set_fields(
            self,
            arrival_rate=checks.positive("arrival_rate", self.arrival_rate),
            service_rate=checks.positive("service_rate", self.service_rate),
        )

    @cached_property
    def exact_intensity(self) -> Fraction:
        """ρ = λ/μ."""
        return Fraction(self.arrival_rate) / Fraction(self.service_rate)


@dataclass(frozen=True, kw_only=True, repr=False)
class MD1(ServiceByRate):
    """Poisson arrivals at one server whose every service takes the same time. See lesson 12.

    Parameters
    ----------
    arrival_rate : λ, the customers who arrive per unit of time.
    service_rate : μ, so that each service takes exactly 1/μ.

    >>> MD1(arrival_rate=4, service_rate=5).mean_wait
    0.4
    """

    display_name = "M/D/1"

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.set_fields(self, service=Deterministic(1 / self.service_rate))

    @property
    def mean_wait(self) -> float:
        """The mean time in the queue, W = ρ/(2μ(1 − ρ)): half of M/M/1's."""
        return self.traffic_intensity / (2 * self.service_rate * self.spare_capacity)


@dataclass(frozen=True, kw_only=True, repr=False)
class MEk1(ServiceByRate, MarkovModel):
    """Poisson arrivals at one server who works through exponential stages. See lesson 12.

    Parameters
    ----------
    arrival_rate : λ, the customers who arrive per unit of time.
    service_rate : μ, which is 1 over the mean of a whole service.
    stages : k, the number of stages. Each has the rate kμ.

    The chain's states are (customers, stages that the one in service has left), and (0, 0).

    >>> MEk1(arrival_rate=4, service_rate=5, stages=4).mean_wait
    0.5
    """

    stages: int

    def __post_init__(self) -> None:
        super().__post_init__()
        stages = checks.whole("stages", self.stages)
        advice = "For service as regular as that, use MD1."
        limits.within(stages, limits.BATCH_SIZE, "stages", advice)
        checks.set_fields(self, stages=stages, service=Erlang(stages, 1 / self.service_rate))

    @property
    def mean_wait(self) -> float:
        """The mean time in the queue, W = (1 + 1/k)/2 · ρ/(μ(1 − ρ))."""
        exponential_wait = self.traffic_intensity / (self.service_rate * self.spare_capacity)
        return (1 + 1 / self.stages) / 2 * exponential_wait

    @property
    def display_name(self) -> str:
        return f"M/E{self.stages}/1"

    def state_with(self, customers: int) -> tuple[int, int]:
        return customers, self.stages if customers else 0

    def customers_in(self, state: tuple[int, int]) -> int:
        return state[0]

    def transitions(self, state: tuple[int, int], top: int) -> Iterable[tuple[tuple[int, int], float]]:
        n, left = state
        if n < top:
            yield (n + 1, left or self.stages), self.arrival_rate
        if n > 0:
            after_a_stage = (n, left - 1) if left > 1 else self.state_with(n - 1)
            yield after_a_stage, self.stages * self.service_rate
