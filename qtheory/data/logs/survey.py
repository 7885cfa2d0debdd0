"""A first look at every column: whether it holds times at all, in what form, and what its name suggests."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from qtheory.checks import Floats
from qtheory.data.logs import dates, names, numbers, rows, timeline, units
from qtheory.data.logs.advice import Unsettled
from qtheory.data.logs.cells import DAY, NEVER, Column, Conventions, Times, is_blank, is_unix_time, read_column
from qtheory.data.logs.layout import Layout
from qtheory.traces.clock import tick_of


@dataclass(eq=False)
class Field:
    """A column of times, read both as moments and as lengths, as far as it can be. Both are in seconds.

    `hint` is the role that its name suggests, and a `firm` one is from a usual English name or from the caller.
    A `bare` column has plain numbers with no unit. `tick` is the step of its clock.
    """

    position: int
    name: str
    hint: str | None
    firm: bool
    named: bool
    moment: Times | None
    length: Floats | None
    blank: np.ndarray
    bare: bool
    tick: float
    date_at: int | None = None

    @property
    def is_clock(self) -> bool:
        return self.moment is not None and self.moment.kind != "elapsed"

    @property
    def values(self) -> Floats:
        return self.length if self.moment is None else self.moment.seconds  # type: ignore[return-value]

    @cached_property
    def on_one_line(self) -> Floats:
        """Its moments, with any dates added in, or else counted on past midnight."""
        if self.moment and self.moment.days is not None:
            return self.values + DAY * (self.moment.days - np.fmin.reduce(self.moment.days))
        values, known = self.values.copy(), ~np.isnan(self.values)
        if self.moment and self.is_clock and known.any():
            values[known] = timeline.unwrap(values[known], timeline.period_of([replace(self.moment)]))
        return values


@dataclass
class Survey:
    fields: list[Field]
    date_at: int | None  # the column that dates whole rows
    labels: dict[int, list[str]]  # the columns with few different values, such as an outcome


def survey(layout: Layout, named: dict[int, str], barred: set[str], conventions: Conventions) -> Survey:
    """`named` has the role of each column that the caller named, and `barred` the roles that no column may take."""
    header, width = layout.header, range(len(layout.header))
    layout.sample = [row for row in layout.sample if _may_be_a_customer(row[1], header)] or layout.sample
    cells = {i: layout.cells(i) for i in width}
    hints = {i: named.get(i) or _unless(names.role_of(header[i]), {*named.values(), *barred}) for i in width}
    filled = {i: [cell for cell in cells[i][:60] if not is_blank(cell)] for i in width}
    day_columns = [i for i in width if filled[i] and sum(map(dates.is_date, filled[i])) > 0.8 * len(filled[i])]
    fields = [field for i in width if (field := _field(i, layout, cells[i], hints[i], i in named, conventions))]

    clocks = [
        field for field in fields if field.moment and field.moment.kind == "clock" and field.position not in day_columns
    ]
    partners = {hint.removesuffix(" date"): i for i, hint in hints.items() if hint and hint.endswith(" date")}
    for field in clocks:
        beside = field.position - 1 if len(day_columns) > 1 and field.position - 1 in day_columns else None
        field.date_at = partners.get("arrival" if field.hint == "time" else field.hint or "", beside)
        if field.date_at is not None and field.moment:
            days = dates.of_column(
                cells[field.date_at],
                conventions.dayfirst if conventions.dayfirst is not None else _order(cells[field.date_at]),
            )
            field.moment = replace(field.moment, kind="dated", days=days)
    date_at = None if "date" in barred else _date_column(layout, hints, day_columns, cells)
    paired = {field.date_at for field in clocks}
    has_times = any(field.is_clock and field.position not in day_columns for field in fields)
    for field in fields:
        if field.hint and field.hint.endswith(" date"):  # with no time beside it, it stands for the moment itself
            role = field.hint.removesuffix(" date")
            field.hint = None if any(other.hint == role for other in fields) else role
    fields = [
        field
        for field in fields
        if field.position not in paired
        and (field.named or names.role_of(header[field.position]) not in barred - {"date"})
        and not (field.hint == "date" and (field.named or not field.is_clock))
        and not (field.position in day_columns and has_times and field.hint not in names.INSTANTS)
    ]
    labels = {i: cells[i] for i in width if 1 <= len(set(cells[i])) <= 8 and i not in day_columns and i not in named}
    return Survey(fields, date_at, labels)


def _unless(role: str | None, taken: set[str]) -> str | None:
    return None if role in taken else role


def _may_be_a_customer(cells: list[str], header: list[str]) -> bool:
    """Summaries, repeated headers and rows with nothing but a number would blur the picture."""
    if cells == header[: len(cells)] or rows.is_summary(cells[:2]):
        return False
    return sum(map(bool, cells)) >= min(2, len(header) - 1) or ":" in "".join(cells)


def _order(cells: list[str]) -> bool | None:
    try:
        dates.of_column(cells, None)
    except ValueError:
        return True
    return None


def _date_column(
    layout: Layout, hints: dict[int, str | None], day_columns: list[int], cells: dict[int, list[str]]
) -> int | None:
    by_name = [i for i, hint in hints.items() if hint == "date"]
    if len(by_name) > 1:
        by_name = [i for i in by_name if i in day_columns] or by_name
    if len(by_name) > 1:
        found = [layout.name_of(i) for i in by_name]
        raise Unsettled(f"The columns {found} could each be the date.", [{"date": name} for name in found])
    # Dates of birth and their like jump about. The days on which a queue was watched come in runs.
    in_runs = [
        i
        for i in day_columns
        if not hints[i] and 2 * len(list(groupby(filter(None, cells[i])))) <= len(cells[i]) + 1 and cells[i][0]
    ]
    return next(iter(by_name or in_runs), None)


def _field(
    position: int, layout: Layout, cells: list[str], hint: str | None, named: bool, given: Conventions
) -> Field | None:
    header = layout.header[position]
    blank = np.array(list(map(is_blank, cells)), dtype=bool)
    if not named and (blank.all() or not hint and names.is_no_time(header)):
        return None
    column, enough = Column(header, cells), (0.3 if hint else 0.7) * np.sum(~blank)
    moment, length = (
        next((times for times in _tries(column, is_instant, given) if _count(times) >= enough), None)
        for is_instant in (True, False)
    )
    if moment is None and length is None:
        return (
            Field(
                position,
                layout.name_of(position),
                hint,
                True,
                True,
                Times(np.full(len(cells), np.nan)),
                np.full(len(cells), np.nan),
                blank,
                False,
                0,
            )
            if named
            else None
        )
    if moment is not None and moment.days is not None:
        length, blank = None, blank | (moment.days == NEVER)
    is_plain = sum(bool(numbers.NUMBER.fullmatch(cell)) for cell in cells) > np.sum(~blank) / 2
    bare = is_plain and not any(units.in_header(header)) and not given.file_unit
    values = (moment or length).seconds  # type: ignore[union-attr]
    known = values[~np.isnan(values)]
    bare = bare and not is_unix_time(known)
    if not named and hint != "wait" and len(known) > 1 and not known.any() and not (moment and moment.days is not None):
        return None  # nothing but zeros
    if not hint and bare and len(known) > 2 and (np.ptp(known) == 0 or np.mean(np.diff(known) == 1) > 0.8):
        return None  # a constant, or the rows' numbers
    loose = None if hint else names.loose_role_of(header)
    seconds = None if length is None else length.seconds
    tick = min(tick_of(known), 60.0 if not is_plain else units.in_header(header)[0] or given.file_unit or 1.0)
    return Field(
        position, layout.name_of(position), hint or loose, bool(hint), named, moment, seconds, blank, bare, tick
    )


def _count(times: Times) -> float:
    return np.sum(~np.isnan(times.seconds + (0 if times.days is None else times.days))) or -math.inf


def _tries(column: Column, is_instant: bool, given: Conventions, depth: int = 2) -> Iterator[Times]:
    """The column's times. What it leaves open is settled in the likeliest way, to be asked about if it is used."""
    try:
        mark = given.decimal or numbers.decimal_mark([column.cells], ",")
        yield read_column(column, is_instant, replace(given, decimal=mark, assumed_seconds=[]))
    except Unsettled as question:
        # Plain numbers stay plain, so that all such columns can be compared with each other.
        option = next((each for each in question.options if "file_unit" in each), question.options[0])
        option = {"file_unit": 1.0} if "file_unit" in option else option
        yield from _tries(column, is_instant, replace(given, **option), depth - 1) if depth else ()
    except ValueError:
        if is_instant and given.dayfirst is None and depth:
            yield from _tries(column, is_instant, replace(given, dayfirst=True), 0)
