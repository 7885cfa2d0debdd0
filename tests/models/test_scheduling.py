"""Priorities, disciplines that go by size, vacations and G/M/1."""

import math

import mpmath as mp
import numpy as np
import pytest
from examples import agrees, exactly
from scipy import stats

import qtheory as qt
from qtheory import measures

E, D = qt.Exponential, qt.Deterministic
THREE = {"a": (0.3, qt.Lognormal(0.5, 1)), "b": (0.2, D(1)), "c": (0.25, qt.Erlang(2, 1.2))}


def times(model, measure="mean_response_time"):
    return [getattr(model[name], measure) for name in model]


def test_adan_and_resings_priorities():
    two, three = {1: (0.2, E(1)), 2: (0.6, E(1))}, {k: (1 / gap, D(10)) for k, gap in enumerate((60, 30, 30))}
    assert times(qt.Priority(two)) + times(qt.Priority(two, True)) == exactly([2, 6, 1.25, 6.25])
    assert times(qt.Priority(three), "mean_wait") + times(qt.Priority(three, True)) == exactly([5, 10, 50, 11, 18, 70])


def test_the_top_class_of_an_overloaded_server_against_its_chain():
    def moves(state):  # the number of the top class, and whether the other, which never runs out, is in service
        n, low = state
        yield (n + 1, low), 0.3 * (n < 150)
        yield ((n, n == 0), 0.5) if low else ((n - 1, n == 1), 1.0)

    chain = qt.MarkovChain.from_moves((0, True), moves)
    model = qt.Priority({"top": (0.3, E(1)), "rest": (9, E(0.5)), "never": (1, stats.pareto(1.5))})
    assert model["top"].mean_in_system == exactly(chain.stationary() @ [n for n, _ in chain.states])
    with pytest.raises(qt.UnstableQueueError, match="'rest'"):
        model.mean_wait  # noqa: B018


@pytest.mark.parametrize("preemptive", [False, True])
def test_priorities_against_simulation(preemptive):
    model = qt.Priority(THREE, preemptive)
    run = model.simulate(customers=200_000, warmup=100, seed=2)
    for theory, measured in [(model, run), *((model[name], run[name]) for name in model)]:
        assert [name for name in measures.USUAL if not agrees(measured, name, getattr(theory, name))] == []
    assert set(run.works[run.classes == "b"]) == {1}


def test_preemptive_priority_on_three_servers():
    run = qt.simulate({"a": E(1.5), "b": E(0.8)}, E(1), 3, customers=200_000, seed=1, discipline="preemptive")
    top, both = (qt.MMm(arrival_rate=rate, service_rate=1, servers=3).mean_in_system for rate in (1.5, 2.3))
    assert agrees(run["a"], "mean_in_system", top) and agrees(run["b"], "mean_in_system", both - top)


@pytest.mark.parametrize(("rho", "sjf", "srpt"), [(0.5, 0.712686, 1.42537), (0.8, 1.88222, 2.35277)])
def test_mm1_by_size(rho, sjf, srpt):
    shortest, remaining = (qt.MG1(arrival_rate=rho, service=E(1), discipline=name) for name in ("SJF", "SRPT"))
    assert [shortest.mean_wait, remaining.mean_response_time] == pytest.approx([sjf, srpt], rel=4e-6)


@pytest.mark.parametrize(("shape", "lam"), [(1.2, 0.15), (2.5, 0.59)])
def test_pareto_jobs_against_schrage_and_miller(shape, lam):
    def free(x):
        return 1 - lam * shape / (shape - 1) * (1 - x ** (1 - shape))

    def first_service(x):
        return lam * (0.5 + (x ** (2 - shape) - 1) / (2 - shape)) / free(x) ** 2

    def over_sizes(f):
        return mp.quad(lambda u: f(mp.exp(u)) * shape * mp.exp(-shape * u), [0, 1, 3, 10, 30, 100, 400])

    model = qt.MG1(arrival_rate=lam, service=stats.pareto(shape), discipline="SRPT")
    assert model.mean_response_time == exactly(1 + over_sizes(lambda x: first_service(x) + x / shape / free(x)))
    assert model.mean_response_time_for(7) == exactly(first_service(7) + 1 + mp.quad(lambda t: 1 / free(t), [1, 7]))
    sjf = lam * shape / (shape - 2) / 2 * over_sizes(lambda x: free(x) ** -2) if shape > 2 else math.inf
    assert qt.MG1(arrival_rate=lam, service=stats.pareto(shape), discipline="SJF").mean_wait == exactly(sjf)


def test_sjf_with_a_few_sizes_is_priority():
    sizes = {1: 0.5, 2: 0.3, 7: 0.2}
    model = qt.MG1(arrival_rate=0.35, service=sizes, discipline="SJF")
    classes = qt.Priority({size: (0.35 * share, D(size)) for size, share in sizes.items()})
    assert model.mean_wait == exactly(classes.mean_wait)
    assert model.mean_response_time_for(list(sizes)) == exactly(times(classes))


