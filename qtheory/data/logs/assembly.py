"""Read the whole table in the way that was chosen, and make a log of it."""

from typing import NamedTuple

import numpy as np

from qtheory.data.logs import faults, numbers, outcomes, rows, units, visits
from qtheory.data.logs.account import account_of
from qtheory.data.logs.cells import Column, Conventions, Times
from qtheory.data.logs.cross_checks import disagreement, spare_columns
from qtheory.data.logs.faults import describe
from qtheory.data.logs.layout import Layout
from qtheory.data.logs.names import INSTANTS
from qtheory.data.logs.readings import Reading
from qtheory.data.logs.sittings import Log
from qtheory.data.logs.survey import Survey
from qtheory.data.logs.visits import Visits


class Request(NamedTuple):
    file_name: str
    scale: float  # the seconds in the unit that is wanted
    servers: float | None
    gave_up: bool | None
    same_day: bool | None
    closed_after: float | None


def assemble(
    layout: Layout, found: Survey, reading: Reading, conventions: Conventions, request: Request
) -> tuple[Log, list[str]]:
    """The log, and what to warn of."""
    places = {role: each.position for role, each in reading.roles.items()}
    used, spares = set(places.values()), spare_columns(found, reading)
    places |= {f"{role} date": each.date_at for role, each in reading.roles.items() if each.date_at is not None}
    if found.date_at is not None and found.date_at not in used:
        places["date"] = found.date_at
    labels = {position: cells for position, cells in found.labels.items() if position not in used}
    outcome_at, left_labels = outcomes.outcome_column(labels, layout.header, reading.quantities.get("service"))
    if outcome_at is not None:
        places["outcome"] = outcome_at
    places |= {f"check {each.position}": each.position for each in spares}
    table, lines, set_aside = rows.gather(layout, places, reading.anchor.position)
    if not lines.size:
        raise ValueError(f"{request.file_name} has a header, but no rows that fit it. {describe(set_aside)}".strip())

    time_columns = [table[role].cells for role in reading.roles]
    conventions.decimal = conventions.decimal or numbers.decimal_mark(time_columns, layout.sheet.separator)
    remarks = layout.remarks + [each.name for each in found.fields if each.firm or each in reading.roles.values()]
    times, notes = _in_seconds(table, reading, conventions)
    notes += visits.check_units(times, table, conventions.assumed_seconds, request.scale, remarks)
    placed = visits.place(times, table, conventions.dayfirst, request.same_day, lines)
    good, left_out = _usable(faults.unusable_rows(table, times, placed), set_aside, lines, reading, request.file_name)
    for each in spares:
        column = table[f"check {each.position}"]
        notes.append(disagreement(each, column, reading, times["arrival"], placed, conventions, lines))

    order = good[np.argsort(placed.arrivals[good], kind="stable")]
    labelled = outcomes.labelled(table, list(placed.never), left_labels, order)
    log, kept_lines, more = _log(placed.of_rows(order), lines[order], labelled, request)
    if never := {table[role].cells[np.argmax(which)]: which for role, which in placed.never.items() if which.any()}:
        which = np.any(list(placed.never.values()), axis=0)
        notes.append(describe({f"{' or '.join(never)} is taken to mean that it never happened": lines[which].tolist()}))
    notes = list(filter(None, [left_out, *notes, *more, *_guesses(reading)]))
    log._account = account_of(log, kept_lines, table, times, reading, conventions, layout.changes + notes)
    return log, notes


def _in_seconds(
    table: dict[str, Column], reading: Reading, conventions: Conventions
) -> tuple[dict[str, Times], list[str]]:
    """Read the columns, with any unit that the other columns have shown their bare numbers to be in."""
    bare = [role for role, each in reading.roles.items() if each.bare and role not in (*INSTANTS, "gap")]
    stated = [check for each, check in reading.checks.items() if not each.bare]
    notes = []
    if stated and stated[0].scale and all(each.bare for each in reading.roles.values()):
        conventions.file_unit = round(1 / stated[0].scale, 9)
    elif bare and not reading.anchor.bare and (stated or reading.is_queue):
        for role in bare:
            table[role].unit = reading.scale
        if not stated and (reading.anchor.is_clock or reading.scale != 1):
            words = {1.0: "seconds", 60.0: "minutes"}.get(reading.scale, units.short_name(reading.scale))
            lead = f"The numbers in {[table[role].header for role in bare]} have no unit, and were read as {words}"
            notes.append(f"{lead}, since each wait then ends just as someone leaves.")
    times = visits.read_times(table, conventions)
    for role in bare if reading.anchor.bare else ():
        times[role].seconds *= reading.scale
    return times, notes


