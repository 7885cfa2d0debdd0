"""Gather the rows of a log that are customers, and name every other row."""

import re
from collections import defaultdict
from itertools import chain
from typing import NamedTuple

import numpy as np

from qtheory.data.logs import headers, numbers, units
from qtheory.data.logs.cells import TextColumn
from qtheory.data.logs.layout import Layout
from qtheory.progress_bar import progress_bar

SUMMARY = re.compile(
    r"(grand |sub-?)?(totals?|sum|Σ|average|avg|mean|median|st(andar)?d\.? ?dev\w*)\b\D{0,12}$"
    r"|(summe|gesamt|somme|suma|soma|totale|totaal|jumlah|итого|合计|合計):?$",
    re.I,
)
_EXTREME = re.compile(r"m(in|ax)(imum)?:?", re.I)  # Max may be a customer, if he has an arrival
_JOB_STEP = re.compile(r"([\d_+]+)\.(batch|extern|\d+)")

# Why a row is set aside. These reasons are warned of, and the others only shown with the log.
TOO_WIDE, FOOT, NO_TIMES = WARNINGS = (
    "too many cells",
    "a summary, it seems, and no customer",
    "filled in, but with no times",
)


class Rows(NamedTuple):
    """The customers' cells in each column that is used, and the lines of the other rows."""

    columns: dict[str, TextColumn]
    lines: np.ndarray
    set_aside: dict[str, list[int]]  # by reason
    remarks: list[str]  # the words of titles and footnotes, which may state a unit


def gather(layout: Layout, times: dict[str, int], others: dict[str, int]) -> Rows:
    """Read the whole table. The first of the columns of `times` gives the arrivals."""
    places, width, step_at = times | others, len(layout.header), job_step_column(layout)
    anchor = next(iter(times.values()))
    # Where a row of totals may say so, although it has a number for its arrival.
    labels = [i for i in range(min(max(anchor, 2), width)) if i not in times.values()]
    lines: list[int] = []
    kept: dict[int, list[str]] = {i: [] for i in (0, *places.values())}
    set_aside = defaultdict(list, {"above the header": [line for line, _ in layout.titles]})
    remarks = [cell for _, cells in layout.titles + layout.sample[:3] for cell in cells]
    with progress_bar(None, "rows") as bar:
        for line, cells in chain(layout.sample, layout.rest):
            if line % 10_000 == 0:
                bar.update(10_000)
            if len(cells) < width:
                cells = cells + [""] * (width - len(cells))
            if labels and any(SUMMARY.match(cells[i]) for i in labels) or cells[0].startswith("# "):
                reason = "a summary or a comment"
            elif step_at is not None and _JOB_STEP.fullmatch(cells[step_at]):
                reason = "steps of a job"
            elif len(cells) > width and is_too_wide(layout, cells):
                reason = TOO_WIDE
            elif cells[anchor][:1].isdigit():
                reason = ""
            else:
                reason = _why_no_customer(layout, line, cells, list(times.values()), others.get("date"))
                remarks += [cell for cell in cells if len(cell) > 8 and len(remarks) < 1000]
            if reason:
                set_aside[reason].append(line)
                continue
            lines.append(line)
            for i, column in kept.items():
                column.append(cells[i])

    row_numbers = [] if 0 in places.values() else kept[0]
    count = len(lines) - _summaries_at_foot({role: kept[i] for role, i in times.items()}, row_numbers)
    set_aside[FOOT] = lines[count:]
    columns = {role: TextColumn(layout.header[i], kept[i][:count]) for role, i in places.items()}
    if "date" in columns and not any(columns["date"].cells):
        del columns["date"]  # it was never filled in
    return Rows(columns, np.array(lines[:count], dtype=int), set_aside, remarks)


def customers_only(layout: Layout) -> Layout:
    """The layout with a sample that has none of the rows that would blur a first look at it."""
    header, step_at = layout.header, job_step_column(layout)

    def may_be_customer(cells: list[str]) -> bool:
        if cells == header[: len(cells)] or any(map(SUMMARY.match, cells[:2])):
            return False
        if step_at is not None and _JOB_STEP.fullmatch("".join(cells[step_at : step_at + 1])):
            return False
        return sum(map(bool, cells)) >= min(2, len(header) - 1) or ":" in "".join(cells)

    sample = [(line, cells) for line, cells in layout.sample if may_be_customer(cells)]
    return Layout(layout.sheet, header, layout.titles, sample or layout.sample, iter(()))


def job_step_column(layout: Layout) -> int | None:
    """The column of ids in which a batch system lists job 7 again as 7.batch, 7.0 and so on."""
    for i, text in enumerate(layout.header):
        ids = set(layout.cells(i)) if re.search(r"(?i)job|\bid\b", text) else set()
        steps = [step for step in map(_JOB_STEP.fullmatch, ids) if step and step[1] in ids]
        if len(steps) > len(ids) / 5:
            return i
    return None


def is_too_wide(layout: Layout, cells: list[str]) -> bool:
    """Whether a row runs past the header, as it does if decimal commas have split its numbers."""
    return layout.sheet.separator == "," and any(map(str.isdigit, cells[len(layout.header) :]))


def _why_no_customer(layout: Layout, line: int, cells: list[str], times: list[int], date_at: int | None) -> str:
    """For a row whose arrival does not begin with a digit. It is "" if the row may be a customer."""
    arrival, name = cells[times[0]], layout.header[times[0]]
    is_extreme = any(map(_EXTREME.fullmatch, cells)) and not re.search(r"\d", arrival)
    if is_extreme or any(map(SUMMARY.match, cells[: max(times[0], 1) + 1])):
        return "a summary or a comment"
    if not arrival:
        filled = {i for i, cell in enumerate(cells) if cell.strip("0:.,-")} - {date_at}
        if filled & set(times):
            return ""
        return NO_TIMES if len(filled) > 1 else "a row number or a note, and nothing else"
    has_same_role = headers.role_of(arrival) == headers.role_of(name) is not None
    if not name.startswith(arrival) and (re.search(r"\d:\d\d", arrival) or not has_same_role):
        return ""
    for i in times:
        if any(unit := units.in_header(cells[i])) and unit != units.in_header(layout.header[i]):
            raise ValueError(f"The unit changes at line {line}, to {cells[i]!r}. Use one unit, or split the file.")
    return "the header again" if all(cells[i] for i in times) else ""


def _summaries_at_foot(times: dict[str, list[str]], row_numbers: list[str]) -> int:
    """How many last rows stand below the numbered customers, or add up the rows above."""
    arrivals = next(iter(times.values()))
    numbered = [cell.rstrip(".").isdigit() for cell in row_numbers[-1000:]]
    foot = numbered[::-1].index(True) if any(numbered) else 0
    if 0 < foot <= 8 and all(numbered[:-foot]) and ":" not in "".join(arrivals[-foot:]):
        return foot
    lengths = [cells for role, cells in times.items() if role in headers.LENGTHS]
    if len(arrivals) <= 4 or not lengths:
        return 0
    if not all(numbers.NUMBER.fullmatch(cells[-1]) for cells in [arrivals, *lengths]):
        return 0
    columns = [numbers.parse(cells, ".") for cells in lengths]
    is_total = all(x[-1] > 0 and np.isclose(np.nansum(x[:-1]), x[-1]) for x in columns)
    return 1 if is_total else 0