@pytest.mark.parametrize("service", [qt.Lognormal(1, 1), {0.5: 0.8, 3: 0.2}], ids=str)
@pytest.mark.parametrize(
    "more",
    [
        *({"discipline": name} for name in ("PS", "SJF", "SRPT")),
        {"vacation": qt.Erlang(2, 2)},
        {"setup": {0: 0.5, 3: 0.5}},
    ],
    ids=str,
)
def test_mg1_against_simulation(service, more):
    model = qt.MG1(arrival_rate=0.6, service=service, **more)
    run = model.simulate(customers=150_000, warmup=100, seed=4)
    names = measures.USUAL[: 6 if model.discipline == "SRPT" else 7]
    assert [name for name in names if not agrees(run, name, getattr(model, name))] == []
    at, counts = run.path()
    if not model.vacation:
        assert np.diff(at) @ (counts[:-1] > 0) / np.sum(counts == 0) == pytest.approx(model.mean_busy_period, rel=0.03)
    else:
        assert run.busy_time / np.sum(counts == 0) == pytest.approx(model.mean_busy_period, rel=0.03)


def test_adan_and_resings_mg1():
    model = qt.MG1(arrival_rate=0.5, service=qt.Hyperexponential.of([0.25, 0.75], [2, 1]))
    assert model.number.pmf([0, 1, 2]) == exactly([0.375, 0.225, 0.14])
    assert [model.mean_in_system, model.mean_busy_period] == exactly([43 / 24, 10 / 3])
    assert qt.MG1(arrival_rate=1 / 6, service=D(5), vacation=D(5)).mean_wait == exactly(15)
    assert qt.MG1(arrival_rate=1, service=E(2), setup=D(3)).mean_response_time == exactly(2.875)


def test_gm1():
    regular, erlang = qt.GM1(D(4), 0.5), qt.GM1(qt.Erlang(2, 2 / 3), 4)
    assert [regular.mean_response_time, regular.mean_in_system] == pytest.approx([2.51, 0.6275], abs=5e-5)
    assert [erlang.prob_wait, erlang.mean_in_system] == exactly([0.25, 0.5])
    for rho in (0.02, 0.5, 0.9, 1 - 2**-30):
        with mp.workdps(60):
            mu = mp.mpf(1 / rho)
            sigma = -mp.lambertw(-mu * mp.exp(-mu)) / mu
            assert qt.GM1(D(1), 1 / rho).mean_wait == exactly(sigma / (mu * (1 - sigma)))
        assert qt.GM1(E(1), 1 / rho).mean_wait == exactly(qt.MM1(arrival_rate=1, service_rate=1 / rho).mean_wait)
    assert qt.approximate_wait(2.4, 1, 3, 1, 0.5) == pytest.approx(0.674157, abs=5e-7)


SOME_INSTANT = {0: 0.4, 1: 0.3, 3: 0.3}


def test_sjf_counts_the_wait_of_jobs_with_no_length():
    by_hand = 0.75 * (0.4 + 0.3 / 0.85 + 0.3 / (0.85 * 0.4))  # a priority class for each size
    for smallest in (0, 1e-300, 1e-15):
        sizes = {smallest: 0.4, 1: 0.3, 3: 0.3}
        assert qt.MG1(arrival_rate=0.5, service=sizes, discipline="SJF").mean_wait == exactly(by_hand)


def test_sjf_when_most_jobs_are_almost_instant():
    shape, lam = 0.01, 50  # half of these sizes are below 1e-30

    def extra(x):
        load = lam * shape * mp.gammainc(shape + 1, 0, x, regularized=True)
        return ((1 - load) ** -2 - 1) * x ** (shape - 1) * mp.exp(-x) / mp.gamma(shape)

    with mp.workdps(20):
        expected = lam * shape * (shape + 1) / 2 * (1 + mp.quad(extra, [0, 1, 10, 60]))
    assert qt.MG1(arrival_rate=lam, service=stats.gamma(shape), discipline="SJF").mean_wait == exactly(expected)


@pytest.mark.parametrize("discipline", ["FCFS", "PS", "SJF", "SRPT"])
def test_jobs_with_no_length_against_simulation(discipline):
    model = qt.MG1(arrival_rate=0.5, service=SOME_INSTANT, discipline=discipline)
    run = model.simulate(customers=80_000, seed=5)
    names = ["mean_wait"] if discipline == "SRPT" else ["mean_wait", "prob_wait"]
    assert [name for name in names if not agrees(run, name, getattr(model, name))] == []


