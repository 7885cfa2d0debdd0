"""Formulas as people type them. Python's own arithmetic is the independent reading."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qtheory as qt
from qtheory.course.authoring import Formula, Mistake, Problem, declare
from qtheory.course.common.markup import markdown
from qtheory.course.exercises.judge import algebra
from qtheory.course.exercises.kinds.base import judge

RATES = {"lam": (0.1, 0.9), "mu": (1, 2)}


def exercise(answer, symbols=RATES, **more):
    key = Formula(answer, symbols, **more)
    return qt.exercise(declare("my.formula", "Mine")(lambda draw: Problem(statement="Find it.", key=key)))


WAIT = exercise(
    "lam / (mu * (mu - lam))", mistakes=[Mistake("T", "1 / (mu - lam)", "That is T.")], shorthands={"rho": "lam / mu"}
)


@pytest.mark.parametrize(
    "typed",
    [
        "λ/(μ(μ−λ))", "W = ρ/(μ-λ)", "lambda/(mu**2 - lambda*mu)", "λ / (µ² – λμ)", "λμ⁻¹(μ − λ)⁻¹", "Lambda/[mu(mu-lam)]",
        "1/(mu-lam) - 1/mu", "E[W] = T - 1/μ = rho/mu/(1-rho)", "λ/μ(μ-λ)", r"$\frac{\lambda}{\mu\left(\mu-\lambda\right)}$",
        "0,5·2ρ ÷ (μ - λ)", "√(ρ^2)/(mu-lam)", "np.exp(ln(rho))/(mu-lam)", "lam/(mumu-lammu)", "-rho/-(mu-lam)",
    ],
)  # fmt: skip
def test_any_equivalent_form_is_right(typed):
    feedback = WAIT.check(typed)
    assert feedback and feedback.text.startswith("Read as $"), feedback
    assert "tex-error" not in markdown(feedback.text) and "<math" in markdown(feedback.text)


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("1/(μ-λ)", "That is T."),
        ("rho/(lam-mu)", "sign is wrong"),
        ("rho/(2(mu-lam))", "constant factor"),
        ("1.000001 rho/(mu-lam)", "close, but not equal"),
        ("x/(mu-lam)", "`x` is not a symbol of this problem. Use only λ, μ, ρ."),
        ("rho2", "Write a power with ^"),
        ("rho/(mu-lam", "`)` is missing"),
        ("rho)/mu", "closes no bracket"),
        ("rho/", "missing at the end"),
        ("9^9^9^9", "too large"),
        ("999999!", "too large"),
        ("1/(mu-mu)", "divides by zero"),
        ("sqrt(lam-mu)", "no real value"),
        ("(" * 100 + "mu" + ")" * 100, "nested too deeply"),
        ("-" * 200 + "mu", "nested too deeply"),
        ("mu+" * 10**5, "characters long"),
        ("__import__('os').getcwd()", "has no meaning"),
        ([1, 2], "formula in quotes"),
        (print, "formula in quotes"),
        ("...", "Not answered"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_anything_else_gets_a_clear_reply(typed, words):
    feedback = WAIT.check(typed)
    assert not feedback and words in feedback.text


def test_a_fraction_and_an_exponent_are_each_read_in_either_way():
    symbols = {"lam": (1, 2), "mu": (3, 4), "t": (0.1, 0.5)}
    load = exercise("(lam/mu) * (1 - exp(-mu*t))", symbols)
    assert load.check("λ/μ (1-e^-μt)") and not load.check("λ/μ (1-e^-λt)")
    assert exercise("lam * exp(-mu*t) / (2*mu)", symbols).check("λe^-μt/2μ")


def test_whole_numbers_subscripts_and_the_exponential():
    poisson = exercise("(lam t)^n exp(-lam t) / factorial(n)", {"lam": (0.5, 2), "t": (1, 3), "n": range(6)})
    assert poisson.check("e^-λt (λt)ⁿ/n!") and poisson.check("(-1)^(2n) e^(-t lam) lam^n t^n/n!")
    assert not poisson.check("e^-λt (λt)ⁿ/max(n, 1)")
    pair = exercise("mu_1 / (mu_1 + mu_2) * Lq", {"mu_1": (1, 2), "mu_2": (3, 4), "Lq": (1, 2)})
    assert pair.check("L_q μ₁/(mu1 + μ_{2})") and not pair.check("L_q μ₂/(mu1 + μ2)")


expressions = st.recursive(
    st.sampled_from(["lam", "mu", "2", "0.5", "7"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from(["+", "-", "*", "/", "**"]), inner).map(" ".join),
        inner.map("({})".format),
        inner.map("-{}".format),
        inner.map("exp({})".format),
    ),
    max_leaves=8,
)


@settings(max_examples=300)
@given(expressions)
def test_it_reads_as_python_does_and_writes_what_it_read(text):
    point = {"lam": 0.7, "mu": 1.9}
    try:
        expected = float(eval(text.replace("2", "2.0").replace("7", "7.0"), {"exp": math.exp}, point))
        (tree,) = algebra.readings(text, point)
        assert algebra.value(tree, point) == pytest.approx(expected, rel=1e-12)
    except (ArithmeticError, TypeError, algebra.Unreadable):
        return
    assert algebra.value(algebra.readings(algebra.plain(tree), point)[-1], point) == pytest.approx(
        expected, rel=1e-9, abs=1e-9
    )
    assert "tex-error" not in markdown(f"${algebra.tex(tree)}$")


def test_no_text_makes_it_raise_or_reaches_the_page_as_markup():
    rng, key = random.Random(1), WAIT._variant.key
    pieces = [
        *"()[]{}+-*/^!,.=_\\$`<>&0129eλμρ²⁻₀√ \n\0é٣",
        "mu",
        "lam",
        "exp",
        "frac",
        "binom",
        "min",
        "1e999",
        "<b>",
        "**",
    ]
    statuses = set()
    for _ in range(4000):
        verdict = judge(key, "".join(rng.choices(pieces, k=rng.randint(1, 9))))
        statuses.add(verdict.status)
        assert "<b>" not in markdown(f"{verdict.echo} {verdict.message}")
    assert statuses >= {"wrong", "malformed"}
