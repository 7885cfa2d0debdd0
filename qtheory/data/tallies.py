"""`read_counts`: arrivals that were tallied by interval, as most call centres keep them."""

import math
import os
import re
import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from qtheory import checks
from qtheory.checks import Floats
from qtheory.data.logs import headers, timeline, units
from qtheory.data.logs.ambiguity import AmbiguousLogError, Arguments, offer_calls
from qtheory.data.logs.cells import DAY, Conventions, TextColumn, Times, is_blank, read_times
from qtheory.data.logs.faults import describe
from qtheory.data.logs.other_tables import TIME_RANGE
from qtheory.data.tally_tables import long_form, read_numbers
from qtheory.errors import LogWarning
from qtheory.tables import Table, rounded
from qtheory.timetable import Timetable


@dataclass(frozen=True, eq=False, repr=False)
class Counts:
    """What `read_counts` gives: how many arrived in each of some intervals.

    `counts[i]` arrivals came in the interval of length `lengths[i]` that began at `starts[i]`.
    Times are in `unit`.
    """

    starts: Floats
    lengths: Floats
    counts: np.ndarray
    unit: str
    _source: str

    @property
    def arrival_count(self) -> int:
        return int(self.counts.sum())

    @property
    def duration(self) -> float:
        """The time that was watched, without any between the intervals."""
        return float(self.lengths.sum())

    @property
    def arrival_rate(self) -> float:
        return self.arrival_count / self.duration

    @property
    def rates(self) -> Floats:
        """The arrival rate in each interval."""
        return self.counts / self.lengths

    @property
    def timetable(self) -> Timetable:
        """Those rates as a `Timetable`. The rate is 0 wherever nothing was counted."""
        ends = self.starts + self.lengths
        is_followed = np.isclose(ends, np.append(self.starts[1:], math.inf), rtol=1e-12, atol=0)
        pauses = dict.fromkeys(ends[~is_followed].tolist(), 0)
        return Timetable(pauses | dict(zip(self.starts.tolist(), self.rates)))

    @property
    def dispersion(self) -> float:
        """The variance of the counts over their mean: near 1 for a steady Poisson stream."""
        if len(self.counts) < 2 or not self.arrival_count:
            return math.nan
        expected = self.arrival_rate * self.lengths
        return float(np.sum((self.counts - expected) ** 2 / expected) / (len(self.counts) - 1))

    @property
    def summary(self) -> str:
        """The totals, in words."""
        watched = f"{rounded(self.duration, 6)} {self.unit} in all"
        return f"{self.arrival_count:,} arrivals in {len(self.counts):,} intervals, {watched}"

    def _table(self) -> Table:
        first = zip(self.starts[:5], self.lengths, self.counts)
        header = [f"from ({self.unit})", f"length ({self.unit})", "count"]
        return Table(header, first, title=f"Counts({self.summary})", note=self._source, digits=6)

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str:
        return self._table()._repr_html_()


def read_counts(
    path: str | os.PathLike[str],
    time: str | None = None,
    count: str | list[str] | None = None,
    sheet: str | int | None = None,
    unit: str = "s",
    *,
    interval: float | None = None,
    cumulative: bool | None = None,
    date: str | None = None,
    file_unit: str | None = None,
    clock: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
) -> Counts:
    """Read a table of how many arrived in each interval, as call centres keep. See lesson 23.

    `estimate`, `check_assumptions` and `diagnose` take the result. If the file leaves something
    open, the error shows the calls that work.

    Parameters
    ----------
    path
        A CSV, TSV or xlsx file. Days or times may also run along the top.
    time, count, date
        The columns, if they are not found. A list of columns of counts is added up.
    unit
        The unit of time of the result: "ms", "s", "min", "h" or "days".
    interval
        The length of each interval, in `unit`, where the times do not show it.
    cumulative
        Whether the counts are a running total.
    sheet, file_unit, clock, dayfirst, encoding
        As for `read_log`.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "calls.csv")
    ...     _ = path.write_text("time,calls\\n9:00,4\\n9:30,9")
    ...     read_counts(path, unit="h").rates
    array([ 8., 18.])
    """
    given = {name: value for name, value in locals().items() if value is not None and name != "path"}
    if unit == "s":
        del given["unit"]
    file = Path(path).expanduser()
    try:
        counts, note = _read(file, given)
    except AmbiguousLogError as question:
        raise ValueError(f"{question}\n{_calls(file, given, question.options)}".strip()) from None
    if note:
        warnings.warn(note, LogWarning, stacklevel=2)
    return counts


def offer(path: Path, given: Arguments) -> str:
    """The calls of `read_counts` that work on this file, for a caller who tried `read_log`."""
    return _calls(path, {}, [given])


def _calls(path: Path, given: Arguments, options: list[Arguments]) -> str:
    return offer_calls("read_counts", path, given, options, lambda tried: _read(path, tried)[0].summary)


