"""An answer that is a limit may be rounded only to its safe side."""

import math
import random

import pytest

import qtheory as qt
from qtheory.course.authoring import Mistake, Number, Part, Parts
from qtheory.course.exercises import bank
from qtheory.course.exercises.kinds.base import judge


def data(key):
    return key.data(random.Random(0))


def test_the_highest_rate_that_keeps_a_promise():
    def late(rate):
        return math.exp(-(50 - rate) * 0.25)

    assert late(31) < 0.01 < late(32)
    exercise = qt.exercise("response.safe-rate")
    assert all(map(exercise.check, [31, 31.5, 31.58, 31.6, "1800 a minute"]))
    assert not any(map(exercise.check, [32, 31.7, 30, 31.2]))
    assert "breaks the promise. Round down" in exercise.check(32).text


@pytest.mark.parametrize(
    ("id", "part", "safe", "unsafe"),
    [
        ("mm1.room-to-grow", None, 4.3, 4.35),  # the limit is 5 − 1/1.5
        ("little.counters", "most", 3.1, 3.14),  # 1/0.32
        ("stages.robot", None, 6.6, 6.7),  # √(6.75² + 135) − 6.75 = 6.687
        ("variability.steady-robot", None, 7.5, 7.57),
        ("priority.express-tickets", "share", "66%", "67%"),  # 2/3
        ("gm1.spacing", None, 14.1, 13.95),
        ("staffing.price-of-a-caller", "low", 8.6, 8.52),  # (30/0.217 − 10)/15
        ("staffing.price-of-a-caller", "high", 12, 12.29),  # (30/0.155 − 10)/15
    ],
)
def test_each_limit_in_the_bank_has_a_safe_side(id, part, safe, unsafe):
    key = bank.find(id).variant().key
    key = key["parts"][part] if part else key
    assert judge(key, safe).status == "correct"
    assert judge(key, unsafe).mistakes == ("rounded to the unsafe side",)


@pytest.mark.parametrize(
    ("limit", "safe", "right", "wrong"),
    [
        (31.9, "below", [31, 31.9], [32]),  # 32 is within 0.51%, but breaks the promise all the same
        (31.97, "below", [31, 32.0], [32.1]),  # 32.0 is the limit to three figures
        (125.9, "below", [120, 125, 126], [130, 100]),
        (14.2, "above", [15, 14.2], [14, 16, 20]),
        (7.2, "above", [7.2], [7.3, 7.1]),
        (-2.36, "below", [-2.4], [-2.3]),
        (0, "above", [0], [0.1]),
    ],
)
def test_which_roundings_are_right(limit, safe, right, wrong):
    key = data(Number(limit, safe=safe))
    assert [each for each in [*right, *wrong] if judge(key, each).status == "correct"] == right


def test_two_figures_are_too_few_if_more_are_wanted_or_a_mistake_rounds_the_same():
    assert "at least three" in judge(data(Number(31.58, safe="below", figures=3)), 31).message
    assert "give three" in judge(data(Number(31.9, "", [Mistake("slip", 31.3, "No.")], safe="below")), 31).message


def test_a_limit_that_follows_from_an_earlier_slip_keeps_its_safe_side():
    key = Parts(mu=Part("μ?", Number(50)), most=Part("The most?", Number(31.58, safe="below"), carry="mu - 18.42"))
    statuses = [judge(data(key), {"mu": 40, "most": most}).parts[1].status for most in (21, 22)]
    assert statuses == ["carried", "wrong"]


def test_a_printed_key_gives_the_range_to_accept():
    (item,) = Number.marking_items(data(Number(31.58, safe="below")), 1)
    assert item.rule.startswith("Accept 31.42 to 31.63, and 31. ") and "rounded up" in item.rule


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"safe": "low"}, '"below" or "above"'),
        ({"safe": "below", "whole": True}, "exactly"),
        ({"beyond": "No."}, "needs safe"),
    ],
)
def test_a_safe_side_that_makes_no_sense_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Number(3, **arguments)
