"""A kind of exercise is one class: a new one works everywhere, and nothing outside `kinds/` knows any by name."""

import os
import random
import re
import sys
from pathlib import Path

import nbformat
import pytest
from classroom import edited, qtheory, replace, table

import qtheory as qt
from qtheory.course.assignments import notebook_runner
from qtheory.course.authoring import Number
from qtheory.course.book import card_data
from qtheory.course.common.files import CourseError
from qtheory.course.exercises import bank, kinds
from qtheory.course.exercises.card import ExerciseCard
from qtheory.course.exercises.judge.shared_data import MESSAGES
from qtheory.course.exercises.kinds.base import KINDS, Key, judge
from qtheory.course.exercises.practice import session_of

KINDS_FOLDER = Path(kinds.__file__).parent
EXERCISES, COURSE = KINDS_FOLDER.parents[:2]
TOY_KIND = """
from qtheory.course.exercises.judge.answers import Malformed, Unanswered
from qtheory.course.exercises.judge.verdicts import CORRECT, Verdict
from qtheory.course.exercises.kinds.base import Key


class YesOrNo(Key):
    kind = "yes-or-no"

    def __init__(self, answer):
        self._answer = answer

    def data(self, rng):
        return {"form": {"kind": self.kind}, "answer": self._answer}

    @classmethod
    def read_as(cls, form, value):
        if value is None:
            raise Unanswered
        if str(value).lower() not in ("yes", "no"):
            raise Malformed("Say yes or no.")
        return value.lower()

    @classmethod
    def compare(cls, key, answer):
        return CORRECT if cls.read_as(key["form"], answer) == key["answer"] else Verdict("wrong", "Compare the rates.")
"""
BANK = """
from qtheory.course.authoring import *
from toy_kind import YesOrNo

@declare("toy.stable", "Stable?", points=2)
def stable(draw):
    return Problem(statement=f"Is a load of {draw.between(5, 1, 9) / 10} stable?", key=YesOrNo("yes"))

@declare("toy.both", "In parts", points=4)
def both(draw):
    key = Parts(load=Part("The load?", Number(1.5)), stable=Part("Is it stable?", YesOrNo("no")))
    return Problem(statement="Three arrive for every two served.", key=key)
"""


@pytest.fixture(scope="module")
def toy_bank(tmp_path_factory):
    """A bank that uses a new kind. The marker's kernels import the kind on starting, as they do the registry."""
    folder = tmp_path_factory.mktemp("toy")
    (folder / "toy_kind.py").write_text(TOY_KIND)
    (folder / "bank").mkdir()
    (folder / "bank/toy.py").write_text(BANK)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        patch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
        patch.setattr(notebook_runner, "IMPORTS", f"{notebook_runner.IMPORTS}\nimport toy_kind")
        yield folder / "bank"
    KINDS.pop("yes-or-no", None)
    sys.modules.pop("toy_kind", None)


def test_a_new_kind_is_checked_in_code_and_on_a_card(toy_bank):
    stable, both = bank.load(toy_bank / "toy.py").exercises
    exercise = qt.exercise(stable)
    assert exercise.check("Yes") and "Compare the rates." in exercise.check("no").text
    assert "Say yes or no." in exercise.check(3).text
    assert qt.exercise(both).check(load=1.5, stable="no") and not qt.exercise(both).check(load=1.5, stable="yes")

    card = ExerciseCard(session_of(qt.exercise(stable)))
    shown = {"variant": 0, "statement": card._state["statement"]}
    card._act({"action": "edit", "answer": "yes", "replaces": None, "writer": "one"} | shown)
    card._act({"action": "check"} | shown)
    assert card._state["form"] == {"kind": "yes-or-no"} and card._state["reply"]["status"] == "correct"
    assert card_data.exercise_data(both, 1)["variants"][0]["key"]["parts"]["stable"]["answer"] == "no"


