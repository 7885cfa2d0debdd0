"""Refuse tables that look like a log but would be read as nonsense: counts, readings, events, gaps."""

import re
from collections import Counter, defaultdict

import numpy as np

from qtheory.data.logs import headers, rows, timeline, units
from qtheory.data.logs.ambiguity import AmbiguousLogError
from qtheory.data.logs.cells import Conventions, TextColumn, peek_at_times
from qtheory.data.logs.columns import Column, label_columns
from qtheory.data.logs.layout import Layout
from qtheory.data.logs.readings import Reading

_TIME, _HALF = r"\d[:.h]\d\d(?::\d\d)?", r"(?: ?[AaPp]\.?[Mm]\.?)?"
TIME_RANGE = re.compile(rf"(.*?{_TIME}{_HALF}|\d\d?{_HALF}) ?(?:[-–—~]|to) ?(\d?{_TIME}{_HALF}|\d\d?{_HALF})")
FREQUENCY = re.compile(r"\b(freq|frequency|probability)\b", re.I)
COUNTS = re.compile(
    r"\b(arrivals|count|counts|calls|offered|incoming|volume|customers|visitors|patients|requests"
    r"|n|tally|clientes|llamadas|llegadas|chamadas|appels|anrufe|anzahl|kunden|jumlah)\b"
)
# A line such as "112.0 a1 s1".
_EVENT = re.compile(r"[\d.:,]+\s+(?![AaPp]\.?[Mm]\b|[A-Z]{1,4}$)([^\W\d_]+)\d*(\s+[^\W\d_]+\d*)*")
_ONE_ROW_EACH = "A log has one row for each customer, under a header such as arrival,start,departure."
_UNLESS = f"{_ONE_ROW_EACH} If each row is one after all, say so by naming the arrivals' column."


class TallyError(AmbiguousLogError):
    """The table may be one for `read_counts`."""


def refuse_by_form(name: str, layout: Layout) -> None:
    """Refuse what can be told before any column is chosen."""
    top = [cells for _, cells in layout.sample[:30]]
    events = [found[1] for cells in top if len(cells) == 1 and (found := _EVENT.fullmatch(cells[0]))]
    if len(events) > 0.7 * len(top) and len(set(events) - units.SECONDS.keys()) > 1:
        raise ValueError(f"This is a list of events, one on each line. {_ONE_ROW_EACH}")
    if sum(rows.is_too_wide(layout, cells) for cells in top) > len(top) / 2:
        raise ValueError(
            f"Most rows of {name} have too many cells for its header. If commas are its decimal "
            "marks too, save it with semicolons between the cells; otherwise name every column."
        )


def refuse_by_values(
    layout: Layout, columns: list[Column], reading: Reading, date_at: int | None, same_day: bool | None
) -> None:
    """Refuse a table whose best reading shows that its rows are no customers."""
    arrivals, has_later = reading.arrivals, bool({"start", "departure"} & reading.roles.keys())
    if any(map(FREQUENCY.search, layout.header)) and not arrivals.is_clock and not has_later:
        problem = f"The columns {layout.header} look like a table of counts of each value."
        raise AmbiguousLogError(f"{problem} {_ONE_ROW_EACH}")
    if "gap" in reading.roles:
        return
    is_plural = headers.plain(arrivals.name) == "arrivals" and not arrivals.is_clock
    if len(reading.roles) == 1 < len(layout.header):
        if step := _step_of_ranges(layout):
            raise TallyError(f"With a row every {step:g} s, this looks like a table of counts. {_UNLESS}")
        if is_plural:
            raise TallyError(f"The columns {layout.header} look like a table of counts. {_UNLESS}")
    _refuse_regular(layout, columns, reading)
    if column := _event_column(layout, arrivals, date_at, has_later):
        raise AmbiguousLogError(
            f"This is a list of events: {column!r} says what happened at each time, and a customer "
            f"has several rows. {_ONE_ROW_EACH} A spreadsheet's pivot table makes that from this."
        )
    if not has_later and same_day is None and _may_be_gaps(layout, reading, date_at):
        raise AmbiguousLogError(
            f"The numbers in {arrivals.name!r} go up and down, so they look like the gaps between arrivals.",
            [{"gap": arrivals.name}, {"arrival": arrivals.name, "same_day": True}],
        )


def without_arrivals(name: str, layout: Layout, columns: list[Column]) -> ValueError:
    """What to say of a table in which no column can be the arrivals."""
    lead = f"In {name}, no column can be read as times of arrival."
    for i, text in enumerate(layout.header):
        if headers.role_of(text) in ("arrival", "gap") and not any(layout.cells(i)):
            return ValueError(f"{lead} There are no rows with times below {text!r}: fill them in.")
    line, cells = layout.sample[0]
    values = ", ".join(f"{cell!r:.40} under {text!r}" for text, cell in zip(layout.header, cells[:12]))
    lead += f" Line {line} has {values}."
    counts = [i for i, text in enumerate(layout.header) if COUNTS.search(headers.plain(text))]
    if _step_of_ranges(layout) or any(_may_be_counts(layout.cells(i)) for i in counts):
        return TallyError(f"{lead} It looks like a table of counts.")
    has_clocks = re.search(r"\d:\d\d", " ".join(cells))
    gaps = [c.name for c in columns if c.lengths is not None and not c.is_plain and not has_clocks]
    return AmbiguousLogError(f"{lead} {_ONE_ROW_EACH}", [{"gap": name} for name in gaps])


