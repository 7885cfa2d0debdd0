"""Dates, as numbers of days."""

import datetime as dt
import re
from collections.abc import Iterable
from itertools import groupby

import numpy as np
from dateutil import parser

from qtheory.checks import Floats
from qtheory.data.logs.ambiguity import AmbiguousLogError

_NUMERIC = re.compile(r"(?<!\d)(\d{1,2})([-/.]) ?(\d{1,2})(?:\2 ?(\d{4}|\d\d))?\.?(?!\d)")
_EPOCH = dt.datetime(1970, 1, 1)
_DEFAULT = dt.datetime(2000, 1, 1)  # for a date with no year: a leap year
_DITTO = {'"', "''", "”", "〃", "-", "ditto", "same"}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?$")
_YEAR_FIRST = re.compile(r"\d{4}[-/.]\d|\d{8}")
DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/]\d\d?[-/]\d\d|\d\d?\.\d\d?\.\d{4}"
    r"|(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
)


def _day_comes_first(texts: set[str]) -> bool:
    unclear = sorted(text for text in texts if not _YEAR_FIRST.search(text))
    found = list(filter(None, map(_NUMERIC.search, unclear)))
    first, second = (any(int(match[place]) > 12 for match in found) for place in (1, 3))
    if first and second:
        raise ValueError("Some dates have the day first, and some the month. Write them as 2025-03-14.")
    if first or second or len(texts) == 1 or not found:  # one day reads the same either way
        return not second
    if all(match[2] == "." for match in found):
        return True
    problem = f"In the date {found[0][0]!r}, the day or the month could come first."
    raise AmbiguousLogError.of_form(problem, {"dayfirst": True}, {"dayfirst": False})


def day_numbers(texts: Iterable[str], dayfirst: bool | None) -> dict[str, float]:
    """For each text its days since 1970, or NaN if it is no date."""
    distinct = set(texts) - {""}
    dayfirst = _day_comes_first(distinct) if dayfirst is None else dayfirst

    def number(text: str) -> float:
        try:
            is_day_first = dayfirst and not _YEAR_FIRST.search(text)
            date = parser.parse(text, default=_DEFAULT, dayfirst=is_day_first, ignoretz=True)
            return (date - _EPOCH).days
        except (ValueError, OverflowError):
            return np.nan

    return {text: number(text) for text in distinct} | {"": np.nan}


def of_column(cells: list[str], dayfirst: bool | None) -> Floats:
    """Day numbers for dates, or for labels such as "Monday" or "2". A blank repeats the last."""
    labels = {cell: _WEEKDAY.sub(r"\1", cell.lower()) for cell in set(cells)}
    cells = ["" if labels[cell] in _DITTO else labels[cell] for cell in cells]
    filled, last = [], next(filter(None, cells), "")
    for cell in cells:
        filled.append(last := cell or last)
    distinct = set(filled)
    dated = [text for text in distinct if DATE.search(text) or re.fullmatch(r"\d\d?/\d\d?", text)]
    if len(dated) > len(distinct) / 2:
        numbers = day_numbers(distinct, dayfirst)
    elif all(text.isdecimal() for text in distinct):
        numbers = {text: int(text) for text in distinct}
    else:
        blocks = [len(list(rows)) for _, rows in groupby(filled)]
        if min(blocks) >= 3:  # a label that comes round again, as "Monday" does, is a new day
            return np.repeat(np.arange(len(blocks), dtype=float), blocks)
        numbers = {text: number for number, text in enumerate(dict.fromkeys(filled))}
    return np.array([numbers[text] for text in filled], dtype=float)


def is_date(cell: str) -> bool:
    """Whether it is a date with no time of day, or with the midnight that a spreadsheet adds."""
    cell = without_midnight(cell)
    has_clock = re.search(r":|[ T]\d\d?[.h]\d\d(?!\.\d{4})|\d ?[AaPp][Mm]$", cell)
    return bool(DATE.search(cell) and re.search(r"\d", cell) and len(cell) < 32 and not has_clock)


def without_midnight(cell: str) -> str:
    return re.sub(r"[ T]0?0:00(:00)?$", "", cell)


def rows_with_a_date(cells: list[str]) -> np.ndarray:
    """Which rows bear a date of their own, and not a blank, a ditto mark or a label."""
    a_date = re.compile(rf"{_NUMERIC.pattern}|{DATE.pattern}|^(\d{{5}}|\d{{8}})$")
    dated = set(filter(a_date.search, set(cells)))
    return np.array([cell in dated for cell in cells], dtype=bool)