def _usable(
    problems: dict[str, np.ndarray], set_aside: dict[str, list[int]], lines: np.ndarray, reading: Reading, name: str
) -> tuple[np.ndarray, str]:
    """The rows that can be used, and a note on the others."""
    faulty = set_aside | {reason: lines[which].tolist() for reason, which in problems.items()}
    good, count = np.flatnonzero(~np.any(list(problems.values()), axis=0)), sum(map(len, faulty.values()))
    verb = "was" if count == 1 else "were"
    if count > len(good):
        roles = ", ".join(f"{each.name!r} as the {role}" for role, each in reading.roles.items())
        raise ValueError(f"Most rows of {name} cannot be used, with {roles}. {describe(faulty)}")
    return good, f"{count:,} of the {count + len(good):,} rows of {name} {verb} left out. {describe(faulty)}" * bool(
        count
    )


def _log(
    own: Visits, lines: np.ndarray, labelled: outcomes.Labelled, request: Request
) -> tuple[Log, np.ndarray, list[str]]:
    """The log of these sorted rows, the line of each of its customers, and notes."""
    no_wait = outcomes.fill_blank_waits(own)
    zeros = outcomes.zero_services(own) & ~labelled.left
    if request.gave_up:
        labelled = labelled._replace(left=labelled.left | zeros)
    ends, sittings = outcomes.classify(own, labelled, request.gave_up, request.closed_after)
    waits, stays = (None if part is None else part / request.scale for part in (own.waits, own.stays))
    log = Log._spliced((own.arrivals / request.scale, waits, stays), sittings, units.short_name(request.scale), ends)
    if own.services is not None and (waits is None or stays is None):
        log._services = np.where(ends.unserved, np.nan, own.services / request.scale)[~ends.untimed]

    timeless = ends.unserved & (True if (seen := waits if stays is None else stays) is None else np.isnan(seen))
    presumed = ends.unserved & ~timeless & ~labelled.left & (not request.gave_up)
    odd, timed = faults.far_too_long(own.waits if own.stays is None else own.stays), np.flatnonzero(~ends.untimed)
    late = timed[faults.found_a_queue(log)]
    log._found_a_queue = bool(late.size)
    remarks = {
        "never served, and counted as giving up; their patience is unknown, so waits are the others' alone": timeless,
        "no start, so counted as giving up (gave_up=False says that nobody did)": presumed,
        "served, with a blank for the wait, which is taken as 0": no_wait,
        "a service of 0; if they were never served, say gave_up=True": zeros & (request.gave_up is None),
        "unfinished, and counted as still there at the end": ends.unfinished,
        "a time is missing, so counted as an arrival and in nothing else": ends.untimed,
        "kept, but far longer than any other stay; check for a slip": odd,
        "the first customer found people ahead, who are not in the log, so queue and load look too small": late,
    }
    crowded = faults.count_servers(log, request.servers, lines[timed], infer=not odd.size)
    return log, lines[timed], [describe({words: lines[which].tolist() for words, which in remarks.items()}), crowded]


def _guesses(reading: Reading) -> list[str]:
    """Among usual names, a column that is used although its name says nothing may well be something else."""
    has_usual_names = any(each.firm and each.hint == role for role, each in reading.roles.items())
    if reading.is_queue or reading.checks or not has_usual_names:
        return []
    return [
        f"{reading.roles[role].name!r} was taken for the {role}, by its times alone. If it is not, say {role}=False."
        for role in reading.guessed
        if role in INSTANTS[1:] and not reading.roles[role].hint
    ]
