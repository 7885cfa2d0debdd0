"""Judge a number. A key with no `figures` is an older one, and is held to its own rule: three figures, and no units."""

import math
from typing import Any

from qtheory.course.exercises import answers, unit_words
from qtheory.course.exercises.answers import Data
from qtheory.course.exercises.quantities import Quantity
from qtheory.course.exercises.verdicts import CORRECT, Verdict, known

_TIME_WORDS = ("second", "minute", "hour", "day", "week", "month", "year")
_TIME_FACTORS = (60, 3600, 1000, 24)
_WORDS = {2: "two", 3: "three", 4: "four", 5: "five", 6: "six"}


def close(given: float, expected: float, tolerance: float) -> bool:
    return abs(given - expected) <= (tolerance * abs(expected) if expected else 1e-9)


def _last_place(exact: float, figures: int) -> float:
    """One unit in the last of so many significant figures: 0.1, for 31.58 to three figures."""
    return 10.0 ** (math.floor(math.log10(abs(exact))) - figures + 1)


def is_rounding(given: float, exact: float, figures: int) -> bool:
    """Whether `given` is `exact` rounded to so many significant figures, with a tie going either way."""
    if not exact or not math.isfinite(exact):
        return False
    step = _last_place(exact, figures)
    return abs(given - exact) <= step * (0.5 + 1e-9) and abs(math.remainder(given, step)) < 1e-9 * step


def safely_rounded(exact: float, figures: int, safe: str) -> float:
    """`exact` to so many significant figures, rounded down if the `safe` side is "below", and up if it is "above"."""
    if not exact:
        return exact
    step = _last_place(exact, figures)
    return step * (math.floor(exact / step + 1e-9) if safe == "below" else math.ceil(exact / step - 1e-9))


def accepted_range(key: Data, scale: float = 1) -> tuple[float, float]:
    """The numbers that are right as they stand. A rounding to two figures may be right too, though outside them.

    On the unsafe side of a limit, there is room only for the limit itself, rounded to three figures.
    """
    expected = scale * key["answer"]
    if "factor" in key:
        return expected / key["factor"], expected * key["factor"]
    margin = key["tolerance"] * abs(expected) if expected else 1e-9
    low, high = expected - margin, expected + margin
    if "safe" not in key or not expected:
        return low, high
    figures = max(key["figures"], 3)
    rounded, overshoot = safely_rounded(expected, figures, key["safe"]), _last_place(expected, figures) * (0.5 + 1e-9)
    if key["safe"] == "below":
        return min(low, rounded - 1e-12 * abs(rounded)), expected + overshoot
    return expected - overshoot, max(high, rounded + 1e-12 * abs(rounded))


def within_factor(given: float, expected: float, factor: float) -> bool:
    return expected / factor <= given <= expected * factor


def judge_number(key: Data, answer: Any) -> Verdict:
    unit = key["form"]["unit"]
    if "figures" not in key:
        return _judged(key, answers.number(answer.strip().removesuffix(unit) if isinstance(answer, str) else answer), 1)
    given = meant(key, answer)
    verdict = _judged_with_unit(key, given)
    if len(answers.number_readings(answer, unit)) > 1:
        return verdict._replace(echo=f"Read as {answers.in_digits(given.value)}.")
    return verdict


def meant(key: Data, answer: Any) -> Quantity:
    """What the learner meant. Text with two readings, such as "2,940", is refused unless the key settles it.

    The key settles it if one reading is right, and the other is no mistake that the author expects.
    """
    unit = key["form"]["unit"]
    readings = answers.number_readings(answer, unit)
    if len(readings) > 1:
        verdicts = [_judged_with_unit(key, each) for each in readings]
        expected_mistakes = {mistake["name"] for mistake in key["mistakes"]}
        right = [each for each, verdict in zip(readings, verdicts) if verdict.status == "correct"]
        if right and not any(expected_mistakes & set(verdict.mistakes) for verdict in verdicts):
            is_far_fetched = ",000" in str(answer) and right[0] is not readings[0]  # 1,000 seldom means 1
            if not is_far_fetched:
                return right[0]
    return answers.quantity(answer, unit)


