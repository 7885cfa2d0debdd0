"""Bring a folder up to date with a course's files. Whatever its owner has typed stays."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from qtheory.course.common import notebooks
from qtheory.course.common.files import CourseError, free_name, write_atomically
from qtheory.course.workspace.manifest import Manifest, digest
from qtheory.course.workspace.merge import Fingerprint, fingerprint, merge
from qtheory.tables import counted

REPLACED = ".replaced"  # keeps each notebook as it was before its last update, if it had been run or edited


def synchronise(folder: Path, files: Mapping[str, bytes], manifest: Manifest) -> tuple[str, list[str]]:
    """Make the folder hold `files`, by their paths in it. Returns a count of the changes, and what else to tell."""
    update = _Update(folder, manifest)
    folder.mkdir(parents=True, exist_ok=True)
    try:
        for name in manifest.files.keys() - files.keys():
            update.withdraw(name)
        for name, data in files.items():
            update.deliver(name, data)
    finally:
        manifest.save(folder)
    summary = ", ".join(f"{counted(count, 'file')} {verb}" for verb, count in update.counts.items())
    return summary or "up to date", update.messages


def _as_notebook(name: str, data: bytes) -> NotebookNode | None:
    with suppress(CourseError):
        return notebooks.parse(data, name) if name.endswith(".ipynb") else None
    return None


def _fingerprints(notebook: NotebookNode) -> list[Fingerprint]:
    return list(map(fingerprint, notebook.cells))


def _beside(path: Path) -> Path:
    return path.with_name(f"{path.stem}.new{path.suffix}")


class _Update:
    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self._folder, self._manifest = folder, manifest
        self.counts: Counter[str] = Counter()
        self.messages: list[str] = []

    def withdraw(self, name: str) -> None:
        """Remove a file that the course no longer has, unless it has been changed here."""
        target = self._folder / name
        is_inside = self._folder.resolve() in target.resolve().parents
        if is_inside and target.is_file() and self._is_as_handed_out(name, target):
            target.unlink()
            self.counts["removed"] += 1
            with suppress(OSError):
                target.parent.rmdir()
        elif target.is_file():  # the record of its cells stays, in case the course brings it back
            if self._manifest.files[name]:
                self.messages.append(f"{name} is no longer in the course. Your copy of it is kept.")
            self._manifest.files[name] = ""
            return
        del self._manifest.files[name]
        self._manifest.cells.pop(name, None)

    def deliver(self, name: str, new: bytes) -> None:
        target, last = self._folder / name, self._manifest.files.get(name)
        is_news = digest(new) != last
        if not target.exists():
            if not (last and self._manifest.is_instructors):  # what an instructor has removed stays removed
                self._write(target, new, "restored" if last else "added")
        elif is_news and (current := target.read_bytes()) != new:
            if digest(current) == last:
                self._write(target, new, "updated")
            elif not self._merged(name, current, new):
                self._put_beside(name, new)
        if (is_news or name not in self._manifest.cells) and (notebook := _as_notebook(name, new)):
            self._manifest.cells[name] = _fingerprints(notebook)
        self._manifest.files[name] = digest(new)

    def _is_as_handed_out(self, name: str, path: Path) -> bool:
        return digest(path.read_bytes()) == self._manifest.files.get(name)

    def _write(self, target: Path, data: bytes | str, verb: str) -> None:
        write_atomically(target, data)
        self.counts[verb] += 1

    def _merged(self, name: str, current: bytes, new: bytes) -> bool:
        """Merge a notebook that has changed on both sides. False if it is no notebook, or its base is not known."""
        mine, theirs = _as_notebook(name, current), _as_notebook(name, new)
        if mine is None or theirs is None:
            return False
        base = self._manifest.base_of(name, mine)
        if base is None:
            return notebooks.typed_text(mine) == notebooks.typed_text(theirs)
        merged, conflicts = merge(base, mine, theirs)
        if not nbformat.validator.isvalid(merged):
            return False
        write_atomically(self._folder / REPLACED / name, current)
        if [cell[1:] for cell in _fingerprints(merged)] == [cell[1:] for cell in _fingerprints(theirs)]:
            self._write(self._folder / name, new, "updated")  # it had only been run
        else:
            self._write(self._folder / name, notebooks.as_text(merged), "merged with your edits")
        if (beside := _beside(self._folder / name)).exists() and self._is_as_handed_out(name, beside):
            beside.unlink()  # an earlier update left it there, and it is out of date
        if conflicts:
            self.messages.append(
                f"In {name}, the update and you both changed {counted(conflicts, 'cell')}. Nothing is lost: look for ⚠️."
            )
        return True

    def _put_beside(self, name: str, new: bytes) -> None:
        target = self._folder / name
        if (beside := _beside(target)).exists() and not self._is_as_handed_out(name, beside):
            beside = free_name(target, "new")
        self._write(beside, new, "put beside yours")
        self.messages.append(f"Kept your {name}. The newer version is beside it, as {beside.name}.")
