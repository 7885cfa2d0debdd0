"""Merge a newer version of a notebook with a reader's edited copy of it, cell by cell.

Both are compared with the *base*: the notebook as it was last handed out, of which only fingerprints are kept.
Each cell follows whichever side changed it. Where both did, both texts stay, under a notice.

nbdime does this for git. It is not used here because it needs the whole base, puts conflict markers inside cells,
where they stop code from running, and installs an extension in every student's JupyterLab.
"""

import hashlib
import json
import re
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import nbformat
from nbformat import NotebookNode

from qtheory.course.common import notebooks

_NOTICES = {
    "both": "**An update changed a cell that you had edited, so both are kept.** The new text is in the next cell, and "
    "yours is in the one after. Delete this note, and whichever you do not want.",
    "removed": "**An update removed the next cell, but you had edited it, so it is kept.** Delete this note when you "
    "have looked at it.",
    "deleted": "**An update changed the next cell, which you had deleted, so it is back.** Delete this note, and the "
    "cell too if you do not want it.",
}
_VOLATILE = {"trusted", "execution", "collapsed", "scrolled", "editable"}  # Jupyter sets these as a notebook is used
_Place = tuple[str, int]  # "base", "mine" or "theirs", and a position in that notebook


class Fingerprint(NamedTuple):
    """Of one cell: its id, and digests of what is typed in it and of its settings, such as its slide type."""

    id: str
    text: str
    settings: str


class Merged(NamedTuple):
    notebook: NotebookNode
    conflicts: int


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:10]


def fingerprint(cell: NotebookNode) -> Fingerprint:
    settings = {name: value for name, value in cell.metadata.items() if value and name not in _VOLATILE}
    if settings.get("slideshow") == {"slide_type": ""}:
        del settings["slideshow"]
    text = [cell.cell_type, cell.source.rstrip(), cell.get("attachments") or {}]
    return Fingerprint(cell.get("id", ""), _digest(text), _digest(settings)[:4])


def _matched(base: Sequence[Fingerprint], cells: Sequence[NotebookNode]) -> dict[int, int]:
    """For each cell of the base that is still there, its position among the cells."""

    def lasting_id(cell: Fingerprint) -> str:
        return "" if re.fullmatch(r"cell-\d+", cell.id) else cell.id  # one that only counts the cells may be dealt anew

    signs: list[Callable[[Fingerprint], Hashable]] = [
        lambda cell: (cell.id, cell.text),
        lasting_id,
        lambda cell: cell.text,
        lambda cell: cell.id,
    ]
    unmatched, found = dict(enumerate(map(fingerprint, cells))), {}
    for sign in signs:
        waiting: dict[Hashable, deque[int]] = defaultdict(deque)
        for position, cell in unmatched.items():
            waiting[sign(cell)].append(position)
        for position, cell in enumerate(base):
            if position not in found and sign(cell) and waiting[sign(cell)]:
                found[position] = waiting[sign(cell)].popleft()
                del unmatched[found[position]]
    for position, cell in enumerate(base):  # some editors keep no ids, and then an edited cell is known by its place
        here = found.get(position - 1, -2) + 1 if position else 0
        if position not in found and here in unmatched and not (cell.id and unmatched[here].id):
            found[position] = here
            del unmatched[here]
    return found


def _places(side: str, count: int, matched: dict[int, int]) -> list[_Place]:
    in_base = {position: base for base, position in matched.items()}
    return [("base", in_base[position]) if position in in_base else (side, position) for position in range(count)]


def _woven(mine: list[_Place], theirs: list[_Place]) -> list[_Place]:
    """One order for the cells of both: the reader's if they have moved any, and otherwise the newer version's."""
    kept = [position for side, position in mine if side == "base"]
    first, second = (theirs, mine) if kept == sorted(kept) else (mine, theirs)
    order, at = list(first), 0
    for place in second:
        if place in order:
            at = order.index(place) + 1
            continue
        while place[0] == "theirs" and at < len(order) and order[at][0] == "mine":
            at += 1  # a reader's note stays next to the cell that it follows
        order.insert(at, place)
        at += 1
    return order


def _resolved(base: Fingerprint, mine: NotebookNode | None, theirs: NotebookNode | None) -> list[NotebookNode]:
    """What becomes of one cell of the base. None stands for a cell that has been deleted."""
    i_edited = mine is not None and fingerprint(mine).text != base.text
    they_edited = theirs is not None and fingerprint(theirs).text != base.text
    if mine is None:
        return [_notice("deleted"), theirs] if theirs and they_edited else []
    if theirs is None:
        return [_notice("removed"), mine] if i_edited else []
    if i_edited and they_edited and fingerprint(mine).text != fingerprint(theirs).text:
        return [_notice("both"), theirs, mine]  # the reader's code runs last, so that their answer stands
    text = mine if i_edited else theirs
    has_own_settings = mine.metadata and fingerprint(mine).settings != base.settings  # some editors drop them all
    settings = mine if has_own_settings else theirs
    return [nbformat.from_dict(text | {"id": theirs.get("id", ""), "metadata": settings.metadata})]


def _notice(kind: str) -> NotebookNode:
    return notebooks.text(f"> ⚠️ {_NOTICES[kind]}", tags=[notebooks.CONFLICT_TAG], slideshow={"slide_type": "skip"})


def _give_unique_ids(cells: list[NotebookNode]) -> None:
    taken: set[str] = set()
    for cell in cells:
        while not cell.get("id") or cell.id in taken:
            cell["id"] = _digest([cell.get("id"), len(taken)])
        taken.add(cell.id)


def merge(base: Sequence[Fingerprint], mine: NotebookNode, theirs: NotebookNode) -> Merged:
    """The reader's notebook, `mine`, with the changes that turned the `base` into `theirs`."""
    in_mine, in_theirs = _matched(base, mine.cells), _matched(base, theirs.cells)
    my_places = _places("mine", len(mine.cells), in_mine)
    their_places = _places("theirs", len(theirs.cells), in_theirs)
    their_new_texts = {fingerprint(theirs.cells[at]).text for side, at in their_places if side == "theirs"}
    cells: list[NotebookNode] = []
    conflicts = 0
    for side, at in _woven(my_places, their_places):
        if side == "base":
            my_cell = mine.cells[in_mine[at]] if at in in_mine else None
            their_cell = theirs.cells[in_theirs[at]] if at in in_theirs else None
            resolved = _resolved(base[at], my_cell, their_cell)
            cells += resolved
            if len(resolved) > 1:
                conflicts += 1
        elif side == "theirs":
            cells.append(theirs.cells[at])
        elif mine.cells[at].source.strip() and fingerprint(mine.cells[at]).text not in their_new_texts:
            cells.append(mine.cells[at])
    _give_unique_ids(cells := list(map(nbformat.from_dict, cells)))
    notebook = nbformat.v4.new_notebook(metadata=mine.metadata | theirs.metadata)
    notebook.cells = cells
    return Merged(notebook, conflicts)
