"""Networks against published values, their own Markov chains, arithmetic to many digits, and the simulator."""

import dataclasses
import math

import mpmath as mp
import numpy as np
import pytest
from examples import agrees, exactly
from hypothesis import given, settings
from hypothesis import strategies as st

import qtheory as qt
from qtheory import measures

S = qt.Station
ROUTES = {("D", "A"): 1, ("A", "B"): 0.5, ("A", "C"): 0.5, ("B", "A"): 1, ("C", "A"): 0.6}
BOLCH = qt.OpenNetwork({name: S(1 / s) for name, s in zip("ABCD", (0.04, 0.03, 0.06, 0.05))}, {"D": 4}, ROUTES)
MIXED = {"a": S(1.4, servers=2), "b": S(service=qt.Lognormal(0.3, 1.5), discipline="PS"), "c": S(1, servers=math.inf)}
LOOP = {("a", "b"): 0.7, ("a", "c"): 0.3, ("b", "a"): 0.8, ("b", "b"): 0.2, ("c", "a"): 1}


def test_bolchs_open_network():
    assert [BOLCH[name].throughput for name in "ABCD"] == exactly([20, 10, 10, 4])
    assert [BOLCH[name].mean_in_system for name in "ABCD"] == exactly([4, 3 / 7, 1.5, 0.25])
    assert BOLCH.mean_response_time == pytest.approx(1.54464, abs=5e-6)
    assert (BOLCH.bottleneck, BOLCH.visits) == ("A", pytest.approx({"A": 5, "B": 2.5, "C": 2.5, "D": 1}))
    assert BOLCH["A"].response_time.sf(0.3) == exactly(math.exp(-5 * 0.3))


def test_bolchs_closed_networks():
    stations = {i: S(1 / s) for i, s in enumerate((0.02, 0.2, 0.4, 0.6))}
    net = qt.ClosedNetwork(stations, 6, visits=dict(enumerate((1, 0.4, 0.2, 0.1))))
    found = [net.throughput, *(net[i].mean_in_system for i in net)]
    assert found == pytest.approx([9.91984, 0.243615, 2.26104, 2.26104, 1.23431], rel=5e-6)
    stations = {i: S(1 / s, servers=m) for i, (s, m) in enumerate(zip((0.5, 0.6, 0.8, 1), (2, 1, 1, 3)))}
    net = qt.ClosedNetwork(stations, 3, {(0, 1): 0.5, (0, 2): 0.5, (1, 3): 1, (2, 3): 1, (3, 0): 1})
    assert (net.throughput, net.visits) == (pytest.approx(1.21746, abs=5e-6), {0: 1, 1: 0.5, 2: 0.5, 3: 1})
    assert dataclasses.replace(net, population=1).throughput == exactly(1 / (0.5 + 0.3 + 0.4 + 1))


@settings(max_examples=20, deadline=None)
@given(st.integers(0, 9999), st.integers(1, 6))
def test_a_closed_network_against_its_chain(seed, population):
    rng = np.random.default_rng(seed)
    rates, servers, routes = rng.uniform(0.2, 5, 3), rng.choice([1, 2, 3, math.inf], 3), rng.dirichlet(np.ones(3), 3)

    def moves(n):
        for i, j in np.ndindex(3, 3):
            after = tuple(count - (k == i) + (k == j) for k, count in enumerate(n))
            yield after, min(n[i], servers[i]) * rates[i] * routes[i, j]

    chain = qt.MarkovChain.from_moves((population, 0, 0), moves)
    p, counts = chain.stationary(), np.array(chain.states)
    stations = {i: S(rates[i], servers=servers[i]) for i in range(3)}
    net = qt.ClosedNetwork(stations, population, dict(np.ndenumerate(routes)))
    assert net.throughput == exactly(p @ np.minimum(counts[:, 0], servers[0]) * rates[0])
    for i in range(3):
        assert net[i].number.pmf(range(population + 1)) == exactly(np.bincount(counts[:, i], p))
        assert net[i].mean_in_system == exactly(p @ counts[:, i])


