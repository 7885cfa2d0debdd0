"""A first look at every column: whether it can hold times, and what its name stands for."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from qtheory.checks import Floats
from qtheory.data.logs import dates, headers, numbers, timeline, units
from qtheory.data.logs.ambiguity import AmbiguousLogError
from qtheory.data.logs.cells import (
    HOUR,
    Conventions,
    TextColumn,
    Times,
    is_blank,
    is_unix_time,
    peek_at_times,
)
from qtheory.data.logs.layout import Layout
from qtheory.data.logs.split_columns import columns_where
from qtheory.traces.clock import tick_of


@dataclass(eq=False)
class Column:
    """A column's first rows, read both as timestamps and as lengths, as far as they can be."""

    position: int
    name: str
    cells: list[str]
    timestamps: Times | None
    lengths: Floats | None
    is_bare: bool  # it has plain numbers, with no unit
    tick: float  # the step of its clock
    role: str | None = None  # what its name stands for
    is_plain: bool = False  # the name is a plain one, and not a loose one
    is_given: bool = False  # the caller named it

    @property
    def values(self) -> Floats:
        values = self.timestamps.seconds if self.timestamps else self.lengths
        assert values is not None
        return values

    @property
    def is_clock(self) -> bool:
        return self.timestamps is not None and self.timestamps.kind != "elapsed"

    @cached_property
    def is_surely_timestamps(self) -> bool:
        """Plain numbers may be anything, and a time such as 0:01:30 may be a length."""
        if self.is_clock:
            return self.lengths is None or bool(np.fmax.reduce(self.values) > 5 * HOUR)
        return is_unix_time(self.values) or is_unix_time(self.values / 1000)

    @cached_property
    def unwrapped(self) -> Floats:
        """Its timestamps, counted on past midnight."""
        values, known = self.values.copy(), ~np.isnan(self.values)
        if self.timestamps and self.timestamps.kind == "clock" and known.any():
            values[known] = timeline.unwrap(values[known], timeline.period_of([self.timestamps]))
        return values

    def in_unit(self, unit: float) -> "Column":
        """As it is if each bare number is `unit` seconds."""
        if not self.is_bare:
            return self
        lengths = None if self.lengths is None else self.lengths * unit
        return replace(self, timestamps=Times(self.values * unit), lengths=lengths, tick=self.tick * unit)


def survey(layout: Layout, given: dict[int, str], conventions: Conventions) -> list[Column]:
    """The columns that could be times. `given` has the role of each that the caller named."""
    columns = []
    for i, header in enumerate(layout.header):
        plain_role = headers.role_of(header)
        if i not in given and not plain_role and headers.is_no_time(header):
            continue
        role = given.get(i) or plain_role or headers.loose_role_of(header)
        if column := _read(layout, i, role, i in given, conventions):
            column.is_plain = i in given or plain_role in headers.QUANTITY
            columns.append(column)
    # Beside times of day, a date with no time is the day of the row, or a birthday or the like.
    days = columns_where(layout, dates.is_date)
    timed = [column for column in columns if column.position not in days or column.is_given]
    day_roles = {column.role for column in columns if column not in timed} - {None}
    if any(column.is_clock or column.role in day_roles for column in timed if column.position not in days):
        columns = timed
    columns = [c for c in columns if c.role != "date" or c.is_clock and not c.is_given]
    _settle_names(columns, set(given.values()))
    return columns


def _read(layout: Layout, position: int, role: str | None, is_given: bool, conventions: Conventions) -> Column | None:
    text = TextColumn(layout.header[position], layout.cells(position))
    filled = [cell for cell in text.cells if not is_blank(cell)]
    enough = max(1, (0.3 if role else 0.7) * len(filled))

    def read(as_timestamps: bool) -> Times | None:
        times = peek_at_times(text, conventions, as_timestamps)
        return times if times and np.sum(~np.isnan(times.seconds)) >= enough else None

    timestamps, lengths = read(as_timestamps=True), read(as_timestamps=False)
    if not timestamps and not lengths and is_given:
        timestamps = lengths = Times(np.full(len(text.cells), np.nan))
    if not (times := timestamps or lengths):
        return None
    known = times.seconds[~np.isnan(times.seconds)]
    unit = units.in_header(text.header)[0] or conventions.file_unit
    is_numbers = sum(bool(numbers.NUMBER.fullmatch(cell)) for cell in filled) > len(filled) / 2
    is_bare = is_numbers and not (unit or any(units.in_header(text.header)) or is_unix_time(known))
    is_bare = is_bare and times.kind == "elapsed" and not times.shows_seconds
    if not is_given and role != "wait" and len(known) > 1 and not known.any():
        return None
    is_unnamed_number = not role and is_bare and len(known) > 2
    if is_unnamed_number and (np.ptp(known) == 0 or np.mean(np.diff(known) == 1) > 0.8):
        return None  # a constant, or the rows' numbers
    if is_numbers and times.kind == "elapsed":
        tick = min(tick_of(known), unit or 1.0) if known.size else 0.0
    else:
        may_show_seconds = len(known) <= 5 and re.search(r"\d:\d\d:\d\d", "".join(filled))
        tick = 1.0 if may_show_seconds or np.any(known % 60) else 60.0
    # Some systems write -1 for no length at all.
    seconds = np.where(lengths.seconds == -1, np.nan, lengths.seconds) if lengths else None
    name = layout.name_of(position)
    return Column(position, name, text.cells, timestamps, seconds, is_bare, tick, role, False, is_given)


def _settle_names(columns: list[Column], given_roles: set[str]) -> None:
    """Give a role, or none, to the names whose sense depends on the other columns."""
    for column in columns:
        if column.role in given_roles and not column.is_given:
            column.role, column.is_plain = None, False
    roles = {column.role for column in columns} | given_roles
    has_end = bool(roles & {"departure", "response"})
    senses = {
        "served": "start" if has_end else None,
        "duration": "response" if has_end or "service" in roles else "service",
        "time": None if "arrival" in roles else "arrival",
        "date": None if roles & {"arrival", "time"} else "arrival",
    }
    for column in columns:
        column.role = senses.get(column.role or "", column.role)


def date_column(layout: Layout, given: dict[int, str]) -> int | None:
    """The column that dates whole rows."""
    days = columns_where(layout, dates.is_date)
    free = {i: headers.role_of(text) for i, text in enumerate(layout.header) if i not in given}
    named = [i for i, role in given.items() if role == "date"]
    named = named or [i for i in days if free.get(i) == "arrival"]
    named = named or [i for i in days if free.get(i) == "date"]
    named = named or [i for i, role in free.items() if role == "date"]
    if len(named) > 1:
        names = [layout.name_of(i) for i in named]
        options = [{"date": name} for name in names]
        raise AmbiguousLogError(f"The columns {names} could each be the date.", options)
    # Dates of birth and their like jump about. The days on which a queue was watched come in runs.
    for i in days:
        cells = layout.cells(i)
        if i in free and cells[0] and 2 * len(list(groupby(filter(None, cells)))) <= len(cells) + 1:
            named.append(i)
    return named[0] if named else None


def label_columns(layout: Layout) -> dict[int, list[str]]:
    """The columns with few different values, such as an outcome, and their cells."""
    days = columns_where(layout, dates.is_date)
    cells = {i: layout.cells(i) for i in range(len(layout.header)) if i not in days}
    return {i: labels for i, labels in cells.items() if len(set(labels)) <= 8}
