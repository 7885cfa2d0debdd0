"""Demand that changes, against matrix exponentials, closed forms and simulation."""

import math

import numpy as np
import pytest
from examples import exactly
from scipy import stats
from scipy.linalg import expm

import qtheory as qt


def wave(t):
    return 20 + 15 * math.sin(2 * math.pi * t / 8)


DAY = qt.TimeVarying(qt.Timetable({0: 3, 2: 8, 3: 1}), 1, qt.Timetable({0: 2, 2.5: 5, 3.5: 1}), abandon_rate=0.4)


def test_a_daily_wave():
    now = qt.TimeVarying(wave, 1, 28).at(3)
    assert [now.mean_in_system, now.prob_wait] == pytest.approx([34.8986, 0.793518], rel=2e-6)
    turn, t = 2 * math.pi / 8, np.array([41.0, 40, 46.5])
    lag, size = math.atan(turn) / turn, 15 / math.hypot(1, turn)
    assert (lag, size) == pytest.approx((0.8477, 11.797), rel=5e-5)
    assert qt.TimeVarying(wave, 1, 28).offered_load(t) == exactly(20 + size * np.sin(turn * (t - lag)))


def test_with_a_server_for_everyone_the_number_is_poisson():
    model = qt.TimeVarying(lambda t: 5 * wave(t), 1, math.inf)
    expected = stats.poisson(model.offered_load(2.5)).pmf(range(1500))
    assert model.at(2.5).number.pmf(range(1500)) == pytest.approx(expected, abs=1e-10)


def test_timetables_against_matrix_exponentials():
    p, n = np.eye(90)[0], np.arange(90)
    for length, rate, m in ((2, 3, 2), (0.5, 8, 2), (0.5, 8, 5), (0.5, 1, 5), (0.5, 1, 1)):
        rates = np.diag(np.full(89, rate), 1) + np.diag((np.minimum(n, m) + 0.4 * np.maximum(n - m, 0))[1:], -1)
        p = p @ expm((rates - np.diag(rates.sum(axis=1))) * length)
    by_function = qt.TimeVarying(lambda t: DAY.arrival_rate(t), 1, lambda t: DAY.servers(t), 0.4)
    for model in (DAY, by_function):
        assert model.at([4, 1]).mean_in_system[0] == exactly(p @ n)
        assert model.at(4).number.pmf(n) == pytest.approx(p, abs=1e-10)


def test_against_independent_runs():
    exact = DAY.at([1, 2.7, 3.6, 6])
    runs = exact.simulate(1500, seed=1)
    for name in ("mean_in_system", "prob_wait", "mean_in_queue"):
        low, high = runs.interval(name)
        assert (np.abs(getattr(runs, name) - getattr(exact, name)) < high - low).all() and (high - low < 0.4).all()
    assert "95% interval" in repr(qt.compare(DAY.at(3), DAY.at(3).simulate(30, seed=1)))


def test_the_fluid_of_a_rush():
    rush = qt.TimeVarying(qt.Timetable({0: 20, 5: 0}), 1, 10)
    full = math.log(2)  # when 20(1 − e^(−t)) reaches the 10 servers
    assert rush.fluid([0, 3, 7]) == exactly([0, 10 + 10 * (3 - full), 10 + 10 * (5 - full) - 20])


def test_tahas_cheapest_staffing():
    def cost(queue):
        return 12 * queue.servers + 50 * queue.mean_in_system

    found = qt.cheapest(lambda m: qt.MMm(arrival_rate=17.5, service_rate=10, servers=m), cost, range(1, 8))
    assert (found.best, found.model.servers, found.cost) == (4, 4, pytest.approx(140.103, abs=5e-4))
    assert found.table.rows[0][1] == "unstable"


def test_counts_become_a_timetable(tmp_path):
    (tmp_path / "calls.csv").write_text("time,calls\n09:00,30\n09:30,60\n10:00,15\n")
    counts = qt.read_counts(tmp_path / "calls.csv")
    assert counts.timetable(counts.starts) == exactly(counts.rates)
    assert counts.timetable.area(0, 1e9) == exactly(105)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: qt.TimeVarying(1, 1, qt.Timetable({0: 1, 2: 1.5})), r"servers\(2\) must be a whole"),
        (lambda: qt.TimeVarying(lambda t: 1 - t, 1, 1).at(2), r"arrival_rate\(1.*0 or more"),
        (lambda: qt.Timetable([1, 2]), "dictionary"),
        (lambda: DAY.at(-1), "t must be"),
        (lambda: qt.compare(DAY), r"model.at\(t\)"),
    ],
)
def test_refusal_names_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("opens", [0, 9, 1e6])
def test_a_rate_function_that_jumps_from_nothing(opens):
    n = np.arange(120)
    rates = np.diag(np.full(119, 10.0), 1) + np.diag(np.minimum(n, 12)[1:], -1)
    expected = expm(3 * (rates - np.diag(rates.sum(axis=1))))[0] @ n
    for rate in (lambda t: 10 if opens <= t < opens + 8e3 else 0, lambda t: 10 if t > opens else 0):
        shop = qt.TimeVarying(rate, 1, 12)
        assert shop.at(opens + 3).mean_in_system == exactly(expected)
        assert shop.offered_load(opens + 3) == exactly(10 * (1 - math.exp(-3)))


def test_a_jump_on_a_slope():
    model = qt.TimeVarying(lambda t: t + 50 * (t > 2), 1, math.inf)
    expected = 3 + math.exp(-4) + 50 * (1 - math.exp(-2))
    assert [model.offered_load(4), model.at(4).mean_in_system] == exactly([expected] * 2)


def test_long_times():
    assert qt.TimeVarying(1, 2, 1).at(1e9).number.pmf([0, 3]) == exactly([1 / 2, 1 / 16])
    assert qt.TimeVarying(2, 1, 1).at(2000).mean_in_system == exactly(2001)  # idle for 1 in all
    assert qt.TimeVarying(2, 1, 1).fluid(1e6) == exactly(1e6 + 1 - math.log(2))
    for endless in (qt.TimeVarying(2, 1, 1), qt.TimeVarying(lambda t: 2, 1, 1), qt.TimeVarying(1, 1, 1)):
        with pytest.raises(ValueError, match="limit is 50,000. Use fluid"):
            endless.at(1e9)


def test_runs_that_never_show_an_event_give_no_sound_interval():
    runs = qt.TimeVarying(1, 1, 9).at(2).simulate(20, seed=1)
    with pytest.warns(qt.ShortRunWarning, match="too rare"):
        runs.interval("prob_wait")
    assert qt.TimeVarying(1, 1, math.inf).at(2).simulate(20, seed=1).interval("prob_wait") == (0, 0)
