import numpy as np
import pytest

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
