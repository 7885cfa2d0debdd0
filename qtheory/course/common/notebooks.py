"""Assemble, read and write notebooks."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from qtheory.course.common.files import CourseError, write_atomically
from qtheory.course.common.kernel import KERNELSPEC

CONFLICT_TAG = "update-conflict"  # on the note that an update leaves where it kept two texts
METADATA = {"kernelspec": KERNELSPEC, "language_info": {"name": "python"}}


def text(source: str, **metadata: Any) -> NotebookNode:
    return new_markdown_cell(source.strip(), metadata=metadata)


def code(source: str, **metadata: Any) -> NotebookNode:
    return new_code_cell(source.strip(), metadata=metadata)


def assemble(cells: Iterable[NotebookNode], **metadata: Any) -> NotebookNode:
    """A notebook whose cell ids depend only on their order, so that rebuilding it changes nothing needlessly."""
    return assemble_named({f"cell-{number}": cell for number, cell in enumerate(cells)}, **metadata)


def assemble_named(cells: dict[str, NotebookNode], **metadata: Any) -> NotebookNode:
    """A notebook of these cells, each with its name as its id."""
    named = [nbformat.from_dict(cell | {"id": name}) for name, cell in cells.items()]
    return new_notebook(cells=named, metadata=METADATA | metadata)


def parse(data: bytes, name: object) -> NotebookNode:
    """The notebook in a file's bytes. `name` is for the error, if there is none."""
    try:
        found = {"nbformat": 4, "nbformat_minor": 4, "metadata": {}} | json.loads(data)
        found["cells"] = [{"metadata": {}} | cell for cell in found["cells"]]
        notebook = nbformat.v4.to_notebook(found)
        typed_text(notebook)  # it fails unless each cell has a kind and a text
        return notebook
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise CourseError(f"{name} is no notebook, or is damaged: {error!r:.120}") from None


def read(path: Path) -> NotebookNode:
    return parse(path.read_bytes(), path)


def as_text(notebook: NotebookNode) -> str:
    return nbformat.v4.writes(notebook) + "\n"


def write(path: Path, notebook: NotebookNode) -> None:
    write_atomically(path, as_text(notebook))


def typed_text(notebook: NotebookNode) -> list[tuple[str, str]]:
    """What is typed in it: the kind and the source of each cell that is not empty."""
    return [(cell.cell_type, cell.source.rstrip()) for cell in notebook.cells if cell.source.strip()]


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]
