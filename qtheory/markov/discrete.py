"""A Markov chain in discrete time, on finitely many states."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import accumulate

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from qtheory import checks, limits
from qtheory.checks import Floats, Seed
from qtheory.markov.stationary import without_diagonal
from qtheory.markov.structure import Chain, ChainPath, Matrix, Mover, State, square


class DiscreteChain(Chain):
    """At each step the chain moves from i to j with probability `matrix[i][j]`. The matrix may be dense or sparse.

    After n steps the probabilities are p(n) = p(0) Pⁿ, and the stationary distribution solves π = πP.
    `states` names the rows; by default they are 0, 1, 2, …

    >>> weather = DiscreteChain([[0.9, 0.1], [0.4, 0.6]], states=["dry", "wet"])
    >>> weather.stationary(), weather.transient(2, "wet"), weather.mean_hitting_times("wet")
    (array([0.8, 0.2]), array([0.6, 0.4]), array([10.,  0.]))
    """

    def __init__(self, matrix: Matrix, states: Sequence[Hashable] | None = None) -> None:
        given = square("matrix", matrix)
        sums = given.sum(axis=1)
        if (wrong := np.flatnonzero(np.abs(sums - 1) > 1e-9)).size:
            advice = " If it is a generator, use MarkovChain." * bool(given.diagonal().min() < 0)
            advice += " Its columns do, so transpose it." * np.allclose(given.sum(axis=0), 1)
            raise ValueError(
                f"Each row of matrix must sum to 1, but row {wrong[0]} sums to {sums[wrong[0]]:.12g}.{advice}"
            )
        checks.non_negatives("Each entry of matrix", given.data)
        self.sparse_matrix, self._is_sparse = (
            sparse.csr_array(sparse.diags_array(1 / sums) @ given),
            sparse.issparse(matrix),
        )
        self.sparse_matrix.sort_indices()
        super().__init__(without_diagonal(self.sparse_matrix), states)

    @property
    def matrix(self) -> Floats:
        """The transition matrix P. It is sparse if it was given so."""
        return self.sparse_matrix.copy() if self._is_sparse else self.sparse_matrix.toarray()

    @property
    def period(self) -> int:
        """The greatest common divisor of the steps in which a recurrent state can be returned to. 1 is aperiodic."""
        periods = set()
        for group in self._closed:
            within = self.sparse_matrix[group][:, group]
            depth, (sources, targets) = dijkstra(within, indices=0, unweighted=True).astype(int), within.nonzero()
            periods.add(int(np.gcd.reduce(depth[sources] + 1 - depth[targets])))
        if len(periods) > 1:
            raise ValueError(f"This chain has no one period: its closed classes have the periods {sorted(periods)}.")
        return periods.pop()

    def transition_matrix(self, steps: int) -> Floats:
        """Pⁿ, whose entry (i, j) is the probability of being in j that many `steps` after being in i."""
        limits.within(len(self.states), limits.DENSE_STATES, "rows in a dense matrix", "Use transient(steps, start).")
        power, step = np.eye(len(self.states)), self.sparse_matrix.toarray()
        for digit in f"{checks.whole('steps', steps, 0):b}":
            power = power @ power @ step if digit == "1" else power @ power
            power /= power.sum(axis=1, keepdims=True)  # or rounding would grow with the number of steps
        return power

    def transient(self, steps: int | Sequence[int], start: State | list[float] = None) -> Floats:
        """The probability of each state after so many `steps`; for a list of them, one row each.

        `start` is a state, by default the first, or a list of probabilities.
        """
        counts = [checks.whole("steps", n, 0) for n in np.asarray(steps, dtype=object).flat]
        chances, size, done = self._starting(start), len(self.states), 0
        rows, backwards = np.empty((len(counts), size)), sparse.csr_array(self.sparse_matrix.T)
        for row in sorted(range(len(counts)), key=counts.__getitem__):
            more, done = counts[row] - done, counts[row]
            stepping = more * (5000 + backwards.nnz)  # in rough nanoseconds, as is the cost of squaring
            if size <= limits.DENSE_STATES and stepping > size**3 / 10 * more.bit_length():
                chances = chances @ self.transition_matrix(more)
            else:
                limits.within(stepping, 6 * 10**10, "multiplications", "Use fewer steps, or stationary().")
                for _ in range(more):
                    chances = backwards @ chances
            rows[row] = chances
        return rows.reshape(*np.shape(steps), size)

    def mean_return_times(self) -> Floats:
        """The mean steps from one visit to each state to the next: 1/πⱼ. Infinite for a transient state."""
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / self._within_classes

    def simulate(self, steps: int, start: State = None, seed: Seed = None) -> ChainPath:
        """One run from the state `start`, by default the first. `visits[n]` is the state's number after n steps."""
        limits.within(steps := checks.whole("steps", steps), limits.CUSTOMERS, "steps", "Use fewer.")
        first, uniforms = 0 if start is None else self._position(start), checks.random_generator(seed).random(steps)
        visits = np.fromiter(accumulate(uniforms.data, Mover(self.sparse_matrix), initial=first), np.intp, steps + 1)
        return ChainPath(np.arange(steps + 1), visits, steps, np.bincount(visits[:-1], None, len(self.states)) / steps)

    def __repr__(self) -> str:
        return f"DiscreteChain({len(self.states):,} states, {self.sparse_matrix.nnz:,} transitions)"
