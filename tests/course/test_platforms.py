"""From a platform's class list to its filled gradebook. The exports are made up, in each platform's form."""

import zipfile
from typing import NamedTuple

import openpyxl
import pytest
from classroom import add_marks, outcomes, qtheory, sit

from qtheory.course.assignments import matching, platforms
from qtheory.course.assignments.assignment import Assignment
from qtheory.course.assignments.gradebook import Gradebook
from qtheory.course.assignments.people import Student
from qtheory.course.assignments.roster import read_roster
from qtheory.course.assignments.scoring import Result
from qtheory.course.assignments.submissions import Submission
from qtheory.course.cli import main

QUESTIONS = ["mm1.help-desk", "mm1.full-load", "mm1.lindley"]


class Platform(NamedTuple):
    export: str  # with a {} for each student's mark
    codec: str
    column: str
    ids: list[str]
    names: list[str]  # of what each sends
    paperwork: dict[str, str]
    feedback: list[str]
    marks: tuple[str, str] = ("20", "13.33")


PLATFORMS = {
    "canvas": Platform(
        "\ufeffStudent,ID,SIS User ID,SIS Login ID,Section,Set 1 (70),Set 10 (71),Current Score\r\n,,,,,Manual Posting,,\r\n"
        '    Points Possible,,,,,20.00,5.00,(read only)\r\n"Ruiz, Inés",31,0091,iruiz,A,{},4.50,\r\n'
        '"D\'Arcy, Tom",32,0092,t_darcy,A,{},,\r\n"Wu, Li",33,0093,lwu,A,{},,\r\n"Berg, Åsa",34,0094,aberg,A,{},,\r\n'
        '"Student, Test",39,,9c2f,A,,,\r\n',
        "utf-8",
        "Set 1",
        ["0091", "0092", "0093", "0094"],
        ["ruizinés_31_801_a.ipynb", "darcytom_LATE_32_802_assignment-1.ipynb", "wuli_33_803_0091.ipynb"],
        {},
        ["ruizinés_31_801_feedback.html", "darcytom_LATE_32_802_feedback.html"],
    ),
    "moodle": Platform(
        '\ufeffIdentifier,"Full name","Email address",Status,Grade,"Maximum Grade","Last modified (grade)","Feedback comments"\n'
        '"Participant 61","Inés Ruiz",ir@u.example,Submitted,{},"20,00",-,"Two\nlines, ""quoted"""\n'
        '"Participant 62","Tom D\'Arcy",t.d\'arcy@u.example,Submitted,{},"20,00",-,\n'
        '"Participant 63","Li Wu",lw@u.example,Submitted,{},"20,00",-,\n'
        '"Participant 64","Åsa Berg",ab@u.example,"No submission",{},"20,00",-,\n',
        "utf-8",
        "Grade",
        ["ir@u.example", "t.d'arcy@u.example", "lw@u.example", "ab@u.example"],
        [
            "Inés Ruiz_61_assignsubmission_file/a.ipynb",
            "Tom DArcy_62_assignsubmission_file_a.ipynb",
            "Li Wu_63_assignsubmission_file_/Inés Ruiz.ipynb",
        ],
        {},
        ["Inés Ruiz_61_assignsubmission_file/feedback.html", "Tom DArcy_62_assignsubmission_file_feedback.html"],
        ("20", '"13,33"'),
    ),
    "blackboard": Platform(
        '\ufeff"Last Name"\t"First Name"\t"Username"\t"Student ID"\t"Set_1 [Total Pts: 20 Score] |5512"\r\n'
        '"Ruiz"\t"Inés"\t"iruiz"\t""\t"{}"\r\n"D\'Arcy"\t"Tom"\t"t_darcy"\t""\t"{}"\r\n'
        '"Wu"\t"Li"\t"lwu"\t""\t"{}"\r\n"Berg"\t"Åsa"\t"aberg"\t""\t"{}"',
        "utf-16-le",
        "Set_1",
        ["iruiz", "t_darcy", "lwu", "aberg"],
        [f"Set_1_{id}_attempt_2026-10-12-14-03-22_a.ipynb" for id in ("iruiz", "t_darcy", "lwu")],
        {f"Set_1_{id}_attempt_2026-10-12-14-03-22.txt": "Assignment: Set_1" for id in ("iruiz", "t_darcy", "lwu")},
        [],
    ),
    "brightspace": Platform(
        "OrgDefinedId,Username,Last Name,First Name,Set 1 Points Grade <Numeric MaxPoints:20 Weight:5>,End-of-Line Indicator\n"
        "#0091,#iruiz,Ruiz,Inés,{},#\n#0092,#t_darcy,D'Arcy,Tom,{},#\n#0093,#lwu,Wu,Li,{},#\n#0094,#aberg,Berg,Åsa,{},#\n",
        "cp1252",
        "set 1",
        ["0091", "0092", "0093", "0094"],
        [
            "81-700 - Inés Ruiz - Oct 12, 2026 203 PM - a - copy.ipynb",
            "82-700 - Tom D'Arcy - 12 October 2026 1403/a.ipynb",
            "83-700 - Li Wu - Oct 12, 2026 203 PM - a.ipynb",
        ],
        {"index.html": "<html>"},
        [
            "81-700 - Inés Ruiz - Oct 12, 2026 203 PM - feedback.html",
            "82-700 - Tom D'Arcy - 12 October 2026 1403/feedback.html",
        ],
    ),
}
every_platform = pytest.mark.parametrize("platform", PLATFORMS.values(), ids=PLATFORMS)


