"""Read the whole table in the way that was chosen, and make a log of it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qtheory.data.logs import faults, numbers, outcomes, rows, units, visits
from qtheory.data.logs.account import account_of
from qtheory.data.logs.cells import Conventions
from qtheory.data.logs.columns import Column, label_columns
from qtheory.data.logs.faults import describe
from qtheory.data.logs.layout import Layout
from qtheory.data.logs.readings import Reading
from qtheory.data.logs.sessions import Log
from qtheory.data.logs.visits import Visits


class Request(NamedTuple):
    """What the caller asked of `read_log`, apart from the columns. Times are in seconds."""

    file_name: str
    conventions: Conventions
    unit: float
    servers: float | None
    gave_up: bool | None
    same_day: bool | None
    closed_after: float | None


def assemble(
    layout: Layout, columns: list[Column], reading: Reading, date_at: int | None, request: Request
) -> tuple[Log, list[str]]:
    """The log, and what to warn of."""
    places = {role: column.position for role, column in reading.roles.items()}
    spares = faults.spare_columns(columns, reading)
    labels = label_columns(rows.customers_only(layout))
    labels = {i: cells for i, cells in labels.items() if i not in places.values()}
    outcome_at, gave_up_labels = outcomes.outcome_column(labels, layout.header, reading)
    others = {"date": date_at, "outcome": outcome_at}
    others |= {f"spare {column.position}": column.position for column in spares}
    unused = {role: i for role, i in others.items() if i is not None and i not in places.values()}
    table = rows.gather(layout, places, unused)
    if not table.lines.size:
        problem = f"{request.file_name} has a header, but no rows that fit it."
        raise ValueError(f"{problem} {describe(table.set_aside)}".strip())

    cells = [table.columns[role].cells for role in reading.roles]
    decimal = request.conventions.decimal or numbers.decimal_mark(cells, layout.sheet.separator)
    conventions = replace(request.conventions, decimal=decimal)
    unit_note = _apply_unit(table, reading)
    times = visits.read_roles(table.columns, conventions)
    remarks = table.remarks + [c.name for c in columns if c.is_plain or c.position in places.values()]
    unit_note += visits.check_units(times, table.columns, request.unit, remarks)
    placed, never = visits.place(times, table, conventions.dayfirst, request.same_day, reading.tick / 2)
    usable, left_out = _usable(table, faults.unusable_rows(table, times, placed), request.file_name)
    notes = [left_out, unit_note]
    if "arrival" in times or not any(spare.role in ("start", "departure") for spare in spares):
        arrivals = times.get("arrival") or times["gap"]
        notes += [faults.disagreement(s, reading, table, arrivals, placed, conventions) for s in spares]

    order = usable[np.argsort(placed.arrivals[usable], kind="stable")]
    log, lines, fates = _log(
        placed.of_rows(order),
        table.lines[order],
        outcomes.read_labels(table, gave_up_labels, order),
        request,
    )
    notes.append(fates)
    if stand_ins := {table.columns[role].cells[np.argmax(x)] for role, x in never.items() if x.any()}:
        words = f"{' or '.join(sorted(stand_ins))} is taken to mean that it never happened"
        notes.append(describe({words: table.lines[np.any(list(never.values()), axis=0)]}))
    if reading.guessed:
        start, departure = reading.roles["start"].name, reading.roles["departure"].name
        notes.append(
            f"{start!r} was taken for the start and {departure!r} for the departure, by the order "
            "of their times alone. Name them to confirm it, or say start=False."
        )
    notes = list(filter(None, notes))
    harmless = describe({k: v for k, v in table.set_aside.items() if k not in rows.WARNINGS})
    log.account = account_of(log, lines, table.columns, times, reading, conventions)
    log.notes = [*layout.notes, *notes, *([f"No customers: {harmless}"] if harmless else [])]
    return log, notes


def _apply_unit(table: rows.Rows, reading: Reading) -> str:
    """Give the bare numbers any unit that an identity has shown. Gives a note, or ""."""
    bare = [role for role, column in reading.roles.items() if column.is_bare]
    if not reading.is_unit_shown:
        return ""
    for role in bare:
        table.columns[role] = table.columns[role]._replace(unit=reading.unit)
    is_stated = any(not column.is_bare for column in reading.identities)
    if is_stated or reading.unit == 1 and not reading.arrivals.is_clock:
        return ""
    unit = {1.0: "seconds", 60.0: "minutes"}.get(reading.unit, units.short_name(reading.unit))
    return (
        f"The numbers in {[reading.roles[role].name for role in bare]} have no unit, and were read "
        f"as {unit}, since only then do they fit the other times."
    )


def _usable(table: rows.Rows, problems: dict[str, np.ndarray], name: str) -> tuple[np.ndarray, str]:
    """The positions of the rows that can be used, and a note on the others."""
    faulty = {reason: table.set_aside[reason] for reason in rows.WARNINGS}
    faulty |= {reason: table.lines[which].tolist() for reason, which in problems.items()}
    usable = np.flatnonzero(~np.any(list(problems.values()), axis=0))
    count = sum(map(len, faulty.values()))
    if count - len(faulty[rows.NO_TIMES]) > len(usable):
        used = [f"{column.header!r} as the {role}" for role, column in table.columns.items() if " " not in role]
        raise ValueError(f"Most rows of {name} cannot be used, with {', '.join(used)}. {describe(faulty)}")
    if not count:
        return usable, ""
    verb = "was" if count == 1 else "were"
    return usable, f"{count:,} of the {count + len(usable):,} rows of {name} {verb} left out. {describe(faulty)}"


def _log(own: Visits, lines: np.ndarray, labels: outcomes.Labels, request: Request) -> tuple[Log, np.ndarray, str]:
    """The log of these sorted rows, the line of each of its customers, and a note on odd ones."""
    no_wait = outcomes.fill_blank_waits(own)
    zeros = outcomes.zero_services(own) & ~labels.gave_up
    if request.gave_up:
        labels = labels._replace(gave_up=labels.gave_up | zeros)
    ends, sessions = outcomes.classify(own, labels, request.gave_up, request.closed_after)
    stays = own.waits if own.responses is None else own.responses
    too_long = faults.far_too_long(stays)
    unit = units.short_name(request.unit)
    log = Log(own.in_unit(request.unit), sessions, unit, ends, request.servers, not too_long.size)

    timed = np.flatnonzero(~ends.untimed)
    no_patience = ends.unserved if stays is None else ends.unserved & np.isnan(stays)
    remarks = {
        "never served, and counted as giving up; their patience is unknown, so waits are the "
        "others' alone": no_patience,
        "served, with a blank for the wait, which is taken as 0": no_wait,
        "unfinished, and counted as still there at the end": ends.unfinished,
        "a time is missing, so counted as an arrival and in nothing else": ends.untimed,
        "kept, but far longer than any other stay; check for a slip": too_long,
        "the first customer found people ahead, who are not in the log, so queue and load look too small": timed[
            log.found_a_queue
        ],
    }
    if not request.gave_up:
        presumed = ends.unserved & ~no_patience & ~labels.gave_up
        remarks["no start, so counted as giving up (gave_up=False says that nobody did)"] = presumed
    if request.gave_up is None:
        remarks["a service of 0; if they were never served, say gave_up=True"] = zeros
    if request.servers and log.starts is not None and log.departures is not None:
        times, counts = log.in_service
        words = f"kept, although service starts with no server free (servers={log.servers})"
        remarks[words] = timed[np.isin(log.starts, times[counts > log.servers])]
    return log, lines[timed], describe({words: lines[which] for words, which in remarks.items()})
