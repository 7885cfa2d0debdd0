"""An answer that Python cannot read is read as a card would read it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qtheory.course.assignments.typed_answers import typed_values, with_quotes_added


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("answer_1 = 0.286 hours", "0.286 hours"),
        ("# in hours\nanswer_1 = 17 min  # about", "17 min"),
        ("answer_1=λ/(μ − λ)", "λ/(μ − λ)"),
        ("answer_1 = 0,05", "0,05"),
        ('x = 2\nanswer_1 = {"a": x + 1, "b": 28.5%, "c": 0,75}', {"a": 3, "b": "28.5%", "c": "0,75"}),
        ('answer_1 = {\n  # a rate\n  "a": 3 per hour  # ok\n  "b": "x, y",\n}', {"a": "3 per hour", "b": "x, y"}),
        (
            'answer_1 = {"a": {"L": 4, "T": 1 h}, "b": min(1, 2), "c": ...}',
            {"a": {"L": 4, "T": "1 h"}, "b": 1, "c": ...},
        ),
        ('answer_1 = {"a": 1, "b": 2', {"a": 1, "b": 2}),
        ('answer_2 = """\nanswer_1 = 5 min\n"""\nanswer_3 = 2 h\nanswer_1 = answer_2', "\nanswer_1 = 5 min\n"),
    ],
)
def test_what_is_not_python_becomes_text_and_the_rest_still_runs(source, expected):
    exec(with_quotes_added(source, {1, 2, 3}), names := {})
    assert names["answer_1"] == expected


@pytest.mark.parametrize(
    "source",
    [
        "answer_1 = 1; answer_2 = 2",
        "%time x = 1\nanswer_1 = (1 +\n  2)",
        "answer_1 = 1 + \\\n  2\n?x",
        "answer_4 = a b",
    ],
)
def test_other_cells_are_left_alone(source):
    assert with_quotes_added(source, {1, 2}) == source


def test_typed_values_are_read_without_running_anything():
    source = 'answer_1 = 0.8^7\nanswer_2 = 1\nanswer_1 = {"f": lam / mu, "n": 3, "p": "b"}\nanswer_1 == 2'
    assert typed_values(source, 1) == ["0.8^7", {"f": "lam / mu", "n": 3, "p": "b"}]


@given(st.lists(st.sampled_from(["answer_1 =", "{", "}", '"a":', '"', "'''", "\n", "#", "1", " h", ",", "(", "\\"])))
def test_quotes_are_added_once_and_no_line_before_is_touched(pieces):
    source = "x = 1\n" + "".join(pieces)
    mended = with_quotes_added(source, {1})
    assert mended.startswith("x = 1\n") and with_quotes_added(mended, {1}) == mended
