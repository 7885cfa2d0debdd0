"""From a platform's class list to its filled gradebook. The exports are made up, in each platform's form."""

import shutil
import zipfile
from typing import NamedTuple

import pytest
from classroom import add_marks, outcomes, qtheory, sit

from qtheory.course.assignments import matcher, platforms
from qtheory.course.assignments.assignment import Assignment
from qtheory.course.assignments.people import Student
from qtheory.course.assignments.roster import read_roster
from qtheory.course.assignments.submissions import Submission, gather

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
        ["ruizinés_31_801_a.ipynb", "darcytom_LATE_32_802_assignment-1.ipynb"],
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
    hand_ins, unmatched = matcher.match(Assignment("a", "", 0, [], students, {}, shared), files, list(listed))
    summary = {each.student.id: (len(each.notebooks), len(each.borrowed), bool(each.flags)) for each in hand_ins}
    return summary, [file.path for file in unmatched]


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


def test_a_mistyped_id_is_marked_on_the_version_that_it_showed(tmp_path, capsys):
    platform = PLATFORMS["canvas"]
    hw, export = tmp_path / "hw", exported(tmp_path, platform)
    qtheory("assign", hw, "--exercises", QUESTIONS[0], "--roster", export, "--versions", 9, "--seed", 2)
    assignment = Assignment.load(hw)
    typo = next(
        id for id in ("0019", "091x", "00911") if assignment.version_number(id) != assignment.version_number("0091")
    )
    files = dict(zip(platform.names, [sit(hw, typo), sit(hw, "T_Darcy")]))
    qtheory("grade", hw, download(tmp_path / "in.zip", files))
    assert [outcomes(hw)[id] for id in ("0091", "0092")] == [("review", "1"), ("graded", "1")]
    assert f"Their own is version {assignment.version_number('0091')}." in capsys.readouterr().out


@pytest.mark.parametrize("path", ["hw_2026_10_12.ipynb", "hw_2026_10_12_final.ipynb", "set_1.ipynb", "1-2 - a.ipynb"])
def test_a_students_own_naming_is_no_platforms(path):
    assert platforms.sender_of(path) is None


@pytest.mark.parametrize("where", ["given", "in a folder", "unpacked"])
def test_a_download_named_after_the_course_is_no_canvas_sender(tmp_path, where):
    (folder := tmp_path / "in").mkdir()
    own_zip = download(tmp_path / "own.zip", {"a.ipynb": '{"cells": []}'}).read_bytes()
    sent = {"Li Wu_63_assignsubmission_file/a.ipynb": '{"cells": []}', "Bo Ek_64_assignsubmission_file/a.zip": own_zip}
    path = download(folder / "MATH_301_2026_S1-HW1-4711.zip", sent)
    if where == "unpacked":
        shutil.unpack_archive(path, path.with_suffix(""))
        path.unlink()
    found = gather(path if where == "given" else folder)
    assert {(file.sender.key, file.fault) for file in found} == {(("moodle", "63"), ""), (("moodle", "64"), "")}


def test_a_students_own_zip_on_canvas_is_still_theirs(tmp_path):
    (file,) = gather(download(tmp_path / "wuli_33_803_hw.zip", {"hw_1_2_final.ipynb": '{"cells": []}'}))
    assert file.sender.key == ("canvas", "33")


def test_of_two_namesakes_the_sender_gets_the_mark_or_nobody_does(tmp_path):
    (tmp_path / "class.csv").write_text("LastName,FirstName,ID,SIS User ID,Section\nWu,Li,33,0093,A\nWu,Li,35,0095,A\n")
    students = read_roster(tmp_path / "class.csv")[0]
    with_borrowed_id = made_for("0095", "wuli_33_803_a.ipynb")
    assert matched(students, [with_borrowed_id], shared=3)[0] == {"0093": (1, 0, True), "0095": (0, 0, False)}
    by_name_alone = made_for("0095", "83-700 - Li Wu - Oct 12, 2026 203 PM - a.ipynb")
    assert matched(students, [by_name_alone], shared=3)[0] == {"0093": (0, 0, False), "0095": (1, 0, True)}


@pytest.mark.parametrize(("name", "is_doubted"), [("Team A", True), ("Participant", False), ("Lily Wu", False)])
def test_a_groups_number_is_not_taken_for_a_participants(name, is_doubted):
    students = [Student("1", "Li Wu", {"moodle": "63"})]
    assert matched(students, [made_for("1", f"{name}_63_assignsubmission_file/a.ipynb")])[0] == {
        "1": (1, 0, is_doubted)
    }


def test_a_groups_notebook_gives_no_mark_to_the_participant_with_its_number():
    students = [Student("1", "Li Wu", {"moodle": "63"}), Student("2", "Bo Ek", {"moodle": "64"})]
    sent = [made_for("", "Team A_63_assignsubmission_file/a.ipynb")]
    assert matched(students, sent, shared=3) == ({"1": (0, 0, False), "2": (0, 0, False)}, [sent[0].path])


def test_a_personal_notebook_made_under_another_of_their_ids_is_doubted():
    students = [Student("33", "Li Wu", {"number": "0093", "canvas": "33"})]
    assert matched(students, [made_for("0093", "wuli_33_803_a.ipynb")])[0] == {"33": (1, 0, True)}
