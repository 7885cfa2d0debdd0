"""An exam on paper: each version with room for working, and its key with a marking scheme."""

from collections.abc import Iterator
from typing import NamedTuple

from qtheory.course import pages
from qtheory.course.assignments import scoring
from qtheory.course.assignments.assignment import Assignment
from qtheory.course.assignments.people import Student
from qtheory.course.exercises import answers
from qtheory.course.exercises.keys import Data
from qtheory.course.exercises.problem import Variant
from qtheory.tables import rounded


class Paper(NamedTuple):
    label: str
    student: Student | None
    variants: list[Variant]


class Item(NamedTuple):
    """One thing that earns points: how it is labelled on the paper, and how to mark it."""

    label: str
    unit: str
    points: float
    accept: str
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
            page = pages.render("exam.html", assignment=assignment, papers=papers, worked=worked, items=_items)
            yield f"{place}/{name}.html", page


def _items(key: Data, points: float, label: str = "") -> list[Item]:
    form = key["form"]
    if form["kind"] == "numbers":
        share = points / len(key["parts"])
        return [item for name, part in key["parts"].items() for item in _items(part, share, name)]
    accept, wrong = scoring.expected(key), [""] * len(key.get("mistakes", ()))
    if form["kind"] == "number":
        wrong = [rounded(mistake["answer"], 3) for mistake in key["mistakes"]]
        if key["tolerance"] > 1e-6 and key["answer"]:
            low, high = sorted(key["answer"] * (1 + sign * key["tolerance"]) for sign in (-1, 1))
            accept += f" (accept {rounded(low)} to {rounded(high)})"
    elif form["kind"] == "pick":
        wrong = [f"({answers.LETTERS[mistake['answer']]})" for mistake in key["mistakes"]]
    elif form["kind"] == "function":
        accept = "A function that does what the one below does."
    else:
        accept = "See the model answer below."
    unit = "" if form.get("unit") in (None, "probability", "fraction") else form["unit"]
    return [
        Item(label, unit, points, accept, [(text, each["name"]) for text, each in zip(wrong, key.get("mistakes", ()))])
    ]
