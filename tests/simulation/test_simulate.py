import math
import subprocess
import sys

import numpy as np
import pytest
from examples import MARKOVIAN, exactly
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import qtheory as qt

E, D = qt.Exponential, qt.Deterministic


def never(found):
    """A rule for balking that sends a run through the event list without changing it."""
    return 0


def test_a_batch_of_three():
    assert list(qt.simulate(qt.Batches(D(100), 3), D(3), customers=3).waits) == [0, 3, 6]


def test_ten_machines_with_a_constant_repair_time():
    run = qt.simulate(qt.Sources(10, E(1 / 300)), D(30), customers=300_000, seed=1)
    assert 1 - run.mean_in_system / 10 == pytest.approx(0.821, abs=0.002)


@given(st.integers(0, 999), st.integers(1, 3), st.sampled_from([None, 0, 1, 4]))
def test_the_fast_simulators_agree_with_the_event_list(seed, servers, places):
    whole = qt.Empirical([0.1, 0.2, 0.3, 0.7])  # many ties, none of them exact in binary
    options = {
        "capacity": None if places is None else servers + places,
        "duration": 60.05,
        "warmup": 5.05,
        "seed": seed,
    }
    service = np.random.default_rng(seed).choice([0.1, 0.3, 0.4 * servers], 2000)
    fast, slow = (qt.simulate(whole, service, servers, **options, balking=b) for b in (None, never))
    for name in ("arrivals", "starts", "departures", "blocked"):
        np.testing.assert_allclose(getattr(fast, name), getattr(slow, name), rtol=1e-12)
    assert fast.prob_wait == slow.prob_wait


def test_the_vectorised_recursion_carries_its_state_across_chunks():
    run = qt.simulate(E(0.95), E(1), customers=40_000, seed=2)
    wait, expected = 0, [0]
    for gap, service in zip(np.diff(run.arrivals), run.service_times):
        expected.append(wait := max(0, wait + service - gap))
    assert run.waits == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("balking", [None, never])
@pytest.mark.parametrize(("servers", "service", "capacity"), [(1, 0.1, None), (1, 0.1, 1), (3, 0.3, 3), (3, 0.3, None)])
def test_at_a_tie_the_departure_goes_first(servers, service, capacity, balking):
    run = qt.simulate(D(0.1), D(service), servers, capacity, customers=50_000, balking=balking)
    assert (run.prob_blocked, run.prob_wait, run.number_seen.ppf(1)) == (0, 0, servers - 1)


@pytest.mark.parametrize("model", MARKOVIAN, ids=repr)
def test_every_model_keeps_to_its_horizon_and_counts_everyone(model):
    run = model.simulate(duration=80, warmup=30, seed=4, start=2)
    assert run.window == (30, 80)
    assert np.nanmax([run.arrivals, run.starts, run.departures]) <= 80
    gave_up = np.sum(np.isnan(run.starts) & ~np.isnan(run.departures))
    assert run.number_at(30) + run.arrival_count == run.completions + gave_up + len(run.blocked) + run.unfinished
    whole = model.simulate(duration=80, seed=4, start=2)
    assert list(whole.number_at([30, 55, 80])) == list(run.number_at([30, 55, 80]))
    assert model.simulate(customers=100, warmup=5, seed=4, start=2).arrival_count == 100
    assert model.simulate(customers=100, seed=4, start=2).arrival_count == 100


def test_those_present_at_the_end_are_unfinished():
    run = qt.simulate([1, 2, 3], D(2), duration=4)
    assert (run.completions, run.unfinished, run.area, run.busy_time, list(run.waits)) == (1, 2, 5, 3, [0])


def test_a_start_with_customers_present():
    run = qt.simulate([1], D(2), start=2)
    assert (run.arrival_count, run.completions, list(run.waits), run.number_seen.pmf(2)) == (1, 3, [3], 1)


