"""What every model shares: Little's law, stability, simulation and transient probabilities."""

from __future__ import annotations

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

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


class QueueSpec(NamedTuple):
    """All that a simulator is told about a model."""

    arrivals: Any
    service: Distribution
    rules: StationConfig


class Model(measures.Measured, ABC):
    """A queue in its steady state. Times are those of admitted customers."""

    def __new__(cls, *arguments: Any, **keywords: Any) -> Any:
        fields = dataclasses.fields(cls)  # type: ignore[arg-type]
        names, is_strict = [field.name for field in fields], fields[0].kw_only
        if arguments and is_strict or keywords.keys() - names:
            needed = [field.name for field in fields if field.default is dataclasses.MISSING]
            values = dict.fromkeys(needed, "…") | {name: f"{value!r:.40}" for name, value in zip(names, arguments)}
            values |= {name: f"{value!r:.40}" for name, value in keywords.items() if name in names}
            unknown = min(keywords.keys() - names, default=None)
            problem = (
                f"has no argument {unknown}; it takes {', '.join(names)}" if unknown else "needs each argument named"
            )
            call = ", ".join(f"{name}={value}" for name, value in values.items())
            raise CallError(f"{cls.__name__} {problem}. Write {cls.__name__}({call}).")
        return super().__new__(cls)

    @property
    @abstractmethod
    def _mechanics(self) -> QueueSpec: ...

    @property
    @abstractmethod
    def _load(self) -> Fraction:
        """The work offered over the work that can be done, exactly; 0 for a queue that cannot overflow."""

    @property
    @abstractmethod
    def throughput(self) -> float:
        """X: the customers served per unit of time."""

    @property
    @abstractmethod
    def mean_in_queue(self) -> float:
        """L_q: the time-average number waiting."""

    @property
    @abstractmethod
    def number(self) -> CountDistribution:
        """pₙ: the long-run fraction of time with n customers in the system."""

    @property
    def is_stable(self) -> bool:
        """Whether the queue has a steady state."""
        # A load within rounding of 1 is 1: three servers of rate 0.1 cannot cope with a rate of 0.3.
        return 1 - self._load > 4e-16

    @property
    def _idle(self) -> float:
        """1 − ρ, without the rounding of ρ that would swamp it near saturation."""
        return self._if_stable(1 - self._load)

    def _require_stability(self) -> None:
        if not self.is_stable:
            load = float(self._load)
            raise UnstableQueueError(
                f"{self!r} has no steady state: its load is {load:.4g} times what the servers can handle, "
                f"and must be below 1. {self._remedy} You can still simulate it."
            )

    @property
    def _remedy(self) -> str:
        return "Lower the arrival rate or speed up the service."

    def _if_stable(self, value: float | Fraction) -> float:
        self._require_stability()
        return float(value)

    def _no_formula(self, what: str) -> NoReturn:
        raise NotAvailableError(
            f"qtheory has no exact form for {what} in {self.display_name}. "
            f"Estimate it with model.simulate(customers=100_000).{what}."
        )

    @property
    def _admission_rate(self) -> float:
        return self.throughput

    @property
    def mean_busy_servers(self) -> float:
        """The time-average number of busy servers: X · E[S]."""
        return self.throughput * self._mechanics.service.mean()

    @property
    def utilization(self) -> float:
        """The mean fraction of the servers that is busy."""
        return min(1.0, self.mean_busy_servers / self._mechanics.rules.servers)

    @property
    def mean_in_system(self) -> float:
        """L = L_q + X · E[S]: the time-average number waiting or in service."""
        return self.mean_in_queue + self.throughput * self._mechanics.service.mean()

    @property
    def mean_wait(self) -> float:
        """W = L_q / (rate of admissions), by Little's law."""
        return self.mean_in_queue / self._admission_rate

    @property
    def mean_response_time(self) -> float:
        """T = L / (rate of admissions), by Little's law."""
        return self.mean_in_system / self._admission_rate

    @property
    def prob_wait(self) -> float:
        """The fraction of admitted customers who must wait."""
        return self.number_seen.sf(0)

    @property
    def prob_blocked(self) -> float:
        """The fraction of arrivals who are turned away."""
        return self._if_stable(0)

    @property
    def prob_full(self) -> float:
        """The fraction of the time for which the system is full."""
        return self._if_stable(0)

    @property
    def prob_abandon(self) -> float:
        """The fraction of admitted customers who give up while waiting."""
        return self._if_stable(0)

    @property
    def number_seen(self) -> CountDistribution:
        """The number in the system as arrivals find it. Single Poisson arrivals see time averages."""
        return self.number

    @property
    def wait(self) -> TimeDistribution:
        """The distribution of the wait under FCFS, its atom at zero included."""
        self._no_formula("wait")

    @property
    def response_time(self) -> TimeDistribution:
        """The distribution of the wait plus the service, under FCFS."""
        self._no_formula("response_time")

    def service_level(self, t: ArrayLike) -> FloatOrArray:
        """The share of all arrivals whose service starts within `t`. Those who are lost count against it."""
        return (1 - self.prob_blocked) * self.wait.cdf(checks.non_negatives("t", t))

    def explain(self) -> Table:
        """The calculation by hand: each textbook formula, with this model's numbers put in."""
        raise NotAvailableError(f"qtheory has no calculation by hand for {self!r}.")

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
        balking: Callable[[int], float] | None = None,
    ) -> Trace:
        """Simulate this queue, stable or not. The arguments are those of `qtheory.simulate`; `warmup` is a time."""
        arrivals, service, rules = self._mechanics
        rules = dataclasses.replace(rules, discipline=discipline or rules.discipline, quantum=quantum, balking=balking)
        return runner.run(arrivals, service, rules, StoppingRule.checked(customers, duration, warmup), seed, start)

    __repr__ = measures.as_call


