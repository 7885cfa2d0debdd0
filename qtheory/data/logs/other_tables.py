"""Tables that look like a log of customers, and would be read as nonsense: counts, readings, events and gaps."""

import re
from collections import Counter, defaultdict

import numpy as np

from qtheory.data.logs import names, timeline, units
from qtheory.data.logs.advice import Unsettled
from qtheory.data.logs.layout import Layout
from qtheory.data.logs.readings import Reading
from qtheory.data.logs.survey import Field, Survey

_TIME, _HALF = r"\d[:.h]\d\d(?::\d\d)?", r"(?: ?[AaPp]\.?[Mm]\.?)?"
TIME_RANGE = re.compile(rf"(.*?{_TIME}{_HALF}|\d\d?{_HALF}) ?(?:[-–—~]|to) ?(\d?{_TIME}{_HALF}|\d\d?{_HALF})")
_NOTE = re.compile(r"[\d.:,]+\s+(?![AaPp]\.?[Mm]\b|[A-Z]{1,4}$)([^\W\d_]+)\d*(\s+[^\W\d_]+\d*)*")  # "112.0 a1 s1"
FREQUENCY = re.compile(r"\b(freq|frequency|probability)\b", re.I)
_ONE_ROW_EACH = "A log has one row for each customer, under a header such as arrival,start,departure."
_UNLESS = f"{_ONE_ROW_EACH} If each row is one after all, say so by naming the arrivals' column."


class Tally(Unsettled):
    """The table may be one for `read_counts`."""


def refuse_by_form(name: str, layout: Layout) -> None:
    """What can be told before any column is chosen."""
    top = [cells for _, cells in layout.sample[:30]]
    notes = [found[1] for cells in top if len(cells) == 1 and (found := _NOTE.fullmatch(cells[0]))]
    if len(notes) > 0.7 * len(top) and len(set(notes) - units.SECONDS.keys()) > 1:
        raise ValueError(f"This is a list of events, with a time and what happened on each line. {_ONE_ROW_EACH}")
    overfull = [cells for cells in top if any(map(str.isdigit, cells[len(layout.header) :]))]
    if layout.sheet.separator == "," and len(overfull) > len(top) / 2:
        raise ValueError(
            f"Most rows of {name} have too many cells for its header. If commas are its decimal marks too, save it "
            "with semicolons between the cells; otherwise give every column a name."
        )


def refuse(layout: Layout, found: Survey, reading: Reading, same_day: bool | None) -> None:
    """A caller who names the arrivals is believed, so this is for those who have not."""
    anchor, has_moments = reading.anchor, bool({"start", "departure"} & reading.roles.keys())
    if any(map(FREQUENCY.search, layout.header)) and not anchor.is_clock and not has_moments:
        raise Unsettled(f"The columns {layout.header} look like a table of counts of each value. {_ONE_ROW_EACH}")
    if "gap" in reading.roles:
        return
    _refuse_regular(layout, found, reading)
    if column := _event_column(layout, found, anchor, has_moments):
        raise Unsettled(
            f"This is a list of events: {column!r} says what happened at each time, and a customer has several rows. "
            f"{_ONE_ROW_EACH} A spreadsheet's pivot table makes that from this."
        )
    if has_moments:
        return
    is_alone = len(reading.roles) == 1 and len(layout.header) > 1
    if is_alone and (_has_intervals(layout) or names.plain(anchor.name) == "arrivals" and not anchor.is_clock):
        raise Tally(f"The columns {layout.header} look like a table of counts. {_UNLESS}")
    if same_day is None and _may_be_gaps(reading, layout, found.date_at):
        problem = f"The numbers in {anchor.name!r} go up and down, so they look like the gaps between arrivals."
        raise Unsettled(problem, [{"gap": anchor.name}, {"arrival": anchor.name, "same_day": True}])


def _refuse_regular(layout: Layout, found: Survey, reading: Reading) -> None:
    """Rows that come by the clock are counts or readings, unless all else about them is a customer's."""
    anchor = reading.anchor
    clock = (
        anchor if anchor.is_clock else next((each for each in found.fields if each.is_clock and _step(each)), anchor)
    )
    step, is_named = _step(clock), clock.firm and clock.hint == "arrival"
    if not step or is_named and len(reading.roles) > 1:
        return
    for later in {"start", "departure"} & reading.roles.keys():
        # A second time that is always one step later is the end of the interval.
        if np.mean(np.abs(reading.quantities[names.QUANTITY[later]] - step) <= min(60, step / 10)) < 0.9:
            return
    lead, used = f"With a row every {step:g}{' s' * (not clock.bare)}", {clock.position}
    used |= {each.position for each in reading.roles.values() if each is not anchor}
    used |= {i for i, text in enumerate(layout.header) if re.search(r"(?i)line|queue|waiting|length|present", text)}
    if any(_may_be_counts(layout, i) for i in range(len(layout.header)) if i not in used):
        raise Tally(f"{lead}, this looks like a table of counts, or of readings. {_UNLESS}")
    if len(layout.header) > 1 and not is_named:
        raise Unsettled(f"{lead}, these look like readings, and not customers. {_UNLESS}")


def _has_intervals(layout: Layout) -> bool:
    for cells in (layout.cells(i)[:30] for i in range(len(layout.header))):
        ends = {found[2] for cell in cells if (found := TIME_RANGE.fullmatch(cell)) and re.search("[:.h]|[ap]m", cell)}
        if len(ends) > max(1, 0.25 * len(cells)):
            return True
    return False


