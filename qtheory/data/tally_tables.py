"""Find the times and the counts in a table of tallies, whichever way round it is."""

import re
from collections.abc import Callable
from itertools import chain
from pathlib import Path
from typing import Any

from qtheory.data import table_files
from qtheory.data.logs import dates, names, numbers, rows
from qtheory.data.logs.advice import Unsettled
from qtheory.data.logs.cells import Column, is_blank
from qtheory.data.logs.layout import Layout, find_layout
from qtheory.data.logs.other_tables import FREQUENCY, TIME_RANGE, is_about_counts

_ROLES: tuple[str, ...] = ("time", "count", "date")
_A_DAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?|(day|dia|día|tag|jour|hari|week) ?\d+", re.I)
_A_TIME = re.compile(r"\d[:h]\d\d|\d ?[ap]m", re.I)
_A_UNIT = re.compile(r"(start )?(hour|hr|hora|heure|stunde|jam|min|minute|sec|second|time)s?( .*)?")


def long_form(path: Path, given: dict[str, Any]) -> tuple[dict[str, Column], str]:
    """The columns "count" and "line", with "time" and "date" where the table has them; and which those were."""
    if isinstance(several := given.get("count"), list | tuple):
        tables = [long_form(path, given | {"count": name})[0] for name in several]
        if not tables or "time" not in tables[0]:
            raise ValueError("To add several columns of counts, name at least one, in a table with times.")
        cells = [numbers.parse(table["count"].cells, ".") for table in tables]
        total = Column(" + ".join(several), [f"{n:.0f}" if n % 1 == 0 else "" for n in sum(cells)])  # type: ignore[union-attr]
        return tables[0] | {"count": total}, f"The counts are from {total.header}."
    given = given | {role: str(given[role]) for role in _ROLES if role in given}
    layout = _whole_table(path, given)
    header, size, places = layout.header, len(layout.sample), {}
    for role in given.keys() & set(_ROLES):
        if len(found := layout.find(given[role])) != 1:
            raise ValueError(f"In {path.name}, no one column fits {role}={given[role]!r}. Its columns are {header}.")
        places[role] = found[0]
    places = _find_times(layout, places) | places
    numeric = [i for i in _numeric(layout) if i not in places.values() and not rows.is_summary([header[i]])]
    if not (numeric := numeric or _numeric(layout)[-1:]):
        raise ValueError(f"{path.name} has no column of counts. Its columns are {header}.")
    by_time = [i for i in numeric if _A_TIME.search(header[i]) and header[i][0].isdigit()]
    by_day = [i for i in numeric if _A_DAY.fullmatch(header[i]) or dates.is_date(header[i])]
    across = [] if "count" in places else by_time if len(by_time) > 1 else by_day if len(by_day) > 1 else []
    counted = across or [places["count"] if "count" in places else _count_column(layout, numeric)]

    table = {role: Column(header[i], layout.cells(i) * len(counted)) for role, i in places.items()}
    table["count"] = Column(header[counted[0]], list(chain.from_iterable(map(layout.cells, counted))))
    table["line"] = Column("", [str(line) for line, _ in layout.sample] * len(counted))
    if across is by_time:
        table["time"] = Column("", [header[i] for i in across for _ in range(size)])
        table["date"] = Column("", [str(row) for row in range(size)] * len(across))
    elif across:
        table["date"] = Column("", [str(day) for day in range(len(across)) for _ in range(size)])
    others = [f"the {role}s from {header[i]!r}" for role, i in places.items() if role != "count"]
    return table, ", ".join([f"The counts are from {', '.join(repr(header[i]) for i in counted)}", *others]) + "."


