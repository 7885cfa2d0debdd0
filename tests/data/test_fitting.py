import numpy as np
import pytest
from scipy import stats

import qtheory as qt

E = qt.Exponential


def verdicts(arrivals, service, customers=2000, seed=1, **more):
    run = qt.simulate(arrivals, service, servers=3, customers=customers, seed=seed, **more)
    return {name: verdict for name, verdict, _ in qt.check_assumptions(run).rows}


@pytest.mark.parametrize(("service", "customers"), [(E(2), 12), (E(2), 300), (qt.Erlang(5, 0.5), 100)])
def test_intervals_cover_the_true_rates(service, customers):
    estimates = [qt.estimate(qt.simulate(E(1), service, customers=customers, seed=seed)) for seed in range(400)]
    for name, truth in (("arrival_rate", 1), ("service_rate", 2), ("offered_load", 0.5)):
        held = np.mean([low <= truth <= high for low, high in (each.interval(name) for each in estimates)])
        assert 0.91 <= held <= 0.99


def test_patience_is_estimated_with_censoring():
    run = qt.ErlangA(arrival_rate=3, service_rate=1, servers=3, abandon_rate=0.25).simulate(customers=50_000, seed=1)
    low, high = qt.estimate(run).interval("abandon_rate")
    assert 0.23 < low < 0.25 < high < 0.27


def test_a_true_mm_queue_is_seldom_accused():
    found = [verdict for seed in range(60) for verdict in verdicts(E(1), E(1), 200, seed).values()]
    assert found.count("does not hold") <= 9  # of 300 tests, each at about 1%


def test_each_fault_is_found_and_the_rest_is_left_alone():
    rush = qt.PoissonProcess(lambda t: 1 + 0.6 * np.sin(t / 200), max_rate=1.6)
    assert verdicts(rush, E(1))["steady arrival rate"] == "does not hold"
    regular = verdicts(qt.Erlang(3, 1), qt.Lognormal(1, 1))
    assert [regular[name] for name in ("steady arrival rate", "exponential gaps", "exponential service")] == [
        "plausible",
        "does not hold",
        "does not hold",
    ]
    assert verdicts(E(1), np.repeat(E(1).rvs(500, 1), 4))["independent services"] == "does not hold"
    assert verdicts(E(3), E(1), patience=E(1))["everyone waits their turn"] == "does not hold"
    assert verdicts(E(1), qt.Deterministic(1))["exponential service"] == "does not hold"


def test_times_rounded_to_the_second_still_pass():
    arrivals = np.round(np.cumsum(E(1 / 8).rvs(3000, seed=1)))
    assert verdicts(arrivals, E(1), None)["exponential gaps"] == "plausible"


@pytest.mark.parametrize("customers", [8, 60])
def test_a_small_sample_admits_it(customers):
    assert set(verdicts(E(1), E(1), customers).values()) == {"too few to tell", "not in the data"}


@pytest.mark.parametrize("trace", [qt.simulate(E(1), E(2), customers=300, seed=1), qt.Trace(range(8), None)])
def test_the_diagnostic_figure_is_drawn(trace):
    assert qt.diagnose(trace).png.startswith(b"\x89PNG")


def on_a_coarse_clock(gaps, service, tick, seed):
    run = qt.simulate(gaps, service, customers=500, seed=seed)
    log = qt.Trace(*(tick * np.floor(times / tick) for times in (run.arrivals, run.departures, run.starts)))
    return [verdict == "does not hold" for _, verdict, _ in qt.check_assumptions(log).rows[:5]]


@pytest.mark.parametrize("seeds", [30, pytest.param(300, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("tick", [0.03, 0.2, 1, 2])
def test_a_coarse_clock_raises_no_false_alarm(tick, seeds):
    alarms = np.sum([on_a_coarse_clock(E(1), E(1.25), tick, seed) for seed in range(seeds)], axis=0)
    assert alarms.max() <= stats.binom.isf(0.001, seeds, 0.015), alarms  # the two tests of shape make about 1.5%


@pytest.mark.parametrize(
    ("gaps", "tick"), [(qt.Erlang(3, 1), 1), (qt.Deterministic(1), 1), (qt.Lognormal(1, 2), 1), (qt.Lognormal(1, 3), 2)]
)
def test_a_coarse_clock_does_not_hide_a_real_fault(gaps, tick):
    assert np.mean([on_a_coarse_clock(gaps, E(1.25), tick, seed)[1] for seed in range(20)]) >= 0.9


def test_nor_does_it_hide_regular_service():
    assert all(on_a_coarse_clock(E(1), qt.Erlang(4, 0.8), 0.5, seed)[3] for seed in range(10))
