"""Columns that hold one time between them, and rows that are only parts of another row."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

from qtheory.data.logs import names, numbers, units
from qtheory.data.logs.cells import is_blank
from qtheory.data.logs.layout import Layout
from qtheory.data.table_files import Block

Join = Callable[[list[str]], str]
_STEP = re.compile(r"([\d_+]+)\.(batch|extern|\d+)")


def tidy_up(layout: Layout, wanted: list[str]) -> list[str]:
    """Make the layout one column for each time and one row for each customer. Returns what was done, in words."""
    notes, named = [], {i for name in wanted for i in layout.find(name)}
    for places, header, join in _groups(layout):
        if not named & set(places[1:]):
            notes.append(f"The columns {[layout.header[i] for i in places]} were read as one.")
            layout.header[places[0]] = layout.header[places[0]] if places[0] in named else header
            _change_rows(layout, partial(_joined, places=places, join=join))
    for i, text in enumerate(layout.header):
        cells = set(layout.cells(i)) if re.search(r"(?i)job|\bid\b", text) else set()
        if sum(bool((found := _STEP.fullmatch(cell)) and found[1] in cells) for cell in cells) > len(cells) / 5:
            notes.append(f"The rows with a dot in {text!r} are steps of a job, and were left out.")
            _change_rows(layout, partial(_unless_a_step, place=i))
    return notes


def _groups(layout: Layout) -> Iterator[tuple[list[int], str, Join]]:
    by_role = defaultdict(list)
    for i, text in enumerate(layout.header):
        role = "departure" if re.search(r"(?i)abandon|hang.?up", text) else names.role_of(text)
        if role in names.QUANTITY and any(re.search(r"\d", cell) for cell in layout.cells(i)):
            by_role[role].append(i)
    for places in (places for places in by_role.values() if len(places) > 1):
        rows = list(zip(*map(layout.cells, places)))
        sizes = [units.in_header(layout.header[i])[0] or 0 for i in places]
        if sizes in ([60, 1], [3600, 60], [3600, 60, 1]) and all(re.fullmatch(r"[0-5]?\d?", row[-1]) for row in rows):
            header = f"{layout.header[places[0]].rpartition(' ')[0] or layout.header[places[0]]} (s)"
            yield places, header, partial(_in_seconds, sizes=sizes)  # as in "Arrival min" and "Arrival sec"
        elif len(set(sizes)) == 1 and all(sum(not is_blank(cell) for cell in row) <= 1 for row in rows):
            first = min(places, key=lambda i: names.role_of(layout.header[i]) is None)
            yield [first, *(i for i in places if i != first)], layout.header[first], _the_one  # one for each server


def _the_one(cells: list[str]) -> str:
    return next((cell for cell in cells if not is_blank(cell)), "")


def _in_seconds(cells: list[str], sizes: list[float]) -> str:
    if not all(map(numbers.NUMBER.fullmatch, cells)):
        return " ".join(cells).strip()
    return f"{sum(float(cell.replace(',', '.')) * size for cell, size in zip(cells, sizes)):.12g}"


def _joined(cells: list[str], places: list[int], join: Join) -> list[str]:
    cells = cells + [""] * (max(places) + 1 - len(cells))
    value = join([cells[i] for i in places])
    return [value if i == places[0] else "" if i in places else cell for i, cell in enumerate(cells)]


def _unless_a_step(cells: list[str], place: int) -> list[str]:
    return [] if _STEP.fullmatch("".join(cells[place : place + 1])) else cells


def _change_rows(layout: Layout, change: Callable[[list[str]], list[str]]) -> None:
    layout.sample = [(line, new) for line, cells in layout.sample if (new := change(cells))]
    layout.blocks = (Block.of(old.lines, [change(old.row(i)) for i in range(len(old.lines))]) for old in layout.blocks)
