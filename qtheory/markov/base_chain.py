"""What all chains share: named states, classes, the long run and hitting times."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from qtheory import checks, limits
from qtheory.checks import Floats
from qtheory.markov import hitting, stationary

State = Any
Matrix = Any  # lists of rows, a NumPy array or a SciPy sparse one


@dataclass(frozen=True, eq=False)
class ChainPath:
    """One run of a chain. It entered state number `visits[i]` at `times[i]`.

    `fractions[j]` is the share of the whole `duration` that it spent in state number j.
    """

    times: Floats
    visits: np.ndarray
    duration: float
    fractions: Floats

    def __repr__(self) -> str:
        return f"ChainPath({len(self.times) - 1:,} jumps over {self.duration:g} time units)"


class Chain:
    """A chain in continuous or in discrete time.

    `rates` is a sparse matrix of the moves from each state to the others, and `exit_rates` has
    its row sums. In discrete time, they are the probabilities in one step.
    """

    def __init__(self, rates: sparse.csr_array, states: Sequence[Hashable] | None) -> None:
        self.rates, size = rates, rates.shape[0]
        self.exit_rates = rates.sum(axis=1)
        self.states: Sequence[State] = range(size) if states is None else tuple(states)
        if states is not None and not len(self.states) == len(self._index) == size:
            raise ValueError(f"states must give {size} different names, one a row, but it is {states!r:.80}.")

    @cached_property
    def _index(self) -> dict[Hashable, int]:
        return {state: i for i, state in enumerate(self.states)}

    def index_of(self, state: State) -> int:
        """The row of a state."""
        if not isinstance(state, Hashable) or state not in self._index:
            raise ValueError(f"{state!r} is not a state of this chain. Its states begin {list(self.states[:6])}.")
        return self._index[state]

    def distribution_of(self, start: Any) -> Floats:
        """A `start` as probabilities. It is a state, `None` for the first, or a list of them."""
        chances = np.zeros(len(self.states))
        if not isinstance(start, list | np.ndarray):
            chances[0 if start is None else self.index_of(start)] = 1
            return chances
        if len(start) != len(chances):
            raise ValueError(f"start has {len(start)} probabilities, but the chain has {len(chances)} states.")
        return checks.probabilities("start", start)

    @cached_property
    def _groups(self) -> list[tuple[np.ndarray, bool]]:
        return stationary.classes(self.rates)

    @property
    def classes(self) -> list[tuple[State, ...]]:
        """The communicating classes: the groups of states that can all reach each other."""
        return [tuple(self.states[i] for i in group) for group, _ in self._groups]

    @property
    def closed_classes(self) -> list[tuple[State, ...]]:
        """The classes that the chain never leaves. Only their states are recurrent."""
        return [names for names, (_, is_closed) in zip(self.classes, self._groups) if is_closed]

    @property
    def is_irreducible(self) -> bool:
        """Whether every state can reach every other."""
        return len(self._groups) == 1

    @cached_property
    def closed_rows(self) -> list[np.ndarray]:
        """The rows of each closed class."""
        return [group for group, is_closed in self._groups if is_closed]

    @cached_property
    def stationary_within_classes(self) -> Floats:
        """The stationary distribution of each closed class, taken alone."""
        shares = np.zeros(len(self.states))
        for group in self.closed_rows:
            shares[group] = stationary.solve(self.rates[group][:, group]) if len(group) > 1 else 1
        return shares

    def stationary(self, start: State | list[float] = None) -> Floats:
        """The long-run fraction of time in each state, in the order of `states`.

        With several closed classes it depends on the `start`: a state, or a list of probabilities.
        It is found by state reduction, so even the smallest probabilities keep their digits.
        """
        chances, shares = self.distribution_of(start), self.stationary_within_classes.copy()
        if len(self.closed_rows) == 1:
            return shares
        if start is None:
            one, other = (self.states[group[0]] for group in self.closed_rows[:2])
            raise ValueError(
                f"This chain has no unique stationary distribution: states {one!r} and {other!r} "
                "can never reach each other, so the long run depends on the start. "
                "Connect them, or use stationary(start)."
            )
        for group in self.closed_rows:
            shares[group] *= chances @ self.hitting_probabilities([self.states[i] for i in group])
        return shares

    def _target(self, target: Any) -> tuple[np.ndarray, sparse.csr_array]:
        """Which states are in it, and the rates of the chain that stops there."""
        is_one = isinstance(target, Hashable) and target in self._index
        is_many = not is_one and isinstance(target, list | set | tuple | range | np.ndarray)
        listed = target if is_many else [target]
        if not len(listed):
            raise ValueError("target must be a state or a list of states, but it is empty.")
        inside = np.zeros(len(self.states), dtype=bool)
        inside[[self.index_of(state) for state in listed]] = True
        stopped = sparse.diags_array(np.where(inside, 0.0, 1.0)) @ self.rates
        return inside, stationary.without_diagonal(stopped)

    def hitting_probabilities(self, target: State | list[State]) -> Floats:
        """From each state, the chance of ever being in the `target`: a state, or a list of them."""
        inside, rates = self._target(target)
        possible = hitting.can_reach(rates, inside)
        certain = ~hitting.can_reach(rates, ~possible)
        chances = certain.astype(float)
        unknown = possible & ~certain
        chances[unknown] = hitting.first_step(rates, unknown, rates @ chances)
        return chances

    def mean_hitting_times(self, target: State | list[State]) -> Floats:
        """From each state, the mean time to reach the `target`. Infinite if it may never do so."""
        inside, rates = self._target(target)
        certain = ~hitting.can_reach(rates, ~hitting.can_reach(rates, inside))
        times = np.where(certain, 0, np.inf)
        times[certain & ~inside] = hitting.first_step(rates, certain & ~inside, np.ones(len(times)))
        return times


class JumpSampler:
    """Picks the next state in proportion to the entries of a row, which it reads when needed."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self._matrix, self._rows = matrix, dict[int, tuple[list[int], list[float]]]()

    def __call__(self, state: int, uniform: float) -> int:
        if state not in self._rows:
            row = slice(*self._matrix.indptr[state : state + 2])
            self._rows[state] = (
                self._matrix.indices[row].tolist(),
                np.cumsum(self._matrix.data[row]).tolist(),
            )
        targets, cumulative = self._rows[state]
        return targets[bisect(cumulative, uniform * cumulative[-1], hi=len(targets) - 1)]


def square(name: str, matrix: Any) -> sparse.csr_array:
    """A sparse copy of an argument that must be a square matrix of finite numbers."""
    if not sparse.issparse(matrix):
        matrix = checks.numbers(name, matrix)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.shape[0]:
        raise ValueError(f"{name} must be a square matrix, but its shape is {matrix.shape}.")
    limits.within(matrix.shape[0], limits.CHAIN_STATES, "states", "Use fewer states.")
    result = sparse.csr_array(matrix, dtype=float, copy=True)
    if not np.isfinite(result.data).all():
        raise ValueError(f"Every entry of {name} must be finite, but it holds NaN or infinity.")
    result.eliminate_zeros()
    return result
