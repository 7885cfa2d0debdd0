"""A Markov chain in discrete time, on finitely many states."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import accumulate

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from qtheory import checks, limits
from qtheory.checks import Floats, Seed
from qtheory.markov.base_chain import Chain, ChainPath, JumpSampler, Matrix, State, square
from qtheory.markov.stationary import without_diagonal


class DiscreteChain(Chain):
    """A Markov chain that moves in steps, on finitely many states. See lesson 15.

    Parameters
    ----------
    matrix : P, a dense or sparse square matrix. Entry (i, j) is the probability that a step from
        state i leads to state j, so each row sums to 1.
    states : a name for each row. By default they are 0, 1, 2, ….

    After n steps the probabilities are p(n) = p(0) Pⁿ. The stationary distribution solves π = πP.

    >>> weather = DiscreteChain([[0.9, 0.1], [0.4, 0.6]], states=["dry", "wet"])
    >>> weather.stationary(), weather.transient(2, "wet"), weather.mean_hitting_times("wet")
    (array([0.8, 0.2]), array([0.6, 0.4]), array([10.,  0.]))
    """

    def __init__(self, matrix: Matrix, states: Sequence[Hashable] | None = None) -> None:
        given = square("matrix", matrix)
        sums = given.sum(axis=1)
        if (wrong := np.flatnonzero(np.abs(sums - 1) > 1e-9)).size:
            advice = ""
            if given.diagonal().min() < 0:
                advice += " If it is a generator, use MarkovChain."
            if np.allclose(given.sum(axis=0), 1):
                advice += " Its columns do, so transpose it."
            raise ValueError(
                f"Each row of matrix must sum to 1, but row {wrong[0]} sums to {sums[wrong[0]]:.12g}.{advice}"
            )
        checks.non_negatives("Each entry of matrix", given.data)
        self._is_sparse = sparse.issparse(matrix)
        self.sparse_matrix = sparse.csr_array(sparse.diags_array(1 / sums) @ given)
        self.sparse_matrix.sort_indices()
        super().__init__(without_diagonal(self.sparse_matrix), states)

    @property
    def matrix(self) -> Floats:
        """The transition matrix P. It is sparse if it was given so."""
        return self.sparse_matrix.copy() if self._is_sparse else self.sparse_matrix.toarray()

    @property
    def period(self) -> int:
        """The greatest common divisor of the steps in which it can return. 1 means aperiodic."""
        periods = set()
        for group in self.closed_rows:
            within = self.sparse_matrix[group][:, group]
            depth = dijkstra(within, indices=0, unweighted=True).astype(int)
            sources, targets = within.nonzero()
            periods.add(int(np.gcd.reduce(depth[sources] + 1 - depth[targets])))
        if len(periods) > 1:
            raise ValueError(f"This chain has no one period: its closed classes have the periods {sorted(periods)}.")
        return periods.pop()

    def transition_matrix(self, steps: int) -> Floats:
        """Pⁿ, whose entry (i, j) is the probability of being in j so many `steps` after i."""
        limits.within(len(self.states), limits.DENSE_STATES, "rows in a dense matrix", "Use transient(steps, start).")
        power, step = np.eye(len(self.states)), self.sparse_matrix.toarray()
        for digit in f"{checks.whole('steps', steps, 0):b}":
            power = power @ power @ step if digit == "1" else power @ power
            power /= power.sum(axis=1, keepdims=True)  # or rounding would build up
        return power

    def transient(self, steps: int | Sequence[int], start: State | list[float] = None) -> Floats:
        """The probability of each state after so many `steps`; for a list of them, one row each.

        `start` is a state, by default the first, or a list of probabilities.
        """
        counts = [checks.whole("steps", n, 0) for n in np.asarray(steps, dtype=object).flat]
        chances, size, done = self.distribution_of(start), len(self.states), 0
        rows, backwards = np.empty((len(counts), size)), sparse.csr_array(self.sparse_matrix.T)
        for row in sorted(range(len(counts)), key=counts.__getitem__):
            more, done = counts[row] - done, counts[row]
            stepping = more * (5000 + backwards.nnz)  # both costs are in rough nanoseconds
            if size <= limits.DENSE_STATES and stepping > size**3 / 10 * more.bit_length():
                chances = chances @ self.transition_matrix(more)
            else:
                limits.within(stepping, 6 * 10**10, "multiplications", "Use fewer steps, or stationary().")
                for _ in range(more):
                    chances = backwards @ chances
            rows[row] = chances
        return rows.reshape(*np.shape(steps), size)

    def mean_return_times(self) -> Floats:
        """The mean steps between visits to each state, 1/πⱼ. Infinite if it is transient."""
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / self.stationary_within_classes

    def simulate(self, steps: int, start: State = None, seed: Seed = None) -> ChainPath:
        """One run of so many `steps` from the state `start`, by default the first.

        In the result, `visits[n]` is the index of the state after n steps.
        """
        steps = checks.whole("steps", steps)
        limits.within(steps, limits.CUSTOMERS, "steps", "Use fewer.")
        first = 0 if start is None else self.index_of(start)
        uniforms = checks.random_generator(seed).random(steps)
        path = accumulate(uniforms.data, JumpSampler(self.sparse_matrix), initial=first)
        visits = np.fromiter(path, np.intp, steps + 1)
        fractions = np.bincount(visits[:-1], minlength=len(self.states)) / steps
        return ChainPath(np.arange(steps + 1), visits, steps, fractions)

    def __repr__(self) -> str:
        return f"DiscreteChain({len(self.states):,} states, {self.sparse_matrix.nnz:,} transitions)"
