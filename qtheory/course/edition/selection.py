"""Which pages students get: those that course.toml lists, and what those cite."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property
from pathlib import Path, PurePosixPath

from nbformat import NotebookNode

from qtheory.course.common import notebooks
from qtheory.course.common.files import CourseError
from qtheory.course.common.folder import STOCK, Course
from qtheory.course.common.outline import Part
from qtheory.course.edition import links
from qtheory.course.edition.links import Link
from qtheory.course.exercises import sets

CONTENTS = "contents.ipynb"
_FOR_THE_INSTRUCTOR = ("lessons/notes/", "lessons/explorers/", "exercises/bank/")


def _other_files(course: Course) -> dict[str, Path]:
    """What lies among the lessons and is no notebook, by its address. Hidden files and an update's copies are not."""
    paths = {course.address_of(path): path for path in sorted(course.root.glob("lessons/**/*")) if path.is_file()}
    return {
        address: path
        for address, path in paths.items()
        if not address.startswith(_FOR_THE_INSTRUCTOR)
        and path.suffix != ".ipynb"
        and ".new" not in path.name
        and not any(part.startswith((".", "__", "~$")) for part in address.split("/"))
    }


def supporting_files(course: Course) -> list[Path]:
    """What students get whether or not it is cited: the data, and any Python module beside the lessons."""
    files = _other_files(course)
    for address in files:
        if address.startswith("lessons/data/") and address.endswith("/assignment.json"):
            raise CourseError(f"{files[address].parent} is an assignment, and students get all of data/. Move it out.")
    return [path for address, path in files.items() if re.fullmatch(r"lessons/(data/.*|[^/]*\.py)", address)]


class Selection:
    """`pages` are notebooks by their address; a Markdown page is a notebook of one cell.

    `background` names the lessons of ours that are cited but not listed, and `attached` the other files that are.
    """

    def __init__(self, course: Course) -> None:
        self._course, self._outline = course, course.outline
        self.pages: dict[str, NotebookNode] = {}
        self.background: list[str] = []
        self.attached: set[str] = set()
        for name in self._outline.listed:
            self._add_unit(name)
        for name in self._outline.references:
            self._add_markdown(f"docs/{name}.md")
        followed = 0
        while followed < len(self.pages):
            page = list(self.pages)[followed]
            for link in links.links_in(page, self.pages[page]):
                self._follow(page, link.address)
            followed += 1

    @cached_property
    def parts(self) -> list[Part]:
        about = "These are not taught in this course, but its lessons refer to them."
        extra = [Part("Background", sorted(self.background), about)] if self.background else []
        return self._outline.parts + extra

    def _add_unit(self, name: str) -> None:
        """A lesson, with its problem set and any solutions that are out."""
        course = self._course
        found = {course.lesson(name): notebooks.read(course.lesson(name))} if course.lesson(name).exists() else {}
        found |= sets.up_to_date(course, name)
        if self._outline.holds_back(name):
            found.pop(course.solutions(name), None)
        if not found:
            raise CourseError(f"{course.root / 'course.toml'} lists {name!r}, which has no lesson and no problems.")
        self.pages |= {course.address_of(path): notebook for path, notebook in found.items()}

    def _add_markdown(self, address: str) -> None:
        path = self._course.root / address
        try:
            self.pages[address] = notebooks.assemble([notebooks.text(path.read_text(encoding="utf-8-sig"))])
        except UnicodeError:
            raise CourseError(f"{path} is not saved as UTF-8. Save it so from your editor.") from None

    def _follow(self, page: str, address: str) -> None:
        path, name = self._course.root / address, PurePosixPath(address).stem
        is_for_students = address.startswith(("lessons/", "exercises/", "docs/")) and "/." not in address
        if address in self.pages or not is_for_students or address.startswith(_FOR_THE_INSTRUCTOR):
            return
        if path.suffix == ".ipynb":
            is_listed = name in self._outline.listed or name in self.background
            if not is_listed and name in _stock_names() and name in self._course.names():
                self.background.append(name)
                self._add_unit(name)
        elif path.suffix == ".md" and path.is_file():
            if page.endswith(".ipynb"):  # the pages for reference lead on to the instructor's manual
                self._add_markdown(address)
        elif path.is_file():
            self.attached.add(address)

    def has(self, address: str) -> bool:
        return address in self.pages or address in self.attached or address == CONTENTS

    def faults(self) -> Iterator[str]:
        """What the instructor should know: links that lead nowhere, and lessons that come before what they need."""
        headings = cache(lambda address: links.headings_in(self.pages[address]))
        dead: defaultdict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        removed = set()
        for page, notebook in self.pages.items():
            for link in links.links_in(page, notebook):
                if link.address in self.pages and link.heading and link.heading not in headings(link.address):
                    dead[f"{link.address}#{link.heading}", "has no such heading"][page] = None
                elif not self.has(link.address) and not self._is_left_out_on_purpose(page, link):
                    exists = (self._course.root / link.address).exists()
                    if not exists and (STOCK.root / link.address).is_file():
                        removed.add(PurePosixPath(link.address).stem)
                    else:
                        dead[link.address, "is not among the students' files" if exists else "does not exist"][page] = (
                            None
                        )
        for (target, why), pages in dead.items():
            yield f"A link in {', '.join(pages)} leads to {target}, which {why}."
        if removed:
            yield f"Your folder lacks these pages of ours, so links to them are plain words: {_listing(removed)}."
        shipped = self.attached | self.pages.keys() | set(map(self._course.address_of, supporting_files(self._course)))
        if unshipped := {address.split("/")[1] for address in _other_files(self._course).keys() - shipped}:
            yield f"Students do not get {_listing(unshipped)}, in lessons/. To share it, link to it or use data/."
        yield from self._needs_not_met()

    def _is_left_out_on_purpose(self, page: str, link: Link) -> bool:
        path = self._course.root / link.address
        if path == self._course.solutions(path.stem):
            return self._outline.holds_back(path.stem)
        return page.endswith(".md") and (STOCK.root / page).exists() and path.exists()

    def _needs_not_met(self) -> Iterator[str]:
        order = self._outline.listed
        for position, name in enumerate(order):
            if unmet := [each for each in self._outline.needs.get(name, ()) if each not in order[:position]]:
                yield f"{name} needs {_listing(set(unmet))}, which course.toml does not list before it."


@cache
def _stock_names() -> set[str]:
    return set(STOCK.names())


def _listing(names: set[str]) -> str:
    return ", ".join(sorted(names))
