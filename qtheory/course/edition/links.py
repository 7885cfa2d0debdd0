"""The links in a course's Markdown: where each leads, and how to turn one into plain words."""

import html
import posixpath
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple
from urllib.parse import unquote

from nbformat import NotebookNode

from qtheory.course.common.markup import markdown, masked

_LINK = re.compile(
    r"""
      (?P<dot>[ ]·[ ])?!?\[(?P<words>(?:[^][]|\[[^][]*\])*)\]\((?:<(?P<bracketed>[^>]*)>|(?P<inline>[^)\s]*))[^)]*\)
    | <(?:a|img)\s[^>]*?(?:href|src)=["'](?P<attribute>[^"']*)
    | ^\[[^][^]+\]:[ ]+(?P<reference>\S+)
    """,
    re.MULTILINE | re.VERBOSE,
)


class Link(NamedTuple):
    """`address` is a path within the course's folder, and `heading` the id of a place in that page, or ""."""

    address: str
    heading: str


def _link(found: re.Match[str], page: str) -> Link | None:
    target = found["bracketed"] or found["inline"] or found["attribute"] or found["reference"] or ""
    if not target or re.match(r"\w[\w+.-]+:|//", target):  # it leads out of the course, or to an attachment
        return None
    path, _, heading = unquote(target).partition("#")
    return Link(posixpath.normpath(posixpath.join(posixpath.dirname(page), path)) if path else page, heading)


def links_in(page: str, notebook: NotebookNode) -> Iterator[Link]:
    """Those of the page at this address that lead within the course."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            yield from filter(None, (_link(found, page) for found in _LINK.finditer(masked(cell.source))))


def without_links(page: str, text: str, leads_nowhere: Callable[[Link], bool]) -> str:
    """The text with plain words in place of such links. One that only stands in a row of links goes altogether."""
    for found in reversed(list(_LINK.finditer(masked(text)))):
        if found["words"] is not None and (link := _link(found, page)) and leads_nowhere(link):
            words = "" if found["dot"] else text[slice(*found.span("words"))]
            text = text[: found.start()] + words + text[found.end() :]
    return text


def headings_in(notebook: NotebookNode) -> set[str]:
    """The ids to which a link can lead."""
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    lines = [text[slice(*found.span())] for text in texts for found in re.finditer(r"(?m)^#+ .*", masked(text))]
    marked_up = markdown("\n\n".join(lines)) + "".join(texts)
    return {html.unescape(id) for id in re.findall(r' (?:id|name)="([^"]*)"', html.unescape(marked_up))}
