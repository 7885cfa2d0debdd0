"""A verdict on each assumption of the M/M models, from a trace or from counts."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from qtheory.checks import Floats
from qtheory.data.samples import arrival_gaps, coarse_tick, counts_in_windows, services_in, unrounded
from qtheory.data.tallies import Counts
from qtheory.tables import Table
from qtheory.traces.trace import Trace

FEWEST = 30  # below this, nothing is tested
ENOUGH = 100  # below this, passing a test says little
_SIGNIFICANCE = 0.01
_UNSTEADY = "Model the busy and the quiet periods apart."
HOLDS, FAILS, NEARLY, TOO_FEW, NO_DATA = (
    "plausible",
    "does not hold",
    "nearly holds",
    "too few to tell",
    "not in the data",
)


class _Test(NamedTuple):
    p: float  # the chance of a departure from the assumption as large as this one, if it holds
    slight: bool  # whether the departure is too small to matter
    found: str
    meaning: str


def _steady(gaps: Floats) -> _Test:
    """Do long stretches differ in their counts by more than the local irregularity explains?"""
    windows = min(12, len(gaps) // 10)
    counts = counts_in_windows(gaps, windows)
    excess = float(counts.var(ddof=1) / counts.mean())
    p = special.chdtrc(windows - 1, (windows - 1) * excess / max(1, _short_dispersion(gaps)))
    found = f"{windows} equal stretches had {counts.min()} to {counts.max()} arrivals."
    return _Test(p, counts.std() < 0.07 * counts.mean(), found, _UNSTEADY)


def _short_dispersion(gaps: Floats) -> float:
    """Dispersion from the differences between neighbouring short windows, which a slow trend hardly touches."""
    counts = counts_in_windows(gaps, len(gaps) // 3)
    return float(np.mean(np.diff(counts) ** 2.0) / 2 / counts.mean())


def _exponential(values: Floats, what: str) -> _Test:
    """Compare the coefficient of variation with 1, by way of exponential samples of the same size."""
    cv = float(values.std(ddof=1) / values.mean())
    chances = _chance_cvs(values)
    usual = float(np.exp(np.median(chances[0]))) if len(chances) > 1 else 1
    shares = [float(np.mean(chance <= math.log(max(cv, 1e-300)))) for chance in chances]
    below = min(shares, key=lambda share: abs(share - 0.5))
    meaning = f"{what} are more " + (
        "variable than exponential, so M/M formulas understate the wait."
        if cv > usual
        else "regular than exponential, so M/M formulas overstate the wait."
    )
    found = f"The cv is {cv:.2f}; exponential gives {round(usual, 2):g}"
    found += "." if usual == 1 else " on so coarse a clock."
    test = _Test(2 * min(below, 1 - below), abs(cv - usual) < 0.1, found, meaning)
    if test.p >= _SIGNIFICANCE or test.slight:
        # Other distributions have cv 1 too. Stephens's 1% point for the Kolmogorov distance, with a
        # fitted mean, is 1.308.
        distance, n = _distance_from_exponential(values), len(values)
        if (distance - 0.2 / n) * (math.sqrt(n) + 0.26 + 0.5 / math.sqrt(n)) > 1.308:
            meaning = "But the shape differs, so trust means more than percentiles."
            return _Test(0, distance < 0.05, found, meaning)
    return test


def _chance_cvs(values: Floats) -> list[Floats]:
    """The log cv of many exponential samples like this one.

    On a coarse clock there are two sets: for lengths that are the difference of two readings, and
    for lengths that were rounded themselves.
    """
    rng, size, tick = np.random.default_rng(0), min(len(values), 1000), coarse_tick(values)
    samples = [rng.exponential(size=(2000, size))]
    if tick:
        ticks = values.mean() / tick
        true_mean = 1 / (2 * math.asinh(1 / (2 * ticks)))  # rounding turns it into the mean seen
        differences = np.floor(ticks * samples[0] + rng.random(samples[0].shape))
        samples = [differences, np.round(true_mean * samples[0])]
    found = []
    for trials in (trials[trials.std(axis=1) > 0] for trials in samples):
        logs = np.log(trials.std(axis=1, ddof=1) / trials.mean(axis=1))
        centre = math.log(trials.std() / trials.mean()) if tick else 0
        found.append(centre + (logs - centre) * math.sqrt(size / len(values)))
    return found


def _distance_from_exponential(values: Floats) -> float:
    """Kolmogorov's distance, forgiving the rounding of times to whole seconds or minutes."""
    points, counts = np.unique(np.round(values / values.mean(), 9), return_counts=True)
    tick = np.diff(points).min(initial=np.inf) if counts.max() > 1 else 0
    up_to = np.cumsum(counts) / len(values)
    above = up_to + np.expm1(-(points + tick))
    below = -np.expm1(-np.maximum(points - tick, 0)) - (up_to - counts / len(values))
    return float(max(above.max(), below.max(), 0))


