"""What every model shares: Little's law, stability, simulation and transient probabilities."""

from __future__ import annotations

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qtheory import checks, limits, measures
from qtheory.checks import FloatOrArray, Floats, Seed
from qtheory.distributions.base import CountDistribution, TimeDistribution
from qtheory.distributions.core import Distribution
from qtheory.errors import CallError, NotAvailableError, UnstableQueueError
from qtheory.simulation import runner
from qtheory.simulation.config import StationConfig, StoppingRule
from qtheory.tables import Table
from qtheory.traces.trace import Trace

if TYPE_CHECKING:
    from qtheory.markov.chain import MarkovChain

# A load this close to 1 is 1: three servers of rate 0.1 cannot cope with a rate of 0.3.
LOAD_ROUNDING = 4e-16


class QueueSpec(NamedTuple):
    """All that the simulator is told about a model."""

    arrivals: Any
    service: Distribution
    config: StationConfig


class Model(measures.Measured, ABC):
    """A queue in its steady state. Times are those of admitted customers.

    A subclass gives its own formulas for `throughput`, `mean_wait` and `number`.
    The other means follow from those by Little's law.
    """

    servers: float

    def __new__(cls, *arguments: Any, **keywords: Any) -> Any:
        _check_call(cls, arguments, keywords)
        return super().__new__(cls)

    __repr__ = measures.as_call

    # Stability

    @property
    @abstractmethod
    def exact_intensity(self) -> Fraction:
        """The traffic intensity ρ as a fraction, so that 1 − ρ keeps its digits near full load."""

    @property
    def traffic_intensity(self) -> float:
        """ρ: the work that is offered, over the work that the servers can do."""
        return float(self.exact_intensity)

    @cached_property
    def is_stable(self) -> bool:
        """Whether the queue has a steady state. If the line has no limit, that needs ρ < 1."""
        return 1 - self.exact_intensity > LOAD_ROUNDING

    @cached_property
    def spare_capacity(self) -> float:
        """1 − ρ. It raises `UnstableQueueError` if the queue has no steady state."""
        self.require_stability()
        return float(1 - self.exact_intensity)

    @property
    def stability_hint(self) -> str:
        """What would make an overloaded queue stable."""
        return "Lower the arrival rate or speed up the service."

    def require_stability(self) -> None:
        """Raise `UnstableQueueError`, with advice, unless the queue has a steady state."""
        if not self.is_stable:
            raise UnstableQueueError(
                f"{self!r} has no steady state: its load is {self.traffic_intensity:.4g} "
                "times what the servers can handle, and must be below 1. "
                f"{self.stability_hint} You can still simulate it.",
                load=self.traffic_intensity,
            )

    # Means

    @property
    @abstractmethod
    def mean_service_time(self) -> float:
        """E[S]: the mean length of one service."""

    @property
    @abstractmethod
    def throughput(self) -> float:
        """X: the customers served per unit of time."""

    @property
    @abstractmethod
    def mean_wait(self) -> float:
        """W: the mean time in the queue."""

    @property
    def mean_response_time(self) -> float:
        """The mean time in the system, T = W + E[S]."""
        return self.mean_wait + self.mean_service_time

    @property
    def mean_in_queue(self) -> float:
        """The time-average number waiting, L_q = XW, by Little's law."""
        return self.throughput * self.mean_wait

    @property
    def mean_in_system(self) -> float:
        """The time-average number waiting or in service, L = XT, by Little's law."""
        return self.throughput * self.mean_response_time

    @property
    def mean_busy_servers(self) -> float:
        """The time-average number of busy servers, X · E[S]."""
        return self.throughput * self.mean_service_time

    @property
    def utilization(self) -> float:
        """The mean fraction of the servers that is busy."""
        return min(1.0, self.mean_busy_servers / self.servers)

    # Probabilities

    @property
    @abstractmethod
    def prob_wait(self) -> float:
        """The fraction of admitted customers who must wait."""

    @property
    def prob_blocked(self) -> float:
        """The fraction of arrivals who are turned away."""
        self.require_stability()
        return 0.0

    @property
    def prob_full(self) -> float:
        """The fraction of the time for which the system is full."""
        self.require_stability()
        return 0.0

    @property
    def prob_abandon(self) -> float:
        """The fraction of admitted customers who give up while waiting."""
        self.require_stability()
        return 0.0

    # Distributions

    @property
    @abstractmethod
    def number(self) -> CountDistribution:
        """pₙ: the long-run fraction of time with n customers in the system."""

    @property
    def number_seen(self) -> CountDistribution:
        """The number in the system as arrivals find it. Poisson arrivals see time averages."""
        return self.number

    @property
    def wait(self) -> TimeDistribution:
        """The distribution of the wait under FCFS, its atom at zero included."""
        raise no_formula(self, "wait")

    @property
    def response_time(self) -> TimeDistribution:
        """The distribution of the wait plus the service, under FCFS."""
        raise no_formula(self, "response_time")

    def service_level(self, t: ArrayLike) -> FloatOrArray:
        """The share of all arrivals whose service starts within the time `t`.

        Those who are turned away count against it.

        >>> from qtheory import MM1
        >>> round(MM1(arrival_rate=4, service_rate=5).service_level(1), 4)  # 1 − 0.8/e
        0.7057
        """
        return (1 - self.prob_blocked) * self.wait.cdf(checks.non_negatives("t", t))

    def explain(self) -> Table:
        """The calculation by hand: each textbook formula, with this model's numbers put in."""
        raise NotAvailableError(f"qtheory has no calculation by hand for {self!r}.")

    # Simulation

    @property
    @abstractmethod
    def spec(self) -> QueueSpec:
        """This queue as the simulator sees it. No formula uses it."""

    def simulate(
        self,
        customers: int | None = None,
        duration: float | None = None,
        warmup: float | None = None,
        seed: Seed = None,
        *,
        start: int = 0,
        discipline: str | None = None,
        quantum: float | None = None,
        patience: runner.Durations | None = None,
        balking: Callable[[int], float] | None = None,
    ) -> Trace:
        """Simulate this queue, stable or not, and return a `Trace` with the same measures.

        The run ends after so many `customers`, or at the time `duration`. Measuring begins at
        the time `warmup`. The same `seed` gives the same run. See `qtheory.simulate` for the rest.

        >>> from qtheory import MM1
        >>> MM1(arrival_rate=4, service_rate=5).simulate(customers=1000, seed=1).completions
        1000
        """
        arrivals, service, config = self.spec
        config = dataclasses.replace(
            config,
            discipline=discipline or config.discipline,
            quantum=quantum,
            patience=config.patience if patience is None else patience,
            balking=balking,
        )
        stop = StoppingRule.checked(customers, duration, warmup)
        return runner.run(arrivals, service, config, stop, seed, start)


