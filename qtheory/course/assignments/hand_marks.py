"""`marks.csv`: what a person has to mark, and any marks that the person changes.

Marking only ever adds rows to it. A row's key ties it to one student, one question and one text, and survives a
spreadsheet that spoils the ids. In a row that was copied and given another id or question, the key counts for nothing.
"""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from qtheory.course.assignments.assignment import Assignment
from qtheory.course.assignments.matcher import ReviewFlag
from qtheory.course.assignments.people import Directory, plain_id
from qtheory.course.assignments.results import WHOLE, HandMark, Marked, Result
from qtheory.course.assignments.scorer import unmarked
from qtheory.course.assignments.spreadsheets import as_csv
from qtheory.course.common.files import CourseError, write_atomically
from qtheory.data import table_files

NAME = "marks.csv"
TOTAL = "total"  # in place of a question, it gives the mark for the whole
_HEADER = ["id", "name", "question", "mark", "out_of", "comment", "answer", "key"]
Row = dict[str, str]


class _Target(NamedTuple):
    """What a row can mark: a part of a question, the WHOLE of one, or with no `position` the TOTAL."""

    position: int | None
    part: str
    out_of: float

    def __str__(self) -> str:
        if self.position is None:
            return "the whole"
        return f"part {self.part} of question {self.position + 1}" if self.part else f"question {self.position + 1}"


class _Entry(NamedTuple):
    line: int
    row: Row
    question: str
    points: float | None


def _label(question: str, part: str) -> str:
    return f"{question}:{part}" if part else question


def _targets(assignment: Assignment) -> dict[str, _Target]:
    """All that can be marked, by its label in the `question` column."""
    targets = {TOTAL: _Target(None, WHOLE, assignment.max_score)}
    for version in assignment.versions.values():
        for position, (question, variant) in enumerate(zip(assignment.questions, version)):
            targets[question.id] = _Target(position, WHOLE, question.points)
            for part in Marked(question, variant).parts:
                targets[_label(question.id, part.name)] = _Target(position, part.name, round(part.out_of, 10))
    return targets


def _digest(*texts: str) -> str:
    return hashlib.sha256(repr(texts).encode(errors="replace")).hexdigest()[:10]


def _whose(result: Result, label: str) -> str:
    return f"k1-{_digest(result.student.id, label)}"


def _key(result: Result, mark: Marked | None, part: str = WHOLE) -> str:
    marked = mark.shown(part) if mark else " ".join(sorted({file.digest for file in result.files}))
    return f"{_whose(result, _label(mark.question.id, part) if mark else TOTAL)}-{_digest(marked)}"


def _could_be(written: str, id: str) -> bool:
    """Whether a spreadsheet could have turned the id into what is written, by rounding or by seeing a date in it."""
    if re.fullmatch(r"\d[.,]?\d*[Ee]\+\d+", written) and re.fullmatch(r"\d+(?:[Ee]\d{1,2})?", id):
        return abs(float(written.replace(",", ".")) - float(id)) <= 0.05 * float(id)
    if written.isdigit() and id.isdigit() and len(id) > 15:
        return written[:14] == id[:14] and written.endswith("0")
    return plain_id(written) in ("", plain_id(id))


def _row(result: Result, label: str, out_of: float, answer: str, key: str) -> Row:
    values = [result.student.id, result.student.name, label, "", f"{round(out_of, 2):g}", "", answer[:30_000], key]
    return dict(zip(_HEADER, values))


def _slip(target: _Target, mark: Marked | None, current: list[_Entry]) -> str:
    """What may be wrong with a person's marks for one thing. `current` are those given to the work as it now is."""
    if not current:
        changed = f"The answer to {target}" if mark else "What was handed in"
        return f"{changed} has changed since it was marked. Add a new row for it."
    for entry in current:
        out_of = entry.row["out_of"].replace(",", ".")
        if not entry.row["key"] and re.fullmatch(r"\d+(\.\d+)?", out_of) and abs(float(out_of) - target.out_of) > 0.005:
            return (
                f"Line {entry.line} of {NAME} marks {target} out of {out_of}, but it is out of {target.out_of:.4g}. "
                "If that is half of a mark such as 1,5, write 1.5."
            )
    if len({entry.points for entry in current}) > 1:
        lines = " and ".join(str(entry.line) for entry in current)
        return f"Lines {lines} of {NAME} give different marks for {target}. The last counts."
    if mark and not target.part and len(current) == 1 and (current[0].points or 0) < mark.automatic_points - 0.005:
        for part in mark.parts:
            if part.verdict.status == "open":
                return (
                    f"Line {current[0].line} of {NAME} gives all of {target} less than its other parts earn. If the "
                    f"mark is for the written part, change the question to {_label(mark.question.id, part.name)}. "
                    "If it is for all, copy the row to confirm it."
                )
    return ""