def test_orders_of_service():
    assert list(qt.simulate([0, 1, 2], [5, 1, 2], discipline="lcfs").starts) == [0, 7, 5]
    seconds = [qt.simulate([0, 1, 2], D(5), discipline="random", seed=seed).starts[1] for seed in range(200)]
    assert 80 < seconds.count(5) < 120
    runs = [qt.simulate(E(0.8), E(1), customers=50_000, seed=1, discipline=d) for d in ("FCFS", "random", "LCFS")]
    assert runs[0].wait.var() < runs[1].wait.var() < runs[2].wait.var()
    assert runs[2].busy_time == exactly(runs[0].busy_time)


def test_a_seed_or_generator_repeats_a_run_without_global_state():
    def waits(seed):
        return list(qt.simulate(E(1), stats.uniform(0, 1.5), customers=100, seed=seed).waits)

    assert waits(1) == waits(1) == waits(np.random.default_rng(1)) != waits(2)
    assert waits(None) != waits(None)


def test_poisson_processes():
    rush = qt.PoissonProcess(lambda t: 2 * t, max_rate=200)
    times = rush.sample(100, seed=1)
    assert rush.counts(100).mean() == exactly(10_000)
    assert abs(len(times) - 10_000) < 300
    assert stats.kstest((times / 100) ** 2, "uniform").pvalue > 0.01
    assert rush.merge(qt.PoissonProcess(1)).split([0.25, 0.75])[0].counts(10).mean() == exactly(27.5)
    assert qt.PoissonProcess(1).merge(qt.PoissonProcess(3)).split([0.25, 0.75])[1].gaps == E(3)
    assert qt.simulate(rush, D(1), servers=math.inf, duration=50, seed=1).unfinished == pytest.approx(99, abs=30)


@pytest.mark.parametrize(("patience", "shown"), [(1000, False), (0, True)])
def test_only_a_long_run_shows_progress(monkeypatch, patience, shown):
    monkeypatch.delenv("TQDM_DISABLE")
    code = f"import qtheory as qt, qtheory.progress_bar as bar; bar.PATIENCE_SECONDS = {patience}; "
    code += "qt.MMm(arrival_rate=1, service_rate=1, servers=2).simulate(1000)"
    assert (b"customers" in subprocess.run([sys.executable, "-c", code], capture_output=True).stderr) is shown


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"customers": None}, "when the run should stop"),
        ({"customers": 10**10}, "limit is 20,000,000"),
        ({"customers": None, "duration": 1e12}, "limit is 20,000,000"),
        ({"customers": None, "duration": 1e12, "arrivals": qt.Sources(3, E(1))}, "limit is 20,000,000"),
        ({"duration": 5, "warmup": 5}, "less than duration"),
        ({"arrivals": 3}, r"Exponential\(rate=2\)"),
        ({"arrivals": [3, 1]}, "cumsum"),
        ({"arrivals": [1, 2], "service": [1]}, "one for each"),
        ({"arrivals": qt.PoissonProcess(lambda t: 5, max_rate=2)}, "Raise max_rate"),
        ({"discipline": "tallest first"}, "'LCFS'"),
        ({"seed": "x"}, "seed must be"),
        ({"capacity": 2, "start": 3}, "start=3"),
    ],
)
def test_refusal_names_the_cause(changes, cause):
    with pytest.raises(ValueError, match=cause):
        qt.simulate(**{"arrivals": E(1), "service": E(2), "customers": 10} | changes)


def test_capacity_is_tested_before_priority():
    run = qt.simulate({"urgent": [1], "routine": [0]}, [5], capacity=1, discipline="preemptive")
    assert (run["urgent"].blocked.tolist(), run["routine"].departures.tolist()) == ([1], [5])


def test_simulators_need_only_numpy_and_scipy():
    code = """
import sys
from importlib.metadata import packages_distributions

sys.modules |= dict.fromkeys(packages_distributions().keys() - {"numpy", "scipy", "qtheory", *sys.modules})
import qtheory as qt
from qtheory import progress_bar

progress_bar.PATIENCE_SECONDS = 0
for discipline in ("FCFS", "PS", "SRPT"):
    run = qt.simulate(qt.Exponential(1), qt.Lognormal(1, 1) + 0.1, 2, customers=300, discipline=discipline)
    print(run.completions)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.split() == ["300"] * 3, done.stderr