def test_a_new_kind_is_assigned_printed_and_graded(toy_bank, tmp_path):
    hw, exam, handed_in, roster = (tmp_path / name for name in ("hw", "exam", "in", "class.csv"))
    roster.write_text("id,name\nann,Ann\nbob,Bob\n")
    questions = "--bank", toy_bank, "--exercises", "toy.stable", "toy.both"
    qtheory("assign", hw, *questions, "--roster", roster)
    qtheory("assign", exam, *questions, "--format", "print")
    assert "Is it stable?" in next(exam.glob("release/*.html")).read_text(encoding="utf-8")

    self_check = nbformat.read(hw / "release/ann.ipynb", 4).cells[-1].source
    assert "ready: read as yes" in repr(eval(self_check, {"qt": qt, "answer_1": "YES"}))
    handed_in.mkdir()
    (handed_in / "ann.ipynb").write_text(edited(hw / "solutions/ann.ipynb"))
    (handed_in / "bob.ipynb").write_text(edited(hw / "solutions/bob.ipynb", replace(1, 'answer_1 = "no"')))
    qtheory("grade", hw, handed_in)
    assert {row["id"]: float(row["score"]) for row in table(hw / "grades.csv")} == {"ann": 6, "bob": 4}
    assert "Compare the rates." in (hw / "feedback/bob.html").read_text(encoding="utf-8")


def test_a_kind_has_a_name_of_its_own_and_an_unknown_one_is_explained():
    with pytest.raises(ValueError, match="called 'number' already"):
        type("Twin", (Key,), {"kind": "number"})
    with pytest.raises(CourseError, match="no kind of exercise called 'sketch'. Upgrade"):
        judge(Number(1).data(random.Random(0)) | {"form": {"kind": "sketch"}}, 1)


def own_kinds():
    return {name: kind for name, kind in KINDS.items() if kind.__module__.startswith(kinds.__name__)}


def test_each_kind_has_its_two_files_and_both_are_registered():
    imported = re.findall(r'import "\./(\w+)\.js"', (KINDS_FOLDER / "index.js").read_text(encoding="utf-8"))
    modules = {name: kind.__module__.rpartition(".")[2] for name, kind in own_kinds().items()}
    assert sorted(imported) == sorted(modules.values())
    for name, module in modules.items():
        assert f'register("{name}"' in (KINDS_FOLDER / f"{module}.js").read_text(encoding="utf-8")


def lines_that_name_a_kind(text):
    """Those that test a form's kind, look something up by it, or import one kind's own module."""
    names = "|".join(own_kinds())
    field = r"""(?:\[["']kind["']\]|(?:form|forms\S*|item)\.kind\b(?!\.))"""
    patterns = [
        rf"{field}\)? *(?:[=!]=|(?:not )?in\b|:$)",
        rf"(?:\[|\.get\()(?:\w[\w.\[\]\"']*)?{field}",
        rf"""\bkind *(?:[=!]=+|(?:not )?in) *[(\[]?["'](?:{names})["']""",
        rf"kinds(?:[./]| import .*\b)(?:{names})\b",
    ]
    return [line for line in text.splitlines() if re.search("|".join(patterns), line)]


@pytest.mark.parametrize(
    "line",
    [
        'if key["form"]["kind"] != "open":',
        'match form["kind"]:',
        'rule = RULES.get(form["kind"])',
        "{% if form.kind in unlined %}",
        "return makers[form.kind](form);",
        'if kind not in ("open", "function"):',
        "from qtheory.course.exercises.kinds.open import Open",
    ],
)
def test_each_way_to_name_a_kind_is_seen(line):
    assert lines_that_name_a_kind(line) == [line]


def test_nothing_outside_the_kinds_names_one():
    # A formula's tree has a "kind" of node too, such as "number".
    exempt = (COURSE / "authoring.py", *EXERCISES.glob("judge/algebra.*"))
    sources = [path for suffix in ("py", "js", "html") for path in COURSE.rglob(f"*.{suffix}")]
    outside = [path for path in sources if path.parent != KINDS_FOLDER and path not in exempt]
    found = {path.name: lines_that_name_a_kind(path.read_text(encoding="utf-8")) for path in outside}
    assert {name: lines for name, lines in found.items() if lines} == {}


@pytest.mark.parametrize("suffix", ["py", "js"])
def test_each_judge_uses_every_shared_message_and_no_other(suffix):
    text = "".join(path.read_text(encoding="utf-8") for path in COURSE.rglob(f"*.{suffix}"))
    assert [name for name in MESSAGES if f'"{name}"' not in text] == []
    assert set(re.findall(r'\bsay\(\s*"([\w.]+)"', text)) <= MESSAGES.keys()