def _may_be_gaps(reading: Reading, layout: Layout, date_at: int | None) -> bool:
    anchor, known = reading.anchor, ~np.isnan(reading.anchor.values)
    if date_at is not None:  # elapsed times start again each day, so look at the first
        days = np.array(layout.cells(date_at))
        known &= np.cumsum((days != days[0]) & (days != "")) == 0
    values = anchor.values[known]
    if anchor.length is None or len(values) < 4 or timeline.in_order(values) or timeline.in_order(values[::-1]):
        return False
    if values.min() > 5 * np.ptp(values) or anchor.is_clock and np.median(values) > 3600:
        return False
    if not (service := np.nanmean(reading.quantities.get("service", [0]))):
        return True
    # Read wrongly, the load would be out by a factor of about half the number of rows.
    as_gaps, as_moments = service / values.mean(), service * len(values) / np.ptp(values)
    return bool(abs(np.log(as_gaps)) < abs(np.log(as_moments)) + 0.5)


def _step(each: Field) -> float:
    """The time from row to row, if the rows come by the clock: one, or the same few, at each step."""
    times = each.on_one_line[~np.isnan(each.on_one_line)]
    distinct, repeats = np.unique(times, return_counts=True)
    if len(distinct) < 2:
        return 0
    is_even = np.mean(repeats == np.median(repeats)) > 0.8
    for steps in [np.abs(np.diff(times)), *[np.diff(distinct)] * int(is_even)]:
        step = float(np.median(steps))
        is_enough = len(steps) >= 3 or step % 300 == 0 and each.hint != "arrival"
        if step and is_enough and np.mean(np.abs(steps - step) <= 0.03 * step) >= 0.75:
            return step
    # A program that polls is a little late each time, and may write several rows at each turn.
    steps = np.diff(distinct)
    turns = steps[steps > 0.2 * np.quantile(steps, 0.9)]
    is_polled = len(turns) >= 12 and each.hint != "arrival" and each.tick < turns.mean() / 10
    if is_polled and np.std(turns) < (0.35 if len(turns) == len(steps) else 0.1) * turns.mean():
        return float(f"{np.median(turns):.2g}")
    return 0


def _may_be_counts(layout: Layout, position: int) -> bool:
    cells = [cell for cell in layout.cells(position) if cell]
    is_numbering = cells == [str(number) for number in range(1, len(cells) + 1)]
    return len(set(cells)) > 1 and sum(map(str.isdecimal, cells)) > 0.9 * len(cells) and not is_numbering


def _event_column(layout: Layout, found: Survey, anchor: Field, has_moments: bool) -> str:
    """The column that says what happened: by its words, or since each id goes through its values once each."""
    is_sure = has_moments or anchor.hint == "arrival" and anchor.firm  # then it takes more to doubt the rows
    for position, labels in found.labels.items():
        kinds = [label for label, _ in Counter(filter(None, labels)).most_common()]
        roles = {names.role_of(label) or names.loose_role_of(label) for label in kinds}
        in_runs = 4 * sum(map(str.__ne__, labels, labels[1:])) < len(labels)  # as days are, whose tickets start again
        if (
            position in (anchor.position, found.date_at)
            or in_runs
            or len(kinds) < 2
            or any(":" in label for label in kinds)
        ):
            continue
        is_story = "arrival" in roles and roles & {"start", "departure", "service"} or {"start", "departure"} <= roles
        if is_story and not has_moments:
            return layout.header[position]
        for other in set(range(len(layout.header))) - {position, anchor.position}:
            stories = defaultdict(list)
            for id, label in zip(layout.cells(other), labels):
                stories[id].append(label)
            (usual, count), *_ = Counter(tuple(sorted(story)) for story in stories.values()).most_common()
            if (
                2 <= len(set(usual)) == len(usual)
                and count >= max(2 + 3 * is_sure, 0.5 * len(stories))
                and not _step(anchor)
            ):
                return layout.header[position]
    return ""


def without_arrivals(name: str, layout: Layout, found: Survey) -> ValueError:
    """What to say of a table in which no column can be the arrivals."""
    lead = f"In {name}, no column can be read as times of arrival. Its columns are {layout.header}."
    if any(
        not any(layout.cells(i)) and names.role_of(text) in ("arrival", "gap") for i, text in enumerate(layout.header)
    ):
        return ValueError(f"{lead} There are no rows with times below it: fill them in, and save the file.")
    if _has_intervals(layout) or any(
        _may_be_counts(layout, i) and is_about_counts(text) for i, text in enumerate(layout.header)
    ):
        return Tally(f"{lead} It looks like a table of counts.")
    has_clocks = any(re.search(r"\d:\d\d", cell) for _, cells in layout.sample[:5] for cell in cells)
    lengths = [each.name for each in found.fields if each.length is not None and not each.firm]
    return Unsettled(f"{lead} {_ONE_ROW_EACH}", [{"gap": name} for name in lengths[:3] if not has_clocks])


def is_about_counts(header: str) -> bool:
    words = r"\b(arrivals|count|counts|calls|offered|incoming|volume|customers|visitors|patients|requests|n|tally"
    words += r"|clientes|llamadas|llegadas|chamadas|appels|anrufe|anzahl|kunden|jumlah)\b"
    return bool(re.search(words, names.plain(header)))
