"""Explorers for lesson 05. The link sends a packet in 10 ms on average: μ = 100 a second."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes

from qtheory.checks import Floats
from qtheory.display.controls import Choice, Slider
from qtheory.display.engine import interactive
from qtheory.display.figures import Panel
from qtheory.display.shapes import bars
from qtheory.display.style import BLUE, GREY, INK, RED
from qtheory.distributions.laws import Deterministic, Exponential
from qtheory.models.mmm import MM1
from qtheory.simulation.runner import simulate

SERVICE_RATE = 100.0
SERVICE_MS = 1000 / SERVICE_RATE
LOADS = np.linspace(0, 2, 101)
SIZES = np.arange(1, 101)
SMALL_BUFFER, PACKETS, SHOWN_MS = 5, 9000, 300


def utilizations(capacity: int) -> Floats:
    """1 − p₀ for each of the LOADS at once."""
    return 1 - 1 / (LOADS[:, None] ** np.arange(capacity + 1)).sum(axis=1)


@interactive(
    Panel("packets present, n", "probability pₙ", xlim=(-0.7, 20.7), ylim=(0, 0.7), xticks=range(0, 21, 5)),
    Panel("offered load a", "utilization", xlim=(0, 2.05), ylim=(0, 1.05)),
    load=Slider(0.5, 2.0, 0.8, 0.05, "offered load a"),
    capacity=Slider(1, 20, 10, label="capacity K"),
)
def tilt(left: Axes, right: Axes, load: float, capacity: int) -> str:
    """Left, the probabilities of n packets, which fall, lie flat or rise as the load passes 1.

    Right, the utilization, which stays below both the offered load and 1.
    """
    router, n = MM1(arrival_rate=load, service_rate=1, capacity=capacity), np.arange(capacity + 1)
    chances = router.number.pmf(n)
    bars(left, n[:-1], chances[:-1], color=BLUE, label="room for more")
    bars(left, capacity, chances[-1], color=RED, edgecolor=INK, label="full")
    right.plot([0, 1, 2], [0, 1, 1], "--", color=GREY, label="no limit")
    right.plot(LOADS, utilizations(capacity), color=BLUE, label="capacity K")
    right.plot(load, router.utilization, "o", color=INK, markersize=8)
    return f"Empty {chances[0]:.1%} of the time, full {chances[-1]:.1%}; utilization {router.utilization:.3f}."


@cache
def _arrival_times(arrivals: str) -> Floats:
    """Arrival times with a mean gap of exactly 1."""
    if arrivals == "clockwork":
        return np.arange(PACKETS) + 0.5
    together = 3 if arrivals == "bursts" else 1
    return np.repeat(np.sort(np.random.default_rng(4).uniform(0, PACKETS, PACKETS // together)), together)


@interactive(
    Panel("time (ms)", "packets present", xlim=(0, SHOWN_MS), ylim=(-0.25, 5.3)),
    Panel("packets present, n", "fraction", xlim=(-0.6, 5.6), ylim=(0, 1.03), xticks=range(6)),
    height=3.4,
    arrivals=Choice(["Poisson", "clockwork", "bursts"], "Poisson", "arrivals"),
    service=Choice(["exponential", "constant"], "exponential", "service"),
    load=Choice([0.5, 0.8, 1.2, 1.5], 0.8, "offered load a"),
)
def what_arrivals_see(left: Axes, right: Axes, arrivals: str, service: str, load: float) -> str:
    """Left, the number of packets over time, with a dot for what each arrival finds.

    Right, fractions of time beside fractions of arrivals. They match for Poisson arrivals, and not for the others.
    """
    law = Exponential(1 / SERVICE_MS) if service == "exponential" else Deterministic(SERVICE_MS)
    run = simulate(_arrival_times(arrivals) * SERVICE_MS / load, law, capacity=SMALL_BUFFER, seed=1)
    assert run.departures is not None
    admitted, dropped = run.arrivals[run.arrivals < SHOWN_MS], run.blocked[run.blocked < SHOWN_MS]
    # The nudge lets a departure go first when it ties with an arrival, as it does in the simulator.
    found = np.arange(len(admitted)) - np.searchsorted(run.departures, admitted + 1e-6)
    path = run.path()
    shown = np.searchsorted(path.times, SHOWN_MS) + 1
    left.step(path.times[:shown], path.counts[:shown], where="post", color=BLUE, linewidth=1.3, label="N(t)")
    dots = np.append(admitted, dropped), np.append(found, np.full(len(dropped), SMALL_BUFFER))
    left.plot(*dots, "o", color=RED, markersize=5, label="an arrival finds")

    n, spent = np.arange(SMALL_BUFFER + 1), path.time_at_each_count()
    over_time, seen = np.pad(spent, (0, len(n) - len(spent))) / spent.sum(), run.number_seen.pmf(n)
    bars(right, n - 0.2, over_time, 0.36, color=BLUE, label="of time, pₙ")
    bars(right, n + 0.2, seen, 0.36, color="#FBD9BF", edgecolor=RED, label="of arrivals, qₙ")
    return (
        f"Busy {1 - over_time[0]:.0%} of the time, found busy by {1 - seen[0]:.0%}.   "
        f"Full {over_time[-1]:.0%}, found full by {seen[-1]:.0%}."
    )


def loss_and_delay(load: float) -> tuple[Floats, Floats]:
    """The blocking probability, and the mean response time in ms, for each of the SIZES at once."""
    weights = load ** np.arange(SIZES[-1] + 1)
    totals = np.cumsum(weights)
    # An admitted packet that finds n present stays for n + 1 services.
    return weights[1:] / totals[1:], SERVICE_MS * np.cumsum(SIZES * weights[:-1]) / totals[:-1]


@interactive(
    Panel("capacity K (packets)", "packets lost (%)", yscale="log", xlim=(0, 102), ylim=(0.01, 100)),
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
    left.plot(SIZES, 100 * loss, color=RED)
    left.plot(capacity, max(percent, 0.012), "o" if percent >= 0.01 else "v", color=INK, markersize=8)
    right.plot(SIZES, delay, color=BLUE)
    right.plot(capacity, ms, "o", color=INK, markersize=8)
    lost = f"{percent:.3g}%" if percent >= 0.01 else "Under 0.01%"
    return f"{lost} of packets are lost. The others take {ms:.0f} ms on average."