def _refuse_regular(layout: Layout, columns: list[Column], reading: Reading) -> None:
    """Rows that come by the clock are counts or readings, unless all else is a customer's."""
    arrivals = clock = reading.arrivals
    if not arrivals.is_clock:
        clock = next((column for column in columns if column.is_clock and _step(column)), arrivals)
    step, is_named = _step(clock), _is_named_arrival(clock)
    if not step or is_named and len(reading.roles) > 1:
        return
    for later in {"start", "departure"} & reading.roles.keys():
        # A second time that is always one step later is the end of the interval.
        elapsed = reading.quantities[headers.QUANTITY[later]]
        if np.mean(np.abs(elapsed - step) <= min(60, step / 10)) < 0.9:
            return
    lead = f"With a row every {step:g}" if clock.is_bare else f"With a row every {step:g} s"
    used = {column.position for column in (clock, *list(reading.roles.values())[1:])}
    for i, text in enumerate(layout.header):
        is_queue_length = re.search(r"(?i)line|queue|waiting|length|present", text)
        if i not in used and not is_queue_length and _may_be_counts(layout.cells(i)):
            raise TallyError(f"{lead}, this looks like a table of counts, or of readings. {_UNLESS}")
    if len(layout.header) > 1 and not is_named:
        raise AmbiguousLogError(f"{lead}, these look like readings, and not customers. {_UNLESS}")


def _is_named_arrival(column: Column) -> bool:
    return column.is_plain and column.role == "arrival"


def _step(column: Column) -> float:
    """The time from row to row, if rows come by the clock: one, or the same few, at each step."""
    times = column.unwrapped[~np.isnan(column.values)]
    distinct, repeats = np.unique(times, return_counts=True)
    if len(distinct) < 2:
        return 0
    is_named = _is_named_arrival(column)
    is_even = np.mean(repeats == np.median(repeats)) > 0.8
    for order in (times, distinct) if is_even else (times,):
        steps = np.abs(np.diff(order))
        step = float(np.median(steps))
        is_enough = len(steps) >= 3 or step % 300 == 0 and not is_named
        if step and is_enough and np.mean(np.abs(steps - step) <= 0.03 * step) >= 0.75:
            return step
    # A program that polls is a little late each time, and may write several rows at each turn.
    steps = np.diff(distinct)
    turns = steps[steps > 0.2 * np.quantile(steps, 0.9)]
    is_polled = len(turns) >= 12 and not is_named and column.tick < turns.mean() / 10
    if is_polled and np.std(turns) < (0.35 if len(turns) == len(steps) else 0.1) * turns.mean():
        return float(f"{np.median(turns):.2g}")
    return 0


def _step_of_ranges(layout: Layout) -> float:
    """The seconds from row to row, if a column has intervals such as 9:00-9:30; otherwise 0."""
    for i in range(len(layout.header)):
        cells = layout.cells(i)[:30]
        ranges = [TIME_RANGE.fullmatch(cell) for cell in cells if re.search("[:.h]|[ap]m", cell)]
        ends = list(dict.fromkeys(found[2] for found in ranges if found))
        if len(ends) > max(1, 0.25 * len(cells)):
            times = peek_at_times(TextColumn("", ends), Conventions(clock="hh:mm"), as_timestamps=True)
            steps = np.abs(np.diff(times.seconds if times else []))
            if np.any(steps > 0):
                return float(np.median(steps[steps > 0]))
    return 0


def _may_be_counts(cells: list[str]) -> bool:
    cells = list(filter(None, cells))
    is_numbering = cells == [str(number) for number in range(1, len(cells) + 1)]
    is_whole = sum(map(str.isdecimal, cells)) > 0.9 * len(cells)
    return len(set(cells)) > 1 and is_whole and not is_numbering


def _may_be_gaps(layout: Layout, reading: Reading, date_at: int | None) -> bool:
    column, known = reading.arrivals, ~np.isnan(reading.arrivals.values)
    if date_at is not None:  # elapsed times start again each day, so look at the first
        days = np.array(layout.cells(date_at))
        known &= np.cumsum((days != days[0]) & (days != "")) == 0
    values = column.values[known]
    if len(values) < 4 or timeline.in_order(values) or timeline.in_order(values[::-1]):
        return False
    is_time_of_day = column.lengths is None or column.is_clock and np.median(values) > 3600
    if is_time_of_day or values.min() > 5 * np.ptp(values):
        return False
    if not (service := np.nanmean(reading.quantities.get("service", [0]))):
        return True
    # Read wrongly, the load would be out by a factor of about half the number of rows.
    load_as_gaps, load_as_times = service / values.mean(), service * len(values) / np.ptp(values)
    return bool(abs(np.log(load_as_gaps)) < abs(np.log(load_as_times)) + 0.5)


def _event_column(layout: Layout, arrivals: Column, date_at: int | None, has_later: bool) -> str:
    """The column that says what happened: by its words, or as each id has each label once."""
    fewest_ids = 5 if has_later or _is_named_arrival(arrivals) else 2
    for position, labels in label_columns(layout).items():
        kinds = set(labels) - {""}
        in_runs = 4 * sum(map(str.__ne__, labels, labels[1:])) < len(labels)  # as days are
        if position in (arrivals.position, date_at) or in_runs or len(kinds) < 2 or ":" in "".join(kinds):
            continue
        roles = {headers.role_of(label) or headers.loose_role_of(label) for label in kinds}
        is_story = "arrival" in roles and roles & {"start", "departure", "service"}
        if (is_story or {"start", "departure"} <= roles) and not has_later:
            return layout.header[position]
        for other in set(range(len(layout.header))) - {position, arrivals.position}:
            stories = defaultdict(list)
            for customer, label in zip(layout.cells(other), labels):
                stories[customer].append(label)
            usual, count = Counter(tuple(sorted(each)) for each in stories.values()).most_common(1)[0]
            is_usual = count >= max(fewest_ids, len(stories) / 2)
            if is_usual and 2 <= len(set(usual)) == len(usual) and not _step(arrivals):
                return layout.header[position]
    return ""
