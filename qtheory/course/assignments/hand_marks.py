"""`marks.csv`: what a person has to mark, and any marks that the person changes.

Marking only ever adds rows to it. A row's key ties it to one student, one question and one text, and survives a
spreadsheet that spoils the ids. In a row that was copied and given another id or question, the key counts for nothing.
"""

import hashlib
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from qtheory.course.assignments.assignment import Assignment
from qtheory.course.assignments.matching import Doubt
from qtheory.course.assignments.people import Directory, plain_id
from qtheory.course.assignments.scoring import Marked, Result, shown, unmarked
from qtheory.course.assignments.writing_tables import as_csv
from qtheory.course.files import CourseError, write_atomically
from qtheory.data import table_files

NAME = "marks.csv"
TOTAL = "total"  # in place of a question, it gives the mark for the whole
_HEADER = ["id", "name", "question", "mark", "out_of", "comment", "answer", "key"]
Row = dict[str, str]


class _Entry(NamedTuple):
    line: int
    row: Row
    question: str
    points: float | None


def _digest(*texts: str) -> str:
    return hashlib.sha256(repr(texts).encode(errors="replace")).hexdigest()[:10]


def _whose(result: Result, question: str) -> str:
    return f"k1-{_digest(result.student.id, question)}"


def _text(result: Result, mark: Marked | None) -> str:
    if mark and mark.verdict.parts:
        earned = mark.verdict.share * mark.question.points
        return f"(The other parts earn {earned:.4g}. Give the mark for all.)\n{shown(mark)}"
    return shown(mark) if mark else " ".join([*result.notes, *(doubt.text for doubt in result.doubts)])


def _key(result: Result, mark: Marked | None) -> str:
    marked = shown(mark) if mark else " ".join(sorted({file.digest for file in result.files}))
    return f"{_whose(result, mark.question.id if mark else TOTAL)}-{_digest(marked)}"


def _could_be(written: str, id: str) -> bool:
    """Whether a spreadsheet could have turned the id into what is written, by rounding or by seeing a date in it."""
    if re.fullmatch(r"\d[.,]?\d*[Ee]\+\d+", written) and re.fullmatch(r"\d+(?:[Ee]\d{1,2})?", id):
        return abs(float(written.replace(",", ".")) - float(id)) <= 0.05 * float(id)
    if written.isdigit() and id.isdigit() and len(id) > 15:
        return written[:14] == id[:14] and written.endswith("0")
    return plain_id(written) in ("", plain_id(id))


