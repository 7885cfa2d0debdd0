"""Keep a student's `%pip install` and its like from changing the marker's environment. This runs in their kernel.

It guards against habit and not against malice. Each such command does nothing, and the rest of its cell goes on.
"""

import os
import re
import subprocess
import sys
from collections.abc import Callable
from typing import Any

_MAGICS = ("pip", "conda", "mamba", "micromamba", "uv")
_TOOLS = r"pip[\d.]*|pipx|pipenv|poetry|uv|conda|mamba|micromamba|easy_install|apt|apt-get|brew|npm"
_INSTALLER = re.compile(
    rf"""(?:^|[\s;&|(/\\"'])(?:-m)?(?:{_TOOLS})(?:\.exe)?["']?\s.*\b(?:(?:un)?install|add|remove|sync|update|upgrade)\b"""
    r"|^\s*pip[\d.]*\s"
)


def _installs(command: Any) -> bool:
    return bool(_INSTALLER.search(" ".join(map(str, command)) if isinstance(command, list | tuple) else str(command)))


def _unless_installing(run: Callable[..., Any], instead: Any) -> Callable[..., Any]:
    return lambda command, *rest, **options: instead if _installs(command) else run(command, *rest, **options)


def disarm(shell: Any) -> None:
    os.environ.update(PIP_DRY_RUN="1", PIP_NO_INDEX="1")  # for a script that calls pip out of our sight
    for name in _MAGICS:
        shell.register_magic_function(lambda line: None, "line", name)
    shell.system = _unless_installing(shell.system, None)
    shell.getoutput = _unless_installing(shell.getoutput, [])
    os.system = _unless_installing(os.system, 0)
    run_cell_magic, start_process = shell.run_cell_magic, subprocess.Popen.__init__

    def cell_magic(name: str, line: str, cell: str) -> Any:
        if name in ("bash", "sh", "script", "cmd", "sx", "system", "!"):
            cell = "\n".join("echo" if _installs(each) else each for each in cell.replace("\\\n", " ").splitlines())
        return run_cell_magic(name, line, cell)

    def process(self: Any, args: Any, *rest: Any, **options: Any) -> None:
        if _installs(args):
            args, options = [sys.executable, "-c", ""], options | {"shell": False, "executable": None}
        start_process(self, args, *rest, **options)

    shell.run_cell_magic = cell_magic
    subprocess.Popen.__init__ = process  # type: ignore[method-assign]
