"""State reduction for a large chain, a block of states at a time.

Number the states so that each has its neighbours near it. Removing a state then reroutes flow
only within a window of the states just after it. That window is kept as a dense matrix, and the
flow through a whole block is rerouted by one matrix product. As in `stationary.py`, nothing is
ever subtracted.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import blas, solve_triangular
from scipy.sparse.csgraph import reverse_cuthill_mckee

from qtheory import limits
from qtheory.checks import Floats

_BLOCK = 48
_MOST_STORED = 100_000_000  # rates, of 8 bytes each
FAR_APART = (
    "Parts of this chain reach each other with a probability below 1e-300, "
    "which floating point cannot weigh. Solve each part alone."
)


class Band(NamedTuple):
    """The states in an `order` in which none up to the k-th has a neighbour from `ends[k]` on."""

    order: np.ndarray
    ends: np.ndarray

    @classmethod
    def of(cls, rates: sparse.csr_array) -> "Band":
        """A narrow band for an irreducible chain, by Cuthill and McKee's ordering."""
        links = sparse.csr_array(rates + rates.T)
        order = reverse_cuthill_mckee(links, symmetric_mode=True)
        place = np.argsort(order)
        farthest = np.maximum.reduceat(place[links.indices], links.indptr[:-1])[order]
        return cls(order, np.maximum.accumulate(farthest) + 1)

    @property
    def is_narrow(self) -> bool:
        """Whether the windows, and all that is kept from them, fit in memory."""
        widths = self.ends - np.arange(len(self.ends))
        return widths.max() <= limits.DENSE_STATES and np.sum(widths + _BLOCK) <= _MOST_STORED


def solve(rates: sparse.csr_array, band: Band) -> Floats:
    """The stationary distribution of an irreducible chain, from its off-diagonal rates."""
    rates, size = rates[band.order][:, band.order], len(band.order)
    inflows, exits, rerouted = list[Floats](), list[float](), np.empty((0, 0))
    for first in range(0, size - 1, _BLOCK):
        count = min(_BLOCK, size - 1 - first)
        end = band.ends[first + count - 1]
        window = rates[first:end, first:end].toarray()
        window[: len(rerouted), : len(rerouted)] = rerouted
        exits += _remove_first(count, window)
        into = window[:, :count].T.copy()
        inflows += [into[k, k + 1 : band.ends[first + k] - first] for k in range(count)]
        rerouted = window[count:, count:]
    probabilities = np.empty(size)
    probabilities[band.order] = _put_back(inflows, exits)
    return probabilities


def _remove_first(count: int, window: Floats) -> list[float]:
    """Reroute the flow through the first states, and give the rate at which each was left.

    Afterwards each of their columns has, below the diagonal, the rates into that state at the
    moment when it was removed. The diagonal, which holds moves that change nothing, is never read.
    """
    onward = window[:count, count:]
    block = np.column_stack((window[:count, :count], onward.sum(axis=1)))
    exits = []
    for k in range(count):
        row = block[k, k + 1 :]
        exits.append(float(row.sum()))
        if exits[k] < 1e-300:
            raise ValueError(FAR_APART)
        row /= exits[k]
        block[k + 1 :, k + 1 :] += block[k + 1 :, k, None] * row
    within = window[:count, :count] = block[:, :count]

    # Off their diagonals these triangles are negative, so to solve with them is only to add.
    triangles = -within
    np.fill_diagonal(triangles, exits)
    chances_out = solve_triangular(triangles, onward, lower=True)
    rates_in = solve_triangular(triangles, window[count:, :count].T, "T", unit_diagonal=True).T
    window[count:, :count] = rates_in
    # This is rates_in @ chances_out. NumPy and SciPy may each have their own threads for linear
    # algebra, and to take turns between the two is many times slower than to stay with SciPy's.
    window[count:, count:] += blas.dgemm(1, chances_out.T, rates_in.T).T
    return exits


def _put_back(inflows: list[Floats], exits: list[float]) -> Floats:
    """From the last state to the first, balance each one's flow out with its flow in.

    The weights may outgrow a float, so each is kept with a power of two.
    """
    weights, powers = np.ones(len(exits) + 1), np.zeros(len(exits) + 1, dtype=np.int64)
    for k in reversed(range(len(exits))):
        end = k + 1 + len(inflows[k])
        weight = float(inflows[k] @ weights[k + 1 : end]) / exits[k]
        if weight == math.inf:
            raise ValueError(FAR_APART)
        weights[k], powers[k] = weight, powers[k + 1]
        if not 1e-20 < weight < 1e20:
            _, shift = math.frexp(weights[k:end].max())
            weights[k:end] = np.ldexp(weights[k:end], -shift)
            powers[k:end] += shift
    mantissas, own_powers = np.frexp(weights)
    powers += own_powers
    powers -= powers[mantissas > 0].max()
    weights = np.ldexp(mantissas, np.clip(powers, -2000, 0).astype(np.int32))
    return weights / weights.sum()
