"""A chain's probabilities at finite times, by uniformization.

Let a Poisson clock tick at least as fast as any state is left. At each tick the chain moves by the
matrix `jumps`, which may leave it where it is. So P(t) = Σₖ Poisson(k; clock·t) · jumpsᵏ, a sum
with no negative terms.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import sparse

from qtheory import limits
from qtheory.checks import Floats
from qtheory.numerics import poisson_weights

_MOST_WORK = 6e10  # in the rough nanoseconds of the estimates in `at_times`


class Uniformized:
    """The chain with these off-diagonal rates, on a clock that ticks at one rate."""

    def __init__(self, rates: sparse.csr_array) -> None:
        exits = rates.sum(axis=1)
        self._clock = float(exits.max()) or 1.0
        jumps = (rates + sparse.diags_array(self._clock - exits)) / self._clock
        self._jumps_transposed = sparse.csr_array(jumps.T)
        self._size = len(exits)

    def _advance(self, columns: Floats, t: float) -> Floats:
        """Move each column, a distribution over the states, on by time t."""
        first, weights = poisson_weights(self._clock * t, deviations=12)
        result = np.zeros_like(columns)
        for tick in range(first + len(weights)):
            if tick >= first:
                result += weights[tick - first] * columns
            columns = self._jumps_transposed @ columns
            if tick % 32 == 0:
                columns[columns < 1e-200] = 0  # subnormal numbers are very slow
        return result / result.sum(axis=0)

    def _squarings(self, t: float) -> int:
        return math.ceil(math.log2(max(1, self._clock * t)))

    def matrix(self, t: float) -> Floats:
        """P(t), from a short step squared repeatedly, so that the cost grows only with log t."""
        limits.within(self._size, limits.DENSE_STATES, "rows in a dense matrix", "Use transient(t, start) instead.")
        squarings = self._squarings(t)
        matrix = self._advance(np.eye(self._size), t / 2.0**squarings).T
        for _ in range(squarings):
            matrix[matrix < 1e-150] = 0
            matrix = matrix @ matrix
            matrix /= matrix.sum(axis=1, keepdims=True)
        return matrix

    def at_times(self, times: Floats, start: Floats) -> Floats:
        """One row for each time: the probabilities then, given those of `start` at time 0."""
        limits.within(times.size * self._size, 200_000_000, "probabilities", "Ask for fewer times.")
        order = np.argsort(times)
        # Evenly spaced times differ in their last bits; rounding lets them share one matrix.
        gaps = [float(f"{gap:.12g}") for gap in np.diff(times[order], prepend=0)]
        size, entries = self._size, self._jumps_transposed.nnz
        ticks = sum(self._clock * gap + 12 * math.sqrt(self._clock * gap) + 36 for gap in gaps)
        stepping = ticks * (8e3 + 2 * entries)
        first_step = 50 * (8e3 + 2 * entries * size)
        squaring = sum(first_step + size**3 / 15 * self._squarings(gap) for gap in set(gaps))
        dense = size <= limits.DENSE_STATES and squaring < stepping
        if (squaring if dense else stepping) > _MOST_WORK:
            raise ValueError(
                f"t={times.max():g} is too long a time to follow a chain of {size:,} states. "
                "Use a shorter time, the steady state, or simulate."
            )
        matrix = lru_cache(maxsize=4)(self.matrix)
        result = np.empty((len(times), size))
        for row, gap in zip(order, gaps):
            if gap:
                start = start @ matrix(gap) if dense else self._advance(start, gap)
            result[row] = start
        return result
