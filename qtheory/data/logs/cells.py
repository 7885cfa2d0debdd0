"""Turn a column of text into seconds.

NumPy reads ISO timestamps, and dateutil reads other dates and time zones. The digits of a clock
are read here, since neither takes 14.05.30, 25:10:00 or a stopwatch's 1:30.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from dateutil import parser

from qtheory.checks import Floats
from qtheory.data.logs import dates, headers, numbers, units
from qtheory.data.logs.ambiguity import AmbiguousLogError

HOUR, DAY = 3600.0, 86400.0
NEVER = -1e11  # the time of a date that a database writes in place of none

_CLOCK = re.compile(
    r"(?!(?!\d\d?(?:\.\d\d){2}\.)(?:\d+\.){3}\d+$)"  # not a computer's address
    r"\[?(?:(?P<date>.*?[\d.A-Za-z])(?:T|,? (?:at )?|(?<=/\d{4}):))??"
    r"(?P<first>\d{1,3})"
    r"(?:(?P<mark>[:.h時点])(?P<second>\d\d?)(?:(?:(?P=mark)|[m分])(?P<third>\d\d?))?"
    r"(?:[.,:](?P<fraction>\d+))?|(?= ?[AaPp]\.?[Mm]))"
    r" ?(?P<half>[AaPp])?(?(half)\.? ?[Mm]?\.?)"
    r"(?:[分秒]| ?(?:Uhr|hrs?|h))?"
    r" ?(?P<zone>[A-Z]{1,5})? ?(?P<offset>[-+]\d\d?:?(?:\d\d)?)?(?P<year> \d{4})?\]?"
)
_ISO_COLUMN = re.compile(r"(?:(?:(?:19|2\d)\d\d-\d\d-\d\d[ T]\d\d:\d\d[\d:.]*+)?\n)*+", re.ASCII)
_NO_DATE = re.compile(r"0000-00-00|0001-01-01|1753-01-01|1899-12-3[01]|9999-12-31")
_NOTHING = re.compile(rf"[-–—?]*|#?n/a|na|null|none|nan|nat|unknown|\\n|\.|left|{headers.GAVE_UP}", re.I)
_AMOUNT = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d_]+)\.?,? ?")


class TextColumn(NamedTuple):
    """`unit` is the seconds in each of its plain numbers, where other columns have shown that."""

    header: str
    cells: list[str]
    unit: float | None = None


@dataclass(frozen=True)
class Conventions:
    """The caller's answers to what a file leaves open. `file_unit` is in seconds."""

    file_unit: float | None = None
    clock: str | None = None
    durations: str | None = None
    dayfirst: bool | None = None
    decimal: str = ""
    clock_shows_seconds: bool = False  # then a length such as 1:30 is minutes and seconds


@dataclass(frozen=True)
class Times:
    """Seconds, or NaN: since 1970 ("dated"), since midnight ("clock"), or "elapsed"."""

    seconds: Floats
    kind: Literal["elapsed", "clock", "dated"] = "elapsed"
    shows_seconds: bool = False
    could_be_twelve_hour: bool = False
    could_wrap_hourly: bool = False
    has_no_unit: bool = False  # they are plain numbers, which were taken for seconds


def is_blank(cell: str) -> bool:
    """Whether the cell says that there is no time, as "", "-", "N/A" and "abandoned" do."""
    return bool(_NOTHING.fullmatch(cell))


def is_unix_time(values: Floats) -> bool:
    """Whether these are seconds since 1970, in this century."""
    known = values[~np.isnan(values)]
    return bool(0.94e9 < known.max(initial=0) < 4.2e9 and np.median(known[:1000]) > 0.94e9)


def read_times(column: TextColumn, conventions: Conventions, as_timestamps: bool) -> Times:
    """The column as timestamps or as lengths of time. It raises if the form is ambiguous."""
    sample = [cell for cell in numbers.spread_sample(column.cells) if not is_blank(cell)]
    sample = sample or [cell for cell in column.cells if not is_blank(cell)][:500]
    unit, form = units.in_header(column.header)
    unit = unit or column.unit
    form = (conventions.clock if as_timestamps else conventions.durations) or form

    def most(test: Callable[[str], object]) -> bool:
        return sum(bool(test(cell)) for cell in sample) > len(sample) / 2

    plain = list(filter(numbers.NUMBER.fullmatch, sample))
    if len(plain) == len(sample) or sum(bool(cell.strip("0")) for cell in plain) > len(sample) / 2:
        if not form:
            return _plain_numbers(column, unit, conventions, as_timestamps)
        column = column._replace(cells=list(map(_with_colons, column.cells)))
    elif most(lambda cell: _spelled_out(cell) >= 0) and not most(_CLOCK.fullmatch):
        return Times(np.array(list(map(_spelled_out, column.cells))))
    elif as_timestamps and _ISO_COLUMN.fullmatch("\n".join(column.cells) + "\n"):
        with suppress(ValueError):  # a slip, such as 09:61, is found cell by cell below
            stamps = np.array(column.cells, dtype="datetime64[us]")
            seconds = (stamps - np.datetime64(0, "s")) / np.timedelta64(1, "s")
            return Times(seconds, "dated", shows_seconds=bool(np.any(seconds % 60 > 0)))
    if not as_timestamps and unit in (60, HOUR):
        form = form or ("mm:ss" if unit == 60 else "hh:mm")
    return _clock_times(column, form, conventions, as_timestamps)


