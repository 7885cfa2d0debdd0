"""`read_log`: from a file to a trace."""

import math
import os
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

from qtheory import checks
from qtheory.data import table_files, tallies
from qtheory.data.logs import choice, other_tables, rows, units
from qtheory.data.logs.ambiguity import AmbiguousLogError, Arguments, offer_calls
from qtheory.data.logs.assembly import Request, assemble
from qtheory.data.logs.cells import Conventions
from qtheory.data.logs.columns import Column, date_column, survey
from qtheory.data.logs.headers import QUANTITY
from qtheory.data.logs.layout import Layout, find_layout
from qtheory.data.logs.sessions import Log
from qtheory.data.logs.split_columns import join_columns
from qtheory.errors import LogWarning, NotAvailableError
from qtheory.tables import rounded

Name = str | Literal[False] | None


class _Understood(NamedTuple):
    layout: Layout
    columns: list[Column]
    chosen: choice.Choice
    date_at: int | None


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
) -> Log:
    """Read a file with a row for each customer as a `Trace`, from its first arrival. See lesson 14.

    Try the path alone, and display the result to see how the file was read. If the file leaves
    something open, the error shows the calls that work. Rows that are left out, or that lack a
    time, are named in one `LogWarning`. docs/logs.md has the rules.

    Parameters
    ----------
    path
        A CSV, TSV or xlsx file, or a web server's access log.
    arrival, start, departure
        The columns of timestamps, if they are not found. `False` says that there is none.
    wait, service, response, gap
        Likewise for lengths of time. A gap is the time since the last arrival.
    date
        Likewise for the column that says which day or session a row is of.
    sheet
        A workbook's sheet, by name or position.
    unit
        The unit of the result: "ms", "s", "min", "h" or "days".
    servers
        The number of servers. By default it is the most seen in service at once.
    gave_up
        Whether any left unserved. By default, a row with no start is such a customer.
    file_unit
        The unit of the file's plain numbers, where their header states none.
    clock, durations
        "hh:mm" or "mm:ss": what 1:30 means as a timestamp, and as a length.
    dayfirst
        Whether 03/04/2025 is the third of April.
    same_day
        Whether times that go back are rows out of order, and not a new day.
    closed_after
        The length, in `unit`, of an empty spell that is cut out as closed hours.
    decimal, encoding
        The decimal mark, "." or ","; and the text's encoding, such as "cp1250".

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "till.csv")
    ...     _ = path.write_text("arrival,start,end\\n9:00,9:00,9:04\\n9:01,9:04,9:06")
    ...     read_log(path, unit="min").waits
    array([0., 3.])
    """
    given = {name: value for name, value in locals().items() if value is not None and name != "path"}
    if unit == "s":
        del given["unit"]
    file = Path(path).expanduser()

    def calls(options: list[Arguments]) -> str:
        return offer_calls("read_log", file, given, options, lambda tried: _summary(file, tried))

    try:
        log, notes, chosen = _read(file, given)
    except other_tables.TallyError as refusal:
        shared = {name: given[name] for name in given.keys() & {"sheet", "unit", "encoding", "dayfirst"}}
        offer = tallies.offer(file, shared) or "If they are counts, read_counts is for those."
        raise ValueError(f"{refusal} {offer}") from None
    except AmbiguousLogError as question:
        raise ValueError(f"{str(question).rstrip()}\n{calls(question.options)}".strip()) from None
    fuller = choice.unused(chosen, {name for name in given if given[name] is False})
    if offer := calls(choice.calls_for(fuller)):
        columns = (column for reading in fuller for column in reading.roles.values())
        names = [c.name for c in dict.fromkeys(columns) if c not in chosen.reading.roles.values()]
        notes.append(f"The times in {names} were not used, since nothing shows what they are. {offer}")
    if notes:
        warnings.warn(" ".join(notes), LogWarning, stacklevel=2)
    return log


def _summary(path: Path, given: Arguments) -> str:
    log = _read(path, given)[0]
    parts = [f"{log.arrival_count:,} arrivals in {rounded(log.duration)} {log.unit}"]
    for name, measure in (("wait", "waits"), ("service", "service_times"), ("response", "response_times")):
        with suppress(NotAvailableError):
            if len(values := getattr(log, measure)):
                parts.append(f"mean {name} {rounded(values.mean())}")
    return ", ".join(parts[:3])


