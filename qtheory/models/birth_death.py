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
    """The chain on 0, 1, 2, … that steps up or down by one, at any rates. See lesson 03.

    Parameters
    ----------
    birth : λₙ, the rate of a step up from n. It is a number, a function of n, or a list for
        the states 0, 1, ….
    death : μₙ, the rate of a step down from n. It is a number, a function of n, or a list for
        the states 1, 2, …. The chain ends where a list does.
    max_state : the last state. With `None`, the products below are followed until they
        underflow, or for 262,144 states, and the rates are taken to go on as they behave there.
    servers : for the measures of waiting, which count those beyond this many.

    Balance across each cut gives pₙ = p₀ · (λ₀λ₁…λₙ₋₁)/(μ₁μ₂…μₙ).

    >>> discouraged = BirthDeath(birth=lambda n: 2 / (n + 1), death=1)
    >>> round(discouraged.number.mean(), 9)
    2.0
    """

    birth: Rate | float | Sequence[float]
    death: Rate | float | Sequence[float]
    max_state: int | None = None
    servers: float | None = None

    display_name = "birth–death"

    def __post_init__(self) -> None:
        if self.servers is not None:
            checks.set_fields(self, servers=checks.server_count(self.servers))
        if self.max_state is not None:
            checks.set_fields(self, max_state=checks.whole("max_state", self.max_state, 0))
        for name in ("birth", "death"):
            rates = getattr(self, name)
            if isinstance(rates, list | tuple | range | np.ndarray) and np.ndim(rates):
                checks.set_fields(self, **{name: tuple(checks.sequence(name, rates).tolist())})
            elif not callable(rates):
                checks.non_negative(name, rates)
        if (last := self._last_listed_state()) is not None:
            top = last if self.max_state is None else min(last, self.max_state)
            checks.set_fields(self, max_state=top)
        advice = "Use a smaller max_state."
        limits.within(self.max_state or 0, limits.BIRTH_DEATH_STATES, "states", advice)

    def _last_listed_state(self) -> int | None:
        birth, death = self.birth, self.death
        if not isinstance(death, tuple):
            return len(birth) if isinstance(birth, tuple) else None
        if death[0] == 0 or (isinstance(birth, tuple) and len(birth) - len(death) not in (0, 1)):
            raise ValueError(
                "birth lists the rates out of states 0, 1, … and death those out of states "
                "1, 2, …, with no 0 for state 0, so they have the same length. "
                f"But they are {birth!r:.60} and {death!r:.60}."
            )
        return len(death)

    def _rate(self, name: str, n: int) -> float:
        """The "birth" or "death" rate in the state n."""
        rates = getattr(self, name)
        if isinstance(rates, tuple):
            index = n - 1 if name == "death" else n
            return rates[index] if index < len(rates) else 0.0
        rate = rates(n) if callable(rates) else rates
        if type(rate) in (int, float) and 0 <= rate < 1e308:  # the full check is slow
            return rate
        return checks.non_negative(f"{name}({n})", rate)

    def _ratios(self, size: int) -> Floats:
        ratios = []
        for n in range(size):
            if not (birth := self._rate("birth", n)):
                break
            if not (death := self._rate("death", n + 1)):
                raise UnstableQueueError(
                    f"death({n + 1}) is 0, so the chain never returns from state {n + 1}, "
                    "and the product formula does not apply. "
                    "Give it a positive rate, or use chain(max_state).transient(t)."
                )
            ratios.append(birth / death)
        return np.array(ratios, dtype=float)

    @cached_property
    def number(self) -> Tabulated:
        """The stationary distribution of the state."""
        ratios, weights = product_formula(self._ratios, self.max_state, _LOOK_AHEAD)
        if self.max_state is not None or len(ratios) < _LOOK_AHEAD or weights[-1] < 1e-305:
            ends = self.max_state is not None or self._rate("birth", len(ratios)) == 0
            return Tabulated(weights, bounded=ends)
        far, ratio = ratios[len(ratios) // 2 :], float(ratios[-1])
        if np.ptp(far) <= 4e-16 and ratio < 1:
            return Tabulated(weights, ratio, 1 - ratio)
        if ratio < 0.9 * far[0]:
            raise ValueError(f"The rates are still changing fast after {_LOOK_AHEAD:,} states. Set max_state.")
        # Raabe's test: products that shrink like n^(−s) have a finite sum only if s > 1.
        if len(ratios) * (1 / ratio - 1) <= 1 + 1e-4:
            raise UnstableQueueError(
                f"This chain is not ergodic: far out, birth(n)/death(n+1) is {ratio:.6g}, "
                "so the products have no finite sum. Make deaths outpace births, or set max_state."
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

    def _flow_from(self, first: int) -> float:
        """Σ λₙpₙ over n ≥ `first`, with any geometric tail."""
        in_tail = self._flows[-1:].sum() * self.number.tail_ratio / self.number.tail_gap
        return float(self._flows[first:].sum() + in_tail)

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
        return self._flow_from(0)

    @property
    def mean_in_system(self) -> float:
        """The mean state, L = Σ n pₙ."""
        return self.number.mean()

    @property
    def mean_in_queue(self) -> float:
        """The mean number waiting, L_q = E[max(N − m, 0)]. It needs `servers`."""
        return self.number.mean_above(self._in_use)

    @property
    def mean_response_time(self) -> float:
        """The mean time in the system, T = L/X, by Little's law."""
        return self.mean_in_system / self._admission_rate

    @property
    def mean_wait(self) -> float:
        """The mean time in the queue, W = L_q/X, by Little's law. It needs `servers`."""
        return self.mean_in_queue / self._admission_rate

    @property
    def mean_busy_servers(self) -> float:
        """The mean number of busy servers, E[min(N, m)]. It needs `servers`."""
        return self.number.mean_capped(self._in_use)

    @property
    def utilization(self) -> float:
        """The mean fraction of the servers that is busy. It needs `servers`."""
        return self.mean_busy_servers / (self.servers or 1)

    @property
    def prob_wait(self) -> float:
        """The fraction of the births that find every server busy. It needs `servers`."""
        return self._flow_from(self._in_use) / self._admission_rate

    @property
    def prob_full(self) -> float:
        """The fraction of the time in the last state, if there is one."""
        return self.number.pmf(self.number.largest)

    @property
    def prob_blocked(self) -> float:
        """The share of the births that `max_state` prevents. Those who balk are not births."""
        admitted = self.throughput
        if self.max_state is None:
            return 0.0
        if isinstance(self.birth, tuple) and len(self.birth) == self.max_state:
            raise NotAvailableError("The rate of arrivals in the last state is not known. Add it to birth's list.")
        lost = self._rate("birth", self.max_state) * self.number.pmf(self.max_state)
        return lost / (lost + admitted) if lost else 0.0

    def simulate(
        self,
        customers: int | None = None,
        duration: float | None = None,
        warmup: float | None = None,
        seed: Seed = None,
    ) -> Trace:
        """A run from state 0, in which customers are taken to leave in the order that they came.

        The arguments are those of `qtheory.simulate`.
        """
        stop = StoppingRule.checked(customers, duration, warmup)
        return jumps.run(self._rate, self.max_state, self.servers, stop, seed)

    def chain(self, max_state: int | None = None) -> MarkovChain:
        """The same process as a `MarkovChain`, cut off at `max_state`."""
        from qtheory.markov.chain import MarkovChain

        given = [n for n in (max_state, self.max_state) if n is not None]
        bounds = [checks.whole("max_state", n, 0) for n in given]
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
