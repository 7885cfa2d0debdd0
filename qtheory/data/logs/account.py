"""What a displayed log says of how its file was read."""

import numpy as np

from qtheory.data.logs import numbers, units
from qtheory.data.logs.cells import Conventions, TextColumn, Times
from qtheory.data.logs.headers import TIMESTAMPS
from qtheory.data.logs.readings import Reading
from qtheory.data.logs.sessions import Log
from qtheory.tables import Table


def account_of(
    log: Log,
    lines: np.ndarray,
    columns: dict[str, TextColumn],
    times: dict[str, Times],
    reading: Reading,
    conventions: Conventions,
) -> list[Table]:
    """A table of the columns that were used, and one of the first customers."""

    def form(role: str) -> str:
        column, kind = columns[role], times[role].kind
        if kind != "elapsed":
            return "time of day" if kind == "clock" else "date and time"
        is_numbers = any(map(numbers.NUMBER.fullmatch, column.cells[:20]))
        if not is_numbers or (conventions.clock if role in TIMESTAMPS else conventions.durations):
            return "as on a stopwatch"
        unit = units.in_header(column.header)[0] or column.unit or conventions.file_unit or 1.0
        return f"in {units.short_name(unit)}"

    used = [[role, column.name, form(role)] for role, column in reading.roles.items()]
    used += [[role, columns[role].header, ""] for role in ("date", "outcome") if role in columns]
    for column, identity in reading.identities.items():
        used.append(["check", column.name, f"agrees with the {identity.quantity}"])

    first = {"line": lines, "arrival": log.arrivals}
    if log.starts is not None:
        first["wait"] = log.starts - log.arrivals
    if "service" in reading.quantities:
        first["service"] = log.works
    elif log.departures is not None:
        first["response"] = log.departures - log.arrivals
    rows = [["–" if np.isnan(x) else float(x) for x in row] for row in zip(*(x[:5] for x in first.values()))]
    return [
        Table(["role", "column", "read as"], used, title="How the file was read"),
        Table(list(first), rows, title=f"The first customers, in {log.unit}", digits=6),
    ]