def _read(path: Path, given: Arguments) -> tuple[Log, list[str], choice.Choice]:
    """The log, what to warn of, and how its columns were chosen."""
    request = _request(path, given)
    names = {role: given[role] for role in (*QUANTITY, "date") if role in given}
    barred = {role for role, name in names.items() if name is False}
    names = {role: str(name) for role, name in names.items() if role not in barred}
    with table_files.opened(path, given.get("sheet"), given.get("encoding")) as sheets:
        results: dict[str, _Understood | ValueError] = {}
        layouts = [find_layout(sheet, list(names.values())) for sheet in sheets]
        for layout in layouts:
            try:
                results[layout.sheet.name] = _understand(layout, names, barred, request)
            except ValueError as error:
                results[layout.sheet.name] = error
        layout, columns, chosen, date_at = _the_one_sheet(path.name, layouts, results)
        return *assemble(layout, columns, chosen.reading, date_at, request), chosen


def _request(path: Path, given: Arguments) -> Request:
    choices = {"clock": units.CLOCK_FORMS, "durations": units.CLOCK_FORMS, "decimal": (".", ",")}
    for name, (one, other) in choices.items():
        if given.get(name, one) not in (one, other):
            raise ValueError(f"{name} must be {one!r} or {other!r}, but it is {given[name]!r}.")
    unit = units.seconds_in("unit", given.get("unit", "s"))
    conventions = Conventions(
        units.seconds_in("file_unit", given["file_unit"]) if given.get("file_unit") else None,
        given.get("clock"),
        given.get("durations"),
        given.get("dayfirst"),
        given.get("decimal", ""),
    )
    closed_after = given.get("closed_after")
    if closed_after not in (None, math.inf):
        closed_after = checks.positive("closed_after", closed_after) * unit
    servers, gave_up, same_day = map(given.get, ("servers", "gave_up", "same_day"))
    return Request(path.name, conventions, unit, servers, gave_up, same_day, closed_after)


def _understand(layout: Layout, names: dict[str, str], barred: set[str], request: Request) -> _Understood:
    """Which column is which, from a sheet's first rows. `names` has the caller's column for a role."""
    file_name = request.file_name
    if not layout.header:
        raise ValueError(f"{file_name} is empty.")
    if not layout.sample:
        raise ValueError(f"{file_name} has a header, {layout.header}, but no rows with times below it.")
    join_columns(layout, list(names.values()))
    other_tables.refuse_by_form(file_name, layout)
    sample = rows.customers_only(layout)

    def without_the_names() -> list[Arguments]:
        """What the file gives by itself, for a caller whose names do not fit it."""
        chosen = choice.choose(survey(sample, {}, request.conventions), barred)
        if chosen is None or len(chosen.reading.roles) == 1 and len(names) > 1:
            return []
        options = choice.calls_for([chosen.reading, *chosen.rivals])
        return [dict.fromkeys(names, False) | option for option in options]

    for role, name in names.items():
        if len(places := layout.find(name)) != 1:
            problem = f"{len(places)} columns fit" if places else "no column fits"
            raise AmbiguousLogError(
                f"In {file_name}, {problem} {role}={name!r}. Its columns are {layout.header}.",
                [{role: layout.name_of(i)} for i in places] or without_the_names(),
            )
    given = {layout.find(name)[0]: role for role, name in names.items()}
    if len(given) < len(names):
        raise ValueError(f"One column cannot have two roles, but you gave {names}.")
    columns = survey(sample, given, request.conventions)
    date_at = None if "date" in barred else date_column(sample, given)
    chosen = choice.choose(columns, barred)
    if chosen is None:
        if any(column.role == "start" and column.is_plain for column in columns):
            raise choice.no_arrivals(columns, barred)
        raise other_tables.without_arrivals(file_name, sample, columns)
    if not chosen.reading.arrivals.is_given:
        other_tables.refuse_by_values(sample, columns, chosen.reading, date_at, request.same_day)
    try:
        choice.require_clear(chosen, columns, barred)
    except AmbiguousLogError as question:
        if any(column.is_given and column not in chosen.reading.roles.values() for column in columns):
            question.options[:0] = without_the_names()
        raise
    return _Understood(layout, columns, chosen, date_at)


def _the_one_sheet(file_name: str, layouts: list[Layout], results: dict[str, _Understood | ValueError]) -> _Understood:
    """The one sheet that holds a log. `results` has each sheet's reading, or why it has none."""
    if not layouts:
        raise ValueError(f"{file_name} has no sheet that can be seen.")
    read = {name: result for name, result in results.items() if isinstance(result, _Understood)}
    titles = [name for name, result in read.items() if result.chosen.reading.named] or list(read)
    titles = titles or [name for name, result in results.items() if getattr(result, "options", None)]
    if len(titles) > 1:
        options = [{"sheet": title} for title in titles]
        raise AmbiguousLogError(f"Several sheets of {file_name} hold a log: {titles}.", options)
    longest = max(layouts, key=lambda layout: len(layout.sample))
    result = results[titles[0] if titles else longest.sheet.name]
    if isinstance(result, ValueError):
        raise result
    return result
