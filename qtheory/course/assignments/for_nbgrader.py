"""The common version as an nbgrader source notebook."""

import json
from collections.abc import Iterator
from typing import Any

from nbformat import NotebookNode

from qtheory.course.assignments.assignment import Assignment
from qtheory.course.assignments.papers import blank_answer, heading, variable, worked_answer
from qtheory.course.common.notebooks import assemble, code, text
from qtheory.course.exercises.kinds.base import judge, kind_of
from qtheory.course.exercises.worked_code import IMPORTS


def points_for(answer: Any, key: str, points: float) -> float:
    """What a hidden test calls. nbgrader reads the result as partial credit. Source notebooks rely on this name."""
    data = json.loads(key)
    verdict = judge(data, kind_of(data).collect(data["form"], answer))
    if not verdict.share:
        raise AssertionError(f"{verdict.status.capitalize()}. {verdict.message}")
    return verdict.share * points


def _marked(grade_id: str, *, solution: bool = False, points: float | None = None) -> dict[str, Any]:
    flags = {"grade": points is not None, "solution": solution, "locked": not solution, "task": False}
    return {"grade_id": grade_id, "schema_version": 3} | flags | ({} if points is None else {"points": points})


def source_notebook(assignment: Assignment) -> NotebookNode:
    return assemble(_cells(assignment))


def _cells(assignment: Assignment) -> Iterator[NotebookNode]:
    yield text(f"# {assignment.title}\n\nGive numbers to three significant figures or more.", nbgrader=_marked("title"))
    yield code(IMPORTS, nbgrader=_marked("imports"))
    for number, (question, variant) in enumerate(zip(assignment.questions, assignment.version_for("")), 1):
        form, name = variant.key["form"], variable(number)
        prompt = f"{heading(assignment, number)}\n\n{variant.statement}"
        if not variant.kind.is_marked_by_hand:
            prompt += f"\n\nGive your answer in this form:\n\n```python\n{blank_answer(number, form)}\n```"
        yield text(prompt, nbgrader=_marked(f"question_{number}"))
        if variant.kind.is_marked_by_hand:
            yield text(variant.solution, nbgrader=_marked(name, solution=True, points=question.points))
            continue
        worked = f"### BEGIN SOLUTION\n{worked_answer(number, variant)}\n### END SOLUTION"
        yield code(worked, tags=["answer"], nbgrader=_marked(name, solution=True))
        test = f"from {__name__} import points_for\npoints_for({name}, {json.dumps(variant.key)!r}, {question.points})"
        hidden = f"# This cell marks {name}. Leave it in place.\n### BEGIN HIDDEN TESTS\n{test}\n### END HIDDEN TESTS"
        yield code(hidden, nbgrader=_marked(f"test_{number}", points=question.points))
