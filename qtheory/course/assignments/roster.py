"""A class list or a gradebook, as a registrar or a learning platform exports it."""

import re
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from qtheory.course.assignments import moodle_worksheet
from qtheory.course.assignments.moodle_worksheet import Worksheet
from qtheory.course.assignments.people import Student
from qtheory.course.common.files import CourseError
from qtheory.data import table_files
from qtheory.data.table_files import Row, Sheet
from qtheory.tables import counted

# Headers without spaces or punctuation, by the kind of id under them, all in order of preference.
_ID_HEADERS = {
    "number": """studentid studentnumber studentno studentidnumber sisuserid idnumber orgdefinedid matriculationnumber
        matricno registrationnumber rollnumber rollno candidatenumber sid""",
    "id": "id userid",
    "username": "username netid login sisloginid",
    "email": "email emailaddress",
    "moodle": "identifier",
}
_KINDS = {header: kind for kind, headers in _ID_HEADERS.items() for header in headers.split()}
_FULL_NAMES = ["name", "fullname", "studentname", "student", "displayname"]
_FIRST_NAMES = ["firstname", "givenname", "givennames", "forename", "forenames", "first"]
_LAST_NAMES = ["lastname", "surname", "familyname", "last"]
_NOT_STUDENTS = {"pointspossible", "studenttest", "teststudent", "manualposting"}
_ROW_LABELS = {"date", "duedate", "points", "classaverage", "average"}
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.I)


@dataclass(frozen=True)
class ClassList:
    """`students` are by their line in the file. `other_rows` are those such as Canvas's "Points Possible"."""

    page: Sheet
    header: list[str]
    id_at: int
    identifying: set[int]  # the columns of ids and names
    students: dict[int, Student]
    cells: dict[int, list[str]]
    other_rows: list[list[str]]
    worksheet: Worksheet | None  # if it is Moodle's grading worksheet


