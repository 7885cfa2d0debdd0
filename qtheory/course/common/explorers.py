"""A course's explorers, by id. "mm1.knee" is the explorer `knee` in `lessons/explorers/04_mm1.py`.

The first half of an id is the file's name without its number, unless the file sets TOPIC to something shorter.
"""

from pathlib import Path

from qtheory.course.common import python_files
from qtheory.course.common.folder import STOCK, Course, number_of
from qtheory.display.engine import Explorer


def explorers_in(path: Path) -> dict[str, Explorer]:
    names = python_files.names_in(path)
    topic = names.get("TOPIC") or path.stem.removeprefix(f"{number_of(path.stem)}_")
    found = {f"{topic}.{name}".replace("_", "-"): each for name, each in names.items() if isinstance(each, Explorer)}
    for id, each in found.items():
        each.id = id
    return found


def all_explorers(course: Course = STOCK) -> dict[str, Explorer]:
    return {id: each for path in course.explorer_files() for id, each in explorers_in(path).items()}


def explorer(id: str) -> Explorer:
    """One of the lessons' explorers: a picture with sliders. It comes alive as the last line of a cell.

    >>> explorer("mm1.knee")
    [Explorer: ...]
    """
    return python_files.find(id, "explorer", Course.explorer_files, explorers_in)
