"""One figure that holds a trace against the M/M assumptions."""

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from qtheory.checks import Floats
from qtheory.data.samples import arrival_gaps, counts_in_windows, services_in, unrounded
from qtheory.data.tallies import Counts
from qtheory.display import style
from qtheory.display.figures import Panel, Picture, new_figure, show
from qtheory.errors import NotAvailableError
from qtheory.traces.trace import Trace


def diagnose(trace: Trace | Counts) -> Picture:
    """The arrival rate over time, the dispersion of the counts, and gaps and service times against the exponential."""
    if isinstance(trace, Counts):
        return _of_counts(trace)
    gaps, services = unrounded(arrival_gaps(trace)), services_in(trace)
    if len(gaps) < 5 or not gaps.any():
        raise NotAvailableError(
            f"This figure needs at least 6 arrivals, spread over time, but there are {len(gaps) + 1}."
        )
    unit = trace.unit or "time units"
    layout = (
        Panel(
            f"time observed ({unit})",
            f"arrivals per {unit.removesuffix('s') if len(unit) > 2 else unit}",
            title="Arrival rate",
        ),
        Panel(f"window ({unit})", "variance ÷ mean", title="Dispersion of counts", xscale="log"),
        Panel(f"gap t ({unit})", "share longer than t", title="Gaps", yscale="log"),
        Panel(f"service time t ({unit})", "share longer than t", title="Service times", yscale="log"),
    )
    with style.styled():
        rate, dispersion, gap_tail, service_tail = new_figure(layout, 5.6, columns=2).axes
        _draw_rate(rate, gaps)
        _draw_dispersion(dispersion, gaps)
        _draw_tail(gap_tail, gaps)
        if services is not None and services.any():
            _draw_tail(service_tail, services)
        else:
            service_tail.set_axis_off()
            service_tail.text(0.5, 0.5, "not in the data", ha="center", transform=service_tail.transAxes)
    return show(
        rate,
        "Four checks: the arrival rate over time and the dispersion of counts, each with the 95% band that a Poisson "
        "process would keep to; and the tails of the gaps and service times, against the exponential's straight line.",
    )


def _of_counts(counts: Counts) -> Picture:
    per = counts.unit.removesuffix("s") if len(counts.unit) > 2 else counts.unit
    with style.styled():
        (ax,) = new_figure((Panel(f"time observed ({counts.unit})", f"arrivals per {per}"),), 3.5, columns=1).axes
        edges, swing = np.append(0, np.cumsum(counts.lengths)), 1.96 * np.sqrt(counts.arrival_rate / counts.lengths)
        low, high = np.maximum(counts.arrival_rate - swing, 0), counts.arrival_rate + swing
        ax.stairs(counts.rates, edges, baseline=None, color=style.BLUE, linewidth=2, label="observed", zorder=3)
        ax.stairs(high, edges, baseline=low, fill=True, color=style.PALE, label="Poisson")
        ax.set_ylim(0, 1.1 * max(high.max(), counts.rates.max(), 1e-300))
    return show(ax, "The arrival rate in each interval, with the 95% band that a steady Poisson process would keep to.")


def _draw_rate(ax: Axes, gaps: Floats) -> None:
    counts = counts_in_windows(gaps, int(np.clip(len(gaps) // 20, 3, 24)))
    edges = np.linspace(0, gaps.sum(), len(counts) + 1)
    mean, swing = counts.mean() / edges[1], 1.96 * np.sqrt(counts.mean()) / edges[1]
    ax.stairs(counts / edges[1], edges, baseline=None, color=style.BLUE, linewidth=2, label="observed", zorder=3)
    ax.axhspan(max(mean - swing, 0), mean + swing, color=style.PALE, label="Poisson")
    ax.set_ylim(0, 1.1 * max(mean + swing, counts.max() / edges[1]))


def _draw_dispersion(ax: Axes, gaps: Floats) -> None:
    windows = np.unique(np.geomspace(min(8, len(gaps) // 2), min(len(gaps), 100_000), 12).astype(int))
    counts = [counts_in_windows(gaps, int(number)) for number in windows]
    low, high = (special.chdtri(windows - 1, tail) / (windows - 1) for tail in (0.975, 0.025))
    ax.plot(gaps.sum() / windows, [c.var(ddof=1) / c.mean() for c in counts], "o-", color=style.BLUE, label="observed")
    ax.fill_between(gaps.sum() / windows, low, high, color=style.PALE, label="Poisson")
    ax.set_ylim(bottom=0)
    if windows[-1] < 30 * windows[0]:
        ax.set_xscale("linear")


def _draw_tail(ax: Axes, values: Floats) -> None:
    ordered, share = np.sort(values), 1 - np.arange(len(values)) / len(values)
    ax.step(np.append(0, ordered), np.append(1, share), where="pre", color=style.BLUE, label="observed")
    reach = np.array([0, max(ordered[-1], values.mean() * np.log(len(values)))])
    ax.plot(reach, np.exp(-reach / values.mean()), "--", color=style.RED, label="exponential")
    ax.set_ylim(min(0.7 / len(values), 0.08), 1.3)
