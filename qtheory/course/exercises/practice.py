"""Exercises as the learner meets them."""

from typing import Any

from qtheory import checks
from qtheory.course.exercises import answers, bank, progress_file
from qtheory.course.exercises.judging import judge
from qtheory.course.exercises.messages import Feedback, Message
from qtheory.course.exercises.problem import Declared
from qtheory.tables import Table


class Exercise:
    """A problem that checks your answer. Show it by making it the last line of a cell."""

    def __init__(self, declared: Declared, variant: int, record: bool) -> None:
        self.id, self.title = declared.id, declared.title
        self._declared, self._record = declared, record
        self._seed, self._variant, self._hints_given = variant, declared.variant(variant), 0
        self._earlier_key: dict[str, Any] | None = None

    def _repr_markdown_(self) -> str:
        return self._variant.statement

    def __repr__(self) -> str:
        return f"{self.title}\n\n{Message(self._variant.statement)!r}"

    def check(self, /, *answer: Any, **parts: Any) -> Feedback:
        """Check a number, several named numbers, a letter, a function or a text. A wrong answer is never an error."""
        key, given = self._variant.key, [*answer, *parts.values()]
        if key["form"]["kind"] == "numbers" and parts:
            given = [dict(zip(key["form"]["names"], answer)) | parts]
        collected = answers.collect(key["form"], given[0] if len(given) == 1 else given or None)
        status, message, _, mistakes = judge(key, collected)
        if status == "correct":
            trouble = progress_file.add(self.id) if self._record else ""
            return Feedback("✅ **Correct.**" + (f"\n\n⚠️ {answers.quoted(trouble, 600)}" if trouble else ""), True)
        if status == "unanswered":
            return Feedback(f"✏️ **Not answered yet.** {message or 'Replace the `...` and run this cell again.'}")
        if status == "malformed":
            return Feedback(f"✏️ **That cannot be checked.** {message}")
        if status == "open":
            return Feedback(f"📝 **Compare your answer with this one.**\n\n{self._variant.solution}")
        if not mistakes and self._earlier_key and judge(self._earlier_key, collected).status == "correct":
            message = "That answers the earlier numbers. `again()` has drawn new ones."
        return Feedback(f"❌ **Not yet.** {message or 'Go over your steps, or ask for a hint with `.hint()`.'}")

    def hint(self) -> Message:
        """The hints so far, and one more."""
        hints = self._variant.hints
        self._hints_given = min(self._hints_given + 1, len(hints))
        shown = [f"**Hint {n} of {len(hints)}.** {hint}" for n, hint in enumerate(hints[: self._hints_given], 1)]
        more = self._hints_given < len(hints)
        return Message(
            "\n\n".join([*shown, "Run this again for another." if more else "Still stuck? See `.solution()`."])
        )

    def solution(self) -> Message:
        """The reasoning, step by step, with this exercise's numbers."""
        variant = self._variant
        form = variant.key["form"]
        lead = f"The answer is **({answers.LETTERS[variant.key['answer']]})**.\n\n" if form["kind"] == "pick" else ""
        code = f"\n\n```python\n{variant.code}\n```" if form["kind"] == "function" else ""
        return Message(f"**Solution.**\n\n{lead}{variant.solution}{code}")

    def again(self) -> Message:
        """The same problem with fresh numbers. From now on `check`, `hint` and `solution` use those."""
        for seed in range(self._seed + 1, self._seed + 31):
            if (variant := self._declared.variant(seed)).statement != self._variant.statement:
                self._earlier_key = self._variant.key
                self._seed, self._variant, self._hints_given = seed, variant, 0
                return Message(f"**New numbers.**\n\n{variant.statement}")
        return Message("This exercise has no numbers to change.")


def exercise(id: str, *, variant: int = 0, record: bool = True) -> Exercise:
    """The exercise with this id. Each `variant` has its own numbers; `record=False` leaves your progress alone.

    >>> exercise("mm1.help-desk").check(0.75)
    ❌ Not yet. That is the wait alone; the response time includes the service.
    """
    return Exercise(bank.find(id), checks.whole("variant", variant, 0), record)


def progress() -> Table:
    """How many of the self-checking exercises you have solved, lesson by lesson."""
    solved, trouble = progress_file.solved()
    rows, total, done = [], 0, 0
    for chapter in map(bank.load, bank.paths()):
        checkable = [each for each in chapter.exercises if each.variant().key["form"]["kind"] != "open"]
        marks = [each.id in solved for each in checkable]
        following = next((each.title for each in checkable if each.id not in solved), "all done")
        dots = "".join("●" if mark else "○" for mark in marks)
        rows.append([f"{chapter.number}  {chapter.title}", dots, f"{sum(marks)} of {len(marks)}", following])
        total, done = total + len(marks), done + sum(marks)
    return Table(["lesson", "", "solved", "next"], rows, title=f"{done} of {total} exercises solved", note=trouble)
