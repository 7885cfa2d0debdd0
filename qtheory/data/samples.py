"""The gaps and service times in a trace, as the estimates, the tests and the figure need them."""

import numpy as np

from qtheory.checks import Floats
from qtheory.errors import NotAvailableError
from qtheory.traces.clock import tick_of
from qtheory.traces.trace import Trace


def arrival_gaps(trace: Trace) -> Floats:
    """The gaps between arrivals, those turned away included, and never across closed hours."""
    if not isinstance(trace, Trace):
        raise ValueError(f"This takes a log, counts or a simulated run, but it was given {trace!r:.80}.")
    return np.concatenate([np.diff(run) for run in trace.arrival_runs])


def coarse_tick(values: Floats) -> float:
    """The step of the clock that these were read from, or 0 if it is too fine to matter."""
    tick = tick_of(values) if len(values) else 0
    return tick if len(values) and tick > 0.04 * values.mean() else 0


def unrounded(gaps: Floats) -> Floats:
    """The gaps, after moving each arrival to a random moment within its tick of the clock.

    Given how many came in a tick, Poisson arrivals are spread evenly over it. So this makes the
    rounded times of a Poisson stream a Poisson stream again, however coarse the clock, and leaves
    any pattern that is longer than a tick.
    """
    if not (tick := coarse_tick(gaps)):
        return gaps
    arrivals = np.append(0, np.cumsum(gaps))
    return np.diff(np.sort(arrivals + tick * np.random.default_rng(0).random(len(arrivals))))


def services_in(trace: Trace) -> Floats | None:
    try:
        return trace.service_times
    except NotAvailableError:
        return None


def counts_in_windows(gaps: Floats, windows: int) -> np.ndarray:
    return np.histogram(np.cumsum(gaps), windows, (0, gaps.sum()))[0]