def peek_at_times(column: TextColumn, conventions: Conventions, as_timestamps: bool) -> Times | None:
    """As `read_times`, but with any answer to each question. It is for columns not yet in use."""
    for _ in range(4):
        try:
            mark = conventions.decimal or numbers.decimal_mark([column.cells], ",")
            return read_times(column, replace(conventions, decimal=mark), as_timestamps)
        except AmbiguousLogError as question:
            # Plain numbers stay plain, so that all such columns can be compared.
            is_plain = any("file_unit" in option for option in question.options)
            answer = {"file_unit": 1.0} if is_plain else question.options[0]
        except ValueError:
            answer = {"dayfirst": True}
        conventions = replace(conventions, **answer)
    return None


def _spelled_out(cell: str) -> float:
    """Seconds for text such as "45 s" or "1 min 30 sec"."""
    text = "0 s" if cell == "0" else cell.lower()
    parts = _AMOUNT.findall(text)
    if not parts or _AMOUNT.sub("", text) or any(unit not in units.SECONDS for _, unit in parts):
        return np.nan
    return sum(float(amount.replace(",", ".")) * units.SECONDS[unit] for amount, unit in parts)


def _with_colons(cell: str) -> str:
    """24.18, 24.1 (a lost zero), 24 and 0930 as a clock's text."""
    if match := re.fullmatch(r"(\d\d?)(\d\d)(\d\d)?", cell):
        return ":".join(filter(None, match.groups()))
    match = re.fullmatch(r"(\d+)(?:[.,](\d\d?))?", cell)
    return f"{match[1]}:{(match[2] or '').ljust(2, '0')}" if match else cell


def _plain_numbers(column: TextColumn, unit: float | None, conventions: Conventions, as_timestamps: bool) -> Times:
    values = numbers.parse(column.cells, conventions.decimal)
    if as_timestamps and not unit and (conventions.file_unit or 1) >= 1 and is_unix_time(values):
        return Times(values)

    def ask(doubt: str, *options: dict[str, str]) -> AmbiguousLogError:
        return AmbiguousLogError.of_form(f"In the column {column.header!r}, {doubt}.", *options)

    is_open = not conventions.file_unit and not column.unit and (unit or 60) >= 60
    if is_open and (example := numbers.example_of_dotted_clock(column.cells)):
        argument = "clock" if as_timestamps else "durations"
        likely_units = [units.short_name(unit)] if unit else ["min", "s"]
        raise ask(
            f"{example} could be a decimal number, minutes and seconds, or hours and minutes",
            {"file_unit": likely_units[0]},
            {argument: "mm:ss"},
            *({"file_unit": name} for name in likely_units[1:]),
            {argument: "hh:mm"},
        )
    if unit := unit or conventions.file_unit:
        return Times(values * unit)
    low, high = np.fmin.reduce(np.where(values > 0, values, np.nan)), np.fmax.reduce(values)
    if as_timestamps:
        if example := numbers.example_of_bare_clock(column.cells):
            doubt = f"{example} could be a time of day or a count"
            raise ask(doubt, {"clock": "hh:mm"}, {"file_unit": "s"}, {"file_unit": "min"})
        is_excel_date = 30_000 < low <= high < min(60_000, low + 400) and np.any(values % 1 > 0)
        if is_excel_date or 0 < np.fmin.reduce(values) <= high < 1:
            doubt = f"{high:.10g} could be an Excel time, in days"
            raise ask(doubt, {"file_unit": "days"}, {"file_unit": "s"})
        if low > 1e11:
            likeliest = "ns" if low > 1e17 else "us" if low > 1e14 else "ms"
            raise ask(f"{low:.0f} is too large for seconds", {"file_unit": likeliest})
    return Times(values, has_no_unit=bool(high > 0))


def _clock_parts(cell: str, as_timestamp: bool) -> tuple[float, float, float, float, str, str, str]:
    """Up to three numbers and a fraction; then "a", "p" or ""; the date; and the zone."""
    if not as_timestamp and cell == "0":
        cell = "0:00:00"
    elif as_timestamp and ":" not in cell and dates.is_date(cell):
        cell += " 0:00"
    if not (match := _CLOCK.fullmatch(cell)):
        return np.nan, np.nan, np.nan, 0, "", "", ""
    date, first, _, second, third, fraction, half, zone, offset, year = match.groups("")
    numbers = float(first), float(second or 0), float(third or "nan"), float(f"0.{fraction}")
    return *numbers, half.lower(), date + year, offset or zone


