"""Run the Python files of a course, its banks and explorers, and find what they declare by its id."""

import difflib
import runpy
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from qtheory.course.common.files import CourseError
from qtheory.course.common.folder import Course, search_path

T = TypeVar("T")
used: set[Path] = set()  # the files in which anything has been found, so that a recording knows what it depends on


def state_of(path: Path) -> tuple[int, int]:
    """It changes when the file is saved."""
    status = path.stat()
    return status.st_mtime_ns, status.st_size


def names_in(path: Path) -> dict[str, Any]:
    """What the file defines. It runs once, and again after it has been edited."""
    return _run(path, state_of(path))


@lru_cache(maxsize=256)
def _run(path: Path, _state: tuple[int, int]) -> dict[str, Any]:
    with reporting_faults(path):
        return runpy.run_path(str(path))


@contextmanager
def reporting_faults(path: Path, exercise: str = "") -> Iterator[None]:
    """Turn an error in an author's code into a message that names the file and the line."""
    try:
        yield
    except CourseError:
        raise
    except Exception as error:
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        where = f"{path}, line {lines[-1]}" if lines else str(path)
        within = f" (in the exercise {exercise})" if exercise else ""
        raise CourseError(f"{where}: {type(error).__name__}: {error}{within}") from error


def find(id: str, what: str, files: Callable[[Course], list[Path]], declared: Callable[[Path], Mapping[str, T]]) -> T:
    """The thing with this id, from the current course or else from ours. `declared` gives those of one file."""
    topic = str(id).partition(".")[0]
    known: list[str] = []

    def likeness(path: Path) -> float:
        return difflib.SequenceMatcher(None, topic, path.stem).find_longest_match().size

    for course in search_path():
        faults = []
        for path in sorted(files(course), key=likeness, reverse=True):  # to run as few as possible
            try:
                found = declared(path)
            except CourseError as fault:
                faults.append(fault)
                continue
            if id in found:
                used.add(path)
                return found[id]
            known += found
        if faults:  # it may be in the broken file, and ours of that id must not stand in for it unnoticed
            raise faults[0]
    raise unknown(id, known, what)


def unknown(id: str, known: list[str], what: str) -> CourseError:
    near = difflib.get_close_matches(str(id), dict.fromkeys(known), n=3, cutoff=0.3)
    advice = f" The nearest ids are: {', '.join(near)}." if near else ""
    return CourseError(f"There is no {what} {id!r}.{advice}")
