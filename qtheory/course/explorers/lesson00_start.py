"""Explorers for lesson 00."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes

from qtheory.display.controls import Choice, Slider
from qtheory.display.engine import interactive
from qtheory.display.figures import Panel
from qtheory.display.shapes import boxes
from qtheory.display.style import BLUE, GREY, INK, PALE, RED
from qtheory.distributions.core import Deterministic
from qtheory.models.general_service import MD1
from qtheory.simulation.runner import simulate
from qtheory.traces.trace import Trace

HOUR, GAP, SERVICE = 3600, 60, 48  # seconds


@cache
def _hour_at_the_cart(arrivals: str) -> Trace:
    times = np.arange((GAP - SERVICE) / 2, HOUR, GAP)  # the last coffee is ready within the hour
    if arrivals == "random":
        # Exactly the same 60 customers, each at a moment picked at random.
        times = np.sort(np.random.default_rng(19).uniform(0, HOUR, len(times)))
    return simulate(times, Deterministic(SERVICE), duration=HOUR)


@interactive(
    Panel(xlim=(-11, 4), ylim=(-1, 1.3), width=0.62),
    Panel("time (minutes)", "customers", xlim=(0, 60), ylim=(0, 9.4), yticks=range(0, 10, 3)),
    stacked=True,
    height=3.9,
    seconds=Slider(0, HOUR, 1950, 6, "clock (seconds)", play=0.08),
    arrivals=Choice(["clockwork", "random"], "clockwork", "arrivals"),
)
def coffee_cart(scene: Axes, history: Axes, seconds: int, arrivals: str) -> str:
    """Customers line up at a coffee cart; below, the number at the cart through the hour.

    With clockwork arrivals it is never above 1. With random arrivals, lines form and dissolve.
    """
    run = _hour_at_the_cart(arrivals)
    assert run.starts is not None and run.departures is not None
    begun, gone = int(np.sum(run.starts <= seconds)), int(np.sum(run.departures <= seconds))
    waiting, busy = int(np.sum(run.arrivals <= seconds)) - begun, begun > gone

    boxes(scene, -0.7, 0.7, -0.65, 0.65, color="none", edgecolor=INK, zorder=3)
    scene.plot(-1.4 - np.arange(waiting), np.zeros(waiting), "o", markersize=24, color=RED)
    if busy:
        boxes(scene, -0.7, -0.7 + 1.4 * (seconds - run.starts[gone]) / SERVICE, -0.65, 0.65, color=PALE)
        scene.plot(0, 0, "o", markersize=24, color=BLUE)
    scene.text(-1, 0.85, f"{waiting} waiting", ha="right", color=RED if waiting else GREY)
    scene.text(0, 0.85, "busy" if busy else "idle", ha="center", color=BLUE if busy else GREY)
    scene.text(1.1, 0, f"→  {gone} served", va="center")

    times, counts = run.path()
    past = times <= seconds
    times, counts = np.append(times[past], seconds) / 60, counts[past]
    boxes(history, times[:-1], times[1:], 0, np.minimum(counts, 1), color=BLUE, label="being served")
    boxes(history, times[:-1], times[1:], 1, np.maximum(counts, 1), color=RED, label="waiting")
    history.axvline(seconds / 60, color=INK, linewidth=1)
    if not begun:
        return "Nobody has come yet."
    idle = 1 - np.diff(times) @ np.minimum(counts, 1) / (seconds / 60)
    wait = np.mean(run.starts[:begun] - run.arrivals[:begun])
    return f"So far: the barista has been idle {idle:.0%} of the time, and the mean wait is {wait:.0f} seconds."


@interactive(
    Panel("time to make one coffee (seconds)", "mean wait (seconds)", xlim=(20, 60), ylim=(-15, 450)),
    service=Slider(20, 56, SERVICE, 1, "seconds for one coffee"),
)
def faster_barista(ax: Axes, service: int) -> str:
    """The long-run mean wait against the time to make a coffee.

    It is zero for clockwork arrivals, and climbs ever more steeply for random ones.
    """
    grid = np.arange(20, 57.5, 0.5)
    ax.plot(grid, 0 * grid, color=BLUE, linestyle="--", label="clockwork arrivals")
    ax.plot(grid, _random_waits(tuple(grid)), color=RED, label="random arrivals")
    wait = _random_waits((service,))[0]
    ax.plot([service, service], [0, wait], "o:", color=INK, markersize=8, linewidth=1)
    return f"Busy {service / GAP:.0%} of the time. With random arrivals the mean wait is {wait:.0f} seconds."


@cache
def _random_waits(services: tuple[float, ...]) -> list[float]:
    return [MD1(arrival_rate=1 / GAP, service_rate=1 / service).mean_wait for service in services]
