"""Several classes of customer who share one resource."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import mul
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import gammaln, logsumexp

from qtheory import checks, limits
from qtheory.checks import Floats, Seed
from qtheory.distributions.base import CountDistribution
from qtheory.distributions.core import DistributionLike, as_distribution
from qtheory.distributions.counts import Tabulated
from qtheory.distributions.families import Exponential
from qtheory.models.by_hand import worked
from qtheory.simulation import shared_resource
from qtheory.simulation.config import StoppingRule
from qtheory.simulation.shared_resource import State
from qtheory.tables import Table
from qtheory.traces.trace import Trace

if TYPE_CHECKING:
    from qtheory.markov.chain import MarkovChain


_MOST_LINES = 200


def _one_each(name: str, values: Any, count: int, check: Callable[[Any], Any]) -> tuple[Any, ...]:
    """A checked value for each class, from a list of them or from one that all share."""
    listed = list(values) if isinstance(values, list | tuple | np.ndarray) else [values] * count
    if len(listed) != count:
        raise ValueError(f"{name} has {len(listed)} entries, but loads has {count}. Give one for each class.")
    return tuple(check(value) for value in listed)


def _checked_loads(loads: Any) -> tuple[float, ...]:
    return tuple(checks.positive("Each entry of loads", load) for load in checks.sequence("loads", loads))


def _moved(state: State, kind: int, by: int) -> State:
    return (*state[:kind], state[kind] + by, *state[kind + 1 :])


class _SharedResource:
    loads: Sequence[float]
    prob_blocked: Any
    mean_in_system: Any

    def _fits(self, state: State) -> bool:
        raise NotImplementedError

    @property
    def _servers(self) -> tuple[float, ...]:
        return (math.inf,) * len(self.loads)

    def chain(self, service_rates: float | Sequence[float] = 1) -> MarkovChain:
        """The chain on the states (n₁, n₂, …). Class k has μₖ = `service_rates[k]` and λₖ = aₖμₖ."""
        from qtheory.markov.chain import MarkovChain

        rates = _one_each(
            "service_rates", service_rates, len(self.loads), lambda r: checks.positive("service_rates", r)
        )

        def moves(state: State) -> Iterable[tuple[State, float]]:
            for kind, (load, rate, servers) in enumerate(zip(self.loads, rates, self._servers)):
                if self._fits(_moved(state, kind, 1)):
                    yield _moved(state, kind, 1), load * rate
                yield _moved(state, kind, -1), min(state[kind], servers) * rate

        return MarkovChain.from_moves((0,) * len(self.loads), moves)

    def simulate(
        self,
        customers: int | None = None,
        duration: float | None = None,
        warmup: float | None = None,
        seed: Seed = None,
        *,
        service: DistributionLike | list[DistributionLike] = None,
    ) -> tuple[Trace, ...]:
        """One trace for each class. `service` is a law, or one for each class; by default exponential with mean 1."""
        given = Exponential(1) if service is None else service
        laws = _one_each("service", given, len(self.loads), lambda law: as_distribution("service", law))
        rates = np.array([load / law.mean() for load, law in zip(self.loads, laws)])
        return shared_resource.run(
            rates, laws, self._servers, self._fits, StoppingRule.checked(customers, duration, warmup), seed
        )

    def _repr_html_(self) -> str:
        rows = zip(range(len(self.loads)), self.loads, self.prob_blocked, self.mean_in_system)
        return Table(["class", "load", "prob_blocked", "mean_in_system"], rows, title=repr(self))._repr_html_()


@dataclass(frozen=True)
class MultiClassLoss(_SharedResource):
    """Classes that share `capacity` units completely. Class k offers `loads[k]` erlangs, `sizes[k]` units a call.

    The chance q(j) that j units are in use obeys Kaufman and Roberts's recursion, j·q(j) = Σₖ aₖbₖ q(j − bₖ).

    >>> MultiClassLoss(loads=[1, 1], sizes=[1, 2], capacity=2).prob_blocked * 7
    array([3., 5.])
    """

    loads: Sequence[float]
    sizes: Sequence[int]
    capacity: int

    def __post_init__(self) -> None:
        loads = _checked_loads(self.loads)
        sizes = _one_each("sizes", self.sizes, len(loads), lambda size: checks.whole("Each entry of sizes", size))
        checks.set_fields(self, loads=loads, sizes=sizes, capacity=checks.whole("capacity", self.capacity))
        limits.within(
            self.capacity * len(loads), limits.BIRTH_DEATH_STATES, "steps", "Measure capacity in larger units."
        )

    def _fits(self, state: State) -> bool:
        return sum(map(mul, state, self.sizes)) <= self.capacity

    @cached_property
    def occupancy(self) -> CountDistribution:
        """The distribution of the number of units in use."""
        q, reach = [1.0], max(self.sizes)
        shrunk = np.zeros(self.capacity + 1, dtype=np.int32)
        for j in range(1, self.capacity + 1):
            q.append(sum(a * b * q[j - b] for a, b in zip(self.loads, self.sizes) if b <= j) / j)
            if q[j] > 2.0**500:
                # Against overflow, scale down the terms still in use, and note that the older ones are owed the same.
                first = max(0, j + 1 - reach)
                q[first:] = [math.ldexp(value, -500) for value in q[first:]]
                shrunk[first] += 500
        owed = np.cumsum(shrunk, dtype=np.int32)
        return Tabulated(np.ldexp(q, owed - owed[-1]))

    @property
    def prob_blocked(self) -> Floats:
        """For each class, the chance that fewer units are free than a call needs."""
        return self.occupancy.sf(self.capacity - np.array(self.sizes))

    @property
    def mean_in_system(self) -> Floats:
        """For each class, the carried load aₖ(1 − Bₖ)."""
        return np.array(self.loads) * self.occupancy.cdf(self.capacity - np.array(self.sizes))

    @property
    def utilization(self) -> float:
        """The mean fraction of the capacity in use."""
        return self.occupancy.mean() / self.capacity

    def explain(self) -> Table:
        """The calculation by hand: the weight g of each number of units in use, and then each class's blocking."""
        limits.within(last := self.capacity, _MOST_LINES, "lines", "Explain a smaller model.")
        classes, steps = list(enumerate(self.sizes, 1)), [("weight of 0 in use", "g0 = 1")]
        for j in range(1, last + 1):
            terms = " + ".join(f"a{k} · {b} · g{j - b}" for k, b in classes if b <= j)
            steps.append((f"weight of {j} in use", f"g{j} = ({terms or 0}) / {j}"))
        steps.append(("normalizing constant", "G = " + " + ".join(f"g{j}" for j in range(last + 1))))
        for k, b in classes:
            full = " + ".join(f"g{j}" for j in range(max(last - b + 1, 0), last + 1))
            steps.append((f"prob_blocked[{k - 1}]", f"B{k} = ({full}) / G"))
        return worked("Kaufman–Roberts", {f"a{k}": load for k, load in enumerate(self.loads, 1)}, steps)


