"""One class that does everything that real classes do, marked once."""

import csv
import json
import shutil
import signal
import subprocess
import sys
import time
import zipfile

import nbformat
import openpyxl
import pytest
from classroom import add, answer_cells, qtheory, replace, table
from nbformat.v4 import new_code_cell, new_markdown_cell

from qtheory.course.assignments import submissions
from qtheory.course.cli import main

QUESTIONS = ["mm1.help-desk", "mm1.weighbridge", "mm1.full-load", "mm1.lindley"]
TRAP = '=HYPERLINK("x")<script>alert(1)</script> Zoë $5 *'


def assign(folder, ids, questions=QUESTIONS):
    with (folder / "roster.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([("Student ID", "Name"), *((id, TRAP if id == "007" else "") for id in ids)])
    qtheory("assign", folder / "hw", "--exercises", *questions, "--roster", folder / "roster.csv", "--seed", 5)
    (folder / "in").mkdir()
    return folder / "hw"


def reorder(notebook):
    cell = answer_cells(notebook)[0]
    notebook.cells.append(new_code_cell(cell.source.rpartition("\n")[0] + "\nmine = answer"))
    cell.source = "answer_1 = mine"
    notebook.cells.insert(0, notebook.cells.pop(notebook.cells.index(cell)))


def answer_above_its_working(notebook):
    cell = answer_cells(notebook)[0]
    working, _, cell.source = cell.source.rpartition("\n")
    notebook.cells.insert(notebook.cells.index(cell) + 1, new_code_cell(working))


def strip(notebook):
    notebook.metadata = {}
    notebook.cells = [new_code_cell(cell.source) for cell in notebook.cells if cell.cell_type == "code"]


def delete_all_but_answers(notebook):
    notebook.cells = answer_cells(notebook)[:2] + answer_cells(notebook)[3:]


def known_mistake(notebook):
    answer_cells(notebook)[0].source += " * rho"


def ran_at_home(notebook):
    answer_cells(notebook)[0].update(source="syntax of a newer Python", execution_count=3)


STUBBORN = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\nwhile True: pass"
# What each student does to a correct notebook, and the marks and status that they should get.
CLASS = {
    "007": (None, "1 1 1 1", "graded"),
    "reordered": (reorder, "1 1 1 1", "graded"),
    "stripped": (strip, "1 1 1 1", "graded"),
    "deleted": (delete_all_but_answers, "1 1 0 1", "graded"),
    "duplicated": (add("answer_1 = ...", "def waits(a, s):\n    ...\nanswer_4 = waits"), "1 1 1 1", "graded"),
    "overwritten": (add("answer_1 = 12345"), "0 1 1 1", "review"),
    "mistaken": (known_mistake, "0 1 1 1", "graded"),
    "partly": (add("answer_2['W'] = '<img src=x onerror=alert(1)>'"), "1 0.6667 1 1", "review"),
    "error": (replace(1, "answer_1 = 1 / 0"), "0 1 1 1", "review"),
    "syntax": (replace(2, "answer_2 = {"), "1 0 1 1", "review"),
    "loop": (replace(1, "while True: pass"), "0 1 1 1", "review"),
    "stubborn": (replace(2, STUBBORN), "1 0 1 1", "review"),
    "asks": (replace(1, "answer_1 = input()"), "0 1 1 1", "review"),
    "flood": (replace(1, "while True:\n    print('x' * 10**5)\n    display(1)"), "0 1 1 1", "review"),
    "crash": (replace(2, "import os\nos._exit(1)"), "1 0 1 1", "review"),
    "quits": (replace(2, "exit()"), "1 0 1 1", "review"),
    "hangs": (replace(4, "def waits(a, s):\n    while True: pass\nanswer_4 = waits"), "1 1 1 0", "review"),
    "litters": (add("open('mess.txt', 'w').write('x')", "%reset -f"), "1 1 1 1", "graded"),
    "shadows": (add("max = 7"), "1 1 1 1", "graded"),
    "upside-down": (answer_above_its_working, "1 1 1 1", "graded"),
    "misspelt": (replace(1, "Answer1 = 0.5"), "0 1 1 1", "review"),
    "unused-import": (add("import not_installed_here"), "1 1 1 1", "graded"),
    "reads-a-file": (replace(1, "answer_1 = open('mine.csv').read()"), "0 1 1 1", "review"),
    "interrupted": (replace(1, "raise KeyboardInterrupt"), "0 1 1 1", "review"),
    "imports-inside": (replace(4, "def waits(a, s):\n    import nowhere\nanswer_4 = waits"), "1 1 1 0", "review"),
    "ran-at-home": (ran_at_home, "0 1 1 1", "review"),
    "twice": (None, "1 1 1 1", "review"),
    "lender": (None, "1 1 1 1", "graded"),
}
if sys.platform == "linux":
    CLASS["greedy"] = (replace(1, "big = np.empty(10**9)\nraise SystemError('not limited')"), "0 1 1 1", "review")
ABSENT = {"borrower": "wrong notebook", "garbled": "unreadable", "wrote-pdf": "unreadable", "absent": "missing"}


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("classé one")
    hw, handed = assign(folder, [*CLASS, *ABSENT]), folder / "in"
    for number, (id, (edit, _, _)) in enumerate(CLASS.items()):
        notebook = nbformat.read(hw / "solutions" / f"{id}.ipynb", 4)
        if edit:
            edit(notebook)
        nbformat.write(notebook, handed / f"final ({number}).ipynb")
    shutil.copy(hw / "release/twice.ipynb", handed / "zz later.ipynb")
    shutil.copy(hw / "solutions/lender.ipynb", handed / "borrower.ipynb")
    (handed / "Untitled.ipynb").write_bytes((hw / "solutions/garbled.ipynb").read_bytes()[:2000])
    (handed / "wrote-pdf.pdf").write_bytes(b"%PDF-1.7")
    (handed / "holiday.jpg").write_bytes(b"\xff\xd8")
    before = {path: path.read_bytes() for path in handed.iterdir()}
    qtheory("grade", hw, handed, "--timeout", 4, "--jobs", 3)
    assert {path: path.read_bytes() for path in handed.iterdir()} == before
    return hw


class TestAClass:
    @pytest.mark.parametrize("id", CLASS)
    def test_a_fault_costs_its_own_question_alone(self, marked, id):
        row = next(row for row in table(marked / "grades.csv") if row["id"] == id)
        assert (" ".join(row[question] for question in QUESTIONS), row["status"]) == CLASS[id][1:]
        assert float(row["score"]) == pytest.approx(sum(map(float, CLASS[id][1].split())))

    def test_absent_work_is_not_an_earned_zero(self, marked):
        rows = [row for row in table(marked / "grades.csv") if row["id"] in ABSENT]
        assert {row["id"]: row["status"] for row in rows} == ABSENT
        assert {row[column] for row in rows for column in ("score", *QUESTIONS)} == {""}

    def test_names_stay_text(self, marked):
        first = table(marked / "grades.csv")[0]
        assert list(first) == ["id", "name", "status", "score", "max_score", *QUESTIONS]
        assert first["name"] == f"'{TRAP}"
        cells = openpyxl.load_workbook(marked / "grades.xlsx").active[2]
        assert [(cell.value, cell.data_type) for cell in cells[:2]] == [("007", "s"), (TRAP, "s")]
        for page in ("summary.html", "feedback/007.html", "feedback/partly.html"):
            text = (marked / page).read_text(encoding="utf-8")
            assert "<script" not in text and "<img" not in text and "alert(1)" in text

    @pytest.mark.parametrize(
        ("page", "words"),
        [
            ("feedback/mistaken", "That is the wait alone"),
            ("feedback/mistaken", "<math"),
            ("feedback/error", "ZeroDivisionError"),
            ("feedback/loop", "still running after 4 seconds"),
            ("feedback/asks", "calls input()"),
            ("feedback/crash", "crashed the kernel"),
            ("summary", "left out the service (1)"),
            ("summary", "holiday.jpg"),
            ("summary", "No module named &#39;nowhere&#39; (install what is missing here)"),
            ("summary", "it ran without an error for the student"),
            ("summary", "Question 1 failed: it was still running"),
            ("summary", "seems to come from borrower, but was made for lender"),
            *[("feedback/greedy", "MemoryError")] * ("greedy" in CLASS),
        ],
    )
    def test_pages_explain(self, marked, page, words):
        assert words in (marked / f"{page}.html").read_text(encoding="utf-8")


def test_a_persons_marks_survive_regrading(tmp_path, capsys):
    hw = assign(tmp_path, ["007", "008"], ["mm1.help-desk", "mm1.memo"])
    shutil.copy(hw / "solutions/007.ipynb", tmp_path / "in")
    in_a_text_cell = nbformat.read(hw / "release/008.ipynb", 4)
    in_a_text_cell.cells.insert(-2, new_markdown_cell("=Spare capacity clears backlogs."))
    nbformat.write(in_a_text_cell, tmp_path / "in/008.ipynb")

    def grade():
        qtheory("grade", hw, tmp_path / "in")
        return [(row["status"], row["score"]) for row in table(hw / "grades.csv")]

    def save_as_excel_would(rows):
        with (hw / "marks.csv").open("w", encoding="cp1252", newline="") as stream:
            writer = csv.DictWriter(stream, list(rows[0]), delimiter=";")
            writer.writeheader()
            writer.writerows(row | {"id": row["id"].lstrip("0")} for row in rows)

    assert grade() == [("needs marking", "1"), ("needs marking", "0")]
    first, second = table(hw / "marks.csv")
    assert second["answer"] == "'=Spare capacity clears backlogs."
    save_as_excel_would([first | {"mark": "7"}])
    assert main(["grade", str(hw), str(tmp_path / "in")]) == 1
    assert "line 2: the mark '7' is not a number from 0 to 1" in capsys.readouterr().err

    override = {"id": "008", "question": "1", "mark": "0.25"}
    save_as_excel_would([first | {"mark": "0,5", "comment": "Très bien"}, second | {"mark": "1"}, override])
    (hw / "grades.csv").write_text("my own notes")
    assert grade() == grade() == [("graded", "1.5"), ("graded", "1.25")]
    assert "Très bien" in (hw / "feedback/007.html").read_text(encoding="utf-8")
    assert (hw / "grades.edited.csv").read_text() == "my own notes"

    in_a_text_cell.cells[-3].source = "Second thoughts."
    nbformat.write(in_a_text_cell, tmp_path / "in/008.ipynb")
    assert grade() == grade() == [("graded", "1.5"), ("review", "1.25")]
    assert [row["mark"] for row in table(hw / "marks.csv")] == ["0,5", "1", "0.25", ""]


def test_the_common_version_from_a_zip_after_the_bank_has_gone(tmp_path):
    (tmp_path / "bank").mkdir()
    (tmp_path / "bank/week1.py").write_text(
        "from qtheory.course.authoring import *\n"
        "@declare('mine.double', 'Double', points=3)\n"
        "def double(draw):\n"
        "    n = draw.between(2, 1000, 9999)\n"
        "    return Problem(statement=f'Double {n}.', key=Number(2 * n + 0.123))\n"
    )
    qtheory("assign", tmp_path / "hw", "--bank", tmp_path / "bank")
    shutil.rmtree(tmp_path / "bank")
    worked = (tmp_path / "hw/solutions/assignment.ipynb").read_text(encoding="utf-8")
    key = json.loads((tmp_path / "hw/assignment.json").read_text())["versions"][""][0]["key"]["answer"]
    snoop = nbformat.reads(worked.replace('student_id = \\"...', 'student_id = \\"../snoop'), 4)
    look = "glob.glob('../**/*.json', recursive=True)"
    replace(1, f"import glob\nassert all('.123' not in open(f).read() for f in {look})\nanswer_1 = {key}")(snoop)
    with zipfile.ZipFile(tmp_path / "in.zip", "w") as archive:
        archive.writestr("../../escaped.ipynb", worked.replace('student_id = \\"...', 'student_id = \\"s1'))
        archive.writestr("a/snoop.ipynb", nbformat.writes(snoop))
        archive.writestr("anonymous.ipynb", worked)
        archive.writestr("__MACOSX/._junk.ipynb", "junk")
    qtheory("grade", tmp_path / "hw", tmp_path / "in.zip")
    found = [(row["id"], row["status"], row["score"]) for row in table(tmp_path / "hw/grades.csv")]
    assert found == [("../snoop", "graded", "3"), ("anonymous", "review", "3"), ("s1", "graded", "3")]
    assert not list(tmp_path.parent.parent.rglob("escaped*"))
    assert len(list((tmp_path / "hw/feedback").iterdir())) == 3


def test_a_zip_that_unpacks_too_far_is_refused(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.ipynb", bytes(3_000_000))
    monkeypatch.setattr(submissions, "MOST_UNPACKED", 1_000_000)
    with pytest.raises(ValueError, match="unpacks to more than"):
        submissions.gather(tmp_path / "big.zip")
    assert "unpacks to more than" in submissions.gather(tmp_path)[0].fault


@pytest.mark.slow
def test_an_interrupted_run_goes_on_from_where_it_stopped(tmp_path):
    ids = ["s1", "s2", "s3", "s4"]
    hw, tally = assign(tmp_path, ids, QUESTIONS[:1]), tmp_path / "runs.txt"
    for id in ids:
        notebook = nbformat.read(hw / f"solutions/{id}.ipynb", 4)
        add(f"with open({str(tally)!r}, 'a') as tally: tally.write(student_id + ' ')")(notebook)
        nbformat.write(notebook, tmp_path / f"in/{id}.ipynb")
    # A shell's background job ignores Ctrl+C, and hands that on to what it starts.
    heed_ctrl_c = None if sys.platform == "win32" else lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    command = [sys.executable, "-m", "qtheory", "grade", hw, tmp_path / "in", "--jobs=1"]
    process = subprocess.Popen(command, preexec_fn=heed_ctrl_c)
    while not list(hw.glob("marking/*.json")):
        assert process.poll() is None
        time.sleep(0.05)
    process.send_signal(signal.SIGTERM if sys.platform == "win32" else signal.SIGINT)
    assert process.wait(120) != 0
    done = tally.read_text().split()[0]
    qtheory("grade", hw, tmp_path / "in")
    assert [row["score"] for row in table(hw / "grades.csv")] == ["1"] * 4
    assert tally.read_text().split().count(done) == 1
