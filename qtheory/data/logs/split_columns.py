"""Join columns that hold one time between them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial

from qtheory.data.logs import dates, headers, numbers, units
from qtheory.data.logs.cells import is_blank
from qtheory.data.logs.layout import Layout
from qtheory.data.table_files import Row

# The columns, the name of the first after the others are joined to it, and how to join the cells.
Group = tuple[list[int], str, Callable[[list[str]], str]]


def join_columns(layout: Layout, wanted: list[str]) -> None:
    """Give each time one column. Those that the caller has named, the `wanted`, stay."""
    named = {i for name in wanted for i in layout.find(name)}
    for find_groups in (_dates_and_times, _parts_of_one_role):
        for places, name, join in list(find_groups(layout)):
            if named & set(places[1:]):
                continue
            layout.notes.append(f"The columns {[layout.header[i] for i in places]} were read as one.")
            if places[0] not in named:
                layout.header[places[0]] = name
            change = partial(_joined, places=places, join=join)
            layout.sample, layout.rest = list(map(change, layout.sample)), map(change, layout.rest)


def columns_where(layout: Layout, test: Callable[[str], object]) -> list[int]:
    """The columns in which most of the first cells that are not blank pass the test."""
    found = []
    for i in range(len(layout.header)):
        cells = [cell for cell in layout.cells(i) if not is_blank(cell)][:60]
        if sum(bool(test(cell)) for cell in cells) > 0.7 * len(cells):
            found.append(i)
    return found


def _dates_and_times(layout: Layout) -> Iterator[Group]:
    """Times of day that each have their own date: under a like name, or just before them."""
    days = columns_where(layout, dates.is_date)
    roles = [headers.role_of(text) or headers.loose_role_of(text) for text in layout.header]
    groups = []
    for i in columns_where(layout, re.compile(r"\d\d?[:h.]\d\d[\d:. APMapm]*").fullmatch):
        role = "arrival" if roles[i] == "time" else roles[i]
        partners = [day for day in days if role and roles[day] == role]
        partners += [day for day in days if day == i - 1]
        if partners and i not in days and re.search(r":|\.\d\d\.|h", "".join(layout.cells(i))):
            days.remove(partners[0])
            groups.append(([i, partners[0]], layout.header[i], _timestamp))
    if len(groups) > 1:  # one date is that of the whole row
        yield from groups


def _parts_of_one_role(layout: Layout) -> Iterator[Group]:
    """Minutes beside seconds, as in "Arrival min" and "Arrival sec"; or a column for each server."""
    by_role = defaultdict(list)
    for i, text in enumerate(layout.header):
        role = "departure" if re.search(r"(?i)abandon|hang.?up", text) else headers.role_of(text)
        if role in headers.QUANTITY and re.search(r"\d", "".join(layout.cells(i))):
            by_role[role].append(i)
    for places in by_role.values():
        rows = list(zip(*map(layout.cells, places)))
        sizes = [units.in_header(layout.header[i])[0] or 0 for i in places]
        is_sixtieths = all(re.fullmatch(r"[0-5]?\d?", row[-1]) for row in rows)
        is_one_of = all(sum(not is_blank(cell) for cell in row) <= 1 for row in rows)
        if sizes in ([60, 1], [3600, 60], [3600, 60, 1]) and is_sixtieths:
            first = layout.header[places[0]]
            yield places, f"{first.rpartition(' ')[0] or first} (s)", partial(_total, sizes=sizes)
        elif len(places) > 1 and len(set(sizes)) == 1 and is_one_of:
            places.sort(key=lambda i: headers.role_of(layout.header[i]) is None)
            yield places, layout.header[places[0]], _the_one


def _timestamp(cells: list[str]) -> str:
    time, date = cells
    return time if is_blank(time) else f"{dates.without_midnight(date)} {time}".strip()


def _total(cells: list[str], sizes: list[float]) -> str:
    if not all(map(numbers.NUMBER.fullmatch, cells)):
        return " ".join(cells).strip()
    return f"{sum(float(cell.replace(',', '.')) * size for cell, size in zip(cells, sizes)):.12g}"


def _the_one(cells: list[str]) -> str:
    return next((cell for cell in cells if not is_blank(cell)), "")


def _joined(row: Row, places: list[int], join: Callable[[list[str]], str]) -> Row:
    line, cells = row
    cells = cells + [""] * (max(places) + 1 - len(cells))
    value = join([cells[i] for i in places])
    for i in places:
        cells[i] = value if i == places[0] else ""
    return line, cells
