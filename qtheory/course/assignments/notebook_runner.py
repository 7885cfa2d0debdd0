"""Run one submission in a fresh kernel and a scratch folder, and bring its answers out as plain data."""

import asyncio
import json
import os
import re
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat.v4 import new_code_cell, new_notebook

from qtheory.course.assignments.submissions import Cell
from qtheory.course.exercises.judge import answers
from qtheory.course.exercises.kinds.base import kind_of
from qtheory.course.exercises.worked_code import IMPORTS
from qtheory.errors import MissingFileError

_PROBE = "__import__('qtheory.course.assignments.probe', fromlist=['_'])"
_MOST_REPLY_BYTES = 20_000_000
_GRACE = 60  # seconds for a kernel to start, or to do the marker's own small jobs
_LONGEST_SOCKET_PATH = 95  # macOS allows 103 bytes, and Jupyter adds a number
_OPEN_FILES_PER_JOB, _OPEN_FILES_SPARE = 48, 64
_QUIET = {"QTHEORY_PROGRESS": "off", "MPLBACKEND": "agg", "MALLOC_ARENA_MAX": "2"}
_QUIET |= dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
_MORE_MEMORY = "raise --memory, or lower --jobs"
_REFUSED = "this machine refused it"
_REMEDIES = {  # by the name of the exception
    **dict.fromkeys(("ModuleNotFoundError", "ImportError", "UsageError"), "install what is missing here"),
    **dict.fromkeys(("MemoryError", "_ArrayMemoryError"), _MORE_MEMORY),
    **dict.fromkeys(("FileNotFoundError", MissingFileError.__name__), "the file is not on this machine"),
    **dict.fromkeys(("OSError", "PermissionError", "URLError", "HTTPError", "TimeoutError"), _REFUSED),
    **{f"Connection{how}Error": _REFUSED for how in ("", "Aborted", "Refused", "Reset")},
    "KeyboardInterrupt": "it was interrupted",
}


class _Failure(NamedTuple):
    """Why some code did not finish. There is a `remedy` if that may be the fault of this machine or its limits."""

    text: str
    remedy: str = ""
    lacks_a_name: bool = False
    timed_out: bool = False


def _raised(exception: str, message: str) -> _Failure:
    """The failure of code that raised the exception of this name. A kernel reports no more than these two texts."""
    if exception == "StdinNotImplementedError":
        return _Failure("it calls input(), and nobody is there to answer")
    remedy = _REMEDIES.get(exception, "")
    if exception == "AttributeError" and message.startswith(("module", "`np")):  # as Python and NumPy word it
        remedy = "the version of a package may differ here"
    elif exception == "RuntimeError" and message.startswith("can't start"):  # a thread
        remedy = _REFUSED
    return _Failure(f"{exception}: {message}"[:300], remedy, lacks_a_name=exception == "NameError")


@dataclass(frozen=True)
class Limits:
    seconds: int
    memory: int


