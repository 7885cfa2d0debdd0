"""Every way to give the columns roles that keeps arrival ≤ start ≤ departure, with its evidence."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from qtheory.checks import Floats
from qtheory.data.logs import identities, timeline
from qtheory.data.logs.cells import DAY, HOUR, Times
from qtheory.data.logs.columns import Column
from qtheory.data.logs.headers import LENGTHS, QUANTITY, TIMESTAMPS
from qtheory.data.logs.identities import MAX_BAD_FRACTION, negative_fraction

UNITS = (1.0, 60.0, HOUR, 0.001, DAY)  # that bare numbers may be in
_MAX_UNNAMED = 8  # the columns with no usual name that are tried in any one role
_IDENTITY_ROWS = 200
Roles = dict[str, Column]


class Identity(NamedTuple):
    """A spare column equals the `quantity`: times the `scale`, or else less the arrival."""

    quantity: str
    scale: float | None


@dataclass(eq=False)
class Reading:
    """A role for each of up to three columns. The first gives the arrivals.

    `quantities` are the gap, wait, service and response of the first customers, as far as the
    roles give them. Bare numbers are taken to be in `unit`, which an identity may have shown.
    """

    roles: Roles
    named: set[str]  # the roles whose columns have a usual name for them
    quantities: dict[str, Floats]
    tick: float
    unit: float
    is_unit_shown: bool = False
    identities: dict[Column, Identity] = field(default_factory=dict)
    is_queue: bool = False
    confirmed: set[str] = field(default_factory=set)  # the roles that take part in an identity
    evidence: int = 0  # how many identities hold that are no mere copies

    @property
    def arrivals(self) -> Column:
        return next(iter(self.roles.values()))

    @property
    def guessed(self) -> set[str]:
        """The roles, beyond the arrivals, that have neither a name nor an identity behind them."""
        return self.roles.keys() - self.named - self.confirmed - {"arrival"}

    @property
    def impossible_fraction(self) -> float:
        lengths = (values for name, values in self.quantities.items() if name != "gap")
        return max(map(negative_fraction, lengths), default=0)

    def says_the_same_as(self, other: "Reading") -> bool:
        return self.quantities.keys() == other.quantities.keys() and all(
            np.mean(identities.differ(values, other.quantities[name], self.tick)) < 0.02
            for name, values in self.quantities.items()
        )


def all_readings(columns: list[Column], barred: set[str]) -> list[Reading]:
    """Those that use the caller's columns as the caller said, and none of the `barred` roles."""
    # Most logs name all that is needed, and then no other column need be tried.
    found = list(_readings(columns, barred, max_unnamed=0))
    if any(len(reading.named) == 3 for reading in found):
        return found
    return list(_readings(columns, barred, _MAX_UNNAMED))


def _readings(columns: list[Column], barred: set[str], max_unnamed: int) -> Iterator[Reading]:
    units = UNITS if len({column.is_bare for column in columns}) == 2 else UNITS[:1]
    for role, arrivals in _sources_of_arrivals(columns, barred):
        searches = [_Search(role, arrivals, columns, unit) for unit in units]
        for roles in _assignments(searches, barred, max_unnamed):
            # Timestamps are all in one unit, so a bare one can take its unit only from a length.
            is_mixed = len({roles[role].is_bare for role in roles if role in TIMESTAMPS}) == 2
            is_open = any(column.is_bare for column in roles.values()) and not is_mixed
            tries = [search.reading(roles) for search in (searches if is_open else searches[:1])]
            # Bare numbers are seconds, unless more identities hold in one unit than in any other.
            counts = [len(each.identities) + each.is_queue if each else 0 for each in tries]
            is_shown = len(tries) > 1 and counts.count(max(counts)) == 1
            if reading := tries[counts.index(max(counts)) if is_shown else 0]:
                yield replace(reading, is_unit_shown=is_shown)


