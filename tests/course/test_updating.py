"""Changing an assignment after it has been handed out. Nobody's numbers may change."""

import shutil
from pathlib import Path

import pytest
from classroom import qtheory

from qtheory.course.assignments.assignment import Assignment
from qtheory.course.cli import main
from qtheory.course.exercises.kinds.base import judge

CANVAS = "Student,ID,SIS User ID,SIS Login ID,Section\n" + "".join(f"S {n},{n + 30},00{n},s{n},A\n" for n in range(12))
BANK = """
from qtheory.course.authoring import *

@declare("ours.sum", "A sum")
def add(draw):
    a, b = draw.between(2, 2, 9), draw.between(3, 2, 4)
    return Problem(statement=f"Add {a} and {b}.", key=Number(a + b, "", [Mistake("m", 8, "No.")]))

@declare("ours.pick", "A pick")
def pick(draw):
    return Problem(statement="Which?", key=Pick("red", [Mistake("g", "green", "No."), Mistake("b", "blue", "No.")]))

@declare("ours.proof", "A proof")
def proof(draw):
    return Problem(statement="Prove it.", key=Proof(["First.", "Second.", "Third."], [Mistake("x", "Odd.", "No.")]))
"""
both_ways = pytest.mark.parametrize("versions", [[], ["--versions", 6]], ids=["personal", "shared"])


class Homework:
    def __init__(self, folder, *more):
        self.folder, self.roster, self.bank = folder / "hw", folder / "class.csv", folder / "bank"
        self.roster.write_text(CANVAS)
        self.mend()
        self._more = more
        self.assign()
        self.released = Assignment.load(self.folder)

    def mend(self, *replacements):
        text = BANK
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        self.bank.mkdir(exist_ok=True)
        (self.bank / "ours.py").write_text(text)

    def assign(self, *words):
        qtheory("assign", self.folder, "--bank", self.bank, "--roster", self.roster, "--seed", 3, *self._more, *words)
        return Assignment.load(self.folder)

    def pairs(self, position):
        """Each student's question as it was released, and as it is after an update."""
        qtheory("assign", self.folder, "--update")
        updated = Assignment.load(self.folder)
        assert updated.id == self.released.id
        ids = [student.id for student in self.released.students]
        return [(self.released.version_for(id)[position], updated.version_for(id)[position]) for id in ids]


@both_ways
@pytest.mark.parametrize("flag", ["--update", "--force"])
def test_a_late_student_with_no_sis_id_changes_nobodys_numbers(tmp_path, capsys, versions, flag):
    hw = Homework(tmp_path, *versions)
    (hw.folder / "marks.csv").write_text("my marks")
    hw.roster.write_text(CANVAS.replace("S 4,34,004,s4,A\n", "") + "S 1,77,,late,A\n")
    updated = hw.assign(flag)
    assert [each.id for each in updated.students] == [each.id for each in hw.released.students] + ["77"]
    assert all(updated.version_for(each.id) == hw.released.version_for(each.id) for each in hw.released.students)
    assert updated.id == hw.released.id and len(updated.version_for("77")) == 3
    assert (hw.folder / "marks.csv").read_text() == "my marks"
    said = capsys.readouterr().out
    assert "Added 1 student: 'S 1' (77)" in said and "hand in: 004" in said and "changed" not in said


@both_ways
def test_the_wording_can_be_mended(tmp_path, capsys, versions):
    hw = Homework(tmp_path, *versions)
    hw.mend(('f"Add {a} and {b}."', 'f"To {b}, add {a}. Give 3 figures."'))
    assert all(new.statement.startswith("To ") and new.key == old.key for old, new in hw.pairs(0))
    assert "Question 1 (ours.sum): its statement changed" in capsys.readouterr().out


@both_ways
@pytest.mark.parametrize("verb", ["Add", "Multiply"])
def test_a_key_can_be_mended_though_that_changes_which_draws_are_usable(tmp_path, capsys, versions, verb):
    """A draw is unusable if its answer is 8, which 2 and 4 now give, and 5 and 3 no longer do."""
    hw = Homework(tmp_path, *versions)
    hw.mend(("a + b", "a * b"), ("Add", verb))
    for old, new in hw.pairs(0):
        a, b = (int(word) for word in old.statement.strip(".").split()[1::2])
        assert new.statement == f"{verb} {a} and {b}." and judge(new.key, a * b).status == "correct"
    assert "its answer changed" in capsys.readouterr().out


