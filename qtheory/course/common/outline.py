"""`course.toml`: a course's title, its parts, and the lessons in each. See docs/courses.md."""

import datetime
import difflib
import json
import tomllib
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qtheory.course.common.files import CourseError

OUTLINE = "course.toml"
FORMAT = 1
_TOP_KEYS = ("format", "title", "id", "description", "solutions", "references", "needs", "published", "part")
_KINDS = {str: "text in quotes", list: "a list in square brackets", dict: "a table", bool: "true or false"}


@dataclass(frozen=True)
class Part:
    """A group of lessons, such as a week's. `when` is its place in the schedule."""

    title: str
    lessons: list[str]
    description: str = ""
    when: str = ""


@dataclass(frozen=True)
class Outline:
    """`solutions` names the sets whose solutions are out, or is None for all. `references` are pages in docs/.

    `id` tells one course from another, whatever its title. `published` marks students' files, as export writes them.
    """

    title: str
    parts: list[Part]
    id: str = ""
    description: str = ""
    solutions: list[str] | None = None
    references: list[str] = field(default_factory=list)
    needs: dict[str, list[str]] = field(default_factory=dict)
    published: bool = False

    @property
    def listed(self) -> list[str]:
        """The names of its lessons and sets, in order."""
        return [name for part in self.parts for name in part.lessons]

    def holds_back(self, name: str) -> bool:
        return self.solutions is not None and name not in self.solutions

    def as_toml(self) -> str:
        def lines(**values: Any) -> list[str]:
            return [f"{key} = {_toml(value)}" for key, value in values.items() if value]

        text = lines(format=FORMAT, title=self.title, id=self.id, description=self.description)
        text += lines(published=self.published, references=self.references)
        if self.solutions is not None:
            text.append(f"solutions = {_toml(self.solutions)}")
        for part in self.parts:
            text += ["", "[[part]]", *lines(title=part.title, when=part.when, description=part.description)]
            text.append(f"lessons = {_toml(part.lessons)}")
        if self.needs:
            text += ["", "[needs]", *(f"{_toml(name)} = {_toml(needs)}" for name, needs in self.needs.items())]
        return "\n".join(text) + "\n"


def _toml(value: Any) -> str:
    """TOML writes text, numbers and lists as JSON does. A long list gets a line for each item."""
    text = json.dumps(value, ensure_ascii=False)
    return json.dumps(value, ensure_ascii=False, indent=4) if isinstance(value, list) and len(text) > 90 else text


class _Table:
    """One table of the file. Whatever is wrong with it is reported with the file's name and the key's."""

    def __init__(self, values: dict[str, Any], where: str, keys: Collection[str]) -> None:
        self._values, self._where = values, where
        for key in values:
            if key not in keys:
                advice = " Move it above the first [[part]]." if key in _TOP_KEYS else _nearest(key, keys)
                raise self.fault(key, f"is no key that belongs here.{advice}")

    def fault(self, key: str, words: str) -> CourseError:
        return CourseError(f"{self._where}: `{key}` {words}")

    def get(self, key: str, kind: type, *, required: bool = False) -> Any:
        if key not in self._values:
            if required:
                raise self.fault(key, "is missing.")
            return kind()
        value = self._values[key]
        if kind is str and isinstance(value, datetime.date):
            return f"{value.day} {value:%B %Y}"
        if not isinstance(value, kind):
            raise self.fault(key, f"must be {_KINDS[kind]}, but it is {value!r}.")
        return value

    def names(self, key: str, known: Collection[str], place: str, *, required: bool = False) -> list[str]:
        names = self.get(key, list, required=required)
        for name in names:
            if not isinstance(name, str) or name not in known:
                raise self.fault(key, f"names {name!r}, which is not in {place}.{_nearest(str(name), known)}")
        return names


def _nearest(word: str, known: Collection[str]) -> str:
    near = difflib.get_close_matches(word, known, n=1) or [each for each in known if word.zfill(2) in each]
    return f" Did you mean {near[0]!r}?" if near else ""


def read_outline(path: Path, names: Collection[str]) -> Outline:
    """`names` are the lessons and sets that the folder has."""
    try:
        values = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except FileNotFoundError:
        raise CourseError(f"{path.parent} is no course: it has no {OUTLINE}. `qtheory new` starts one.") from None
    except UnicodeError:
        raise CourseError(f"{path} is not saved as UTF-8. Save it so from your editor.") from None
    except tomllib.TOMLDecodeError as error:
        raise CourseError(f"{path}: {error}.") from None
    if values.get("format") != FORMAT:
        if isinstance(values.get("format"), int) and values["format"] > FORMAT:
            raise CourseError(f"{path} was made for a newer qtheory. Upgrade qtheory to use it.")
        raise CourseError(f"{path}: `format` must be {FORMAT}.")
    top, lessons = _Table(values, str(path), _TOP_KEYS), "lessons/ or exercises/bank/"
    needs = _Table(top.get("needs", dict), f"{path}, [needs]", top.get("needs", dict).keys() - set(_TOP_KEYS))
    pages = [page.stem for page in path.parent.glob("docs/*.md")]
    return Outline(
        title=top.get("title", str, required=True),
        parts=_parts(top, path, names, lessons),
        id=top.get("id", str),
        description=top.get("description", str),
        solutions=top.names("solutions", names, lessons) if "solutions" in values else None,
        references=top.names("references", pages, "docs/"),
        # A lesson that has been deleted may leave its line here, and be needed by another.
        needs={name: list(map(str, needs.get(name, list))) for name in values.get("needs", ())},
        published=top.get("published", bool),
    )


def _parts(top: _Table, path: Path, names: Collection[str], place: str) -> list[Part]:
    parts: list[Part] = []
    seen: set[str] = set()
    for number, values in enumerate(top.get("part", list, required=True), 1):
        if not isinstance(values, dict):
            raise top.fault("part", "must be written as [[part]], with its own title and lessons below.")
        table = _Table(values, f"{path}, part {number}", ["title", "lessons", "description", "when"])
        lessons = table.names("lessons", names, place, required=True)
        for name in lessons:
            if name in seen:
                raise table.fault("lessons", f"names {name!r} a second time. Mention it in a description instead.")
            seen.add(name)
        title = table.get("title", str, required=True)
        parts.append(Part(title, lessons, table.get("description", str), table.get("when", str)))
    if not seen:
        raise top.fault("part", "lists no lesson.")
    return parts
