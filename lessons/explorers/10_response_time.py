"""Explorers for lesson 10. A payment takes 20 ms of service on average: μ = 50 a second."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from scipy.special import exprel, gammaincc

from qtheory import Choice, Panel, Slider, erlang_c, interactive
from qtheory.course.drawing import BLUE, GREEN, GREY, INK, ORANGE, PALE, RED, SKY, Floats, bars, boxes, scale_for

TOPIC = "response"
SERVICE_MS = 20.0
LIMIT_MS = 200.0
TIMES = np.linspace(0, 400, 201)
MOST_SERVERS = 16
BARS = 4


def erlang_densities(count: int) -> Floats:
    """Row n is the density, per ms, of n + 1 services at each of the TIMES."""
    x = TIMES / SERVICE_MS
    factors = np.vstack((np.exp(-x) / SERVICE_MS, x / np.arange(1, count)[:, None]))
    return np.cumprod(factors, axis=0)


@interactive(
    Panel("", "eight trials", xlim=(0, 250), ylim=(0.4, 8.6), yticks=[], width=1.35),
    Panel("time since the tagged payment arrived (ms)", "density\n(per ms)", xlim=(0, 250), ylim=(0, 0.015)),
    height=4.2,
    stacked=True,
    found=Slider(0, 10, 3, label="payments found, n"),
)
def tagged(top: Axes, bottom: Axes, found: int) -> str:
    """Eight trials of a payment that finds n others. Each is a row of n + 1 blocks of random length, end to end.

    Below is the Erlang density of the time at which a row ends. It moves right and spreads as n grows.
    """
    # Each column holds the same eight quantiles in a new order, so that no kind of block looks shorter by luck.
    quantiles = -SERVICE_MS * np.log((np.arange(8) + 0.5) / 8)
    draws = np.random.default_rng(102).permuted(np.tile(quantiles[:, None], 11), axis=0)
    lengths = np.column_stack((draws[:, :found], draws[:, -1]))
    ends, rows = lengths.cumsum(axis=1), np.broadcast_to(np.arange(1, 9)[:, None], lengths.shape)
    for part, colour, half, label in (
        (slice(0, min(found, 1)), ORANGE, 0.2, "residual service"),
        (slice(1, found), SKY, 0.3, "those waiting"),
        (slice(found, None), INK, 0.42, "its own service"),
    ):
        right, row = ends[:, part].ravel(), rows[:, part].ravel()
        left = right - lengths[:, part].ravel()
        boxes(top, left, right, row - half, row + half, color=colour, edgecolor="white", label=label)
    density = erlang_densities(found + 1)[-1]
    top.set_xlim(0, scale_for(ends.max(), 250, 400))
    bottom.set(xlim=top.get_xlim(), ylim=(0, scale_for(density.max(), 0.015, 0.053)))
    bottom.plot(TIMES, density, color=BLUE)
    bottom.axvline(LIMIT_MS, color=RED, linestyle="--")
    late = gammaincc(found + 1, LIMIT_MS / SERVICE_MS)
    return f"Erlang({found + 1}): mean {(found + 1) * SERVICE_MS:.0f} ms, over 200 ms with chance {late:.3%}"


@interactive(
    Panel("response time (ms)", "density (per ms)", xlim=(0, 400), ylim=(0, 0.0105)),
    last=Slider(0, 40, 4, label="layers up to n ="),
    rho=Slider(0.7, 0.9, 0.8, 0.05, "utilization ρ"),
)
def mixture(ax: Axes, last: int, rho: float) -> str:
    """Erlang densities, each scaled by the chance of finding n payments, are stacked in layers.

    Every layer but the first rises to a peak, yet together they fill the space under one exponential curve.
    """
    weights = (1 - rho) * rho ** np.arange(last + 1)
    layers = weights[:, None] * erlang_densities(last + 1)
    # Each layer is filled down to the axis, the highest first, so that the lower ones paint over it.
    tops = np.pad(layers.cumsum(axis=0)[::-1], ((0, 0), (1, 1)))
    outlines = np.stack(np.broadcast_arrays(np.pad(TIMES, 1, mode="edge"), tops), axis=-1)
    colours = [("#A9D6F2", SKY)[n % 2] for n in reversed(range(len(tops)))]
    ax.add_collection(PolyCollection(list(outlines), facecolors=colours, linewidths=0), autolim=False)
    ax.plot(TIMES, layers.sum(axis=0), color=BLUE, label="sum of the layers")
    ax.plot(TIMES, layers[-1], color=INK, linestyle=":", label="newest layer alone")
    for n in range(min(last + 1, 4)):
        at = 5 + 9 * n
        ax.text(TIMES[at], layers[:n, at].sum() + layers[n, at] / 2, str(n), size=10, ha="center", va="center")
    rate = (1 - rho) / SERVICE_MS
    ax.set_ylim(0, scale_for(rate, 0.0105, 0.0155))
    ax.plot(TIMES, rate * np.exp(-rate * TIMES), color=RED, linestyle="--", label="exponential, rate μ − λ")
    return f"These layers hold {weights.sum():.2%} of the payments."


def _tail(waits: Floats, spare: Floats, t: Floats) -> Floats:
    """P(response > t) in M/M/m, in units of one mean service. This form also holds where γ = μ."""
    return np.exp(-t) + waits * t * np.exp(-np.minimum(spare, 1) * t) * exprel(-np.abs(spare - 1) * t)


def percentiles(load: float, servers: Floats, late: float) -> tuple[Floats, Floats]:
    """For each stable M/M/m, in ms: the time that a fraction `late` of responses exceed, and the mean response.

    `response_time.ppf` gives the same, but too slowly for a slider. This bisects for every m at once.
    """
    waits, spare = erlang_c(load, servers), servers - load
    low, step = np.zeros(len(servers)), 20 / np.minimum(spare, 1)
    for _ in range(24):
        step = step / 2
        t = low + step
        low = np.where(_tail(waits, spare, t) > late, t, low)
    return SERVICE_MS * low, SERVICE_MS * (1 + waits / spare)


@interactive(
    Panel("time t (ms)", "fraction slower than t", width=1.25, yscale="log", xlim=(0, 340), ylim=(0.005, 1)),
    Panel("servers, m", "response time (ms)", xticks=range(1, MOST_SERVERS + 1), xlim=(7.4, 11.6), ylim=(0, 360)),
    height=3.7,
    arrival_rate=Slider(40, 440, 390, 10, "λ (payments a second)"),
    target=Slider(50, 250, 200, 5, "target (ms)"),
    level=Choice([90, 95, 99], 95, "percentile"),
)
def sizing(left: Axes, right: Axes, arrival_rate: int, target: int, level: int) -> str:
    """Left, the tail of the response time for the fewest stable numbers of servers. Right, a percentile for each.

    One more server cuts the percentile sharply. Further ones bring it down only to that of the service alone.
    """
    load, late = arrival_rate * SERVICE_MS / 1000, 1 - level / 100
    servers = np.arange(np.floor(load) + 1, MOST_SERVERS + 1)
    times, means = percentiles(load, servers, late)
    floor, met = -SERVICE_MS * np.log(late), times <= target

    for m, colour, line in zip(servers, (ORANGE, BLUE, GREEN), ("-", "--", "-.")):
        tail = _tail(np.asarray(erlang_c(load, m)), m - load, TIMES / SERVICE_MS)
        left.plot(TIMES, tail, color=colour, linestyle=line, label=f"m = {m:.0f}")
    left.plot(TIMES, np.exp(-TIMES / SERVICE_MS), ":", color=INK, linewidth=1.5, label="service alone")
    left.plot(target, late, "X", color=RED, markersize=11, label="target")

    shown = servers < servers[0] + BARS
    right.set_xlim(servers[0] - 0.6, servers[0] + BARS - 0.4)
    bars(right, servers[shown & ~met], times[shown & ~met], color=PALE, edgecolor=GREY, label="misses")
    bars(right, servers[shown & met], times[shown & met], color=SKY, label="meets")
    right.plot(servers[shown], means[shown], "o", color=INK, label="mean")
    right.axhline(target, color=RED, linestyle="--")
    right.axhline(floor, color=INK, linestyle=":", linewidth=1.5)
    for m, time in zip(servers[shown], times):
        right.text(m, min(time, 325) + 7, f"{'↑' if time > 360 else ''}{time:.{int(time < 100)}f}", ha="center")
    if not met.any():
        return f"No number of servers is enough: the service alone gives {floor:.0f} ms."
    first = int(met.argmax())
    return f"Needs m = {servers[first]:.0f}: percentile {times[first]:.1f} ms, ρ = {load / servers[first]:.2f}"
