"""Filling a platform's export. A file is called ready only if the platform will take each mark as it is meant."""

import openpyxl
import pytest

from qtheory.course.assignments.gradebook import Gradebook
from qtheory.course.assignments.people import Student
from qtheory.course.assignments.results import Result
from qtheory.course.assignments.roster import read_roster
from qtheory.course.cli import main

WORKSHEETS = {
    "German": (
        "ID,Vollständiger Name,E-Mail-Adresse,Status,Bewertung,Bestwertung,Bewertung kann geändert werden,Zuletzt geändert\n"
        'Teilnehmer/in61,Jörg Ek,a@u.x,Zur Bewertung abgegeben,{},"100,00",Ja,-\n'
        'Teilnehmer/in62,Li Wu,b@u.x,Zur Bewertung abgegeben,,"100,00",Nein,-\n'
    ),
    "French, with a workflow": (
        "Identifiant,Nom complet,Numéro,Adresse de courriel,Statut,Note,Note maximale,État,La note peut être modifiée\n"
        'Participant61,Jörg Ek,7,a@u.x,Remis,{},"100,00",Non évalué,Oui\n'
        'Participant62,Li Wu,8,b@u.x,Remis,,"100,00",Non évalué,Non\n'
    ),
    "Japanese": (
        "ID,フルネーム,メールアドレス,ステータス,評点,最大評点,評点変更可\n"
        '参加者 61,Jörg Ek,a@u.x,提出済み,{},"100,00",Yes\n参加者 62,Li Wu,b@u.x,提出済み,,"100,00",No\n'
    ),
}


def fill(path, column, out_of=None, **scores):
    results = [Result(Student(id, ""), total=score) for id, score in scores.items()]
    data, messages, obstacle = Gradebook(path, column, out_of=out_of).filled(results, 8)
    return data, "\n".join(messages), obstacle


def saved(folder, text):
    (folder / "book.csv").write_text(text, encoding="utf-8")
    return folder / "book.csv"


def workbook(folder, *rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def test_a_gradebook_keeps_what_is_not_ours_to_change(tmp_path):
    rows = "Last Name,Email,HW,Note\nDate,,1 Oct,\nPoints,,100,\nA,a@u.x,{},=1+1\nB,b@u.x,EX,\nC,c@u.x,55, as is \n\nD,d@u.x{}\n"
    data, said, obstacle = fill(saved(tmp_path, rows.format(10, "")), "HW", a=1, b=8, d=0, e=4)
    assert data.decode().replace("\r", "") == rows.format(12.5, ",0") and not obstacle
    assert "NOT MATCHED to one row of the gradebook: 'e'" in said and "from '10' to 12.5" in said and "c@u.x" in said


@pytest.mark.parametrize("text", WORKSHEETS.values(), ids=WORKSHEETS)
def test_a_worksheet_is_known_by_its_shape_and_a_locked_row_is_not_called_filled(tmp_path, text):
    path = saved(tmp_path, text.format(""))
    students = read_roster(path)[0]
    assert students == [Student("a@u.x", "Jörg Ek"), Student("b@u.x", "Li Wu")] and students[0].ids["moodle"] == "61"
    data, said, obstacle = fill(path, None, a=7, b=8)
    assert data.decode().replace("\r", "") == text.format('"87,5"') and not obstacle
    assert "Filled 1 of 2" in said and "locked or overridden in Moodle: 'b'" in said


@pytest.mark.parametrize("id", ["student1", "STU1", "s1"])
def test_a_plain_list_is_no_worksheet(tmp_path, id):
    path = saved(tmp_path, f"ID,First name,Last name,HW,Year\n{id},Ann,Lee,,2026\n")
    assert read_roster(path)[0] == [Student(id, "Ann Lee")]


def test_a_file_with_no_maximum_is_not_ready_until_one_is_given(tmp_path):
    path = saved(tmp_path, "ID number,Assignment: HW (Real)\na,-\n")
    assert "--out-of" in fill(path, "HW", a=6)[2]
    data, _, obstacle = fill(path, "HW", out_of=20, a=6)
    assert data.decode().split()[-1] == "a,15" and not obstacle


def test_a_row_that_canvas_has_not_opened_is_not_called_filled(tmp_path):
    text = "Student,ID,SIS Login ID,Section,HW (1)\nPoints Possible,,,,8\nA,1,a,S,{}\nB,2,b,S,N/A\n"
    data, said, _ = fill(saved(tmp_path, text.format("")), "HW", a=6, b=7)
    assert data.decode().replace("\r", "") == text.format(6) and "NOT FILLED IN" in said


def test_a_file_with_no_row_filled_is_not_ready(tmp_path):
    assert fill(saved(tmp_path, "Username,HW [Total Pts: 8 Score] |1\na,\n"), "HW", b=6)[2] == "no row was filled"


def test_a_workbook_of_ones_own_is_filled_but_a_platforms_is_refused(tmp_path):
    data, _, obstacle = fill(workbook(tmp_path, ["ID number", "HW", "Total"], ["a", "-", "=B2"]), "HW", 8, a=6.5)
    (tmp_path / "out.xlsx").write_bytes(data)
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "out.xlsx").active[2]] == ["a", 6.5, "=B2"]
    assert "workbook" in obstacle
    with pytest.raises(ValueError, match="cannot import"):
        Gradebook(workbook(tmp_path, ["Student", "ID", "Section", "HW (1)"], ["A", 1, "S"]), "HW")


@pytest.mark.parametrize(
    ("text", "words", "cause"),
    [
        ("Username,HW (1),HW (2)\na,,", ["HW"], "Several columns"),
        ("Username,HW\na,", ["Essay"], "no column 'Essay' for marks. Choose from: 'HW'"),
        ("Username,HW\na,", ["Username"], "no column 'Username' for marks"),
        ("Username,HW [Total Pts: 10 Letter] |1\na,", ["HW"], "does not take points"),
        ("Username,HW [Total Pts: 0 Score] |1\na,", ["HW"], "its maximum is '0'"),
        ("Username,HW [Total Pts: 10 Score] |1\na,", ["HW", "--out-of", "20"], "is out of 10, and not 20"),
        ("Student,ID,Section,HW (1)\nPoints Possible,,,8\nA,1,S,N/A", ["HW"], "Anonymous grading is not supported"),
        ('ID,Name,Status,Bewertung,Skala\nTeilnehmer/in6,A,Abgegeben,gut,"gut\nschlecht"', ["HW"], "not take points"),
        ("Identifier,Full name,Status,Group,Grade,Maximum Grade\nParticipant 6,A,Sent,G1,,10", ["HW"], "by groups"),
        ("Identifier,Full name,Status,Grade,Maximum Grade\nParticipant 6,A,Sent,,10", ["Status"], "under 'Grade'"),
    ],
)
def test_a_column_that_cannot_take_the_marks_is_refused_before_any_marking(tmp_path, capsys, text, words, cause):
    assert main(["grade", str(tmp_path), "in", "--gradebook", str(saved(tmp_path, text)), "--column", *words]) == 1
    assert cause in capsys.readouterr().err
