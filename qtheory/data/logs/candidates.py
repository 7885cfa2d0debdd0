"""Which columns could be the arrivals, later moments or lengths of time, each judged by itself."""

from dataclasses import replace

import numpy as np

from qtheory.checks import Floats
from qtheory.data.logs import timeline
from qtheory.data.logs.cells import Times, is_unix_time
from qtheory.data.logs.survey import Field

MOST_GUESSES = 10  # columns of each sort that have no telling name
SLIPS = 0.13  # the share of impossible rows that a column with no telling name may have
_LENGTHS = ("gap", "wait", "service", "response", "duration")


def negative_share(values: Floats) -> float:
    return float(np.sum(values < -1e-6) / max(np.sum(~np.isnan(values)), 1))


def anchors(fields: list[Field]) -> list[tuple[str, Field]]:
    """The columns that may give the arrivals, each as "arrival" or as "gap"."""
    for role in ("arrival", "gap"):
        for each in fields:
            if each.named and each.hint == role:
                return [(role, each)]
    gaps = [("gap", each) for each in fields if each.hint == "gap" and each.length is not None]
    moments = [each for each in fields if each.moment and not each.named]
    has_clocks = any(_is_surely_moments(each) for each in fields)
    found = [each for each in moments if each.hint == "arrival" and each.firm]
    found = found or sorted((each for each in moments if _may_be_arrivals(each, has_clocks)), key=lambda f: not f.hint)
    return [("arrival", each) for each in found[:MOST_GUESSES]] + gaps


def _is_unix_time(each: Field) -> bool:
    return not each.is_clock and any(is_unix_time(each.values / per_second) for per_second in (1, 1e3))


def _is_surely_moments(each: Field) -> bool:
    """Times such as 0:01:30 may as well be lengths, and dates with no times may be birthdays."""
    return (
        _is_unix_time(each)
        or each.is_clock
        and (each.length is None or np.nanmax(each.values) > 5 * 3600)
        and bool(np.nanmax(each.values))
    )


def _may_be_arrivals(each: Field, has_clocks: bool) -> bool:
    known = each.on_one_line[~np.isnan(each.on_one_line)]
    if len(known) < 0.7 * len(each.values) or each.firm and each.hint in _LENGTHS:
        return False
    if _is_surely_moments(each) or each.hint in ("time", "arrival"):
        return True
    steps = np.diff(known)
    is_sorted = (
        len(known) > 1 + (not each.is_clock) and steps.any() and min(np.mean(steps < 0), np.mean(steps > 0)) <= 0.1
    )
    return bool(is_sorted and not has_clocks)


def after(later: Field, arrival: Field) -> Floats | None:
    """The time from each arrival to this column's moment, if it can be a moment on the arrivals' clock."""
    if later.moment is None or arrival.moment is None or later.is_clock != arrival.is_clock:
        return None
    own, arrived = replace(later.moment), replace(arrival.moment)
    elapsed = timeline.since_arrival(own, arrived, timeline.period_of([arrived, own]))
    elapsed[later.blank | timeline.placeholders(own, arrived, elapsed)] = np.nan
    known = ~np.isnan(elapsed)
    # Small times beside a clock that shows the day's hours are lengths.
    is_small = own.kind == "clock" and known.sum() > 1 and np.median(own.seconds[known]) < 3600
    return None if is_small and np.median(np.abs(elapsed[known])) > 4 * 3600 else elapsed


def holds_times_of_day(each: Field, arrival: Field) -> bool:
    if not (each.is_clock and arrival.is_clock):
        return False
    near = (np.fmin(arrival.values, each.values) > 4 * 3600) & (np.abs(each.values - arrival.values) < 3 * 3600)
    return bool(near.sum() > 0.7 * np.sum(~np.isnan(each.values + arrival.values) & (each.values > 0)))


def later_moments(anchor: Field, role: str, fields: list[Field]) -> dict[Field, Floats]:
    """The columns that may be a start or a departure, each with its time since the arrival."""
    others = [each for each in fields if each is not anchor]
    if role == "gap" and anchor.length is not None:
        anchor = replace(anchor, moment=Times(np.nancumsum(anchor.length)))
    elapsed = {each: times for each in others if (times := after(each, anchor)) is not None}
    found = [each for each, times in elapsed.items() if each.named or _may_be_later(each, anchor, times, role)]
    found = [each for each in found if not each.named or each.hint in ("start", "departure")]
    return {each: elapsed[each] for each in sorted(found, key=lambda each: not each.hint)[: MOST_GUESSES + 4]}


def _may_be_later(each: Field, anchor: Field, elapsed: Floats, anchor_role: str) -> bool:
    known = elapsed[~np.isnan(elapsed)]
    if each.hint in ("start", "departure", "served") and (each.firm or each.is_clock):
        return len(known) > 0 and negative_share(known) <= 0.5
    is_constant = (
        len(known) > 2 and not np.ptp(known) and known.any()
    )  # the same moment in another time zone is no event
    if len(known) < len(elapsed) / 2 or negative_share(known) > SLIPS or is_constant:
        return False
    if each.firm and each.hint in _LENGTHS:
        return each.is_clock and (each.length is None or holds_times_of_day(each, anchor))
    if each.is_clock and (_is_surely_moments(each) or len(known) < 3):
        return True
    # A later moment moves with the arrivals, and a length or an id does not.
    arrived = anchor.on_one_line[~np.isnan(elapsed)]
    if anchor_role == "gap" or len(known) < 2 or not np.ptp(arrived + known) or not np.ptp(arrived):
        return False
    follows = np.corrcoef(arrived + known, arrived)[0, 1] > 0.7 and np.ptp(arrived + known) > np.ptp(arrived) / 3
    return bool(follows and np.median(known) < 3 * np.ptp(arrived) or _is_unix_time(each))


def lengths(anchor: Field, fields: list[Field]) -> dict[Field, Floats]:
    """The columns that may be lengths of time. In these, -1 stands for none."""
    found = {
        each: np.where(each.length == -1, np.nan, each.length)
        for each in fields
        if each is not anchor and each.length is not None and not holds_times_of_day(each, anchor)
        if each.named or not _is_unix_time(each)
    }
    return {each: values for each, values in found.items() if each.named or negative_share(values) <= 0.5}
