"""Gather the rows of a log that are customers, and set aside those that are not."""

import re
from dataclasses import dataclass, field

import numpy as np

from qtheory.data.logs import numbers, units
from qtheory.data.logs.columns import Layout, role_of

_SUMMARY = re.compile(r"(grand |sub-?)?(totals?|sum|Σ|average|avg|mean|median|st(andar)?d\.? ?dev\w*)\b\D{0,12}$", re.I)
_EXTREME = re.compile(r"m(in|ax)(imum)?:?", re.I)  # also a name, so it marks a summary only where there is no arrival
_TALLY = re.compile(r"\b(freq|frequency|probability)\b", re.I)


@dataclass
class Column:
    header: str
    cells: list[str] = field(default_factory=list)


def refuse_other_tables(layout: Layout, named: dict[str, str]) -> None:
    """Tables of counts, of frequencies and of events look like logs, and would be read as nonsense."""
    if {"arrival", "gap"} & named.keys():
        return
    anchor, alone = layout.roles.get("arrival"), not layout.roles.keys() - {"arrival", "date"}
    title = "" if anchor is None else layout.header[anchor].strip().lower()
    events = alone and role_of(title) == "time" and any(text.lower() in ("event", "action") for text in layout.header)
    if events or (alone and title == "arrivals" and len(layout.header) > 1) or any(map(_TALLY.search, layout.header)):
        role = "gap" if anchor is None else "arrival"
        raise ValueError(
            f"The columns {layout.header} look like a table of counts or events, but a log has one row for each "
            f"customer. If this has, name the column, as in {role}={layout.header[layout.roles[role]]!r}."
        )


def gather(layout: Layout, roles: dict[str, int]) -> tuple[dict[str, Column], list[int], dict[str, list[int]]]:
    """The cells for each role, the line of each row, and the lines that were set aside, by reason."""
    columns = {role: Column(layout.header[i]) for role, i in roles.items()}
    stores = [(columns[role].cells, i) for role, i in roles.items()]
    anchor = roles.get("arrival", roles.get("gap", 0))
    times = [i for role, i in roles.items() if not role.endswith("date")]
    width, lines, overfull, numbered = len(layout.header), [], [], []
    for line, cells in layout.body:
        cells += [""] * (width - len(cells))
        if not cells[anchor][:1].isdigit():
            layout.remarks += [cell for cell in cells if len(cell) > 8][: 1000 - len(layout.remarks)]
            if _repeats_header(layout, line, cells, anchor):
                continue
            unused = not cells[anchor] and not any(cells[i].strip("0:.,-") for i in times)
            if unused or any(map(_EXTREME.fullmatch, cells)):
                continue
        if any(map(_SUMMARY.match, cells[: max(anchor, 1) + 1])):
            continue
        if layout.sheet.separator == "," and any(cell.isdigit() for cell in cells[width:]):
            overfull.append(line)
            continue
        lines.append(line)
        numbered.append(cells[0].rstrip(".").isdigit())
        for store, i in stores:
            store.append(cells[i])

    kept = len(lines) - _summaries_at_the_foot(columns, numbered if 0 not in roles.values() else [])
    for column in columns.values():
        del column.cells[kept:]
    # A date column that was never filled in says nothing about the days.
    columns = {role: column for role, column in columns.items() if not role.endswith("date") or any(column.cells)}
    return columns, lines[:kept], {"too many cells": overfull, "a summary, it seems, and no customer": lines[kept:]}


def _repeats_header(layout: Layout, line: int, cells: list[str], anchor: int) -> bool:
    first = layout.header[anchor]
    if not cells[anchor] or not (
        first.startswith(cells[anchor]) or role_of(cells[anchor]) == role_of(first) is not None
    ):
        return False
    for i in layout.roles.values():
        if any(stated := units.in_header(cells[i])) and stated != units.in_header(layout.header[i]):
            raise ValueError(
                f"The unit changes at line {line}, to {cells[i]!r}. Use one unit, or split the file there."
            )
    return sum(bool(cells[i]) for i in layout.roles.values()) == len(layout.roles)


def _summaries_at_the_foot(columns: dict[str, Column], numbered: list[bool]) -> int:
    """How many last rows of plain numbers stand below the numbered customers, or add up the rows above."""
    anchor = columns.get("arrival") or columns["gap"]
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
