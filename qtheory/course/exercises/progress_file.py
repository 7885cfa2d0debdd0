"""The file that remembers what is solved, and what is entered on each card. Trouble with it never stops a lesson."""

import hashlib
import json
import os
import stat
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

from filelock import FileLock

from qtheory.course.common.files import free_name, write_atomically
from qtheory.course.common.folder import MANIFEST

NAME = "qtheory-progress.json"
FORMAT = 1
Entry = dict[str, Any]
_unsaved: dict[Path | None, dict[str, str]] = {}
_unkept: dict[tuple[Path | None, str], list[Entry]] = {}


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
        return record | {name: {**record[name]} for name in ("solved", *record.keys() & {"entered", "earlier"})}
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


def entries(place: str) -> list[Entry]:
    """All that has been entered on a card, with the latest last."""
    record: dict[str, Any] = {}
    if path := location():
        with suppress(_Damaged, OSError):
            record = _read(path)
    return _entries_in(record, place)


def _entries_in(record: dict[str, Any], place: str) -> list[Entry]:
    """Those in the file, and then any that could not be written to it."""
    earlier, latest = record.get("earlier", {}).get(place), record.get("entered", {}).get(place)
    stored = [*earlier, latest] if isinstance(earlier, list) else [latest]
    unkept = _unkept.get((location(), place), [])
    return [entry for entry in stored if isinstance(entry, dict) and entry not in unkept] + unkept


def digest(statement: str) -> str:
    """Ties what was entered to the problem that it answered."""
    return hashlib.sha256(statement.encode()).hexdigest()[:12]


def add(id: str) -> str:
    """Record a solved exercise. Returns a note if the file gave trouble."""
    pending = _unsaved.setdefault(location(), {})
    pending.setdefault(id, date.today().isoformat())
    saving = dict(pending)
    is_saved, note = _update(lambda record: record.update(solved=saving | record["solved"]))
    for written in saving if is_saved else ():
        pending.pop(written, None)
    return note


def revise(place: str, change: Callable[[list[Entry]], list[Entry]]) -> tuple[bool, str]:
    """Change a card's entries as they now stand, since another notebook may have the same card.

    Returns whether they were saved, and a note if the file gave trouble.
    """

    def write_into(record: dict[str, Any]) -> None:
        *earlier, latest = change(_entries_in(record, place))
        record.setdefault("entered", {})[place] = latest
        # They have a section of their own, because versions that know only "entered" leave other sections as they are.
        if earlier:
            record.setdefault("earlier", {})[place] = earlier
        else:
            record.get("earlier", {}).pop(place, None)

    is_saved, note = _update(write_into)
    if is_saved:
        _unkept.pop((location(), place), None)
    else:
        _unkept[location(), place] = change(entries(place))
    return is_saved, note


def _update(change: Callable[[dict[str, Any]], None]) -> tuple[bool, str]:
    path, note = location(), ""
    if path is None:
        return False, ""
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
            change(record)
            write_atomically(path, json.dumps(record, indent=1))
    except OSError as error:
        cause = error.strerror or "it is in use"
        return False, f"This could not be saved in {path}: {cause}. It counts until the kernel stops."
    return True, note
