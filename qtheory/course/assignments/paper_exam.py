"""An exam on paper: each version with room for working, and its key with a marking scheme."""

from collections.abc import Iterator
from typing import NamedTuple

from qtheory.course.assignments.assignment import Assignment
from qtheory.course.assignments.people import Student
from qtheory.course.common import pages
from qtheory.course.exercises.drawings import drawn
from qtheory.course.exercises.problem import Variant


class Paper(NamedTuple):
    label: str
    student: Student | None
    variants: list[Variant]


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
                "assignments/exam.html", assignment=assignment, papers=papers, worked=worked, drawn=drawn
            )
            yield f"{place}/{name}.html", page
