"""Judge a formula, a state diagram or a proof."""

from functools import lru_cache
from typing import Any

from qtheory.course.exercises import algebra, answers
from qtheory.course.exercises.algebra import Tree, Unreadable
from qtheory.course.exercises.answers import STEP_LETTERS, Data, Malformed
from qtheory.course.exercises.judge_numbers import close, is_rounding
from qtheory.course.exercises.verdicts import CORRECT, Verdict, known

TIGHT = 1e-8


def values_of(tree: Tree, key: Data) -> list[float]:
    """The formula at each of the key's seeded points."""
    return [algebra.value(tree, point) for point in key["points"]]


def own_values(text: str, key: Data) -> list[float]:
    """The same for a formula of the author's, which is read as Python would read it."""
    return values_of(_own_tree(text, tuple(key["form"]["symbols"])), key)


@lru_cache(maxsize=4096)
def _own_tree(text: str, symbols: tuple[str, ...]) -> Tree:
    return algebra.readings(text, symbols)[-1]


def agree(given: list[float], expected: list[float], tolerance: float = TIGHT) -> bool:
    floor = 1e-14 * max(map(abs, expected)) or 1e-12  # a value below this may be a 0 with its rounding error
    return all(abs(a - b) <= (tolerance * abs(b) if abs(b) > floor else floor) for a, b in zip(given, expected))


def _worked_out(trees: list[Tree], key: Data) -> dict[Tree, list[float]]:
    found = {}
    for tree in trees:
        try:
            found[tree] = values_of(tree, key)
        except Unreadable as reason:
            if not found and tree is trees[-1]:
                raise Malformed(f"{_echo(trees[0])} {reason}") from None
    return found


def _echo(tree: Tree) -> str:
    return f"Read as $\\displaystyle {algebra.tex(tree).strip()}$."


def judge_formula(key: Data, answer: Any) -> Verdict:
    """A key that has `values` is judged by those: they follow from the learner's earlier answers."""
    given = _worked_out(answers.formula(key["form"], answer), key)
    expected = key.get("values") or own_values(key["answer"], key)
    for tree, values in given.items():
        if agree(values, expected):
            return CORRECT._replace(echo=_echo(tree))
    for tree, values in given.items():
        for mistake in key["mistakes"]:
            if agree(values, own_values(mistake["answer"], key)):
                return known(mistake)._replace(echo=_echo(tree))
    tree, values = next(iter(given.items()))
    return Verdict("wrong", _what_is_off(values, expected), echo=_echo(tree))


def _what_is_off(given: list[float], expected: list[float]) -> str:
    if agree([-value for value in given], expected):
        return "Its sign is wrong."
    if agree(given, expected, 0.01):
        return "That is close, but not equal. Use exact fractions, and no rounded decimals."
    if (
        given[0]
        and expected[0]
        and len(set(given)) > 1
        and agree([v * expected[0] / given[0] for v in given], expected)
    ):
        return "It is right but for a constant factor."
    return "Try it on a simple or an extreme case."


def rates_in(key: Data, answer: Any) -> dict[tuple[int, int], list[list[float]]]:
    """For each of the learner's arrows, its rate at the key's points, in each way that it can be read."""
    arrows = answers.arrows(key["form"], answer)
    return {pair: list(_worked_out(trees, key).values()) for pair, trees in arrows.items()}


def _is_rate(given: list[list[float]], text: str, key: Data) -> bool:
    expected = own_values(text, key)
    if len(set(expected)) == 1 and len(set(given[0])) == 1:  # a plain number, which may have been rounded
        return any(close(rate[0], expected[0], 0.0051) or is_rounding(rate[0], expected[0], 2) for rate in given)
    return any(agree(values, expected) for values in given)


def judge_diagram(key: Data, answer: Any) -> Verdict:
    states, given = key["form"]["states"], rates_in(key, answer)
    given = {pair: rates for pair, rates in given.items() if any(rates[0])}  # an arrow of rate 0 is no arrow
    expected = {(i, j): text for i, j, text in key["answer"]}
    right = [pair for pair in given if pair in expected and _is_rate(given[pair], expected[pair], key)]
    extra, missing = sorted(given.keys() - expected.keys()), sorted(expected.keys() - given.keys())
    if len(right) == len(expected) and not extra:
        return CORRECT
    share = len(right) / (len(expected) + len(extra))
    lead = f"{len(right)} of your {len(given)} arrows {'is' if len(right) == 1 else 'are'} right."
    lead = "Every arrow that you have is right." if len(right) == len(given) > 0 else lead
    for mistake in key["mistakes"]:
        changes = {(i, j): text for i, j, text in mistake["answer"]}
        if all(_is_rate(given.get(pair, [[0.0] * len(key["points"])]), text, key) for pair, text in changes.items()):
            return known(mistake, lead)._replace(share=share)
    if extra and extra[0][0] == extra[0][1] and not any(i == j for i, j in expected):
        fault = f"An arrow from {states[extra[0][0]]} to itself changes nothing, so it is not drawn."
    elif extra:
        fault = f"No single event takes the system from {states[extra[0][0]]} to {states[extra[0][1]]}."
    elif wrong := sorted(given.keys() - set(right)):
        fault = f"The arrow from {states[wrong[0][0]]} to {states[wrong[0][1]]} belongs, but its rate is wrong."
    else:
        fault = f"An arrow out of state {states[missing[0][0]]} is missing. What else can happen there?"
    return Verdict("wrong", f"{lead} {fault}", share)


def judge_proof(key: Data, answer: Any) -> Verdict:
    order, needs = answers.steps(key["form"], answer), {step: set(before) for step, before in key["needs"]}
    shown: set[int] = set()
    first = None
    for place, step in enumerate(order, 1):
        lead = f"Your step {place}, **{STEP_LETTERS[step]}**,"
        if step not in needs:
            mistake = next(each for each in key["mistakes"] if each["answer"] == step)
            first = first or known(mistake, f"{lead} does not belong.")
        elif needs[step] <= shown:
            shown.add(step)
        else:
            first = first or Verdict("wrong", f"{lead} does not follow yet: it rests on something not shown before it.")
    if not first and len(shown) == len(needs):
        return CORRECT
    # Each step that follows earns its share, and each one that does not belong takes a share away.
    share = max(0, len(shown) - sum(step not in needs for step in order)) / len(needs)
    return (first or Verdict("wrong", "Every step so far follows, but the proof is not finished."))._replace(
        share=share
    )
