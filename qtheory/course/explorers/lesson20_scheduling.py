"""Explorers for lesson 20. The report server's jobs take from 1 to 900 seconds."""

import math

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from qtheory.checks import Floats
from qtheory.display.controls import Choice, Slider
from qtheory.display.engine import interactive
from qtheory.display.figures import Panel, scale_for
from qtheory.display.shapes import boxes
from qtheory.display.style import BLUE, GREEN, GREY, INK, PALE, RED
from qtheory.simulation.runner import simulate
from qtheory.traces.simulated import InterruptedTrace
from qtheory.traces.trace import Trace

LOAD, MEAN = 0.725, 2.9
ARRIVALS = (0, 1, 2, 4)
_JOBS = Panel("time (seconds)", "job", xlim=(0, 20.5), ylim=(3.6, -0.6), yticks=range(4), yticklabels=list("ABCD"))


def pareto_moment(order: int, alpha: float, largest: float, up_to: ArrayLike) -> Floats:
    """E[S^order; S ≤ up_to], for the bounded Pareto distribution from 1 to `largest`."""
    power, log = order - alpha, np.log(np.clip(np.asarray(up_to, dtype=float), 1, largest))
    return alpha / (1 - largest**-alpha) * (log if abs(power) < 1e-9 else np.expm1(power * log) / power)


def fcfs_wait(alpha: float, largest: float) -> float:
    """The mean wait at the report server's load, unrounded so that the first view agrees with the lesson."""
    load = float(pareto_moment(1, 1.5, 900, 900)) / 4
    mean, square = (float(pareto_moment(order, alpha, largest, largest)) for order in (1, 2))
    return load / (1 - load) * square / (2 * mean)


@interactive(
    Panel(
        "size x (seconds)",
        "P(S > x)",
        xscale="log",
        yscale="log",
        xlim=(1, 2e5),
        ylim=(1e-8, 2),
        xticks=[1, 100, 10_000],
    ),
    Panel("largest size (seconds)", "mean wait (seconds)", xscale="log", yscale="log", xlim=(5, 2e5), ylim=(1, 1e4)),
    alpha=Slider(1.1, 3.0, 1.5, 0.1, "tail index α"),
    largest=Choice([9, 90, 900, 9000, 90_000], 900, label="largest size (seconds)"),
)
def tails(left: Axes, right: Axes, alpha: float, largest: int) -> str:
    """Left, on logarithmic axes, a Pareto tail is a straight line, and an exponential tail falls far below it.

    Right, the mean wait under FCFS against the largest size. With a tail index of 2 or less, it never stops growing.
    """
    mean, x = float(pareto_moment(1, alpha, largest, largest)), np.geomspace(1, largest, 200)
    left.plot(x, np.maximum((x**-alpha - largest**-alpha) / (1 - largest**-alpha), 1e-30), label="bounded Pareto")
    x = np.geomspace(1, 20 * mean, 60)
    left.plot(x, np.exp(-x / mean), "--", color=GREY, label="exponential, same mean")
    limits, wait = np.geomspace(5, 2e5, 50), fcfs_wait(alpha, largest)
    right.plot(limits, [fcfs_wait(alpha, limit) for limit in limits], color=BLUE, label="FCFS at ρ = 0.725")
    right.plot(largest, wait, "o", color=INK, markersize=8)
    return f"The mean size is {mean:.2f} seconds, and the mean wait is {wait:,.1f} seconds."


def four_jobs(discipline: str, first: int = 12, quantum: float | None = None) -> Trace:
    return simulate(ARRIVALS, [first, 4, 1, 3], discipline=discipline, quantum=quantum)


def pieces(run: Trace, is_shared: bool = False) -> Floats:
    """A row for each piece of service: the job, the start, the end, and the job's share of the server."""
    assert run.departures is not None and run.starts is not None
    if is_shared:
        events, rows = np.union1d(run.arrivals, run.departures), []
        for start, end in zip(events, events[1:]):
            present = np.flatnonzero((run.arrivals <= start) & (run.departures >= end))
            rows += [(job, start, end, 1 / len(present)) for job in present]
        return np.array(rows)
    if isinstance(run, InterruptedTrace) and run.spells is not None:
        return np.column_stack([run.spells, np.ones(len(run.spells))])
    return np.column_stack([np.arange(4), run.starts, run.departures, np.ones(4)])


def _draw_jobs(ax: Axes, run: Trace, is_shared: bool = False) -> None:
    assert run.departures is not None
    rows, (job, start, end, share) = np.arange(4), pieces(run, is_shared).T
    boxes(ax, run.arrivals, run.departures, rows - 0.32, rows + 0.32, color=PALE, label="present")
    boxes(ax, start, end, job - 0.32 * share, job + 0.32 * share, color=BLUE, label="being served")


