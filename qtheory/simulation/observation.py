"""From a simulator's records to a trace: what someone sees who watches from the end of the warm-up."""

import math
from typing import Any

import numpy as np

from qtheory.simulation.config import StationConfig, StoppingRule
from qtheory.traces.composite import Interrupted
from qtheory.traces.records import TIE, Records
from qtheory.traces.trace import Trace


def window_of(records: Records, stop: StoppingRule, present: int = 0) -> tuple[float, float]:
    arrivals, departures = records.arrivals, records.departures
    measured = len(arrivals) - max(present, int(np.searchsorted(arrivals, stop.warmup)))
    end = stop.duration
    if measured >= stop.customers or end == math.inf:
        last = np.fmax.reduce(departures)
        last = np.max(departures, where=departures < math.inf, initial=0) if last == math.inf else last
        end = min(end, float(np.fmax(last, arrivals[-1])))
    if end <= stop.warmup:
        raise ValueError(
            f"The run is over at time {end:g}, which leaves nothing to measure after warmup={stop.warmup:g}."
        )
    return stop.warmup, float(end)


def observe(
    records: Records, rules: StationConfig, stop: StoppingRule, present: int = 0, kind: type[Trace] | None = None
) -> Any:
    """`present` customers were there at time 0. The records' arrays are changed in place."""
    _, end = window = window_of(records, stop, present)
    turned_away = np.isnan(records.departures)
    blocked = records.arrivals[turned_away & (records.arrivals >= stop.warmup)]
    keep = ~turned_away & ((records.departures > stop.warmup) | (records.arrivals >= stop.warmup))
    keep[np.searchsorted(records.arrivals, end, "right") :] = False
    records = records if keep.all() else records.of(keep)
    for times in (records.starts, records.departures):
        # Rounding can put a tied start a hair before its arrival, or a tied departure a hair past the end.
        np.maximum(times, records.arrivals, out=times)
        times[times > end * TIE] = np.nan
        np.minimum(times, end, out=times)
    earlier = max(int(keep[:present].sum()), int(np.searchsorted(records.arrivals, stop.warmup)))
    kind = kind or (Interrupted if rules.interrupts else Trace)
    trace = kind._of_run(records, blocked, (rules.servers, rules.capacity), window, earlier)
    if isinstance(trace, Interrupted):
        trace.spells, trace._timetable, trace.is_shared = records.spells, rules.timetable, rules.discipline == "PS"
    return trace
