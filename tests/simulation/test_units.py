"""No result depends on the unit of time. Each case is a function of k, the length of the unit."""

import math
import warnings
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qtheory as qt
from qtheory.measures import ALL
from qtheory.traces.clock import tick_of

D, Station = qt.Deterministic, qt.Station
POWER = {"throughput": -1, "mean_wait": 1, "mean_response_time": 1}  # of k, in each measure
UNITS = st.one_of(st.sampled_from([0.1, 60, 1 / 3600]), st.floats(-8, 8).map(lambda power: 10**power))


def exp(mean):
    return qt.Exponential(mean=mean)


def queue(arrivals, service, **options):
    return lambda stop: qt.simulate(arrivals, service, **options, **stop)


def stations(k):
    return {
        "a": Station(service=exp(0.3 * k), discipline="PS"),
        "b": Station(service=qt.Lognormal(k, 1), servers=2),
    }


def classes(k):
    return {"a": exp(3 * k), "b": exp(2 * k)}, {"a": exp(k), "b": qt.Erlang(2, k)}


def shifts(k):
    return qt.Timetable({0: 1, 9 * k: 0, 12 * k: 3, 33 * k: 2})


SIMULATORS = {
    **{
        name: lambda k, name=name: queue(exp(k), exp(0.8 * k), discipline=name)
        for name in ("FCFS", "LCFS", "random", "SJF", "PS", "SRPT")
    },
    "round robin": lambda k: queue(exp(k), D(0.9 * k), discipline="round-robin", quantum=0.3 * k),
    "capacity": lambda k: queue(exp(k), exp(2 * k), servers=2, capacity=3, start=2),
    "patience": lambda k: queue(exp(k), exp(2 * k), servers=2, patience=exp(k)),
    "balking": lambda k: queue(exp(k), exp(k), balking=lambda n: n / (n + 1)),
    "priority": lambda k: queue(*classes(k), discipline="priority", patience=exp(k)),
    "preemptive": lambda k: queue(*classes(k), discipline="preemptive"),
    "timetables": lambda k: queue(qt.Timetable({0: 1 / k, 20 * k: 2 / k}), exp(k), servers=shifts(k)),
    "batches": lambda k: queue(qt.Batches(exp(3 * k), qt.Geometric(2)), exp(k)),
    "sources": lambda k: queue(qt.Sources(5, exp(4 * k)), exp(k)),
    # Here many events coincide, and in most units only to within rounding.
    "ties": lambda k: queue(D(k), {k: 0.5, 3 * k: 0.5}, servers=2, capacity=3),
    "tied shifts": lambda k: queue(D(k), {k: 0.5, 2 * k: 0.5}, servers=shifts(k), patience=exp(3 * k)),
    "tied sources": lambda k: queue(qt.Sources(3, D(2 * k)), {k: 0.5, 2 * k: 0.5}, capacity=2),
    "tied SRPT": lambda k: queue(D(2 * k), {k: 0.6, 3 * k: 0.3, 4 * k: 0.1}, discipline="SRPT"),
}
MODELS = {
    "batch service": lambda k: qt.BatchService(arrival_rate=2 / k, service_rate=1 / k, batch_size=3),
    "vacations": lambda k: qt.MG1(arrival_rate=0.5 / k, service=exp(k), vacation=D(k)),
    "set-up": lambda k: qt.MG1(arrival_rate=0.5 / k, service=exp(k), setup=exp(k)),
    "birth and death": lambda k: qt.BirthDeath(1 / k, 1.5 / k, max_state=4, servers=1),
    "in series": lambda k: qt.OpenNetwork(stations(k), {"a": 1 / k}, {("a", "b"): 0.7}),
    "feedback": lambda k: qt.OpenNetwork(stations(k), {"a": 1 / k}, {("a", "b"): 0.7, ("b", "a"): 0.3}),
    "closed": lambda k: qt.ClosedNetwork(stations(k), 4, visits={"a": 1, "b": 1}, think_time=k),
}
SIMULATORS |= {name: lambda k, build=build: lambda stop: build(k).simulate(**stop) for name, build in MODELS.items()}
SIMULATORS["shared resource"] = lambda k: (
    lambda stop: qt.MultiClassLoss([4, 1], [1, 4], 9).simulate(**stop, service=[exp(k), D(k)])[1]
)


def results(trace, k):
    """Everything that a trace and its parts say, in the unit of time that has k = 1."""
    found = {"from": trace.window[0] / k, "to": trace.window[1] / k, "arrivals": trace.arrival_count}
    found |= {"seen": trace.number_seen.mean(), "level": trace.service_level(k)}
    for name in ALL:
        with suppress(qt.NotAvailableError):
            found[name] = getattr(trace, name) / k ** POWER.get(name, 0)
    with warnings.catch_warnings(action="ignore"):
        found["low"], found["high"] = np.divide(trace.interval("mean_response_time"), k)
    for part in trace if hasattr(trace, "__iter__") else ():
        found |= {(part, name): value for name, value in results(trace[part], k).items()}
    return found


@pytest.mark.parametrize("case", SIMULATORS)
@settings(max_examples=8)
@given(k=UNITS, seed=st.integers(0, 999), is_timed=st.booleans())
def test_a_run_is_the_same_in_any_unit(case, k, seed, is_timed):
    def run(k):
        stop = {"duration": 60 * k, "warmup": 6 * k} if is_timed else {"customers": 60}
        return results(SIMULATORS[case](k)(stop | {"seed": seed}), k)

    assert run(k) == pytest.approx(run(1), rel=1e-8, abs=1e-10)


@pytest.mark.filterwarnings("ignore::qtheory.errors.LogWarning")
@given(k=UNITS, first=st.sampled_from([0, 3, 8, 9, 30, 31, 40, 1000]), count=st.sampled_from([1, 3, 100]))
def test_listed_times_are_measured_alike_in_any_unit(k, first, count):
    def traces(k):
        times = k * (first + np.arange(count))
        yield qt.simulate(times, D(0.5 * k))
        yield qt.simulate({"only": times}, D(0.5 * k))
        yield qt.Trace(times, times + 0.5 * k, times, servers=1)

    expected = results(next(traces(1)), 1)
    for trace in traces(k):
        found = results(trace, k)
        assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("k", [1, 60, 1 / 60])
def test_the_empty_time_before_clock_times_is_left_out(k):
    run = qt.simulate([k * (40 + i) for i in range(100)], D(0.5 * k))
    assert run.utilization == pytest.approx(50 / 99.5)


@given(k=UNITS, origin=st.sampled_from([0, 1_741_943_400]))
def test_the_tick_of_a_clock_is_found_in_any_unit(k, origin):
    assert tick_of(k * (origin + np.array([0.0, 15, 45, 120, 135]))) == pytest.approx(15 * k)


def test_a_service_that_ends_with_its_shift_is_finished():
    run = qt.simulate([0.1], [0.2], qt.Timetable({0: 1, 0.3: 0, 10: 1}))
    assert 0.1 + 0.2 > 0.3 and run.mean_response_time == pytest.approx(0.2)


@given(UNITS)
def test_under_srpt_equal_work_left_goes_in_order_of_arrival(k):
    run = qt.simulate(k * np.array([1, 2, 2.5]), k * np.array([4, 1, 3]), discipline="SRPT")
    assert run.departures / k == pytest.approx([6, 3, 9])


def test_no_waiting_is_exactly_none():
    assert qt.simulate(exp(1), exp(3), math.inf, customers=999, seed=1, discipline="PS").mean_in_queue == 0
