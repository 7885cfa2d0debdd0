"""Gather the rows of a log that are customers, and set aside those that are not."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from itertools import compress
from typing import Any

import numpy as np

from qtheory.data.logs import numbers, units
from qtheory.data.logs.cells import Column
from qtheory.data.logs.layout import Layout
from qtheory.data.logs.names import role_of
from qtheory.data.table_files import Block
from qtheory.progress_bar import progress_bar

_SUMMARY = re.compile(r"(grand |sub-?)?(totals?|sum|Σ|average|avg|mean|median|st(andar)?d\.? ?dev\w*)\b\D{0,12}$", re.I)
_EXTREME = re.compile(r"m(in|ax)(imum)?:?", re.I)  # also a name, so it marks a summary only where there is no arrival
_FOREIGN_SUMMARY = re.compile(r"(summe|gesamt|somme|suma|soma|totale|totaal|jumlah|итого|合计|合計):?$", re.I)
_NO_NUMBER = re.compile(r"\0(?!\d)")


def is_summary(cells: list[str]) -> bool:
    return any(_SUMMARY.match(cell) or _FOREIGN_SUMMARY.match(cell) for cell in cells)


def gather(
    layout: Layout, places: dict[str, int], anchor: int
) -> tuple[dict[str, Column], np.ndarray, dict[str, list[int]]]:
    """The columns at these places, the line of each row, and the lines that were set aside, by reason.

    `anchor` is the column that every true row has a time in.
    """
    columns = {role: Column(layout.header[i]) for role, i in places.items()}
    times = [i for role, i in places.items() if not role.endswith(("date", "outcome"))]
    lines: list[int] = []
    overfull: list[int] = []
    first_cells: list[str] = []
    with progress_bar(None, "rows") as bar:
        for block in layout.blocks:
            cells = {i: block.column(i) for i in {*places.values(), *range(min(max(anchor, 1) + 1, block.width or 1))}}
            dropped = {
                row
                for row in _unusual(layout, block, cells, anchor)
                if not _is_customer(layout, block, row, anchor, times, overfull)
            }
            kept = [row not in dropped for row in range(len(block.lines))] if dropped else []
            stores: list[tuple[list[Any], Iterable[Any]]] = [
                (lines, block.lines),
                (first_cells, cells[0] if 0 not in places.values() else []),
            ]
            for store, values in [*stores, *((columns[role].cells, cells[i]) for role, i in places.items())]:
                store.extend(compress(values, kept) if dropped else values)
            bar.update(len(block.lines))

    count = len(lines) - _summaries_at_the_foot(columns, first_cells)
    for column in columns.values():
        del column.cells[count:]
    # A date column that was never filled in says nothing about the days.
    columns = {role: column for role, column in columns.items() if not role.endswith("date") or any(column.cells)}
    set_aside = {"too many cells": overfull, "a summary, it seems, and no customer": lines[count:]}
    return columns, np.array(lines[:count], dtype=int), set_aside


def _unusual(layout: Layout, block: Block, cells: dict[int, list[str]], anchor: int) -> list[int]:
    """The rows that need a closer look. Most blocks have none, and that is seen without going through their rows."""
    rows = set(range(bisect_right(block.lines, layout.line)))
    for i in range(max(anchor, 1) + 1):
        if i in cells and _NO_NUMBER.search("\0" + "\0".join(cells[i])):
            odd = {cell for cell in set(cells[i]) if not cell[:1].isdigit() and (i == anchor or is_summary([cell]))}
            rows |= {row for row, cell in enumerate(cells[i]) if cell in odd} if odd else set()
    for i in range(len(layout.header), block.width):
        rows |= {row for row, cell in enumerate(block.column(i)) if cell}
    return sorted(rows)


def _is_customer(layout: Layout, block: Block, row: int, anchor: int, times: list[int], overfull: list[int]) -> bool:
    line, width, cells = block.lines[row], len(layout.header), block.row(row)
    cells = cells + [""] * (width - len(cells))
    if line <= layout.line or cells[0].startswith("# "):
        return False
    if not cells[anchor][:1].isdigit():
        layout.remarks += [cell for cell in cells if len(cell) > 8][: 1000 - len(layout.remarks)]
        unused = not cells[anchor] and not any(cells[i].strip("0:.,-") for i in times)
        if unused or _repeats_header(layout, line, cells, anchor, times) or any(map(_EXTREME.fullmatch, cells)):
            return False
    if is_summary(cells[: max(anchor, 1) + 1]):
        return False
    if layout.sheet.separator == "," and any(cell.isdigit() for cell in cells[width:]):
        overfull.append(line)
        return False
    return True


def _repeats_header(layout: Layout, line: int, cells: list[str], anchor: int, times: list[int]) -> bool:
    first, cell = layout.header[anchor], cells[anchor]
    if not cell or not (
        first.startswith(cell) or not re.search(r"\d:\d\d", cell) and role_of(cell) == role_of(first) is not None
    ):
        return False
    for i in times:
        if any(stated := units.in_header(cells[i])) and stated != units.in_header(layout.header[i]):
            raise ValueError(
                f"The unit changes at line {line}, to {cells[i]!r}. Use one unit, or split the file there."
            )
    return all(cells[i] for i in times)


def _summaries_at_the_foot(columns: dict[str, Column], first_cells: list[str]) -> int:
    """How many last rows of plain numbers stand below the numbered customers, or add up the rows above."""
    anchor = next(iter(columns.values()))
    numbered = [cell.rstrip(".").isdigit() for cell in first_cells[-1000:]]
    foot = next((count for count, has_number in enumerate(reversed(numbered)) if has_number), 0)
    if 0 < foot <= 8 and all(numbered[:-foot]) and not any(":" in cell for cell in anchor.cells[-foot:]):
        return foot
    lengths = [columns[role].cells for role in ("gap", "wait", "service", "response") if role in columns]
    if (
        len(anchor.cells) > 4
        and lengths
        and all(numbers.NUMBER.fullmatch(cells[-1]) for cells in [anchor.cells, *lengths])
    ):
        values = [numbers.parse(cells, ".") for cells in lengths]
        return int(all(column[-1] > 0 and np.isclose(np.nansum(column[:-1]), column[-1]) for column in values))
    return 0
