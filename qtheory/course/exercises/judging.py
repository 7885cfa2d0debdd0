"""Hold an answer against its key. Both are plain data."""

import math
from itertools import combinations
from typing import Any, Literal, NamedTuple

from qtheory.course.exercises import answers
from qtheory.course.exercises.answers import Malformed, Unanswered, quoted
from qtheory.course.exercises.keys import Data

Status = Literal["correct", "wrong", "unanswered", "malformed", "open", "unseen"]
_TIME_WORDS = ("second", "minute", "hour", "day", "week", "year")
_TIME_FACTORS = (60, 3600, 1000, 24)


class Verdict(NamedTuple):
    status: Status
    message: str = ""
    share: float = 0.0
    mistakes: tuple[str, ...] = ()


CORRECT = Verdict("correct", share=1.0)


def judge(key: Data, answer: Any) -> Verdict:
    judges = {"number": _number, "numbers": _numbers, "pick": _pick, "function": _function, "open": _open}
    try:
        return judges[key["form"]["kind"]](key, answer)
    except Unanswered as reason:
        return Verdict("unanswered", str(reason))
    except Malformed as reason:
        return Verdict("malformed", str(reason))


def ambiguity(key: Data) -> str:
    """Why a known mistake could be taken for the answer or for another mistake, or "" if none could."""
    if key["form"]["kind"] == "numbers":
        return next(filter(None, map(ambiguity, key["parts"].values())), "")
    if key["form"]["kind"] == "open":
        return ""
    for one, other in combinations([{"name": "the answer", "answer": key["answer"]}, *key["mistakes"]], 2):
        if key["form"]["kind"] == "number":
            alike = not math.isfinite(other["answer"]) or _close(one["answer"], other["answer"], 3 * key["tolerance"])
        else:
            alike = _same(one["answer"], other["answer"])
        if alike:
            return f"{other['name']!r} cannot be told from {one['name']!r}"
    return ""


def _close(given: float, expected: float, tolerance: float) -> bool:
    return abs(given - expected) <= (tolerance * abs(expected) if expected else 1e-9)


def _known(mistake: Data, lead: str = "") -> Verdict:
    return Verdict("wrong", f"{lead} {mistake['why']}".strip(), mistakes=(mistake["name"],))


def _number(key: Data, answer: Any) -> Verdict:
    expected, tolerance, unit = key["answer"], key["tolerance"], key["form"]["unit"]
    value = answers.number(answer.strip().removesuffix(unit) if isinstance(answer, str) else answer)
    if _close(value, expected, tolerance):
        return CORRECT
    for mistake in key["mistakes"]:
        if _close(value, mistake["answer"], tolerance):
            return _known(mistake)
    is_share = unit in ("probability", "fraction")
    if (is_share or not unit) and _close(value / 100, expected, tolerance):
        return _known({"name": "gave a percentage", "why": "That looks like a percentage. Divide it by 100."})
    rescaled = [value * factor**power for factor in _TIME_FACTORS for power in (1, -1)]
    if any(word in unit for word in _TIME_WORDS) and any(_close(other, expected, tolerance) for other in rescaled):
        return _known(
            {"name": "wrong unit of time", "why": f"That looks like another unit of time. Give it in {unit}."}
        )
    if tolerance < 1e-6 and not value.is_integer():
        return Verdict("wrong", "The answer is a whole number.")
    if tolerance > 1e-6 and (_close(value, expected, 0.02) or value == float(f"{expected:.2g}")):
        return Verdict("wrong", "That is close. Round only at the end, and give three significant figures.")
    if is_share and not 0 <= value <= 1:
        return Verdict("wrong", f"A {unit} lies between 0 and 1.")
    return Verdict("wrong")


def _numbers(key: Data, answer: Any) -> Verdict:
    given = answers.parts(key["form"]["names"], answer)
    verdicts = {name: judge(part, given[name]) for name, part in key["parts"].items()}
    if all(verdict.status == "correct" for verdict in verdicts.values()):
        return CORRECT
    words = {
        "correct": "is right.",
        "unanswered": "is not answered yet.",
        "wrong": "is not right.",
        "malformed": "cannot be read.",
    }
    lines = [f"- `{name}` {words[verdict.status]} {verdict.message}".strip() for name, verdict in verdicts.items()]
    share = sum(verdict.share for verdict in verdicts.values()) / len(verdicts)
    mistakes = tuple(f"{name}: {mistake}" for name, verdict in verdicts.items() for mistake in verdict.mistakes)
    return Verdict("wrong", "\n\n" + "\n".join(lines), share, mistakes)


def _pick(key: Data, answer: Any) -> Verdict:
    chosen = answers.option(key["form"]["options"], answer)
    return next((_known(mistake) for mistake in key["mistakes"] if mistake["answer"] == chosen), CORRECT)


def _same(given: Any, expected: Any) -> bool:
    """Whether two results agree: numbers to six figures, and errors by their type."""
    if isinstance(expected, list):
        return isinstance(given, list) and len(given) == len(expected) and all(map(_same, given, expected))
    if isinstance(expected, dict):
        if not isinstance(given, dict) or given.keys() != expected.keys():
            return False
        if "error" in expected:
            return str(given["error"]).partition(":")[0] == expected["error"].partition(":")[0]
        return all(_same(given[name], expected[name]) for name in expected)
    if isinstance(expected, int | float) and isinstance(given, int | float):
        return math.isclose(given, expected, rel_tol=1e-6, abs_tol=1e-12) or (given != given and expected != expected)
    return given == expected


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    return f"{value:.8g}" if isinstance(value, float) else repr(value)


def _function(key: Data, answer: Any) -> Verdict:
    form = key["form"]
    given = answers.results(form, answer)
    for case, result, expected in zip(form["cases"], given, key["answer"]):
        if not _same(result, expected):
            did = (
                f"raises {quoted(result['error'])}"
                if "error" in result
                else f"returns {quoted(_shown(result.get('value')))}"
            )
            lead = (
                f"{quoted(answers.call_text(form, case))} {did}, but should return {quoted(_shown(expected['value']))}."
            )
            known = (_known(mistake, lead) for mistake in key["mistakes"] if _same(given, mistake["answer"]))
            return next(known, Verdict("wrong", lead))
    return CORRECT


def _open(key: Data, answer: Any) -> Verdict:
    answers.prose(answer)
    return Verdict("open")