def exported(folder, platform):
    (folder / "class.csv").write_bytes(platform.export.format(*[""] * 4).encode(platform.codec))
    return folder / "class.csv"


def download(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


@every_platform
def test_the_round_trip(tmp_path, platform, capsys):
    """One student is right, one has a slip, one hands in the first's notebook, and one hands in nothing."""
    hw, export, ids = tmp_path / "hw", exported(tmp_path, platform), platform.ids
    qtheory("assign", hw, "--exercises", *QUESTIONS, "--roster", export, "--versions", 4, "--seed", 2)
    notebooks = [sit(hw, ids[0]), sit(hw, ids[1], wrong=[1]), sit(hw, ids[0])]
    files = download(tmp_path / "in.zip", dict(zip(platform.names, notebooks)) | platform.paperwork)
    qtheory("grade", hw, files, "--gradebook", export, "--column", platform.column)
    found = outcomes(hw)
    assert [found[id][0] for id in ids] == ["graded", "graded", "review", "missing"] and len(found) == 4
    assert "Not marked" not in (said := capsys.readouterr().out) and f"has the id of {ids[0]}" in said
    assert (hw / "upload/class.csv").read_bytes() == platform.export.format(*platform.marks, "", "").encode(
        platform.codec
    )
    if platform.feedback:
        with zipfile.ZipFile(hw / "upload/feedback.zip") as archive:
            assert archive.namelist() == platform.feedback
            assert "2 of 3 points" in archive.read(platform.feedback[1]).decode()
    else:
        assert not (hw / "upload/feedback.zip").exists()

    add_marks(hw, {"id": ids[2], "question": "total", "mark": "1.5"})
    qtheory("grade", hw, "--gradebook", export, "--column", platform.column)
    assert outcomes(hw)[ids[2]] == ("graded", "1.5")
    assert (hw / "upload/class.csv").read_bytes() == platform.export.format(*platform.marks, 10, "").encode(
        platform.codec
    )


def matched(students, files, listed=(), shared=0):
    hand_ins, strays = matching.match(Assignment("a", "", 0, [], students, {}, shared), files, list(listed))
    summary = {each.student.id: (len(each.notebooks), len(each.borrowed), bool(each.doubts)) for each in hand_ins}
    return summary, [stray.path for stray in strays]


def made_for(id, path):
    return Submission(path, student=id, signed=id)


@every_platform
@pytest.mark.parametrize("stored_ids", [True, False], ids=["all ids", "format 1"])
@pytest.mark.parametrize("lender_hands_in", [True, False])
def test_a_borrowed_personal_notebook_earns_nobody_a_mark(tmp_path, platform, stored_ids, lender_hands_in):
    students = [
        each if stored_ids else Student(each.id, each.name) for each in read_roster(exported(tmp_path, platform))[0]
    ]
    ids = platform.ids
    files = [made_for(id, name) for id, name in zip([ids[0], ids[1], ids[0]], platform.names)][not lender_hands_in :]
    lender = (1, 0, False) if lender_hands_in else (0, 0, True)
    assert matched(students, files) == (dict(zip(ids, [lender, (1, 0, False), (0, 1, True), (0, 0, False)])), [])


@every_platform
def test_without_a_roster_the_gradebook_says_whose_an_id_is(tmp_path, platform):
    listed, ids = read_roster(exported(tmp_path, platform))[0], platform.ids
    files = [made_for(id, name) for id, name in zip([ids[0], ids[1], ids[0]], platform.names)]
    assert matched([], files, listed, 3)[0] == {ids[0]: (1, 0, False), ids[1]: (1, 0, False), ids[2]: (1, 0, True)}
    alone = matched([], files, shared=3)[0]
    assert len(alone) == 3 and alone.pop(ids[1]) == (1, 0, False) and any(doubted for *_, doubted in alone.values())


def test_without_a_roster_a_classmates_name_is_noticed_and_a_second_id_is_no_second_student():
    listed = [Student("1", "Ann Lee", {"number": "1", "username": "al"}), Student("2", "Max Roth", {"number": "2"})]
    sent = [
        made_for(id, f"{name}_{n}_assignsubmission_file/a.ipynb")
        for id, name, n in (("al", "Ann Lee", 5), ("x9", "Max Roth", 6))
    ]
    sent[1].name = "Ann Lee"
    assert matched([], [*sent, made_for("1", "by email.ipynb")], listed)[0] == {"al": (2, 0, False), "2": (1, 0, True)}


def test_namesakes_and_strangers():
    students = [Student("1", "Li Wu"), Student("2", "Li Wu"), Student("3", "Ann Lee")]
    files = [made_for(id, f"{user}-7 - {name} - Oct 1, 2026 203 PM - a.ipynb") for id, user, name in SENT]
    assert matched(students, files) == ({"1": (1, 0, False), "2": (1, 0, False), "3": (1, 0, False)}, [files[3].path])
    files[1].student = "1"
    assert matched(students, files[:2])[0]["1"] == (2, 0, True)
    assert matched(students, [made_for("3", files[3].path)])[0]["3"] == (1, 0, True)


SENT = [("1", 81, "Li Wu"), ("2", 82, "Li Wu"), ("3", 83, "Ann Marie Lee"), ("3", 84, "Max Roth")]


def test_a_receipt_names_a_sender_whose_user_name_the_roster_lacks(tmp_path):
    (tmp_path / "class.csv").write_text("id,name\n1,Ann Lee\n2,Max Roth\n")
    qtheory("assign", hw := tmp_path / "hw", "--exercises", QUESTIONS[0], "--roster", tmp_path / "class.csv")
    stem = "HW_mr7_attempt_2026-10-12-14-03-22"
    files = {f"{stem}.txt": "Name: Max Roth (mr7)\n", f"{stem}_1.ipynb": (hw / "solutions/1.ipynb").read_bytes()}
    qtheory("grade", hw, download(tmp_path / "in.zip", files))
    assert outcomes(hw) == {"1": ("missing", ""), "2": ("wrong notebook", "")}


def test_a_mistyped_id_is_marked_on_the_senders_version(tmp_path, capsys):
    platform = PLATFORMS["canvas"]
    hw, export = tmp_path / "hw", exported(tmp_path, platform)
    qtheory("assign", hw, "--exercises", QUESTIONS[0], "--roster", export, "--versions", 9, "--seed", 2)
    assignment = Assignment.load(hw)
    typo = next(
        id for id in ("0019", "091x", "00911") if assignment.version_number(id) != assignment.version_number("0091")
    )
    files = dict(zip(platform.names, [sit(hw, typo), sit(hw, "T_Darcy")]))
    qtheory("grade", hw, download(tmp_path / "in.zip", files))
    assert [outcomes(hw)[id] for id in ("0091", "0092")] == [("review", "0"), ("graded", "1")]
    assert "On that one its answers would get at least 1." in capsys.readouterr().out


@pytest.mark.parametrize("path", ["hw_2026_10_12.ipynb", "hw_2026_10_12_final.ipynb", "set_1.ipynb", "1-2 - a.ipynb"])
def test_a_students_own_naming_is_no_platforms(path):
    assert platforms.sender_of(path) is None


def fill(path, column, **scores):
    results = [Result(Student(id, ""), total=score) for id, score in scores.items()]
    data, messages = Gradebook(path, column).filled(results, 8)
    return data, "\n".join(messages)


def test_a_gradebook_keeps_what_is_not_ours_to_change(tmp_path):
    rows = "Last Name,Email,HW,Note\nDate,,1 Oct,\nPoints,,100,\nA,a@u.x,{},=1+1\nB,b@u.x,EX,\nC,c@u.x,55, as is \n\nD,d@u.x{}\n"
    (tmp_path / "book.csv").write_text(rows.format(10, ""))
    data, said = fill(tmp_path / "book.csv", "HW", a=1, b=8, d=0, e=4)
    assert data.decode().replace("\r", "") == rows.format(12.5, ",0")
    assert "NOT MATCHED to one row of the gradebook: 'e'" in said and "from '10' to 12.5" in said and "c@u.x" in said


def test_a_workbook_with_no_maximum_takes_the_points_as_they_are(tmp_path):
    book = openpyxl.Workbook()
    for row in (["ID number", "Assignment: HW (Real)", "Total"], ["007", "-", "=B2"]):
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    data, said = fill(tmp_path / "book.xlsx", "HW", **{"007": 6.5})
    (tmp_path / "out.xlsx").write_bytes(data)
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "out.xlsx").active[2]] == ["007", 6.5, "=B2"]
    assert "states no maximum" in said


@pytest.mark.parametrize(
    ("header", "column", "cause"),
    [
        ("Username,HW (1),HW (2)", "HW", "Several columns"),
        ("Username,HW", "Essay", "no column 'Essay' for marks. Choose from: 'HW'"),
        ("Username,HW", "Username", "no column 'Username' for marks"),
        ("Username,HW [Total Pts: 10 Letter] |1", "HW", "does not take points"),
        ("Username,HW [Total Pts: 0 Score] |1", "HW", "its maximum is '0'"),
    ],
)
def test_a_column_that_cannot_take_the_marks_is_refused_before_any_marking(tmp_path, capsys, header, column, cause):
    (tmp_path / "book.csv").write_text(f"{header}\na{',' * header.count(',')}\n")
    assert main(["grade", str(tmp_path), "in", "--gradebook", str(tmp_path / "book.csv"), "--column", column]) == 1
    assert cause in capsys.readouterr().err
