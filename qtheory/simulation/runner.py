"""`simulate`: check the request, pick a simulator, and cut the result to the window of observation."""

import math
from typing import Any

import numpy as np

from qtheory import checks
from qtheory.checks import Floats, Seed
from qtheory.distributions.laws import Law, as_law
from qtheory.simulation import event_list, fcfs
from qtheory.simulation.arrivals import Batches, PoissonProcess, Sources, arrival_times
from qtheory.simulation.station import Station, Stop, check_customers
from qtheory.traces import clock
from qtheory.traces.records import TIE, Records
from qtheory.traces.trace import Trace


def simulate(
    arrivals: Any,
    service: Any,
    servers: float = 1,
    capacity: int | None = None,
    customers: int | None = None,
    duration: float | None = None,
    warmup: float | None = None,
    seed: Seed = None,
    *,
    start: int = 0,
    discipline: str = "FCFS",
    patience: Any = None,
) -> Trace:
    """Simulate a G/G/m/K queue.

    `arrivals` is the law of the gaps, a `PoissonProcess`, `Batches`, `Sources`, or a list of arrival times.
    `service` is a law, or a list with one time for each arrival. `servers` may be `math.inf`.
    Listed times that are clearly a clock's are measured from the first. Datetimes and timedeltas become seconds.

    With `customers`, that many arrive after the warm-up, and the run goes on until all have left.
    With `duration`, the clock stops at that time, and those still present are counted as unfinished.
    With both, the first to be reached ends the arrivals. `warmup` is a time: measuring starts then,
    with whoever is present. `start` customers are present at time 0.

    `discipline` is "FCFS", "LCFS" or "random"; service is never interrupted. A customer who has waited
    for a time drawn from `patience` gives up. When a departure and an arrival coincide, the departure
    goes first. The same `seed` gives the same arrivals and service times, whatever the station.

    >>> from qtheory import Deterministic
    >>> simulate([0, 0, 0], Deterministic(3)).waits
    array([0., 3., 6.])
    """
    stop = Stop.checked(customers, duration, warmup, ends_by_itself=_is_list(arrivals))
    origin = clock.origin_of(arrivals) if _is_list(arrivals) else None
    arrivals = arrivals if origin is None else clock.since(origin, arrivals)
    service = clock.in_seconds(service) if _is_list(service) else service
    trace = run(arrivals, service, Station(servers, capacity, discipline), stop, seed, start, patience)
    if _is_list(arrivals) and warmup is None and not start and len(trace.arrivals):
        busy_until = float(np.fmax.reduce(trace._left, initial=trace.arrivals[-1]))
        trace.window = clock.opening(trace._arrival_runs[0], busy_until, "warmup="), trace.window[1]
    trace.unit = "" if origin is None else "s"
    return trace


def run(arrivals: Any, service: Any, station: Station, stop: Stop, seed: Seed, start: int, patience: Any) -> Trace:
    present = _checked_start(start, station, arrivals)
    keys = checks.random_generator(seed).integers(2**63, size=4)
    arrival_rng, service_rng, patience_rng, order_rng = (np.random.default_rng(key) for key in keys)
    service = checks.sequence("service", service) if _is_list(service) else as_law("service", service)
    patiences = None if patience is None else _draws(as_law("patience", patience), patience_rng)

    if isinstance(arrivals, Sources):
        service = as_law("With a finite population, service", service)
        rate = (1 if arrivals.sequential else arrivals.population) / (arrivals.idle.mean() + service.mean())
        stop.check_size(rate if station.capacity else min(rate, station.servers / service.mean()), present)
        feed = event_list.closed_loop(arrivals, present, stop, arrival_rng)
        records = event_list.run(feed, _draws(service, service_rng), patiences, station, order_rng)
    else:
        times, needs = _customers(arrivals, service, stop, present, arrival_rng, service_rng)
        if station.discipline == "FCFS" and station.serves_together == 1 and patiences is None:
            records = fcfs.run(times, needs, station)
        else:
            records = event_list.run(
                event_list.schedule(times), event_list.stream_of(needs), patiences, station, order_rng
            )
        del times, needs
    return observe(records, station, stop, present)


def _is_list(value: Any) -> bool:
    return (
        isinstance(value, list | tuple | range | np.ndarray) or hasattr(value, "__array__") and not np.isscalar(value)
    )


def _draws(law: Law, rng: np.random.Generator) -> event_list.Stream:
    return event_list.endless(lambda size: law._draw(rng, size))


def _checked_start(start: Any, station: Station, arrivals: Any) -> int:
    present = checks.whole("start", start, 0)
    most = min(station.capacity or math.inf, arrivals.population if isinstance(arrivals, Sources) else math.inf)
    if present > most:
        raise ValueError(f"start={present} is more customers than this system can hold, which is {most}.")
    check_customers(present)
    return present


def _customers(
    arrivals: Any, service: Any, stop: Stop, present: int, arrival_rng: np.random.Generator, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Arrival and service times for an open queue, those present at the start first."""
    if _is_list(arrivals):
        arrivals = checks.sequence("arrivals", arrivals)
        if (backwards := np.flatnonzero(np.diff(arrivals) < 0)).size:
            raise ValueError(
                f"arrivals must be clock times in rising order, but {arrivals[backwards[0] + 1]:g} follows "
                f"{arrivals[backwards[0]]:g}. If these are gaps, pass np.cumsum(gaps)."
            )
    elif not isinstance(arrivals, PoissonProcess | Batches):
        arrivals = as_law("arrivals", arrivals)
    times = arrival_times(arrivals, stop, arrival_rng)
    if present:
        times = np.concatenate((np.zeros(present), times))
    if isinstance(service, Law):
        return times, service._draw(rng, len(times))
    wanted = len(arrivals) + present if _is_list(arrivals) else max(len(times), len(service))
    if len(service) != wanted:
        raise ValueError(f"service lists {len(service)} times, but there are {wanted} customers. Give one for each.")
    return times, service[: len(times)]


def observe(records: Records, station: Station, stop: Stop, present: int = 0, kind: type[Trace] = Trace) -> Trace:
    """What someone sees who watches from the end of the warm-up to the end of the run."""
    arrivals, starts, departures = records
    turned_away = np.isnan(departures)
    measured = len(arrivals) - max(present, int(np.searchsorted(arrivals, stop.warmup)))
    end = stop.duration
    if measured >= stop.customers or end == math.inf:
        end = min(end, max(np.fmax.reduce(departures), arrivals[-1]))
    if end <= stop.warmup:
        raise ValueError(
            f"The run is over at time {end:g}, which leaves nothing to measure after warmup={stop.warmup:g}."
        )
    blocked = arrivals[turned_away & (arrivals >= stop.warmup)]
    keep = ~turned_away & ((departures > stop.warmup) | (arrivals >= stop.warmup))
    if not keep.all():
        arrivals, starts, departures = arrivals[keep], starts[keep], departures[keep]
    # Rounding can put a tied start a hair before its arrival, or a tied departure a hair past the end.
    np.maximum(starts, arrivals, out=starts)
    np.maximum(departures, arrivals, out=departures)
    for times in (starts, departures):
        times[times > end * TIE] = np.nan
        np.minimum(times, end, out=times)
    earlier = max(int(keep[:present].sum()), int(np.searchsorted(arrivals, stop.warmup)))
    size = station.servers, station.capacity
    return kind._of_run(Records(arrivals, starts, departures), blocked, size, (stop.warmup, float(end)), earlier)
