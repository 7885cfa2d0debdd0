"""Exercises as the learner meets them."""

from collections.abc import Callable, Collection
from functools import cached_property
from typing import Any

from qtheory import checks
from qtheory.course.exercises import answers, bank, drawings, progress_file, soundness, trying_code, wording
from qtheory.course.exercises.answers import Data
from qtheory.course.exercises.held_back import HeldBack
from qtheory.course.exercises.judging import judge, simple_keys
from qtheory.course.exercises.messages import Feedback, Message
from qtheory.course.exercises.problem import Declared, Variant
from qtheory.course.exercises.verdicts import Verdict

NO_OTHER_NUMBERS = "This exercise has no numbers to change."
_LEADS = {
    "correct": "✅ **Correct.**",
    "wrong": "❌ **Not yet.**",
    "unanswered": "✏️ **Not answered yet.**",
    "malformed": "✏️ **That cannot be checked.**",
    "open": "📝 **Compare your answer with this one.**",
}


class Exercise:
    """A problem that checks your answer. As the last line of a cell it shows as a card."""

    def __init__(self, declared: Declared, variant: int, record: bool) -> None:
        self.id, self.title = declared.id, declared.title
        self._declared, self._record, self._first_seed = declared, record, variant
        self._earlier_key: Data | None = None
        self._was_solved = False
        self._on_new_numbers: list[Callable[[], None]] = []
        self._take(variant, declared.variant(variant))

    def _take(self, seed: int, variant: Variant) -> None:
        self._seed, self._variant, self._hints_given = seed, variant, 0
        self.__dict__.pop("_key_with_routes", None)

    @cached_property
    def _key_with_routes(self) -> Data:
        return trying_code.with_rounded_routes(self._variant).key

    def _repr_markdown_(self) -> str:
        return self._variant.statement

    def __repr__(self) -> str:
        return f"{self.title}\n\n{Message(self._variant.statement)!r}"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        from qtheory.course.exercises.card import ExerciseCard

        live = ExerciseCard(self).view()  # first, since it brings back any numbers that were drawn before
        return {"text/markdown": self._repr_markdown_(), "text/plain": repr(self)} | live

    def _judged(self, collected: Any) -> tuple[Verdict, str]:
        """The verdict, and any trouble with recording it."""
        verdict = judge(self._variant.key, collected)
        if verdict.status in ("wrong", "open") and verdict.share < 1:
            verdict = judge(self._key_with_routes, collected)
        if verdict.status == "wrong" and not verdict.mistakes and self._earlier_key:
            is_stale = judge(self._earlier_key, collected).status == "correct"
            verdict = Verdict("wrong", "That answers the earlier numbers. These are new ones.") if is_stale else verdict
        self._was_solved |= is_solved(verdict)
        trouble = progress_file.add(self.id) if self._record and is_solved(verdict) else ""
        return verdict, f"\n\n⚠️ {answers.quoted(trouble, 600)}" if trouble else ""

    def check(self, /, *answer: Any, **parts: Any) -> Feedback:
        """Check an answer of any kind. Several are given by name or in order. A wrong answer is never an error."""
        form, given = self._variant.key["form"], [*answer, *parts.values()]
        if "names" in form and parts:
            given = [dict(zip(form["names"], answer)) | parts]
        elif form["kind"] == "parts" and len(given) == 1 and not isinstance(given[0], dict | list | tuple):
            given = [given]  # the first part alone
        collected = answers.collect(form, given[0] if len(given) == 1 else given or None)
        verdict, trouble = self._judged(collected)
        usual = {
            "unanswered": "Replace the `...` and run this cell again.",
            "wrong": "Go over your steps, or ask for a hint with `.hint()`.",
        }
        text = reply(verdict, usual.get(verdict.status, ""), self._variant.solution) + trouble
        return Feedback(text, is_solved(verdict), pictures=drawings.pictures(form, collected))

    def _next_hints(self) -> list[str]:
        self._hints_given = min(self._hints_given + 1, len(self._variant.hints))
        return self._hints()

    def _hints(self) -> list[str]:
        return numbered_hints(self._variant)[: self._hints_given]

    def hint(self) -> Message:
        """The hints so far, and one more."""
        shown = self._next_hints()
        more = (
            "Run this again for another."
            if len(shown) < len(self._variant.hints)
            else "Still stuck? See `.solution()`."
        )
        return Message("\n\n".join([*shown, more]))

    def solution(self) -> Message:
        """The reasoning, step by step, with this exercise's numbers."""
        key = self._variant.key
        text = f"**Solution.**\n\n{worked_solution(self._variant)}"
        return Message(text, pictures=drawings.pictures(key["form"], wording.right_answer(key)))

    def _draw_again(self, answered: Collection[str] = ()) -> bool:
        """Move on to other numbers, if there are any. Statements with a digest in `answered` are the last resort."""
        present, last_resort = numbers_digest(self._variant), None
        for seed in range(self._seed + 1, self._seed + 31 + len(answered)):
            variant = self._declared.variant(seed)
            if numbers_digest(variant) == present:
                continue
            if progress_file.digest(variant.statement) not in answered:
                self._change_numbers(seed, variant)
                return True
            last_resort = last_resort or (seed, variant)
        if last_resort:
            self._change_numbers(*last_resort)
        return last_resort is not None

    def _change_numbers(self, seed: int, variant: Variant) -> None:
        self._earlier_key = self._variant.key
        self._take(seed, variant)
        for tell in self._on_new_numbers:
            tell()

    def again(self) -> Message:
        """The same problem with fresh numbers. From now on `check`, `hint` and `solution` use those."""
        if not self._draw_again():
            return Message(NO_OTHER_NUMBERS)
        return Message(f"**New numbers.**\n\n{self._variant.statement}")


