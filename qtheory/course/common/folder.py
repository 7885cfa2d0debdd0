"""A course is a folder. This says where things are in it, and which course a notebook belongs to.

course.toml             the title, the parts and their lessons: see outline.py
lessons/NAME.ipynb      with explorers/NAME.py, notes/NAME.md and data/ beside it
exercises/bank/NAME.py  from which exercises/NAME.ipynb and exercises/solutions/NAME.ipynb are built
docs/                   pages for reference
"""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from qtheory.course.common.files import CourseError
from qtheory.course.common.outline import OUTLINE, Outline, read_outline

MANIFEST = ".qtheory-workspace.json"  # marks a folder that qtheory keeps up to date
_PACKAGE = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Course:
    """A course's folder. Its files go by a lesson's name, such as "04_mm1", whether or not they exist."""

    root: Path

    @cached_property
    def outline(self) -> Outline:
        """What its course.toml says."""
        return read_outline(self.root / OUTLINE, self.names())

    def lesson(self, name: str) -> Path:
        return self.root / "lessons" / f"{name}.ipynb"

    def explorers(self, name: str) -> Path:
        return self.root / "lessons" / "explorers" / f"{name}.py"

    def bank(self, name: str) -> Path:
        """Its Python file; or, in students' files for a set that is held back, the data that stands in for it."""
        source = self.root / "exercises" / "bank" / f"{name}.py"
        return source.with_suffix(".json") if source.with_suffix(".json").exists() else source

    def problem_set(self, name: str) -> Path:
        return self.root / "exercises" / f"{name}.ipynb"

    def solutions(self, name: str) -> Path:
        return self.root / "exercises" / "solutions" / f"{name}.ipynb"

    def lessons(self) -> list[Path]:
        """All that are in the folder, listed or not, in the order of their names."""
        return own_files(self.root / "lessons", ".ipynb")

    def explorer_files(self) -> list[Path]:
        return own_files(self.root / "lessons" / "explorers", ".py")

    def banks(self) -> list[Path]:
        paths = own_files(self.root / "exercises" / "bank", ".py", ".json")
        return [path for path in paths if path == self.bank(path.stem)]

    def names(self) -> list[str]:
        """Of all its lessons, and of its sets that have no lesson, such as practice exams."""
        sets = own_files(self.root / "exercises", ".ipynb")
        return sorted({path.stem for path in [*self.lessons(), *self.banks(), *sets]})

    def address_of(self, path: Path) -> str:
        """The path within the folder, as in "lessons/04_mm1.ipynb"."""
        return path.relative_to(self.root).as_posix()


# A wheel carries our course inside the package. In a clone, the package is inside the course.
STOCK = Course(_PACKAGE / "content" if (_PACKAGE / "content").is_dir() else _PACKAGE.parent)


def own_files(folder: Path, *suffixes: str) -> list[Path]:
    # A dot in the stem marks a copy, such as the "04_mm1.new.py" that an update leaves beside an edited file.
    return sorted(path for path in folder.glob("[!_.]*") if path.suffix in suffixes and "." not in path.stem)


def number_of(name: str) -> str:
    """The "04" of "04_mm1", or "" if the name starts with no number."""
    return name.partition("_")[0] if name[:1].isdigit() else ""


def pick(paths: list[Path], wanted: str, kind: str) -> Path:
    """The file meant by "4", "04" or "04_mm1"."""
    found = [path for path in paths if path.stem == Path(wanted).stem]
    found = found or [path for path in paths if number_of(path.stem) and _plain(number_of(path.stem)) == _plain(wanted)]
    if len(found) == 1:
        return found[0]
    choices = [path.stem for path in found] or [number_of(path.stem) or path.stem for path in paths]
    lead = f"More than one {kind} has the number" if found else f"There is no {kind}"
    raise CourseError(f"{lead} {wanted!r}. Choose from: {', '.join(choices)}.")


def _plain(number: str) -> str:
    return number.lower().lstrip("0")


def current() -> Course:
    """The course that QTHEORY_COURSE names, or else the one whose folder we are in, or else ours."""
    if named := os.environ.get("QTHEORY_COURSE"):
        return Course(Path(named))
    here = Path.cwd()
    for folder in (here, *here.parents):
        if os.path.lexists(folder / OUTLINE):
            return Course(folder)
        if os.path.lexists(folder / MANIFEST):  # a copy of ours, which uses the installed exercises and explorers
            break
    return STOCK


def search_path() -> list[Course]:
    """Where an id or a data file is looked for. Ours comes last, so that its ids work from anywhere."""
    return list(dict.fromkeys([current(), STOCK]))


def data_file(name: str) -> Path:
    """Where one of the course's data files is, whichever folder the notebook is in.

    >>> data_file("canteen_simulated.csv").exists()
    True
    """
    known = {path.name: path for course in reversed(search_path()) for path in course.root.glob("lessons/data/[!.]*")}
    if name not in known:
        raise CourseError(f"The course has no data file {name!r}. It has: {', '.join(sorted(known))}.")
    return known[name]