@pytest.mark.parametrize(("population", "think"), [(3000, 0), (2500, 1200), (40, 1e4)])
def test_thousands_of_jobs_at_many_servers(population, think):
    demands, servers = (3.1, 8, 0.37, 0.001), (8, 20, 1, 2)

    def constants(skip=None):
        g = [mp.mpf(think) ** n / mp.factorial(n) for n in range(population + 1)]
        for i, (d, m) in enumerate(zip(demands, servers)):
            w, tail, out = [mp.mpf(d) ** k / mp.factorial(k) for k in range(m + 1)], 0, []
            for n in range(population + 1 if i != skip else 0):
                tail = tail * d / m + (w[m] * g[n - m] if n >= m else 0)
                out.append(tail + mp.fdot(w[: min(m, n + 1)], g[max(n - m + 1, 0) : n + 1][::-1]))
            g = out or g
        return g

    stations = {i: S(service=qt.Exponential(mean=d), servers=m) for i, (d, m) in enumerate(zip(demands, servers))}
    net = qt.ClosedNetwork(stations, population, visits=dict.fromkeys(stations, 1), think_time=think)
    with mp.workdps(30):
        whole, rest = constants(), constants(skip=2)
        assert net.throughput == exactly(whole[-2] / whole[-1])
        assert net[2].mean_in_system == exactly(
            mp.fsum(n * mp.mpf(0.37) ** n * g for n, g in enumerate(rest[::-1])) / whole[-1]
        )
        assert net.constant == exactly(whole[-1])
    assert net.mean_in_system + think * net.throughput == exactly(population)


@pytest.mark.parametrize(
    "net",
    [
        qt.OpenNetwork(MIXED, {"a": 1.2, "c": 0.3}, {("a", "b"): 0.7, ("b", "b"): 0.2, ("b", "a"): 0.3, ("c", "a"): 1}),
        qt.OpenNetwork(MIXED, {"a": 1.5, "c": 0.5}, {("a", "b"): 0.7, ("a", "c"): 0.2, ("c", "b"): 1}),
        qt.ClosedNetwork(MIXED, 6, LOOP, think_time=0.5),
        qt.ClosedNetwork(MIXED, 5, visits={"a": 0.8, "b": 1.5, "c": 0.2}),
    ],
)
def test_against_simulation(net):
    run = net.simulate(customers=60_000, warmup=50, seed=3)
    assert run.arrival_count == 60_000
    assert [name for name in measures.END_TO_END if not agrees(run, name, getattr(net, name))] == []
    for station in net:
        assert [
            name for name in measures.USUAL[:6] if not agrees(run[station], name, getattr(net[station], name))
        ] == []
    assert run["a"].wait.cdf([0, 0.2]) == pytest.approx(net["a"].wait.cdf([0, 0.2]), abs=0.025)
    assert (run.bottleneck, run.visits) == (net.bottleneck, pytest.approx(net.visits, rel=0.03))
    assert "95% interval" in repr(qt.compare(net, run))


def test_the_event_list_and_the_vectorised_route_agree():
    line = {("a", "b"): 1, ("b", "c"): 1}
    stations = MIXED | {"unused": S(1)}
    fast, slow = (
        qt.OpenNetwork(stations, {"a": 2}, line | more).simulate(duration=700, warmup=9, seed=1)
        for more in ({}, {("unused", "unused"): 0.5})
    )
    np.testing.assert_allclose(fast.departures, slow.departures, rtol=1e-11)
    assert fast.mean_wait == exactly(slow.mean_wait)


def test_an_overloaded_station_is_named_and_passes_on_only_what_it_serves():
    net = qt.OpenNetwork({"b": S(3), "a": S(2), "z": S(8)}, {"z": 4}, {("z", "a"): 1, ("a", "b"): 1})
    assert not net.is_stable
    with pytest.raises(qt.UnstableQueueError, match="'a'.* 2 times"):
        net.mean_response_time  # noqa: B018
    assert [net["z"].mean_in_system, net["b"].mean_in_system] == exactly([1, 2])
    assert agrees(net.simulate(duration=60_000, seed=1)["b"], "mean_in_system", 2)
    assert "unstable" in net._repr_html_()


def test_heavy_feedback_keeps_its_digits():
    back = 1 - 2.0**-36
    assert qt.OpenNetwork({"a": S(2.0**37)}, {"a": 1}, {("a", "a"): back}).mean_in_system == exactly(1)


