"""Birth–death chains, solved by the product formula."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from qtheory import checks, limits, measures
from qtheory.checks import Floats, Seed
from qtheory.distributions.counts import Tabulated
from qtheory.errors import NotAvailableError, UnstableQueueError
from qtheory.numerics import product_formula
from qtheory.simulation import jumps
from qtheory.simulation.config import StoppingRule
from qtheory.traces.trace import Trace

if TYPE_CHECKING:
    from qtheory.markov.chain import MarkovChain

Rate = Callable[[int], float]
_LOOK_AHEAD = 2**18


@dataclass(frozen=True)
class BirthDeath(measures.Measured):
    """The chain on 0, 1, 2, … that steps up from n at rate `birth(n)` and down at rate `death(n)`.

    Balance across each cut gives pₙ = p₀ · (λ₀λ₁…λₙ₋₁)/(μ₁μ₂…μₙ). A number stands for a constant rate.
    Lists give the births out of states 0, 1, … and the deaths out of states 1, 2, …, and the chain ends where they do.
    With `servers`, the measures of waiting count those beyond that many.

    With no `max_state`, the products are followed until they underflow, or for 262,144 states;
    the rates are taken to go on as they behave there.

    >>> discouraged = BirthDeath(birth=lambda n: 2 / (n + 1), death=1)
    >>> round(discouraged.number.mean(), 9)
    2.0
    """

    birth: Rate | float | Sequence[float]
    death: Rate | float | Sequence[float]
    max_state: int | None = None
    servers: float | None = None

    display_name = "birth–death"
    display_measures = measures.USUAL

    def __post_init__(self) -> None:
        lists = {
            name: tuple(checks.sequence(name, rates).tolist())
            for name in ("birth", "death")
            if isinstance(rates := getattr(self, name), list | tuple | range | np.ndarray) and np.ndim(rates)
        }
        if lists:
            last = len(lists.get("death") or lists["birth"])
            if len(lists.get("birth", range(last))) not in (last, last + 1) or lists.get("death", [1])[0] == 0:
                raise ValueError(
                    "birth lists the rates out of states 0, 1, … and death those out of states 1, 2, …, with no 0 for "
                    f"state 0, so they have the same length. But they are {self.birth!r:.60} and {self.death!r:.60}."
                )
            checks.set_fields(self, **lists, max_state=last if self.max_state is None else min(last, self.max_state))
        checks.set_fields(self, servers=None if self.servers is None else checks.server_count(self.servers))
        if self.max_state is not None:
            checks.set_fields(self, max_state=checks.whole("max_state", self.max_state, 0))
            limits.within(self.max_state, limits.BIRTH_DEATH_STATES, "states", "Use a smaller max_state.")
        for name in ("birth", "death"):
            if name not in lists and not callable(rate := getattr(self, name)):
                checks.non_negative(name, rate)

    def _rate(self, name: str, n: int) -> float:
        rate = getattr(self, name)
        if isinstance(rate, tuple):
            return rate[n - (name == "death")] if n - (name == "death") < len(rate) else 0.0
        value = rate(n) if callable(rate) else rate
        return (
            value if type(value) in (int, float) and 0 <= value < 1e308 else checks.non_negative(f"{name}({n})", value)
        )

    def _ratios(self, size: int) -> Floats:
        ratios = []
        for n in range(size):
            if not (birth := self._rate("birth", n)):
                break
            if not (death := self._rate("death", n + 1)):
                raise UnstableQueueError(
                    f"death({n + 1}) is 0, so the chain never returns from state {n + 1}, and the product formula "
                    "does not apply. Give it a positive rate, or use chain(max_state).transient(t)."
                )
            ratios.append(birth / death)
        return np.array(ratios, dtype=float)

    @cached_property
    def number(self) -> Tabulated:
        """The stationary distribution of the state."""
        ratios, weights = product_formula(self._ratios, self.max_state, _LOOK_AHEAD)
        if self.max_state is not None or len(ratios) < _LOOK_AHEAD or weights[-1] < 1e-305:
            return Tabulated(weights, bounded=self.max_state is not None or self._rate("birth", len(ratios)) == 0)
        far, ratio = ratios[len(ratios) // 2 :], float(ratios[-1])
        if np.ptp(far) <= 4e-16 and ratio < 1:
            return Tabulated(weights, ratio, 1 - ratio)
        if ratio < 0.9 * far[0]:
            raise ValueError(f"The rates are still changing fast after {_LOOK_AHEAD:,} states. Set max_state.")
        # Raabe's test: products that shrink like n^(−s) have a finite sum only if s > 1.
        if len(ratios) * (1 / ratio - 1) <= 1 + 1e-4:
            raise UnstableQueueError(
                f"This chain is not ergodic: far out, birth(n)/death(n+1) is {ratio:.6g}, so the products have no "
                "finite sum. Make deaths outpace births, or set max_state."
            )
        raise NotAvailableError(
            f"This chain is ergodic, but its probabilities reach past {_LOOK_AHEAD:,} states. Set max_state."
        )

    @property
    def is_ergodic(self) -> bool:
        """Whether the products have a finite sum, so that the chain settles to a steady state."""
        try:
            return self.number is not None
        except UnstableQueueError:
            return False
        except NotAvailableError:
            return True

    @cached_property
    def _flows(self) -> Floats:
        """λₙpₙ, for the steps up that are taken."""
        p = self.number.head[: self.max_state]
        return p * [self._rate("birth", n) for n in range(len(p))]

    @property
    def _admission_rate(self) -> float:
        if not self.throughput:
            raise NotAvailableError("Nobody ever arrives, so there are no customers to measure.")
        return self.throughput

    @property
    def _in_use(self) -> int:
        if self.servers is None:
            raise NotAvailableError("This needs to know who is waiting. Give BirthDeath the servers, as in servers=1.")
        return int(min(self.servers, self.number.last))

    @property
    def throughput(self) -> float:
        """X = Σ λₙpₙ, the effective arrival rate."""
        return float(self._flows.sum() + self._flows[-1:].sum() * self.number.tail_ratio / self.number.tail_gap)

    @property
    def mean_in_system(self) -> float:
        return self.number.mean()

    @property
    def mean_in_queue(self) -> float:
        return self.number.mean_above(self._in_use)

    @property
    def mean_response_time(self) -> float:
        return self.mean_in_system / self._admission_rate

    @property
    def mean_wait(self) -> float:
        return self.mean_in_queue / self._admission_rate

    @property
    def mean_busy_servers(self) -> float:
        return self.number.mean_capped(self._in_use)

    @property
    def utilization(self) -> float:
        return self.mean_busy_servers / (self.servers or 1)

    @property
    def prob_wait(self) -> float:
        beyond = self._flows[-1:].sum() * self.number.tail_ratio / self.number.tail_gap
        return float(self._flows[self._in_use :].sum() + beyond) / self._admission_rate

    @property
    def prob_full(self) -> float:
        return self.number.pmf(self.number.largest)

    @property
    def prob_blocked(self) -> float:
        """The share of the births that `max_state` prevents. Those who balk are not among the births."""
        if self.max_state is None:
            return 0 * self.throughput
        if isinstance(self.birth, tuple) and len(self.birth) == self.max_state:
            raise NotAvailableError("The rate of arrivals in the last state is not known. Add it to birth's list.")
        lost = self._rate("birth", self.max_state) * self.number.pmf(self.max_state)
        return lost / (lost + self.throughput) if lost else 0.0

    def simulate(
        self,
        customers: int | None = None,
        duration: float | None = None,
        warmup: float | None = None,
        seed: Seed = None,
    ) -> Trace:
        """One run from state 0, as for any model. Customers are taken to leave in the order in which they came."""
        return jumps.run(
            self._rate, self.max_state, self.servers, StoppingRule.checked(customers, duration, warmup), seed
        )

    def chain(self, max_state: int | None = None) -> MarkovChain:
        """The same process as a `MarkovChain`, cut off at `max_state`."""
        from qtheory.markov.chain import MarkovChain

        bounds = [checks.whole("max_state", n, 0) for n in (max_state, self.max_state) if n is not None]
        if not bounds:
            raise ValueError("This chain has infinitely many states. Say where to cut it: chain(max_state=50).")
        last = min(bounds)
        limits.within(last, limits.CHAIN_STATES, "states", "Use a smaller max_state.")
        return MarkovChain.from_moves(
            0,
            lambda n: [
                (n + 1, self._rate("birth", n) if n < last else 0.0),
                (n - 1, self._rate("death", n) if n > 0 else 0.0),
            ],
        )
