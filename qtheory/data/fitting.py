"""From a trace to a model: estimated rates, and a verdict on each M/M assumption."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from qtheory.checks import Floats
from qtheory.data.logs.sittings import sittings_of
from qtheory.errors import NotAvailableError
from qtheory.tables import Table, rounded
from qtheory.traces.trace import Trace

FEWEST = 30  # below this, nothing is tested
ENOUGH = 100  # below this, passing a test says little
_SURPRISE = 0.01
HOLDS, FAILS, NEARLY, TOO_FEW, NO_DATA = (
    "plausible",
    "does not hold",
    "nearly holds",
    "too few to tell",
    "not in the data",
)


def _checked(trace: Trace) -> Trace:
    if not isinstance(trace, Trace):
        raise ValueError(f"This takes a log or a simulated run, but it was given {trace!r:.80}.")
    return trace


def arrival_gaps(trace: Trace) -> Floats:
    """The gaps between successive arrivals, those turned away included, and never across a closed spell."""
    parts = sittings_of(_checked(trace))
    if len(parts) > 1:
        return np.concatenate([np.diff(trace.arrivals[part]) for part in parts])
    return np.diff(np.sort(np.concatenate((trace._admitted, trace.blocked))))


def services_in(trace: Trace) -> Floats | None:
    try:
        return trace.service_times
    except NotAvailableError:
        return None


def counts_in_windows(gaps: Floats, windows: int) -> np.ndarray:
    return np.histogram(np.cumsum(gaps), windows, (0, gaps.sum()))[0]


class Estimates(Table):
    """A table of estimates. `arrival_rate`, `service_rate` and `abandon_rate` can go straight into a model."""

    def __init__(self, found: dict[str, tuple[float, float, float]], counts: dict[str, int], note: str) -> None:
        rows = [[name, x, f"{rounded(low)} to {rounded(high)}", counts[name]] for name, (x, low, high) in found.items()]
        super().__init__(["quantity", "estimate", "95% interval", "observations"], rows, note=note)
        self._found = found

    def _of(self, name: str) -> tuple[float, float, float]:
        if name not in self._found:
            raise NotAvailableError(f"These data give no estimate of {name}. They give: {', '.join(self._found)}.")
        return self._found[name]

    @property
    def arrival_rate(self) -> float:
        return self._of("arrival_rate")[0]

    @property
    def service_rate(self) -> float:
        return self._of("service_rate")[0]

    @property
    def abandon_rate(self) -> float:
        return self._of("abandon_rate")[0]

    def interval(self, name: str) -> tuple[float, float]:
        """The 95% interval for one row."""
        return self._of(name)[1:]


def _rate(durations: Floats) -> tuple[float, float, float]:
    """1/mean, with an interval that takes the total as gamma with the sample's own variability."""
    rate, n = 1 / durations.mean(), len(durations)
    # A small sample cannot show that it is more regular than exponential, so it is not given credit for that.
    spread = float(durations.var(ddof=1)) * rate**2
    shape = n / max(spread, 1e-12 if n >= FEWEST else 1)
    low, high = special.gammaincinv(shape, [0.025, 0.975]) / shape
    return float(rate), float(rate * low), float(rate * high)


