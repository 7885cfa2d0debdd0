"""From a trace or from counts to a model's rates."""

import math

import numpy as np
from scipy import special

from qtheory.checks import Floats
from qtheory.data.assumptions import FEWEST
from qtheory.data.samples import arrival_gaps, services_in
from qtheory.data.tallies import Counts
from qtheory.errors import NotAvailableError
from qtheory.tables import Table, rounded
from qtheory.traces.trace import Trace


class Estimates(Table):
    """What `estimate` gives: a table, whose rates are also attributes."""

    def __init__(self, found: dict[str, tuple[float, float, float]], counts: dict[str, int], note: str) -> None:
        rows = [[name, x, f"{rounded(low)} to {rounded(high)}", counts[name]] for name, (x, low, high) in found.items()]
        super().__init__(["quantity", "estimate", "95% interval", "observations"], rows, note=note)
        self._found = found

    def _of(self, name: str) -> tuple[float, float, float]:
        if name not in self._found:
            raise NotAvailableError(
                f"These data give no estimate of {name}. They give: {', '.join(self._found)}. {self.note}"
            )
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
    # A small sample cannot show that it is more regular than exponential, so it gets no credit.
    spread = float(durations.var(ddof=1)) * rate**2
    shape = n / max(spread, 1e-12 if n >= FEWEST else 1)
    low, high = special.gammaincinv(shape, [0.025, 0.975]) / shape
    return float(rate), float(rate * low), float(rate * high)


def estimate(trace: Trace | Counts) -> Estimates:
    """The rates of a queue, each with a 95% interval, ready to go into a model. See lesson 14.

    Each rate is 1 / mean. The result has `arrival_rate`, `service_rate`, `abandon_rate` and
    `interval(name)`, and shows the offered load too.

    Parameters
    ----------
    trace
        A log or a simulated run; or counts, which give the arrival rate alone.

    Examples
    --------
    >>> estimate(Trace([0, 2, 4, 6], departures=[1, 3, 5, 7], starts=[0, 2, 4, 6])).arrival_rate
    0.5
    """
    if isinstance(trace, Counts):
        return _from_counts(trace)
    samples = {"arrival_rate": arrival_gaps(trace), "service_rate": services_in(trace)}
    usable = {name: x for name, x in samples.items() if x is not None and len(x) > 1 and x.sum() > 0}
    if "arrival_rate" not in usable:
        raise NotAvailableError("An estimate needs at least three arrivals, not all at the same moment.")
    found = {name: _rate(x) for name, x in usable.items()}
    counts = {name: len(x) for name, x in usable.items()}
    if "service_rate" in found:
        load = found["arrival_rate"][0] / found["service_rate"][0]
        factor = math.exp(math.hypot(*(math.log(high / low) / 2 for _, low, high in found.values())))
        found["offered_load"] = load, load / factor, load * factor
        counts["offered_load"] = min(counts.values())
    note = "The intervals take the rates to be steady."
    gave_up = int(trace.gave_up[trace.earlier_count :].sum())
    if trace.unknown_patience_count > 0.05 * gave_up or gave_up and trace.starts is None:
        note += " The patience of those who gave up is unknown, so there is no abandon_rate."
    elif gave_up and (waited := trace.time_between(trace.arrivals, trace.or_last_seen(trace.queue_exits))):
        low, high = special.gammaincinv([gave_up, gave_up + 1], [0.025, 0.975]) / waited
        found["abandon_rate"] = gave_up / waited, float(low), float(high)
        counts["abandon_rate"] = gave_up
    return Estimates(found, counts, _per(trace.unit) + note)


def _per(unit: str) -> str:
    return f"Rates are per {unit.replace('days', 'day')}. " if unit else ""


def _from_counts(counts: Counts) -> Estimates:
    """The exact Poisson interval; but counts that vary more than Poisson's are worth fewer arrivals."""
    excess = max(1.0, np.nan_to_num(counts.dispersion))
    worth = counts.arrival_count / excess
    bounds = np.nan_to_num(special.gammaincinv([worth, worth + 1], [0.025, 0.975]))
    low, high = bounds * excess / counts.duration
    note = f"The interval takes the rate to be steady. The dispersion is {counts.dispersion:.2f}."
    found = {"arrival_rate": (counts.arrival_rate, float(low), float(high))}
    return Estimates(found, {"arrival_rate": counts.arrival_count}, _per(counts.unit) + note)
