"""Turn a column of text into seconds."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from qtheory.checks import Floats
from qtheory.data.logs import dates, numbers, units
from qtheory.data.logs.rows import Column

DAY = 86400.0
_CLOCK = re.compile(
    r"(?:(?P<date>.*?[\d.A-Za-z])(?:T|,? (?:at )?|(?<=/\d{4}):))??"
    r"(?P<first>\d{1,3})"
    r"(?:(?P<mark>[:.h])(?P<second>\d\d?)(?:(?:(?P=mark)|m)(?P<third>\d\d?))?"
    r"(?P<fraction>[.,:]\d+)?|(?= ?[AaPp]\.?[Mm]))"
    r" ?(?P<half>[AaPp])?(?(half)\.? ?[Mm]?\.?)"
    r" ?(?P<name>[A-Z]{1,5})? ?(?P<offset>[-+]\d\d?:?(?:\d\d)?)?(?P<year> \d{4})?"
)
_WITH_UNITS = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d_]+)\.?,? ?")


@dataclass
class Reading:
    """How to read what the file leaves open, and what had to be assumed."""

    file_unit: float | None
    clock: str | None
    durations: str | None
    dayfirst: bool | None
    decimal: str
    seen_seconds: bool = False
    assumed_seconds: list[str] = field(default_factory=list)


@dataclass
class Times:
    """Seconds, or NaN: since some origin ("elapsed"), since midnight ("clock"), or that with `days` too ("dated")."""

    seconds: Floats
    kind: Literal["elapsed", "clock", "dated"] = "elapsed"
    days: Floats | None = None
    could_be_twelve_hour: bool = False
    could_wrap_hourly: bool = False


def read_column(column: Column, is_instant: bool, reading: Reading) -> Times:
    cells = column.cells
    sample = [cell for cell in cells[:: len(cells) // 500 + 1] if cell]
    unit, form = units.in_header(column.header)
    form = (reading.clock if is_instant else reading.durations) or form

    def most(test: Callable[[str], object]) -> bool:
        return sum(bool(test(cell)) for cell in sample) > len(sample) / 2

    if most(lambda cell: numbers.NUMBER.fullmatch(cell) and cell.strip("0")) or all(
        map(numbers.NUMBER.fullmatch, sample)
    ):
        if not form:
            return Times(_plain_numbers(column, unit, is_instant, reading))
        cells = [_with_colons(cell) for cell in cells]
    elif most(lambda cell: cell == "0" or _spelled_out(cell) >= 0) and not most(lambda cell: _clock(cell, is_instant)):
        return Times(np.array([0 if cell == "0" else _spelled_out(cell) for cell in cells], dtype=float))
    if not is_instant and unit in (60, 3600):
        form = form or ("mm:ss" if unit == 60 else "hh:mm")
    return _clock_times(Column(column.header, cells), form, is_instant, reading)


def _spelled_out(cell: str) -> float:
    """Seconds for text such as "45 s" or "1 min 30 sec"."""
    parts = _WITH_UNITS.findall(cell.lower())
    if not parts or _WITH_UNITS.sub("", cell.lower()) or any(unit not in units.SECONDS for _, unit in parts):
        return np.nan
    return sum(float(amount.replace(",", ".")) * units.SECONDS[unit] for amount, unit in parts)


def _with_colons(cell: str) -> str:
    """24.18, 24.1 (a lost zero), 24 and 0930 as clock text."""
    if match := re.fullmatch(r"(\d\d?)(\d\d)(\d\d)?", cell):
        return ":".join(filter(None, match.groups()))
    match = re.fullmatch(r"(\d+)(?:[.,](\d\d?))?", cell)
    return f"{match[1]}:{(match[2] or '').ljust(2, '0')}" if match else cell


def _plain_numbers(column: Column, unit: float | None, is_instant: bool, reading: Reading) -> Floats:
    values = numbers.parse(column.cells, reading.decimal)
    where, argument = f"In the column {column.header!r},", "clock" if is_instant else "durations"
    if not reading.file_unit and (unit or 60) >= 60 and (example := numbers.could_be_sexagesimal(column.cells)):
        raise ValueError(
            f"{where} {example} could be minutes and seconds, hours and minutes, or a decimal number. Say "
            f"{argument}='mm:ss' or {argument}='hh:mm'; or, for decimals, give their unit, as in file_unit='min'."
        )
    if unit or reading.file_unit:
        return values * (unit or reading.file_unit)
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    if is_instant and (example := numbers.could_be_military(column.cells)):
        raise ValueError(f"{where} {example} could be a time of day or a count. Say clock='hh:mm' or file_unit='s'.")
    if is_instant and (
        0 < low <= high < 1 or 30_000 < low <= high < 60_000 and high - low < 400 and (values % 1 > 0).any()
    ):
        raise ValueError(f"{where} {high:.10g} could be an Excel time, in days. Say file_unit='days' or file_unit='s'.")
    if is_instant and low > 1e11:
        raise ValueError(f"{where} {low:.0f} is too large for seconds. Give its unit, as in file_unit='ms'.")
    if high > 0:
        reading.assumed_seconds.append(column.header)
    return values


def _clock(cell: str, is_instant: bool) -> re.Match[str] | None:
    if (
        is_instant
        and ":" not in cell
        and dates.DATE.search(cell)
        and not re.search(r"[ T]\d\d?[.h]\d\d|[AaPp][Mm]$", cell)
    ):
        cell += " 0:00"  # a date alone is midnight
    return _CLOCK.fullmatch("0:00:00" if cell == "0" and not is_instant else cell)


def _clock_times(column: Column, form: str | None, is_instant: bool, reading: Reading) -> Times:
    fields = np.full((len(column.cells), 4), np.nan)  # first, second, third, fraction
    halves, date_texts, zones = (np.full(len(fields), "", dtype=object) for _ in range(3))
    known: dict[str, str] = {}
    for i, cell in enumerate(column.cells):
        if match := _clock(cell, is_instant):
            date, first, _, second, third, fraction, half, name, offset, year = match.groups("")
            fields[i] = int(first), int(second or 0), int(third) if third else np.nan, float(f"0.{fraction[1:]}")
            date, zone = date + year, offset or name
            halves[i], date_texts[i], zones[i] = (
                half.lower(),
                known.setdefault(date, date),
                known.setdefault(zone, zone),
            )
    first, second, third, fraction = fields.T
    short, marked = np.isnan(third) & ~np.isnan(first), halves != ""
    dated = np.count_nonzero(date_texts) > np.count_nonzero(~np.isnan(first)) / 2
    if dated or marked.any() or not short.any():
        form = "hh:mm"
    form = form or _guess_form(column, fields[short], is_instant, not short[~np.isnan(first)].all(), reading)
    reading.seen_seconds |= is_instant and (form == "mm:ss" or bool(np.any(third > 0)))

    hours = np.where(marked & (first <= 12), first % 12 + 12 * (halves == "p"), first)
    seconds = 3600 * hours + 60 * second + np.nan_to_num(third) + fraction
    if form == "mm:ss":
        seconds[short] = (60 * first + second + fraction)[short]
    seconds[(second > 59) | (third > 59)] = np.nan
    if marked.sum() > len(marked) / 2:
        seconds[~marked & (first >= 1) & (first <= 12)] = np.nan  # it lacks the AM or PM that the others have
    if not is_instant or (form == "mm:ss" and short.any()) or np.mean(seconds > DAY) > 0.02 and not dated:
        wraps = form == "mm:ss" and not np.any(seconds >= 3600)
        return Times(np.where(date_texts == "", seconds, np.nan), could_wrap_hourly=wraps)
    seconds[seconds > DAY + 3600] = np.nan
    seconds -= _offsets(column, zones, ~np.isnan(seconds))
    if dated:
        day_of = dates.day_numbers(known.keys() & set(date_texts), reading.dayfirst)
        return Times(seconds, "dated", np.array([day_of[text] for text in date_texts], dtype=float))
    seconds[date_texts != ""] = np.nan
    return Times(seconds, "clock", could_be_twelve_hour=not marked.any() and not np.any((first < 1) | (first > 12)))


def _guess_form(column: Column, short: Floats, is_instant: bool, others_have_seconds: bool, reading: Reading) -> str:
    """Whether two-part times such as 1:30 are hours and minutes, or minutes and seconds."""
    if np.mean(short[:, 0] > 24) > 0.05 or short[:, 3].any() or (not is_instant and reading.seen_seconds):
        return "mm:ss"
    # A stopwatch starts near 0:00. So might a clock, but a clock that has just passed midnight also shows 23.
    hours = set(short[:, 0])
    if (
        not short[:, :2].any()
        or is_instant
        and (others_have_seconds or 0 not in hours or 23 in hours and 12 not in hours)
    ):
        return "hh:mm"
    example, argument = f"{short[-1, 0]:.0f}:{short[-1, 1]:02.0f}", "clock" if is_instant else "durations"
    raise ValueError(
        f"In the column {column.header!r}, {example} could be minutes and seconds, or hours and minutes. "
        f"Say {argument}='mm:ss' or {argument}='hh:mm'."
    )


def _offsets(column: Column, zones: np.ndarray, readable: np.ndarray) -> Floats:
    """Each time's offset from UTC, in seconds. A named zone counts as none, as long as it is the only one."""
    used = set(zones[readable])
    offsets = dict.fromkeys(("Z", "UTC", "GMT"), 0.0)
    for zone in used:
        if match := re.fullmatch(r"([-+])(\d\d?):?(\d\d)?", zone):
            offsets[zone] = float(f"{match[1]}1") * (3600 * int(match[2]) + 60 * int(match[3] or 0))
    if len(used) > 1 and not used <= offsets.keys():
        listed = ", ".join(zone or "none" for zone in sorted(used))
        raise ValueError(
            f"The column {column.header!r} mixes time zones ({listed}). Give each an offset, such as +01:00."
        )
    return np.array([offsets.get(zone, 0.0) for zone in zones])
