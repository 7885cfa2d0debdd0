"""The record that a workspace keeps: which course it is a copy of, and each file as it was handed out."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from qtheory.course.common import notebooks
from qtheory.course.common.files import CourseError, free_name, write_atomically
from qtheory.course.common.folder import MANIFEST, STOCK
from qtheory.course.workspace.merge import Fingerprint, fingerprint

FORMAT = 2


@dataclass(frozen=True)
class Origin:
    """A course, and the `source` from which it comes: a folder, a zip or an address. Ours has no source."""

    source: str = ""
    title: str = ""
    id: str = ""

    def is_same_course(self, other: "Origin") -> bool:
        if not self.source or not other.source:
            return self.source == other.source
        if self.id and other.id:
            return self.id == other.id
        return self.source == other.source or self.title == other.title

    def __str__(self) -> str:
        return repr(self.title) if self.source else "qtheory's own course"


@dataclass
class Manifest:
    """`files` has a digest of each file as it was handed out, and `cells` the fingerprints of each notebook's cells.

    `version` is that of the qtheory which last brought an instructor's folder up to date.
    """

    origin: Origin = field(default_factory=Origin)
    is_instructors: bool = False
    version: str = ""
    files: dict[str, str] = field(default_factory=dict)
    cells: dict[str, list[Fingerprint]] = field(default_factory=dict)
    unedited: dict[str, list[str]] = field(default_factory=dict)  # format 1's digests of each notebook's text
    is_new: bool = False

    def base_of(self, name: str, notebook: NotebookNode) -> list[Fingerprint] | None:
        """The cells of this notebook as they were when it was handed out, if that can be told."""
        if name in self.cells:
            return self.cells[name]
        cells = list(map(fingerprint, notebook.cells))
        if digest(json.dumps(notebooks.typed_text(notebook)).encode())[:16] in self.unedited.get(name, ()):
            return cells

        # Format 1 kept no fingerprints, and left an edited notebook as it was, so it may be of any earlier release.
        def share_present(release: list[Fingerprint]) -> float:
            return len({cell.text for cell in release} & {cell.text for cell in cells}) / len(release)

        likeliest = max(map(_unpacked, _released().get(name, ())), key=share_present, default=None)
        return likeliest if likeliest and share_present(likeliest) >= 1 / 3 else None

    def save(self, folder: Path) -> None:
        data = {"format": FORMAT, "origin": asdict(self.origin), "instructor": self.is_instructors}
        data |= {"version": self.version, "files": self.files}
        text = json.dumps(data | {"cells": {name: packed(cells) for name, cells in self.cells.items()}}, indent=1)
        if not (folder / MANIFEST).exists() or (folder / MANIFEST).read_bytes() != text.encode():
            write_atomically(folder / MANIFEST, text)


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def packed(cells: list[Fingerprint]) -> str:
    return " ".join(":".join(cell) for cell in cells)


def _unpacked(text: str) -> list[Fingerprint]:
    return [Fingerprint(*cell.rsplit(":", 2)) for cell in text.split()]


@cache
def _released() -> dict[str, list[str]]:
    """The fingerprints of our notebooks in each release that wrote format 1, by name."""
    return json.loads((STOCK.root / "lessons" / ".released.json").read_bytes())


def load(folder: Path) -> tuple[Manifest, list[str]]:
    """The folder's manifest, or a new one; and what to tell if it was damaged."""
    path = folder / MANIFEST
    if not path.exists():
        return Manifest(is_new=True), []
    try:
        data = json.loads(path.read_text(encoding="utf-8-sig"))
        if data["format"] <= FORMAT:
            return _from_data(data), []
    except (ValueError, KeyError, TypeError, AttributeError):
        aside = path.rename(free_name(path, "damaged"))
        message = f"{path.name} was damaged, and is now {aside.name}. Every file that differs counts as your own."
        return Manifest(is_new=True), [message]
    raise CourseError(f"{folder} was made by a newer qtheory. Upgrade qtheory, or choose another folder.")


def _from_data(data: dict[str, Any]) -> Manifest:
    cells = {name: _unpacked(text) for name, text in data.get("cells", {}).items()}
    origin = Origin(**data.get("origin", {}))
    files, unedited = dict(data["files"]), dict(data.get("sources", {}))
    return Manifest(origin, data.get("instructor", False), data.get("version", ""), files, cells, unedited)
