"""A trace that was watched in one or more sittings, and its replay with other servers."""

import math

import numpy as np

from qtheory.checks import Floats
from qtheory.errors import NotAvailableError
from qtheory.simulation.runner import simulate
from qtheory.traces.trace import Trace


class Log(Trace):
    """Sittings laid end to end, without the closed time between them. `sittings` holds the first row of each."""

    _label = "log"
    unit: str
    sittings: np.ndarray
    _services: Floats | None = None
    _servers_inferred = False

    @classmethod
    def _spliced(
        cls, arrivals: Floats, waits: Floats | None, stays: Floats | None, sittings: np.ndarray, unit: str
    ) -> "Log":
        """From sorted arrivals, and the times from each to its start and to its departure."""
        ends = last_seen(arrivals, waits, stays)
        lengths = np.maximum.reduceat(ends, sittings) - arrivals[sittings]
        sizes = np.diff(sittings, append=len(arrivals))
        times = arrivals - np.repeat(arrivals[sittings], sizes) + np.repeat(np.cumsum(lengths) - lengths, sizes)
        if not lengths.sum() > 0:
            raise ValueError("All the times in this log are the same, so it covers no time at all.")
        log = cls(times, *(None if later is None else times + later for later in (stays, waits)))
        log.sittings, log.unit = sittings, unit
        return log

    @property
    def service_times(self) -> Floats:
        """The length of each service."""
        return super().service_times if self._services is None else self._services

    def __repr__(self) -> str:
        parts = [f"{self.arrival_count:,} arrivals in {self.duration:.6g} {self.unit}"]
        if len(self.sittings) > 1:
            parts.append(f"over {len(self.sittings)} sittings, without the closed time between")
        if self.servers:
            parts.append(f"servers={self.servers}" + ", the most seen busy at once" * self._servers_inferred)
        return f"Trace({'; '.join(parts)})"


def last_seen(arrivals: Floats, waits: Floats | None, stays: Floats | None) -> Floats:
    return arrivals + (stays if stays is not None else waits if waits is not None else 0)


def sittings_of(trace: Trace) -> list[slice]:
    """The rows of each stretch that was watched without a break."""
    firsts = [int(first) for first in trace.sittings] if isinstance(trace, Log) else [0]
    return [slice(first, last) for first, last in zip(firsts, [*firsts[1:], len(trace.arrivals)])]


def replay(trace: Trace, servers: float) -> Trace:
    """The same arrivals and the same service times, with `servers` servers who share one FCFS line.

    >>> replay(Trace([0, 1], departures=[4, 6], starts=[0, 4]), servers=2).waits
    array([0., 0.])
    """
    if not isinstance(trace, Trace):
        raise ValueError(f"replay takes a log or a simulated run, but it was given {trace!r:.80}.")
    services = getattr(trace, "_services", None)
    services = trace._left - trace._began if services is None else services
    if (missing := int(np.isnan(services).sum()) + len(trace.blocked)) > 0:
        raise NotAvailableError(
            f"A replay needs everyone's service time, but {missing} customers gave up, were turned away or had not "
            "finished. Use simulate, with service=Empirical(trace.service_times)."
        )
    parts = sittings_of(trace)
    # One more unit of time in front lets a sitting of one instant be simulated too.
    runs = [simulate(trace.arrivals[part] + 1, services[part], servers) for part in parts]
    waits = np.concatenate([run.waits for run in runs])
    if isinstance(trace, Log):
        again: Trace = Log._spliced(trace.arrivals, waits, waits + services, trace.sittings, trace.unit)
    else:
        starts = trace.arrivals + waits
        again = Trace(trace.arrivals, starts + services, starts, window=(trace.window[0], (starts + services).max()))
    again.servers = runs[0].servers
    again._label = f"replay with {'∞' if servers == math.inf else int(servers)}"
    return again
