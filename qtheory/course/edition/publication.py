"""Make the students' edition of a course. The instructor's folder is only read."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from nbformat import NotebookNode

from qtheory.course.common import notebooks, python_files
from qtheory.course.common.files import CourseError
from qtheory.course.common.folder import STOCK, Course
from qtheory.course.common.notebooks import CONFLICT_TAG
from qtheory.course.common.outline import OUTLINE, Outline
from qtheory.course.edition import jobs, links
from qtheory.course.edition.runner import Recorder
from qtheory.course.edition.selection import CONTENTS, Selection, supporting_files
from qtheory.course.exercises import bank
from qtheory.course.exercises.held_back import NOT_OUT

RecorderFor = Callable[[str, NotebookNode], Recorder | None]


@dataclass
class Edition:
    """`pages` are by their address, with their outputs. `scripts` are the recordings of what is live in them.

    `attached` are the addresses of the data and pictures, and `faults` what the instructor should look at.
    """

    course: Course
    outline: Outline
    pages: dict[str, NotebookNode]
    attached: list[str]
    scripts: dict[str, str] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)

    def title_of(self, address: str) -> str:
        """A page's first heading, or failing that its file's name."""
        texts = [cell.source for cell in self.pages[address].cells if cell.cell_type == "markdown"]
        heading = re.search(r"(?m)^#+ +(.+)", texts[0]) if texts else None
        return heading[1].strip() if heading else (self.course.root / address).stem.replace("_", " ")

    def unit(self, name: str) -> list[str]:
        """The addresses of a lesson and of its problem set, as far as they exist."""
        paths = self.course.lesson(name), self.course.problem_set(name)
        return [address for address in map(self.course.address_of, paths) if address in self.pages]

    def page_file(self, address: str) -> bytes:
        page = self.pages[address]
        return (page.cells[0].source + "\n" if address.endswith(".md") else notebooks.as_text(page)).encode()

    def files(self) -> dict[str, bytes]:
        """All that goes into a student's folder."""
        course = self.course
        files = {OUTLINE: self.outline.as_toml().encode(), CONTENTS: notebooks.as_text(self._contents()).encode()}
        files |= {address: self.page_file(address) for address in self.pages}
        files |= {address: (course.root / address).read_bytes() for address in self.attached}
        for name in self.outline.listed:
            for path in filter(lambda path: path.exists(), (course.explorers(name), course.bank(name))):
                if path == course.bank(name) and path.suffix == ".py" and self.outline.holds_back(name):
                    with python_files.reporting_faults(path):
                        statements = bank.without_keys(bank.load(path))
                    files[course.address_of(path.with_suffix(".json"))] = statements.encode()
                else:
                    files[course.address_of(path)] = path.read_bytes()
        return files

    def _contents(self) -> NotebookNode:
        """The page on which a student's copy opens: the schedule, with a link to everything."""
        cells = {"title": notebooks.text(f"# {self.outline.title}\n\n{self.outline.description}")}
        for number, part in enumerate(self.outline.parts, 1):
            when = f"*{part.when}*" if part.when else ""
            entries = "\n".join(f"- {' · '.join(self._links_to(name))}" for name in part.lessons)
            cells[f"part-{number}"] = notebooks.text("\n\n".join([f"## {part.title}", when, part.description, entries]))
        pages = [f"- [{self.title_of(page)}](<{page}>)" for page in self.pages if page.endswith(".md")]
        if pages:
            cells["reference"] = notebooks.text("## For reference\n\n" + "\n".join(pages))
        cells["progress"] = notebooks.code("import qtheory as qt\n\nqt.progress()")
        return notebooks.assemble_named(cells)

    def _links_to(self, name: str) -> Iterator[str]:
        first, *problems = self.unit(name)
        yield f"[{self.title_of(first)}](<{first}>)"
        yield from (f"[problems](<{address}>)" for address in problems)
        if (solutions := self.course.address_of(self.course.solutions(name))) in self.pages:
            yield f"[solutions](<{solutions}>)"


def publish(course: Course, recorder_for: RecorderFor | None = None) -> Edition:
    """`recorder_for` gives, for a page's address and notebook, a function that records what is live in it."""
    selection = Selection(course)
    outline = replace(course.outline, parts=selection.parts, published=True)
    attached = sorted(selection.attached | set(map(course.address_of, supporting_files(course))))
    edition = Edition(course, _among_listed(outline), selection.pages, attached, faults=list(selection.faults()))
    held_back = [course.address_of(course.problem_set(name)) for name in outline.listed if outline.holds_back(name)]
    _run_pages(edition, held_back, recorder_for)
    if recorder_for:
        _drop_held_back_cards(edition)
    for address, page in edition.pages.items():
        for cell in page.cells:
            if cell.cell_type == "markdown":
                cell.source = links.without_links(address, cell.source, lambda link: not selection.has(link.address))
            elif cell.source == "qt.progress()" and course != STOCK:  # its saved table may be of another course
                cell.outputs = []
        if any(CONFLICT_TAG in cell.metadata.get("tags", ()) for cell in page.cells):
            edition.faults.append(f"{address} still has a note of an update's conflict. Look for ⚠️ in it.")
        if address in held_back:
            page.cells[1:1] = notebooks.assemble_named({"held-back": notebooks.text(f"**{NOT_OUT}**")}).cells
    return edition


