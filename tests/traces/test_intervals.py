"""An interval has no width only where no chance is involved."""

import math
import re
import warnings

import pytest

import qtheory as qt

E, D = qt.Exponential, qt.Deterministic


def test_a_rare_event_never_gets_a_wrong_interval_in_silence():
    model = qt.ErlangA(arrival_rate=5, service_rate=1, servers=10, abandon_rate=0.2)
    for seed in range(100):
        run = model.simulate(500, seed=seed)
        with pytest.warns(qt.ShortRunWarning, match="too rare"):
            low, high = run.interval("prob_abandon")
        assert run.prob_abandon or low < model.prob_abandon < high


@pytest.mark.parametrize(
    ("options", "measure"),
    [
        ({"balking": lambda n: 1e-9}, "prob_blocked"),
        ({"capacity": 50}, "prob_full"),
        ({"servers": 12}, "mean_wait"),
        ({"servers": 12, "discipline": "PS"}, "mean_in_queue"),
        ({"servers": 12, "service": D(1)}, "mean_response_time"),
        ({"servers": qt.Timetable({0: 11, 1e6: 12}), "capacity": 12}, "prob_wait"),
        ({"arrivals": E(30), "capacity": 20, "warmup": 20, "customers": None, "duration": 60}, "utilization"),
        ({"arrivals": E(30), "warmup": 5}, "prob_wait"),
    ],
    ids=lambda value: re.sub(r" at 0x\w+", "", str(value)),
)
def test_what_a_run_never_showed_is_not_called_impossible(options, measure):
    run = qt.simulate(**{"arrivals": E(1), "service": E(2), "customers": 1000, "seed": 1} | options)
    with pytest.warns(qt.ShortRunWarning, match="too rare"):
        low, high = run.interval(measure)
    assert low <= getattr(run, measure) <= high and high - low > 0.1


def test_a_class_that_never_came_and_a_log_where_nobody_gave_up_say_so():
    absent = qt.simulate({"a": E(1), "b": E(1e-9)}, E(2), duration=500, seed=1)["b"]
    run = qt.simulate(E(1), E(2), customers=500, seed=1)
    measured = qt.Trace(run.arrivals, run.departures, run.starts)
    for trace, measure in (absent, "mean_in_system"), (measured, "prob_abandon"):
        with pytest.warns(qt.ShortRunWarning):
            assert trace.interval(measure)[1] > 0


@pytest.mark.parametrize(
    ("model", "measure", "value"),
    [
        (qt.MM1(arrival_rate=1, service_rate=2), "prob_blocked", 0),
        (qt.MM1(arrival_rate=1, service_rate=2), "prob_abandon", 0),
        (qt.ErlangLoss(arrival_rate=1, service_rate=1, servers=2), "mean_wait", 0),
        (qt.MMInf(arrival_rate=1, service_rate=1), "utilization", 0),
        (qt.BirthDeath(1, lambda n: n, servers=math.inf), "prob_wait", 0),
        (qt.MG1(arrival_rate=1, service=E(2), vacation=E(1)), "prob_wait", 1),
        (qt.MG1(arrival_rate=1, service=E(2), setup=E(1)), "prob_wait", 1),
        (qt.queue("M/D/2/2", arrival_rate=1, service_rate=0.5), "mean_response_time", 2),
    ],
    ids=lambda value: re.sub(r" at 0x\w+", "", str(value)),
)
def test_what_involves_no_chance_is_exact(model, measure, value):
    with warnings.catch_warnings(action="error"):
        assert model.simulate(1000, seed=1).interval(measure) == pytest.approx((value, value))


def test_measured_waits_are_random_even_if_the_servers_are_said_to_be_endless():
    run = qt.simulate(E(1), E(3), customers=5000, seed=1)
    low, high = qt.Trace(run.arrivals, run.departures, run.starts, math.inf).interval("mean_wait")
    assert low < 1 / 6 < high
