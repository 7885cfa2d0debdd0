"""Tell a student whether their answers are complete and well formed. No key is involved."""

from typing import Any

from qtheory.course.exercises import answers, wording
from qtheory.course.exercises.answers import Form, Malformed, Unanswered
from qtheory.tables import Table


def _state(form: Form, value: Any) -> str:
    try:
        if form["kind"] == "parts":
            states = dict(zip(form["names"], map(_state, form["forms"], answers.named_parts(form, value).values())))
            unready = [f"{name} is {state}" for name, state in states.items() if not state.startswith("ready")]
            if all(state.startswith("not answered") for state in states.values()):
                raise Unanswered
            ready = "; ".join(f"{name}: {state.removeprefix('ready: ')}" for name, state in states.items())
            return (
                f"not complete. {'; '.join(unready)}".replace("is cannot", "cannot") if unready else f"ready: {ready}"
            )
        if form["kind"] == "function":
            result, call = answers.results(form, value)[0], answers.call_text(form, form["cases"][0])
            return f"fails: {call} raises {result['error']}" if "error" in result else f"ready: {call} runs"
        return f"ready: {'read as ' * (form['kind'] != 'open')}{wording.read_as(form, value)}"
    except Unanswered as reason:
        return f"not answered. {reason}".strip(". ")
    except Malformed as reason:
        return f"cannot be read. {reason}".replace("`", "")


def check_answers(variables: dict[str, Any], /, **forms: Form) -> Table:
    """The last cell of an assignment calls this, with `globals()` and the kind of each answer."""
    rows = [[name, _state(form, answers.collect(form, variables.get(name)))] for name, form in forms.items()]
    title = f"{sum(state.startswith('ready') for _, state in rows)} of {len(rows)} answers are ready"
    if variables.get("student_id") in ("...", ""):
        rows.insert(0, ["student_id", "not filled in, at the top of the notebook"])
    return Table(["", "state"], rows, title=title, note="Ready means readable. It does not mean right.")
