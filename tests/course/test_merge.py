"""Merging an update into an edited notebook. Here a notebook is written as its cells' texts, such as "a b c"."""

import nbformat
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qtheory.course.common import notebooks
from qtheory.course.workspace.merge import fingerprint, merge


def notebook(text, counted=False):
    """A cell's id is its first letter, so "b2" is an edit of "b"; or, if `counted`, its position."""
    cells = [notebooks.code(source) for source in text.split()]
    return notebooks.assemble(cells) if counted else notebooks.assemble_named({cell.source[0]: cell for cell in cells})


def merged(base, mine, theirs):
    result, conflicts = merge(list(map(fingerprint, base.cells)), mine, theirs)
    nbformat.validate(nbformat.reads(notebooks.as_text(result), 4))
    texts = ["!" if notebooks.CONFLICT_TAG in cell.metadata.get("tags", ()) else cell.source for cell in result.cells]
    assert conflicts == texts.count("!") and len({cell.id for cell in result.cells}) == len(texts)
    return " ".join(texts)


@pytest.mark.parametrize(
    ("mine", "theirs", "expected"),
    [
        ("a n b c", "a b2 c", "a n b2 c"),
        ("a1 b c", "a b c2 d", "a1 b c2 d"),
        ("a n b c", "a x b c", "a n x b c"),
        ("n a b c m", "x a b c y", "n x a b c m y"),
        ("a b n c", "a c", "a n c"),
        ("a c", "a b c2", "a c2"),
        ("c a b", "a2 b x c", "c a2 b x"),
        ("a n b c", "c b a", "c b a n"),
        ("a b2 c", "a b2 c", "a b2 c"),
        ("a b c x", "a b c x", "a b c x"),
        ("a b1 c", "a b2 c", "a ! b2 b1 c"),
        ("a b1 c", "a c", "a ! b1 c"),
        ("a c", "a b2 c", "a ! b2 c"),
    ],
)
def test_each_cell_follows_the_side_that_changed_it(mine, theirs, expected):
    assert merged(notebook("a b c"), notebook(mine), notebook(theirs)) == expected


def test_ids_that_were_dealt_anew_do_not_move_an_answer():
    base, mine = notebook("q w r x", counted=True), notebook("q w1 r x", counted=True)
    assert merged(base, mine, notebook("new q w r x", counted=True)) == "new q w1 r x"


def test_a_second_update_does_not_repeat_a_conflict():
    first, second = notebook("a b2 c"), notebook("a b2 c2")
    mine = merge(list(map(fingerprint, notebook("a b c").cells)), notebook("a b1 c"), first).notebook
    result, conflicts = merge(list(map(fingerprint, first.cells)), mine, second)
    assert ([cell.source for cell in result.cells[2:]], conflicts) == (["b2", "b1", "c2"], 0)


def test_a_slide_type_follows_the_side_that_set_it():
    base, mine, theirs = notebook("a b"), notebook("a b"), notebook("a2 b")
    mine.cells[0].metadata.slideshow = {"slide_type": "skip"}
    mine.cells[1].metadata |= {"tags": [], "editable": True, "slideshow": {"slide_type": ""}}  # as JupyterLab saves
    theirs.cells[1].metadata.slideshow = {"slide_type": "slide"}
    cells = merge(list(map(fingerprint, base.cells)), mine, theirs).notebook.cells
    assert [(cell.source, cell.metadata.slideshow.slide_type) for cell in cells] == [("a2", "skip"), ("b", "slide")]


def versions(new_cells, suffix):
    """Any choice of the base's cells and some new ones, in any order, with any of them edited."""
    cells = st.tuples(st.sampled_from("abcde" + new_cells), st.sampled_from(["", suffix]))
    return st.lists(cells, unique_by=lambda cell: cell[0]).map(lambda drawn: " ".join(map("".join, drawn)))


@settings(max_examples=200)
@given(versions("mn", "1"), versions("xy", "2"), st.booleans())
def test_nothing_that_either_side_typed_is_lost_or_doubled(mine, theirs, counted):
    result = merged(notebook("a b c d e", counted), notebook(mine, counted), notebook(theirs, counted)).split()
    assert set(f"{mine} {theirs}".split()) - set("abcde") <= set(result)
    assert all(result.count(text) == 1 for text in result if text != "!")


@given(versions("mn", "1"), versions("xy", "2"))
def test_with_one_side_unchanged_the_result_is_the_other(mine, theirs):
    base = "a b c d e"
    assert merged(notebook(base), notebook(mine), notebook(base)) == mine
    assert merged(notebook(base), notebook(base), notebook(theirs)) == theirs


def test_a_conflict_is_seen_in_a_notebook_with_no_ids():
    base, mine, theirs = map(notebook, ["a b c", "a b1 c", "a b2 c"])
    for cell in [*base.cells, *theirs.cells]:
        del cell["id"]
    assert merged(base, mine, theirs) == "a ! b2 b1 c"
