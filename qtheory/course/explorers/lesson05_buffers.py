"""Explorers for lesson 05. The link sends a packet in 10 ms on average: μ = 100 a second."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes

from qtheory.checks import Floats
from qtheory.display.controls import Choice, Slider
from qtheory.display.engine import interactive
from qtheory.display.figures import Panel, scale_for
from qtheory.display.shapes import bars
from qtheory.display.style import BLUE, GREY, INK, RED
from qtheory.distributions.core import Deterministic
from qtheory.distributions.families import Exponential
from qtheory.models.mmm import MM1
from qtheory.simulation.runner import simulate

SERVICE_RATE = 100.0
SERVICE_MS = 1000 / SERVICE_RATE
LOADS = np.linspace(0, 2, 101)
SIZES = np.arange(1, 101)
SMALL_BUFFER, PACKETS, SHOWN_MS = 5, 9000, 300
BATCHES, STUDENTS_T = 20, 2.093


def utilizations(capacity: int) -> Floats:
    """1 − p₀ for each of the LOADS at once."""
    return 1 - 1 / (LOADS[:, None] ** np.arange(capacity + 1)).sum(axis=1)


@interactive(
    Panel("packets present, n", "probability pₙ", xlim=(-0.7, 10.7), ylim=(0, 0.25), xticks=range(0, 21, 5)),
    Panel("offered load a", "utilization U", xlim=(0, 2.05), ylim=(0, 1.05)),
    load=Slider(0.5, 2.0, 0.8, 0.05, "offered load a"),
    capacity=Slider(1, 20, 10, label="capacity K"),
)
def tilt(left: Axes, right: Axes, load: float, capacity: int) -> str:
    """Left, the probabilities of n packets, which fall, lie flat or rise as the load passes 1.

    Right, the utilization, which stays below both the offered load and 1.
    """
    router, n = MM1(arrival_rate=load, service_rate=1, capacity=capacity), np.arange(capacity + 1)
    chances = router.number.pmf(n)
    left.set_xlim(-0.7, scale_for(capacity, 10, 20) + 0.7)
    left.set_ylim(0, scale_for(chances.max(), 0.25, 0.7))
    bars(left, n[:-1], chances[:-1], color=BLUE, label="room for more")
    bars(left, capacity, chances[-1], color=RED, edgecolor=INK, label="full")
    right.plot([0, 1, 2], [0, 1, 1], "--", color=GREY, label="no limit")
    right.plot(LOADS, utilizations(capacity), color=BLUE, label="capacity K")
    right.plot(load, router.utilization, "o", color=INK, markersize=8)
    return f"Empty {chances[0]:.1%} of the time, full {chances[-1]:.1%}; utilization {router.utilization:.3f}."


@cache
def _arrival_times(arrivals: str) -> Floats:
    """Arrival times with a mean interarrival time of exactly 1."""
    if arrivals == "regular":
        return np.arange(PACKETS) + 0.5
    together = 3 if arrivals == "bursts" else 1
    return np.repeat(np.sort(np.random.default_rng(4).uniform(0, PACKETS, PACKETS // together)), together)


def _shares(times: Floats, counts: np.ndarray, weights: Floats | None = None) -> Floats:
    """The share of each count, with a row for each of the BATCHES: equal stretches of the `times`."""
    batch = np.minimum((BATCHES * times / times.max()).astype(np.intp), BATCHES - 1)
    width = SMALL_BUFFER + 1
    totals = np.bincount(width * batch + counts, weights, BATCHES * width).reshape(BATCHES, width)
    return totals / totals.sum(axis=1, keepdims=True)


@interactive(
    Panel("time (ms)", "packets present", xlim=(0, SHOWN_MS), ylim=(-0.25, 5.3)),
    Panel("packets present, n", "fraction", xlim=(-0.6, 5.6), ylim=(0, 0.35), xticks=range(6)),
    height=3.4,
    arrivals=Choice(["Poisson", "regular", "bursts"], "Poisson", "arrivals"),
    service=Choice(["exponential", "constant"], "exponential", "service"),
    load=Choice([0.5, 0.8, 1.2, 1.5], 0.8, "offered load a"),
)
def what_arrivals_see(left: Axes, right: Axes, arrivals: str, service: str, load: float) -> str:
    """Left, the number of packets over time, with a dot for what each arrival finds.

    Right, fractions of time beside fractions of arrivals. They match for Poisson arrivals, and not for the others.
    """
    sending = Exponential(1 / SERVICE_MS) if service == "exponential" else Deterministic(SERVICE_MS)
    run = simulate(_arrival_times(arrivals) * SERVICE_MS / load, sending, capacity=SMALL_BUFFER, seed=1)
    assert run.departures is not None
    # The nudge lets a departure go first when it ties with an arrival, as it does in the simulator.
    ahead = np.arange(len(run.arrivals)) - np.searchsorted(run.departures, run.arrivals + 1e-6)
    came, found = np.append(run.arrivals, run.blocked), np.append(ahead, np.full(len(run.blocked), SMALL_BUFFER))
    path, early = run.path(), came < SHOWN_MS
    shown = np.searchsorted(path.times, SHOWN_MS) + 1
    left.step(path.times[:shown], path.counts[:shown], where="post", color=BLUE, linewidth=1.3, label="N(t)")
    left.plot(came[early], found[early], "o", color=RED, markersize=5, label="an arrival finds")

    n = np.arange(SMALL_BUFFER + 1)
    batches = np.array([_shares(path.times[:-1], path.counts[:-1], np.diff(path.times)), _shares(came, found)])
    means, halves = batches.mean(axis=1), STUDENTS_T * batches.std(axis=1, ddof=1) / np.sqrt(BATCHES)
    right.set_ylim(0, scale_for((means + halves).max(), 0.35, 0.65, 1.03))
    bars(right, n - 0.2, means[0], 0.36, color=BLUE, label="of time")
    bars(right, n + 0.2, means[1], 0.36, color="#FBD9BF", edgecolor=RED, label="of arrivals")
    ends = np.stack([means - halves, means + halves, np.full_like(means, np.nan)], axis=-1)
    right.plot(np.repeat([n - 0.2, n + 0.2], 3), ends.ravel(), color=INK, linewidth=1.3)
    busy, seen = (f"{100 * (1 - mean):.1f} ± {100 * half:.1f}%" for mean, half in zip(means[:, 0], halves[:, 0]))
    return f"Busy {busy} of the time; found busy by {seen} of arrivals."


def loss_and_delay(load: float) -> tuple[Floats, Floats]:
    """The blocking probability, and the mean response time in ms, for each of the SIZES at once."""
    weights = load ** np.arange(SIZES[-1] + 1)
    totals = np.cumsum(weights)
    # An admitted packet that finds n present stays for n + 1 services.
    return weights[1:] / totals[1:], SERVICE_MS * np.cumsum(SIZES * weights[:-1]) / totals[:-1]


@interactive(
    Panel(
        "capacity K (packets)",
        "packets lost (%)",
        yscale="log",
        xlim=(0, 102),
        ylim=(10, 65),
        yticks=[0.01, 0.1, 1, 10, 20, 50],
    ),
    Panel("capacity K (packets)", "response time T (ms)", xlim=(0, 102), ylim=(0, 1020)),
    arrival_rate=Slider(60, 150, 120, 5, "λ (packets a second)"),
    capacity=Slider(1, 100, 10, label="capacity K"),
)
def trade_off(left: Axes, right: Axes, arrival_rate: int, capacity: int) -> str:
    """Loss, on a logarithmic scale, and mean response time, against the capacity.

    In overload the loss levels off at a floor, while the response time climbs in a straight line.
    """
    loss, delay = loss_and_delay(arrival_rate / SERVICE_RATE)
    percent, ms = 100 * loss[capacity - 1], delay[capacity - 1]
    floor = 100 * (1 - SERVICE_RATE / arrival_rate)
    left.set_ylim((10, 65) if floor > 12 else (0.7, 65) if floor >= 0 else (0.01, 65))
    right.set_ylim(0, scale_for(delay[-1], 55, 220, 1020))
    left.plot(SIZES, 100 * loss, color=RED, label="B")
    left.plot([0, 102], [floor if floor > 0 else np.nan] * 2, "--", color=INK, linewidth=1.2, label="floor 1 − 1/a")
    left.plot(capacity, max(percent, 0.012), "o" if percent >= 0.01 else "v", color=INK, markersize=8)
    right.plot(SIZES, delay, color=BLUE)
    right.plot(capacity, ms, "o", color=INK, markersize=8)
    lost = f"{percent:.3g}%" if percent >= 0.01 else "Under 0.01%"
    limit = f" (the floor is {floor:.1f}%)" if floor > 0 else ""
    return f"{lost} of packets are lost{limit}. The others take {ms:.0f} ms on average."
