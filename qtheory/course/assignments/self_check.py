"""Tell a student whether their answers are complete and well formed. No key is involved."""

from typing import Any

from qtheory.course.exercises.judge.answers import Form
from qtheory.course.exercises.kinds.base import kind_of, readiness_of
from qtheory.tables import Table


def check_answers(variables: dict[str, Any], /, **forms: Form) -> Table:
    """The last cell of an assignment calls this, with `globals()` and the kind of each answer."""
    found = {name: readiness_of(form, kind_of(form).collect(form, variables.get(name))) for name, form in forms.items()}
    rows = [[name, str(readiness)] for name, readiness in found.items()]
    title = f"{sum(each.state == 'ready' for each in found.values())} of {len(rows)} answers are ready"
    if variables.get("student_id") in ("...", ""):
        rows.insert(0, ["student_id", "not filled in, at the top of the notebook"])
    return Table(["", "state"], rows, title=title, note="Ready means readable. It does not mean right.")
