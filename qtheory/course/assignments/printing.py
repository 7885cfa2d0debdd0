"""An exam on paper: each version with room for working, and its key with a marking scheme."""

from collections.abc import Iterator
from typing import NamedTuple

from qtheory.course.assignments.assignment import Assignment
from qtheory.course.assignments.people import Student
from qtheory.course.common import pages
from qtheory.course.exercises import wording
from qtheory.course.exercises.answers import STEP_LETTERS, Data
from qtheory.course.exercises.drawings import drawn
from qtheory.course.exercises.judge_numbers import accepted_range, safely_rounded
from qtheory.course.exercises.judging import judge
from qtheory.course.exercises.problem import Variant
from qtheory.tables import rounded

_RULES = {
    "formula": "Any equivalent form.",
    "diagram": "The share is the right arrows, over the true arrows and any extra ones.",
    "proof": "An equal share for each step that follows, less one for each that does not belong.",
    "function": "A function that does what the one below does.",
    "open": "See the model answer below.",
}


class Paper(NamedTuple):
    label: str
    student: Student | None
    variants: list[Variant]


class Item(NamedTuple):
    """One thing that earns points: how it is labelled on the paper, and how to mark it."""

    label: str
    kind: str
    unit: str
    points: float
    answer: str
    rule: str
    mistakes: list[tuple[str, str]]  # what the student wrote, and what that shows


def files_for(assignment: Assignment) -> Iterator[tuple[str, str]]:
    """Each page by its place in the assignment's folder. Personal papers are in one file, to print in one go."""
    if assignment.shared_versions:
        sets = {f"version-{n}": [Paper(f"Version {n}", None, each)] for n, each in assignment.versions.items()}
    else:
        students = {student.id: student for student in assignment.students}
        sets = {"exam": [Paper("", students.get(id), each) for id, each in assignment.versions.items()]}
    for name, papers in sets.items():
        for place, worked in (("release", False), ("solutions", True)):
            page = pages.render(
                "assignments/exam.html",
                assignment=assignment,
                papers=papers,
                worked=worked,
                items=_items,
                wording=wording,
                drawn=drawn,
            )
            yield f"{place}/{name}.html", page


def _range_to_accept(key: Data) -> str:
    """The checker's rule for a number, for a person who marks on paper."""
    low, high = accepted_range(key)
    short = safely_rounded(key["answer"], 2, key["safe"]) if "safe" in key else float(f"{key['answer']:.2g}")
    rule = f"Accept {rounded(low)} to {rounded(high)}"
    if not low <= short <= high and judge(key, short).status == "correct":
        rule += f", and {rounded(short)}"
    if "safe" in key:
        return (
            f"{rule}. It is a limit, so do not accept it rounded {'up' if key['safe'] == 'below' else 'down'} further."
        )
    return f"{rule}."


def _items(key: Data, points: float, label: str = "") -> list[Item]:
    form = key["form"]
    if form["kind"] == "numbers":
        share = points / len(key["parts"])
        return [item for name, part in key["parts"].items() for item in _items(part, share, f"{label} {name}".strip())]
    if form["kind"] == "parts":
        items = []
        for number, ((name, part), share) in enumerate(zip(key["parts"].items(), form["shares"]), 1):
            carry = " Give the points if it follows from their earlier answer." * (name in key["carry"])
            items += [item._replace(rule=item.rule + carry) for item in _items(part, share * points, f"Part {number}")]
        return items
    rule = _RULES.get(form["kind"], "")
    if form["kind"] == "number" and key["tolerance"] > 1e-6 and key["answer"]:
        rule = _range_to_accept(key)
    elif form["kind"] == "proof":
        pairs = [
            f"{STEP_LETTERS[first]} before {STEP_LETTERS[step]}" for step, before in key["needs"] for first in before
        ]
        rule = f"Any order with {', '.join(pairs)}. {rule}"
    unit = "" if form.get("unit") in (None, "probability", "fraction") else form["unit"]
    mistakes = [(wording.expected(key, each["answer"]), each["name"]) for each in key.get("mistakes", ())]
    return [Item(label, form["kind"], unit, points, wording.expected(key), rule, mistakes)]
