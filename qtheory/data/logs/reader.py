"""`read_log`: from a file to a trace."""

import math
import os
import warnings
from itertools import chain
from pathlib import Path

import numpy as np

from qtheory import checks
from qtheory.data import table_files
from qtheory.data.logs import columns, numbers, timeline, units
from qtheory.data.logs.cells import Reading
from qtheory.data.logs.columns import INSTANTS, Layout
from qtheory.data.logs.faults import count_servers, describe, far_too_long, unusable_rows
from qtheory.data.logs.rows import gather, refuse_other_tables
from qtheory.data.logs.sittings import Log, last_seen
from qtheory.data.logs.visits import TICK, check_units, place_events, read_times
from qtheory.errors import LogWarning
from qtheory.traces.trace import Trace


def read_log(
    path: str | os.PathLike[str],
    arrival: str | None = None,
    start: str | None = None,
    departure: str | None = None,
    wait: str | None = None,
    service: str | None = None,
    sheet: str | int | None = None,
    unit: str = "s",
    *,
    gap: str | None = None,
    response: str | None = None,
    date: str | None = None,
    servers: float | None = None,
    gave_up: bool = False,
    file_unit: str | None = None,
    clock: str | None = None,
    durations: str | None = None,
    dayfirst: bool | None = None,
    same_day: bool | None = None,
    closed_after: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Trace:
    """A CSV, TSV or xlsx log as a `Trace` in `unit`, observed from its first arrival.

    Columns are found by their usual English names; `arrival="Heure"` and its like name them outright.
    With `gave_up`, a row with a departure and no start is a customer who left unserved.
    The other arguments settle what a file leaves open. The error tells you when one is needed,
    and docs/logs.md describes them all.
    """
    path, scale = Path(path).expanduser(), units.seconds_in("unit", unit)
    _check_choices(clock=(clock, units.CLOCK_FORMS), durations=(durations, units.CLOCK_FORMS), decimal=(decimal, ".,"))
    given = {"arrival": arrival, "start": start, "departure": departure, "wait": wait, "service": service}
    given |= {"gap": gap, "response": response, "date": date}
    named = {role: str(name) for role, name in given.items() if name is not None}
    with table_files.opened(path, sheet, encoding) as pages:
        layout = _the_one_layout(path, [columns.find_layout(page, named) for page in pages], named)
        refuse_other_tables(layout, named)
        table, line_list, set_aside = gather(layout, columns.needed(layout.roles, named))
    lines = np.array(line_list, dtype=int)
    if not lines.size:
        raise ValueError(f"{path.name} has a header, but no rows that fit it." + describe(set_aside))

    time_cells = chain.from_iterable(column.cells for role, column in table.items() if not role.endswith("date"))
    mark = decimal or numbers.decimal_mark(time_cells, layout.sheet.separator)
    reading = Reading(units.seconds_in("file_unit", file_unit) if file_unit else None, clock, durations, dayfirst, mark)
    times = read_times(table, reading)
    notes = check_units(times, table, reading, scale, layout.remarks)
    arrivals, waits, stays, services = place_events(times, table, reading, same_day, lines)

    problems = unusable_rows(table, times, arrivals, waits, stays, services, gave_up)
    faulty = set_aside | {reason: lines[rows].tolist() for reason, rows in problems.items()}
    good = np.flatnonzero(~np.any(list(problems.values()), axis=0))
    if (left_out := len(lines) + sum(map(len, set_aside.values())) - len(good)) > len(good):
        raise ValueError(f"Most rows of {path.name} cannot be used. Check which column is which.{describe(faulty)}")
    if left_out:
        notes.insert(
            0, f"{left_out} of the {left_out + len(good)} rows of {path.name} were left out.{describe(faulty)}"
        )

    rows = good[np.argsort(arrivals[good], kind="stable")]
    arrivals = np.round(arrivals[rows] - arrivals[rows[0]], TICK + 3)
    waits, stays, services = (None if part is None else part[rows] for part in (waits, stays, services))
    limit = closed_after if closed_after in (None, math.inf) else checks.positive("closed_after", closed_after) * scale
    breaks = timeline.sitting_starts(arrivals, last_seen(arrivals, waits, stays), limit)
    in_unit = [None if part is None else part / scale for part in (waits, stays)]
    log = Log._spliced(arrivals / scale, in_unit[0], in_unit[1], np.append(0, breaks), units.short_name(scale))
    if services is not None and (waits is None or stays is None):
        log._services = services / scale
    odd = far_too_long(stays if stays is not None else waits)
    if odd.size:
        notes.append(
            describe(
                {"kept, but far longer than any other stay; check for a slip": sorted(lines[rows][odd].tolist())}
            ).strip()
        )
    notes += count_servers(log, servers, lines[rows], infer=not odd.size)
    stand_in = "arrival" in table and "arrival" not in named and columns.role_of(table["arrival"].header) == "time"
    if layout.unused_clocks and (waits is None or stays is None or stand_in):
        notes.append(f"The times in {layout.unused_clocks} were not used. Name any that matter, as in start=.")
    if notes:
        warnings.warn(" ".join(notes), LogWarning, stacklevel=2)
    return log


def _check_choices(**arguments: tuple[str | None, str | tuple[str, ...]]) -> None:
    for name, (value, allowed) in arguments.items():
        if value is not None and value not in list(allowed):
            raise ValueError(f"{name} must be {' or '.join(map(repr, allowed))}, but it is {value!r}.")


def _the_one_layout(path: Path, layouts: list[Layout], named: dict[str, str]) -> Layout:
    fitting = [layout for layout in layouts if layout.roles]
    if len(fitting) == 1:
        return fitting[0]
    if fitting:
        names = [layout.sheet.name for layout in fitting]
        raise ValueError(f"Several sheets of {path.name} hold a log: {names}. Choose one, as in sheet={names[0]!r}.")
    header = [text for text in max((layout.header for layout in layouts), key=len, default=[]) if text][:30]
    if not header:
        raise ValueError(f"{path.name} is empty.")
    missing = [f"{role}={name!r}" for role, name in named.items() if name not in header]
    call = ", ".join(f"{role}={name!r}" for role, name in zip(INSTANTS, header[-3:]))
    problem = (
        f"no column fits {', '.join(missing)}"
        if missing
        else "no column has a usual name for arrivals, with times below it"
    )
    advice = f"Say which is which, as in read_log({str(path)!r}, {call})."
    if not missing and any(columns.role_of(text) in ("arrival", "gap") for text in header):
        advice = "Fill in the times, and save the file."
    if all(text[0].isdigit() for text in header):
        advice = "Those look like data: add a first row of names, such as arrival,start,departure."
    raise ValueError(f"In {path.name}, {problem}. Its columns are {header}. {advice}")
