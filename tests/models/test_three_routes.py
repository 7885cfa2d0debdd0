"""Each model's formulas, against a numerical solve of its chain and against its simulator."""

import math

import numpy as np
import pytest
from examples import GENERAL, MARKOVIAN, agrees, exactly
from scipy.linalg import expm

import qtheory as qt
from qtheory import measures


def by_number(model, chain, law):
    return np.bincount([model.customers_in(state) for state in chain.states], law)


@pytest.mark.parametrize("model", MARKOVIAN, ids=repr)
def test_formula_against_chain(model):
    chain = model.chain(max_customers=400)
    p = by_number(model, chain, chain.stationary())
    n = np.arange(len(p))
    assert model.number.pmf(n[:40]) == exactly(p[:40])
    assert model.number.sf(2) == exactly(p[3:].sum())
    assert model.mean_in_system == exactly(p @ n)
    assert model.number.var() == exactly(p @ n**2 - (p @ n) ** 2)


@pytest.mark.parametrize("model", MARKOVIAN, ids=repr)
def test_transient_against_the_matrix_exponential(model):
    chain = model.chain(max_customers=120)
    expected = by_number(model, chain, expm(chain.generator * 1.5)[chain.states.index(model.state_with(2))])
    now, later, settled = model.transient([0, 1.5, 2000], start=2)
    assert now[2] == 1
    assert later[:10] == pytest.approx(expected[:10], abs=1e-12)
    assert settled == pytest.approx(model.number.pmf(range(len(settled))), abs=1e-11)
    assert model.transient(1.5, start=2)[:4] == pytest.approx(later[:4])


def test_an_overloaded_queue_drifts_at_the_difference_of_the_rates():
    p = qt.MM1(arrival_rate=3, service_rate=1).transient([200, 300])
    assert np.diff(p @ np.arange(p.shape[1])) == exactly([200])


@pytest.mark.parametrize("model", MARKOVIAN + GENERAL, ids=repr)
def test_formula_against_simulation(model):
    run = model.simulate(customers=200_000, warmup=50, seed=7)
    assert [name for name in measures.ALL if not agrees(run, name, getattr(model, name))] == []
    for name in ("number", "number_seen"):
        assert getattr(run, name).cdf(range(15)) == pytest.approx(getattr(model, name).cdf(range(15)), abs=0.012)
    times = model.mean_response_time * np.array([0, 0.31, 0.97, 2.3, 4.1])
    for name in ("wait", "response_time"):
        assert getattr(run, name).cdf(times) == pytest.approx(getattr(model, name).cdf(times), abs=0.012)
        assert getattr(run, name).var() == pytest.approx(getattr(model, name).var(), rel=0.12)
    assert run.service_level(times) == pytest.approx(model.service_level(times), abs=0.012)


SHARED = [
    qt.MultiClassLoss(loads=[3, 1], sizes=[1, 3], capacity=8),
    qt.ProductForm(loads=[0.8, 1.5], allowed=lambda n: sum(n) <= 5 and n[1] <= 3, servers=1),
    qt.ProductForm(loads=[0.8, 2, 1], allowed=lambda n: n[0] + n[1] + 2 * n[2] <= 6, servers=[1, math.inf, math.inf]),
]


@pytest.mark.parametrize("model", SHARED, ids=repr)
def test_classes_against_chain_and_simulation(model):
    rates = [1, 0.5, 2][: len(model.loads)]
    chain = model.chain(service_rates=rates)
    assert chain.has_detailed_balance()
    assert model.mean_in_system == exactly(chain.stationary() @ np.array(chain.states))
    runs = model.simulate(customers=200_000, warmup=20, seed=3, service=[qt.Exponential(rate) for rate in rates])
    assert sum(run.arrival_count for run in runs) == 200_000
    for run, blocked, present in zip(runs, model.prob_blocked, model.mean_in_system):
        assert agrees(run, "prob_blocked", blocked)
        assert agrees(run, "mean_in_system", present)


def test_the_two_multiclass_models_agree():
    link, listed = qt.MultiClassLoss([4, 2], [1, 3], 12), qt.ProductForm([4, 2], lambda n: n[0] + 3 * n[1] <= 12)
    assert link.prob_blocked == exactly(listed.prob_blocked)
    assert listed.marginal(1).mean() == exactly(link.mean_in_system[1])
    assert listed.constant == exactly(
        sum(4**i * 2**j / math.factorial(i) / math.factorial(j) for i, j in listed.states)
    )