@interactive(_JOBS, quantum=Choice([0.1, 0.25, 0.5, 1, 2, 4, 6, 12], 2, label="quantum δ (seconds)"))
def turns(ax: Axes, quantum: float) -> str:
    """Four jobs take turns at one server. With short turns, each leaves close to its time under processor sharing."""
    run, shared = four_jobs("round-robin", quantum=quantum), four_jobs("PS")
    assert run.departures is not None and shared.departures is not None
    _draw_jobs(ax, run)
    ax.plot(shared.departures, range(4), "D", color=RED, markersize=8, label="departure under processor sharing")
    ax.set_xticks(range(0, 21, 2))
    times = ", ".join(f"{time:.4g}" for time in run.departures)
    return f"A, B, C and D leave at {times}. The mean response time is {run.mean_response_time:.2f} seconds."


@interactive(
    _JOBS,
    Panel("time (seconds)", "jobs present", xlim=(0, 20.5), ylim=(0, 4.3), yticks=range(5)),
    discipline=Choice(["FCFS", "PS", "SJF", "SRPT"], "FCFS", label="discipline"),
    first=Slider(1, 12, 12, label="size of job A (seconds)"),
)
def schedules(left: Axes, right: Axes, discipline: str, first: int) -> str:
    """Left, when each of four jobs is served. Right, the number present, which is never below the number under SRPT."""
    run, best = four_jobs(discipline, first), four_jobs("SRPT", first)
    _draw_jobs(left, run, discipline == "PS")
    times, counts = best.path()
    boxes(right, times[:-1], times[1:], 0, counts[: len(times) - 1], color="#BFE6DC", label="SRPT")
    times, counts = run.path()
    right.step([0, *times, 20.5], [0, *counts, 0], where="post", color=INK, label="your choice")
    for ax in (left, right):
        ax.set_xticks(range(0, 21, 4))
    each = ", ".join(f"{time:.3g}" for time in run.response_times)
    return f"The response times are {each}. Their mean is {run.mean_response_time:.2f} seconds."


def response_times(sizes: str, load: float) -> tuple[Floats, dict[str, Floats]]:
    """Sizes x, and T(x) under each discipline. Every distribution has a mean of 2.9 seconds."""
    x = np.geomspace(1e-3, {"bounded Pareto": 900, "exponential": 30, "uniform": 2 * MEAN}[sizes], 3000)
    if sizes == "bounded Pareto":
        x = np.union1d(x, [1])
        share, work, square = (pareto_moment(order, 1.5, 900, x) for order in range(3))
        mean, second, capped = work[-1], square[-1], square + x**2 * (1 - share)
    elif sizes == "exponential":
        work = MEAN - (x + MEAN) * np.exp(-x / MEAN)
        mean, second, capped = MEAN, 2 * MEAN**2, 2 * MEAN * work
    else:
        work = x**2 / (4 * MEAN)
        mean, second, capped = MEAN, 4 * MEAN**2 / 3, x**2 - x**3 / (3 * MEAN)
    lam = load / mean
    stretch = 1 / (1 - lam * work)
    completion = x[0] + np.append(0, np.cumsum(np.diff(x) * (stretch[1:] + stretch[:-1]) / 2))
    times = {
        "FCFS": x + lam * second / 2 / (1 - load),
        "SJF": x + lam * second / 2 * stretch**2,
        "PS": x / (1 - load),
        "SRPT": lam * capped / 2 * stretch**2 + completion,
    }
    shown = x >= (1 if sizes == "bounded Pareto" else 0.1)
    return x[shown], {name: each[shown] for name, each in times.items()}


@interactive(
    Panel("size x (seconds)", "mean slowdown, T(x)/x", xscale="log", yscale="log", xlim=(1, 900), ylim=(0.9, 60)),
    sizes=Choice(["bounded Pareto", "exponential", "uniform"], label="sizes"),
    load=Choice([0.3, 0.4, 0.5, 0.6, 0.7, LOAD, 0.8, 0.9, 0.95], LOAD, label="load ρ"),
)
def fairness(ax: Axes, sizes: str, load: float) -> str:
    """The mean slowdown against a job's size, under four disciplines. That of PS is the same for all sizes.

    At the report server, the curve for SRPT rises with the size, but stays below the line for PS.
    """
    x, times = response_times(sizes, load)
    some = np.unique(np.linspace(0, len(x) - 1, 150).astype(int))
    for (name, each), colour, line in zip(times.items(), (GREY, GREEN, RED, BLUE), (":", "-.", "--", "-")):
        ax.plot(x[some], (each / x)[some], line, color=colour, label=name)
    ax.set(xlim=(10.0 ** math.floor(math.log10(x[0])), x[-1]), ylim=(0.9, scale_for(10 / (1 - load), 60, 300)))
    ratio = times["SRPT"] / times["PS"]
    start = "Every size does better under SRPT than under PS."
    if ratio.max() > 1:
        worse = float(f"{x[ratio > 1][0]:.2g}")
        start = f"Some sizes do worse under SRPT than under PS, starting at about {worse:g} seconds."
    return f"{start} The highest ratio of the two times is {ratio.max():.2f}."