def _read(path: Path, given: Arguments) -> tuple[Counts, str]:
    scale = units.seconds_in("unit", given.get("unit", "s"))
    interval = checks.positive("interval", given["interval"]) * scale if "interval" in given else None
    table, source = long_form(path, given)
    lines, cells = np.array(table["line"].cells, dtype=int), table["count"].cells
    counts = read_numbers(cells)
    starts, lengths = _intervals(table, given, interval, lines)
    blank = np.array(list(map(is_blank, cells)))
    good = (counts >= 0) & (counts % 1 == 0) & ~np.isnan(starts)
    faulty = {
        "no count, so taken as not watched": lines[blank],
        "a time or a count that cannot be read": lines[~blank & ~good],
    }
    notes = [describe(faulty)]
    if good.sum() <= np.sum(~blank) / 2:
        problem = f"Most rows of {path.name} cannot be used. Counts are whole numbers, not averages."
        raise ValueError(f"{problem} {notes[0]}")

    begins, first, which = np.unique(starts[good], return_index=True, return_inverse=True)
    totals, lengths = np.bincount(which, counts[good]).astype(int), lengths[good][first]
    missed = np.diff(begins) / lengths[:-1] - 1  # the intervals between one row and the next
    if np.any(missed < -0.1):
        problem = f"The rows of {path.name} are not evenly spaced in time."
        raise ValueError(f"{problem} If each is a customer, use read_log.")
    if len(first) < good.sum():
        notes.append("Rows with the same time, as for several queues, were added up.")
    if _is_cumulative(totals, table["count"].header, given.get("cumulative")):
        begins, lengths, totals = begins[:-1], np.diff(begins), np.diff(totals)
    elif totals.all() and not blank.any() and lengths[0] < DAY and np.any(abs(missed - 2) < 1.5):
        notes.append("Some intervals have no row, and are taken as not watched. If nobody came, add rows of 0.")
    found = Counts((begins - begins[0]) / scale, lengths / scale, totals, units.short_name(scale), source)
    return found, " ".join(filter(None, notes))


def _is_cumulative(totals: np.ndarray, header: str, said: bool | None) -> bool:
    is_rising = bool(np.all(np.diff(totals) >= 0)) and len(totals) > 1
    if said and not is_rising:
        raise ValueError(f"The numbers in {header!r} go down as well as up, so are no running total.")
    if said is not None or not is_rising:
        return bool(said)
    if re.search(r"(?i)cumul|so far|running", header):
        return True
    if len(totals) >= 8 and totals[-1] > totals[0]:
        problem = f"The numbers in {header!r} never fall, as in a running total."
        raise AmbiguousLogError.of_form(problem, {"cumulative": True}, {"cumulative": False})
    return False


def _intervals(
    table: dict[str, TextColumn], given: Arguments, interval: float | None, lines: np.ndarray
) -> tuple[Floats, Floats]:
    """Where each row's interval starts, and its length, in seconds."""
    if "time" not in table:
        if interval is None:
            raise ValueError("No column says when each interval was. Give their length in `unit`, as in interval=900.")
        return interval * np.arange(len(lines)), np.full(len(lines), interval)
    start, *end = _starts_and_ends(table["time"], given, interval)
    days = table["date"].cells if "date" in table else None
    # Times that start again are a new day. A time that comes twice running is for two queues.
    period, dayfirst = timeline.period_of([start]), given.get("dayfirst")
    starts = timeline.place_arrivals(start, period, lines, days, dayfirst, same_day=False)
    steps = np.round(np.diff(np.unique(starts[~np.isnan(starts)])), 6)
    if end and not interval:
        turn = DAY / 2 if start.kind != "elapsed" or period < DAY / 2 else np.inf
        lengths = (end[0].seconds - start.seconds) % turn
        # "9:00 to 9:14" is followed by 9:15, and means up to then.
        shortfall = np.median(steps) - np.nanmedian(lengths) if len(steps) else 0
        if shortfall not in (1, 60):
            shortfall = {240: 60, 299: 1}.get(np.nanmedian(lengths) % 300, 0)
        return np.where(lengths > 0, starts, np.nan), lengths + shortfall
    if not interval and not len(steps):
        raise ValueError("There is only one interval, so its length is unknown. Give it as interval=.")
    usual, times_seen = np.unique(steps, return_counts=True)
    return starts, np.full(len(lines), interval or usual[np.argmax(times_seen)])


def _starts_and_ends(column: TextColumn, given: Arguments, interval: float | None) -> list[Times]:
    """The starts; and the ends too, if the cells are ranges such as 9:00-9:30."""
    ranges = [TIME_RANGE.fullmatch(cell) for cell in column.cells]
    # A zone's offset looks like the end of a range, but is always the same.
    ends = [found[2] for found in ranges if found]
    is_ranged = len(ends) > len(ranges) / 2 and len(set(ends)) > min(2, len(ranges) - 1)
    halves = [column.cells]
    if is_ranged:
        halves = [[found[part] if found else "" for found in ranges] for part in (1, 2)]
    is_hours = re.match(r"(start )?(hora|heure|stunde|jam|hour)\b", headers.plain(column.header))
    if is_hours or is_ranged and not units.in_header(column.header)[0]:
        halves = [list(map(_as_time_of_day, cells)) for cells in halves]
    # Counts are kept by the clock, so 0:00, 0:30, 1:00 … is the small hours if it goes on all day.
    is_a_day = "12:00" in halves[0] and "23:00" in halves[0] and "25:00" not in halves[0]
    conventions = Conventions(
        file_unit=units.seconds_in("file_unit", given["file_unit"]) if "file_unit" in given else None,
        clock=given.get("clock", "hh:mm" if is_a_day or is_hours and ":" in halves[0][0] else None),
        dayfirst=given.get("dayfirst"),
        decimal=".",
    )
    times = [read_times(column._replace(cells=cells), conventions, True) for cells in halves]
    if not any(each.has_no_unit for each in times):
        return times
    if not interval:
        options = [{"file_unit": name} for name in ("min", "h", "s")]
        raise AmbiguousLogError.of_form(f"The numbers in {column.header!r} have no unit.", *options)
    numbers = times[0].seconds
    step = np.diff(np.unique(numbers[~np.isnan(numbers)])).min(initial=np.inf)
    return [replace(times[0], seconds=numbers * interval / step)]


def _as_time_of_day(cell: str) -> str:
    """9 and 9.30 as 9:00 and 9:30."""
    found = re.fullmatch(r"([01]?\d|2[0-4])(?:\.([0-5]\d))?", cell)
    return f"{found[1]}:{found[2] or '00'}" if found else cell
