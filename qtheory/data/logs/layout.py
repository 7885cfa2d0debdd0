"""Find a table's header, among any titles and notes above it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from qtheory.data.logs import headers, units
from qtheory.data.table_files import Row, Sheet

SAMPLE_ROWS = 600
_VALUE = re.compile(r"\[?[-+]?[.,]?\d|[A-Za-z]{3,9}[.,]? .*\d:\d\d")
_CLOCK = re.compile(r"(\S+[ T])?\d+:\d\d:\d\d")
_NUMBERED_WORDS = re.compile(r"\d+[.)]? ?[^\W\d_]{4,}[^\d]*|\d+\.\s\D+")  # as in "1. Arrival"


@dataclass
class Layout:
    """A sheet's header and rows. `sample` is the first rows under the header; `rest` the others."""

    sheet: Sheet
    header: list[str]
    titles: list[Row]  # above the header
    sample: list[Row]
    rest: Iterator[Row]
    notes: list[str] = field(default_factory=list)  # what was done to its columns

    def find(self, name: str) -> list[int]:
        """The columns that a caller means by this name."""
        by_letter = [i for i in range(len(self.header)) if name == _letters(i)]
        return _find(self.header, name) or by_letter

    def name_of(self, position: int) -> str:
        """What a caller can call this column."""
        name = self.header[position]
        return name if self.find(name) == [position] else _letters(position)

    def cells(self, position: int) -> list[str]:
        """The sample's cells in one column."""
        return [cells[position] if position < len(cells) else "" for _, cells in self.sample]


def find_layout(sheet: Sheet, wanted: list[str]) -> Layout:
    """`wanted` are the names of any columns that the caller has asked for."""
    top = list(islice(sheet.rows, SAMPLE_ROWS))
    position = _header_position([cells for _, cells in top[:200]], wanted)
    header = top[position][1] if position >= 0 else []
    titles, body = top[: max(position, 0)], top[position + 1 :]
    if body and _is_row_of_units(body[0][1]):
        stated = body.pop(0)[1] + [""] * len(header)
        header = [f"{text} ({unit})" if unit else text for text, unit in zip(header, stated)]
    # Among commas, more cells than names may be decimal commas, which must not pass for columns.
    may_be_split = sheet.separator == "," and header
    widths = [len(cells) for _, cells in body if not (may_be_split and cells[-1].isdigit())]
    header = header + [""] * (max(widths, default=0) - len(header))
    header = [text or _letters(i) for i, text in enumerate(header)]
    return Layout(sheet, header, titles, body, sheet.rows)


def _find(header: list[str], name: str) -> list[int]:
    exact = [i for i, text in enumerate(header) if text == name]
    words = headers.plain(name)
    return exact or [i for i, text in enumerate(header) if text and headers.plain(text) == words]


def _letters(position: int) -> str:
    """A column with no name of its own has a spreadsheet's letters."""
    high, low = divmod(position, 26)
    return f"column {chr(64 + high) if high else ''}{chr(65 + low)}"


def _is_value(cell: str) -> bool:
    return bool(_VALUE.match(cell)) and not _NUMBERED_WORDS.fullmatch(cell)


def _is_row_of_units(cells: list[str]) -> bool:
    return all(
        any(units.in_header(cell)) and not headers.role_of(cell) and not re.search(r"\d", cell)
        for cell in filter(None, cells)
    )


def _header_position(rows: list[list[str]], wanted: list[str]) -> int:
    """The first row with most usual names, or else the one above the values; -1 if there is none."""

    def names(position: int) -> int:
        cells = rows[position]
        if 2 * sum(map(_is_value, cells)) >= len(cells) or any(_CLOCK.fullmatch(x) for x in cells):
            return 0
        has_wanted = bool(wanted) and all(_find(cells, name) for name in wanted)
        return len({headers.role_of(cell) for cell in cells} - {None}) + (10 if has_wanted else 0)

    places = [{i for i, cell in enumerate(cells) if _is_value(cell)} for cells in rows]
    counts = sorted(map(len, filter(None, places)))
    best = max(range(min(len(rows), 40)), key=names, default=-1)
    if best >= 0 and names(best) > 1:  # one usual name may be a title's
        return best
    for first, own in enumerate(places):
        is_run = own and all(own & later for later in places[first + 1 : first + 3])
        if is_run and 2 * len(own) > counts[len(counts) // 2]:
            above = [i for i in range(first) if 2 * len(rows[i]) >= len(own)][-3:]
            above = [i for i in above if not _is_row_of_units(rows[i])] or above
            return max(above, key=lambda i: (len(rows[i]) > 1, names(i), i), default=-1)
    return max(range(min(len(rows), 20)), key=lambda i: len(rows[i]), default=-1)
