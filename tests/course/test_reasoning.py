"""Diagrams, proofs, problems in parts, and numbers as people give them."""

import json
from itertools import permutations

import pytest
from classroom import edited, outcomes, qtheory, replace, table

import qtheory as qt
from qtheory.course.authoring import (
    Diagram,
    Formula,
    Mistake,
    Number,
    Numbers,
    Open,
    Part,
    Parts,
    Problem,
    Proof,
    declare,
)
from qtheory.course.common.folder import STOCK
from qtheory.course.exercises import bank
from qtheory.course.exercises.judge.tolerance import agree
from qtheory.course.exercises.kinds.base import judge, simple_keys
from qtheory.course.exercises.kinds.proof import STEP_LETTERS
from qtheory.course.exercises.predictions import card_state


def own(key, statement="Mine.", **more):
    return qt.exercise(declare("my.own", "Mine")(lambda draw: Problem(statement=statement, key=key, **more)))


def verdict(exercise, answer):
    return judge(json.loads(json.dumps(exercise._variant.key)), answer)


RATES = {"lam": (0.1, 0.9), "mu": (1, 2)}
LINE = own(
    Diagram(
        {(0, 1): "lam", (1, 2): "lam", (1, 0): "mu", (2, 1): "2 mu"},
        RATES,
        [Mistake("one", {(2, 1): "mu"}, "Two work.")],
    )
)


@pytest.mark.parametrize(
    "answer",
    [
        "0 -> 1: λ\n1→2 : lam\n1 to 0 at mu; 2 -> 1 = 2μ",
        {(0, 1): "lam", (1, 2): "lam", (1, 0): "mu", (2, 1): "mu + mu", (0, 2): 0},
        [(0, 1, "lam"), ("1", "2", "lam"), (1, 0, "mu"), (2, 1, "mu"), (2, 1, "mu")],
    ],
)
def test_a_diagram_in_any_form_is_right_and_is_drawn(answer):
    feedback = LINE.check(answer)
    assert feedback and "2 to 1 at" in feedback.pictures[0].description


@pytest.mark.parametrize(
    ("last", "words", "share"),
    [
        ("2 -> 1: mu", "Two work.", 3 / 4),
        ("2 -> 1: 3 mu", "from 2 to 1 belongs, but its rate is wrong", 3 / 4),
        ("", "An arrow out of state 2 is missing", 3 / 4),
        ("2 -> 1: 2 mu; 2 -> 0: mu", "No single event takes the system from 2 to 0", 4 / 5),
        ("2 -> 1: 2 mu; 2 -> 2: lam", "to itself", 4 / 5),
        ("2 -> 7: mu", "no arrow between two of the states", 0),
        ("2 -> 1:", "Give a rate", 0),
    ],
)
def test_a_reply_points_at_one_arrow_and_gives_no_rate_away(last, words, share):
    found = verdict(LINE, f"0 -> 1: lam; 1 -> 2: lam; 1 -> 0: mu; {last}")
    assert words in found.message and found.share == share and "μ" not in found.message


def test_states_that_are_pairs_and_rates_that_are_numbers():
    loop = own(Diagram({((0, 0), (1, 0)): 2 / 3, ((1, 0), (0, 1)): 5, ((0, 1), (0, 0)): 7}))
    assert loop.check({((0, 0), (1, 0)): 0.67, ((1, 0), (0, 1)): 5, ((0, 1), (0, 0)): "14/2"})
    assert loop.check("(0, 0) -> (1,0): 0.667; 1,0 -> 0,1: 5; 0,1 -> 0,0: 7")


def test_just_the_orders_that_the_needs_allow_are_right():
    proof = own(
        Proof(
            {name: f"{name.upper()}." for name in "abcd"},
            [Mistake("false", "X.", "Not so.")],
            needs={"c": ["a", "b"], "d": ["c"]},
        )
    )
    letter = {text[0].lower(): STEP_LETTERS[i] for i, text in enumerate(proof._variant.key["form"]["steps"])}

    def judged(steps):
        return verdict(proof, [letter[step] for step in steps])

    orders = ["".join(order) for size in range(1, 6) for order in permutations("abcdx", size)]
    assert [order for order in orders if judged(order).status == "correct"] == ["abcd", "bacd"]
    assert all(judged(order).share < 1 for order in orders if order not in ("abcd", "bacd"))
    assert f"step 2, **{letter['c']}**, does not follow" in judged("acbd").message and judged("acbd").share == 0.5
    assert "Not so." in judged("abxcd").message and judged("abxcd").share == 0.75
    assert "not finished" in judged("ba").message and "twice" in judged("aa").message


