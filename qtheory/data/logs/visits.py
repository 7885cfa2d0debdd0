"""From a log's columns to each customer's arrival, wait and stay, in seconds."""

from dataclasses import dataclass, replace

import numpy as np

from qtheory.checks import Floats
from qtheory.data.logs import dates, timeline, units
from qtheory.data.logs.advice import Unsettled
from qtheory.data.logs.cells import Column, Conventions, Times, is_unix_time, read_column
from qtheory.data.logs.names import INSTANTS

DECIMALS = 6  # of a second, so that equal times in the file stay equal after arithmetic


@dataclass
class Visits:
    """One entry for each row. `waits` and `stays` run from the arrival; None is for what the file has no column for.

    `never` has, for each role, the rows with a placeholder such as 0:00:00 in it.
    """

    arrivals: Floats
    waits: Floats | None
    stays: Floats | None
    services: Floats | None
    never: dict[str, np.ndarray]

    def quantity(self, name: str) -> Floats | None:
        if name == "service":
            return self.services if self.waits is None or self.stays is None else self.stays - self.waits
        return self.waits if name == "wait" else self.stays

    def of_rows(self, rows: np.ndarray) -> "Visits":
        """These rows, with time counted from the first of them."""
        waits, stays, services = (
            None if part is None else part[rows] for part in (self.waits, self.stays, self.services)
        )
        return Visits(np.round(self.arrivals[rows] - self.arrivals[rows[0]], DECIMALS + 3), waits, stays, services, {})


def read_times(table: dict[str, Column], conventions: Conventions) -> dict[str, Times]:
    times = {}
    for role in (*INSTANTS, "gap", "wait", "service", "response"):
        if column := table.get(role):
            times[role] = read_column(column, role in INSTANTS, conventions)
            if role == "arrival" and not conventions.clock and times[role].kind == "clock":
                conventions.clock = "hh:mm"  # the other instants are on the same clock
            if (own := table.get(f"{role} date")) and times[role].kind == "clock":
                times[role] = replace(times[role], kind="dated", days=dates.of_column(own.cells, conventions.dayfirst))
    kinds = {times[role].kind == "elapsed" for role in INSTANTS if role in times}
    if len(kinds) > 1 or (kinds == {False} and "arrival" not in times):
        headers = [table[role].header for role in times]
        raise Unsettled(f"The columns {headers} mix times of day with elapsed times.", [{"clock": "mm:ss"}])
    return times


def check_units(
    times: dict[str, Times], table: dict[str, Column], bare: list[str], scale: float, remarks: list[str]
) -> list[str]:
    """The numbers in the `bare` columns have no unit. Seconds are safe only if nothing else says otherwise."""
    stated = {units.in_header(table[role].header)[0] for role in times} - {None, 1.0}
    if bare and (scale != 1 or stated or any(map(units.remarked_on, remarks))):
        likely = [units.short_name(size) for size in (*filter(None, stated), scale) if size != 1]
        options = [{"file_unit": name} for name in dict.fromkeys([*likely, "min", "s"])]
        raise Unsettled(f"The numbers in {bare} have no unit. Give it as file_unit.", options)
    others = [part.seconds for role, part in times.items() if table[role].header not in bare]
    if bare and any(np.any(seconds > 0) and not is_unix_time(seconds) for seconds in others):
        return [
            f"The numbers in {bare} have no unit, and were read as seconds. Say file_unit='s', or 'min' if they are."
        ]
    return []


def place(
    times: dict[str, Times], table: dict[str, Column], dayfirst: bool | None, same_day: bool | None, lines: np.ndarray
) -> Visits:
    has_days = "date" in table and ("arrival" not in times or times["arrival"].days is None)
    days = dates.of_column(table["date"].cells, dayfirst) if has_days else None
    pinned = dates.written_out(table["date"].cells) if has_days else np.zeros(len(lines), dtype=bool)
    period = timeline.period_of([times[role] for role in INSTANTS if role in times] if "arrival" in times else [])
    if "gap" in times:
        gaps = times["gap"].seconds
        opening = np.diff(np.zeros(len(gaps)) if days is None else days, prepend=np.inf) != 0
        gaps[opening & np.isnan(gaps)] = 0  # the first customer of a day has nobody to follow
        total = np.cumsum(np.fmax(gaps, 0))
        restart = np.maximum.accumulate(np.where(opening, total - np.fmax(gaps, 0), 0))
        times["arrival"] = Times(np.where(gaps >= 0, total - restart, np.nan))
    arrivals = timeline.place_arrivals(times["arrival"], days, pinned, period, same_day, lines)

    found, never = {}, {}
    for role in [role for role in times if role not in ("arrival", "gap")]:
        if role in INSTANTS:
            values = np.round(timeline.since_arrival(times[role], times["arrival"], period), DECIMALS)
            never[role] = timeline.placeholders(times[role], times["arrival"], values)
        else:
            values = times[role].seconds
            never[role] = (
                np.array(table[role].cells) == "-1" if np.any(values < 0) else np.zeros(len(lines), dtype=bool)
            )
        found[role] = np.where(never[role], np.nan, values)
    waits, stays = found.get("start", found.get("wait")), found.get("departure", found.get("response"))
    services = found.get("service")
    if services is not None and waits is not None:
        stays = waits + services
    elif services is not None and stays is not None:
        waits = np.round(stays - services, DECIMALS)
    return Visits(arrivals, waits, stays, services, never)
