"""Run a course's notebooks on all cores. It is slow, so each result is kept until what it came from changes."""

import hashlib
import json
import multiprocessing
import os
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
import platformdirs
from nbformat import NotebookNode

from qtheory.course.common import notebooks, python_files
from qtheory.course.common.files import CourseError, write_atomically
from qtheory.course.common.folder import STOCK, Course
from qtheory.course.common.kernel import environment
from qtheory.course.edition.runner import Recorder, run_cells
from qtheory.progress_bar import progress_bar

_MOST_WORKERS = 4  # each takes a few hundred MB
_PACKAGE = Path(__file__).parents[2]
_QUIET = {"TQDM_DISABLE": "1", "OPENBLAS_NUM_THREADS": "1", "QTHEORY_PROGRESS": "off"}
_QUIET |= {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
Result = dict[str, Any]  # as runner.run_cells gives it, with the banks and explorers that it `used`


class Job(NamedTuple):
    """One notebook's code. `inputs` is a digest of the data files that it may read."""

    address: str
    sources: list[str]
    inputs: str = ""
    record: Recorder | None = None


def fill_in(notebook: NotebookNode, outputs: Sequence[Sequence[Any]]) -> None:
    """Give each code cell its outputs, and the number that a run from the top gives it."""
    for count, (cell, own) in enumerate(zip(notebooks.code_cells(notebook), outputs), 1):
        cell.outputs, cell.execution_count = list(map(nbformat.from_dict, own)), count


def digest(*things: Any) -> str:
    return hashlib.sha256(repr(things).encode()).hexdigest()[:16]


@cache
def _library_digest() -> str:
    sources = [path for path in sorted(_PACKAGE.rglob("*.py")) if "content" not in path.relative_to(_PACKAGE).parts]
    return digest(version("matplotlib"), version("numpy"), *(path.read_bytes() for path in sources))


def _file_digest(course: Course, address: str) -> str:
    """Of the course's file, or of ours if it has none of that name."""
    paths = [path for path in (course.root / address, STOCK.root / address) if path.exists()]
    return digest(paths[0].read_bytes()) if paths else ""


def _place(job: Job) -> Path:
    folder = Path(os.environ.get("QTHEORY_CACHE") or platformdirs.user_cache_path("qtheory", appauthor=False))
    return folder / "runs" / f"{digest(job.address, job.record is None)}@{digest(_library_digest(), job)}.json"


def _kept(course: Course, job: Job) -> Result | None:
    with suppress(OSError, ValueError):
        result = json.loads(_place(job).read_bytes())
        if all(_file_digest(course, address) == then for address, then in result["used"].items()):
            return result
    return None


def _keep(job: Job, result: Result) -> None:
    if any(output["output_type"] == "error" for own in result["outputs"] for output in own):
        return  # its cause may lie outside what the digests cover, as a missing package does
    with suppress(OSError):  # with no cache, the next run only takes longer
        place = _place(job)
        for stale in place.parent.glob(f"{place.name.partition('@')[0]}@*.json"):
            stale.unlink()
        write_atomically(place, json.dumps(result))


def _run(course: Course, job: Job) -> Result:
    python_files.used.clear()
    folder = (course.root / job.address).parent
    result = run_cells(job.sources, folder if folder.is_dir() else course.root, job.record)
    addresses = [(course if path.is_relative_to(course.root) else STOCK).address_of(path) for path in python_files.used]
    return result | {"used": {address: _file_digest(course, address) for address in addresses}}


def run_all(course: Course, jobs: Sequence[Job], afresh: bool = False) -> dict[str, Result]:
    """The result of each job, by its address."""
    results = {job.address: kept for job in jobs if not afresh and (kept := _kept(course, job))}
    if not (needed := [job for job in jobs if job.address not in results]):
        return results
    with progress_bar(len(needed), "notebooks") as bar, environment(**_QUIET, QTHEORY_COURSE=str(course.root)):
        pool = ProcessPoolExecutor(min(os.cpu_count() or 1, _MOST_WORKERS), multiprocessing.get_context("spawn"))
        try:
            running = {pool.submit(_run, course, job): job for job in needed}
            for finished in as_completed(running):
                job = running[finished]
                if error := finished.exception():
                    raise CourseError(f"{job.address} cannot be run. {type(error).__name__}: {error}") from error
                _keep(job, results.setdefault(job.address, finished.result()))
                bar.update()
        finally:
            pool.shutdown(cancel_futures=True)
    return results
