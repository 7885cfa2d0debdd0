"""Turn a column of text into seconds."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qtheory.checks import Floats
from qtheory.data.logs import dates, names, numbers, units
from qtheory.data.logs.advice import Unsettled

DAY = 86400.0
NEVER = -1.0  # the day of a date that a database writes in place of none
_CLOCK = re.compile(
    r"(?:(?P<date>.*?[\d.A-Za-z])(?:T|,? (?:at )?|(?<=/\d{4}):))??"
    r"(?P<first>\d{1,3})"
    r"(?:(?P<mark>[:.h時点])(?P<second>\d\d?)(?:(?:(?P=mark)|[m分])(?P<third>\d\d?))?"
    r"(?P<fraction>[.,:]\d+)?|(?= ?[AaPp]\.?[Mm]))"
    r" ?(?P<half>[AaPp])?(?(half)\.? ?[Mm]?\.?)"
    r"(?:[分秒]| ?(?:Uhr|hrs?|h))?"
    r" ?(?P<name>[A-Z]{1,5})? ?(?P<offset>[-+]\d\d?:?(?:\d\d)?)?(?P<year> \d{4})?"
)
_NOTHING = {"na", "n/a", "#n/a", "null", "none", "nan", "nat", "unknown", "\\n", "."}
_NEVER_SERVED = re.compile(rf"left|{names.GAVE_UP}", re.I)
_DIGITS_AS_ZEROS = str.maketrans("123456789", "000000000")
_WITH_UNITS = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d_]+)\.?,? ?")


@dataclass
class Column:
    """`unit` is the seconds in each of its plain numbers, where the other columns have shown that."""

    header: str
    cells: list[str] = field(default_factory=list)
    unit: float | None = None

    @cached_property
    def text(self) -> str:
        """All the cells in one, each with a null after it."""
        return "\0".join(self.cells) + "\0"


@dataclass
class Conventions:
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


def is_blank(cell: str) -> bool:
    return not cell.strip("-–—?") or cell.lower() in _NOTHING or bool(_NEVER_SERVED.fullmatch(cell))


def read_column(column: Column, is_instant: bool, reading: Conventions) -> Times:
    cells = column.cells
    sample = [cell for cell in cells[:: len(cells) // 200 + 1] if not is_blank(cell)]
    sample = sample or [cell for cell in cells if not is_blank(cell)][:200]
    unit, form = units.in_header(column.header)
    unit = unit or column.unit
    form = (reading.clock if is_instant else reading.durations) or form

    def most(test: Callable[[str], object]) -> bool:
        return sum(bool(test(cell)) for cell in sample) > len(sample) / 2

    if most(lambda cell: numbers.NUMBER.fullmatch(cell) and cell.strip("0")) or all(
        map(numbers.NUMBER.fullmatch, sample)
    ):
        if not form:
            return Times(_plain_numbers(column, unit, is_instant, reading))
        column = Column(column.header, list(map(cache(_with_colons), cells)))
    elif most(lambda cell: _spelled_out(cell) >= 0) and not most(lambda cell: _clock(cell, is_instant)):
        return Times(np.array(list(map(cache(_spelled_out), cells)), dtype=float))
    if not is_instant and unit in (60, 3600):
        form = form or ("mm:ss" if unit == 60 else "hh:mm")
    return _clock_times(column, form, is_instant, reading)


def _spelled_out(cell: str) -> float:
    """Seconds for text such as "45 s" or "1 min 30 sec"."""
    parts = _WITH_UNITS.findall("0 s" if cell == "0" else cell.lower())
    if not parts or _WITH_UNITS.sub("", cell.lower()).strip("0") or any(unit not in units.SECONDS for _, unit in parts):
        return np.nan
    return sum(float(amount.replace(",", ".")) * units.SECONDS[unit] for amount, unit in parts)


def _with_colons(cell: str) -> str:
    """24.18, 24.1 (a lost zero), 24 and 0930 as clock text."""
    if match := re.fullmatch(r"(\d\d?)(\d\d)(\d\d)?", cell):
        return ":".join(filter(None, match.groups()))
    match = re.fullmatch(r"(\d+)(?:[.,](\d\d?))?", cell)
    return f"{match[1]}:{(match[2] or '').ljust(2, '0')}" if match else cell


def is_unix_time(values: Floats) -> bool:
    """Whether these are seconds since 1970, in this century."""
    return bool(0.94e9 < np.fmax.reduce(values, initial=0) < 4.2e9 and np.nanmedian(values[:1000]) > 0.94e9)


def _plain_numbers(column: Column, unit: float | None, is_instant: bool, reading: Conventions) -> Floats:
    values = numbers.parse(column.cells, reading.decimal)
    where, argument = f"In the column {column.header!r},", "clock" if is_instant else "durations"
    if is_instant and not unit and (reading.file_unit or 1) >= 1 and is_unix_time(values):
        return values
    is_open = not reading.file_unit and not column.unit and (unit or 60) >= 60
    if is_open and (example := numbers.could_be_sexagesimal(column.cells)):
        decimals = [{"file_unit": name} for name in ([units.short_name(unit)] if unit else ["min", "s"])]
        raise Unsettled(
            f"{where} {example} could be minutes and seconds, hours and minutes, or a decimal number.",
            [{argument: "mm:ss"}, {argument: "hh:mm"}, *decimals],
        )
    if unit or reading.file_unit:
        return values * (unit or reading.file_unit)
    low, high = np.fmin.reduce(np.where(values > 0, values, np.nan)), np.fmax.reduce(values)
    is_day_part = 0 < np.fmin.reduce(values) <= high < 1
    if is_instant and (example := numbers.could_be_military(column.cells)):
        problem = f"{where} {example} could be a time of day or a count."
        raise Unsettled(problem, [{"clock": "hh:mm"}, {"file_unit": "s"}, {"file_unit": "min"}])
    if is_instant and (is_day_part or 30_000 < low <= high < 60_000 and high - low < 400 and (values % 1 > 0).any()):
        problem = f"{where} {high:.10g} could be an Excel time, in days."
        raise Unsettled(problem, [{"file_unit": "days"}, {"file_unit": "s"}])
    if is_instant and low > 1e11:
        likeliest = ("ms", "us", "ns")[int(low > 1e14) + int(low > 1e17)]
        raise Unsettled(f"{where} {low:.0f} is too large for seconds.", [{"file_unit": likeliest}])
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


def _shapes(column: Column) -> Iterator[tuple[np.ndarray, Callable[[tuple[int, int]], Floats]]]:
    """The rows of each set of cells that differ only in their digits, and the number that each has in a span.

    A column seldom has more than a few such shapes, so its form is found a few times and not once a cell.
    """
    cells, text = column.cells, column.text
    codes = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    width, zeroed = len(cells[0]) + 1, text.translate(_DIGITS_AS_ZEROS)
    if width * len(cells) == len(text) and zeroed == zeroed[:width] * len(cells):
        groups = [(np.arange(len(cells)), codes.reshape(-1, width))]
    else:
        shapes = zeroed.split("\0")[:-1]
        kinds = {shape: number for number, shape in enumerate(dict.fromkeys(shapes))}
        kind = np.fromiter(map(kinds.__getitem__, shapes), int, len(shapes))
        starts, order = np.append(0, np.flatnonzero(codes == 0) + 1), np.argsort(kind, kind="stable")
        parts = zip(kinds, np.split(order, np.flatnonzero(np.diff(kind[order])) + 1))
        groups = [(rows, sliding_window_view(codes, len(shape))[starts[rows]]) for shape, rows in parts if "0" in shape]
    for rows, letters in groups:

        def number_in(span: tuple[int, int], letters: np.ndarray = letters) -> Floats:
            value = np.zeros(len(letters))
            for place in range(span[0], min(span[1], letters.shape[1])):
                if 48 <= letters[0, place] <= 57:
                    value *= 10
                    value += letters[:, place] - 48
            return value

        yield rows, number_in


def _clock_times(column: Column, form: str | None, is_instant: bool, reading: Conventions) -> Times:
    cells = column.cells
    first, second, third, fraction = np.full((4, len(cells)), np.nan)
    marked, afternoon = np.zeros((2, len(cells)), dtype=bool)
    # Each row's date and zone is a position in a list of the few that differ. Position 0 is for none.
    date_texts, zone_texts, (date, zone) = [""], [""], np.zeros((2, len(cells)), dtype=np.intp)
    for rows, number_in in _shapes(column):
        where = slice(None) if len(rows) == len(cells) else rows
        if not is_instant and len(cells[rows[0]]) == 1:
            zeros = rows[number_in((0, 1)) == 0]
            first[zeros] = second[zeros] = third[zeros] = fraction[zeros] = 0
        elif match := _clock(cells[rows[0]], is_instant):
            first[where], second[where] = number_in(match.span("first")), number_in(match.span("second"))
            third[where] = number_in(match.span("third")) if match["third"] else np.nan
            fraction[where] = number_in(match.span("fraction")) / 10.0 ** (len(match["fraction"] or ".") - 1)
            marked[where], afternoon[where] = bool(match["half"]), match["half"] in ("p", "P")
            for texts, places, parts in (
                (date_texts, date, ["date", "year"]),
                (zone_texts, zone, ["offset" if match["offset"] else "name"]),
            ):
                if spans := [match.span(part) for part in parts if match[part]]:
                    key = sum(number_in(span) * 1e4**power for power, span in enumerate(reversed(spans)))
                    _, examples, which = np.unique(key, return_index=True, return_inverse=True)
                    places[where] = len(texts) + which
                    texts += ["".join(cells[row][slice(*span)] for span in spans) for row in rows[examples]]
    short = np.isnan(third) & ~np.isnan(first)
    dated = np.count_nonzero(date) > np.count_nonzero(~np.isnan(first)) / 2
    if dated or marked.any() or not short.any():
        form = "hh:mm"
    fields = np.column_stack([part[short] for part in (first, second, third, fraction)])
    form = form or _guess_form(column, fields, is_instant, not short[~np.isnan(first)].all(), reading)
    reading.seen_seconds |= is_instant and (form == "mm:ss" or bool(np.any(third > 0)))

    hours = np.where(marked & (first <= 12), first % 12 + 12 * afternoon, first)
    seconds = 3600 * hours + 60 * second + np.nan_to_num(third) + fraction
    if form == "mm:ss":
        seconds[short] = (60 * first + second + fraction)[short]
    seconds[(second > 59) | (third > 59)] = np.nan
    if marked.sum() > len(marked) / 2:
        seconds[~marked & (first >= 1) & (first <= 12)] = np.nan  # it lacks the AM or PM that the others have
    if not is_instant or (form == "mm:ss" and short.any()) or np.mean(seconds > DAY) > 0.02 and not dated:
        wraps = form == "mm:ss" and not np.any(seconds >= 3600)
        return Times(np.where(date == 0, seconds, np.nan), could_wrap_hourly=wraps)
    seconds[seconds > DAY + 3600] = np.nan
    seconds -= _offsets(column, zone_texts, zone[~np.isnan(seconds)])[zone]
    if dated:
        day_of = dates.day_numbers(filter(_is_a_day, date_texts), reading.dayfirst)
        return Times(seconds, "dated", np.array([day_of.get(text, NEVER) for text in date_texts], dtype=float)[date])
    seconds[date != 0] = np.nan
    return Times(seconds, "clock", could_be_twelve_hour=not marked.any() and not np.any((first < 1) | (first > 12)))


def _is_a_day(text: str) -> bool:
    return not re.fullmatch(r"0000-00-00|0001-01-01|1753-01-01|1899-12-3[01]|9999-12-31", text)


def _guess_form(
    column: Column, short: Floats, is_instant: bool, others_have_seconds: bool, reading: Conventions
) -> str:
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
    raise Unsettled(
        f"In the column {column.header!r}, {example} could be minutes and seconds, or hours and minutes.",
        [{argument: "mm:ss"}, {argument: "hh:mm"}],
    )


def _offsets(column: Column, zones: list[str], rows: np.ndarray) -> Floats:
    """Each zone's offset from UTC, in seconds. A named zone counts as none, as long as it is the only one."""
    used = {zones[place] for place in np.flatnonzero(np.bincount(rows))}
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
