"""What `--course` names: a course's folder, its zip, an exported site, or the address of either."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from qtheory.course.common import notebooks
from qtheory.course.common.files import CourseError
from qtheory.course.common.folder import STOCK, Course
from qtheory.course.common.kernel import environment
from qtheory.course.common.outline import OUTLINE
from qtheory.course.edition import archive
from qtheory.course.edition.selection import CONTENTS


def lasting_name(source: str) -> str:
    """A name for it that holds from any folder."""
    return source if archive.is_address(source) else str(Path(source).expanduser().resolve())


@contextmanager
def opened(source: str) -> Iterator[Course]:
    """The course, as a folder on this machine for the length of a `with` block."""
    path = Path(lasting_name(source))
    if not archive.is_address(source):
        if not path.exists():
            raise CourseError(f"There is no folder or zip {source}.")
        if not (path / OUTLINE).exists() and (path / archive.NAME).exists():
            path = path / archive.NAME
        if path.is_dir() or path.name == OUTLINE:
            yield Course(path if path.is_dir() else path.parent)
            return
    with tempfile.TemporaryDirectory(prefix="qtheory-course-") as scratch:
        if archive.is_address(source):
            archive.download(source, path := Path(scratch, archive.NAME))
        yield Course(archive.unpack(path, source, Path(scratch, "course").resolve()))


@contextmanager
def in_use(source: str | None) -> Iterator[Course]:
    """That course, or else ours, as the one in which ids and data files are looked for during a `with` block."""
    with opened(source) if source else nullcontext(STOCK) as course, environment(QTHEORY_COURSE=str(course.root)):
        course.outline  # noqa: B018 (a fault in course.toml shows before any work is done)
        yield course


def files_in(course: Course) -> dict[str, bytes]:
    """The files of a folder that make up a course, just as they are, by their paths in it. None is hidden."""
    paths = [path for part in ("lessons", "exercises", "docs") for path in sorted((course.root / part).rglob("*"))]
    named = {course.address_of(path): path for path in [course.root / OUTLINE, course.root / CONTENTS, *paths]}
    return {
        address: path.read_bytes()
        for address, path in named.items()
        if path.is_file() and not any(part.startswith((".", "__")) for part in address.split("/"))
    }


def for_students(course: Course) -> tuple[dict[str, bytes], list[str]]:
    """The students' files, and any faults in the course."""
    if course.outline.published:
        files = files_in(course)
        for address in files:
            if address.endswith(".ipynb"):
                notebooks.parse(files[address], f"The course's {address}")
        return files, []
    from qtheory.course.edition.publication import publish

    edition = publish(course)
    return edition.files(), edition.faults
