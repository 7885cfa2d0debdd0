"""Distributions of the wait, against arithmetic to many digits and against chains."""

import math

import mpmath as mp
import numpy as np
import pytest
from examples import exactly
from scipy import stats

import qtheory as qt
from qtheory import measures

E = qt.Exponential


@pytest.mark.parametrize(("rho", "t"), [(0.3, 0.4), (0.8, 2.5), (0.8, 3), (0.99, 300.2), (0.5, 40.7)])
def test_md1_against_erlangs_alternating_sum(rho, t):
    def cdf(x):
        return (1 - mp.mpf(rho)) * mp.fsum(
            (rho * (k - x)) ** k / mp.factorial(k) * mp.exp(rho * (x - k)) for k in range(int(t) + 1)
        )

    model = qt.MD1(arrival_rate=rho, service_rate=1)
    with mp.workdps(400):
        x, step = mp.mpf(t), mp.mpf(10) ** -60
        assert [model.wait.sf(t), model.response_time.cdf(t + 1)] == exactly([1 - cdf(x), cdf(x)])
        assert model.wait.pdf(t) == exactly((cdf(x + step) - cdf(x)) / step)


def inverted(lam, mean, transform, t, and_service, density=False):
    def whole(s):
        value = (1 - lam * mean) * s / (s - lam + lam * transform(s)) * (transform(s) if and_service else 1)
        return value - (1 - lam * mean) * (not and_service) if density else (1 - value) / s

    with mp.workdps(40):
        return mp.invertlaplace(whole, t)


@pytest.mark.parametrize(
    ("service", "transform", "tolerance"),
    [
        (
            qt.Hyperexponential.of([0.875, 0.125], [2**-10, 8]),
            lambda s: 0.875 / (1 + s / 1024) + 0.125 / (1 + 8 * s),
            0,
        ),
        (E(2) + E(4) + qt.Erlang(2, 0.25), lambda s: 2 / (2 + s) * 4 / (4 + s) * (8 / (8 + s)) ** 2, 0),
        (stats.gamma(0.5, scale=2), lambda s: (1 + 2 * s) ** -0.5, 1e-6),
        (E(2) + stats.gamma(2.5, scale=0.25), lambda s: 2 / (2 + s) * (1 + s / 4) ** -2.5, 1e-6),
    ],
    ids=["stiff mixture", "sum of exponentials", "gamma", "sum with a gamma"],
)
def test_mg1_against_the_pollaczek_khinchine_transform(service, transform, tolerance):
    model = qt.MG1(arrival_rate=0.75, service=service)
    for t in (0.3, 4, 25):
        for law, and_service in ((model.wait, False), (model.response_time, True)):
            expected = float(inverted(0.75, mp.mpf(service.mean()), transform, t, and_service))
            assert law.sf(t) == pytest.approx(expected, rel=1e-9, abs=tolerance)
    for law, and_service in ((model.wait, False), (model.response_time, True)):
        expected = float(inverted(0.75, mp.mpf(service.mean()), transform, 4, and_service, True))
        assert law.pdf(4) == pytest.approx(expected, rel=1e-9, abs=tolerance)
    assert model.wait.cdf(0) == exactly(1 - 0.75 * service.mean())
    assert model.wait.cdf(model.wait.ppf(0.9)) == pytest.approx(0.9, abs=1e-7)


def test_the_inversion_copes_with_atoms():
    nearly = qt.MG1(arrival_rate=0.8, service={1: 1 - 1e-10, 2: 1e-10})
    exact, times = qt.MD1(arrival_rate=0.8, service_rate=1), [0.5, 1, 2.01, 9.3]
    assert nearly.wait.sf(times) == pytest.approx(exact.wait.sf(times), abs=1e-6)
    assert nearly.response_time.sf(times) == pytest.approx(exact.response_time.sf(times), abs=1e-6)