class HandMarks:
    def __init__(self, folder: Path, assignment: Assignment) -> None:
        self._path, self._assignment = folder / NAME, assignment
        self._header, self._targets = list(_HEADER), _targets(assignment)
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
        where, ids = f"{self._path}, line {line}:", [question.id for question in self._assignment.questions]
        question, _, part = row["question"].partition(":")
        question = {str(number): id for number, id in enumerate(ids, 1)}.get(question.strip(), question.lower())
        label = _label(question, part.strip())
        if not row["mark"]:
            return _Entry(line, row, label, None)
        if label not in self._targets:
            raise CourseError(
                f"{where} there is no question {row['question']!r}. "
                f"Give its number or its id, with a colon and a name for one part of it, or {TOTAL}."
            )
        try:
            points = float(row["mark"].replace(",", "."))
        except ValueError:
            points = -1
        most = self._targets[label].out_of
        if points == round(most, 2):  # a third of a point is shown as 0.33
            points = most
        if not 0 <= points <= most:
            raise CourseError(f"{where} the mark {row['mark']!r} is not a number from 0 to {round(most, 2):g}.")
        return _Entry(line, row, label, points)

    def apply(self, results: list[Result], marked: dict[str, str]) -> list[str]:
        """Put the person's marks into the results. Returns a message for each mark that fits nobody.

        A row with no key is tied to the work through `marked`, which this adds to.
        """
        by_key = {_whose(result, label): (result, label) for result in results for label in self._targets}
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
            self._apply(by_id[id], self._targets[question], rows, marked)
        return messages

    def _apply(self, result: Result, target: _Target, rows: list[tuple[_Entry, str]], marked: dict[str, str]) -> None:
        mark = None
        if target.position is not None:
            result.marks = result.marks or unmarked(self._assignment, result.student)
            mark = result.marks[target.position]
        if mark and not result.absence:
            work = _digest(mark.shown(target.part) if target.part else repr(mark.given))
        else:
            work = _digest(_key(result, None))
        own_key, current = _key(result, mark, target.part), []
        for number, (entry, key) in enumerate(rows):
            row = f"{_whose(result, entry.question)} {number} {entry.points}"
            if result.is_carried or (key == own_key if key else marked.setdefault(row, work) == work):
                current.append(entry)
        counted = (current or [rows[-1][0]])[-1]
        given = HandMark(counted.points or 0, counted.row["comment"].removeprefix("'"))
        if mark:
            mark.by_hand[target.part] = given
        else:
            result.total, result.comment = given
        if slip := _slip(target, mark, current):
            result.slips.append(ReviewFlag(slip))
        self._listed.add(own_key if current else "")

    def _rows_wanted(self, results: list[Result]) -> Iterator[Row]:
        """A row for each written answer, question by question, and for all work that only a person can read."""
        for position in range(len(self._assignment.questions)):
            for result in results:
                if not result.marks or result.is_carried:
                    continue
                mark = result.marks[position]
                if _key(result, mark) in self._listed:  # a row for the whole question stands for its parts
                    continue
                for part in mark.parts:
                    if part.verdict.status == "open":
                        label, key = _label(mark.question.id, part.name), _key(result, mark, part.name)
                        yield _row(result, label, part.out_of, mark.shown(part.name), key)
        for result in results:
            if not result.marks and (result.absence == "unreadable" or self._assignment.printed):
                about = " ".join([*result.notes, *(flag.text for flag in result.flags)])
                yield _row(result, TOTAL, self._assignment.max_score, about, _key(result, None))

    def add_new(self, results: list[Result]) -> list[str]:
        """Add the rows that are wanted and not there yet. Returns a message if the file cannot be written."""
        new = [row for row in self._rows_wanted(results) if row["key"] not in self._listed]
        if new or not self._path.exists():
            rows = [[row.get(name, "") for name in self._header] for row in [*self._rows, *new]]
            try:
                write_atomically(self._path, as_csv([self._header, *rows]))
            except PermissionError:
                return [
                    f"{NAME} is open in another program, and lacks {len(new)} new rows. Close it and run this again."
                ]
        return []