def estimate(trace: Trace) -> Estimates:
    """The arrival rate, service rate and offered load of a log or a run, each with a 95% interval.

    >>> estimate(Trace([0, 2, 4, 6], departures=[1, 3, 5, 7], starts=[0, 2, 4, 6])).arrival_rate
    0.5
    """
    samples = {"arrival_rate": arrival_gaps(trace), "service_rate": services_in(trace)}
    usable = {name: x for name, x in samples.items() if x is not None and len(x) > 1 and x.sum() > 0}
    if "arrival_rate" not in usable:
        raise NotAvailableError("An estimate needs at least three arrivals, not all at the same moment.")
    found, counts = {name: _rate(x) for name, x in usable.items()}, {name: len(x) for name, x in usable.items()}
    if "service_rate" in found:
        load = found["arrival_rate"][0] / found["service_rate"][0]
        factor = math.exp(math.hypot(*(math.log(high / low) / 2 for _, low, high in found.values())))
        found["offered_load"], counts["offered_load"] = (load, load / factor, load * factor), min(counts.values())
    if (quit := int(trace._gave_up[trace._earlier :].sum())) and (waited := trace.mean_in_queue * trace.duration):
        low, high = special.gammaincinv([quit, quit + 1], [0.025, 0.975]) / waited
        found["abandon_rate"], counts["abandon_rate"] = (quit / waited, float(low), float(high)), quit
    per = f"Rates are per {trace.unit.replace('days', 'day')}. " if hasattr(trace, "unit") else ""
    return Estimates(found, counts, f"{per}The intervals take the rates to be steady.")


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
    return _Test(p, counts.std() < 0.07 * counts.mean(), found, "Model the busy and the quiet periods apart.")


def _short_dispersion(gaps: Floats) -> float:
    """Dispersion from the differences between neighbouring short windows, which a slow trend hardly touches."""
    counts = counts_in_windows(gaps, len(gaps) // 3)
    return float(np.mean(np.diff(counts) ** 2.0) / 2 / counts.mean())


def _exponential(values: Floats, what: str) -> _Test:
    """Compare the coefficient of variation with 1, by way of exponential samples of the same size."""
    cv = float(values.std(ddof=1) / values.mean())
    size = min(len(values), 1000)
    trials = np.random.default_rng(0).exponential(size=(2000, size))
    chance = np.log(trials.std(axis=1, ddof=1) / trials.mean(axis=1)) * math.sqrt(size / len(values))
    below = float(np.mean(chance <= math.log(max(cv, 1e-300))))
    meaning = f"{what} are more " + (
        "variable than exponential, so M/M formulas understate the wait."
        if cv > 1
        else "regular than exponential, so M/M formulas overstate the wait."
    )
    test = _Test(2 * min(below, 1 - below), abs(cv - 1) < 0.1, f"The cv is {cv:.2f}; exponential gives 1.", meaning)
    if test.p >= _SURPRISE or test.slight:
        # Other laws have cv 1 too. Stephens's 1% point for the Kolmogorov distance with a fitted mean is 1.308.
        distance, n = _distance_from_exponential(values), len(values)
        if (distance - 0.2 / n) * (math.sqrt(n) + 0.26 + 0.5 / math.sqrt(n)) > 1.308:
            return _Test(0, distance < 0.05, test.found, "But the shape differs, so trust means more than percentiles.")
    return test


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
    p = 2 * special.ndtr(-abs(r) * math.sqrt(len(values)))
    meaning = (
        "Like follows like, which lengthens queues." if r > 0 else "Long and short alternate, which shortens queues."
    )
    return _Test(p, abs(r) < 0.1, f"Neighbours have correlation {round(r, 2) + 0:.2f}.", meaning)


def check_assumptions(trace: Trace) -> Table:
    """A verdict in plain words on each assumption of the M/M models.

    Each is tested at the 1% level. Passing means only that the data do not contradict it.
    """
    gaps, services = arrival_gaps(trace), services_in(trace)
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
        elif (test := run(values)).p < _SURPRISE:
            rows.append([name, NEARLY, test.found] if test.slight else [name, FAILS, f"{test.found} {test.meaning}"])
        elif len(values) < ENOUGH:
            rows.append([name, TOO_FEW, f"{test.found} With {len(values)} values, only a gross fault would show."])
        else:
            rows.append([name, HOLDS, test.found])
    return Table(["assumption", "verdict", "evidence"], [*rows, _everyone_stays(trace)])


def _everyone_stays(trace: Trace) -> list[str]:
    name, quit, refused = "everyone waits their turn", int(trace._gave_up.sum()), len(trace.blocked)
    if quit or refused:
        return [name, FAILS, f"{quit} gave up and {refused} were turned away. Try ErlangA, or a capacity."]
    return [name, NO_DATA, "Nobody is recorded as leaving unserved. Check that in the field."]
