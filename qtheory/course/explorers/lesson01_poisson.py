"""Explorers for lesson 01. The web service gets 100 requests a minute, and is watched in 5-second windows."""

import math
from functools import cache

import numpy as np
from matplotlib.axes import Axes

from qtheory.checks import Floats
from qtheory.display.controls import Choice, Slider
from qtheory.display.engine import interactive
from qtheory.display.figures import Panel
from qtheory.display.shapes import bars, boxes
from qtheory.display.style import BLUE, GREY, INK, PALE, RED, SKY
from qtheory.simulation.arrivals import PoissonProcess

RATE, WINDOW, ROWS = 100 / 60, 5, 6  # requests a second, seconds, windows drawn
COUNTS = np.arange(21)
LIMIT = PoissonProcess(RATE).counts(WINDOW).pmf(COUNTS)


def binomial(slots: int) -> Floats:
    """The chance of each of the COUNTS, when a window has this many slots with a coin in each."""
    p = RATE * WINDOW / slots
    return np.array([math.comb(slots, n) * p**n * (1 - p) ** (slots - n) for n in COUNTS.tolist()])


@interactive(
    Panel("time in the window (seconds)", "window", xlim=(-0.03, 5.03), ylim=(6.6, 0.4), yticks=range(1, ROWS + 1)),
    Panel("requests in a window, n", "probability", xlim=(-0.7, 20.7), ylim=(0, 0.34), xticks=range(0, 21, 5)),
    slots=Choice([10, 15, 20, 30, 50, 100, 500, 5000], 10, "slots in 5 seconds"),
    seed=Slider(1, 20, 1, label="which run"),
)
def coin_flips(left: Axes, right: Axes, slots: int, seed: int) -> str:
    """Left, six windows cut into slots, with a coin flip in each. Right, the chance of each number of requests.

    As the slots shrink, the requests bunch and leave holes, and the chances settle on a limit.
    """
    delta = WINDOW / slots
    rows, hits = np.nonzero(np.random.default_rng(seed).random((ROWS, slots)) < RATE * delta)
    levels = np.arange(1, ROWS + 1)
    boxes(left, 0, WINDOW, levels - 0.3, levels + 0.3, color=PALE, label="no request")
    half = max(delta, 0.03) / 2  # a thinner slot would be invisible
    middles = (hits + 0.5) * delta
    boxes(left, middles - half, middles + half, rows + 0.7, rows + 1.3, color=BLUE, label="a request")
    if slots <= 50:
        edges = np.arange(1, slots) * delta
        left.plot(np.repeat(edges, 3), np.tile([0.7, ROWS + 0.3, np.nan], len(edges)), color="white", linewidth=1)

    chances = binomial(slots)
    bars(right, COUNTS, chances, color=SKY, label="coin flips")
    right.plot(COUNTS, LIMIT, "o", color=INK, markersize=4, label="the limit")
    return f"δ = {delta:.3g} s,   λδ = {RATE * delta:.3g},   P(silent window) = {chances[0]:.8f}"


# Each kind of railway has a mean gap of 20 minutes. The random ones are mixtures of exponential gaps.
HEADWAY = 20
MIXTURES = {"Poisson": {HEADWAY: 1.0}, "bunched": {10: 0.75, 50: 0.25}}  # mean gap: share of the gaps
MINUTES = np.linspace(0, 60, 241)


def longer_than(trains: str, minutes: Floats | float) -> Floats:
    """The chance that a gap lasts longer than this."""
    if trains == "timetable":
        return np.less(minutes, HEADWAY).astype(float)
    return np.sum([share * np.exp(-minutes / mean) for mean, share in MIXTURES[trains].items()], axis=0)


def mean_left(trains: str, elapsed: int) -> float:
    """The mean of what is left of a gap that has lasted for `elapsed` minutes."""
    if trains == "timetable":
        return HEADWAY - elapsed
    beyond = sum(share * mean * math.exp(-elapsed / mean) for mean, share in MIXTURES[trains].items())
    return beyond / float(longer_than(trains, elapsed))


@cache
def _typical_gaps(trains: str) -> Floats:
    """Twenty-five gaps, longest first, at evenly spaced percentiles."""
    grid, shares = np.linspace(0, 200, 2001), (np.arange(25) + 0.5) / 25
    return grid[np.searchsorted(-longer_than(trains, grid), -shares)]


@interactive(
    Panel("length of the gap (minutes)", "25 typical gaps", xlim=(0, 130), ylim=(-1, 25), yticks=[]),
    Panel("further wait (minutes)", "chance of still waiting", xlim=(0, 60), ylim=(-0.02, 1.04)),
    elapsed=Slider(0, 40, 19, label="minutes since the last train"),
    trains=Choice(["timetable", "Poisson", "bunched"], "Poisson", "trains"),
)
def last_train(left: Axes, right: Axes, elapsed: int, trains: str) -> str:
    """Left, gaps between trains, cut at the time that has passed. Right, the chance of a further wait.

    For Poisson trains that chance is the same, however long ago the last train left.
    """
    gaps = _typical_gaps(trains)
    rows = np.arange(len(gaps))
    boxes(left, 0, np.minimum(gaps, elapsed), rows - 0.36, rows + 0.36, color="#BBBBBB", label="past")
    boxes(left, elapsed, np.maximum(gaps, elapsed), rows - 0.36, rows + 0.36, color=BLUE, label="still to come")
    left.plot([elapsed, elapsed], [-1, 25], color=GREY, linewidth=1)

    possible = float(longer_than(trains, elapsed))
    ahead = longer_than(trains, elapsed + MINUTES) / (possible or np.nan)
    right.plot(MINUTES, ahead, color=SKY, linewidth=5, label="from now")
    right.plot(MINUTES, longer_than(trains, MINUTES), color=RED, linestyle="--", label="a fresh gap")
    if not possible:
        return "On the timetable, the next train has come by now."
    return f"{possible:.0%} of gaps last this long. Mean further wait: {mean_left(trains, elapsed):.1f} minutes."