@pytest.mark.parametrize("preemptive", [False, True])
def test_classes_with_no_length_against_simulation(preemptive):
    model = qt.Priority({"a": (0.8, {0: 0.8, 1: 0.2}), "b": (0.3, SOME_INSTANT)}, preemptive)
    run = model.simulate(customers=150_000, seed=5)
    for name in model:
        assert agrees(run[name], "prob_wait", model[name].prob_wait)
        assert agrees(run[name], "mean_wait", model[name].mean_wait)


def test_capacity_is_tested_before_priority():
    arrivals = {"urgent": [1], "routine": [0]}
    run = qt.simulate(arrivals, D(5), capacity=1, discipline="preemptive")
    assert (list(run["urgent"].blocked), run["routine"].completions) == ([1], 1)


@pytest.mark.parametrize(("shape", "load"), [(1.05, 0.999), (1.05, 0.5), (1.3, 1 - 1e-6)])
def test_srpt_with_a_very_heavy_tail(shape, load):
    lam = load * (shape - 1) / shape

    def response(u):  # Schrage and Miller's, for the size x = eᵘ, times its density
        x, free = mp.exp(u), 1 - load * (1 - mp.exp(u * (1 - shape)))
        first_service = lam * (0.5 + (x ** (2 - shape) - 1) / (2 - shape)) / free**2
        return (first_service + x / shape / free) * shape * x**-shape

    with mp.workdps(25):
        shape = mp.mpf(shape)
        expected = 1 + mp.quad(response, [0, 1, 3, 10, 30, 60, 100, 150, 200, 400, 2000]) - shape / (shape - 1)
    model = qt.MG1(arrival_rate=lam, service=stats.pareto(float(shape)), discipline="SRPT")
    assert model.mean_wait == exactly(expected, rel=1e-7)


@pytest.mark.parametrize("lam", [0.3, 0.999, 1 - 2**-20])
def test_sizes_that_have_a_largest(lam):
    with mp.workdps(20):
        spread = mp.quad(lambda x: (1 - lam * x**2 / 4) ** -2 / 2, [*(2 - 2 * 0.1**k for k in range(8)), 2])
    assert qt.MG1(arrival_rate=lam, service=stats.uniform(0, 2), discipline="SJF").mean_wait == exactly(
        lam * 2 / 3 * spread
    )


def test_a_tail_that_outruns_floating_point_is_refused():
    model = qt.MG1(arrival_rate=0.9 / 201, service=stats.pareto(1.005), discipline="SRPT")
    with pytest.raises(qt.NotAvailableError, match="does not converge"):
        model.mean_wait  # noqa: B018


def test_gm1_with_very_heavy_gaps_is_right_or_refused():
    shape = 1.05
    mean = shape / (shape - 1)

    def error(log_s, mu):  # E[e^(−sτ)] = σ, with s = μ(1 − σ)
        s = mp.exp(log_s)
        return (1 - shape * mp.expint(shape + 1, s)) * mu / s - 1

    mu = 1 / (0.9 * mean)
    with mp.workdps(80):
        shape = mp.mpf(shape)
        s = mp.exp(mp.findroot(lambda log_s: error(log_s, mu), (-60, -30), solver="anderson"))
    assert qt.GM1(stats.pareto(1.05), mu).mean_response_time == exactly(1 / s)
    with pytest.raises(qt.NotAvailableError, match="does not converge"):
        qt.GM1(stats.pareto(1.05), 1 / (0.996 * mean)).mean_wait  # noqa: B018


def test_sjf_keeps_its_digits_near_full_load():
    rho = 1 - 2.0**-38
    with mp.workdps(30):
        spread = mp.quad(lambda x: mp.exp(-x) / (1 - rho + rho * (1 + x) * mp.exp(-x)) ** 2, mp.linspace(0, 90, 46))
    assert qt.MG1(arrival_rate=rho, service=E(1), discipline="SJF").mean_wait == exactly(rho * spread)


@pytest.mark.parametrize("discipline", ["SJF", "SRPT"])
def test_many_values_give_nearly_what_their_distribution_does(discipline):
    values = qt.Empirical((np.arange(200_000) + 0.5) / 100_000)
    one, other = (qt.MG1(arrival_rate=0.8, service=s, discipline=discipline) for s in (values, stats.uniform(0, 2)))
    assert one.mean_wait == exactly(other.mean_wait, rel=1e-5)
    assert one.mean_response_time_for(1.3) == exactly(other.mean_response_time_for(1.3), rel=1e-4)


@pytest.mark.parametrize("discipline", ["SJF", "SRPT"])
def test_the_mean_is_the_average_over_the_sizes(discipline):
    model = qt.MG1(arrival_rate=0.7, service=SOME_INSTANT, discipline=discipline)
    each = model.mean_response_time_for(list(SOME_INSTANT))
    assert model.mean_response_time == exactly(each @ list(SOME_INSTANT.values()))
