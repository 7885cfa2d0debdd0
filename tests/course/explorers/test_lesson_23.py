"""Lesson 23's explorers, the claims beside them, and its timetable, against other routes."""

import csv
import math
import re

import numpy as np
import pytest
from examples import explorers_file
from matplotlib.figure import Figure
from scipy.integrate import quad
from scipy.linalg import expm
from scipy.stats import hypergeom

import qtheory as qt
from qtheory.course.common import notebooks
from qtheory.course.common.folder import STOCK

lesson = explorers_file("23_staffing")

LESSON = STOCK.root / "lessons/23_staffing.ipynb"
SLOW = pytest.mark.exhaustive


def caption(explorer, panels=1, **settings):
    return explorer.draw(*np.atleast_1d(Figure().subplots(1, panels)), **settings)


def generator(lam, mu, m, theta=0, states=90):
    n = np.arange(1, states)
    rates = np.diag(np.full(states - 1, float(lam)), 1)
    rates += np.diag(mu * np.minimum(n, m) + theta * np.maximum(n - m, 0), -1)
    return rates - np.diag(rates.sum(axis=1))


def countdown(mu, m, theta, states=90):
    """The number ahead of one caller. She may hang up, and the chain stops when she is answered."""
    return np.where(np.arange(states)[:, None] >= m, generator(0, mu, m, theta, states) - theta * np.eye(states), 0)


def steady_level(lam, mu, m, theta, limit):
    settled = expm(generator(lam, mu, m, theta) * 60 / mu)[0]
    return settled @ expm(countdown(mu, m, theta) * limit) @ (np.arange(90) < m)


def exact_levels(rates, agents):
    """The share of each half hour's callers who reach an agent within a minute, on a grid of ten seconds."""
    n, p, levels = np.arange(90), np.eye(90)[0], []
    for lam, m, later in zip(rates, agents, [*agents[1:], agents[-1]]):
        forward = expm(generator(lam, 3, m, 12) / 360)
        now, then = (expm(countdown(3, each, 12) / 360) for each in (m, later))
        shares = []
        for step in range(181):
            spill = max(step - 174, 0)  # the steps of her minute that lie in the next half hour
            answered = np.maximum(np.linalg.matrix_power(then, spill) @ (n < later), n < m) if spill else n < m
            shares.append(p @ np.linalg.matrix_power(now, 6 - spill) @ answered)
            p = p @ forward if step < 180 else p
        levels.append(np.mean(np.add(shares[1:], shares[:-1])) / 2)
    return np.array(levels)


def test_the_wave_of_the_syllabus():
    queue = qt.TimeVarying(lambda t: 20 + 15 * math.sin(2 * math.pi * t / 8), 1, 28)
    rising, top = queue.offered_load([40, 42]) - 20
    assert math.atan2(-rising, top) / lesson.TURN == pytest.approx(0.8477, abs=5e-5)
    assert math.hypot(rising, top) == pytest.approx(11.797, abs=5e-4)
    assert (queue.at(3).mean_in_system, queue.at(3).prob_wait) == pytest.approx((34.8986, 0.793518), rel=2e-6)


@pytest.mark.parametrize(("m", "level"), [(13, 0.748245), (14, 0.824069)])
def test_the_service_levels_of_the_syllabus(m, level):
    line = qt.ErlangA(arrival_rate=4, service_rate=1 / 3, servers=m, abandon_rate=0.5)
    density = quad(lambda u: math.exp(8 * (1 - math.exp(-u / 2)) - m * u / 3 - u / 2), 0, 1 / 3)[0]
    formula = line.number.cdf(m - 1) + m / 3 * line.number.pmf(m) * density
    routes = formula, line.service_level(1 / 3), steady_level(4, 1 / 3, m, 0.5, 1 / 3)
    assert routes == pytest.approx([level] * 3, abs=5e-7)


def test_the_cheapest_staffing_of_the_syllabus():
    costs = {m: 12 * m + 50 * qt.MMm(arrival_rate=17.5, service_rate=10, servers=m).mean_in_system for m in range(2, 9)}
    assert min(costs, key=costs.get) == 4
    assert costs[4] == pytest.approx(140.103, abs=5e-4)


@pytest.mark.parametrize(("rush", "size"), [(3.5, 0.25), (4, 1), (6, 1), (7, 0.25), pytest.param(7, 4, marks=SLOW)])
def test_the_lines_at_the_gate_are_the_librarys(rush, size):
    gate = qt.TimeVarying(qt.Timetable({0: rush * size, 30: 3 * size}), 4 * size, 1)
    fluid, mean = lesson.rush_line(rush, size)
    assert mean[40::40] == pytest.approx(gate.at(lesson.MINUTES[40::40]).mean_in_queue, abs=0.02)
    net = np.cumsum([0, *(size * (np.where(lesson.MINUTES[:-1] < 30, rush, 3) - 4) / 4)])
    assert fluid == pytest.approx(net - np.minimum.accumulate(net))


