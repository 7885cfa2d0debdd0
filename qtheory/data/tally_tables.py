"""Find the times and the counts in a table of tallies, whichever way round it is."""

import re
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from qtheory.checks import Floats
from qtheory.data import table_files
from qtheory.data.logs import dates, headers, numbers, rows
from qtheory.data.logs.ambiguity import AmbiguousLogError
from qtheory.data.logs.cells import TextColumn
from qtheory.data.logs.layout import Layout, find_layout
from qtheory.data.logs.other_tables import COUNTS, FREQUENCY, TIME_RANGE
from qtheory.data.logs.split_columns import columns_where

_ROLES: tuple[str, ...] = ("time", "count", "date")
_A_DAY = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?|(day|dia|día|tag|jour|hari|week) ?\d+", re.I)
_THOUSANDS = re.compile(r"(?<=\d)[ ,.'’](?=\d{3}\b)")
_A_TIME = re.compile(r"\d[:h]\d\d|\d ?[ap]m", re.I)
_A_UNIT = re.compile(r"(start )?(hour|hr|hora|heure|stunde|jam|min|minute|sec|second|time)s?( .*)?")


def long_form(path: Path, given: dict[str, Any]) -> tuple[dict[str, TextColumn], str]:
    """The columns "count" and "line", and any "time" and "date"; and which those were, in words."""
    if isinstance(several := given.get("count"), list | tuple):
        tables = [long_form(path, given | {"count": name})[0] for name in several]
        if not tables or "time" not in tables[0]:
            raise ValueError("To add several columns of counts, name them, in a table with times.")
        totals = np.sum([read_numbers(table["count"].cells) for table in tables], axis=0)
        total = TextColumn(" + ".join(several), [f"{n:.0f}" if n % 1 == 0 else "" for n in totals])
        return tables[0] | {"count": total}, f"The counts are from {total.header}."
    names = {role: str(given[role]) for role in _ROLES if role in given}
    layout = _whole_table(path, list(names.values()), given.get("sheet"), given.get("encoding"))
    header, size, places = layout.header, len(layout.sample), {}
    for role, name in names.items():
        if len(found := layout.find(name)) != 1:
            problem = f"In {path.name}, no one column fits {role}={name!r}."
            raise ValueError(f"{problem} Its columns are {header}.")
        places[role] = found[0]
    places = _find_times(layout, places) | places
    free = [i for i in _numeric(layout) if i not in places.values()]
    numeric = [i for i in free if not rows.SUMMARY.match(header[i])] or _numeric(layout)[-1:]
    if not numeric:
        raise ValueError(f"{path.name} has no column of counts. Its columns are {header}.")
    by_time = [i for i in numeric if _A_TIME.search(header[i]) and header[i][0].isdigit()]
    by_day = [i for i in numeric if _A_DAY.fullmatch(header[i]) or dates.is_date(header[i])]
    if "count" in places:
        counted = [places["count"]]
    elif len(by_time) > 1 or len(by_day) > 1:  # they run along the top
        counted = by_time if len(by_time) > 1 else by_day
    else:
        counted = [_count_column(layout, numeric)]

    table = {role: TextColumn(header[i], layout.cells(i) * len(counted)) for role, i in places.items()}
    table["count"] = TextColumn(header[counted[0]], list(chain(*map(layout.cells, counted))))
    table["line"] = TextColumn("", [str(line) for line, _ in layout.sample] * len(counted))
    if counted is by_time:
        table["time"] = TextColumn("", [header[i] for i in counted for _ in range(size)])
        table["date"] = TextColumn("", [str(row) for row in range(size)] * len(counted))
    elif counted is by_day:
        table["date"] = TextColumn("", [str(day) for day in range(len(counted)) for _ in range(size)])
    sources = [f"The counts are from {', '.join(repr(header[i]) for i in counted)}"]
    sources += [f"the {role}s from {header[i]!r}" for role, i in places.items() if role != "count"]
    return table, " ".join([", ".join(sources) + ".", *layout.notes])


