"""The file that remembers which exercises are solved. Trouble with it is reported, and never stops a lesson."""

import json
import os
import stat
from datetime import date
from pathlib import Path
from typing import Any

from filelock import FileLock

from qtheory.course.files import free_name, write_atomically
from qtheory.course.workspace import MANIFEST

NAME = "qtheory-progress.json"
FORMAT = 1
_unsaved: dict[Path | None, dict[str, str]] = {}


class _Damaged(Exception):
    pass


def location() -> Path | None:
    """In the course folder that holds the notebook, unless QTHEORY_PROGRESS names a file or says "off"."""
    if setting := os.environ.get("QTHEORY_PROGRESS"):
        return None if setting == "off" else Path(setting)
    here = Path.cwd()
    for folder in (here, *here.parents):
        if any(os.path.lexists(folder / mark) for mark in (NAME, MANIFEST, "exercises/bank")):
            return folder / NAME
    return here / NAME


def _read(path: Path) -> dict[str, Any]:
    try:
        record = json.loads(path.read_text(encoding="utf-8-sig"))
        if record["format"] > FORMAT:
            raise OSError(0, "it was written by a newer qtheory")
        return record | {"solved": {**record["solved"]}}
    except FileNotFoundError:
        return {"format": FORMAT, "solved": {}}
    except (ValueError, KeyError, TypeError):
        raise _Damaged from None


def solved() -> tuple[set[str], str]:
    """The ids of the solved exercises, and a note if the file gave trouble."""
    path = location()
    unsaved = set(_unsaved.get(path, ()))
    try:
        return unsaved | set(_read(path)["solved"] if path else ()), ""
    except _Damaged:
        return unsaved, f"{path} is damaged, so earlier progress is not shown. It will be kept under another name."
    except OSError as error:
        return unsaved, f"{path} cannot be read ({error.strerror}), so earlier progress is not shown."


def add(id: str) -> str:
    """Record a solved exercise. Returns a note if the file gave trouble."""
    path, note = location(), ""
    pending = _unsaved.setdefault(path, {})
    pending.setdefault(id, date.today().isoformat())
    if path is None:
        return ""
    try:
        # Two notebooks may be open at once, so the read and the write are one step.
        with FileLock(path.with_name(f"{path.name}.lock"), timeout=5):
            if path.exists() and not path.stat().st_mode & stat.S_IWUSR:
                raise OSError(0, "it is read-only")
            try:
                record = _read(path)
            except _Damaged:
                aside = path.rename(free_name(path, "damaged"))
                record, note = (
                    _read(path),
                    f"Your progress file was damaged. It is kept as {aside.name}, beside a new one.",
                )
            record["solved"] = pending | record["solved"]
            write_atomically(path, json.dumps(record, indent=1))
    except OSError as error:
        return (
            f"This could not be saved in {path}: {error.strerror or 'it is in use'}. It counts until the kernel stops."
        )
    for written in record["solved"]:
        pending.pop(written, None)
    return note