class MarkovModel(Model):
    """A model that is a Markov chain. By default its state is the number of customers."""

    @abstractmethod
    def transitions(self, state: Any, top: int) -> Iterable[tuple[Any, float]]:
        """The (next state, rate) pairs from a state, when at most `top` customers fit."""

    @property
    def max_customers(self) -> float:
        """The most customers that can ever be present. It may be infinite."""
        return math.inf

    def state_with(self, customers: int) -> Any:
        """The state in which this many customers have just arrived at an empty system."""
        return customers

    def customers_in(self, state: Any) -> int:
        """The number of customers present in a state."""
        return state

    def chain(self, max_customers: int | None = None) -> MarkovChain:
        """The Markov chain, cut off at `max_customers`: arrivals that do not fit are dropped.

        >>> from qtheory import MM1
        >>> MM1(arrival_rate=1, service_rate=3).chain(max_customers=1).stationary()
        array([0.75, 0.25])
        """
        from qtheory.markov.chain import MarkovChain

        top = self.max_customers
        if max_customers is not None:
            top = min(top, checks.whole("max_customers", max_customers))
        if top == math.inf:
            raise ValueError(
                f"{self.display_name} has infinitely many states. Say where to cut it: chain(max_customers=50)."
            )
        limits.within(top, limits.CHAIN_STATES, "states", "Use a smaller max_customers.")
        empty = self.state_with(0)
        return MarkovChain.from_moves(empty, lambda state: self.transitions(state, int(top)))

    def transient(self, t: ArrayLike, start: int = 0) -> Floats:
        """The probabilities of 0, 1, 2, … customers at time `t`, with `start` of them at time 0.

        For an array of times there is one row a time. With unlimited room, the columns go on
        until what lies beyond is less likely than 1e-16.

        >>> from qtheory import MM1
        >>> MM1(arrival_rate=1, service_rate=1, capacity=1).transient(0.5).round(4)
        array([0.6839, 0.3161])
        """
        start, most = checks.whole("start", start, 0), self.max_customers
        if start > most:
            raise ValueError(f"start={start} is more customers than this system can hold: {most}.")
        times = checks.non_negatives("t", t)
        watched = times.ravel()
        if start:  # the cut must not be felt on the way either, so earlier times are watched too
            watched = np.append(watched, np.linspace(0, times.max(initial=0), 5))

        top = int(min(start + start // 4 + 64, most))
        rows = self._transient_up_to(top, watched, start)
        while top < most and rows[:, -1].max(initial=0) >= 1e-20:
            top = int(min(2 * top, most))
            rows = self._transient_up_to(top, watched, start)

        last = int(most) if most <= limits.CHAIN_STATES else top
        padded = np.pad(rows[: times.size], ((0, 0), (0, last - top)))
        return padded.reshape(*times.shape, last + 1)

    def _transient_up_to(self, top: int, times: Floats, start: int) -> Floats:
        chain = self.chain(top)
        by_state = chain.transient(times, self.state_with(start))
        by_number = np.zeros((top + 1, len(times)))
        np.add.at(by_number, [self.customers_in(state) for state in chain.states], by_state.T)
        return by_number.T


def no_formula(model: Model, what: str) -> NotAvailableError:
    """The error for a measure that only simulation can give."""
    model.require_stability()
    return NotAvailableError(
        f"qtheory has no exact form for {what} in {model.display_name}. "
        f"Estimate it with model.simulate(customers=100_000).{what}."
    )


def _check_call(kind: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> None:
    """Refuse unnamed or unknown arguments, and show the call to make."""
    fields = dataclasses.fields(kind)
    names = [field.name for field in fields]
    if unknown := keywords.keys() - names:
        problem = f"has no argument {min(unknown)}; it takes {', '.join(names)}"
    elif arguments and fields[0].kw_only:
        problem = "needs each argument named"
    else:
        return
    shown = {field.name: "…" for field in fields if field.default is dataclasses.MISSING}
    for name, value in [*zip(names, arguments), *keywords.items()]:
        if name in names:
            shown[name] = f"{value!r:.40}"
    call = ", ".join(f"{name}={value}" for name, value in shown.items())
    raise CallError(f"{kind.__name__} {problem}. Write {kind.__name__}({call}).")
