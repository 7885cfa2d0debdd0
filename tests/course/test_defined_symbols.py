"""A formula may use the symbols that its problem has defined, with the meaning given there and no other."""

import pytest

import qtheory as qt
from qtheory.course.authoring import Diagram, Formula, Part, Parts, Problem, declare
from qtheory.course.exercises import bank
from qtheory.course.exercises.kinds.base import judge

RATES = {"lam": (0.1, 0.9), "mu": (1, 2)}


def own(statement, key):
    return qt.exercise(declare("my.symbols", "Mine")(lambda draw: Problem(statement=statement, key=key)))


@pytest.mark.parametrize(
    ("statement", "typed"),
    [
        (r"Let $\rho = \lambda/\mu < 1$.", "1 - ρ"),
        (r"Let $$\rho = \frac{\lambda}{2\mu}.$$", "1 - 2 rho"),
        (r"Let $a = \lambda/\mu \ne 1$ and $\rho_1 = a/3$.", "1 - 3ρ₁"),
        (r"The spare capacity is $\gamma = \mu - \lambda$.", "γ/μ"),
    ],
)
def test_an_equation_in_the_statement_defines_a_symbol(statement, typed):
    problem = own(statement, Formula("1 - lam / mu", RATES))
    assert problem.check(typed)
    assert r"You may use $\lambda$ and $\mu$." in problem._repr_markdown_()


@pytest.mark.parametrize(
    "statement",
    [
        "Find it.",
        r"Suppose that $\rho < 1$.",
        r"Suppose that $\rho = 0.8$.",
        r"Let $\rho = \lambda/(m\mu)$.",
        r'A student says: "Here $\rho = \lambda/\mu$."',
    ],
)
def test_no_meaning_is_guessed(statement):
    assert "Use only λ, μ." in own(statement, Formula("1 - lam / mu", RATES)).check("1 - ρ").text


def test_a_symbol_is_no_answer_to_the_question_what_it_is():
    assert not own(r"Write $\rho = \lambda/\mu$ in the rates.", Formula("lam / mu", RATES)).check("ρ")


def test_a_part_has_what_is_defined_before_it_and_a_slip_in_that_is_carried():
    problem = own(
        "One phone.",
        Parts(
            {"lam": 1, "mu": 2},
            chain=Part("Draw it.", Diagram({(0, 1): "lam", (1, 0): "mu"}, RATES)),
            p0=Part(r"Let $a = \lambda/\mu$. Find $p_0$.", Formula("mu / (lam + mu)", RATES)),
            X=Part("Find the throughput.", Formula("lam mu / (lam + mu)", RATES), carry="lam p0"),
        ),
    )
    chain = "0 -> 1: lam; 1 -> 0: mu"
    assert problem.check(chain=chain, p0="1/(1 + a)", X="a μ p₀")
    assert "Part 1 cannot be read" in problem.check(chain="0 -> 1: a mu; 1 -> 0: mu").text
    assert "Part 2 cannot be read" in problem.check(p0="p0").text
    assert "Part 3 is right, given your earlier answer" in problem.check(p0="1 - a", X="λ(1 - a)").text


@pytest.mark.parametrize(
    ("id", "part", "typed"),
    [
        ("stages.exam-two-steps", "p0", "1 - ρ"),
        ("scheduling.newest-first", None, "x/(1 - ρ)"),
        ("scheduling.exam-renders", "fcfs", "s + λ((1-h)s² + h x²)/(2(1 - ρ))"),
        ("priority.exam-scanner", "routine", "ρ s/((1 - ρ₁)(1 - ρ₁ - ρ₂))"),
        ("review-c.living-cells", None, "(1 - ρ) θ exp(-θx)/(θ - λ + λ exp(-θx))"),
    ],
)
@pytest.mark.parametrize("seed", range(4))
def test_rho_in_the_bank(id, part, typed, seed):
    key = bank.find(id).variant(seed).key
    assert judge(key["parts"][part] if part else key, typed).status == "correct"