def numbers_digest(variant: Variant) -> str:
    """The same for two variants that differ at most in the order of their options or steps."""
    texts = [variant.story, *variant.key["form"].get("prompts", ())]
    for key in simple_keys(variant.key):
        texts += sorted(key["form"].get("options", ())) + sorted(key["form"].get("steps", ()))
        texts += key["form"].get("states", ())
    return progress_file.digest("\n".join(texts))


def numbered_hints(variant: Variant) -> list[str]:
    return [f"**Hint {n} of {len(variant.hints)}.** {hint}" for n, hint in enumerate(variant.hints, 1)]


def is_solved(verdict: Verdict) -> bool:
    """A problem in parts is solved once all those that a machine can check are right."""
    checked = [part for part in verdict.parts if part.status != "open"] if verdict.status == "open" else [verdict]
    return bool(checked) and all(part.status == "correct" for part in checked)


def reply(verdict: Verdict, usual: str, solution: str) -> str:
    """In Markdown. `usual` is said where the verdict has no words of its own."""
    echo = f"{verdict.echo}\n\n" * bool(verdict.echo)
    if verdict.status == "open":
        return f"{verdict.message}\n\n{_LEADS['open']}\n\n{solution}".strip()
    return f"{echo}{_LEADS[verdict.status]} {verdict.message or usual}".strip()


def worked_solution(variant: Variant) -> str:
    key, form = variant.key, variant.key["form"]
    lead = f"The answer is **{wording.expected(key)}**.\n\n" if form["kind"] == "pick" else ""
    if form["kind"] == "proof":
        steps = (
            f"{n}. **{answers.STEP_LETTERS[step]}.** {form['steps'][step]}\n" for n, step in enumerate(key["answer"], 1)
        )
        lead = "".join(steps) + "\n"
    has_code = any(part["form"]["kind"] == "function" for part in simple_keys(key))
    return f"{lead}{variant.solution}" + f"\n\n```python\n{variant.code}\n```" * has_code


def exercise(id: str | Declared, *, variant: int = 0, record: bool = True) -> Exercise | HeldBack:
    """The exercise with this id; or one of your own, as `declare` made it.

    Each `variant` has its own numbers. `record=False` leaves your progress alone.

    >>> exercise("mm1.help-desk").check(0.75)
    ❌ Not yet. That is the wait alone; the response time includes the service.
    """
    if isinstance(id, Declared):
        own = Exercise(id, checks.whole("variant", variant, 0), record=False)
        if fault := next(soundness.faults(own._variant), ""):
            raise ValueError(f"In the exercise {id.id}, {fault}.")
        return own
    found = bank.find(id)
    return found if isinstance(found, HeldBack) else Exercise(found, checks.whole("variant", variant, 0), record)
