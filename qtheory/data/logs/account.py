"""What a displayed log says of how its file was read."""

import numpy as np

from qtheory.data.logs import numbers, units
from qtheory.data.logs.cells import Column, Conventions, Times
from qtheory.data.logs.names import INSTANTS
from qtheory.data.logs.readings import Reading
from qtheory.data.logs.sittings import Account, Log
from qtheory.tables import Table

_SHOWN = 5


def account_of(
    log: Log,
    lines: np.ndarray,
    table: dict[str, Column],
    times: dict[str, Times],
    reading: Reading,
    conventions: Conventions,
    notes: list[str],
) -> Account:
    def form(role: str) -> str:
        column, kind = table[role], times[role].kind
        if kind != "elapsed":
            return "time of day" if kind == "clock" else "date and time"
        is_plain = any(map(numbers.NUMBER.fullmatch, column.cells[:20]))
        if not is_plain or (conventions.clock if role in INSTANTS else conventions.durations):
            return "as on a stopwatch"
        unit = units.in_header(column.header)[0] or column.unit or conventions.file_unit or 1.0
        is_rescaled = reading.anchor.bare and reading.roles[role].bare and role not in (*INSTANTS, "gap")
        return f"in {units.short_name(unit * reading.scale if is_rescaled else unit)}"

    described = [[role, each.name, form(role)] for role, each in reading.roles.items()]
    described += [[role, column.header, ""] for role, column in table.items() if role.endswith(("date", "outcome"))]
    described += [["check", each.name, f"agrees with the {check.quantity}"] for each, check in reading.checks.items()]
    return Account(
        Table(["role", "column", "read as"], described, title="How the file was read"), _first_rows(log, lines), notes
    )


def _first_rows(log: Log, lines: np.ndarray) -> Table:
    arrived, began, left = (
        None if part is None else part[:_SHOWN] for part in (log.arrivals, log.starts, log.departures)
    )
    columns = {"line": lines[:_SHOWN], "arrival": arrived}
    if began is not None:
        columns["wait"] = began - arrived
    if left is not None:
        columns |= {"response": left - arrived} if began is None else {"service": left - began}
    if log._services is not None:
        columns["service"] = log._services[:_SHOWN]
    body = [["–" if np.isnan(value) else value for value in row] for row in np.column_stack(list(columns.values()))]  # type: ignore[arg-type]
    return Table(list(columns), body, title=f"The first customers, in {log.unit}", digits=6)