@both_ways
def test_a_mended_choice_keeps_the_letters_that_were_handed_out(tmp_path, versions):
    hw = Homework(tmp_path, *versions)
    hw.mend(('Pick("red", [Mistake("g", "green"', 'Pick("green", [Mistake("r", "red"'))
    for old, new in hw.pairs(1):
        assert new.statement == old.statement
        assert new.kind.right_answer(new.key) == "abc"[old.key["form"]["options"].index("green")]
        assert new.code == f'answer = "{new.kind.right_answer(new.key)}"'
    hw.mend(('"Third."], [Mistake("x", "Odd."', '"Odd."], [Mistake("x", "Third."'))
    for old, new in hw.pairs(2):
        letters = ["ABCD"[old.key["form"]["steps"].index(step)] for step in ("First.", "Second.", "Odd.")]
        assert new.statement == old.statement and judge(new.key, letters).status == "correct"


@both_ways
@pytest.mark.parametrize("change", [("2, 2, 9", "20, 20, 29"), ('{b}.", key=Number(a + b', '1.", key=Number(a + 1')])
def test_a_change_to_the_numbers_is_not_applied_and_is_reported(tmp_path, capsys, versions, change):
    hw = Homework(tmp_path, *versions)
    hw.mend(change)
    assert all(old == new for old, new in hw.pairs(0))
    assert "NOT MENDED" in capsys.readouterr().out


def test_a_new_assignment_in_the_same_folder_says_so_and_takes_no_old_notebook(tmp_path, capsys):
    words = "assign", tmp_path / "hw", "--exercises", "mm1.help-desk", "--seed", 1
    qtheory(*words)
    first = Assignment.load(tmp_path / "hw")
    (tmp_path / "class.csv").write_text(CANVAS)
    qtheory(*words, "--roster", tmp_path / "class.csv", "--force")
    assert Assignment.load(tmp_path / "hw").id != first.id and "NEW assignment" in capsys.readouterr().out
    assert Assignment.load(tmp_path / "hw/assignment.replaced") == first


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--seed", 4], "cannot change the numbers"),
        (["--versions", 2], "cannot change the versions"),
        (["--exercises", "mm1.help-desk"], "which questions are set"),
        (["--roster", "late.csv"], "Give its folder with --bank"),
        (["--roster", "muddled.csv"], "is another student"),
    ],
)
def test_an_update_that_cannot_be_made_changes_nothing(tmp_path, capsys, monkeypatch, words, cause):
    hw = Homework(tmp_path)
    shutil.rmtree(hw.bank)
    monkeypatch.chdir(tmp_path)
    Path("late.csv").write_text(CANVAS + "Late,77,0077,late,A\n")
    Path("muddled.csv").write_text(CANVAS + "Late,77,0077,s1,A\n")
    assert main(["assign", "hw", "--update", *map(str, words)]) == 1
    assert cause in capsys.readouterr().err and Assignment.load(hw.folder) == hw.released


@pytest.mark.parametrize("stored", ["format-1", "format-2"])
def test_an_assignment_of_an_earlier_release_takes_a_late_student(tmp_path, stored):
    folder = shutil.copytree(Path(__file__).parent / "stored" / stored, tmp_path / "hw")
    released = Assignment.load(folder)
    (tmp_path / "class.csv").write_text("id\nlate\n")
    qtheory("assign", folder, "--update", "--roster", tmp_path / "class.csv")
    updated = Assignment.load(folder)
    assert (updated.id, updated.students[-1].id) == (released.id, "late")
    for student in released.students:
        for old, new in zip(released.version_for(student.id), updated.version_for(student.id)):
            assert (
                new.statement.endswith(old.statement[-40:])
                and judge(new.key, old.kind.right_answer(old.key)).status != "wrong"
            )
