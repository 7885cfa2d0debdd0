"""Explorers for lesson 11. A bag check, and a round trip of the lift, each take a minute on average: μ = 1."""

import numpy as np
from matplotlib.axes import Axes

from qtheory.checks import Floats
from qtheory.display.controls import Choice, Slider
from qtheory.display.engine import interactive
from qtheory.display.figures import Panel
from qtheory.display.shapes import bars
from qtheory.display.style import BLUE, INK, RED, SKY
from qtheory.distributions.batch_sizes import Geometric
from qtheory.models.batch_arrivals import BatchArrivals
from qtheory.models.batch_service import BatchService


@interactive(
    Panel("visitors present, n", "probability pₙ", xlim=(-0.7, 20.7), ylim=(0, 0.52), xticks=range(0, 21, 5)),
    Panel("mean family size", "mean number present, L", xlim=(0.8, 6.2), ylim=(0, 25), xticks=range(1, 7)),
    mean=Slider(1, 6, 2, label="mean family size"),
    busy=Slider(0.5, 0.8, 0.6, 0.05, "utilization U"),
    sizes=Choice(["geometric", "fixed"], label="sizes"),
)
def family_size(left: Axes, right: Axes, mean: int, busy: float, sizes: str) -> str:
    """Left, the probabilities of n visitors: larger families leave the bar at 0 alone, and stretch the tail.

    Right, the mean number present rises in a straight line with family size, twice as steeply for geometric sizes.
    """
    check = BatchArrivals(
        batch_rate=busy / mean, batch_size=Geometric(mean) if sizes == "geometric" else mean, service_rate=1
    )
    n, ends, alone = np.arange(21), np.array([1, 6]), busy / (1 - busy)
    bars(left, n, check.number.pmf(n), color=SKY, label="in families")
    left.plot(n, (1 - busy) * busy**n, "o", color=INK, markersize=3.5, label="one by one")
    right.plot(ends, alone * ends, color=BLUE, label="geometric")
    right.plot(ends, alone * (ends + 1) / 2, "--", color=RED, label="fixed")
    right.plot(mean, check.mean_in_system, "o", color=INK, markersize=9)
    return (
        f"L = {check.mean_in_system:.2f},   W = {check.mean_wait:.2f} min,   P(10 or more) = {check.number.sf(9):.1%}"
    )


def waits_by_rate(places: int) -> tuple[Floats, Floats]:
    """Arrival rates from near 0 to near capacity, and the mean wait at each. Starting from σ saves solving for it."""
    sigma = np.linspace(0.001, 0.995, 120)
    rate = sigma * (1 - sigma**places) / (1 - sigma)
    return rate, sigma / ((1 - sigma) * (rate + 1 - sigma))


def trip_sizes(sigma: float, places: int) -> Floats:
    """The fractions of trips that carry 1, 2, … `places` passengers.

    A trip ends with n waiting with probability (1 − σ)σⁿ. The next then takes min(n, places), or 1 if n is 0.
    """
    at_least = np.concatenate(([1], sigma ** np.arange(2, places + 1), [0]))
    return -np.diff(at_least)


@interactive(
    Panel("passengers on a trip", "fraction of trips", xlim=(0.4, 6.6), ylim=(0, 1.02), xticks=range(1, 7)),
    Panel("arrival rate λ (a minute)", "mean wait W (minutes)", xlim=(0, 6.2), ylim=(0, 10)),
    arrival_rate=Slider(0.25, 5.5, 2.0, 0.25, "λ (a minute)"),
    places=Slider(1, 6, 3, label="places in the lift, b"),
)
def lift(left: Axes, right: Axes, arrival_rate: float, places: int) -> str:
    """Left, how many passengers a trip carries: the lift fills up as traffic grows.

    Right, the mean wait rises gently at first, and then without limit as the arrival rate nears the lift's capacity.
    """
    right.plot(*waits_by_rate(places), color=BLUE, label="mean wait")
    right.plot([places, places], [0, 10], "--", color=RED, label="capacity bμ")
    tower = BatchService(arrival_rate=arrival_rate, service_rate=1, batch_size=places)
    moving, wait = tower.utilization, tower.mean_wait
    sigma = tower.mean_in_queue / (moving + tower.mean_in_queue)
    bars(left, np.arange(1, places + 1), trip_sizes(sigma, places), color=BLUE)
    right.plot(arrival_rate, min(wait, 9.7), "o" if wait <= 9.7 else "^", color=INK, markersize=9)
    return f"Busy {moving:.1%} of the time,   {arrival_rate / moving:.2f} a trip,   W = {wait:.2f} min"
