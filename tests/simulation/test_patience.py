"""Customers who give up, and services that take no time."""

import datetime as dt
import math

import numpy as np
import pytest
from examples import agrees, exactly
from hypothesis import given
from hypothesis import strategies as st

import qtheory as qt

E = qt.Exponential
JOBS = st.lists(st.tuples(st.integers(0, 15), st.integers(0, 5), st.integers(0, 6)), min_size=1, max_size=15)


@given(JOBS, st.integers(1, 3), st.booleans())
def test_listed_patience_against_the_servers_free_times(jobs, servers, by_timetable):
    arrivals, services, patience = zip(*sorted([*jobs, (0, 1, 0)]))
    free, expected = [0] * servers, []
    for arrival, service, limit in zip(arrivals, services, patience):
        start = max(arrival, min(free))
        if start - arrival <= limit:
            free[free.index(min(free))] = start + service
        expected.append(start + service if start - arrival <= limit else arrival + limit)
    staff = qt.Timetable({0: servers}) if by_timetable else servers
    assert qt.simulate(arrivals, services, staff, patience=patience).departures.tolist() == expected


@given(st.integers(0, 999), st.sampled_from([1, 3, math.inf]))
def test_the_fast_impatient_simulator_agrees_with_the_event_list(seed, servers):
    times = qt.Empirical([0, 0.1, 0.2, 0.3, 0.7])
    fast, slow = (
        qt.simulate(qt.Empirical([0, 0.1, 0.2]), times, servers, customers=200, seed=seed, patience=times, balking=b)
        for b in (None, lambda n: 0)
    )
    np.testing.assert_array_equal([fast.starts, fast.departures], [slow.starts, slow.departures])


def test_patience_takes_each_form_that_service_does():
    arrivals = {"calm": [0, 2], "hasty": [1]}
    run = qt.simulate(arrivals, qt.Deterministic(5), patience={"calm": [0, 9], "hasty": qt.Deterministic(2)})
    assert run.departures.tolist() == [5, 3, 10]
    assert qt.simulate([1], [5, 5], start=1, patience=[0, 2]).departures.tolist() == [5, 3]
    assert qt.simulate([0, 1], [90, 5], patience=[dt.timedelta(minutes=1)] * 2).departures.tolist() == [90, 61]


def test_a_model_takes_patience_too():
    model = qt.MMm(arrival_rate=3, service_rate=1, servers=2)
    run = model.simulate(40_000, seed=1, patience=E(0.5).rvs(40_000, seed=2))
    exact = qt.ErlangA(arrival_rate=3, service_rate=1, servers=2, abandon_rate=0.5)
    assert agrees(run, "prob_abandon", exact.prob_abandon)
    assert exact.simulate(300, seed=1, patience=[0] * 300).mean_wait == 0


def test_in_a_run_with_classes_those_who_give_up_have_waited_all_their_stay():
    run = qt.simulate({"a": [0], "b": [1]}, [5], patience=[2])
    assert run.waits.tolist() == [0, 2]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"patience": [1]}, "patience lists 1 times, but there are 2"),
        ({"patience": [1, -1]}, "patience must be finite and 0 or more"),
        ({"patience": [E(1), E(2)]}, "several distributions"),
        ({"patience": 3}, r"patience must be a distribution.*Deterministic"),
        ({"patience": {"a": E(1)}}, "classes of arrivals"),
        ({"patience": {"b": E(1)}, "arrivals": {"a": [0]}}, r"patience has \['b'\]"),
        ({"patience": [1, 2], "arrivals": qt.Sources(2, E(1)), "customers": 2}, "must be a distribution"),
    ],
)
def test_refusal_names_the_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        qt.simulate(**{"arrivals": [0, 1], "service": E(1)} | options)


def test_someone_who_balks_does_not_count_an_absent_server_as_a_customer():
    """Only those who find nobody stay, so a cycle is a gap, a set-up and a service, each of mean 1."""
    model = qt.MG1(arrival_rate=1, service=E(1), setup=E(1))
    run = model.simulate(30_000, seed=1, balking=lambda n: n > 0)
    assert agrees(run, "prob_blocked", 2 / 3)


@pytest.mark.parametrize(
    ("discipline", "waits"),
    [
        ("FCFS", [0, 3, 2, 3, 0]),
        ("LCFS", [0, 5, 2, 1, 0]),
        ("SJF", [0, 3, 2, 1, 0]),
        ("SRPT", [0, 0, 2, 0, 0]),  # at time 2 both have 2 left, and the one in service goes on
        ("PS", [2, 0, 2, 0, 0]),
    ],
)
def test_services_of_no_length_by_hand(discipline, waits):
    run = qt.simulate([0, 1, 2, 3, 9], [4, 0, 2, 0, 0], discipline=discipline)
    assert run.waits == pytest.approx(waits)
    assert (run.completions, run.busy_time, run.prob_wait) == exactly([5, 6, np.count_nonzero(waits) / 5])


@pytest.mark.parametrize("discipline", ["PS", "SRPT", "preemptive"])
@given(seed=st.integers(0, 999), servers=st.integers(1, 2))
def test_services_of_no_length_delay_nobody(discipline, seed, servers):
    rng = np.random.default_rng(seed)
    arrivals = {name: np.sort(rng.uniform(0, 30, 20)) for name in "ab"}
    services = {name: np.append(1, rng.choice([0, 0.7, 1.9], 19)) for name in "ab"}
    real = {name: times > 0 for name, times in services.items()}
    everyone = qt.simulate(arrivals, services, servers, warmup=0, discipline=discipline)
    without = qt.simulate(
        *({name: each[name][real[name]] for name in "ab"} for each in (arrivals, services)),
        servers,
        warmup=0,
        discipline=discipline,
    )
    for name in "ab":
        assert everyone[name].waits[real[name]] == pytest.approx(without[name].waits, rel=1e-9, abs=0)
    assert everyone.busy_time == exactly(without.busy_time)
