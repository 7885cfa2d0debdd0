"""Explorers for lesson 17. The clinic gets 6 patients an hour."""

import numpy as np
from matplotlib.axes import Axes

from qtheory.checks import Floats
from qtheory.display.controls import Choice, Slider
from qtheory.display.engine import interactive
from qtheory.display.figures import Panel, scale_for
from qtheory.display.shapes import bars
from qtheory.display.style import BLUE, GREY, INK, RED, SKY
from qtheory.distributions.core import Deterministic
from qtheory.distributions.families import Exponential
from qtheory.models.network import Station
from qtheory.models.open_network import OpenNetwork
from qtheory.simulation.runner import simulate

ARRIVAL_RATE = 6.0
STATIONS = ("nurse", "doctor", "lab")
WARMUP = 100.0  # hours


def _two_streams(ax: Axes, upper: Floats, lower: Floats, hours: float) -> None:
    """A tick for each event in the first `hours` after the warm-up."""
    for times, row, colour in ((upper, 1, GREY), (lower, 0, BLUE)):
        shown = times[(times > WARMUP) & (times < WARMUP + hours)] - WARMUP
        ax.vlines(shown, row - 0.25, row + 0.25, color=colour, linewidth=1.2)


@interactive(
    Panel("time (hours)", xlim=(0, 5), ylim=(-0.6, 1.6), yticks=[0, 1], yticklabels=["leave", "arrive"]),
    Panel("time between departures (minutes)", "density", xlim=(0, 40), ylim=(0, 0.12)),
    minutes=Slider(1, 9, 6, label="nurse's mean time (minutes)"),
    service=Choice(["exponential", "constant"], label="service times"),
)
def departures(left: Axes, right: Axes, minutes: int, service: str) -> str:
    """Left, the moments at which patients reach the nurse and leave. Right, a histogram of times between departures.

    With exponential service it follows the exponential density of the interarrival times, at every speed of the nurse.
    """
    times = Exponential(mean=minutes / 60) if service == "exponential" else Deterministic(minutes / 60)
    run = simulate(Exponential(ARRIVAL_RATE), times, customers=50_000, seed=1)
    assert run.departures is not None
    _two_streams(left, run.arrivals, run.departures, 5)
    gaps = np.round(60 * np.diff(run.departures), 6)  # so that all the gaps of one constant service share a bar
    heights = np.histogram(gaps, np.arange(42))[0][:40] / len(gaps)
    right.set_ylim(0, scale_for(heights.max(), 0.12, 0.5, 1))
    bars(right, np.arange(40) + 0.5, heights, width=0.9, color=SKY, label="simulated")
    grid, rate = np.linspace(0, 40, 81), ARRIVAL_RATE / 60
    right.plot(grid, rate * np.exp(-rate * grid), color=INK, label="Poisson, 6 an hour")
    busy = rate * minutes
    return f"The nurse can serve {60 / minutes:.3g} an hour and is busy {busy:.0%} of the time, so 6 an hour leave."


def station_with_feedback(back: float) -> OpenNetwork:
    """The outside rate falls as more come back, so that the flow is always 6 an hour."""
    return OpenNetwork({"desk": Station(10)}, {"desk": ARRIVAL_RATE * (1 - back)}, {("desk", "desk"): back})


@interactive(
    Panel(
        "time (hours)",
        xlim=(0, 16),
        ylim=(-0.6, 1.6),
        yticks=[0, 1],
        yticklabels=["all\narrivals", "Poisson"],
        width=1.5,
    ),
    Panel("customers present, n", "share of the time", xlim=(-0.7, 8.7), ylim=(0, 0.5)),
    back=Slider(0.0, 0.9, 0.9, 0.1, "chance of coming back, P₁₁"),
    seed=Slider(1, 5, 1, label="which run"),
)
def feedback(left: Axes, right: Axes, back: float, seed: int) -> str:
    """Left, the arrivals at a station with feedback come in bursts, unlike a Poisson process of the same rate.

    Right, the simulated number present still has the geometric distribution of M/M/1.
    """
    run = station_with_feedback(back).simulate(duration=6000, seed=seed)["desk"]
    poisson = WARMUP + np.random.default_rng(seed).exponential(1 / ARRIVAL_RATE, 200).cumsum()
    _two_streams(left, poisson, run.arrivals, 16)
    n = np.arange(9)
    bars(right, n, run.number.pmf(n), color=SKY, label="simulated")
    right.plot(n, 0.4 * 0.6**n, "o", color=INK, label="M/M/1")
    outside = ARRIVAL_RATE * (1 - back)
    both = outside + 10 * back
    return f"Arrivals an hour: {outside:.1f} while the server is idle, {both:.1f} while it is busy, 6 on average."


def demands(to_lab: float, doctor: float) -> Floats:
    """The minutes of service that one patient needs at each of the STATIONS."""
    return np.array([6, doctor / (1 - to_lab), 10 * to_lab / (1 - to_lab)])


def mean_stay(per_hour: Floats, minutes: Floats) -> Floats:
    """In minutes, at each arrival rate, from the stations' demands."""
    return (minutes / (1 - np.outer(per_hour / 60, minutes))).sum(axis=1)


@interactive(
    Panel("station", "traffic intensity ρ", xlim=(-0.6, 2.6), ylim=(0, 1.65), xticks=[0, 1, 2], xticklabels=STATIONS),
    Panel("patients an hour, λ", "mean stay T (minutes)", xlim=(0, 10.5), ylim=(0, 250), width=1.3),
    to_lab=Slider(0.0, 0.55, 0.4, 0.05, "chance of a test, P₂₃"),
    doctor=Slider(2.0, 6.0, 5.0, 0.5, "doctor's mean time (minutes)"),
)
def bottleneck(left: Axes, right: Axes, to_lab: float, doctor: float) -> str:
    """Left, the traffic intensity at the nurse, the doctor and the lab, with the highest marked as the bottleneck.

    Right, the mean stay against the arrival rate. It grows without limit at the rate that fills the bottleneck.
    """
    minutes = demands(to_lab, doctor)
    loads, limit = ARRIVAL_RATE * minutes / 60, 60 / minutes.max()
    highest = np.isclose(minutes, minutes.max())
    bars(left, np.arange(3), loads, width=0.65, color=[RED if each else SKY for each in highest])
    left.axhline(1, color=INK, linewidth=1, linestyle=":")
    behind = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    for place, (load, is_highest) in enumerate(zip(loads, highest)):
        words = "bottleneck\n" * bool(is_highest) + f"{load:.2f}"
        left.text(place, load + 0.04, words, ha="center", va="bottom", size=10, bbox=behind, zorder=4)
    rates = limit * np.linspace(0, 0.99, 100)
    right.plot(rates, mean_stay(rates, minutes), color=BLUE)
    right.axvline(limit, color=RED, linestyle="--", label="the bottleneck's limit")
    names = " and ".join(name for name, each in zip(STATIONS, highest) if each)
    start = f"Bottleneck: {names}. Limit: {limit:.3g} an hour. At 6 an hour, "
    if loads.max() > 1 - 1e-9:
        return start + "there is no steady state."
    stay = mean_stay(np.array([ARRIVAL_RATE]), minutes)[0]
    right.plot(ARRIVAL_RATE, min(stay, 243), "o" if stay <= 243 else "^", color=INK, markersize=8)
    return start + f"T = {stay:.0f} minutes."