def squashed(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def _column(header: list[str], names: list[str]) -> int | None:
    found = list(map(squashed, header))
    return next((found.index(name) for name in names if name in found), None)


def read_roster(
    path: Path,
    id_column: str | None = None,
    name_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> tuple[list[Student], list[str]]:
    """The students, each with an id of their own that can name a file, and notes on how the list was read."""
    found = read_class_list(path, id_column, name_column, sheet, encoding)
    _check(path, found.students)
    students, column = list(found.students.values()), f"the column {found.header[found.id_at]!r}"
    notes = [f"Read {counted(len(students), 'student')} from {path.name}, with ids from {column}."]
    if found.page.guessed_encoding and (accented := [s.name for s in students if not s.name.isascii()]):
        notes.append(f"It was read as {found.page.guessed_encoding}. If {accented[0]!r} is misspelt, use --encoding.")
    return students, notes


def read_class_list(
    path: Path,
    id_column: str | None = None,
    name_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> ClassList:
    page, header, body = _table(path, [squashed(id_column)] if id_column else list(_KINDS), sheet, encoding)
    worksheet = moodle_worksheet.recognise([cells for _, cells in body])
    kinds = _id_columns(header, id_column, worksheet)
    name_at = _name_columns(header, name_column, worksheet)
    rows, names, other_rows = {}, {}, []
    for line, cells in body:
        cells += [""] * (len(header) - len(cells))
        names[line] = " ".join(" ".join(cells[i] for i in name_at).split())
        labels, has_id = {squashed(names[line]), squashed(cells[0])}, any(cells[i] for i in kinds)
        repeats_header = any(cells[i] == header[i] for i in kinds)
        if repeats_header or labels & _NOT_STUDENTS or not (has_id or names[line] and not labels & _ROW_LABELS):
            other_rows.append(cells)
        else:
            rows[line] = cells
    id_at = next(iter(kinds)) if id_column else max(kinds, key=lambda i: sum(bool(row[i]) for row in rows.values()))
    students = {}
    for line, cells in rows.items():
        ids = {kind: _id(kind, cells[i]) for i, kind in reversed(kinds.items()) if cells[i]}
        students[line] = Student(_id(kinds[id_at], cells[id_at]), names[line], dict(reversed(ids.items())))
    return ClassList(page, header, id_at, {*kinds, *name_at}, students, rows, other_rows, worksheet)


def _table(
    path: Path, wanted: list[str], sheet: str | None, encoding: str | None
) -> tuple[Sheet, list[str], list[Row]]:
    """The one sheet that has a column of ids, its header, and the rows below that."""
    try:
        with table_files.opened(path, sheet, encoding) as pages:
            tables = [(page, list(page.rows)) for page in pages]
    except ValueError as error:
        raise CourseError(str(error)) from None
    fitting = []
    for page, rows in tables:
        headers = [i for i, (_, cells) in enumerate(rows[:30]) if _column(cells, wanted) is not None]
        if not headers and wanted == list(_KINDS) and moodle_worksheet.recognise([cells for _, cells in rows[1:]]):
            headers = [0]
        if headers:
            fitting.append((page, rows[headers[0]][1], rows[headers[0] + 1 :]))
    if len(fitting) > 1:
        raise CourseError(f"Several sheets hold a roster: {[page.name for page, *_ in fitting]}. Choose with --sheet.")
    if not fitting:
        widest = max((cells for _, cells in islice(chain(*(rows for _, rows in tables)), 30)), key=len, default=[])
        raise CourseError(
            f"{path.name} has no column of student ids. Its columns are {widest}. Name one with --id-column."
        )
    return fitting[0]


def _id_columns(header: list[str], id_column: str | None, worksheet: Worksheet | None) -> dict[int, str]:
    """The kind of id in each column that has them, best first."""
    found = list(map(squashed, header))
    wanted = [*([squashed(id_column)] if id_column else []), *_KINDS]
    kinds = {found.index(name): _KINDS.get(name, "number") for name in wanted if name in found}
    for names in (["student"], ["lastname", "firstname"]):  # the two ways in which Canvas's export starts
        if found[: len(names) + 1] == [*names, "id"] and {"section", "sisuserid", "sisloginid"} & set(found):
            kinds[len(names)] = "canvas"
    if worksheet:
        if not id_column:
            kinds.pop(0, None)  # students do not know their participant numbers, so any other id comes first
        if worksheet.email:
            kinds[worksheet.email] = "email"
        kinds[0] = "moodle"
    return kinds


def _id(kind: str, cell: str) -> str:
    if kind == "moodle":
        return moodle_worksheet.participant_number(cell)
    return re.sub(r"""^[#']|^="(.*)"$""", r"\1", cell)


def _name_columns(header: list[str], name_column: str | None, worksheet: Worksheet | None) -> list[int]:
    if name_column:
        if (found := _column(header, [squashed(name_column)])) is None:
            raise CourseError(f"The roster has no column {name_column!r}. Its columns are {header}.")
        return [found]
    if worksheet:
        return [worksheet.name] if worksheet.name else []
    first, last, full = (_column(header, names) for names in (_FIRST_NAMES, _LAST_NAMES, _FULL_NAMES))
    parts = (first, last) if first is not None and last is not None else (first if full is None else full, last)
    return [column for column in parts if column is not None]


def _check(path: Path, students: dict[int, Student]) -> None:
    if not students:
        raise CourseError(f"{path.name} lists no students.")
    faults: list[str] = []
    seen: dict[str, int] = {}
    for line, student in students.items():
        if not student.id:
            faults.append(f"line {line} ({student.name!r}) has no id")
        elif re.fullmatch(r"\d[.,]\d+[Ee]\+\d+", student.id):
            faults.append(f"the id {student.id!r} on line {line} has been rounded by a spreadsheet")
        elif not re.fullmatch(r"\w[\w.@+'’-]{0,79}(?<!\.)", student.id) or _RESERVED.match(student.id):
            faults.append(f"the id {student.id!r} on line {line} is no safe file name (use letters, digits, . _ - @ ')")
        elif (first := seen.setdefault(student.id.casefold(), line)) != line:
            faults.append(f"the id {student.id!r} is on both line {first} and line {line}")
    if faults:
        raise CourseError(f"In {path.name}, {'; '.join(faults[:20])}.")
