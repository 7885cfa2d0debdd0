"""Reading a log: against plain loops over the same file, and at ten times the length. For Linux and macOS."""

import csv
import datetime as dt
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import islice
from pathlib import Path

import openpyxl
from timing import Row, report

import qtheory as qt

MEASURE = """
import resource, sys, time, openpyxl, qtheory as qt
read, peak = qt.read_log, lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
before, began = peak(), time.process_time()
assert read(sys.argv[1]).arrival_count == int(sys.argv[2])
print(time.process_time() - began, (peak() - before) / (1e6 if sys.platform == "darwin" else 1e3))
"""


def write(path: Path, count: int) -> None:
    run = qt.MM1(arrival_rate=0.4, service_rate=0.5).simulate(customers=count, seed=1)
    assert run.starts is not None and run.departures is not None
    opening = dt.datetime(2025, 3, 14)
    rows = (
        [opening + dt.timedelta(seconds=round(t)) for t in row] for row in zip(run.arrivals, run.starts, run.departures)
    )
    header = ["arrival", "start", "departure"]
    if path.suffix == ".csv":
        with path.open("w", newline="") as stream:
            csv.writer(stream).writerow(header)
            csv.writer(stream).writerows(rows)
        return
    book = openpyxl.Workbook(write_only=True)
    page = book.create_sheet()
    page.append(header)
    for row in rows:
        page.append(row)
    book.save(path)


def plain_csv(path: Path) -> object:
    with path.open(newline="") as stream:
        return [[dt.datetime.fromisoformat(cell) for cell in row] for row in islice(csv.reader(stream), 1, None)]


def plain_xlsx(path: Path) -> object:
    return list(openpyxl.load_workbook(path, read_only=True).active.values)


def against(plain: Callable[[Path], object], path: Path) -> float:
    """`read_log`'s CPU time over the plain loop's, each the best of three runs in turns."""
    times: dict[object, list[float]] = {qt.read_log: [], plain: []}
    for read in (qt.read_log, plain) * 3:
        began = time.process_time()
        read(path)
        times[read].append(time.process_time() - began)
    print(f"{path.name}, 200,000 rows: {min(times[qt.read_log]):.2f} s, against {min(times[plain]):.2f} s")
    return min(times[qt.read_log]) / min(times[plain])


def main() -> int:
    rows: list[Row] = []
    with tempfile.TemporaryDirectory() as folder:
        for kind, plain, target in (("csv", plain_csv, 2), ("xlsx", plain_xlsx, 0.4)):
            write(path := Path(folder, f"log.{kind}"), 200_000)
            rows.append((f"{kind}: time over a plain loop's", against(plain, path), "≤", target))
            costs = []
            for count in (100_000, 1_000_000):
                write(path := Path(folder, f"log.{kind}"), count)
                # A shell in between, so that the reader does not inherit this process's peak memory as its own.
                command = ["sh", "-c", '"$@"; exit', "sh", sys.executable, "-c", MEASURE, str(path), str(count)]
                costs.append([float(word) for word in subprocess.check_output(command).split()])
                print(f"{kind}, {count:,} rows of three timestamps: {costs[-1][0]:.1f} s, {costs[-1][1]:.0f} MB")
            for what, small, large in zip(("time", "memory"), *costs):
                rows.append((f"{kind}: {what} for ten times the rows", large / small, "≤", 12))
    return report(rows)


if __name__ == "__main__":
    sys.exit(main())
