"""Explorers for lesson 02, all set in a bicycle repair shop."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes

from qtheory.checks import Floats
from qtheory.display.controls import Choice, Slider
from qtheory.display.engine import interactive
from qtheory.display.figures import Panel, scale_for
from qtheory.display.shapes import boxes
from qtheory.display.style import BLUE, GREEN, INK, ORANGE, PINK, RED, SKY
from qtheory.distributions.batch_sizes import Geometric
from qtheory.distributions.families import Exponential, Lognormal
from qtheory.simulation.arrivals import Batches
from qtheory.simulation.runner import simulate
from qtheory.traces.trace import Trace

HOURS = np.arange(11)
TINTS = np.array([SKY, ORANGE, GREEN, PINK])


@interactive(
    Panel("", "bicycles so far", xlim=(0, 10.1), ylim=(-0.1, 4.2), xticks=HOURS, yticks=range(5), width=1.7),
    Panel("time (hours)", "N(t)", xlim=(0, 10.1), ylim=(0, 2.2), xticks=HOURS, yticks=range(3)),
    stacked=True,
    height=4.0,
    shading=Choice(["by customer", "by time"], "by customer", "shade"),
    third=Slider(5, 10, 9, label="bicycle 3 leaves at"),
)
def area(top: Axes, bottom: Axes, shading: str, third: int) -> str:
    """Above, the staircases of arrivals and departures for four bicycles. Below, the number in the shop.

    The area between the staircases is cut into a row for each bicycle, or a column for each hour.
    """
    came, left = np.array([1, 3, 4, 8]), np.array([2, 5, third, 10])
    arrived, gone = np.searchsorted(came, HOURS, "right"), np.searchsorted(left, HOURS, "right")
    if shading == "by customer":
        pieces, rows = left - came, np.arange(4)
        boxes(top, came, left, rows, rows + 1, color=TINTS, edgecolor="white")
        present = (came[:, None] <= HOURS) & (left[:, None] > HOURS)
        bicycle, hour = np.nonzero(present)
        level = present.cumsum(axis=0)[present]
        boxes(bottom, hour, hour + 1, level - 1, level, color=TINTS[bicycle], edgecolor="white")
        x, y = (came + left) / 2, rows + 0.45
    else:
        pieces, hour = (arrived - gone)[:-1], HOURS[:-1]
        tints = TINTS[hour % 2]
        boxes(top, hour, hour + 1, gone[:-1], arrived[:-1], color=tints, edgecolor="white")
        boxes(bottom, hour, hour + 1, 0, pieces, color=tints, edgecolor="white")
        x, y = hour + 0.5, (arrived + gone)[:-1] / 2 - 0.05
    for across, up, piece in zip(x, y, pieces):
        if piece:
            top.text(across, up, str(piece), ha="center", va="center")
    top.step(HOURS, arrived, where="post", color=BLUE, label="arrivals A(t)")
    top.step(HOURS, gone, where="post", color=INK, linestyle="--", label="departures D(t)")
    total = pieces.sum()
    return f"Area = {' + '.join(map(str, pieces))} = {total}.   L = {total / 10:g},  T = {total / 4:g} hours"


SHOP_DAYS = np.geomspace(10, 500, 240)
DAY_TICKS = [10, 30, 100, 500]


@cache
def sandwich_curves(arrival_rate: int, seed: int) -> tuple[Floats, Floats, Floats]:
    """At each of the SHOP_DAYS: the stays of those who have left, the area, and the stays of all who came, over t."""
    groups = Batches(Exponential(arrival_rate / 2), Geometric(mean=2))
    run = simulate(groups, Lognormal(mean=0.3, cv=1), servers=2, customers=620 * arrival_rate, seed=seed)
    assert run.departures is not None

    def so_far(times: Floats, values: Floats) -> Floats:
        order = np.argsort(times)
        return np.append(0, values[order].cumsum())[np.searchsorted(times[order], SHOP_DAYS, "right")]

    came, left = run.arrivals, run.departures
    present = run.number_at(SHOP_DAYS)
    shaded = present * SHOP_DAYS + so_far(left, left) - so_far(came, came)
    return so_far(left, left - came) / SHOP_DAYS, shaded / SHOP_DAYS, so_far(came, left - came) / SHOP_DAYS


@interactive(
    Panel(
        "days watched, t (log scale)",
        "total ÷ t (bicycles)",
        xscale="log",
        xlim=(10, 500),
        ylim=(0, 45),
        xticks=DAY_TICKS,
    ),
    Panel(
        "days watched, t (log scale)", "total ÷ area", xscale="log", xlim=(10, 500), ylim=(0.3, 2.2), xticks=DAY_TICKS
    ),
    arrival_rate=Choice([3, 4, 5, 6, 8], 6, "λ (bicycles a day)"),
    seed=Slider(1, 10, 3, label="which run"),
)
def sandwich(left: Axes, right: Axes, arrival_rate: int, seed: int) -> str:
    """The area lies between two totals of the customers' stays: left, divided by time; right, divided by the area.

    Over hundreds of days the three curves come together, unless the shop is overloaded.
    """
    low, middle, high = sandwich_curves(arrival_rate, seed)
    shaded = np.where(middle > 0, middle, np.nan)
    left.set_ylim(0, scale_for(high.max(), 15, 45, 150, 700))
    for ax, unit, names in (left, 1, ("", "area", "")), (right, shaded, ("upper bound", "", "lower bound")):
        ax.plot(SHOP_DAYS, high / unit, color=RED, linestyle="--", label=names[0])
        ax.plot(SHOP_DAYS, middle / unit, color=INK, linewidth=1.5, label=names[1])
        ax.plot(SHOP_DAYS, low / unit, color=BLUE, linestyle=":", label=names[2])
    return f"Totals ÷ t after 500 days:  {low[-1]:.2f} ≤ {middle[-1]:.2f} ≤ {high[-1]:.2f}"


RUSH = np.array([0, 0.5, 1.5, 2.5, 4.5, 5.5, 8.5, 10.5])
JOBS = {"varied": np.array([3.0, 4, 1, 3, 1, 2, 1, 1]), "all 2 hours": np.full(8, 2.0)}


def _shared(lengths: Floats) -> Trace:
    """The RUSH under processor sharing: with n bicycles present, each is repaired at 1/n of the full speed."""
    remaining, departures, now = lengths.copy(), np.full(len(RUSH), np.nan), 0.0
    while np.isnan(departures).any():
        present = np.isnan(departures) & (now >= RUSH)
        until = min(now + remaining[present].min() * present.sum(), RUSH[now < RUSH].min(initial=np.inf))
        remaining[present] -= (until - now) / present.sum()
        departures[present & (remaining < 1e-9)] = now = until
    return Trace(RUSH, departures, RUSH)


def rush(order: str, jobs: str) -> Trace:
    """One mechanic works through the RUSH without a break. The simulator has only the first two of these orders."""
    lengths = JOBS[jobs]
    if order == "processor sharing":
        return _shared(lengths)
    rank = {"FCFS": RUSH, "LCFS": -RUSH, "shortest first": lengths}[order]
    starts, now = np.full(len(RUSH), np.nan), 0.0
    for _ in RUSH:
        chosen = np.argmin(np.where(np.isnan(starts) & (now >= RUSH), rank, np.inf))
        starts[chosen], now = now, now + lengths[chosen]
    return Trace(RUSH, starts + lengths, starts)


@interactive(
    Panel("time (hours)", "bicycle", xlim=(0, 16.1), ylim=(0.4, 8.6), xticks=range(0, 17, 4), yticks=range(1, 9)),
    Panel("time (hours)", "in the shop, N(t)", xlim=(0, 16.1), ylim=(0, 6.3), xticks=range(0, 17, 4)),
    order=Choice(["FCFS", "LCFS", "shortest first", "processor sharing"], "FCFS", "discipline"),
    jobs=Choice(list(JOBS), "varied", "repairs"),
)
def disciplines(left: Axes, right: Axes, order: str, jobs: str) -> str:
    """Left, the wait and the repair of each of eight bicycles. Right, the number in the shop.

    The order of service moves the bars and changes the area, but L always equals λT.
    """
    run, rows = rush(order, jobs), np.arange(1, 9)
    assert run.starts is not None and run.departures is not None
    boxes(left, run.arrivals, run.starts, rows - 0.15, rows + 0.15, color=ORANGE, label="waiting")
    times, counts = run.path()
    begins, ends, half = run.starts, run.departures, np.full(len(rows), 0.38)
    if order == "processor sharing":  # a bar's thickness is that bicycle's share of the mechanic
        bicycle, span = np.nonzero((begins[:, None] <= times[:-1]) & (ends[:, None] > times[:-1]))
        begins, ends, rows, half = times[span], times[span + 1], rows[bicycle], 0.38 / counts[span]
    boxes(left, begins, ends, rows - half, rows + half, color=BLUE, label="being repaired")
    boxes(right, times[:-1], times[1:], 0, counts[:-1], color=SKY)
    right.plot([0, 16], [run.mean_in_system] * 2, color=INK, linestyle="--", label="time average L")
    return (
        f"L = {run.mean_in_system:.2f},   T = {run.mean_response_time:.2f} hours,   "
        f"λT = {run.arrival_rate * run.mean_response_time:.2f},   longest stay {run.response_times.max():.1f} hours"
    )