def _clock_times(column: TextColumn, form: str | None, conventions: Conventions, as_timestamps: bool) -> Times:
    parts = {cell: _clock_parts(cell, as_timestamps) for cell in set(column.cells)}
    *digits, halves, date_texts, zones = zip(*(parts[cell] for cell in column.cells))
    first, second, third, fraction = np.array(digits)
    is_read, is_marked = ~np.isnan(first), np.array(halves) != ""
    is_short = is_read & np.isnan(third)
    has_date = np.array(list(map(bool, date_texts)))
    is_dated = has_date.sum() > is_read.sum() / 2
    if is_dated or is_marked.any() or not is_short.any():
        form = "hh:mm"
    elif not form:
        short = first[is_short], second[is_short], fraction[is_short]
        is_mixed = not is_short[is_read].all()
        form = _form_of_short_times(column.header, short, is_mixed, conventions, as_timestamps)

    hours = np.where(is_marked & (first <= 12), first % 12, first)
    hours[(np.array(halves) == "p") & (first <= 12)] += 12
    seconds = HOUR * hours + 60 * second + np.nan_to_num(third) + fraction
    if form == "mm:ss":
        seconds[is_short] = (60 * first + second + fraction)[is_short]
    seconds[(second > 59) | (third > 59) | (has_date != (is_dated and as_timestamps))] = np.nan
    if is_marked.mean() > 0.5:
        seconds[~is_marked & (first >= 1) & (first <= 12)] = np.nan  # it lacks the others' AM or PM
    shows_seconds = form == "mm:ss" or bool(np.any(third > 0))
    if not as_timestamps or form == "mm:ss" or np.mean(seconds > DAY) > 0.02 and not is_dated:
        wraps = form == "mm:ss" and not np.any(seconds >= HOUR)
        return Times(seconds, "elapsed", shows_seconds, could_wrap_hourly=wraps)

    seconds[seconds > DAY + HOUR] = np.nan
    offsets = _offsets(column.header, {zones[row] for row in np.flatnonzero(~np.isnan(seconds))})
    seconds -= np.array([offsets.get(zone, 0) for zone in zones])
    if not is_dated:
        is_twelve_hour = not is_marked.any() and not np.any((first < 1) | (first > 12))
        return Times(seconds, "clock", shows_seconds, could_be_twelve_hour=is_twelve_hour)
    real_dates = {text for text in set(date_texts) if not _NO_DATE.fullmatch(text)}
    days = dates.day_numbers(real_dates, conventions.dayfirst)
    seconds += np.array([DAY * days[text] if text in days else NEVER for text in date_texts])
    return Times(seconds, "dated", shows_seconds)


def _form_of_short_times(
    header: str,
    short: tuple[Floats, Floats, Floats],
    others_have_seconds: bool,
    conventions: Conventions,
    as_timestamps: bool,
) -> str:
    """Whether two-part times such as 1:30 are hours and minutes, or minutes and seconds."""
    first, second, fraction = short
    if np.mean(first > 24) > 0.05 or fraction.any():
        return "mm:ss"
    if not as_timestamps and conventions.clock_shows_seconds:
        return "mm:ss"
    # A stopwatch starts near 0:00. So might a clock, but one that passes midnight also shows 23.
    is_time_of_day = others_have_seconds or 0 not in first or 23 in first and 12 not in first
    if as_timestamps and is_time_of_day or not (first + second).any():
        return "hh:mm"
    argument = "clock" if as_timestamps else "durations"
    raise AmbiguousLogError.of_form(
        f"In the column {header!r}, {first[-1]:.0f}:{second[-1]:02.0f} could be minutes and "
        "seconds, or hours and minutes.",
        {argument: "mm:ss"},
        {argument: "hh:mm"},
    )


def _offsets(header: str, zones: set[str]) -> dict[str, float]:
    """Each zone's offset from UTC, in seconds. A named zone needs none, if it is the only one."""
    offsets = dict.fromkeys(("Z", "UTC", "GMT"), 0.0)
    for zone in zones:
        with suppress(ValueError):
            if zone.startswith(("+", "-")):
                offset = parser.parse(f"12:00:00 {zone}").utcoffset()
                offsets[zone] = offset.total_seconds() if offset else 0.0
    if len(zones) > 1 and not zones <= offsets.keys():
        listed = ", ".join(zone or "none" for zone in sorted(zones))
        raise ValueError(f"The column {header!r} mixes time zones ({listed}). Give each an offset, such as +01:00.")
    return offsets
