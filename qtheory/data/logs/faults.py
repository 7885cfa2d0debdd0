"""Find the rows of a log that cannot be right, and say which lines they are."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from qtheory.checks import Floats
from qtheory.data.logs import identities, timeline
from qtheory.data.logs.ambiguity import AmbiguousLogError
from qtheory.data.logs.cells import Conventions, Times, is_blank, peek_at_times
from qtheory.data.logs.columns import Column
from qtheory.data.logs.headers import QUANTITY, TIMESTAMPS
from qtheory.data.logs.readings import Identity, Reading, holds_timestamps, time_after
from qtheory.data.logs.rows import Rows
from qtheory.data.logs.visits import Visits

_MAX_LINES = 30  # that are listed for one reason


def describe(lines_by_reason: Mapping[str, ArrayLike]) -> str:
    """A sentence for each reason that has any lines.

    >>> describe({"too early": [9, 4], "too late": []})
    'Lines 4, 9: too early.'
    """
    sentences = []
    for reason, which in lines_by_reason.items():
        if len(lines := np.unique(which)):
            listed = ", ".join(map(str, lines[:_MAX_LINES]))
            if len(lines) > _MAX_LINES:
                listed += f" and {len(lines) - _MAX_LINES:,} more"
            sentences.append(f"{'Lines' if len(lines) > 1 else 'Line'} {listed}: {reason}.")
    return " ".join(sentences)


def unusable_rows(rows: Rows, times: dict[str, Times], visits: Visits) -> dict[str, np.ndarray]:
    """For each reason to leave rows out, which rows. A row is counted under one reason only."""
    unreadable, backwards = np.zeros((2, len(rows.lines)), dtype=bool)
    for role in times:
        missing, cells = np.flatnonzero(np.isnan(times[role].seconds)), rows.columns[role].cells
        unreadable[[row for row in missing if not is_blank(cells[row])]] = True
    for name in ("wait", "service", "response"):
        if (lengths := visits.quantity(name)) is not None:
            backwards |= lengths < 0
    if visits.services is not None:
        backwards |= visits.services < 0
    no_arrival = np.isnan(visits.arrivals) & ~unreadable
    return {
        "a time that cannot be read": unreadable,
        "no time of arrival": no_arrival,
        "impossible, with time running backwards": backwards & ~no_arrival & ~unreadable,
    }


def far_too_long(stays: Floats | None) -> np.ndarray:
    """The few rows that exceed the rest by half an hour and threefold, as a mistyped hour does."""
    if stays is None or not np.any(stays > 1800):
        return np.empty(0, dtype=int)
    longest = np.argsort(-stays, kind="stable")[: min(10, int(np.sum(stays >= 0)) // 4) + 1]
    above, below = stays[longest[:-1]], stays[longest[1:]]
    leaps = np.flatnonzero((above > below + 1800) & (above > 3 * below))
    return longest[: leaps.max(initial=-1) + 1]


def spare_columns(columns: list[Column], reading: Reading) -> list[Column]:
    """The unused columns whose names say that they repeat something that the reading gives."""

    def repeats(column: Column) -> bool:
        if column.is_given or column in reading.identities:
            return True
        if column.role in TIMESTAMPS:  # a second start may be of another stage
            return column.role not in reading.roles and time_after(column, reading.arrivals) is not None
        # A column of codes may be headed "Service".
        is_code = column.is_bare and len(set(column.cells)) <= min(8, len(column.cells) / 3)
        return not is_code and not holds_timestamps(column, reading.arrivals)

    given = reading.quantities.keys() - {"gap"}
    named = [c for c in columns if c.is_plain and QUANTITY[c.role or ""] in given]
    return [column for column in named if column not in reading.roles.values() and repeats(column)]


def disagreement(
    spare: Column, reading: Reading, rows: Rows, arrivals: Times, visits: Visits, conventions: Conventions
) -> str:
    """A note on the rows where a spare column differs. If the caller named it and most do, stop."""
    role = spare.role or ""
    unit = reading.unit if spare.is_bare else 1.0
    name, scale = reading.identities.get(spare, Identity(QUANTITY[role], None if role in TIMESTAMPS else unit))
    text = rows.columns[f"spare {spare.position}"]._replace(unit=unit if spare.is_bare and not scale else None)
    own, expected = peek_at_times(text, conventions, as_timestamps=not scale), visits.quantity(name)
    if own is None or expected is None:
        return ""
    if scale:
        values = scale * own.seconds
    else:
        values, _ = timeline.since_arrival(own, arrivals, timeline.period_of([arrivals, own]))
    differs = identities.differ(values, expected, max(reading.tick, spare.tick * (scale or unit)))
    if differs.sum() > np.sum(~np.isnan(values + expected)) / 2:
        if spare in reading.identities:
            return ""  # it agreed in another form, such as hours and minutes for minutes and seconds
        if spare.is_given:
            row = np.flatnonzero(differs)[0]
            raise AmbiguousLogError(
                f"The column {spare.name!r} contradicts the others. On line {rows.lines[row]} it "
                f"makes the {name} {values[row]:g} s, and they make it {expected[row]:g} s.",
                [{"file_unit": "min"}, *({each: False} for each in (role, *list(reading.roles)[1:]))],
            )
    words = f"{spare.name!r} disagrees with the {name} that the other columns give, and theirs was used"
    return describe({words: rows.lines[differs]})