def _drop_held_back_cards(edition: Edition) -> None:
    """A lesson may show a problem from a set that is held back. Its recording has the key, so it stays a statement."""
    banks = [edition.course.bank(name) for name in edition.outline.listed if edition.outline.holds_back(name)]
    ids = {exercise.id for path in banks if path.exists() for exercise in bank.load(path).problem_set}
    for cell in (cell for page in edition.pages.values() for cell in notebooks.code_cells(page)):
        for output in cell.outputs:
            if output.get("metadata", {}).get("qtheory", {}).get("id") in ids:
                edition.scripts.pop(output.metadata.pop("qtheory")["live"], None)


def _among_listed(outline: Outline) -> Outline:
    """Without the names of lessons that students do not get."""
    listed = outline.listed
    solutions = outline.solutions and [name for name in outline.solutions if name in listed]
    return replace(outline, solutions=solutions, needs={k: v for k, v in outline.needs.items() if k in listed})


def _run_pages(edition: Edition, held_back: list[str], recorder_for: RecorderFor | None) -> None:
    """Give every notebook its outputs. Ours are saved with theirs, so only what differs has to be run."""
    course, to_run = edition.course, []
    inputs = {course.address_of(path): jobs.digest(path.read_bytes()) for path in supporting_files(course)}
    stock_inputs = {STOCK.address_of(path): jobs.digest(path.read_bytes()) for path in supporting_files(STOCK)}
    inputs_of_ours = {address: inputs.get(address, digest) for address, digest in stock_inputs.items()}
    for address, page in edition.pages.items():
        sources = [cell.source for cell in notebooks.code_cells(page)]
        ours = _our_cells(address, sources)
        record = recorder_for(address, page) if recorder_for and address not in held_back else None
        if ours and not record and inputs_of_ours == stock_inputs and _has_our_python(course, address):
            jobs.fill_in(page, [cell.outputs for cell in ours])
        elif sources:
            to_run.append(jobs.Job(address, sources, jobs.digest(inputs_of_ours if ours else inputs), record))
    results = jobs.run_all(course, to_run)
    for job in to_run:
        if job.address in held_back and results[job.address]["cells_with_keys"]:
            raise CourseError(f"{job.address} is held back, but has keys in its cells. Move them to the bank.")
        _take(edition, job.address, results[job.address])


def _our_cells(address: str, sources: list[str]) -> list[NotebookNode] | None:
    """The code cells of our notebook at this address, if they are these."""
    path = STOCK.root / address
    ours = notebooks.code_cells(notebooks.read(path)) if path.suffix == ".ipynb" and path.exists() else []
    return ours if ours and [cell.source for cell in ours] == sources else None


def _has_our_python(course: Course, address: str) -> bool:
    name = (course.root / address).stem
    pairs = (course.bank(name), STOCK.bank(name)), (course.explorers(name), STOCK.explorers(name))
    return all(not own.exists() or ours.exists() and own.read_bytes() == ours.read_bytes() for own, ours in pairs)


def _take(edition: Edition, address: str, result: jobs.Result) -> None:
    """Put a run's outputs into its page, and note what went wrong in it."""
    page, course = edition.pages[address], edition.course
    jobs.fill_in(page, result["outputs"])
    edition.scripts |= result["scripts"]
    cells, faults = notebooks.code_cells(page), list(result["faults"])
    for position in result["cells_with_keys"]:
        cells[position].metadata.setdefault("jupyter", {})["source_hidden"] = True
    for position, cell in enumerate(cells):
        if "raises-exception" not in cell.metadata.get("tags", ()):
            faults += [(position, f"fails. {each.ename}: {each.evalue}") for each in cell.outputs if "ename" in each]
    for position, fault in sorted(map(tuple, faults)):
        start = cells[position].source.strip().partition("\n")[0]
        edition.faults.append(f"In {address}, code cell {position + 1} ({start:.40}) {fault.rstrip('.')}.")
    for used in result["used"]:
        if (path := course.root / used).exists() and path.stem not in edition.outline.listed:
            edition.faults.append(f"{address} uses {used}, which students do not get. Name it as a listed lesson is.")