class MarkovModel(Model):
    """A model whose state is a Markov chain. Unless it says otherwise, the state is the number of customers."""

    @abstractmethod
    def _moves(self, state: Any, top: int) -> Iterable[tuple[Any, float]]:
        """The (next state, rate) pairs from a state, when at most `top` customers fit."""

    @property
    def max_customers(self) -> float:
        return math.inf

    def state_with(self, customers: int) -> Any:
        return customers

    def customers_in(self, state: Any) -> int:
        return state

    def chain(self, max_customers: int | None = None) -> MarkovChain:
        """The Markov chain, cut off at `max_customers`: arrivals that do not fit are dropped."""
        from qtheory.markov.chain import MarkovChain

        asked = math.inf if max_customers is None else checks.whole("max_customers", max_customers)
        if (top := min(asked, self.max_customers)) == math.inf:
            raise ValueError(
                f"{self.display_name} has infinitely many states. Say where to cut it: chain(max_customers=50)."
            )
        limits.within(top, limits.CHAIN_STATES, "states", "Use a smaller max_customers.")
        return MarkovChain.from_moves(self.state_with(0), lambda state: self._moves(state, int(top)))

    def transient(self, t: ArrayLike, start: int = 0) -> Floats:
        """The probabilities of 0, 1, 2, … customers at time `t`, with `start` of them at time 0.

        For an array of times there is one row a time. With unlimited room, the columns go on
        until what lies beyond is less likely than 1e-16.
        """
        start = checks.whole("start", start, 0)
        if start > self.max_customers:
            raise ValueError(f"start={start} is more customers than this system can hold: {self.max_customers}.")
        times = checks.non_negatives("t", t)
        top = int(min(start + start // 4 + 64, self.max_customers))
        while True:
            chain = self.chain(top)
            # The cut must not be felt on the way either, so a few earlier times are watched too.
            watched = np.concatenate((times.ravel(), np.linspace(0, times.max(initial=0), 5 if start else 0)))
            by_state = chain.transient(watched, self.state_with(start))
            by_number = np.zeros((top + 1, len(watched)))
            np.add.at(by_number, [self.customers_in(state) for state in chain.states], by_state.T)
            if top == self.max_customers or by_number[-1].max(initial=0) < 1e-20:
                whole = self.max_customers + 1 if self.max_customers <= limits.CHAIN_STATES else top + 1
                padded = np.pad(by_number.T[: times.size], ((0, 0), (0, int(whole) - top - 1)))
                return padded.reshape(*times.shape, int(whole))
            top = int(min(2 * top, self.max_customers))
