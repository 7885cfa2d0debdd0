"""A platform's own gradebook export, with one column filled in and every other cell as it was."""

import re
from collections import defaultdict
from pathlib import Path

from qtheory.course.assignments import roster, writing_tables
from qtheory.course.assignments.people import Directory, Student
from qtheory.course.assignments.roster import squashed
from qtheory.course.assignments.scoring import Result
from qtheory.course.files import CourseError

# What Canvas, Moodle, Blackboard and Brightspace add to the name of an assignment.
_DECORATION = r"^(?:Assignment|Quiz): | \((?:\d+|Real|Percentage|Letter)\)$| \[Total Pts.*| Points Grade\b.*"
_MAXIMUM_IN_HEADER = r"(?:Total Pts: (?:up to )?|MaxPoints:)\s*(\d[\d.,]*)"
_NOT_POINTS = r"(?:Letter|Percentage|Text|Complete/Incomplete)[])]| Scheme Symbol| Text Grade"


class Gradebook:
    def __init__(self, path: Path, column: str | None, id_column: str | None = None) -> None:
        self.path, self._list = path, roster.read_class_list(path, id_column)
        self._at = self._find(column)
        self._header = self._list.header[self._at]
        self._stated = self._stated_maximum()

    @property
    def people(self) -> list[Student]:
        return list(self._list.students.values())

    def _find(self, wanted: str | None) -> int:
        header = self._list.header
        others = {i: name for i, name in enumerate(header) if name and i not in self._list.identifying}
        if "maximumgrade" in map(
            squashed, header
        ):  # Moodle's worksheet is for one assignment, and has one place for marks
            others = {i: name for i, name in others.items() if squashed(name) == "grade"}
            wanted = wanted or "Grade"
        for plain in (
            str,
            lambda name: re.sub(_DECORATION, "", name),
            lambda name: squashed(re.sub(_DECORATION, "", name)),
        ):
            found = [i for i, name in others.items() if wanted and plain(name) in (wanted.strip(), squashed(wanted))]
            if len(found) == 1:
                return found[0]
            if found:
                names = [header[i] for i in found]
                raise CourseError(f"Several columns of {self.path.name} fit {wanted!r}: {names}. Give one in full.")
        lead = f"{self.path.name} has no column {wanted!r} for marks" if wanted else "Say which --column to fill"
        raise CourseError(f"{lead}. Choose from: {', '.join(map(repr, others.values()))}.")

    def _stated_maximum(self) -> str:
        header, rows = list(map(squashed, self._list.header)), self._list.cells.values()
        stated = re.findall(_MAXIMUM_IN_HEADER, self._header)
        stated += [row[self._at] for row in self._list.other_rows if squashed(row[0]) in ("pointspossible", "points")]
        stated += [row[header.index("maximumgrade")] for row in rows if "maximumgrade" in header]
        maximum = next(filter(None, stated), "")
        if re.search(_NOT_POINTS, self._header) or "scale" in header or maximum and not _number(maximum):
            raise CourseError(
                f"The column {self._header!r} of {self.path.name} does not take points"
                + f" (its maximum is {maximum!r})" * bool(maximum)
                + ". On the platform, have it show points out of a maximum, and export it again."
            )
        return maximum

    def filled(self, results: list[Result], max_score: float) -> tuple[bytes, list[str]]:
        """The file with the marks in it, and what to tell the instructor."""
        maximum = _number(self._stated) or max_score
        directory, lines = Directory(result.student for result in results), defaultdict(list)
        for line, person in self._list.students.items():
            if len(found := directory.like(person)) == 1:
                lines[found[0].id].append(line)
        marks: dict[int, float] = {}
        lists: defaultdict[str, list[str]] = defaultdict(list)
        for result in results:
            who, own = _label(result.student), lines[result.student.id]
            if result.score is None and not own:
                continue
            if result.score is None or result.is_held:
                lists["Left as they were, with no work" if result.status == "missing" else _WAITING].append(who)
            elif len(own) != 1:
                lists["Marked, but NOT MATCHED to one row of the gradebook"].append(who)
            elif (before := self._list.cells[own[0]][self._at]).casefold() in ("ex", "exempt", "excused"):
                lists["Left as they were, being excused"].append(who)
            else:
                marks[own[0]] = mark = round(result.score * maximum / max_score + 1e-9, 2)
                if before not in ("", "-") and _number(before) != mark and re.search(r"\d", before):
                    lists["Changed from the gradebook's mark"].append(f"{who} from {before!r} to {mark:g}")
                if result.status != "graded":
                    lists[f"Filled in, but NOT FINAL ({result.status})"].append(who)
        matched = {line for own in lines.values() for line in own}
        for line, person in self._list.students.items():
            if line not in matched:
                lists["Left as they were, and not matched to anyone who was marked"].append(_label(person))
        scale = (
            f"scaled from {max_score:g} to {maximum:g}"
            if self._stated
            else f"out of {max_score:g}, since it states no maximum"
        )
        messages = [f"Filled {len(marks)} of {len(self._list.students)} rows of {self._header!r}, {scale}."]
        messages += [f"  {title}: {', '.join(names)}." for title, names in lists.items()]
        decimal_mark = "," if re.search(r",\d{1,2}$", self._stated) else "."
        return writing_tables.with_numbers(self.path, self._list.page, self._at, marks, decimal_mark), messages


_WAITING = "Left as they were, until their case is settled"


def _label(student: Student) -> str:
    return repr(f"{student.name} ({student.id})" if student.name and student.id else student.name or student.id)


def _number(text: str) -> float | None:
    try:
        return float(re.sub(r"[.,](?=\d{3}(?!\d).*[.,])|,(?=\d{3}$)", "", text).replace(",", "."))
    except ValueError:
        return None
