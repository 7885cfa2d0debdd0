"""One student's marks, question by question, and how far they can be trusted."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from qtheory.course.assignments.assignment import Question
from qtheory.course.assignments.matching import Doubt
from qtheory.course.assignments.people import Student
from qtheory.course.assignments.platforms import Sender
from qtheory.course.assignments.submissions import Submission
from qtheory.course.exercises.problem import Variant
from qtheory.course.exercises.verdicts import Verdict

WHOLE = ""  # in place of a part's name, it means the whole question


class HandMark(NamedTuple):
    points: float
    comment: str = ""


class MarkedPart(NamedTuple):
    name: str
    verdict: Verdict
    out_of: float


@dataclass
class Marked:
    """One question. `by_hand` has a person's marks for any of its parts, or for the WHOLE of it."""

    question: Question
    variant: Variant
    given: Any = None
    verdict: Verdict = Verdict("unseen")
    error: str = ""
    by_hand: dict[str, HandMark] = field(default_factory=dict)
    earlier_points: float | None = None  # from an earlier run, whose answer is not known

    @property
    def parts(self) -> list[MarkedPart]:
        """Its parts, or else one that is the WHOLE."""
        form, points = self.variant.key["form"], self.question.points
        if form["kind"] != "parts":
            return [MarkedPart(WHOLE, self.verdict, points)]
        verdicts = self.verdict.parts or [Verdict(self.verdict.status)] * len(form["names"])
        return [MarkedPart(*part) for part in zip(form["names"], verdicts, (points * s for s in form["shares"]))]

    @property
    def waiting(self) -> list[MarkedPart]:
        """The parts that a person has yet to mark."""
        if WHOLE in self.by_hand or self.earlier_points is not None:
            return []
        unjudged = [part for part in self.parts if part.verdict.status in ("open", "unseen")]
        return [part for part in unjudged if part.name not in self.by_hand]

    @property
    def automatic_points(self) -> float:
        return self.verdict.share * self.question.points

    def points_for(self, part: MarkedPart) -> float:
        return self.by_hand[part.name].points if part.name in self.by_hand else part.verdict.share * part.out_of

    @property
    def points(self) -> float | None:
        """What it has earned so far, or None if all of it waits for a person."""
        if WHOLE in self.by_hand:
            return self.by_hand[WHOLE].points
        if self.earlier_points is not None or len(self.waiting) == len(self.parts):
            return self.earlier_points
        return round(sum(map(self.points_for, self.parts)), 10)

    @property
    def lost(self) -> set[str]:
        """The parts to which the automatic check gave less than their full points."""
        return {part.name for part in self.parts if part.verdict.share < 1 and part.verdict.status != "open"}

    @property
    def is_settled_by_hand(self) -> bool:
        """Whether a person has marked it all, or else each part that lost points."""
        return WHOLE in self.by_hand or bool(self.lost) and self.lost <= self.by_hand.keys()

    def shown(self, part: str = WHOLE) -> str:
        """The student's answer as text."""
        form, given = self.variant.key["form"], self.given
        if given is None or form["kind"] == "function":
            return ""
        if not isinstance(given, dict) or form["kind"] != "parts":
            return _as_text(dict(zip(form["names"], given)).get(part) if part and isinstance(given, list) else given)
        if part:
            return _as_text(given.get(part))
        functions = [name for name, own in zip(form["names"], form["forms"]) if own["kind"] == "function"]
        return "\n".join(f"{name}: {_as_text(value)}" for name, value in given.items() if name not in functions)


def _as_text(given: Any) -> str:
    if given is None:
        return "(blank)"
    if isinstance(given, dict):
        return ", ".join(f"{name} = {_as_text(value)}" for name, value in given.items())
    return f"{given:.6g}" if isinstance(given, float) else str(given).strip()


@dataclass
class Result:
    """One student. `absence` says why the marker had nothing to mark, and `total` is a person's mark for the whole."""

    student: Student
    marks: list[Marked] = field(default_factory=list)
    absence: str = ""
    doubts: list[Doubt] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    files: list[Submission] = field(default_factory=list)  # the one that counts comes first
    total: float | None = None
    comment: str = ""
    slips: list[Doubt] = field(default_factory=list)  # doubts about the person's own marks
    is_carried: bool = False  # the points are known, but the answers are not

    @property
    def score(self) -> float | None:
        if self.total is None and self.marks:
            return sum(mark.points or 0 for mark in self.marks)
        return self.total

    @property
    def unsettled(self) -> list[Doubt]:
        if self.total is not None or self.marks and all(WHOLE in mark.by_hand for mark in self.marks):
            return self.slips
        settled = {number for number, mark in enumerate(self.marks, 1) if mark.is_settled_by_hand}
        return self.slips + [doubt for doubt in self.doubts if not (doubt.questions and settled >= {*doubt.questions})]

    @property
    def is_held(self) -> bool:
        return any(doubt.holds for doubt in self.unsettled)

    @property
    def waiting(self) -> int:
        """How many answers a person has yet to mark."""
        return sum(len(mark.waiting) for mark in self.marks) if self.total is None else 0

    @property
    def status(self) -> str:
        if self.score is None:
            return self.absence
        return "review" if self.unsettled else "needs marking" if self.waiting else "graded"

    @property
    def sender(self) -> Sender | None:
        return next((file.sender for file in self.files if file.sender), None)
