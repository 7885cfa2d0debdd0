"""First-step equations, by state reduction as in `stationary.py`, so that no digit is lost."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from qtheory import limits
from qtheory.checks import Floats
from qtheory.markov import stationary


def can_reach(rates: sparse.csr_array, target: np.ndarray) -> np.ndarray:
    """For each state, whether some path leads from it into the target."""
    size = len(target)
    into_target = sparse.csr_array(target[None, :].astype(float))  # from one more, made-up state
    backwards = sparse.vstack((rates.T, into_target), format="csr")
    backwards.resize(size + 1, size + 1)
    found = breadth_first_order(backwards, size, return_predecessors=False)
    return np.bincount(found, minlength=size + 1)[:size] > 0


def first_step(rates: sparse.csr_array, unknown: np.ndarray, gains: Floats) -> Floats:
    """Solve xᵢ Σⱼ qᵢⱼ = gainᵢ + Σⱼ qᵢⱼ xⱼ for the `unknown` states. Elsewhere x is 0."""
    leaks = rates[unknown][:, ~unknown].sum(axis=1)
    rates, gains = rates[unknown][:, unknown], gains[unknown]
    rounds = []
    while stationary.is_large_and_sparse(rates):
        exits = rates.sum(axis=1) + leaks
        gone = stationary.removable(rates, exits)
        through = rates[~gone][:, gone] @ sparse.diags_array(1 / exits[gone])
        onward = rates[gone][:, ~gone]
        rounds.append((gone, onward, gains[gone], exits[gone]))
        leaks, gains = (each[~gone] + through @ each[gone] for each in (leaks, gains))
        rates = stationary.without_diagonal(rates[~gone][:, ~gone] + through @ onward)
    limits.within(len(gains), limits.DENSE_STATES, "densely connected states", "Use fewer states.")
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        values = _solve_dense(np.column_stack((gains, leaks, rates.toarray())))
        for gone, onward, own, exits in reversed(rounds):
            wider = np.empty(len(gone))
            wider[~gone], wider[gone] = values, (own + onward @ values) / exits
            values = wider
    if not np.isfinite(values).all():
        raise ValueError("The target is so hard to reach that floating point cannot hold the answer: it is past 1e300.")
    return values


def _solve_dense(rows: Floats) -> Floats:
    """A row has a state's gain, its rate of leaving the unknown states, and its rate to each."""
    for last in range(len(rows) - 1, -1, -1):
        rows[last] /= rows[last, 1 : last + 2].sum()
        rows[:last, : last + 2] += np.outer(rows[:last, last + 2], rows[last, : last + 2])
    values = rows[:, 0].copy()
    for state in range(1, len(rows)):
        values[state] += rows[state, 2 : state + 2] @ values[:state]
    return values