def read_numbers(cells: list[str]) -> Floats:
    """Counts are whole, so a mark before three digits groups the thousands."""
    return numbers.parse([_THOUSANDS.sub("", cell) for cell in cells], ".")


def _whole_table(path: Path, wanted: list[str], sheet: str | int | None, encoding: str | None) -> Layout:
    """The one sheet with numbers, with all its rows as the sample."""
    with table_files.opened(path, sheet, encoding) as sheets:
        layouts = list(filter(_has_numbers, (find_layout(each, wanted) for each in sheets)))
        if len(layouts) > 1:
            titles = [layout.sheet.name for layout in layouts]
            options = [{"sheet": title} for title in titles]
            raise AmbiguousLogError(f"Several sheets of {path.name} hold numbers: {titles}.", options)
        if not layouts:
            raise ValueError(f"{path.name} has no column of counts, with whole numbers in it.")
        layout = layouts[0]
        body = [*layout.sample, *layout.rest]
    for position, (_, cells) in enumerate(body[:3]):
        times = sum(bool(_A_TIME.search(cell) or dates.is_date(cell)) for cell in cells)
        if times > max(2, len(cells) - 3):  # times or dates along the top look like a row of data
            layout.header = cells + [""] * (len(layout.header) - len(cells))
            body = body[position + 1 :]
            break
    skipped = [line for line, cells in body if any(map(rows.SUMMARY.match, cells[:2])) or cells == layout.header]
    if skipped:
        layout.notes.append(f"Taken for totals or headers, and left out: lines {', '.join(map(str, skipped[:20]))}.")
    layout.sample = [(line, cells) for line, cells in body if line not in skipped]
    return layout


def _has_numbers(layout: Layout) -> bool:
    return any(numbers.NUMBER.fullmatch(cell) for _, cells in layout.sample for cell in cells)


def _numeric(layout: Layout) -> list[int]:
    return columns_where(layout, numbers.NUMBER.fullmatch)


def _find_times(layout: Layout, named: dict[str, int]) -> dict[str, int]:
    header = layout.header
    days = columns_where(layout, dates.is_date)
    days += [i for i, text in enumerate(header) if headers.role_of(text) == "date"]
    days += columns_where(layout, _A_DAY.fullmatch)
    day = [i for i in days if i not in named.values()][:1]
    clocks = columns_where(layout, lambda cell: _A_TIME.search(cell) or TIME_RANGE.fullmatch(cell))
    clocks += [i for i in _numeric(layout) if _A_UNIT.fullmatch(headers.plain(header[i]))]
    clocks = [i for i in clocks if i not in (*named.values(), *day)]
    clock = [named["time"]] if "time" in named else clocks[:1]
    return dict(zip(["time", "date"], clock + day))


def _count_column(layout: Layout, numeric: list[int]) -> int:
    header = layout.header
    if len(_numeric(layout)) > 1 and any(map(FREQUENCY.search, header)) and not _find_times(layout, {}):
        raise ValueError(f"The columns {header} say how often each count was seen. This needs a row for each interval.")
    numbering = [str(number) for number in range(1, len(layout.sample) + 1)]
    whole = [i for i in numeric if not np.any(read_numbers(layout.cells(i)) % 1 > 0)]
    whole = [i for i in whole if layout.cells(i) != numbering] or numeric
    everyone = [i for i in whole if re.search(r"(?i)offered|arriv|incoming|received", header[i])]
    some = [i for i in whole if re.search(r"(?i)answer|abandon|handled|served|lost|wait|queue", header[i])]
    counts = [i for i in whole if COUNTS.search(headers.plain(header[i])) and i not in some]
    for found in (everyone, counts, whole):
        if len(found) == 1:
            return found[0]
    names = [layout.name_of(i) for i in whole]
    options: list[dict[str, Any]] = [{"count": name} for name in names]
    if len(some) == 2:  # such as the answered and the abandoned
        options.insert(0, {"count": [layout.name_of(i) for i in some]})
    raise AmbiguousLogError(f"The columns {names} could each be the arrivals.", options)