def _judged_with_unit(key: Data, given: Quantity) -> Verdict:
    unit = key["form"]["unit"]
    if not given.unit:
        return _judged(key, given.value, 1)
    wanted = unit_words.unit_of(unit)
    if given.unit.power != wanted.power:
        sort = "a time" if given.unit.power > 0 else "a rate"
        return Verdict("wrong", f"That is {sort}, but the answer is {answers.unit_phrase(unit)}.")
    return _judged(key, given.value, wanted.size / given.unit.size)


def _judged(key: Data, value: float, scale: float) -> Verdict:
    """`scale` turns the key's numbers into the learner's unit, which is the one that they rounded in."""
    if "factor" in key:
        return _judged_estimate(key, value / scale)
    expected, tolerance, safe = scale * key["answer"], key["tolerance"], key.get("safe")
    low, high = accepted_range(key, scale)
    if low <= value <= high:
        return CORRECT
    is_short = key.get("figures") == 2 and tolerance > 1e-6

    slips = [each for each in key["mistakes"] if close(value, scale * each["answer"], tolerance)]
    if is_short:
        slips += [each for each in key["mistakes"] if is_rounding(value, scale * each["answer"], 2)]
        if close(value, safely_rounded(expected, 2, safe), 1e-9) if safe else is_rounding(value, expected, 2):
            lead = "To two figures, the answer looks like a common mistake, so give three. If you did not round:"
            return known(slips[0], lead) if slips else CORRECT
    if slips:
        return known(slips[0])
    is_unsafe = safe == "below" and value > high or safe == "above" and value < low
    if is_unsafe and (close(value, expected, tolerance) or any(is_rounding(value, expected, n) for n in (1, 2))):
        side, direction = ("above", "down") if safe == "below" else ("below", "up")
        why = f"That is just {side} the limit. {key['beyond']} Round {direction}, or give more figures."
        return known({"name": "rounded to the unsafe side", "why": why})
    return _what_is_off(key, value, scale)


def _what_is_off(key: Data, value: float, scale: float) -> Verdict:
    """The reply to a wrong number that is none of the author's known mistakes."""
    expected, tolerance, unit = scale * key["answer"], key["tolerance"], key["form"]["unit"]
    figures = key.get("figures")
    is_short = figures == 2 and tolerance > 1e-6

    def is_right(other: float) -> bool:
        return close(other, expected, tolerance) or is_short and is_rounding(other, expected, 2)

    is_share = unit in ("probability", "fraction")
    if (is_share or not unit) and is_right(value / 100):
        return known({"name": "gave a percentage", "why": "That looks like a percentage. Divide it by 100."})
    rescaled = [value * factor**power for factor in _TIME_FACTORS for power in (1, -1)]
    if any(word in unit for word in _TIME_WORDS) and any(close(other, expected, tolerance) for other in rescaled):
        return known({"name": "wrong unit of time", "why": f"That looks like another unit of time. Give it in {unit}."})
    if tolerance < 1e-6 and not (value / scale).is_integer():
        return Verdict("wrong", "The answer is a whole number.")
    for route in key.get("rounded", ()) if tolerance > 1e-6 else ():
        if close(value, scale * route["answer"], tolerance) or is_rounding(value, scale * route["answer"], 2):
            why = f"Your method looks right, but that comes from rounding on the way, as in {route['step']}."
            return known({"name": "rounded on the way", "why": f"{why} Keep all the figures until the end."})
    is_safe_but_coarse = "safe" in key and any(
        close(value, safely_rounded(expected, n, key["safe"]), 1e-9) for n in (1, 2)
    )
    if tolerance > 1e-6 and (is_rounding(value, expected, 2) or is_rounding(value, expected, 1) or is_safe_but_coarse):
        return Verdict(
            "wrong", f"If you rounded, give at least {_WORDS.get(figures or 3, figures)} significant figures."
        )
    if tolerance > 1e-6 and close(value, expected, 0.025):
        return Verdict("wrong", "That is close, as if from rounding on the way. Keep all the figures until the end.")
    if is_share and not 0 <= value <= 1:
        return Verdict("wrong", f"A {unit} lies between 0 and 1.")
    return Verdict("wrong")


def _judged_estimate(key: Data, value: float) -> Verdict:
    if within_factor(value, key["answer"], key["factor"]):
        return CORRECT
    slips = (known(each) for each in key["mistakes"] if within_factor(value, each["answer"], key["factor"]))
    return next(slips, Verdict("wrong", "That is further out than chance explains, in a run of the length asked for."))