class HandMarks:
    def __init__(self, folder: Path, assignment: Assignment) -> None:
        self._path, self._assignment = folder / NAME, assignment
        self._header = list(_HEADER)
        self._entries: list[_Entry] = []
        self._rows: list[Row] = []
        self._listed: set[str] = set()
        if not self._path.exists():
            return
        try:
            with table_files.opened(self._path) as pages:
                (_, header), *body = list(pages[0].rows) or [(1, _HEADER)]
        except ValueError as error:
            raise CourseError(str(error)) from None
        width = max(map(len, [header, *(cells for _, cells in body)]))
        self._header = [name or f"column {i}" for i, name in enumerate(header + [""] * (width - len(header)), 1)]
        if missing := [name for name in _HEADER if name not in self._header]:
            raise CourseError(f"{self._path} has lost its column {missing[0]!r}. Put it back, so that no mark is lost.")
        for line, cells in body:
            self._rows.append(row := dict(zip(self._header, cells + [""] * width)))
            self._entries.append(self._checked(line, row))

    def _checked(self, line: int, row: Row) -> _Entry:
        questions, where = self._assignment.questions, f"{self._path}, line {line}:"
        most = {question.id: question.points for question in questions} | {TOTAL: self._assignment.max_score}
        question = {str(n): each.id for n, each in enumerate(questions, 1)}.get(
            row["question"], row["question"].lower()
        )
        if not row["mark"]:
            return _Entry(line, row, question, None)
        if question not in most:
            raise CourseError(f"{where} there is no question {row['question']!r}. Give its number, its id, or {TOTAL}.")
        try:
            points = float(row["mark"].replace(",", "."))
        except ValueError:
            points = -1
        if not 0 <= points <= most[question]:
            raise CourseError(f"{where} the mark {row['mark']!r} is not a number from 0 to {most[question]:g}.")
        return _Entry(line, row, question, points)

    def apply(self, results: list[Result], marked: dict[str, str]) -> list[str]:
        """Put the person's marks into the results. Returns a message for each mark that fits nobody.

        A row with no key is tied to the work through `marked`, which this adds to.
        """
        questions = [*(question.id for question in self._assignment.questions), TOTAL]
        by_key = {_whose(result, question): (result, question) for result in results for question in questions}
        by_id, directory = {r.student.id: r for r in results}, Directory(result.student for result in results)
        by_file = {file.path.removesuffix(".ipynb"): result for result in results for file in result.files}
        messages, entries = [], defaultdict(list)
        for entry in self._entries:
            id, key = entry.row["id"], entry.row["key"]
            result, question = by_key.get(key[:13], (None, ""))
            if not result or not _could_be(id, result.student.id):
                student = directory.only(id)
                result, key = by_id[student.id] if student else by_file.get(id), ""
            key = key if question == entry.question else ""
            self._listed.add(key)
            if entry.points is not None and result:
                entries[result.student.id, entry.question].append((entry, key))
            elif entry.points is not None:
                messages.append(
                    f"{NAME}, line {entry.line}: the id {id!r} fits no one student, so its mark is NOT USED."
                )
        for (id, question), rows in entries.items():
            self._apply(by_id[id], questions.index(question), rows, marked)
        return messages

    def _apply(self, result: Result, position: int, rows: list[tuple[_Entry, str]], marked: dict[str, str]) -> None:
        is_total = position == len(self._assignment.questions)
        result.marks = result.marks or ([] if is_total else unmarked(self._assignment, result.student))
        mark = None if is_total else result.marks[position]
        work, current = _digest(repr(mark.given) if mark and not result.absence else _key(result, None)), []
        for number, (entry, key) in enumerate(rows):
            row = f"{_whose(result, entry.question)} {number} {entry.points}"
            if result.is_carried or (key == _key(result, mark) if key else marked.setdefault(row, work) == work):
                current.append(entry)
        counted, what = (current or [rows[-1][0]])[-1], "the whole" if is_total else f"question {position + 1}"
        comment = counted.row["comment"].removeprefix("'")
        if mark:
            mark.points, mark.comment, mark.by_hand = counted.points, comment, True
        else:
            result.total, result.comment = counted.points, comment
        if not current:
            changed = "What was handed in" if is_total else f"The answer to {what}"
            result.slips.append(Doubt(f"{changed} has changed since it was marked. Add a new row for it."))
        elif len({entry.points for entry in current}) > 1:
            lines = " and ".join(str(entry.line) for entry in current)
            result.slips.append(Doubt(f"Lines {lines} of {NAME} give different marks for {what}. The last counts."))
        self._listed.add(_key(result, mark) if current else "")

    def add_new(self, results: list[Result]) -> list[str]:
        """Add a row for each open answer that has none, and for each piece of work that only a person can read."""
        questions, new = self._assignment.questions, []
        wanted: list[tuple[Result, Marked | None]] = [
            (result, result.marks[position])
            for position in range(len(questions))
            for result in results
            if result.marks and result.marks[position].verdict.status == "open" and not result.is_carried
        ]
        wanted += [
            (r, None) for r in results if not r.marks and (r.absence == "unreadable" or self._assignment.printed)
        ]
        for result, mark in wanted:
            if (key := _key(result, mark)) not in self._listed:
                id, most = (mark.question.id, mark.question.points) if mark else (TOTAL, self._assignment.max_score)
                values = [result.student.id, result.student.name, id, "", f"{most:g}", "", _text(result, mark)[:30_000]]
                new.append(dict(zip(_HEADER, [*values, key])))
        if new or not self._path.exists():
            rows = [[row.get(name, "") for name in self._header] for row in [*self._rows, *new]]
            try:
                write_atomically(self._path, as_csv([self._header, *rows]))
            except PermissionError:
                return [
                    f"{NAME} is open in another program, and lacks {len(new)} new rows. Close it and run this again."
                ]
        return []