def _sources_of_arrivals(columns: list[Column], barred: set[str]) -> list[tuple[str, Column]]:
    """The columns that may give the arrivals, each as "arrival" or as "gap"."""
    for role in ("arrival", "gap"):
        for column in columns:
            if column.is_given and column.role == role:
                return [(role, column)]
    gaps = [("gap", c) for c in columns if c.role == "gap" and c.lengths is not None]
    timestamps = [c for c in columns if c.timestamps and not c.is_given]
    has_clocks = any(column.is_surely_timestamps for column in columns)

    def may_be_arrivals(column: Column) -> bool:
        known = column.unwrapped[~np.isnan(column.values)]
        if len(known) < 0.7 * len(column.values) or column.is_plain and column.role != "start":
            return False
        if has_clocks or len(known) < (2 if column.is_clock else 3):
            return column.is_surely_timestamps
        steps = np.diff(known)
        return bool(steps.any() and min(np.mean(steps < 0), np.mean(steps > 0)) <= MAX_BAD_FRACTION)

    found = [column for column in timestamps if column.role == "arrival" and column.is_plain]
    found = found or [c for c in timestamps if c.role == "arrival" or may_be_arrivals(c)]
    found.sort(key=lambda column: column.role != "arrival")
    sources = [("arrival", column) for column in found[:_MAX_UNNAMED]] + gaps
    return [(role, column) for role, column in sources if role not in barred]


def _assignments(searches: list["_Search"], barred: set[str], max_unnamed: int) -> Iterator[Roles]:
    """The arrivals, with up to two of: a start or a wait, a departure or a response, a service."""
    columns, base = searches[0].columns, searches[0].base
    given = {column.role for column in columns if column.is_given}

    def candidates(role: str) -> list[Roles]:
        if role in barred or role in given:
            own = [c for c in columns if c.is_given and c.role == role]
            return [{role: column} for column in own if searches[0].fits(column, role)]
        fitting = [c for c in columns if not c.is_given and any(s.fits(c, role) for s in searches)]
        unnamed = sorted((c for c in fitting if c.role != role), key=lambda c: c.is_bare)
        return [{role: c} for c in [c for c in fitting if c.role == role] + unnamed[:max_unnamed]]

    start, wait, departure, response, service = map(candidates, ("start", "wait", "departure", "response", "service"))
    ends = departure + response
    pairs = [*product([{}, *start, *wait], [{}, *ends, *service]), *product(service, ends)]
    # Two of the caller's columns are enough. Any more are only checked against those.
    fitting = [role for each in start + wait + ends + service for role in each if role in given]
    needed = min(2, len({QUANTITY[role] for role in fitting}))
    for one, other in pairs:
        roles = base | one | other
        if len(set(roles.values())) == len(roles) and len((one | other).keys() & given) >= needed:
            yield roles