@pytest.mark.parametrize("minutes", [2, 20, 60])
@pytest.mark.parametrize("calls", lesson.CALLS)
def test_the_offered_load_is_the_integral(minutes, calls):
    mean = minutes / 60
    still_here = {
        "constant": lambda u: u < mean,
        "exponential": lambda u: math.exp(-u / mean),
        "very variable": lambda u: (8 * math.exp(-2 * u / mean) + math.exp(-u / 5 / mean)) / 9,
    }[calls]

    def load(t):
        work = quad(lambda u: (20 - 15 * math.cos(math.pi * (t - u) / 4)) * still_here(u), 0, t, points=[min(mean, t)])
        return work[0] / mean

    times = np.array([0.2, 1.5, 4, 6, 8])
    assert lesson.offered_load(times, minutes, calls) == pytest.approx([load(t) for t in times])


@pytest.mark.parametrize(
    ("minutes", "period"), [pytest.param(5, 60, marks=SLOW), (20, 30), pytest.param(40, 15, marks=SLOW)]
)
@pytest.mark.parametrize("rule", lesson.RULES)
def test_the_staffed_day_is_the_librarys(rule, minutes, period):
    def rate(t):
        return (20 - 15 * math.cos(math.pi * t / 4)) * 60 / minutes

    staff, chances = lesson.staffed_day(rule, minutes, period)
    day = qt.TimeVarying(rate, 60 / minutes, qt.Timetable({i * period / 60: int(m) for i, m in enumerate(staff)}))
    exact = day.at(lesson.DAY).prob_wait
    assert chances == pytest.approx(exact, abs=0.02)
    assert lesson.share_who_wait(chances, period) == pytest.approx(lesson.share_who_wait(exact, period), abs=5e-4)
    work = [rate(t) * minutes / 60 for t in lesson.DAY] if rule == "as if steady" else day.offered_load(lesson.DAY)
    for a, m in zip(np.reshape(work, (len(staff), -1)).mean(axis=1), staff):
        assert qt.erlang_c(a, m) <= 0.2 and (m - 1 <= a or qt.erlang_c(a, m - 1) > 0.2)


def test_the_planners_timetable_fails_from_half_past_twelve():
    shares = lesson.share_who_wait(lesson.staffed_day("as if steady", 20, 30)[1], 30)
    assert shares[:8].max() < 0.1 and shares[8] < 0.2 < shares[9:].min()
    assert (shares.argmax(), round(shares.max(), 2)) == (14, 0.7)


def shifts_that_end(staff, ending):
    """Each half hour's share who wait, and the day's overtime. A busy adviser who leaves takes the caller out of n."""
    n, p, shares, overtime = np.arange(90), np.eye(90)[0], [], 0
    for before, m, times in zip([0, *staff], staff, lesson.DAY.reshape(16, 60)):
        if m < before and ending != "stop":
            busy, taken = np.minimum(n, before)[:, None], np.arange(before - m + 1)
            by_chance = hypergeom.pmf(taken, before, busy, before - m)
            joint = p[:, None] * (taken == np.maximum(busy - m, 0) if ending == "idle first" else by_chance)
            p = np.bincount(np.maximum(n[:, None] - taken, 0).ravel(), joint.ravel(), 90)
            overtime += joint.sum(axis=0) @ taken / 3
        rates, chances = 60 - 45 * np.cos(np.pi * times / 4), []
        up, down = generator(1, 0, m) / 1200, generator(0, 3, m) / 1200
        for rate in rates:
            step = rate * up + down
            for part in range(10):  # three seconds each, to second order
                p = p + (change := p @ step) + change @ step / 2
                chances += [p[m:].sum()] * (part == 4)
        shares.append(np.average(chances, weights=rates))
    return shares, overtime


def next_to_finish_leaves(staff):
    """The same, from a chain on (extra advisers still on a call, number present)."""
    extra, n = np.ogrid[:12, :90]
    p, shares, overtime, step = 1.0 * (extra + n == 0), [], 0, 1 / 7200
    for before, m, times in zip([0, *staff], staff, lesson.DAY.reshape(16, 60)):
        p, old = np.zeros_like(p), p
        np.add.at(p, (np.clip(np.minimum(n, before + extra) - m, 0, 11), n), old)
        rates, chances = np.repeat(60 - 45 * np.cos(np.pi * times / 4), 60), []
        for rate in rates:
            up, down = p * rate * step * (n < 89), p * 3 * np.minimum(n, m + extra) * step
            p = p - up - down
            p[:, 1:] += up[:, :-1]
            p[0, :-1] += down[0, 1:]
            p[:-1, :-1] += down[1:, 1:]
            chances.append(p[:, m:].sum())
            overtime += (p * extra).sum() * step
        shares.append(np.average(chances, weights=rates))
    return shares, overtime


@pytest.mark.parametrize(
    ("ending", "worst", "hours"),
    [("stop", [70, 22], 0), ("next", [66, 21], 1), ("idle first", [42, 21], 4), ("fixed", [23, 21], 8)],
)
@SLOW
def test_the_worst_half_hour_depends_on_how_a_shift_ends(ending, worst, hours):
    staffs = [lesson.staffed_day(rule, 20, 30)[0].astype(int) for rule in lesson.RULES]
    days = [next_to_finish_leaves(staff) if ending == "next" else shifts_that_end(staff, ending) for staff in staffs]
    assert [round(100 * max(shares)) for shares, _ in days] == worst
    assert round(days[0][1]) == hours
    assert any("| {}% | {}% |".format(*worst) in cell.source for cell in notebooks.read(LESSON).cells)


