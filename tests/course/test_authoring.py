"""An instructor's own exercises: what they may write, and the faults that `assign` stops at."""

import json
import random

import pytest
from classroom import edited, outcomes, qtheory, replace
from hypothesis import given
from hypothesis import strategies as st

import qtheory as qt
from qtheory.course.authoring import Draw, Estimate, Mistake
from qtheory.course.cli import main
from qtheory.course.exercises.kinds.base import ambiguity, judge


def bank(folder, *bodies):
    source = "from qtheory.course.authoring import *\n"
    for number, body in enumerate(bodies):
        source += f"@declare('my.e{number}', 'Mine')\ndef mine(draw):\n    n = draw.between(2, 3, 9)\n    {body}\n"
    (folder / "mine.py").write_text(source)
    return folder


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ("key=Number(1 / 0)", "line 5: ZeroDivisionError"),
        ("key=Number(n), code=f'answer = {n} + 1'", "`code` disagrees with its key"),
        ("key=Number(n), code=f'answer = {min(n, 8)}'", "It gives 8, and the key has 9"),
        ("key=Number(n), code='x = 1'", "never defines `answer`"),
        ("key=Number(n), code='answer = y'", "fails with NameError"),
        ("key=Function(abs, [(-1,)]), code='def abs(x): return x'", "should return"),
        ("key=Function(abs, [-1]), code='pass'", "tuple of arguments"),
        ("key=n", "must be a kind of key"),
        ("key=Number(n, 'h', [('slip', 1)])", "Mistake(name, answer, why)"),
        ("key=Number(n, 'h', [Mistake('slip', n, 'Why.')])", "cannot be told from 'the answer'"),
        ("key=Numbers(L=n)", "a Number for each name"),
        ("key=Pick('B', [Mistake('slip', 'C', 'Why.')])", "single letter"),
        ("key=Number(n), solution='$\\rho$'", "raw string"),
    ],
)
def test_a_fault_is_located_and_nothing_is_written(tmp_path, capsys, arguments, fault):
    bank(tmp_path, f"return Problem(statement=f'Take {{n}}.', {arguments})")
    assert main(["assign", str(tmp_path / "hw"), "--bank", str(tmp_path), "--versions", "7", "--seed", "1"]) == 1
    said = capsys.readouterr().err
    assert "mine.py" in said and "my.e0" in said and fault in said
    assert not (tmp_path / "hw").exists()


def test_a_blemish_is_told_and_does_not_stop_it(tmp_path, capsys):
    hints = ["{n}", "$5 or $6", "a<b and b>c"]
    bank(
        tmp_path,
        f"return Problem(statement='Take {1 / 3}.', hints={hints}, key=Number(n), solution='It is 77.')",
    )
    qtheory("assign", tmp_path / "hw", "--bank", tmp_path)
    said = capsys.readouterr().out
    assert all(words in said for words in ("not rounded", "never states the answer", "f-string", "prices", "HTML tag"))


def test_ordinary_ways_to_write_an_exercise_are_marked_rightly(tmp_path):
    recursive = "def f(k):\n    return 0 if k == 0 else %d + f(k - 1)"
    function = "exec({0!r}, own := {{}}); return Problem(statement='f', key=Function(own['f'], [(3,)]), code={0!r})"
    bank(
        tmp_path,
        "return Problem(statement='Pick.', key=Pick(0.5, [Mistake('a', 5, 'No.'), Mistake('b', 0.1 + 0.2, 'No.')]))",
        "return Problem(statement='Count.', key=Number(n, [Mistake('secret slip', n + 1, 'One too many.')]))",
        function.format(recursive % 1),
        function.format(recursive % 2),
    )
    qtheory("assign", hw := tmp_path / "hw", "--bank", tmp_path)
    released = (hw / "release/assignment.ipynb").read_text(encoding="utf-8")
    assert "secret slip" not in released and "0.30000" not in released
    count = json.loads((hw / "assignment.json").read_text())["versions"][""][1]["key"]["answer"]
    (tmp_path / "in").mkdir()
    for name, edits in {
        "right": [replace(1, "answer_1 = '.5'")],
        "slip": [replace(2, f"answer_2 = {count + 1}")],
    }.items():
        (tmp_path / f"in/{name}.ipynb").write_text(edited(hw / "solutions/assignment.ipynb", *edits), encoding="utf-8")
    qtheory("grade", hw, tmp_path / "in")
    assert [score for _, score in outcomes(hw).values()] == ["4", "3"]
    assert "One too many." in (hw / "feedback/slip.html").read_text(encoding="utf-8")


@given(st.integers(-20, 20), st.integers(0, 30), st.integers(1, 12), st.sampled_from([1, 10]))
def test_a_draw_gives_every_step_in_its_range_and_no_other(low, width, step, scale):
    draw = Draw(random.Random(1), printed=False)
    drawn = {round(scale * draw.between(0, low / scale, (low + width) / scale, step / scale)) for _ in range(600)}
    assert drawn == set(range(low, low + width + 1, step))


def test_an_estimate_is_right_within_its_factor_either_way():
    key = Estimate(10, "minutes", [Mistake("naive", 1, "Too narrow.")], factor=2).data(random.Random())
    verdicts = {answer: judge(key, answer) for answer in (4.9, 5, 20, 20.1, "600 s", "1 hour", 0.6, -10)}
    assert [answer for answer, verdict in verdicts.items() if verdict.status == "correct"] == [5, 20, "600 s"]
    assert verdicts[0.6].mistakes == ("naive",)
    assert not ambiguity(key)
    assert ambiguity(Estimate(10, "", [Mistake("near", 3, "Why.")], factor=2).data(random.Random()))
    with pytest.raises(ValueError, match="above 1"):
        Estimate(10, factor=0.05)


def test_a_data_file_is_found_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(qt.data_file("canteen_simulated.csv").read_text().splitlines()) > 500
    with pytest.raises(ValueError, match="It has: .*canteen"):
        qt.data_file("../04_mm1.ipynb")


def test_the_list_of_exercises_can_show_an_instructors_own(tmp_path, capsys):
    assert main(["exercises", "--bank", str(tmp_path)]) == 1 and "no .py file" in capsys.readouterr().err
    qtheory("exercises", "--bank", bank(tmp_path, "return Problem(statement='Take it.', key=Number(n))"))
    assert "my.e0" in (said := capsys.readouterr().out) and "mm1." not in said
    qtheory("exercises", 4, "--bank", tmp_path)
    assert "my.e0" in (said := capsys.readouterr().out) and "mm1." in said