def _whole_table(path: Path, given: dict[str, Any]) -> Layout:
    """The one sheet with numbers, with all its rows as the sample."""
    wanted = [given[role] for role in _ROLES if role in given]
    with table_files.opened(path, given.get("sheet"), given.get("encoding")) as pages:
        layouts = [layout for page in pages if _has_numbers(layout := find_layout(page, wanted))]
        if len(layouts) > 1:
            sheets = [layout.sheet.name for layout in layouts]
            raise Unsettled(f"Several sheets of {path.name} hold numbers: {sheets}.", [{"sheet": s} for s in sheets])
        if not layouts:
            raise ValueError(f"{path.name} has no column of counts, with whole numbers in it.")
        layout = layouts[0]
        body = [(line, cells) for block in layout.blocks for line, cells in block.rows() if line > layout.line]
    for position, (_, cells) in enumerate(body[:3]):
        if sum(bool(_A_TIME.search(cell) or dates.is_date(cell)) for cell in cells) > max(2, len(cells) - 3):
            # Times or dates along the top look like a row of data.
            layout.header, body = cells + [""] * (len(layout.header) - len(cells)), body[position + 1 :]
            break
    layout.sample = [(line, cells) for line, cells in body if not rows.is_summary(cells[:2]) and cells != layout.header]
    return layout


def _mostly(layout: Layout, test: Callable[[str], object]) -> list[int]:
    """The columns in which most cells pass the test."""
    filled = ([cell for cell in layout.cells(i)[:300] if not is_blank(cell)] for i in range(len(layout.header)))
    return [i for i, cells in enumerate(filled) if sum(bool(test(cell)) for cell in cells) > 0.7 * len(cells)]


def _has_numbers(layout: Layout) -> bool:
    return any(numbers.NUMBER.fullmatch(cell) for _, cells in layout.sample for cell in cells)


def _numeric(layout: Layout) -> list[int]:
    return _mostly(layout, numbers.NUMBER.fullmatch)


def _find_times(layout: Layout, named: dict[str, int]) -> dict[str, int]:
    def first(*lists: list[int], but: list[int]) -> list[int]:
        return [i for found in lists for i in found if i not in [*named.values(), *but]][:1]

    by_name = [i for i, text in enumerate(layout.header) if names.role_of(text) == "date"]
    day = first(_mostly(layout, dates.is_date), by_name, _mostly(layout, _A_DAY.fullmatch), but=[])
    clocks = _mostly(layout, lambda cell: _A_TIME.search(cell) or TIME_RANGE.fullmatch(cell))
    by_unit = [i for i in _numeric(layout) if _A_UNIT.fullmatch(names.plain(layout.header[i]))]
    clock = [named["time"]] if "time" in named else first(clocks, by_unit, but=day)
    return dict(zip(["time", "date"], clock + day))


def _count_column(layout: Layout, numeric: list[int]) -> int:
    header = layout.header
    if len(_numeric(layout)) > 1 and any(map(FREQUENCY.search, header)) and not _find_times(layout, {}):
        raise ValueError(f"The columns {header} say how often each count was seen. This needs a row for each interval.")
    numbering = [str(number) for number in range(1, len(layout.sample) + 1)]
    fractional = [i for i in numeric if any(re.search(r"[.,](?!\d{3}$|0+$)\d+$", cell) for cell in layout.cells(i))]
    whole = [i for i in numeric if layout.cells(i) != numbering and i not in fractional] or numeric
    everyone = [i for i in whole if re.search(r"offered|arriv|incoming|received", header[i], re.I)]
    only_some = [i for i in whole if re.search(r"answer|abandon|handled|served|lost|wait|queue", header[i], re.I)]
    for found in (everyone, [i for i in whole if is_about_counts(header[i]) and i not in only_some], whole):
        if len(found) == 1:
            return found[0]
    choices = [layout.name_of(i) for i in whole]
    both = [{"count": [layout.name_of(i) for i in only_some]}] if len(only_some) == 2 else []  # answered and abandoned
    raise Unsettled(
        f"The columns {choices} could each be the arrivals.", [*both, *({"count": name} for name in choices)]
    )