@pytest.mark.parametrize(
    ("patience", "needed", "seeming", "at_thirty", "hang_up"),
    [(5, 32, 30, 0.76, 0.097), (2, 29, 24, 0.84, 0.110), (20, 34, 34, 0.58, 0.073)],
)
def test_the_agents_needed_are_those_of_the_tagged_callers_chain(patience, needed, seeming, at_thirty, hang_up):
    theta = 60 / patience
    level = {m: steady_level(90, 3, m, theta, 1 / 60) for m in (needed - 1, needed, seeming, 30)}
    assert level[needed - 1] < 0.8 <= level[needed] and round(level[30], 2) == at_thirty
    waiting = expm(generator(90, 3, 30, theta) * 20)[0] @ np.maximum(np.arange(90) - 30, 0)
    assert round(theta * waiting / 90, 3) == hang_up
    words = caption(lesson.answered, patience=patience, limit=60)
    assert f"needs {needed} agents" in words and f"{seeming} seem enough" in words and f"{level[seeming]:.0%}" in words


@pytest.mark.parametrize(("ratio", "beta"), [(0.25, 0.47), (1, 0.84), (2, 1.08), (10, 1.67)])
def test_the_cheapest_margin_is_that_of_a_large_system(ratio, beta):
    spare = np.arange(1, 2500)
    cost = spare + ratio * qt.erlang_c(1e6, 10**6 + spare) * 1e6 / spare
    assert spare[cost.argmin()] / 1000 == pytest.approx(beta, abs=0.006)


def test_the_printed_timetable_meets_its_target_exactly_but_not_on_a_busier_day():
    cell = next(cell for cell in notebooks.read(LESSON).cells if '"% in time"' in cell.source)
    rows = re.findall(r"(\d+):(\d\d) +\d+ +(\d+) +(\d+) ±", cell.outputs[0].data["text/plain"])
    _, _, agents, printed = np.array(sorted(tuple(map(int, row)) for row in rows)).T
    counts = np.loadtxt(qt.data_file("support_line_made_up.csv"), delimiter=",", skiprows=1, usecols=2)
    rates = 2 * counts.reshape(20, 20).mean(axis=0)
    levels = exact_levels(rates, agents)
    assert (agents.sum() / 2, round(levels.min(), 2), round(levels.max(), 2)) == (215, 0.81, 0.87)
    assert printed / 100 == pytest.approx(levels, abs=0.03)
    assert round(exact_levels(1.1 * rates, agents).min(), 2) == 0.71


def five_steps(path, means):
    """Run the lesson's own cells on counts by 20 minutes from 9:00. A mean of None leaves that period out."""
    rng = np.random.default_rng(1)
    rows = [
        f"2025-05-{day:02},{9 + i // 3}:{20 * (i % 3):02},{rng.poisson(mean)}"
        for day in range(5, 17)
        for i, mean in enumerate(means)
        if mean is not None
    ]
    path.write_text("\n".join(["date,time,calls", *rows]), encoding="utf-8")
    cells = [cell.source for cell in notebooks.read(LESSON).cells if cell.cell_type == "code"]
    first = next(i for i, source in enumerate(cells) if "read_counts" in source)
    code = "\n".join([cells[0], *cells[first:]]).replace('"data/support_line_made_up.csv"', repr(str(path)))
    assert "= 8, 0.5, 3," in code and "days=600" in code
    exec(code.replace("= 8, 0.5, 3,", "= 9, 1 / 3, 6,").replace("days=600", "days=100"), names := {})
    return names


@pytest.mark.parametrize("means", [[8, 14, 20, 15, 9, 6], [0, 0.1, 20, 15, 0, 0]])
def test_the_five_steps_turn_another_file_into_a_saved_timetable(means, tmp_path, monkeypatch):
    names = five_steps(tmp_path / "counts.csv", means)
    assert names["levels"].min() >= 0.8 and np.isfinite(names["widths"]).all()
    monkeypatch.chdir(tmp_path)
    exec(
        re.search(r"heading = .*\nnp\.savetxt.*", "\n".join(cell.source for cell in notebooks.read(LESSON).cells))[0],
        names,
    )
    with (tmp_path / "timetable.csv").open(encoding="utf-8-sig") as stream:
        saved = list(csv.DictReader(stream))
    assert [row["from"] for row in saved] == ["9:00", "9:20", "9:40", "10:00", "10:20", "10:40"]
    assert [int(row["agents"]) for row in saved] == list(names["final"])


@pytest.mark.filterwarnings("ignore:Some intervals have no row")
def test_the_five_steps_refuse_a_day_with_a_gap(tmp_path):
    with pytest.raises(AssertionError, match="The day has a gap"):
        five_steps(tmp_path / "counts.csv", [8, 14, None, 15])
