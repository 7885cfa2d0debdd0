"""The learner's own copy of the course.

A manifest records a digest of each file as it was handed out, and of each notebook's cell sources. A file that still
matches has no work of the learner's in it, and may be updated; any other is never overwritten.
"""

import hashlib
import json
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from qtheory.course.files import CONTENT, CourseError, asset, free_name, write_atomically

MANIFEST = ".qtheory-workspace.json"
REPLACED = ".replaced"  # keeps the last copy of each notebook that had been run when it was updated
FORMAT = 1
DEFAULT_FOLDER = "my-course"


def refresh(folder: Path, content: Path = CONTENT) -> list[str]:
    """Create the workspace or bring it up to date. Returns what to tell the learner."""
    if folder.resolve() == content.resolve():
        return [f"{folder} is the course's own source, so there is nothing to copy."]
    folder.mkdir(parents=True, exist_ok=True)
    manifest, messages = _read_manifest(folder / MANIFEST)
    before, counts = json.dumps(manifest), {"added": 0, "restored": 0, "updated": 0}
    try:
        for source in _shipped(content):
            name = source.relative_to(content).as_posix()
            change, message = _bring_up_to_date(folder, name, source.read_bytes(), manifest)
            counts |= {change: counts[change] + 1} if change else {}
            messages += [message] * bool(message)
    finally:
        if json.dumps(manifest) != before:
            write_atomically(folder / MANIFEST, json.dumps({"format": FORMAT} | manifest, indent=1))
    changes = ", ".join(f"{count} file{'s' * (count > 1)} {verb}" for verb, count in counts.items() if count)
    return [*messages, f"Your course is in {folder.resolve()} ({changes or 'up to date'})."]


def _bring_up_to_date(folder: Path, name: str, new: bytes, manifest: dict[str, Any]) -> tuple[str, str]:
    """What was done to one file, and anything to tell of it."""
    target, last = folder / name, manifest["files"].get(name)
    ours = [*_earlier_sources().get(name, ()), *manifest["sources"].get(name, ())]
    change = message = ""
    if not target.exists():
        write_atomically(target, new)
        change = "restored" if last else "added"
    elif (current := target.read_bytes()) != new:
        is_same_text = sources_digest(current) == sources_digest(new)
        if _digest(current) == last or sources_digest(current) in ours and not is_same_text:
            if _digest(current) != last:  # it was run, and its outputs or its slide settings may yet be wanted
                write_atomically(folder / REPLACED / name, current)
            write_atomically(target, new)
            change = "updated"
        elif not is_same_text and last != _digest(new) and sources_digest(new) not in ours[-1:]:
            beside = target.with_name(f"{target.stem}.new{target.suffix}")
            if beside.exists() and sources_digest(beside.read_bytes()) not in [*ours, last]:
                beside = free_name(target, "new")
            write_atomically(beside, new)
            message = f"Kept your {name}. The newer version is beside it, as {beside.name}."
    manifest["files"][name] = _digest(new)
    if name.endswith(".ipynb"):
        others = [each for each in manifest["sources"].get(name, ()) if each != sources_digest(new)]
        manifest["sources"][name] = [*others, sources_digest(new)]
    return change, message


def sources_digest(data: bytes) -> str:
    """Of what is typed in a notebook: its cells, but for empty ones. Of any other file, all its bytes."""
    try:
        cells = [(cell["cell_type"], "".join(cell["source"]).rstrip()) for cell in json.loads(data)["cells"]]
        return _digest(json.dumps([cell for cell in cells if cell[1]]).encode())[:16]
    except (ValueError, KeyError, TypeError, RecursionError):
        return _digest(data)


@cache
def _earlier_sources() -> dict[str, list[str]]:
    """The digests of notebooks that were handed out with a manifest that does not have them."""
    return json.loads(asset("earlier_sources.json"))


def own_code(content: Path = CONTENT) -> dict[str, list[str]]:
    """The sources of the code cells in each lesson and problem set, as the course has them."""
    paths = [*content.glob("lessons/*.ipynb"), *content.glob("exercises/*.ipynb")]
    cells = {path.relative_to(content).as_posix(): json.loads(path.read_bytes())["cells"] for path in paths}
    return {
        name: ["".join(cell["source"]) for cell in own if cell["cell_type"] == "code"] for name, own in cells.items()
    }


def newer_versions(folder: Path) -> dict[str, str]:
    """For each notebook that was kept, the newest version that stands beside it."""
    besides = [path for part in ("lessons", "exercises") for path in (folder / part).rglob("*.new*.ipynb")]
    names = [path.relative_to(folder).as_posix() for path in sorted(besides, key=lambda path: path.stat().st_mtime)]
    return {re.sub(r"\.new\d*\.ipynb$", ".ipynb", name): name for name in names}


def _shipped(content: Path) -> Iterator[Path]:
    for part in ("lessons", "exercises", "docs"):
        for path in sorted((content / part).rglob("*")):
            if path.is_file() and not any(name.startswith((".", "__")) for name in path.relative_to(content).parts):
                yield path


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _read_manifest(path: Path) -> tuple[dict[str, Any], list[str]]:
    empty: dict[str, Any] = {"files": {}, "sources": {}}
    if not path.exists():
        return empty, []
    try:
        manifest = json.loads(path.read_text(encoding="utf-8-sig"))
        if manifest["format"] <= FORMAT:
            return {"files": dict(manifest["files"]), "sources": dict(manifest.get("sources", {}))}, []
    except (ValueError, KeyError, TypeError):
        aside = path.rename(free_name(path, "damaged"))
        return empty, [f"{path.name} was damaged, and is now {aside.name}. Every file that differs counts as your own."]
    raise CourseError(f"{path.parent} was made by a newer qtheory. Upgrade qtheory, or choose another folder.")
