"""Find a table's header, among any titles and notes above it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from qtheory.data.logs import names, units
from qtheory.data.table_files import Block, Row, Sheet

SAMPLE_ROWS = 600
LOOKS_LIKE_A_TIME = re.compile(r"[-+]?[.,]?\d|[A-Za-z]{3,9}[.,]? .*\d:\d\d")
_WORDS = re.compile(r"\d+[.)]? ?[^\W\d_]{4,}[^\d]*|\d+\.\s\D+")  # as in "1. Arrival", which only begins like a time


@dataclass
class Layout:
    """`sample` is the first rows under the header, which ends at `line`. `blocks` has the whole sheet, once."""

    sheet: Sheet
    header: list[str]
    line: int
    sample: list[Row]
    blocks: Iterator[Block]
    remarks: list[str] = field(default_factory=list)  # titles, footnotes and other words, which may state a unit
    changes: list[str] = field(default_factory=list)  # what was done to its columns and rows, in words

    def find(self, name: str) -> list[int]:
        """The columns that a caller means by this name."""
        return _find(self.header, name) or [i for i in range(len(self.header)) if name == _label(i)]

    def name_of(self, position: int) -> str:
        """What a caller can call this column."""
        return self.header[position] if self.find(self.header[position]) == [position] else _label(position)

    def cells(self, position: int) -> list[str]:
        return [cells[position] if position < len(cells) else "" for _, cells in self.sample]


def _find(header: list[str], name: str) -> list[int]:
    exact = [i for i, text in enumerate(header) if text == name]
    return exact or [i for i, text in enumerate(header) if text and names.plain(text) == names.plain(name)]


def _label(position: int) -> str:
    """A column with no name of its own has a spreadsheet's letters."""
    high, low = divmod(position, 26)
    return f"column {chr(64 + high) if high else ''}{chr(65 + low)}"


def _is_value(cell: str) -> bool:
    return bool(LOOKS_LIKE_A_TIME.match(cell)) and not _WORDS.fullmatch(cell)


def find_layout(sheet: Sheet, wanted: list[str]) -> Layout:
    """`wanted` are the names of any columns that the caller has asked for."""
    read: list[Block] = []
    top: list[Row] = []
    while len(top) < SAMPLE_ROWS and (block := next(sheet.blocks, None)):
        read.append(block)
        top += islice(block.rows(), SAMPLE_ROWS - len(top))
    at = _by_names(top, wanted)
    at = _by_values(top) if at is None else at
    line, header = top[at] if at >= 0 and top else (0, [])
    body = top[at + 1 :]
    if body and all(not cell or any(units.in_header(cell)) and not re.search(r"\d", cell) for cell in body[0][1]):
        line, stated = body.pop(0)
        header = [f"{text} ({unit})" if unit else text for text, unit in zip(header, stated + [""] * len(header))]
    # In a file of commas, more cells than names may be decimal commas, which must not pass for columns.
    widths = sorted(len(cells) for _, cells in body if sheet.separator != "," or not header or not cells[-1].isdigit())
    width = max([len(header), *widths[len(widths) // 2 :][:1], *(b.width for b in read[:1] if b.is_even)])
    header = [text or _label(i) for i, text in enumerate(header + [""] * (width - len(header)))]
    remarks = [cell for _, cells in [*top[: max(at, 0)], *body[:3]] for cell in cells]
    return Layout(sheet, header, line, body, chain(read, sheet.blocks), remarks)


def _by_names(top: list[Row], wanted: list[str]) -> int | None:
    """The row with the most usual names, if it has the one that every log needs and all that are wanted."""
    best, most = None, 0
    for position, (_, cells) in enumerate(top[:100]):
        if any(re.fullmatch(r"\d+:\d\d:\d\d", cell) for cell in cells) or sum(map(_is_value, cells)) > len(cells) / 2:
            if most > 1 or most and position > (best or 0) + 3:
                break  # the data have begun
            continue
        roles = {names.role_of(cell) for cell in cells if not _is_value(cell)} - {None}
        count = len(roles) + len(wanted)
        is_fit = all(_find(cells, name) for name in wanted) and (
            wanted or roles & {"arrival", "gap", "arrival date", "time"}
        )
        if is_fit and best is not None and cells == top[best][1]:
            break
        if is_fit and count >= most:
            best, most = position, count
    # A title may well speak of arrivals, but it is narrower than the table.
    by_values = _by_values(top)
    is_title = best is not None and by_values > best and len(top[by_values][1]) > len(top[best][1]) and most == 1
    return None if is_title else best


def _by_values(top: list[Row]) -> int:
    """The last row of words above the first run of rows with times in the same places; -1 if there is none."""
    places = [frozenset(i for i, cell in enumerate(cells) if _is_value(cell)) for _, cells in top[:200]]
    counts = sorted(len(each) for each in places if each)
    usual = counts[len(counts) // 2] if counts else 0
    for first, own in enumerate(places):
        if own and 2 * len(own) > usual and all(own & later for later in places[first + 1 : first + 3]):
            above = range(first - 1, max(first - 4, -1), -1)
            is_units = [
                all(
                    not cell or any(units.in_header(cell)) and not names.role_of(cell) and len(cell) < 10
                    for cell in top[i][1]
                )
                for i in above
            ]
            wide = [
                i for i, skip in zip(above, is_units) if sum(map(bool, top[i][1])) >= len(own) / 2 and not (skip and i)
            ]
            return next(iter(wide), -1)
    return max(range(min(len(top), 20)), key=lambda i: sum(map(bool, top[i][1])), default=-1)
