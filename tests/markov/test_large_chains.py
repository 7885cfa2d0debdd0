"""State reduction by blocks, against product forms and the balance equations."""

import itertools

import numpy as np
import pytest
from examples import exactly
from scipy import sparse

import qtheory as qt


def independent(*ratios):
    """Birth–death chains side by side, from each one's λₙ/μₙ₊₁, and their joint distribution."""
    generator, log_p = sparse.csr_array((1, 1)), np.zeros(1)
    for ups in ratios:
        rates = sparse.diags_array([ups, np.ones(len(ups))], offsets=[1, -1])
        generator = sparse.kronsum(rates - sparse.diags_array(rates.sum(axis=1)), generator)
        log_p = np.add.outer(log_p, np.append(0, np.cumsum(np.log(ups)))).ravel()
    weights = np.exp(log_p - log_p.max())
    return qt.MarkovChain(generator), weights / weights.sum()


@pytest.mark.parametrize(
    "ratios",
    [
        [[0.5] * 17, [0.7] * 17, [0.9] * 17],
        [[1e-9] * 11, [1e7] * 11, [1.0] * 11],
        [[1e-8] * 59, [1e9] * 59],  # most of the probabilities underflow
        [[1e-6] * 70 + [1e6] * 70, [0.5] * 4],  # two peaks, with 1e-420 between them
    ],
)
def test_a_lattice_keeps_the_digits_of_its_smallest_probabilities(ratios):
    chain, expected = independent(*ratios)
    assert chain.stationary() == exactly(expected, rel=1e-11)


def test_a_closed_ring_of_queues_whose_moves_go_one_way():
    rates, jobs = np.array([1, 1e-4, 30, 1e3]), 20

    def moves(state):
        for i, j in itertools.pairwise([0, 1, 2, 3, 0]):
            if state[i]:
                yield tuple(n - (k == i) + (k == j) for k, n in enumerate(state)), rates[i]

    chain = qt.MarkovChain.from_moves((jobs, 0, 0, 0), moves)
    weights = np.prod((1 / rates) ** np.array(chain.states), axis=1)
    assert chain.stationary() == exactly(weights / weights.sum(), rel=1e-11)


@pytest.mark.parametrize(("size", "density"), [(151, 1), (193, 0.3), (700, 0.01)])
def test_each_state_of_a_stiff_random_chain_balances(size, density):
    rng = np.random.default_rng(size)
    rates = 10.0 ** rng.uniform(-12, 6, (size, size)) * (rng.random((size, size)) < density)
    rates += np.roll(np.diag(10.0 ** rng.uniform(-12, 6, size)), 1, axis=1)
    np.fill_diagonal(rates, 0)
    p = qt.MarkovChain(rates - np.diag(rates.sum(axis=1))).stationary()
    assert p.min() > 0
    assert p @ rates == exactly(p * rates.sum(axis=1), rel=1e-12)
