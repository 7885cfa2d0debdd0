"""The customers of a log or a run, again, with other servers."""

import math
import warnings

import numpy as np

from qtheory import checks
from qtheory.checks import Floats
from qtheory.data.logs.sessions import Log
from qtheory.data.logs.visits import Visits
from qtheory.errors import LogWarning, NotAvailableError
from qtheory.simulation.runner import simulate
from qtheory.traces.trace import Trace


def replay(trace: Trace, servers: float) -> Trace:
    """What the same customers would have met with another number of servers. See lesson 14.

    Each keeps their arrival and their service time, and all share one FCFS line. Each session of a
    log starts empty.

    Parameters
    ----------
    trace
        A log or a simulated run. A log's customers with no service time are left out.
    servers
        The number of servers to try, which may be `math.inf`.

    Examples
    --------
    >>> replay(Trace([0, 1], departures=[4, 6], starts=[0, 4]), servers=2).waits
    array([0., 0.])
    """
    if not isinstance(trace, Trace):
        raise ValueError(f"replay takes a log or a simulated run, but it was given {trace!r:.80}.")
    again = _replay_log(trace, servers) if isinstance(trace, Log) else _replay_run(trace, servers)
    again.display_name = f"replay with {'∞' if servers == math.inf else int(servers)}"
    return again


def _replay_run(run: Trace, servers: float) -> Trace:
    if missing := int(np.isnan(run.known_departures - run.known_starts).sum()) + len(run.blocked):
        raise _without_services(missing)
    starts = run.arrivals + _waits(run.arrivals, run.works, servers)
    departures = starts + run.works
    again = Trace(run.arrivals, departures, starts, window=(run.window[0], departures.max()))
    again.servers = checks.server_count(servers)
    return again


def _replay_log(log: Log, servers: float) -> Log:
    known = ~np.isnan(log.works)
    if not known.any():
        raise _without_services(len(known))
    arrivals, services = log.arrivals[known], log.works[known]
    firsts = np.unique(np.append(0, np.cumsum(known))[log.sessions])
    firsts = firsts[firsts < len(arrivals)]
    sessions = zip(np.split(arrivals, firsts[1:]), np.split(services, firsts[1:]))
    waits = np.concatenate([_waits(*session, servers) for session in sessions])

    causes = []
    if log.found_a_queue.size:
        causes.append("the first customer found people ahead, who are not in the log")
    if unserved := log.gave_up.sum():
        causes.append(f"the {unserved} who left unserved have no service time, and are left out")
    if causes:
        message = f"This replay's waits will be too short: {'; and '.join(causes)}."
        warnings.warn(message, LogWarning, stacklevel=3)
    return Log(Visits(arrivals, waits, waits + services), firsts, log.unit, servers=servers)


def _waits(arrivals: Floats, services: Floats, servers: float) -> Floats:
    # Some time in front lets a session of one instant be simulated too.
    return simulate(arrivals + (services.max() or 1), services, servers, warmup=0).waits


def _without_services(count: int) -> NotAvailableError:
    return NotAvailableError(
        f"A replay needs everyone's service time, but {count} customers gave up, were turned away "
        "or had not finished. Use simulate, with service=Empirical(trace.service_times)."
    )