def test_an_error_is_carried_forward_through_every_later_part():
    """λ = 9, μ = 10, ν = 15. This learner forgets the slow speed, and then makes no other slip: L = 1.5, T = 10."""
    exam = qt.exercise("mm1.exam-second-gear", record=False)
    right = exam._variant.kind.right_answer(exam._variant.key)
    slip = right | {"p0": "1 - lam/nu", "L": "lam nu/(mu (nu - lam))", "T": "15 min"}
    found = verdict(exam, slip)
    assert [part.status for part in found.parts] == ["correct", "wrong", "carried", "carried", "correct"]
    assert found.share == 0.8 and "given your earlier answer" in exam.check(**slip).text and not exam.check(slip)
    assert verdict(exam, slip | {"L": "p0 (lam/mu)/(1 - lam/nu)^2"}).parts[3].status == "carried"
    assert verdict(exam, slip | {"T": 14}).parts[3].status == "wrong"
    other = "ab".replace(right["choice"], "")
    assert verdict(exam, right | {"T": 25, "choice": other}).parts[4].status == "carried"
    assert verdict(exam, right | {"choice": other}).parts[4].status == "wrong"
    assert verdict(exam, right | {"L": "0", "T": 0}).parts[3].status == "wrong"


def test_a_rounded_answer_that_was_accepted_may_be_used_in_the_next_part():
    """1/(1 − 6/7) is 7, and 1/(1 − 0.86) is 7.14."""
    later = Part("Find 1/(1 - rho).", Number(7), carry="1 / (1 - rho)")
    problem = own(Parts(rho=Part("Find rho.", Number(6 / 7)), stretch=later))
    assert verdict(problem, {"rho": 0.86, "stretch": 7.14}).status == "correct"
    assert verdict(problem, {"rho": "6/7", "stretch": 7.14}).share == 0.5


def test_of_two_numbers_one_may_be_carried_and_the_other_right_outright():
    both = Part("Find both.", Numbers(idle=Number(0.2), L=Number(4)), carry={"idle": "1 - rho", "L": "rho/(1 - rho)"})
    problem = own(Parts(rho=Part("Find rho.", Number(0.8)), both=both))
    for idle, number, share in [(0.25, 3, 0.5), (0.2, 3, 0.5), (0.25, 4, 0.5), (0.2, 4, 0.5), (0.2, 7, 0.25)]:
        assert verdict(problem, {"rho": 0.75, "both": {"idle": idle, "L": number}}).share == share


def test_a_formula_may_be_zero_at_one_of_its_points():
    assert agree([0.0, 1.0], [1e-17, 1.0]) and agree([2e-17, 1.0], [0.0, 1.0])
    assert not agree([2e-9, 1.0], [1e-9, 1.0])


def test_a_wrong_diagram_is_carried_forward_by_solving_it():
    chain = Part("Draw.", Diagram({(0, 1): "lam", (1, 0): "mu"}, RATES))
    problem = own(Parts({"lam": 1, "mu": 3}, d=chain, busy=Part("Busy?", Number(0.25, "fraction"), 3, carry="d_1")))
    assert verdict(problem, {"d": "0 -> 1: 2 lam; 1 -> 0: mu", "busy": 0.4}).share == 0.5 * 0.25 + 0.75
    with pytest.raises(ValueError, match="carry of its part busy"):
        own(Parts({"lam": 1, "mu": 3}, d=chain, busy=Part("Busy?", Number(0.25, "fraction"), carry="d_0")))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Formula("lam / nu", RATES), "`nu` is not a symbol"),
        (lambda: Formula("sqrt(lam - mu)", RATES), "no real value"),
        (lambda: Formula("lam", RATES, [Mistake("same", "2 lam / 2", "No.")]), "cannot be told"),
        (lambda: Formula("lam", {"lam": (1, 1)}), "needs .low, high."),
        (lambda: Diagram({(0, 1): 1}, {}, [Mistake("far", {(0, 5): 1}, "No.")]), "between the states"),
        (lambda: Proof({"a": "A", "b": "B"}, needs={"a": ["b"], "b": ["a"]}), "in a circle"),
        (lambda: Parts(a=Part("A", Number(1)), b=Part("B", Number(2), carry="2 c")), "cannot be read"),
    ],
)
def test_an_authors_slip_is_named(make, cause):
    with pytest.raises(ValueError, match=cause):
        own(make())


@pytest.mark.parametrize(
    ("unit", "answer", "right", "wrong"),
    [
        (
            "hours",
            0.2033,
            [0.2, "12 min", "12,2 minutes", "732s", "T ≈ 0.203 h", "12 min 12 s"],
            [0.21, "12 s", "12", "12/h"],
        ),
        ("seconds", 14.23, ["14.2 s", "±14.2", 14, "0.24 min", "14230 ms"], [10, 15, "14 thousand"]),
        (
            "cars an hour",
            125,
            [120, 130, "2.1 per minute", "2.08/min", "125 cars/h", "125 h^-1", "3 000 a day"],
            ["125 min", "125 vans"],
        ),
        ("lorries", 1.633, ["1,633", "1.6 lorries", "0.7^2/(1-0.7)", "49/30"], ["1 1/2", 2]),
        ("euros a day", 1234.5, ["1,234.5", "1,234", "€1200", "1200 euros"], [1300]),
    ],
)
def test_numbers_as_people_give_them(unit, answer, right, wrong):
    problem = own(Number(answer, unit))
    assert (
        [typed for typed in right if not problem.check(typed)]
        == []
        == [typed for typed in wrong if problem.check(typed)]
    )


