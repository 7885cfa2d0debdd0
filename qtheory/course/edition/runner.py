"""Run a notebook's cells in this process, as a kernel would, and keep their outputs.

Unlike a kernel's client, this sees each object that is shown. So it knows an explorer or a card for what it is,
however the cell came by it. It takes over the process, so it is for a worker: see jobs.py.
"""

import base64
import io
import sys
from collections.abc import Callable
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.formatters import DisplayFormatter
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from qtheory.course.exercises.practice import Exercise
from qtheory.course.exercises.predictions import Prediction
from qtheory.course.exercises.problem import DECLARED
from qtheory.display import WIDGET_VIEW
from qtheory.display.animation import Animation
from qtheory.display.engine import Explorer

Output = dict[str, Any]
Recorder = Callable[[Any, int], tuple[dict[str, Any], str]]  # as book/live_data.py has one
_LIVE_KINDS = {Explorer: "explorer", Animation: "animation", Exercise: "exercise", Prediction: "prediction"}


class _Run:
    """What one notebook has given so far. Cells are counted among the code cells, from 0."""

    def __init__(self, record: Recorder | None) -> None:
        self._record = record
        self.outputs: list[list[Output]] = []
        self.cells_with_keys: set[int] = set()
        self.scripts: dict[str, str] = {}
        self.faults: list[tuple[int, str]] = []

    @property
    def cell(self) -> int:
        return len(self.outputs) - 1

    def add(self, output_type: str, data: dict[str, Any], metadata: dict[str, Any] | None, **more: Any) -> None:
        data = {
            kind: base64.b64encode(each).decode() if isinstance(each, bytes) else each for kind, each in data.items()
        }
        if data.pop(WIDGET_VIEW, None) and "qtheory" not in (metadata or {}) and self._record:
            self.faults.append((self.cell, "has a widget that cannot be made live. Use @qt.interactive for it"))
        self.outputs[-1].append({"output_type": output_type, "data": data, "metadata": metadata or {}} | more)

    def about(self, shown: object) -> dict[str, Any]:
        """What to note in an output's metadata: its kind if it is live, and the name of its recording if it has one."""
        if not (kind := _LIVE_KINDS.get(type(shown))):
            return {}
        about = {"kind": kind}
        if isinstance(shown, Prediction):  # one that is written in the cell itself has its answer there
            self.cells_with_keys.add(self.cell)
        try:
            if self._record:
                facts, script = self._record(shown, self.cell)
                self.scripts[facts["live"]] = script
                about |= facts
        except Exception as error:
            self.faults.append((self.cell, f"has a {kind} that cannot be made live. {type(error).__name__}: {error}"))
        return {"qtheory": about}


class _Stream(io.TextIOBase):
    def __init__(self, run: _Run, name: str) -> None:
        self._run, self._name = run, name

    def write(self, text: str) -> int:
        outputs = self._run.outputs[-1]
        if outputs and outputs[-1].get("name") == self._name:
            outputs[-1]["text"] += text
        elif text:
            outputs.append({"output_type": "stream", "name": self._name, "text": text})
        return len(text)


class _Formatter(DisplayFormatter):
    def format(self, obj: Any, include: Any = None, exclude: Any = None) -> tuple[dict[str, Any], dict[str, Any]]:
        data, metadata = super().format(obj, include, exclude)
        return data, metadata | _Shell.run.about(obj)


class _Results(DisplayHook):
    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: dict[str, Any], md_dict: Any = None) -> None:
        _Shell.run.add("execute_result", format_dict, md_dict, execution_count=_Shell.run.cell + 1)


class _Displays(DisplayPublisher):
    def publish(self, data: dict[str, Any], metadata: Any = None, *_: Any, **__: Any) -> None:
        _Shell.run.add("display_data", data, metadata)

    def clear_output(self, wait: bool = False) -> None:
        _Shell.run.outputs[-1].clear()


class _Shell(InteractiveShell):
    run: _Run

    def init_display_formatter(self) -> None:
        self.display_formatter = _Formatter(parent=self)

    def enable_gui(self, gui: Any = None) -> None:
        """Matplotlib asks for this, though there are no windows."""

    def _showtraceback(self, etype: Any, evalue: Any, stb: Any) -> None:
        error = {"ename": etype.__name__, "evalue": str(evalue)}
        self.run.outputs[-1].append({"output_type": "error", "traceback": [": ".join(error.values())]} | error)


def _keys_defined(names: dict[str, Any]) -> int:
    return len(names.get(DECLARED, ())) + sum(isinstance(value, Prediction) for value in names.values())


def run_cells(sources: list[str], folder: Path, record: Recorder | None) -> dict[str, Any]:
    """The `outputs` of each cell, the `cells_with_keys` in their source, the recorded `scripts`, and any `faults`."""
    config = Config({"HistoryManager": {"enabled": False}, "InteractiveShell": {"separate_out2": ""}})
    shell = _Shell.instance(config=config, displayhook_class=_Results, display_pub_class=_Displays)
    shell.reset()
    _Shell.run = run = _Run(record)
    if "" not in sys.path:  # as in a kernel, a module beside the notebook can be imported
        sys.path.insert(0, "")
    with chdir(folder), redirect_stdout(_Stream(run, "stdout")), redirect_stderr(_Stream(run, "stderr")):
        for source in sources:
            run.outputs.append([])
            keys_before = _keys_defined(shell.user_ns)
            shell.run_cell(source, store_history=True)
            if _keys_defined(shell.user_ns) > keys_before:
                run.cells_with_keys.add(run.cell)
    return {
        "outputs": run.outputs,
        "cells_with_keys": sorted(run.cells_with_keys),
        "scripts": run.scripts,
        "faults": run.faults,
    }
