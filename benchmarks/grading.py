"""Marking 30 and 300 submissions of lesson 04's problem set, and nbgrader marking 30 of the same.

Both mark one notebook at a time, so that the comparison owes nothing to running several at once.
"""

import csv
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from timing import report

from qtheory.course.common import notebooks


def run(folder: Path, *words: str) -> float:
    scripts = {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]}  # nbgrader calls alembic
    began = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", *words], cwd=folder, env=os.environ | scripts, check=True, capture_output=True
    )
    return time.perf_counter() - began


def check_all_marked(grades: Path, count: int) -> None:
    rows = list(csv.DictReader(grades.read_text(encoding="utf-8-sig").splitlines()))
    assert [float(row["score"]) for row in rows] == [float(rows[0]["max_score"]) - 1] * count  # one question is open


def ours(folder: Path, count: int) -> float:
    (folder / "roster.csv").write_text("\n".join(["id", *(f"s{n:03}" for n in range(count))]))
    run(folder, "qtheory", "assign", "hw", "--lessons", "4", "--roster", "roster.csv", "--seed", "1")
    seconds = run(folder, "qtheory", "grade", "hw", "hw/solutions", "--jobs", "1")
    check_all_marked(folder / "hw/grades.csv", count)
    return seconds


def nbgrader(folder: Path, count: int) -> float:
    run(folder, "qtheory", "assign", "hw", "--lessons", "4", "--format", "nbgrader", "--seed", "1")
    course = folder / "hw"
    run(course, "nbgrader", "generate_assignment", "hw")
    source, notebook = (notebooks.read(course / place / "hw/assignment.ipynb") for place in ("source", "release"))
    for worked, cell in zip(source.cells, notebook.cells):
        if cell.metadata.nbgrader.solution:
            cell.source = worked.source
    notebooks.write(course / "submitted/s0/hw/assignment.ipynb", notebook)
    for n in range(1, count):
        shutil.copytree(course / "submitted/s0", course / f"submitted/s{n}")
    seconds = run(course, "nbgrader", "autograde", "hw")
    run(course, "nbgrader", "export")
    check_all_marked(course / "grades.csv", count)
    return seconds


def afresh(marker: Callable[[Path, int], float], count: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return marker(Path(folder), count)


def main() -> int:
    # They take turns, so that a drift in the machine's speed hits both alike.
    turns = [(afresh(ours, 30), afresh(nbgrader, 30)) for _ in range(3)]
    small, theirs = map(min, zip(*turns))
    large = afresh(ours, 300)
    print(f"Seconds a submission: {small / 30:.2f} of 30, {large / 300:.2f} of 300; nbgrader {theirs / 30:.2f} of 30.")
    return report(
        [("time for ten times the class", large / small, "≤", 12), ("speed over nbgrader's", theirs / small, "≥", 3)]
    )


if __name__ == "__main__":
    sys.exit(main())