def _independent(values: Floats) -> _Test:
    """The rank correlation of each value with the next."""
    _, inverse, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - counts / 2)[inverse] - len(values) / 2
    r = float(ranks[1:] @ ranks[:-1] / (ranks @ ranks)) if len(counts) > 1 else 0.0
    # One reading of a coarse clock ends a service and starts the next, so its error adds to one
    # what the other loses.
    allowed = coarse_tick(values) ** 2 / 8 / values.var() if r < 0 else 0
    p = 2 * special.ndtr(-max(abs(r) - min(allowed, 0.25), 0) * math.sqrt(len(values)))
    meaning = (
        "Like follows like, which lengthens queues." if r > 0 else "Long and short alternate, which shortens queues."
    )
    return _Test(p, abs(r) < 0.1, f"Neighbours have correlation {round(r, 2) + 0:.2f}.", meaning)


def check_assumptions(trace: Trace | Counts) -> Table:
    """A verdict in plain words on each assumption of the M/M models. See lesson 14.

    Each is tested at the 1% level. Passing means only that the data do not contradict it.
    docs/logs.md names the tests.

    Parameters
    ----------
    trace
        A log, a simulated run, or counts.

    Examples
    --------
    >>> every_minute = Trace(arrivals=range(200), departures=None)
    >>> check_assumptions(every_minute).rows[1][:2]
    ['exponential gaps', 'does not hold']
    """
    if isinstance(trace, Counts):
        return Table(["assumption", "verdict", "evidence"], _of_counts(trace))
    gaps, services = unrounded(arrival_gaps(trace)), services_in(trace)
    tests = [
        ("steady arrival rate", gaps, _steady),
        ("exponential gaps", gaps, lambda values: _exponential(values, "Gaps")),
        ("independent gaps", gaps, _independent),
        ("exponential service", services, lambda values: _exponential(values, "Services")),
        ("independent services", services, _independent),
    ]
    rows = []
    for name, values, run in tests:
        if values is None or (len(values) and not values.any()):
            rows.append([name, NO_DATA, "The data hold no such times."])
        elif len(values) < FEWEST:
            rows.append([name, TOO_FEW, f"There are {len(values)} values. Collect at least {ENOUGH}."])
        else:
            rows.append([name, *_verdict(run(values), len(values), ENOUGH, "values")])
    return Table(["assumption", "verdict", "evidence"], [*rows, _everyone_stays(trace)])


def _everyone_stays(trace: Trace) -> list[str]:
    name, gave_up, refused = "everyone waits their turn", int(trace.gave_up.sum()), len(trace.blocked)
    if gave_up or refused:
        found = f"{gave_up} gave up and {refused} were turned away."
        return [name, FAILS, f"{found} Try ErlangA, or a capacity."]
    return [name, NO_DATA, "Nobody is recorded as leaving unserved. Check that in the field."]


def _of_counts(counts: Counts) -> list[list[str]]:
    """The dispersion test, and whether a changing rate is what makes it fail."""
    size, names = len(counts.counts), ("steady arrival rate", "Poisson counts")
    if size < 5 or counts.arrival_count < FEWEST:
        found = f"There are {counts.arrival_count} arrivals in {size} intervals."
        return [[name, TOO_FEW, found] for name in names]
    expected, dispersion = counts.arrival_rate * counts.lengths, counts.dispersion
    above = special.chdtrc(size - 1, (size - 1) * dispersion)
    meaning = (
        "Arrivals are more regular than Poisson." if dispersion < 1 else "The rate varies, or they come in bunches."
    )
    found = f"The dispersion (variance ÷ mean) of {size} counts is {dispersion:.2f}; Poisson gives 1."
    poisson = _Test(2 * min(above, 1 - above), abs(dispersion - 1) < 0.1, found, meaning)
    # A changing rate makes neighbouring counts alike. Von Neumann's ratio measures that.
    excess = (counts.counts - expected) / np.sqrt(expected)
    alike = 1 - np.sum(np.diff(excess) ** 2) / (2 * size * excess.var()) if np.ptp(excess) else 0
    found = f"The intervals had {counts.counts.min()} to {counts.counts.max()} arrivals. "
    found += f"Neighbours have correlation {round(alike, 2) + 0:.2f}."
    p = special.ndtr(-alike * math.sqrt((size**2 - 1) / (size - 2)))
    steady = _Test(p, counts.rates.std() < 0.07 * counts.rates.mean(), found, _UNSTEADY)
    return [[name, *_verdict(test, size, 20, "intervals")] for name, test in zip(names, (steady, poisson))]


def _verdict(test: _Test, size: int, enough: int, what: str) -> list[str]:
    if test.p < _SIGNIFICANCE:
        return [NEARLY, test.found] if test.slight else [FAILS, f"{test.found} {test.meaning}"]
    if size < enough:
        return [TOO_FEW, f"{test.found} With {size} {what}, only a gross fault would show."]
    return [HOLDS, test.found]
