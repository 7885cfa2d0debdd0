"""Rebuild the notebooks of the course that we are in: `python -m qtheory.course.build lessons|sets [NUMBER ...]`."""

import argparse

from nbformat import NotebookNode

from qtheory.course.common import folder, notebooks
from qtheory.course.common.files import CourseError
from qtheory.course.edition import jobs
from qtheory.course.exercises import sets


def build(course: folder.Course, what: str, numbers: list[str]) -> None:
    """Run each notebook from the top, and save it with its outputs, but no widgets, timings or versions."""
    sources = course.lessons() if what == "lessons" else course.banks()
    pages: dict[str, NotebookNode] = {}
    for source in [folder.pick(sources, number, "lesson") for number in numbers] or sources:
        built = {source: notebooks.read(source)} if what == "lessons" else sets.from_bank(course, source.stem)
        pages |= {course.address_of(path): notebook for path, notebook in built.items()}
    work = [jobs.Job(address, [cell.source for cell in notebooks.code_cells(page)]) for address, page in pages.items()]
    failures = []
    for address, result in jobs.run_all(course, work, afresh=True).items():
        errors = [output["traceback"][0] for own in result["outputs"] for output in own if "traceback" in output]
        if errors:
            failures.append(f"{address} was not saved, since a cell fails. {errors[0]}")
            continue
        page = pages[address]
        jobs.fill_in(page, result["outputs"])
        page.metadata = notebooks.METADATA | {name: page.metadata[name] for name in page.metadata.keys() & {"qtheory"}}
        notebooks.write(course.root / address, page)
        print(address)
    if failures:
        raise CourseError("\n".join(failures))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m qtheory.course.build", description=__doc__)
    parser.add_argument("what", choices=["lessons", "sets"], help="run the lessons, or build the sets from the bank")
    parser.add_argument("numbers", nargs="*", help="which ones, such as 4 (default: all)")
    arguments = parser.parse_args()
    try:
        build(folder.current(), arguments.what, arguments.numbers)
    except CourseError as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()
