"""From a log's columns to each customer's arrival, wait and stay, in seconds."""

import numpy as np

from qtheory.checks import Floats
from qtheory.data.logs import dates, timeline, units
from qtheory.data.logs.cells import Reading, Times, read_column
from qtheory.data.logs.columns import INSTANTS
from qtheory.data.logs.rows import Column

TICK = 6  # decimals of a second that are kept, so that equal times in the file stay equal after arithmetic


def read_times(table: dict[str, Column], reading: Reading) -> dict[str, Times]:
    times = {}
    for role in (*INSTANTS, "gap", "wait", "service", "response"):
        if column := table.get(role):
            times[role] = read_column(column, role in INSTANTS, reading)
            if role == "arrival" and not reading.clock and times[role].kind == "clock":
                reading.clock = "hh:mm"  # the other instants are on the same clock
            if (own := table.get(f"{role} date")) and times[role].kind == "clock":
                times[role] = Times(times[role].seconds, "dated", dates.of_column(own.cells, reading.dayfirst))
    kinds = {times[role].kind == "elapsed" for role in INSTANTS if role in times}
    if len(kinds) > 1 or (kinds == {False} and "arrival" not in times):
        headers = [table[role].header for role in times]
        raise ValueError(
            f"The columns {headers} mix times of day with elapsed times. If one is a length of time, name it as "
            "wait= or service=; if all are from a stopwatch, say clock='mm:ss'."
        )
    for role in ("wait", "service") if kinds == {False} else ():
        arrived = times["arrival"].seconds
        if role in times and np.mean((arrived > 4 * 3600) & (np.abs(times[role].seconds - arrived) < 3600)) > 0.8:
            header = table[role].header
            raise ValueError(f"The column {header!r} holds times of day, not lengths of time. Try start={header!r}.")
    return times


def check_units(
    times: dict[str, Times], table: dict[str, Column], reading: Reading, scale: float, remarks: list[str]
) -> list[str]:
    """Numbers with no unit are seconds. That is safe only if nothing else in the request says otherwise."""
    bare = reading.assumed_seconds
    stated = {units.in_header(table[role].header)[0] for role in times} - {None, 1.0}
    if bare and (scale != 1 or stated or any(map(units.remarked_on, remarks))):
        raise ValueError(f"The numbers in {bare} have no unit. Give it, as in file_unit='s' or file_unit='min'.")
    if bare and any(table[role].header not in bare and np.any(part.seconds > 0) for role, part in times.items()):
        return [
            f"The numbers in {bare} have no unit, and were read as seconds. Say file_unit='s', or 'min' if they are."
        ]
    return []


def place_events(
    times: dict[str, Times], table: dict[str, Column], reading: Reading, same_day: bool | None, lines: np.ndarray
) -> tuple[Floats, Floats | None, Floats | None, Floats | None]:
    """Arrivals on one time line; the times from there to the start and to the departure; and any service times."""
    days = dates.of_column(table["date"].cells, reading.dayfirst) if "date" in table else None
    period = timeline.period_of([times[role] for role in INSTANTS if role in times] if "arrival" in times else [])
    if "gap" in times:
        gaps = times["gap"].seconds
        opening = np.diff(np.zeros(len(gaps)) if days is None else days, prepend=np.inf) != 0
        gaps[opening & np.isnan(gaps)] = 0  # the first customer of a day has nobody to follow
        total = np.cumsum(np.fmax(gaps, 0))
        restart = np.maximum.accumulate(np.where(opening, total - np.fmax(gaps, 0), 0))
        times["arrival"] = Times(np.where(gaps >= 0, total - restart, np.nan))
    arrivals = timeline.place_arrivals(times["arrival"], days, period, same_day, lines)

    def after_arrival(instant: str, length: str) -> Floats | None:
        if instant in times:
            return np.round(timeline.since_arrival(times[instant], times["arrival"], period), TICK)
        return times[length].seconds if length in times else None

    waits, stays = after_arrival("start", "wait"), after_arrival("departure", "response")
    services = times["service"].seconds if "service" in times else None
    if services is not None and waits is not None:
        stays = waits + services
    elif services is not None and stays is not None:
        waits = np.round(stays - services, TICK)
    return arrivals, waits, stays, services
