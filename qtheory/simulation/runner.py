"""`simulate`: check the request, draw the customers, and have them served."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from qtheory import checks
from qtheory.checks import Floats, Seed
from qtheory.distributions.core import Distribution, DistributionLike, as_distribution, is_table
from qtheory.simulation.arrivals import Batches, PoissonProcess, Sources, arrival_times
from qtheory.simulation.config import RandomStreams, StationConfig, StoppingRule, check_customers
from qtheory.simulation.observation import observe, window_of
from qtheory.simulation.single_station import serve, serve_population
from qtheory.timetable import Timetable
from qtheory.traces import clock
from qtheory.traces.composite import ClassesTrace, Interrupted
from qtheory.traces.trace import Trace

_IN_SERIES = "for stations in series, use OpenNetwork(stations, arrivals, routing).simulate(...)."


def simulate(
    arrivals: DistributionLike
    | PoissonProcess
    | Batches
    | Sources
    | Timetable
    | list[float]
    | dict[str, DistributionLike],
    service: DistributionLike | list[float] | dict[str, DistributionLike],
    servers: float | Timetable = 1,
    capacity: int | None = None,
    customers: int | None = None,
    duration: float | None = None,
    warmup: float | None = None,
    seed: Seed = None,
    *,
    start: int = 0,
    discipline: str = "FCFS",
    quantum: float | None = None,
    patience: DistributionLike | None = None,
    balking: Callable[[int], float] | None = None,
) -> Trace:
    """Simulate a G/G/m/K queue.

    `arrivals` is the law of the gaps, a `PoissonProcess`, `Batches`, `Sources`, a `Timetable` of Poisson rates, or a
    list of arrival times. `service` is a law, or a list with one time for each arrival. For classes of customer,
    give both as `{name: …}`, the highest priority first. `servers` may be `math.inf`, or a `Timetable`.
    Listed times that are clearly a clock's are measured from the first. Datetimes and timedeltas become seconds.

    With `customers`, that many arrive after the warm-up, and the run goes on until all have left.
    With `duration`, the clock stops at that time, and those still present are counted as unfinished.
    With both, the first to be reached ends the arrivals. `warmup` is a time: measuring starts then,
    with whoever is present. `start` customers are present at time 0.

    The disciplines "FCFS", "LCFS", "random", "SJF" and "priority" never interrupt a service. "PS", "SRPT",
    "preemptive" and "round-robin", with its `quantum`, do, and the service later resumes where it stopped.
    A customer who finds n present goes away with probability `balking(n)`, and counts as blocked. One who has waited
    for a time drawn from `patience` gives up. When a departure and an arrival coincide, the departure
    goes first. The same `seed` gives the same arrivals and service times, whatever the station.

    >>> from qtheory import Deterministic
    >>> simulate([0, 0, 0], Deterministic(3)).waits
    array([0., 3., 6.])
    """
    timetable = servers if isinstance(servers, Timetable) else None
    most = (
        max(checks.whole("Each number of servers", m, 0) for m in timetable.values.values()) if timetable else servers
    )
    patience = None if patience is None else as_distribution("patience", patience)
    rules = StationConfig(most, capacity, discipline, 1, quantum, patience, balking, timetable)  # type: ignore[arg-type]
    streams = list(arrivals.values()) if isinstance(arrivals, Mapping) else [arrivals]
    stop = StoppingRule.checked(customers, duration, warmup, ends_by_itself=all(map(_is_list, streams)))
    origin = clock.origin_of(arrivals) if _is_list(arrivals) else None
    arrivals = arrivals if origin is None else clock.since(origin, arrivals)
    service = clock.in_seconds(service) if _is_list(service) else service
    trace = run(arrivals, service, rules, stop, seed, start)
    if _is_list(arrivals) and warmup is None and not start and len(trace.arrivals):
        busy_until = float(np.fmax.reduce(trace.known_departures, initial=trace.arrivals[-1]))
        trace.window = clock.opening(trace.arrival_runs[0], busy_until, "warmup="), trace.window[1]
    trace.unit = "" if origin is None else "s"
    return trace


def run(arrivals: Any, service: Any, rules: StationConfig, stop: StoppingRule, seed: Seed, start: int) -> Trace:
    present, chance = _checked_start(start, rules, arrivals), RandomStreams.from_seed(seed)
    if _has_classes(arrivals):
        return _run_classes(arrivals, service, rules, stop, chance, present)
    if rules.discipline in ("priority", "preemptive") or _has_classes(service):
        raise ValueError(
            "Priorities, and a service for each class, need classes of arrivals, the highest first, as in "
            "arrivals={'urgent': Exponential(1), 'routine': Exponential(3)}."
        )
    service = _checked_service(service)
    if isinstance(arrivals, Sources):
        service = as_distribution("With a finite population, service", service)
        rate = (1 if arrivals.sequential else arrivals.population) / (arrivals.idle.mean() + service.mean())
        stop.check_size(rate if rules.capacity else min(rate, rules.servers / service.mean()), present)
        return observe(serve_population(arrivals, service, present, rules, stop, chance), rules, stop, present)
    return observe(serve(*_customers(arrivals, service, stop, present, chance), rules, chance), rules, stop, present)


def _run_classes(
    arrivals: Any, service: Any, rules: StationConfig, stop: StoppingRule, chance: RandomStreams, present: int
) -> Trace:
    services = service if _has_classes(service) else dict.fromkeys(arrivals, service)
    if services.keys() != arrivals.keys():
        raise ValueError(f"arrivals has the classes {list(arrivals)}, but service has {list(services)}.")
    if present or any(isinstance(each, Sources) for each in arrivals.values()):
        raise ValueError("A run with classes starts empty, and takes no Sources. Use warmup, or a ClosedNetwork.")
    # Each class has streams of its own, and is drawn as if it were alone. The merged arrivals are then cut to length.
    drawn = [
        _customers(arrivals[name], _checked_service(services[name]), stop, 0, RandomStreams.from_seed(chance.arrivals))
        for name in arrivals
    ]
    times, works = (np.concatenate(each) for each in zip(*drawn))
    kinds = np.repeat(np.arange(len(drawn), dtype=np.intc), [len(own) for own, _ in drawn])
    del drawn
    order = np.argsort(times, kind="stable")
    order = order[: len(arrival_times(times[order], stop, chance.arrivals))]
    times, works, kinds = times[order], works[order], kinds[order]
    records = serve(times, works, rules, chance, kinds)._replace(labels=kinds)
    shared = StoppingRule(math.inf, window_of(records, stop)[1], stop.warmup)
    parts = {name: observe(records.of(kinds == kind), rules, shared) for kind, name in enumerate(arrivals)}
    whole = observe(records, rules, shared, kind=ClassesTrace)
    whole._parts, whole.is_ranked = parts, rules.discipline in ("priority", "preemptive")
    for part in parts.values():
        part._is_one_class = True
        if isinstance(part, Interrupted) and part.is_shared:
            part._crowd = whole
    return whole


def _has_classes(value: Any) -> bool:
    return isinstance(value, Mapping) and not is_table(value)


def _checked_service(service: Any) -> Any:
    if isinstance(service, list | tuple) and any(isinstance(each, Distribution) for each in service):
        raise ValueError(f"service lists several distributions, but the servers are all alike. {checks.UNEQUAL}")
    return checks.sequence("service", service) if _is_list(service) else as_distribution("service", service)


def _is_list(value: Any) -> bool:
    return (
        isinstance(value, list | tuple | range | np.ndarray) or hasattr(value, "__array__") and not np.isscalar(value)
    )


def _checked_start(start: Any, rules: StationConfig, arrivals: Any) -> int:
    present = checks.whole("start", start, 0)
    most = min(rules.capacity or math.inf, arrivals.population if isinstance(arrivals, Sources) else math.inf)
    if present > most:
        raise ValueError(f"start={present} is more customers than this system can hold, which is {most}.")
    check_customers(present)
    return present


def _customers(
    arrivals: Any, service: Any, stop: StoppingRule, present: int, chance: RandomStreams
) -> tuple[Floats, Floats]:
    """Arrival and service times for an open queue, those present at the start first."""
    if _is_list(arrivals):
        arrivals = _checked_times(arrivals)
    elif not isinstance(arrivals, PoissonProcess | Batches):
        arrivals = (
            PoissonProcess(arrivals) if isinstance(arrivals, Timetable) else as_distribution("arrivals", arrivals)
        )
    times = arrival_times(arrivals, stop, chance.arrivals)
    if present:
        times = np.concatenate((np.zeros(present), times))
    if isinstance(service, Distribution):
        works = service.draw(chance.service, len(times))
        if _is_list(arrivals):
            _warn_if_repeated(np.diff(times[:200_000]), works[1:200_000])
        return times, works
    wanted = len(arrivals) + present if _is_list(arrivals) else max(len(times), len(service))
    if len(service) != wanted:
        raise ValueError(f"service lists {len(service)} times, but there are {wanted} customers. Give one for each.")
    return times, service[: len(times)]


def _checked_times(arrivals: Any) -> Floats:
    if np.isnan(checks.numbers("arrivals", arrivals, allow_nan=True)).any():
        raise ValueError(f"arrivals must not be missing or NaN. If these are another run's departures: {_IN_SERIES}")
    times = checks.sequence("arrivals", arrivals)
    if (backwards := np.flatnonzero(np.diff(times) < 0)).size:
        half = len(times) // 2
        is_rising = half > 1 and np.mean(times[half : 2 * half] > times[:half]) > 0.9
        raise ValueError(
            f"arrivals must be clock times in rising order, but {times[backwards[0] + 1]:g} follows "
            f"{times[backwards[0]]:g}. "
            + "If these are gaps, pass np.cumsum(gaps). " * (not is_rising)
            + f"If they are clock times, sort them. If they are another run's departures: {_IN_SERIES}"
        )
    return times


def _warn_if_repeated(gaps: Floats, works: Floats) -> None:
    """While a server is busy, the gaps between its departures are its service times. So a repeat of them shows."""
    if len(gaps) > 40:
        long_gap, long_work = (each > np.median(each) for each in (gaps, works))
        spread = long_gap.std() * long_work.std() / math.sqrt(len(gaps))
        if np.mean(long_gap & long_work) - long_gap.mean() * long_work.mean() > 5.5 * spread:
            warnings.warn(
                "These arrivals seem to be the departures of a run with the same seed, so each customer gets the same "
                f"service time again, and the result is biased. Use another seed. Better: {_IN_SERIES}",
                stacklevel=5,
            )
