"""Compare an answer with its key. Both are plain data."""

import math
from itertools import combinations
from typing import Any

from qtheory.course.exercises import answers, carrying
from qtheory.course.exercises.answers import Data, Malformed, Unanswered, quoted
from qtheory.course.exercises.judge_numbers import close, judge_number, within_factor
from qtheory.course.exercises.judge_reasoning import agree, judge_diagram, judge_formula, judge_proof, own_values
from qtheory.course.exercises.verdicts import CORRECT, Verdict, known

PART_WORDS = {
    "correct": "is right.",
    "carried": "is right, given your earlier answer, so it gets its points.",
    "unanswered": "is not answered yet.",
    "wrong": "is not right.",
    "malformed": "cannot be read.",
    "open": "is for a person to mark.",
}


def judge(key: Data, answer: Any) -> Verdict:
    judges = {"number": judge_number, "numbers": _numbers, "pick": _pick, "function": _function, "open": _open}
    judges |= {"formula": judge_formula, "diagram": judge_diagram, "proof": judge_proof, "parts": _parts}
    try:
        return judges[key["form"]["kind"]](key, answer)
    except Unanswered as reason:
        return Verdict("unanswered", str(reason))
    except Malformed as reason:
        return Verdict("malformed", str(reason))


def simple_keys(key: Data) -> list[Data]:
    """The key itself, or else all those that it is made of."""
    return [each for part in key["parts"].values() for each in simple_keys(part)] if "parts" in key else [key]


def ambiguity(key: Data) -> str:
    """Why a known mistake could be taken for the answer or for another mistake, or "" if none could."""
    for part in simple_keys(key):
        listed = [{"name": "the answer", "answer": part.get("answer")}, *part.get("mistakes", ())]
        for one, other in combinations(listed, 2):
            if _are_alike(part, one["answer"], other["answer"]):
                return f"{other['name']!r} cannot be told from {one['name']!r}"
    return ""


def _are_alike(key: Data, one: Any, other: Any) -> bool:
    match key["form"]["kind"]:
        case "number" if "factor" in key:
            return not math.isfinite(other) or within_factor(one, other, key["factor"] ** 2)
        case "number":
            return not math.isfinite(other) or close(one, other, 3 * key["tolerance"])
        case "formula":
            return agree(own_values(one, key), own_values(other, key), 1e-4)
        case "diagram":
            whole = [{(i, j): own_values(x, key) for i, j, x in key["answer"] + each} for each in (one, other)]
            return whole[0].keys() == whole[1].keys() and all(agree(whole[0][p], whole[1][p], 0.06) for p in whole[0])
    return _same(one, other)


def _numbers(key: Data, answer: Any) -> Verdict:
    given = answers.named_parts(key["form"], answer)
    verdicts = {name: judge(part, given[name]) for name, part in key["parts"].items()}
    return _combined(verdicts, [f"`{name}`" for name in verdicts], [1 / len(verdicts)] * len(verdicts))


def _parts(key: Data, answer: Any) -> Verdict:
    given, verdicts = answers.named_parts(key["form"], answer), {}
    for name, part in key["parts"].items():
        verdicts[name] = verdict = judge(part, given[name])
        follows_a_slip = any(each.status != "correct" for each in list(verdicts.values())[:-1])
        # With no slip, an earlier answer may still be a rounded one that was accepted.
        if verdict.status == "wrong" and (own_key := carrying.carried_key(key, name, given)):
            if verdict.parts:  # of several numbers, one may be right outright while another follows from the slip
                inner = zip(part["parts"].items(), verdict.parts)
                own_key["parts"] |= dict(each for each, found in inner if found.status == "correct")
            again = judge(own_key, given[name])
            if again.status == "correct":
                verdicts[name] = again._replace(status="carried") if follows_a_slip else again
            elif again.share > verdict.share:
                verdicts[name] = again._replace(message=f"It is judged from your earlier answer. {again.message}")
    if all(verdict.status == "unanswered" for verdict in verdicts.values()):
        raise Unanswered
    return _combined(verdicts, [f"Part {n}" for n in range(1, len(verdicts) + 1)], key["form"]["shares"])


def _combined(verdicts: dict[str, Verdict], labels: list[str], shares: list[float]) -> Verdict:
    parts = tuple(verdicts.values())
    if all(part.status == "correct" for part in parts):
        return CORRECT._replace(parts=parts, echo=" ".join(f"{a}: {b.echo}" for a, b in zip(labels, parts) if b.echo))
    lines = [
        f"- {label} {PART_WORDS[each.status]} {f'{each.echo} {each.message}'.strip(' ')}"
        for label, each in zip(labels, parts)
    ]
    message = "\n".join(line.strip().replace("\n\n", "\n").replace("\n", "\n    ") for line in lines)
    mistakes = tuple(f"{name}: {mistake}" for name, part in verdicts.items() for mistake in part.mistakes)
    share = round(sum(part.share * share for part, share in zip(parts, shares)), 12)
    status: Any = "open" if any(part.status == "open" for part in parts) else "wrong"
    return Verdict(status, f"\n\n{message}", share, mistakes, parts=parts)


def _pick(key: Data, answer: Any) -> Verdict:
    chosen = answers.option(key["form"]["options"], answer)
    slips = (known(mistake) for mistake in key["mistakes"] if mistake["answer"] == chosen)
    return CORRECT if chosen == key["answer"] else next(slips, Verdict("wrong"))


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
            slips = (known(mistake, lead) for mistake in key["mistakes"] if _same(given, mistake["answer"]))
            return next(slips, Verdict("wrong", lead))
    return CORRECT


def _open(key: Data, answer: Any) -> Verdict:
    answers.prose(answer)
    return Verdict("open")
