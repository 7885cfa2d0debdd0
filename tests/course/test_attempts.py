"""Nothing that a learner typed on a card is erased unless they ask. Two cards of one exercise stand for two kernels."""

import json
import shutil
from pathlib import Path

import pytest

import qtheory as qt
from qtheory.course.authoring import Number, Open, Part, Parts, Problem, declare
from qtheory.course.exercises.card import ExerciseCard
from qtheory.course.exercises.practice import session_of

STORED = Path(__file__).parent / "stored/format-1"


@pytest.fixture(autouse=True)
def saved(tmp_path, monkeypatch):
    monkeypatch.setenv("QTHEORY_PROGRESS", str(tmp_path / "progress.json"))
    return tmp_path / "progress.json"


class Window:
    """Sends a card what the browser would."""

    def __init__(self, exercise_id="mm1.help-desk"):
        self.exercise = qt.exercise(exercise_id)
        self.card = ExerciseCard(session_of(self.exercise))

    def __getitem__(self, name):
        return self.card._state[name]

    def edit(self, answer):
        shown = {"variant": self["variant"], "statement": self["statement"], "replaces": self["entered"]}
        return shown | {"action": "edit", "id": "an edit", "answer": answer, "writer": str(id(self))}

    def type(self, answer):
        self.card._act(self.edit(answer))

    def press(self, action, **more):
        self.card._act({"action": action, "statement": self["statement"]} | more)

    @property
    def answers(self):
        """The one on show, and the earlier ones."""
        return self["entered"], [each["answer"] for each in self["earlier"]]


@pytest.mark.parametrize("draw_again", [lambda desk: desk.press("again"), lambda desk: desk.exercise.again()])
def test_new_numbers_keep_the_answer_its_hints_and_that_it_was_solved(draw_again):
    desk = Window()
    story = desk["story"]
    desk.type("60 min")
    desk.press("hint")
    desk.press("check")
    draw_again(desk)
    desk = Window()
    assert desk["story"] != story and desk["solved"] and desk.answers == (None, ["60 min"])
    desk.type("7")
    desk.press("restore", chosen=desk["earlier"][0])
    assert (desk["story"], len(desk["hints"]), desk["reply"]["status"]) == (story, 1, "correct")
    assert desk.answers == ("60 min", ["7"]) and desk.exercise.check(1)
    desk.press("again")
    assert desk.answers == (None, ["7", "60 min"])


def test_a_written_part_stays_and_is_listed_once():
    @declare("test.report", "Report")
    def report(draw):
        n = draw.between(3, 4, 90)
        key = Parts({}, twice=Part("How much?", Number(2 * n)), why=Part("Why?", Open()))
        return Problem(statement=f"Double {n}.", key=key)

    card = Window(report)
    card.type(typed := {"twice": "6", "why": "Because."})
    for _ in range(3):
        card.press("again")
    assert card.answers == ({"twice": None, "why": "Because."}, [typed])


def test_an_exercise_with_no_numbers_is_not_cleared_or_shuffled():
    card = Window("mm1.wait-by-arrival")
    card.type("A B")
    card.press("again")
    assert card.answers == ("A B", []) and "no numbers to change" in card["notice"]


@pytest.mark.parametrize("action", ["check", "hint", "solution", "again"])
def test_no_button_in_a_second_window_erases_an_answer(action):
    first, second = Window(), Window()
    first.type("45 min")
    second.press(action)
    assert Window().answers == ((None, ["45 min"]) if action == "again" else ("45 min", []))


def test_answers_typed_in_two_windows_are_both_kept():
    first, second = Window(), Window()
    first.type("45 min")
    second.type("6")
    second.type("60 min")
    assert second.answers == ("60 min", ["45 min"])
    second.press("restore", chosen=second["earlier"][0])
    assert Window().answers == ("45 min", ["60 min"])


def test_an_edit_that_arrives_after_new_numbers_is_kept_with_its_own():
    desk = Window()
    late = desk.edit("60 min")
    desk.press("again")
    for _ in range(2):
        desk.card._act(late)
    assert desk.answers == Window().answers == (None, ["60 min"])


def test_an_answer_outlives_a_change_to_the_wording(saved):
    saved.write_text((STORED / "progress-with-cards.json").read_text().replace("21f1a26b3427", "another text"))
    desk = Window()
    desk.type("7")
    assert desk.answers == ("7", ["60 min"]) and desk["earlier"][0]["isReworded"]


def test_answers_that_cannot_be_saved_count_and_are_saved_later(saved):
    desk = Window()
    desk.press("hint")
    saved.chmod(0o444)
    desk.type("45 min")
    desk.press("again")
    assert not desk["isSaved"] and "read-only" in desk["notice"] and desk.answers == (None, ["45 min"])
    saved.chmod(0o644)
    desk.type("7")
    assert desk["isSaved"] and desk.answers == ("7", ["45 min"]) and "45 min" in saved.read_text()


def test_word_of_a_damaged_file_outlasts_the_next_keystroke(saved):
    saved.write_text("{")
    desk = Window()
    desk.type("6")
    desk.type("60")
    assert "was damaged" in desk["notice"]


@pytest.mark.parametrize("earlier", [3, [3, {"variant": "x", "hints": None}]])
def test_entries_that_make_no_sense_do_not_stop_a_card(saved, earlier):
    saved.write_text(json.dumps({"format": 1, "solved": {}, "earlier": {"mm1.help-desk 0": earlier}}))
    desk = Window()
    desk.type("7")
    assert desk.answers == ("7", [])


def test_stored_progress_with_earlier_answers_opens(saved):
    shutil.copy(STORED / "progress-with-earlier-answers.json", saved)
    desk = Window()
    assert desk["solved"] and desk.answers == ("7", ["60 min"])