@pytest.mark.parametrize(
    ("lam", "m", "theta"), [(4, 3, 0.5), (30, 5, 0.2), (8, 10, 1e-5), (2, 1, 50), (190, 200, 0.01)]
)
def test_erlang_a_against_the_tagged_callers_chain(lam, m, theta):
    model = qt.ErlangA(arrival_rate=lam, service_rate=1, servers=m, abandon_rate=theta)

    def moves(place):  # 0 is in service, -1 is served and -2 has given up
        return [(place - 1, m + (place - 1) * theta), (-2, theta)] if place > 0 else [(-1, float(place == 0))]

    chain = qt.MarkovChain.from_moves(700, moves)
    start = np.concatenate(([0, 0, model.number.cdf(m - 1)], model.number.pmf(np.arange(m, m + 700))))
    times = model.mean_wait / model.prob_wait * np.array([0.1, 0.9, 2])
    p = chain.transient(times, start)
    assert model.wait.sf(times) == pytest.approx(p[:, 3:].sum(axis=1), rel=1e-9, abs=1e-13)
    assert model.response_time.sf(times) == pytest.approx(p[:, 2:].sum(axis=1), rel=1e-9, abs=1e-13)
    assert model.service_level(times) == pytest.approx(p[:, 1:3].sum(axis=1), rel=1e-9, abs=1e-13)
    assert model.response_time.pdf(times) == pytest.approx(
        (p @ chain.generator)[:, :2].sum(axis=1), rel=1e-9, abs=1e-13
    )
    assert [model.wait.mean(), model.response_time.mean()] == exactly([model.mean_wait, model.mean_response_time])


def test_a_quick_hang_up_is_no_answer():
    centres = [qt.ErlangA(arrival_rate=4, service_rate=1 / 3, servers=m, abandon_rate=0.5) for m in (13, 14)]
    assert [centre.service_level(1 / 3) for centre in centres] == pytest.approx([0.748245, 0.824069], abs=5e-7)
    log = qt.Trace([0, 1, 2, 3], departures=[5, 1.5, 6, 9], starts=[0, np.nan, 5, 6])
    assert (log.wait.cdf(1), log.service_level([1, 3]).tolist()) == (0.5, [0.25, 0.75])


@pytest.mark.parametrize(("load", "servers"), [(10, 13.1), (0.2, 0.5), (150, 3.7), (5000, 5100.25)])
def test_fractional_servers(load, servers):
    with mp.workdps(40):
        expected = mp.mpf(load) ** servers * mp.exp(-load) / mp.gammainc(servers + 1, load)
    assert qt.erlang_b(load, servers) == exactly(expected)
    assert qt.erlang_c(10, 13.1) == pytest.approx(0.272018, abs=5e-7)


@pytest.mark.parametrize(
    ("law", "finite"), [(stats.invweibull(1.5), 1), (stats.invweibull(1.2), 1), (stats.fisk(2.5), 2)]
)
def test_an_infinite_moment_is_not_taken_from_a_formula_outside_its_range(law, finite):
    model = qt.MG1(arrival_rate=0.1, service=law)
    assert [model.service.moment(k) < math.inf for k in (1, 2, 3)] == [k <= finite for k in (1, 2, 3)]
    assert (model.mean_wait == math.inf) == (finite == 1)


@pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="these came with SciPy 1.15")
def test_scipys_newer_objects():
    mixture = stats.Mixture([stats.Uniform(a=0, b=1), stats.Uniform(a=1, b=3)], weights=[0.75, 0.25])
    for law, first, second in ((stats.Uniform(a=0, b=1), 1 / 2, 1 / 3), (mixture, 7 / 8, 4 / 3)):
        model = qt.MG1(arrival_rate=0.5, service=law)
        assert model.mean_wait == exactly(0.25 * second / (1 - first / 2))
        assert model.simulate(50_000, seed=1).wait.sf(0.5) == pytest.approx(model.wait.sf(0.5), abs=0.01)


@pytest.mark.parametrize(
    ("chain", "model"),
    [
        (
            qt.BirthDeath([3] * 5, [1, 2, 2, 2], servers=2),
            qt.MMm(arrival_rate=3, service_rate=1, servers=2, capacity=4),
        ),
        (qt.BirthDeath(1, 2, servers=1), qt.MM1(arrival_rate=1, service_rate=2)),
    ],
)
def test_a_birth_death_chain_has_the_usual_measures(chain, model):
    names, run = [*measures.USUAL, "prob_blocked", "prob_full"], chain.simulate(100_000, seed=1)
    expected = [getattr(model, name) for name in names]
    assert [getattr(chain, name) for name in names] == exactly(expected)
    assert [getattr(run, name) for name in names] == pytest.approx(expected, rel=0.04)
