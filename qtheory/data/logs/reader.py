"""`read_log`: from a file to a trace."""

import math
import os
import warnings
from pathlib import Path
from typing import Any, Literal

from qtheory import checks
from qtheory.data import table_files, tallies
from qtheory.data.logs import advice, assembly, choosing, joining, other_tables, units
from qtheory.data.logs.advice import Unsettled
from qtheory.data.logs.cells import Conventions
from qtheory.data.logs.choosing import Choice
from qtheory.data.logs.layout import Layout, find_layout
from qtheory.data.logs.readings import Reading
from qtheory.data.logs.sittings import Log
from qtheory.data.logs.survey import Survey, survey
from qtheory.errors import LogWarning, NotAvailableError
from qtheory.tables import rounded
from qtheory.traces.trace import Trace

Name = str | Literal[False] | None
_ROLES = ("arrival", "start", "departure", "wait", "service", "gap", "response", "date")


def read_log(
    path: str | os.PathLike[str],
    arrival: Name = None,
    start: Name = None,
    departure: Name = None,
    wait: Name = None,
    service: Name = None,
    sheet: str | int | None = None,
    unit: str = "s",
    *,
    gap: Name = None,
    response: Name = None,
    date: Name = None,
    servers: float | None = None,
    gave_up: bool | None = None,
    file_unit: str | None = None,
    clock: str | None = None,
    durations: str | None = None,
    dayfirst: bool | None = None,
    same_day: bool | None = None,
    closed_after: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Trace:
    """A CSV, TSV or xlsx log, or a web server's access log, as a `Trace` in `unit`, from its first arrival.

    Which column is which is worked out from the values and the names, and displaying the log shows it.
    `arrival="Heure"` and its like name a column outright, and `start=False` says that there is none.
    A row with no start is a customer who left unserved; `gave_up=False` says that nobody did.
    The other arguments settle what a file leaves open. The error shows the calls that work,
    and docs/logs.md describes them all.
    """
    passed = {name: value for name, value in locals().items() if value is not None and name != "path"}
    if unit == "s":
        del passed["unit"]
    file = Path(path).expanduser()

    def offers(options: list[dict[str, Any]]) -> str:
        return advice.offers("read_log", file, passed, options, lambda **tried: _summary(_read(file, tried)[0]))

    try:
        log, notes, fuller = _read(file, passed)
    except Unsettled as question:
        counts = _as_counts(file, passed) if isinstance(question, other_tables.Tally) else ""
        raise ValueError(f"{question} {counts or offers(question.options)}".strip()) from None
    if fuller and (calls := offers(fuller)):
        unused = list(dict.fromkeys(name for option in fuller for name in option.values() if name))
        unused = [name for name in unused if log._account and name not in (row[1] for row in log._account.columns.rows)]
        notes.append(f"The times in {unused} were not used, since nothing shows what they are. {calls}")
    if notes:
        warnings.warn(" ".join(notes), LogWarning, stacklevel=2)
    return log


def _summary(log: Log) -> str:
    parts = [f"{log.arrival_count:,} arrivals in {rounded(log.duration)} {log.unit}"]
    for words, measure in (("wait", "waits"), ("service", "service_times"), ("response", "response_times")):
        try:
            values = getattr(log, measure)
        except NotAvailableError:
            continue
        parts += [f"mean {words} {rounded(values.mean())}"] if len(parts) < 3 and len(values) else []
    return ", ".join(parts)


def _as_counts(path: Path, passed: dict[str, Any]) -> str:
    shared = {name: value for name, value in passed.items() if name in ("sheet", "unit", "encoding", "dayfirst")}
    return tallies.offer(path, shared) or "If they are counts, read_counts is for those."


def _conventions(given: dict[str, Any]) -> Conventions:
    for name, allowed in (("clock", units.CLOCK_FORMS), ("durations", units.CLOCK_FORMS), ("decimal", (".", ","))):
        if given.get(name, allowed[0]) not in allowed:
            raise ValueError(f"{name} must be {' or '.join(map(repr, allowed))}, but it is {given[name]!r}.")
    file_unit = units.seconds_in("file_unit", given["file_unit"]) if given.get("file_unit") else None
    return Conventions(
        file_unit, given.get("clock"), given.get("durations"), given.get("dayfirst"), given.get("decimal", "")
    )


def _read(path: Path, given: dict[str, Any]) -> tuple[Log, list[str], list[dict[str, Any]]]:
    """The log, what to warn of, and ways to use more of its columns."""
    scale, conventions = units.seconds_in("unit", given.get("unit", "s")), _conventions(given)
    limit = given.get("closed_after")
    limit = limit if limit in (None, math.inf) else checks.positive("closed_after", limit) * scale
    wanted = [str(given[role]) for role in _ROLES if given.get(role, False) is not False]
    with table_files.opened(path, given.get("sheet"), given.get("encoding")) as pages:
        layout, found, choice = _the_one_sheet(path, [find_layout(page, wanted) for page in pages], given)
        request = assembly.Request(
            path.name, scale, given.get("servers"), given.get("gave_up"), given.get("same_day"), limit
        )
        log, notes = assembly.assemble(layout, found, choice.reading, conventions, request)
    return log, notes, choice.fuller


def _the_one_sheet(path: Path, layouts: list[Layout], given: dict[str, Any]) -> tuple[Layout, Survey, Choice]:
    fitting, refusals = [], []
    for layout in layouts:
        try:
            fitting.append((layout, *_understand(path, layout, given)))
        except ValueError as error:
            refusals.append((layout, error))
    fitting = [each for each in fitting if each[2].reading.anchor.firm] or fitting
    unsure = [layout for layout, error in refusals if isinstance(error, Unsettled) and error.options and not fitting]
    if len(candidates := [layout for layout, *_ in fitting] + unsure) > 1:
        names = [layout.sheet.name for layout in layouts if layout in candidates]
        raise Unsettled(f"Several sheets of {path.name} hold a log: {names}.", [{"sheet": name} for name in names])
    if fitting:
        return fitting[0]
    if not refusals:
        raise ValueError(f"{path.name} has no sheet that can be seen.")
    raise max(refusals, key=lambda pair: (pair[0] in unsure, len(pair[0].sample)))[1]


def _understand(path: Path, layout: Layout, given: dict[str, Any]) -> tuple[Survey, Choice]:
    if not layout.header:
        raise ValueError(f"{path.name} is empty.")
    if not layout.sample:
        raise ValueError(f"{path.name} has a header, {layout.header}, but no rows with times below it.")
    conventions, barred = _conventions(given), {role for role in _ROLES if given.get(role) is False}
    names = {role: str(given[role]) for role in _ROLES if given.get(role, False) is not False}
    layout.changes = joining.tidy_up(layout, list(names.values()))
    unnamed = survey(layout, {}, barred | {"date"}, conventions).fields if names else []
    for role, name in names.items():
        if len(places := layout.find(name)) != 1:
            problem = f"{len(places) or 'no'} columns fit" if places else "no column fits"
            options = [{role: layout.name_of(i)} for i in places] or choosing.alternatives(unnamed, barred, names)
            raise Unsettled(f"In {path.name}, {problem} {role}={name!r}. Its columns are {layout.header}.", options)
    other_tables.refuse_by_form(path.name, layout)
    found = survey(layout, {layout.find(name)[0]: role for role, name in names.items()}, barred, conventions)

    def vet(best: Reading) -> None:
        if not best.anchor.named:
            other_tables.refuse(layout, found, best, given.get("same_day"))

    choice = choosing.choose(found.fields, barred, unnamed, vet)
    if choice is None:
        raise other_tables.without_arrivals(path.name, layout, found)
    return found, choice
