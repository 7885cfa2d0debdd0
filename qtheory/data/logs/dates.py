"""Dates, as numbers of days."""

import datetime as dt
import re
from collections.abc import Iterable
from itertools import groupby

import numpy as np
from dateutil import parser

from qtheory.checks import Floats
from qtheory.data.logs.advice import Unsettled

_NUMERIC = re.compile(r"(?<!\d)(\d{1,2})([-/.]) ?(\d{1,2})(?:\2 ?(\d{4}|\d\d))?\.?(?!\d)")
_DITTO = {'"', "''", "”", "〃", "-", "ditto", "same"}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?$")
_YEAR_FIRST = re.compile(r"\d{4}[-/.]\d|\d{8}")
DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/]\d\d?[-/]\d\d|\d\d?\.\d\d?\.\d{4}|(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
)


def _day_comes_first(texts: set[str]) -> bool:
    found = [match for text in sorted(texts) if not _YEAR_FIRST.search(text) and (match := _NUMERIC.search(text))]
    first, second = (any(int(match[place]) > 12 for match in found) for place in (1, 3))
    if first and second:
        raise ValueError("Some dates have the day first and some the month first. Write them all as 2025-03-14.")
    if first or second or len(texts) == 1 or not found:  # a log of one day reads the same either way
        return not second
    if all(match[2] == "." for match in found):
        return True
    problem = f"In the date {found[0][0]!r}, the day or the month could come first."
    raise Unsettled(problem, [{"dayfirst": True}, {"dayfirst": False}])


def day_numbers(texts: Iterable[str], dayfirst: bool | None) -> dict[str, float]:
    """For each text its day number, or NaN if it is no date."""
    distinct = set(texts) - {""}
    dayfirst = _day_comes_first(distinct) if dayfirst is None else dayfirst

    def number(text: str) -> float:
        try:
            in_order = dayfirst and not _YEAR_FIRST.search(text)
            return parser.parse(text, default=dt.datetime(2000, 1, 1), dayfirst=in_order, ignoretz=True).toordinal()
        except (ValueError, OverflowError):
            return np.nan

    return {text: number(text) for text in distinct} | {"": np.nan}


def of_column(cells: list[str], dayfirst: bool | None) -> Floats:
    """Day numbers for a column of dates, or of labels such as "Monday" or "2". A blank repeats the last."""
    plain = {cell: "" if cell.lower() in _DITTO else _WEEKDAY.sub(r"\1", cell.lower()) for cell in set(cells)}
    cells = list(map(plain.__getitem__, cells))
    filled, last = [], next(filter(None, cells), "")
    for cell in cells:
        filled.append(last := cell or last)
    distinct = set(filled)
    if sum(bool(DATE.search(text) or re.fullmatch(r"\d\d?/\d\d?", text)) for text in distinct) > len(distinct) / 2:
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
    cell = re.sub(r"[ T]0?0:00(:00)?$", "", cell)
    return (
        bool(DATE.search(cell) and re.search(r"\d", cell))
        and len(cell) < 32
        and not re.search(r":|[ T]\d\d?[.h]\d\d(?!\.\d{4})", cell)
    )


def written_out(cells: list[str]) -> np.ndarray:
    """Which rows bear a date of their own, and not a blank, a ditto mark or a label."""
    known = {
        cell: bool(DATE.search(cell) or _NUMERIC.search(cell) or re.fullmatch(r"\d{5}|\d{8}", cell))
        for cell in set(cells)
    }
    return np.fromiter(map(known.__getitem__, cells), bool, len(cells))