@dataclass(frozen=True, repr=False)
class ProductForm(_SharedResource):
    """Independent classes, cut down to the finite set of states (n₁, n₂, …) for which `allowed(state)` is true.

    `servers` is 1 or `math.inf`, for all classes or for each. A state's probability is its weight over G,
    the sum of all weights: ∏ aₖ^nₖ, with each factor divided by nₖ! if that class has a server for everyone.
    The set must be coordinate convex: a departure never leads out of it.

    >>> shared = ProductForm(loads=[1, 2], allowed=lambda n: n[0] + n[1] <= 1)
    >>> round(shared.constant, 9), round(shared.pmf((0, 1)), 9)
    (4.0, 0.5)
    """

    loads: Sequence[float]
    allowed: Callable[[State], bool]
    servers: float | Sequence[float] = math.inf

    def __post_init__(self) -> None:
        checks.set_fields(self, loads=_checked_loads(self.loads))
        if not callable(self.allowed):
            raise ValueError(f"allowed must be a function, such as lambda n: sum(n) <= 10, but it is {self.allowed!r}.")
        if not set(self._servers) <= {1, math.inf}:
            raise ValueError(f"servers must be 1 or math.inf for each class, but it is {self.servers!r}.")
        if not self._index:
            raise ValueError("allowed must accept the empty state, with no customers of any class.")

    def __repr__(self) -> str:
        return f"ProductForm(loads={list(self.loads)}, {len(self.states):,} states)"

    @cached_property
    def _servers(self) -> tuple[float, ...]:
        return _one_each("servers", self.servers, len(self.loads), checks.server_count)

    @cached_property
    def _index(self) -> dict[State, int]:
        kinds = range(len(self.loads))
        level = {state for state in [(0,) * len(kinds)] if self.allowed(state)}
        found = set(level)
        while level:
            level = set(filter(self.allowed, {_moved(state, kind, 1) for state in level for kind in kinds}))
            for state, lower in ((s, _moved(s, kind, -1)) for s in level for kind in kinds if s[kind]):
                if lower not in found:
                    raise ValueError(
                        f"allowed is not coordinate convex: it accepts {state} but not {lower}, where a departure "
                        "would lead. Product form does not hold; build the chain with MarkovChain.from_moves."
                    )
            found |= level
            limits.within(len(found), limits.CHAIN_STATES // 4, "states or more", "allowed must bound every class.")
        return {state: i for i, state in enumerate(sorted(found))}

    def _fits(self, state: State) -> bool:
        return state in self._index

    @property
    def states(self) -> tuple[State, ...]:
        """The allowed states, in order."""
        return tuple(self._index)

    @cached_property
    def _counts(self) -> np.ndarray:
        return np.array(self.states)

    @cached_property
    def _log_weights(self) -> Floats:
        return self._counts @ np.log(self.loads) - gammaln(self._counts + 1) @ np.isinf(self._servers)

    @property
    def constant(self) -> float:
        """G, the sum of the weights. It may overflow to infinity; the probabilities do not."""
        with np.errstate(over="ignore"):
            return float(np.exp(logsumexp(self._log_weights)))

    @cached_property
    def _law(self) -> Floats:
        weights = np.exp(self._log_weights - self._log_weights.max())
        return weights / weights.sum()

    @property
    def probabilities(self) -> Floats:
        """The probability of each of the `states`."""
        return self._law.copy()

    def pmf(self, state: Sequence[int]) -> float:
        """The probability of one state."""
        if np.shape(state) != (len(self.loads),):
            raise ValueError(f"state must have {len(self.loads)} counts, one for each class, but it is {state!r}.")
        return float(self._law[self._index[tuple(state)]]) if self._fits(tuple(state)) else 0.0

    def marginal(self, index: int) -> CountDistribution:
        """The distribution of the number present of one class. The first class has index 0."""
        if checks.whole("index", index, 0) >= len(self.loads):
            raise ValueError(f"index must be below {len(self.loads)}, since classes count from 0, but it is {index}.")
        return Tabulated(np.bincount(self._counts[:, int(index)], self._law))

    @property
    def prob_blocked(self) -> Floats:
        """For each class, the probability of the states that have no room for one more of it."""
        full = [[not self._fits(_moved(state, kind, 1)) for state in self._index] for kind in range(len(self.loads))]
        return np.array(full) @ self._law

    @property
    def mean_in_system(self) -> Floats:
        """For each class, the mean number present."""
        return self._law @ self._counts

    def explain(self) -> Table:
        """The calculation by hand: the weight of each state, their sum, and then each class's blocking."""
        limits.within(len(self.states), _MOST_LINES, "lines", "Explain a smaller model.")
        names, steps = {state: "w" + "_".join(map(str, state)) for state in self.states}, []
        for state, name in names.items():
            factors = (f"a{k + 1}^{n}" + f" / {n}!" * (self._servers[k] > 1) for k, n in enumerate(state) if n)
            steps.append((f"weight of {state}", f"{name} = {' · '.join(factors) or 1}"))
        steps.append(("constant", "G = " + " + ".join(names.values())))
        for k in range(len(self.loads)):
            full = " + ".join(name for state, name in names.items() if not self._fits(_moved(state, k, 1)))
            steps.append((f"prob_blocked[{k}]", f"B{k + 1} = ({full}) / G"))
        return worked("Product form", {f"a{k}": load for k, load in enumerate(self.loads, 1)}, steps)