TWO = {"a": S(2), "b": S(3)}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: qt.OpenNetwork(TWO, {"a": 1}, {("a", "b"): 0.7, ("a", "a"): 0.4}), "out of 'a' sums to 1.1"),
        (lambda: qt.OpenNetwork(TWO, {"a": 1}, {("a", "c"): 1}), "no station called 'c'"),
        (lambda: qt.OpenNetwork(TWO, {"x": 1}, {}), "no station called 'x'"),
        (lambda: qt.OpenNetwork(TWO, {"a": 1}, {("a", "b"): 0.5, ("b", "b"): 1}), "reaches 'b' never leaves"),
        (lambda: qt.OpenNetwork(TWO, {"a": 0}, {}), "total of arrivals"),
        (lambda: qt.OpenNetwork(TWO, {"a": 1}, {"a": {"b": 1}}), r"\(from, to\)"),
        (lambda: qt.OpenNetwork({"a": 2}, {"a": 1}, {}), "must be a Station"),
        (lambda: qt.OpenNetwork({"a": S(None, {0.5: 1}, 2)}, {"a": 1}, {}).mean_wait, "'a' is FCFS.*simulate"),
        (lambda: qt.ClosedNetwork(TWO, 2), "either routing"),
        (lambda: qt.ClosedNetwork(TWO, 2, {("a", "b"): 1, ("b", "a"): 0.9}), "'b' sums to 0.9"),
        (lambda: qt.ClosedNetwork(TWO, 2, {("a", "b"): 1, ("b", "b"): 1}), "never returns"),
        (lambda: qt.ClosedNetwork({"a": S(1, discipline="SRPT")}, 2, visits={"a": 1}).throughput, "SRPT.*simulate"),
        (lambda: S(), "either service_rate"),
        (lambda: BOLCH["E"], "no station called 'E'"),
    ],
)
def test_refusal_names_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def line(first, arrival_rate):
    stations = {"next": S(5), "first": first, "apart": S(2)}
    return qt.OpenNetwork(stations, {"first": arrival_rate, "apart": 1}, {("first", "next"): 1})


@pytest.mark.parametrize(
    "first", [S(None, {1: 1}, discipline="PS"), S(1, discipline="SJF"), S(1, discipline="SRPT")], ids=repr
)
def test_what_an_overloaded_station_passes_on_is_not_guessed(first):
    net = line(first, 2)
    assert abs(net.simulate(duration=3000, seed=1)["next"].throughput - 1) > 0.3
    for measure in ("throughput", "utilization", "mean_wait"):
        with pytest.raises(qt.NotAvailableError, match="fed by 'first', which is overloaded"):
            getattr(net["next"], measure)
    with pytest.raises(qt.UnstableQueueError, match="'first'"):
        net.mean_in_system  # noqa: B018
    assert net["apart"].mean_in_system == exactly(1)


@pytest.mark.parametrize("first", [S(1, discipline="PS"), S(None, {1: 1}), S(None, {1: 1}, 1, "LCFS")], ids=repr)
def test_other_overloaded_stations_pass_on_what_they_can_serve(first):
    net = line(first, 2)
    assert net["next"].throughput == exactly(1)
    assert net.simulate(duration=3000, seed=1)["next"].throughput == pytest.approx(1, abs=0.06)


def test_a_station_with_poisson_arrivals_is_mg1():
    net = line(S(service={1: 1}), 0.8)
    assert [net["first"].mean_wait, net["first"].number.pmf(0), net["first"].wait.sf(0)] == exactly([2, 0.2, 0.8])
    with pytest.raises(qt.NotAvailableError, match="'first' is FCFS"):
        net["next"].mean_wait  # noqa: B018

    stations = {"loop": S(3), "last": S(service={1: 1})}
    routing = {("loop", "loop"): 0.5, ("loop", "last"): 0.25}
    behind = qt.OpenNetwork(stations, {"loop": 1}, routing)
    assert behind.mean_in_system == exactly(2 + 0.75)
    assert agrees(behind.simulate(customers=80_000, seed=1)["last"], "mean_wait", 0.5)


@pytest.mark.parametrize("back", [("b", "b"), ("b", "a")])
def test_feedback_spoils_poisson_arrivals(back):
    net = qt.OpenNetwork({"a": S(9), "b": S(service={0.1: 1})}, {"a": 1}, {("a", "b"): 1, back: 0.5})
    with pytest.raises(qt.NotAvailableError, match="'b' is FCFS"):
        net["b"].mean_wait  # noqa: B018


@pytest.mark.parametrize(("stations", "cause"), [(2999, "stations × jobs"), (15, "multiplications")])
def test_a_closed_network_that_is_too_large_is_refused(stations, cause):
    net = qt.ClosedNetwork(dict.fromkeys(range(stations), S(1)), 100_000, visits=dict.fromkeys(range(stations), 1))
    with pytest.raises(ValueError, match=cause):
        net.throughput  # noqa: B018
