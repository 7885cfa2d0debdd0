"""The customers of a log or a run, again, with other servers."""

import math
import warnings

import numpy as np

from qtheory.data.logs.sittings import Log
from qtheory.errors import LogWarning, NotAvailableError
from qtheory.simulation.runner import simulate
from qtheory.traces.trace import Trace


def replay(trace: Trace, servers: float) -> Trace:
    """The same arrivals and the same service times, with `servers` servers who share one FCFS line.

    A log's customers with no service time are left out.

    >>> replay(Trace([0, 1], departures=[4, 6], starts=[0, 4]), servers=2).waits
    array([0., 0.])
    """
    if not isinstance(trace, Trace):
        raise ValueError(f"replay takes a log or a simulated run, but it was given {trace!r:.80}.")
    services = trace._services if isinstance(trace, Log) and trace._services is not None else trace.works.copy()
    if not isinstance(trace, Log):
        services[np.isnan(trace.known_departures - trace.known_starts)] = np.nan
    known = ~np.isnan(services)
    if (missing := int(np.sum(~known)) + len(trace.blocked)) and not (isinstance(trace, Log) and known.any()):
        raise NotAvailableError(
            f"A replay needs everyone's service time, but {missing} customers gave up, were turned away or had not "
            "finished. Use simulate, with service=Empirical(trace.service_times)."
        )
    arrivals, services, firsts = trace.arrivals[known], services[known], np.zeros(1, dtype=int)
    if isinstance(trace, Log):
        firsts = np.unique(np.append(0, np.cumsum(known))[trace.sittings])
        firsts = firsts[firsts < len(arrivals)]
        _warn_of_absentees(trace)
    # One more unit of time in front lets a sitting of one instant be simulated too.
    parts = zip(np.split(arrivals + 1, firsts[1:]), np.split(services, firsts[1:]))
    runs = [simulate(times, needs, servers, warmup=0) for times, needs in parts]
    waits = np.concatenate([run.waits for run in runs])
    if isinstance(trace, Log):
        again: Trace = Log._spliced((arrivals, waits, waits + services), firsts, trace.unit)
    else:
        starts = arrivals + waits
        again = Trace(arrivals, starts + services, starts, window=(trace.window[0], (starts + services).max()))
    again.servers = runs[0].servers
    again.display_name = f"replay with {'∞' if servers == math.inf else int(servers)}"
    return again


def _warn_of_absentees(log: Log) -> None:
    causes = ["the first customer found people ahead, who are not in the log"] * log._found_a_queue
    causes += [f"the {log._unserved.sum()} who left unserved have no service time, and are left out"] * bool(
        log._unserved.any()
    )
    if causes:
        warnings.warn(f"This replay's waits will be too short: {'; and '.join(causes)}.", LogWarning, stacklevel=3)