def affordable_jobs(wanted: int) -> int:
    """How many notebooks can run at once, after raising the limit on open files as far as is needed and allowed."""
    if sys.platform == "win32":
        return wanted
    import resource

    needed = _OPEN_FILES_SPARE + wanted * _OPEN_FILES_PER_JOB
    limit, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
    if limit == resource.RLIM_INFINITY or limit >= needed:
        return wanted
    limit = needed if ceiling == resource.RLIM_INFINITY else min(needed, ceiling)
    resource.setrlimit(resource.RLIMIT_NOFILE, (limit, ceiling))
    return max(1, (limit - _OPEN_FILES_SPARE) // _OPEN_FILES_PER_JOB)


class Cancelled(Exception):
    pass


class _Lost(Exception):
    """The kernel has died, or cannot be interrupted."""

    def __init__(self, failure: _Failure) -> None:
        super().__init__(failure.text)
        self.failure = failure


class _Client(NotebookClient):
    def process_message(self, msg: dict[str, Any], cell: Any, cell_index: int) -> None:
        if msg["msg_type"] == "status":  # outputs are dropped as they come, so a flood costs no memory
            super().process_message(msg, cell, cell_index)


class _Kernel:
    def __init__(self, folder: Path, limits: Limits) -> None:
        self._folder, self._limits = folder, limits
        self._reply: dict[str, Any] = {}
        self._client: Any = _Client(
            new_notebook(cells=[new_code_cell()]),
            kernel_name="python3",
            allow_errors=True,
            record_timing=False,
            store_widget_state=False,
            startup_timeout=_GRACE,
            on_cell_executed=lambda execute_reply, **_: self._reply.update(execute_reply["content"]),
            extra_arguments=["--IPKernelApp.capture_fd_output=False", "--HistoryManager.enabled=False"],
        )
        self._client.log.disabled = True

    async def start(self) -> None:
        manager = self._client.create_kernel_manager()
        sockets = self._folder / "kernel"
        if os.name == "posix" and len(bytes(sockets)) <= _LONGEST_SOCKET_PATH:
            # Private socket files: no race for ports, and nothing for others to connect to.
            manager.transport, manager.ip = "ipc", str(sockets)
        work = tempfile.mkdtemp(dir=self._folder)
        environment = os.environ | _QUIET | {"IPYTHONDIR": str(self._folder / "ipython")}
        silent = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
        await self._client.async_start_new_kernel(cwd=work, env=environment, **silent)
        await self._client.async_start_new_kernel_client()
        install = f"{_PROBE}.install(get_ipython(), {str(self._folder)!r}, {self._limits.memory})"
        if error := await self.run(f"{IMPORTS}\n{install}", _GRACE):
            raise RuntimeError(error.text)

    async def stop(self) -> None:
        if self._client.kc:
            self._client.kc.stop_channels()
            self._client.kc.context.destroy(linger=0)
        if self._client.km and self._client.km.has_kernel:
            await self._client.km.shutdown_kernel(now=True)

    async def _execute(self, source: str, seconds: int) -> _Failure | None:
        self._reply.clear()
        self._client.timeout = seconds
        await self._client.async_execute_cell(new_code_cell(source), 0)
        if self._reply.get("status") != "error":
            return None
        return _raised(self._reply["ename"], self._reply["evalue"])

    async def knows(self, name_error: _Failure) -> bool:
        """Whether the name that Python complained of has since been defined."""
        name = re.search(r"'(\w+)'", name_error.text)
        return bool(name and not await self.run(name[1], _GRACE))

    async def run(self, source: str, seconds: int) -> _Failure | None:
        """Run some code, and say what went wrong, if anything did."""
        remedy = "raise --timeout, unless the loop is endless"
        late = _Failure(f"it was still running after {seconds} seconds", remedy, timed_out=True)
        try:
            problem = await self._execute(source, seconds)
        except CellTimeoutError:
            for reader in asyncio.all_tasks() - {asyncio.current_task()}:
                reader.cancel()  # nbclient leaves one behind, which would swallow the messages of later cells
            try:
                await self._client.km.interrupt_kernel()
                await self._execute("pass", 5)
            except (CellTimeoutError, DeadKernelError):
                raise _Lost(late) from None
            return late
        except DeadKernelError:
            raise _Lost(_Failure("it crashed the kernel", _MORE_MEMORY)) from None
        if any(item.get("source") == "ask_exit" for item in self._reply.get("payload", ())):
            raise _Lost(_Failure("it shut the kernel down"))
        return problem


class _Attempt:
    """What is known of one submission. After a cell costs the kernel, a new one replays the others."""

    def __init__(self, cells: list[Cell], questions: int, folder: Path, limits: Limits, stop: threading.Event) -> None:
        self._cells, self._folder, self._limits, self._stop = cells, folder, limits, stop
        self._banned: set[int] = set()
        self._next_question = 0
        self.errors: dict[int, _Failure] = {}
        self.values: list[list[Any]] = [[] for _ in range(questions)]
        self.failures: list[_Failure | None] = [None] * questions

    async def finish(self) -> None:
        while True:
            kernel = _Kernel(self._folder, self._limits)
            try:
                await kernel.start()
                with suppress(_Lost):
                    await self._run_cells(kernel)
                    return await self._collect(kernel)
            finally:
                await kernel.stop()

    async def _run_cells(self, kernel: _Kernel) -> None:
        early: list[int] = []  # cells that lacked a name: perhaps they were moved above what they need
        for index in range(len(self._cells)):
            if index not in self._banned and await self._lacks_a_name(kernel, index):
                early.append(index)
                continue
            # They get their turn as soon as they can, before a later cell gives that name another meaning.
            while ready := [each for each in early if await kernel.knows(self.errors[each])]:
                early = [each for each in early if each not in ready or await self._lacks_anew(kernel, each)]

    async def _lacks_anew(self, kernel: _Kernel, index: int) -> bool:
        """Run a cell again. It is worth another try only if it now lacks a different name."""
        before = self.errors[index]
        return await self._lacks_a_name(kernel, index) and self.errors[index] != before

    async def _lacks_a_name(self, kernel: _Kernel, index: int) -> bool:
        """Run a cell, and note how it went."""
        if self._stop.is_set():
            raise Cancelled
        try:
            failure = await kernel.run(self._cells[index].source, self._limits.seconds)
        except _Lost as lost:
            self.errors[index] = lost.failure
            self._banned.add(index)
            raise
        if failure is None:
            self.errors.pop(index, None)
            return False
        self.errors[index] = failure
        if failure.timed_out:
            self._banned.add(index)
        return failure.lacks_a_name

    async def _collect(self, kernel: _Kernel) -> None:
        outbox = self._folder / "answer.json"
        while (index := self._next_question) < len(self.values):
            outbox.unlink(missing_ok=True)
            # If an abandoned draft of a function hangs, the latest version is tried by itself.
            versions = 1 if self.failures[index] else 4
            try:
                self.failures[index] = await kernel.run(f"{_PROBE}.report({index}, {versions})", self._limits.seconds)
            except _Lost as lost:
                self.failures[index] = lost.failure
                raise
            finally:
                if versions == 1 or not self.failures[index]:
                    self._next_question += 1
            with suppress(OSError, ValueError, TypeError, RecursionError), outbox.open("rb") as stream:
                self.values[index] = [answers.plain(value) for value in json.loads(stream.read(_MOST_REPLY_BYTES))]


def run(cells: list[Cell], forms: list[answers.Form], limits: Limits, stop: threading.Event) -> dict[str, Any]:
    """For each question, the values that its answer had, and any error; and the errors in other cells.

    `trouble` lists those errors that may be the fault of this machine or its limits, and not the student's.
    """
    with tempfile.TemporaryDirectory(prefix="qt-", ignore_cleanup_errors=True) as scratch:
        Path(scratch, "forms.json").write_text(json.dumps(forms), encoding="utf-8")
        attempt = _Attempt(cells, len(forms), Path(scratch), limits, stop)
        loop = asyncio.SelectorEventLoop()  # Windows' default loop cannot serve a kernel's sockets
        asyncio.set_event_loop(loop)
        try:
            loop.run_until_complete(attempt.finish())
        finally:
            for task in asyncio.all_tasks(loop):
                task.cancel()
            loop.run_until_complete(asyncio.sleep(0))
            loop.close()
    errors, elsewhere = [failure.text if failure else "" for failure in attempt.failures], []
    for index, error in sorted(attempt.errors.items()):
        question = cells[index].question
        if question and 0 < question <= len(forms):
            errors[question - 1] = error.text
        else:
            elsewhere.append(error.text)
    if stop.is_set():  # on Windows, Ctrl-C reaches the kernels too
        raise Cancelled
    trouble = [_trouble(error, cells[index].ran) for index, error in sorted(attempt.errors.items())]
    trouble += [_trouble(error, False) for error in [*attempt.failures, *_failures_in(attempt.values, forms)] if error]
    causes = list(dict.fromkeys(filter(None, trouble)))
    return {"values": attempt.values, "errors": errors, "other_errors": elsewhere[:5], "trouble": causes[:5]}


def _failures_in(values: list[list[Any]], forms: list[answers.Form]) -> list[_Failure]:
    """What the student's functions raised when they were tried. A result stores that as "exception: message"."""
    tries = [each for given, form in zip(values, forms) if kind_of(form).needs_python for each in given[-1:]]
    results = [result for each in tries if isinstance(each, list) for result in each if isinstance(result, dict)]
    errors = [str(result["error"]).partition(": ") for result in results if "error" in result]
    return [_raised(exception, message) for exception, _, message in errors]


def _trouble(failure: _Failure, ran_for_the_student: bool) -> str:
    if failure.remedy:
        return f"{failure.text} ({failure.remedy})"
    return f"{failure.text} (it ran without an error for the student)" if ran_for_the_student else ""
