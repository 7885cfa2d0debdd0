"""A student's copy of a course, and an instructor's course that started from ours."""

import secrets
from dataclasses import replace
from pathlib import Path

from qtheory.course.common import notebooks
from qtheory.course.common.files import CourseError, write_atomically
from qtheory.course.common.folder import STOCK, Course, own_files
from qtheory.course.common.outline import OUTLINE, Outline
from qtheory.course.edition import sources
from qtheory.course.edition.selection import CONTENTS
from qtheory.course.workspace import manifest as manifests
from qtheory.course.workspace.manifest import Manifest, Origin
from qtheory.course.workspace.merge import fingerprint
from qtheory.course.workspace.synchronisation import synchronise
from qtheory.version import __version__

_ADVICE = """\
# Your course. Choose and order the lessons below, and name the parts as you like. docs/courses.md has every key.
# A part may say `when = "7 September"`. To hold solutions back, list those that are out, under the title:
#   solutions = ["01_poisson_process"]
"""


def _our_files() -> dict[str, bytes]:
    """Without our course.toml, so that a copy goes on using the installed exercises and explorers."""
    return {address: data for address, data in sources.files_in(STOCK).items() if address != OUTLINE}


def _is_a_source(folder: Path, manifest: Manifest) -> bool:
    """Whether this is somebody's course itself, and not a copy that is made from one."""
    if manifest.is_new and (folder / OUTLINE).exists():
        return not Course(folder).outline.published
    return manifest.is_instructors


def refresh(folder: Path, source: str | None = None) -> list[str]:
    """Make or update a student's copy: of the course at `source`, or else of the one that it has, or else of ours.

    Returns what to tell the student.
    """
    manifest, messages = manifests.load(folder)
    source = source and sources.lasting_name(source)
    if source == str(folder.resolve()):
        source = None
    if _is_a_source(folder, manifest):
        if source:
            raise CourseError(f"{folder} is a course of its own, and no student's copy. Choose another folder.")
        if manifest.is_instructors and manifest.version != __version__:
            messages.append(f"qtheory {__version__} is installed. To bring in its changes: qtheory update {folder}")
        return [*messages, f"{folder} is the course itself, so there is nothing to copy."]
    if manifest.is_new and (folder / OUTLINE).exists():  # students' files that were unpacked by hand
        outline = Course(folder).outline
        manifest = replace(manifest, origin=Origin(str(folder.resolve()), outline.title, outline.id), is_new=False)
        if not source:
            return [*messages, f"{folder} holds {outline.title!r}. To keep it up to date, give its zip with --course."]
    try:
        origin, files, faults = _fetch(source or manifest.origin.source)
        if not manifest.is_new and not origin.is_same_course(manifest.origin):
            raise CourseError(
                f"{folder} is a copy of {manifest.origin}, so it cannot take another course, {origin}. "
                "Name another folder for that one."
            )
    except CourseError as error:
        if manifest.is_new or not manifest.origin.source or source not in (None, manifest.origin.source):
            raise
        return [*messages, f"Not updated: {error}", f"Your course is in {folder.resolve()}, as it was."]
    summary, told = synchronise(folder, files, replace(manifest, origin=origin))
    return [*messages, *faults, *told, f"Your course is in {folder.resolve()} ({summary})."]


def _fetch(source: str) -> tuple[Origin, dict[str, bytes], list[str]]:
    if source in ("", str(STOCK.root)):
        return Origin(), _our_files(), []
    with sources.opened(source) as course:
        return Origin(source, course.outline.title, course.outline.id), *sources.for_students(course)


def new(folder: Path, title: str | None = None) -> list[str]:
    """Start an instructor's course from ours, in an empty folder or in their edited copy of ours."""
    if (folder / OUTLINE).exists():
        raise CourseError(f"{folder} already holds a course. To bring in our changes: qtheory update {folder}")
    manifest, messages = manifests.load(folder)
    if manifest.is_new and folder.exists() and any(folder.glob("[!.]*")):
        raise CourseError(f"{folder} is not empty. Choose a new folder.")
    summary, told = synchronise(folder, _our_files(), replace(manifest, is_instructors=True, version=__version__))
    present = Course(folder).names()
    parts = [replace(part, lessons=[each for each in part.lessons if each in present]) for part in STOCK.outline.parts]
    pages = [name for name in STOCK.outline.references if (folder / "docs" / f"{name}.md").exists()]
    outline = Outline(title or STOCK.outline.title, parts, secrets.token_hex(8), references=pages)
    write_atomically(folder / OUTLINE, _ADVICE + replace(outline, needs=STOCK.outline.needs).as_toml())
    return [*messages, *told, f"Your course is in {folder.resolve()} ({summary}). Start with its {OUTLINE}."]


def update(folder: Path) -> list[str]:
    """Merge the installed release's changes into an instructor's course. Their course.toml is theirs alone."""
    manifest, messages = manifests.load(folder)
    if not (folder / OUTLINE).exists() or not _is_a_source(folder, manifest):
        raise CourseError(f"{folder} is no instructor's course. A student's copy is updated by `qtheory init`.")
    if not manifest.is_instructors:
        raise CourseError(f"{folder} has no record of what it took from ours, so there is nothing to merge against.")
    before = set(Course(folder).names())
    summary, told = synchronise(folder, _our_files(), replace(manifest, version=__version__))
    if added := sorted(set(Course(folder).names()) - before):
        told.append(f"New, and not yet in your {OUTLINE}: {', '.join(added)}.")
    return [*messages, *told, f"{folder} now has the changes of qtheory {__version__} ({summary})."]


def first_page(folder: Path) -> str:
    """The notebook on which JupyterLab opens: an instructor's schedule, or else the first lesson."""
    course = Course(folder)
    if (folder / CONTENTS).exists():
        return CONTENTS
    names = (course if (folder / OUTLINE).exists() else STOCK).outline.listed
    return next((course.address_of(course.lesson(name)) for name in names if course.lesson(name).exists()), "")


def own_code(folder: Path) -> dict[str, list[str]]:
    """For each notebook, the code cells that are the course's own, and so may run by themselves."""
    manifest, _ = manifests.load(folder)
    is_all_ours, found = _is_a_source(folder, manifest), {}
    for path in [*own_files(folder / "lessons", ".ipynb"), *own_files(folder / "exercises", ".ipynb")]:
        address = Course(folder).address_of(path)
        handed_out = {cell.text for cell in manifest.cells.get(address, ())}
        try:
            cells = notebooks.code_cells(notebooks.read(path))
        except CourseError:  # JupyterLab will say so, if it is opened
            continue
        found[address] = [cell.source for cell in cells if is_all_ours or fingerprint(cell).text in handed_out]
    return found


def newer_versions(folder: Path) -> dict[str, str]:
    """For each notebook that could not be merged, the newest version that stands beside it."""
    besides = [path for part in ("lessons", "exercises") for path in (folder / part).rglob("*.new*.ipynb")]
    besides.sort(key=lambda path: path.stat().st_mtime)
    address_of = Course(folder).address_of
    return {address_of(path.with_name(path.name.partition(".")[0] + ".ipynb")): address_of(path) for path in besides}
