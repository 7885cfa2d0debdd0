"""Explorers for lesson 15: a periodic chain, the gambler's ruin and the slotted queue."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes

import qtheory as qt
from qtheory.course.drawing import BLUE, GREY, INK, RED, Floats, bars, scale_for

TOPIC = "discrete"
DAYS = np.arange(41)


def at_first_office(offices: int, stay: float) -> Floats:
    """The probability on each of the DAYS that a car on a ring is at the office where it began."""
    here = np.eye(offices)
    car = qt.DiscreteChain(stay * here + (1 - stay) * np.roll(here, 1, axis=1))
    return car.transient(DAYS.tolist())[:, 0]


@qt.interactive(
    qt.Panel("day n", "probability of office 0", xlim=(-1, 41), ylim=(-0.04, 1.04)),
    qt.Panel("day n", "its average over days 0 to n", xlim=(-1, 41), ylim=(-0.04, 1.04)),
    stay=qt.Slider(0.0, 0.9, 0.0, 0.05, "chance of staying"),
    offices=qt.Choice([2, 3, 4], 3, "offices in the ring"),
)
def ring(left: Axes, right: Axes, stay: float, offices: int) -> str:
    """Left, the probability that a car on a ring of offices is at office 0. Right, the average of
    that probability.

    With no chance of staying, the probability repeats for ever, but its average still has a limit.
    """
    chances = at_first_office(offices, stay)
    left.plot(DAYS, chances, "o-", color=BLUE, linewidth=0.7, markersize=4)
    right.plot(DAYS, np.cumsum(chances) / (DAYS + 1), "o-", color=BLUE, linewidth=0.7, markersize=4)
    for ax in (left, right):
        ax.axhline(1 / offices, color=RED, linestyle="--", label="stationary probability π₀")
    kind = "Aperiodic" if stay else f"Period {offices}"
    last = ", ".join(f"{chance:.3f}" for chance in chances[-4:])
    return f"{kind}, with π₀ = {1 / offices:.3f}. On days 37 to 40 the probability is {last}."


@cache
def gamble(up: float, target: int) -> tuple[Floats, Floats]:
    """From each of 0, 1, … `target`: the probability of reaching the target before 0, and the mean
    number of bets.
    """
    matrix = up * np.eye(target + 1, k=1) + (1 - up) * np.eye(target + 1, k=-1)
    ends = [0, target]
    matrix[ends] = np.eye(target + 1)[ends]  # the game stops there
    game = qt.DiscreteChain(matrix)
    return game.hitting_probabilities(target), game.mean_hitting_times(ends)


@qt.interactive(
    qt.Panel(
        "start i, as a fraction of K",
        "probability of reaching K",
        xlim=(0, 1),
        ylim=(-0.03, 1.03),
    ),
    qt.Panel("start i, as a fraction of K", "mean number of bets", xlim=(0, 1), ylim=(0, 700)),
    up=qt.Slider(0.4, 0.6, 0.48, 0.01, "chance u of winning a bet"),
    target=qt.Choice([10, 20, 50, 100], 50, "target K"),
)
def ruin(left: Axes, right: Axes, up: float, target: int) -> str:
    """Left, a gambler's chance of reaching the target, from each start. Right, the mean number of
    bets.

    A slightly unfair game gives a much lower chance than the straight line of a fair game.
    """
    shares, half = np.linspace(0, 1, target + 1), target // 2
    wins, bets = gamble(up, target)
    right.set_ylim(0, scale_for(target**2 / 4, 30, 120, 700, 2800))
    for ax, values, fair in zip((left, right), (wins, bets), gamble(0.5, target)):
        ax.plot(shares, fair, "--", color=GREY, label="fair game")
        ax.plot(shares, values, ".-", color=BLUE, linewidth=1, label="this game")
        ax.plot(0.5, values[half], "o", color=RED, markersize=8)
    return (
        f"From {half}, she reaches {target} with probability {wins[half]:.3f}. "
        f"The game lasts {bets[half]:.0f} bets on average."
    )


def slotted(arrival: float, success: float, counts: np.ndarray) -> tuple[Floats, Floats]:
    """Geo/Geo/1's probabilities of these counts: just after the arrival, and just after the
    attempt to send.

    The library has no slotted queue, and a long `DiscreteChain` is too slow for a slider.
    """
    rho, sigma = arrival / success, arrival * (1 - success) / (success * (1 - arrival))
    late = np.where(counts == 0, 1 - rho, rho * (1 - sigma) * sigma ** np.maximum(counts - 1, 0))
    return late, (1 - sigma) * sigma**counts


@qt.interactive(
    qt.Panel(
        "packets present, j",
        "probability πⱼ",
        xlim=(-0.7, 12.7),
        ylim=(0, 0.42),
        xticks=range(13),
    ),
    success=qt.Choice([0.04, 0.1, 0.2, 0.4, 0.6, 0.8, 1.0], 0.4, "chance μ of success"),
    rho=qt.Slider(0.5, 0.95, 0.75, 0.05, "traffic intensity ρ = λ/μ"),
)
def slots(ax: Axes, success: float, rho: float) -> str:
    """The distribution of the number of packets at a slotted link, under two orders of events.

    The link is found empty more often if the arrival comes before the attempt to send.
    """
    arrival, counts = rho * success, np.arange(13)
    late, early = slotted(arrival, success, counts)
    ax.set_ylim(0, scale_for(max(late.max(), early.max()), 0.42, 0.7, 1.05))
    bars(ax, counts, late, color=BLUE, label="send, arrive, count (ours)")
    ax.plot(counts, early, "D", color=RED, markeredgecolor=INK, markersize=7, label="arrive, send, count")
    mean = arrival * (1 - arrival) / (success - arrival)
    return (
        f"λ = {arrival:.3g} and μ = {success:g}:   "
        f"L = {mean:.2f} in our order, and {abs(mean - arrival):.2f} in the other."
    )
