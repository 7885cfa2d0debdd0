"""The marker's side inside a student's kernel. It is told the form of each answer, and never the key."""

import io
import json
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from qtheory.course.assignments import installers
from qtheory.course.exercises.judge import answers
from qtheory.course.exercises.kinds.base import kind_of

_forms: list[answers.Form] = []
_given: list[list[Any]] = []  # for each question, every value that its variable has had
_names_then: dict[int, dict[str, Any]] = {}  # for each function, the variables when its cell had just run
_shell: Any = None
_outbox = Path()


class _Sink(io.StringIO):
    def write(self, text: str) -> int:
        return len(text)


def install(shell: Any, folder: str, memory: int) -> None:
    """Silence the kernel, limit it, and start watching the answer variables."""
    global _shell, _outbox
    _shell, _outbox = shell, Path(folder, "answer.json")
    _forms[:] = json.loads(Path(folder, "forms.json").read_text(encoding="utf-8"))
    _given[:] = [[] for _ in _forms]
    sys.stdout = sys.stderr = _Sink()
    shell.display_pub.publish = shell.display_pub.clear_output = lambda *_, **__: None
    shell.ast_node_interactivity = "none"
    installers.disarm(shell)
    shell.events.register("post_run_cell", _watch)
    with suppress(ImportError, ValueError, OSError):  # Windows has no such limits, and macOS refuses this one
        import resource

        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000_000,) * 2)
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))


def _watch(_result: Any) -> None:
    function_names = [form.get("name") for form in _forms]
    for number, (form, given) in enumerate(zip(_forms, _given), 1):
        value = _shell.user_ns.get(f"answer_{number}")
        if not kind_of(form).needs_python:
            value = kind_of(form).snapshot(value)
            if value is not None and repr(given[-1:]) != repr([value]):
                given.append(value)
            continue
        # A function that was rewritten further down counts too, even if nobody assigned it to the answer again.
        rewritten = _shell.user_ns.get(form["name"]) if function_names.count(form["name"]) == 1 else None
        for candidate in (rewritten if callable(rewritten) else None, value):
            if candidate is not None and not any(candidate is earlier for earlier in given):
                given.append(candidate)
                _names_then[id(candidate)] = dict(_shell.user_ns)


def _collect(form: answers.Form, value: Any) -> Any:
    if callable(value) and [each.get("name") for each in _forms].count(form.get("name", "")) > 1:
        # Another question's function has taken this one's name, by which it may call itself.
        _shell.user_ns[form["name"]] = _names_then[id(value)].get(form["name"])
    results = kind_of(form).collect(form, value)
    if not kind_of(form).needs_python or not callable(value) or not any("error" in result for result in results):
        return results
    # A later cell may have spoilt a name that the function needs, as `max = 7` does. Try it as things were.
    names, now = _shell.user_ns, dict(_shell.user_ns)
    try:
        names.clear()
        names.update(_names_then[id(value)])
        earlier = kind_of(form).collect(form, value)
    finally:
        names.update(now)
    return results if any("error" in result for result in earlier) else earlier


def report(index: int, versions: int) -> None:
    """Write the latest versions of one answer as plain data. For a function this runs the student's code."""
    _outbox.write_text(json.dumps([_collect(_forms[index], each) for each in _given[index][-versions:]]))