def test_two_figures_are_too_few_where_a_mistake_is_as_near_or_more_are_asked_for():
    assert "give three" in own(Number(14.2, "", [Mistake("slip", 13.6, "No.")])).check(14).text
    assert not own(Number(14.2), "Give three significant figures.").check(14) and not own(
        Number(14.2, figures=3)
    ).check(14)


def test_rounding_on_the_way_is_named():
    problem = own(Number(11), code="rho = 11 / 12\nanswer = rho / (1 - rho)")
    assert "rounding on the way, as in 0.92 for 0.91667" in problem.check(0.92 / 0.08).text
    assert "rounding" not in problem.check(12.5).text


def test_every_answer_in_the_bank_can_be_rounded_to_two_figures_unless_a_mistake_is_as_near():
    keys = [
        key for path in STOCK.banks() for each in bank.load(path).exercises for key in simple_keys(each.variant().key)
    ]
    verdicts = [
        judge(key, float(f"{key['answer']:.2g}"))
        for key in keys
        if key.get("tolerance", 0) > 1e-6 and key["figures"] == 2 and "safe" not in key
    ]
    assert len(verdicts) > 100 and all(each.status == "correct" or "give three" in each.message for each in verdicts)


def test_plain_text_keeps_the_stars_of_code():
    problem = own(Number(4), solution="It is **four**: `2**2`.\n\n```python\nx = 2 ** 2\n```")
    assert repr(problem.solution()).count("**") == 2


def test_a_prediction_keeps_its_result_out_of_sight():
    prediction = qt.predict("mm1.twice-as-fast")
    assert prediction.result not in repr(prediction) + str(card_state(prediction, None))
    assert prediction.result not in prediction._repr_markdown_().partition("<details>")[0]


def test_each_kind_is_set_checked_for_form_and_marked(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from qtheory.course.authoring import *\n"
        "@declare('my.mixed', 'Mixed', points=3)\n"
        "def mixed(draw):\n"
        "    key = Parts(f=Part('Code.', Function(abs, [(-2,)])), x=Part('2', Number(2)), why=Part('?', Open()))\n"
        "    code = 'def abs(x): return max(x, -x)\\nanswer = dict(f=abs, x=2, why=\"So.\")'\n"
        "    return Problem(statement='All sorts.', key=key, code=code)\n"
    )
    kinds = ["mm1.line-when-busy", "mm1.warm-up-oven", "mm1.wait-by-arrival", "mm1.exam-second-gear", "my.mixed"]
    qtheory("assign", hw := tmp_path / "hw", "--exercises", *kinds, "--bank", tmp_path, "--seed", 3)
    (tmp_path / "in").mkdir()
    worked = hw / "solutions/assignment.ipynb"
    slips = [
        replace(1, "answer_1 = 'rho('"),
        replace(4, "answer_4 = {'chain': '0 -> 1: lam; 1 -> 2: lam; 2 -> 3: lam'}"),
    ]
    for name, text in {
        "blank": edited(hw / "release/assignment.ipynb"),
        "right": edited(worked),
        "slips": edited(worked, *slips),
    }.items():
        (tmp_path / f"in/{name}.ipynb").write_text(text, encoding="utf-8")
    qtheory("grade", hw, tmp_path / "in")
    assert [score for _, score in outcomes(hw).values()] == ["0", "10", "4.5"]
    assert ":" in table(hw / "marks.csv")[0]["question"]
    assert "<img" in (hw / "feedback/slips.html").read_text(encoding="utf-8")
    assert own(Parts(x=Part("Two.", Number(2)), why=Part("Why?", Open()))).check(2, "So.")


def test_a_slip_in_the_exams_diagram_costs_only_its_own_part():
    exam = qt.exercise("mm1.exam-second-gear", record=False)
    one_speed = "0 -> 1: λ, 1 -> 2: λ, 2 -> 3: λ, 1 -> 0: v, 2 -> 1: v, 3 -> 2: v"
    answer = {"chain": one_speed, "p0": "1 - lam/nu", "L": "lam/(nu - lam)", "T": 10, "choice": "two speeds"}
    answer["choice"] = exam._variant.kind.right_answer(exam._variant.key)["choice"]
    assert verdict(exam, answer).share == pytest.approx((5 / 6 + 4) / 5)


def test_a_shorthand_for_an_earlier_part_means_the_learners_own_answer():
    slow = "0 -> 1: lam; 1 -> 2: lam; 2 -> 3: lam; 1 -> 0: mu; 2 -> 1: mu; 3 -> 2: mu"
    key = bank.find("mm1.exam-second-gear").variant().key
    verdict = judge(
        key, {"chain": slow, "p0": "1 - lam/mu", "L": "p0 (lam/mu) / (1 - lam/mu)^2", "T": ..., "choice": ...}
    )
    assert [part.status for part in verdict.parts[:3]] == ["wrong", "carried", "carried"]
