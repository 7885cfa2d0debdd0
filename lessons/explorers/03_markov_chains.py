"""Explorers for lesson 03. Rates are per day."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

import qtheory as qt
from qtheory.course.drawing import BLUE, GREEN, GREY, INK, RED, SKY, Floats, bars, boxes, scale_for

TOPIC = "markov"
STATES = ["running", "worn", "repair"]
TURBINE = qt.MarkovChain.from_jumps([1 / 50, 1 / 20, 1 / 10], [[0, 0.8, 0.2], [0.5, 0, 0.5], [1, 0, 0]], STATES)
YEAR = 365
DAYS = np.arange(101)
YEARS = np.geomspace(0.1, 100, 120)
# On the wind farm: for each working turbine, and for each busy crew.
STOP_RATE, REPAIR_RATE = 0.01, 0.1

TANKS = np.array([[0, 2.1], [3.4, 2.1], [1.7, 0]])
HALF_TANK = 0.42


@cache
def probabilities(start: str) -> Floats:
    return TURBINE.transient(DAYS, start)


def shares_so_far(start: str, seed: int) -> Floats:
    """The share of the time that one run has spent in each state, by each of the YEARS."""
    run = TURBINE.simulate(YEAR * YEARS[-1], start, seed)
    edges = np.append(run.times, run.duration)
    stays = np.eye(3)[run.visits] * np.diff(edges)[:, None]  # each in the column of its state
    spent = np.vstack([np.zeros(3), stays.cumsum(axis=0)])
    days = YEAR * YEARS
    return np.column_stack([np.interp(days, edges, totals) / days for totals in spent.T])


@qt.interactive(
    qt.Panel(
        "time (days)",
        "probability",
        xlim=(0, 100),
        ylim=(-0.02, 1.02),
        title="All possible runs",
        width=1.25,
    ),
    qt.Panel(
        "time (years)",
        "share of the time so far",
        xscale="log",
        xlim=(0.1, 100),
        ylim=(-0.02, 1.02),
        title="One run",
    ),
    start=qt.Choice(STATES, "repair", "state on day 0"),
    seed=qt.Slider(1, 20, 1, label="which run"),
)
def forgetting(left: Axes, right: Axes, start: str, seed: int) -> str:
    """Left, the probabilities of the turbine's three states level off within two months.

    Right, the shares of the time in a single run wander for years, and approach the same three
    levels.
    """
    chances, shares = probabilities(start), shares_so_far(start, seed)
    for j, (colour, line) in enumerate([(BLUE, "-"), (GREEN, "--"), (RED, "-.")]):
        left.plot(DAYS, chances[:, j], line, color=colour, label=STATES[j])
        right.plot(YEARS, shares[:, j], line, color=colour)
    right.plot(np.tile([0.1, 100, np.nan], 3), np.repeat(TURBINE.stationary(), 3), ":", color=GREY, label="limits")
    late, long = (", ".join(f"{value:.3f}" for value in rows[-1]) for rows in (chances, shares))
    return f"Day 100: {late}.      After 100 years: {long}."


@cache
def yearly_flows(inside: str) -> Floats:
    """The flow out of a state on each of the DAYS, and the flow into it, from a running start."""
    flows = [TURBINE.flow([inside], chances) for chances in probabilities("running")]
    return YEAR * np.transpose(flows)


def arrow(source: int, target: int, flow: float) -> Floats:
    """The outline of an arrow between two tanks, with a width in proportion to the flow."""
    step = TANKS[target] - TANKS[source]
    length = np.hypot(*step)
    along, across = step / length, np.array([-step[1], step[0]]) / length
    tail, tip, half = 0.72, length - 0.72, 0.004 + 0.02 * flow
    side = [(tail, half), (tip - 0.26, half), (tip - 0.26, half + 0.08)]
    outline = np.array([*side, (tip, 0), *((x, -y) for x, y in reversed(side))])
    shift = 0.2 if TURBINE.generator[target, source] else 0
    return TANKS[source] + outline[:, :1] * along + (outline[:, 1:] + shift) * across


@qt.interactive(
    qt.Panel(xlim=(-1.15, 4.55), ylim=(-1.2, 3.3), width=1.1),
    qt.Panel("time (days)", "flow (crossings a year)", xlim=(0, 100), ylim=(0, 4)),
    day=qt.Slider(0, 100, 10, label="day", play=0.12),
    inside=qt.Choice(STATES, "repair", "cut around"),
)
def flow(scene: Axes, history: Axes, day: int, inside: str) -> str:
    """Probability fills three tanks, one for each state, and flows along arrows. A dashed cut
    surrounds one tank.

    The flows into and out of the cut differ at first, and become equal as the chain settles.
    """
    chances, rates = probabilities("running"), YEAR * TURBINE.generator
    j = STATES.index(inside)
    x, y = TANKS.T
    floor = y - HALF_TANK
    boxes(scene, x - HALF_TANK, x + HALF_TANK, floor, floor + 2 * HALF_TANK * chances[day], color=SKY)
    boxes(scene, x - HALF_TANK, x + HALF_TANK, floor, y + HALF_TANK, color="none", edgecolor=INK)
    for name, chance, (across, up) in zip(STATES, chances[day], TANKS):
        height = up + 0.68 if up else -0.72
        scene.text(across, height, f"{name} {chance:.0%}", ha="center", va="center", size=10.5)
    pairs = np.argwhere(rates > 0)
    arrows = [arrow(a, b, chances[day, a] * rates[a, b]) for a, b in pairs]
    colours = [RED if a == j else BLUE if b == j else "#BBBBBB" for a, b in pairs]
    scene.add_collection(PolyCollection(arrows, facecolor=colours, linewidth=0), autolim=False)
    turn = np.linspace(0, 2 * np.pi, 50)
    lift = 0.15 if y[j] else -0.12
    scene.plot(x[j] + 1.1 * np.cos(turn), y[j] + lift + 1.03 * np.sin(turn), "--", color=GREEN, linewidth=1.5)

    outwards, inwards = yearly_flows(inside)
    history.set_ylim(0, scale_for(max(inwards.max(), outwards.max()), 4, 8))
    history.plot(DAYS, inwards, color=BLUE, label="flow in")
    history.plot(DAYS, outwards, "--", color=RED, label="flow out")
    history.plot([day, day], [inwards[day], outwards[day]], "o:", color=INK, linewidth=1, clip_on=False)
    return f"Across the cut: {inwards[day]:.2f} a year in, {outwards[day]:.2f} out."


@qt.interactive(
    qt.Panel("turbines stopped, n", "rate (per day)", xlim=(-0.7, 30.7), ylim=(-0.01, 0.22)),
    qt.Panel("turbines stopped, n", "probability pₙ", xlim=(-0.7, 30.7), ylim=(0, 0.15)),
    turbines=qt.Slider(4, 30, 20, label="turbines"),
    crews=qt.Slider(1, 3, 1, label="repair crews"),
)
def farm(left: Axes, right: Axes, turbines: int, crews: int) -> str:
    """Left, the birth and death rates of a wind farm. Right, the probabilities of n stopped
    turbines.

    The probabilities peak where the two rates cross.
    """
    n = np.arange(turbines + 1)
    births, deaths = STOP_RATE * (turbines - n), REPAIR_RATE * np.minimum(n, crews)
    stopped = qt.BirthDeath(births[:-1].tolist(), deaths[1:].tolist()).number
    left.set_ylim(-0.01, scale_for(max(births.max(), deaths.max()), 0.22, 0.32))
    right.set_ylim(0, scale_for(stopped.pmf(n).max(), 0.15, 0.35, 0.7))
    left.plot(n, births, "^", color=BLUE, markersize=5, label="up, λₙ")
    left.plot(n, deaths, "v", color=RED, markersize=5, label="down, μₙ")
    bars(right, n, stopped.pmf(n), color=BLUE)
    return f"On average {stopped.mean():.1f} turbines are stopped, and {turbines - stopped.mean():.1f} are working."
