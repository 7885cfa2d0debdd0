"""The stationary distribution of a chain, by state reduction.

This is the method of Grassmann, Taksar and Heyman (1985). A state is removed by rerouting the
flow that passed through it. Nothing is ever subtracted, so even the smallest probabilities keep
their digits, however far apart the rates are.

A thin chain sheds many states in each round. A thick one goes to `banded.py`, and a small one is
reduced a state at a time.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from qtheory import limits
from qtheory.checks import Floats
from qtheory.markov import banded

_SMALL = 150  # states


def classes(rates: sparse.csr_array) -> list[tuple[np.ndarray, bool]]:
    """The groups of states that communicate, by their first states, and whether each is closed."""
    _, group = connected_components(rates, connection="strong")
    sources, targets = rates.nonzero()
    leaky = set(group[sources[group[sources] != group[targets]]].tolist())
    members = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
    found = [(states, i not in leaky) for i, states in enumerate(members)]
    return sorted(found, key=lambda each: each[0][0])


def solve(rates: sparse.csr_array) -> Floats:
    """The stationary distribution of an irreducible chain, from its off-diagonal rates."""
    rounds = []
    while is_large_and_sparse(rates):
        exits = rates.sum(axis=1)
        gone = removable(rates, exits)
        if gone.mean() < 0.25 and banded.Band.of(rates).is_narrow:
            break
        if gone.mean() < 0.01:  # the rounds would never end
            _require_few(rates)
        staying = rates[~gone]
        inflow = staying[:, gone]
        onward = sparse.diags_array(1 / exits[gone]) @ rates[gone][:, ~gone]
        rates = without_diagonal(staying[:, ~gone] + inflow @ onward)
        rounds.append((gone, inflow, exits[gone]))

    if rates.shape[0] <= _SMALL:
        probabilities = _solve_small(rates.toarray())
    else:
        band = banded.Band.of(rates)
        if not band.is_narrow:
            _require_few(rates)
        probabilities = banded.solve(rates, band)

    for gone, inflow, exits in reversed(rounds):
        wider = np.empty(len(gone))
        wider[~gone], wider[gone] = probabilities, (probabilities @ inflow) / exits
        probabilities = wider / wider.sum()
    return probabilities


def is_large_and_sparse(rates: sparse.csr_array) -> bool:
    """Whether to remove states in rounds, rather than work on a dense matrix."""
    limits.within(rates.nnz, 50_000_000, "transitions while solving the chain", "Use fewer states.")
    return rates.shape[0] > _SMALL and rates.nnz < rates.shape[0] ** 2 / 8


def without_diagonal(matrix: sparse.csr_array) -> sparse.csr_array:
    """A copy with only the moves from one state to another."""
    result = sparse.csr_array(sparse.triu(matrix, 1) + sparse.tril(matrix, -1))
    result.eliminate_zeros()
    return result


def removable(rates: sparse.csr_array, exits: Floats) -> np.ndarray:
    """States with few neighbours, no two of them adjacent, so that all can be removed at once."""
    links = sparse.csr_array(rates + rates.T)
    degree = np.diff(links.indptr).astype(np.intp)
    eligible = exits > 1e-150 * exits.max()
    if not eligible.any():
        raise ValueError(banded.FAR_APART)
    eligible &= degree <= 2 * degree[eligible].min() + 2
    rank = np.where(eligible, degree + np.random.default_rng(0).random(len(degree)), np.inf)
    best_neighbour = np.full(len(degree), np.inf)
    np.minimum.at(best_neighbour, np.repeat(np.arange(len(degree)), degree), rank[links.indices])
    return rank < best_neighbour


def _require_few(rates: sparse.csr_array) -> None:
    size = rates.shape[0]
    limits.within(size, limits.DENSE_STATES, "densely connected states", "Use fewer states.")


def _solve_small(rates: Floats) -> Floats:
    size = len(rates)
    order = np.arange(size)
    for last in range(size - 1, 0, -1):
        # To remove the state that is left fastest keeps every quotient below 1, so none overflows.
        exits = rates[: last + 1, : last + 1].sum(axis=1)
        pick = int(exits.argmax())
        if exits[pick] == 0:
            raise ValueError(banded.FAR_APART)
        rates[[pick, last]], order[[pick, last]] = rates[[last, pick]], order[[last, pick]]
        rates[:, [pick, last]] = rates[:, [last, pick]]
        rates[:last, last] /= exits[pick]
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
        np.fill_diagonal(rates, 0)
    probabilities = np.ones(size)
    for state in range(1, size):
        probabilities[state] = probabilities[:state] @ rates[:state, state]
        probabilities[: state + 1] /= probabilities[: state + 1].sum()
    return probabilities[np.argsort(order)]