class _Search:
    """The other columns as seen from one column of arrivals, with bare numbers in one unit."""

    def __init__(self, role: str, arrivals: Column, columns: list[Column], unit: float) -> None:
        self.base, self.unit = {role: arrivals}, unit
        self.columns = [column for column in columns if column is not arrivals]
        scaled = arrivals.in_unit(unit)
        if role == "gap" and scaled.lengths is not None:
            scaled = replace(scaled, timestamps=Times(np.nancumsum(scaled.lengths)))
        self._arrivals = scaled
        self._elapsed: dict[Column, Floats] = {}  # for those that may be later timestamps
        self._lengths: dict[Column, Floats] = {}
        for column in self.columns:
            own = column.in_unit(unit)
            if (elapsed := time_after(own, scaled)) is not None:
                self._elapsed[column] = elapsed
            if own.lengths is not None and not holds_timestamps(column, arrivals):
                self._lengths[column] = own.lengths

        # Whatever a spare column may be equal to a quantity as, in one matrix.
        self._spares: list[tuple[Column, float | None]] = [(c, None) for c in self._elapsed]
        rows = list(self._elapsed.values())
        ticks = [column.in_unit(unit).tick for column in self._elapsed]
        for column in self._lengths:
            for scale in UNITS if column.is_bare else (1.0, 60.0) if column.is_clock else (1.0,):
                self._spares.append((column, scale))
                rows.append(np.multiply(column.lengths, scale))  # type: ignore[arg-type]
                ticks.append(column.tick * scale)
        self._spare_values = np.reshape(rows, (len(rows), len(scaled.values)))[:, :_IDENTITY_ROWS]
        self._spare_ticks = np.array(ticks)

    def fits(self, column: Column, role: str) -> bool:
        """Whether neither its values nor its name speak against this role."""
        values = (self._elapsed if role in TIMESTAMPS else self._lengths).get(column)
        if values is None or np.isnan(values).all():
            return False
        if column.role == role:
            return True
        known = values[~np.isnan(values)]
        is_shifted_copy = len(known) > 2 and known[0] and not np.ptp(known)  # in another time zone
        if negative_fraction(known) > MAX_BAD_FRACTION or is_shifted_copy and role in TIMESTAMPS:
            return False
        # "Finish (s)" may be counted from the arrival, and "Service time" may be a time of day.
        is_timestamp_of_a_length = column.role in LENGTHS and column not in self._lengths
        return not column.is_plain or QUANTITY[column.role or ""] == role or is_timestamp_of_a_length

    def reading(self, roles: Roles) -> Reading | None:
        """The reading with these roles, or None if it makes too many rows impossible."""
        quantities = {"gap": np.diff(self._arrivals.unwrapped, prepend=np.nan)}
        for role, column in list(roles.items())[1:]:
            values = (self._elapsed if role in TIMESTAMPS else self._lengths).get(column)
            if values is None:
                return None
            quantities[QUANTITY[role]] = values
        if len(quantities) == 3:
            wait, service = quantities.get("wait", 0), quantities.get("service", 0)
            response = quantities.setdefault("response", np.add(wait, service))
            quantities.setdefault("service", response - quantities.setdefault("wait", response - service))
        tick = max(column.tick * (self.unit if column.is_bare else 1) for column in roles.values())
        reading = Reading(roles, self._named(roles), quantities, tick, self.unit)
        is_given = all(column.is_given for column in roles.values())
        limit = MAX_BAD_FRACTION if reading.guessed else 0.5
        if reading.impossible_fraction > limit and not is_given:
            return None
        self._find_identities(reading)
        # Lengths that are lost in the rounding would fit any identity that the others fit.
        for role in roles.keys() & {"wait", "service", "response"}:
            if not np.any(quantities[role] > 3 * tick):
                if self.unit != 1 and roles[role].is_bare:
                    return None
                reading.confirmed.discard(role)
        return reading

    def _named(self, roles: Roles) -> set[str]:
        named = {role for role, column in roles.items() if column.role == role}
        if roles.keys() == set(TIMESTAMPS):
            if roles["arrival"].role == "start":  # as in a call's "start, answer, end"
                named.add("arrival")
            if roles["start"].role == "service" and "departure" in named:
                named.add("start")
        return named

    def _find_identities(self, reading: Reading) -> None:
        roles, quantities = reading.roles, reading.quantities
        ticks = np.maximum(self._spare_ticks, reading.tick)
        for name, values in quantities.items():
            equal = identities.which_equal(self._spare_values, values[:_IDENTITY_ROWS], ticks)
            source = next((role for role in roles if QUANTITY[role] == name), None)
            for column, scale in (self._spares[i] for i in equal):
                meaning = QUANTITY.get(column.role or "")
                if meaning != name and (column.is_plain or name == "gap"):
                    continue
                if column in roles.values() or column in reading.identities:
                    continue
                if scale is None and name not in ("wait", "response"):
                    continue
                reading.identities[column] = Identity(name, scale)
                is_copy = source is not None and (source in TIMESTAMPS) == (scale is None)
                if not is_copy:
                    reading.evidence += 1
                    reading.confirmed |= {source} if source else roles.keys()
        if len(roles) == 3 and identities.is_queue(
            self._arrivals.unwrapped, quantities["wait"], quantities["response"], reading.tick
        ):
            reading.is_queue, reading.confirmed = True, set(roles)
            reading.evidence += 1


def time_after(later: Column, arrivals: Column) -> Floats | None:
    """The time from each arrival to this column's timestamp, if it can be on the same clock."""
    if not later.timestamps or not arrivals.timestamps or later.is_clock != arrivals.is_clock:
        return None
    period = timeline.period_of([arrivals.timestamps, later.timestamps])
    elapsed, _ = timeline.since_arrival(later.timestamps, arrivals.timestamps, period)
    known = ~np.isnan(elapsed)
    is_small = later.timestamps.kind == "clock" and known.any() and np.median(later.values[known]) < HOUR
    if is_small and np.median(np.abs(elapsed[known])) > 4 * HOUR:
        return None  # small times, beside a clock that shows the day's hours, are lengths
    return elapsed


def holds_timestamps(column: Column, arrivals: Column) -> bool:
    """Whether it holds Unix times, or times of day near the arrivals, which are no lengths."""
    if not (column.is_clock and arrivals.is_clock):
        return column.is_surely_timestamps and not column.is_clock
    own, arrived = column.values, arrivals.values % DAY
    is_near = (np.fmin(own, arrived) > 4 * HOUR) & (np.abs(own - arrived) < 3 * HOUR)
    return bool(is_near.sum() > 0.7 * np.sum((own > 0) & ~np.isnan(arrived)))
