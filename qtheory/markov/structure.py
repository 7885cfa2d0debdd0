"""What chains in continuous and in discrete time share: named states, classes, the long run and hitting times."""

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
    """`rates` has the moves from each state to the others. In discrete time, they are the probabilities in a step."""

    def __init__(self, rates: sparse.csr_array, states: Sequence[Hashable] | None) -> None:
        self.rates, size = rates, rates.shape[0]
        self._exits = rates.sum(axis=1)
        self.states: Sequence[State] = range(size) if states is None else tuple(states)
        if states is not None and not len(self.states) == len(self._index) == size:
            raise ValueError(f"states must give {size} different names, one a row, but it is {states!r:.80}.")

    @cached_property
    def _index(self) -> dict[Hashable, int]:
        return {state: i for i, state in enumerate(self.states)}

    def _position(self, state: State) -> int:
        if not isinstance(state, Hashable) or state not in self._index:
            raise ValueError(f"{state!r} is not a state of this chain. Its states begin {list(self.states[:6])}.")
        return self._index[state]

    def _starting(self, start: Any) -> Floats:
        """The probabilities for a state, by default the first, or for a list of them."""
        chances = np.zeros(len(self.states))
        if not isinstance(start, list | np.ndarray):
            chances[0 if start is None else self._position(start)] = 1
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
        """The classes that the chain never leaves. Their states are recurrent, and all others are transient."""
        return [names for names, (_, is_closed) in zip(self.classes, self._groups) if is_closed]

    @property
    def is_irreducible(self) -> bool:
        """Whether every state can reach every other."""
        return len(self._groups) == 1

    @cached_property
    def _closed(self) -> list[np.ndarray]:
        return [group for group, is_closed in self._groups if is_closed]

    @cached_property
    def _within_classes(self) -> Floats:
        """The stationary distribution of each closed class, taken alone."""
        shares = np.zeros(len(self.states))
        for group in self._closed:
            shares[group] = stationary.solve(self.rates[group][:, group]) if len(group) > 1 else 1
        return shares

    def stationary(self, start: State | list[float] = None) -> Floats:
        """The long-run fraction of time in each state. If the chain has several closed classes, give the `start`."""
        chances, shares = self._starting(start), self._within_classes.copy()
        if len(self._closed) > 1 and start is None:
            one, other = (self.states[group[0]] for group in self._closed[:2])
            raise ValueError(
                f"This chain has no unique stationary distribution: states {one!r} and {other!r} can never reach each "
                "other, so the long run depends on the start. Connect them, or use stationary(start)."
            )
        for group in self._closed if len(self._closed) > 1 else ():
            shares[group] *= chances @ self.hitting_probabilities([self.states[i] for i in group])
        return shares

    def _target(self, target: Any) -> tuple[np.ndarray, sparse.csr_array]:
        """Which states are in it, and the rates of the chain that stops there."""
        is_one = isinstance(target, Hashable) and target in self._index
        listed = target if not is_one and isinstance(target, list | set | tuple | range | np.ndarray) else [target]
        if not len(listed):
            raise ValueError("target must be a state or a list of states, but it is empty.")
        inside = np.bincount([self._position(state) for state in listed], minlength=len(self.states)) > 0
        return inside, stationary.without_diagonal(sparse.diags_array(1.0 - inside) @ self.rates)

    def hitting_probabilities(self, target: State | list[State]) -> Floats:
        """From each state, the probability of ever being in the `target`: a state, or a list of states."""
        inside, rates = self._target(target)
        possible = hitting.can_reach(rates, inside)
        certain = ~hitting.can_reach(rates, ~possible)
        chances = certain.astype(float)
        chances[possible & ~certain] = hitting.first_step(rates, possible & ~certain, rates @ chances)
        return chances

    def mean_hitting_times(self, target: State | list[State]) -> Floats:
        """From each state, the mean time until it is in the `target`. That is infinite if it may never get there."""
        inside, rates = self._target(target)
        certain = ~hitting.can_reach(rates, ~hitting.can_reach(rates, inside))
        times = np.where(certain, 0, np.inf)
        times[certain & ~inside] = hitting.first_step(rates, certain & ~inside, np.ones(len(times)))
        return times


class Mover:
    """Picks the next state in proportion to the entries of a row. It reads each row when it first needs it."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.sparse_matrix, self._rows = matrix, dict[int, tuple[list[int], list[float]]]()

    def __call__(self, state: int, uniform: float) -> int:
        if state not in self._rows:
            row = slice(*self.sparse_matrix.indptr[state : state + 2])
            self._rows[state] = (
                self.sparse_matrix.indices[row].tolist(),
                np.cumsum(self.sparse_matrix.data[row]).tolist(),
            )
        targets, cumulative = self._rows[state]
        return targets[bisect(cumulative, uniform * cumulative[-1], hi=len(targets) - 1)]


def square(name: str, matrix: Any) -> sparse.csr_array:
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
