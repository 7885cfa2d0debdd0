"""Load exercises from a course's bank, which has a Python file for each problem set."""

import inspect
import json
from dataclasses import asdict, dataclass
from pathlib import Path

from qtheory.course.common import python_files
from qtheory.course.common.files import CourseError
from qtheory.course.common.folder import Course, number_of
from qtheory.course.exercises.held_back import HeldBack, Recorded
from qtheory.course.exercises.predictions import Prediction
from qtheory.course.exercises.problem import DECLARED, Declared

HELD_BACK_FORMAT = 1


@dataclass(frozen=True)
class Chapter:
    """One file of the bank. The first line of its docstring is the title, and the rest introduces the set."""

    name: str
    title: str
    introduction: str
    exercises: tuple[Declared, ...]
    predictions: tuple[Prediction, ...]
    minutes: int | None = None  # the time allowed, if it is a practice exam
    held_back: tuple[HeldBack, ...] = ()

    @property
    def number(self) -> str:
        return number_of(self.name)

    @property
    def problem_set(self) -> list[Declared]:
        return [exercise for exercise in self.exercises if exercise.level != "checkpoint"]


def load(path: Path) -> Chapter:
    if path.suffix == ".json":
        return _load_held_back(path)
    names = python_files.names_in(path)
    title, _, introduction = inspect.cleandoc(names.get("__doc__") or path.stem).partition("\n")
    named = [value for value in names.values() if isinstance(value, Declared)]
    exercises = tuple(dict.fromkeys([*names.get(DECLARED, ()), *named]))
    listed = [each for value in names.values() for each in (value if isinstance(value, list) else [value])]
    predictions = tuple(each for each in listed if isinstance(each, Prediction))
    return Chapter(path.stem, title.rstrip("."), introduction.strip(), exercises, predictions, names.get("MINUTES"))


def without_keys(chapter: Chapter) -> str:
    """What students get in place of the Python file while a set is held back: the lesson's cards, and statements."""
    data = {
        "format": HELD_BACK_FORMAT,
        "title": chapter.title,
        "checkpoints": [Recorded.as_data(each) for each in chapter.exercises if each.level == "checkpoint"],
        "predictions": list(map(asdict, chapter.predictions)),
        "held_back": [[each.id, each.title, each.variant().statement] for each in chapter.problem_set],
    }
    return json.dumps(data, ensure_ascii=False, indent=1)


def _load_held_back(path: Path) -> Chapter:
    try:
        data = json.loads(path.read_bytes())
        if data["format"] <= HELD_BACK_FORMAT:
            checkpoints = tuple(map(Recorded.from_data, data["checkpoints"]))
            predictions = tuple(Prediction(**each) for each in data["predictions"])
            held_back = tuple(HeldBack(*each) for each in data["held_back"])
            return Chapter(path.stem, data["title"], "", checkpoints, predictions, held_back=held_back)
    except (ValueError, KeyError, TypeError) as error:
        raise CourseError(f"{path} is damaged ({error!r}). Delete it, and run `qtheory start` again.") from None
    raise CourseError(f"{path} was made by a newer qtheory. Upgrade qtheory to use it.")


def _exercises_in(path: Path) -> dict[str, Declared | HeldBack]:
    chapter = load(path)
    return {each.id: each for each in chapter.exercises} | {each.id: each for each in chapter.held_back}


def find(id: str) -> Declared | HeldBack:
    return python_files.find(id, "exercise", Course.banks, _exercises_in)


def predict(id: str) -> Prediction:
    """A lesson's prediction, by its id. As the last line of a cell it shows as a card."""
    return python_files.find(id, "prediction", Course.banks, lambda path: {p.id: p for p in load(path).predictions})
