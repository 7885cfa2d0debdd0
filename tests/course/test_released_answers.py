"""Every exercise goes on accepting the worked answer of each release, under the names and symbols that it had then.

Each file in `stored/released-answers/` is named after a release, and is never regenerated. For each exercise it has:

- `answer`: the worked answer as a learner gives it. "def name" stands for the function of that name;
- `code`: the worked solution that defines that function;
- `symbols`: for each part, the symbols that it allowed and what each stood for. "" is a problem with no parts.

If a test here fails after a renaming, see `formerly` and `unlisted` in docs/exercises.md.
"""

import json
import random
from pathlib import Path

import pytest

import qtheory as qt
from qtheory.course.authoring import Formula, Number, Numbers, Part, Parts, Problem, declare
from qtheory.course.exercises import bank, worked_code
from qtheory.course.exercises.kinds.base import judge
from qtheory.course.exercises.kinds.function import Function

RELEASES = sorted((Path(__file__).parent / "stored/released-answers").glob("*.json"))
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)


def with_functions(answer, code):
    if isinstance(answer, dict):
        return {name: with_functions(each, code) for name, each in answer.items()}
    if isinstance(answer, str) and answer.startswith("def "):
        return worked_code.run(code)[answer.removeprefix("def ")]
    return answer


@every_release
@pytest.mark.slow
def test_each_worked_answer_is_still_right(release):
    released, refused = json.loads(release.read_text(encoding="utf-8")), {}
    for id, entry in released.items():
        exercise, answer = qt.exercise(id, record=False), with_functions(entry["answer"], entry.get("code"))
        reply = exercise.check(**answer) if isinstance(answer, dict) else exercise.check(answer)
        if not reply:
            refused[id] = reply.text
    assert released and refused == {}


def test_each_symbol_still_means_what_it_did():
    """The symbol less its meaning is 0, so adding that to the answer, or to its last arrow's rate, changes nothing."""
    tried, refused = 0, []
    for release in RELEASES:
        for id, entry in json.loads(release.read_text(encoding="utf-8")).items():
            key = bank.find(id).variant().key if "symbols" in entry else None
            for part, symbols in entry.get("symbols", {}).items():
                right = entry["answer"][part] if part else entry["answer"]
                for symbol, meaning in symbols.items():
                    changed = f"{right} + ({symbol} - ({meaning}))"
                    verdict = judge(key, entry["answer"] | {part: changed} if part else changed)
                    tried += 1
                    if any(each.status not in ("correct", "unanswered") for each in verdict.parts or [verdict]):
                        refused.append((release.stem, id, part, symbol))
    assert tried > 400 and refused == []


def own(key, code=""):
    problem = Problem(statement="Find them.", key=key, code=code)
    return qt.exercise(declare("my.renamed", "Renamed")(lambda draw: problem))


def test_a_former_name_is_accepted_but_never_shown():
    counters = qt.exercise("little.counters")
    assert counters.check(X=2.5, D=0.32, most=3.125) and counters.check(2.5, D=0.32, most=3.125)
    assert "`d` is not right" in counters.check(X=2.5, D=0.4, most=3.125).text
    assert "named X, d, most, but" in counters.check(demand=0.32).text
    assert "same answer" in counters.check(X=2.5, D=0.32, d=0.4, most=3.125).text


def test_former_names_serve_for_parts_for_functions_and_for_errors_carried_forward():
    def double(x):
        return 2 * x

    key = Parts(
        means=Part("Find both.", Numbers(L=Number(4), T=Number(2)).formerly(N="L")),
        total=Part("Add them.", Number(6), carry="means_L + means_T"),
        program=Part("Write it.", Function(double, [(1,), (3,)])),
    ).formerly(both="means", code="program")
    code = "def double(x): return x + x\nanswer = {'means': {'L': 4, 'T': 2}, 'total': 6, 'program': double}"
    problem = own(key, code)
    assert problem.check(both={"N": 4, "T": 2}, total=6, code=double)
    assert "Part 2 is right, given your earlier answer" in problem.check(both={"N": 5, "T": 2}, total=7).text


def test_a_former_symbol_is_accepted_but_never_shown():
    problem = own(Formula("1 / (1 - h)", {"h": (0.1, 0.9)}, unlisted={"q": "h"}))
    assert problem.check("1/(1 - q)") and not problem.check("1/q")
    assert "$q$" not in problem._repr_markdown_() and "Use only h." in problem.check("1/(1 - z)").text


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Numbers(L=Number(4)).formerly(N="T"), "must stand for one of"),
        (lambda: Numbers(L=Number(4), T=Number(1)).formerly(T="L"), "has that name now"),
        (lambda: Formula("h", {"h": (0, 1)}, unlisted={"q": "z"}).data(random.Random(0)), "cannot stand for 'z'"),
        (lambda: Formula("h", {"h": (0, 1)}, unlisted={"h": "2"}).data(random.Random(0)), "a meaning already"),
    ],
)
def test_a_renaming_that_makes_no_sense_is_refused(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
