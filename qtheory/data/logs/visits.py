"""From a log's columns to each customer's arrival, wait and response time, in seconds."""

from dataclasses import dataclass, replace

import numpy as np

from qtheory.checks import Floats
from qtheory.data.logs import dates, timeline, units
from qtheory.data.logs.ambiguity import AmbiguousLogError
from qtheory.data.logs.cells import Conventions, TextColumn, Times, is_unix_time, read_times
from qtheory.data.logs.headers import LENGTHS, TIMESTAMPS
from qtheory.data.logs.rows import Rows


@dataclass
class Visits:
    """One entry for each row. None is for what the file has no column for."""

    arrivals: Floats
    waits: Floats | None
    responses: Floats | None
    services: Floats | None = None  # only if a column has them

    def quantity(self, name: str) -> Floats | None:
        """The "wait", the "service" or the "response" of each."""
        if name != "service":
            return self.waits if name == "wait" else self.responses
        if self.waits is None or self.responses is None:
            return self.services
        return self.responses - self.waits

    def of_rows(self, rows: np.ndarray) -> "Visits":
        """These rows, with time counted from the first of them."""
        lengths = (self.waits, self.responses, self.services)
        arrivals = np.round(self.arrivals[rows] - self.arrivals[rows[0]], 9)
        return Visits(arrivals, *(None if part is None else part[rows] for part in lengths))

    def in_unit(self, unit: float) -> "Visits":
        lengths = (self.waits, self.responses, self.services)
        return Visits(self.arrivals / unit, *(None if x is None else x / unit for x in lengths))


def read_roles(columns: dict[str, TextColumn], conventions: Conventions) -> dict[str, Times]:
    """The times in each column that has a role."""
    times = {}
    for role in (*TIMESTAMPS, *LENGTHS):
        if role not in columns:
            continue
        times[role] = read_times(columns[role], conventions, as_timestamps=role in TIMESTAMPS)
        if role == "arrival" and times[role].kind == "clock":  # the others are on the same clock
            conventions = replace(conventions, clock=conventions.clock or "hh:mm")
        if role in TIMESTAMPS and times[role].shows_seconds:
            conventions = replace(conventions, clock_shows_seconds=True)
    is_elapsed = {times[role].kind == "elapsed" for role in TIMESTAMPS if role in times}
    if False in is_elapsed and (True in is_elapsed or "gap" in times):
        names = [columns[role].header for role in times]
        problem = f"The columns {names} mix times of day with elapsed times."
        raise AmbiguousLogError(problem, [{"clock": "mm:ss"}])
    return times


def check_units(times: dict[str, Times], columns: dict[str, TextColumn], scale: float, remarks: list[str]) -> str:
    """Numbers with no unit are seconds only if nothing says otherwise. Gives a note, or ""."""
    if not (bare := [columns[role].header for role in times if times[role].has_no_unit]):
        return ""
    lead = f"The numbers in {bare} have no unit"
    stated = [units.in_header(columns[role].header)[0] for role in times]
    others = [units.short_name(size) for size in (*stated, scale) if size and size != 1]
    if others or any(map(units.mentions_other_unit, remarks)):
        options = [{"file_unit": name} for name in dict.fromkeys([*others, "min", "s"])]
        raise AmbiguousLogError.of_form(f"{lead}.", *options)
    with_units = [each.seconds for each in times.values() if not each.has_no_unit]
    if any(np.any(seconds > 0) and not is_unix_time(seconds) for seconds in with_units):
        return f"{lead}, and were read as seconds. Say file_unit='s', or 'min' if they are."
    return ""


def place(
    times: dict[str, Times], rows: Rows, dayfirst: bool | None, same_day: bool | None, rounding: float
) -> tuple[Visits, dict[str, np.ndarray]]:
    """The visits; and for each role, the rows that have a stand-in for "never", such as -1.

    A service may exceed its response time by `rounding` seconds, and then the wait is 0.
    """
    date_cells = rows.columns["date"].cells if "date" in rows.columns else None
    arrival = times.get("arrival") or _added_up(times["gap"].seconds, date_cells, dayfirst)
    period = timeline.period_of([arrival, *(times[r] for r in ("start", "departure") if r in times)])
    arrivals = timeline.place_arrivals(arrival, period, rows.lines, date_cells, dayfirst, same_day)
    found, never = {}, {}
    for role in [role for role in times if role not in ("arrival", "gap")]:
        if role in TIMESTAMPS:
            found[role], never[role] = timeline.since_arrival(times[role], arrival, period)
        else:
            never[role] = np.array([cell == "-1" for cell in rows.columns[role].cells])
            found[role] = np.where(never[role], np.nan, times[role].seconds)
    waits = found.get("start", found.get("wait"))
    responses = found.get("departure", found.get("response"))
    if (services := found.get("service")) is not None:
        if waits is not None:
            responses = waits + services
        elif responses is not None:
            waits = np.round(responses - services, 6)
            waits[(waits < 0) & (waits >= -rounding)] = 0
    return Visits(arrivals, waits, responses, services), never


def _added_up(gaps: Floats, date_cells: list[str] | None, dayfirst: bool | None) -> Times:
    """The arrivals that these gaps give, counted from the first of each day."""
    days = np.zeros(len(gaps)) if date_cells is None else dates.of_column(date_cells, dayfirst)
    is_first = np.diff(days, prepend=np.inf) != 0
    gaps = np.where(is_first & np.isnan(gaps), 0, gaps)  # the first has nobody to follow
    total = np.cumsum(np.fmax(gaps, 0))
    before_the_day = np.maximum.accumulate(np.where(is_first, total - np.fmax(gaps, 0), 0))
    return Times(np.where(gaps >= 0, total - before_the_day, np.nan))
