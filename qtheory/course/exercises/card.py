"""The kernel's side of an exercise's card. The browser is sent what to show, and never the key."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qtheory.course.common.markup import inline, markdown
from qtheory.course.exercises import algebra, progress_file, wording
from qtheory.course.exercises.answers import Form
from qtheory.course.exercises.attempts import Attempt, Attempts
from qtheory.course.exercises.judging import PART_WORDS, simple_keys
from qtheory.course.exercises.practice import NO_OTHER_NUMBERS, Exercise, is_solved, reply, worked_solution
from qtheory.course.exercises.problem import Variant
from qtheory.course.exercises.verdicts import Verdict
from qtheory.display.live import Live

_HERE = Path(__file__).parent
_SIGNS = str.maketrans("✅❌", "✓✗", "✏📝\ufe0f")  # a card has colours of its own, and not every system has emoji


def form_to_show(form: Form) -> dict[str, Any]:
    """A form with its texts typeset, as the card's inputs need it."""
    shown: dict[str, Any] = {
        name: form[name] for name in ("kind", "unit", "units", "names", "states", "places", "name") if name in form
    }
    shown |= {name: list(map(inline, form[name])) for name in ("options", "steps") if name in form}
    if "symbols" in form:
        shown["symbols"] = list(map(algebra.plain_name, form["symbols"]))
    if form["kind"] == "parts":
        shown |= {"prompts": list(map(markdown, form["prompts"])), "forms": list(map(form_to_show, form["forms"]))}
    return shown


def solution_to_show(variant: Variant) -> dict[str, Any]:
    short = variant.key["form"]["kind"] in ("number", "numbers", "formula")
    unit = variant.key["form"].get("unit", "").replace("probability", "").replace("fraction", "")
    label = f"Answer, in {unit}" if unit else "Answer"
    lead = f"**{label}:** {wording.expected(variant.key)}\n\n" if short else ""
    diagrams = [
        {
            "form": form_to_show(key["form"]),
            "arrows": [
                [i, j, algebra.plain(algebra.readings(x, key["form"]["symbols"])[-1])] for i, j, x in key["answer"]
            ],
        }
        for key in simple_keys(variant.key)
        if key["form"]["kind"] == "diagram"
    ]
    return {"html": markdown(lead + worked_solution(variant)), "diagrams": diagrams}


class ExerciseCard:
    """It keeps no answer of its own. Each action changes the stored attempts, and the card then shows what is stored.

    `book/local_cards.js` does the same in the web book.
    """

    def __init__(self, exercise: Exercise) -> None:
        self._exercise, self._place = exercise, f"{exercise.id} {exercise._first_seed}"
        self._unrecorded: list[progress_file.Entry] = []  # stands in for the progress file, under `record=False`
        self._is_saved, self._notice, self._shows_solution = True, "", False
        self._damage_note = ""  # it stays on the card, or else the next keystroke would wipe it out unread
        self._statements: dict[int, str] = {}  # the digest of each seed's statement, as it now reads
        latest = self._attempts().latest
        if latest and exercise._seed == exercise._first_seed < latest.variant:
            exercise._take(latest.variant, exercise._declared.variant(latest.variant))
        self._state = self._present_state()
        self._live = Live(_HERE / "notebook_card.js", _HERE / "card.css", self._state, self._act)
        exercise._on_new_numbers.append(self._show_new_numbers)

    def view(self) -> dict[str, Any]:
        return self._live.view()

    def _statement(self, seed: int) -> str:
        if seed not in self._statements:
            exercise = self._exercise
            variant = exercise._variant if seed == exercise._seed else exercise._declared.variant(seed)
            self._statements[seed] = progress_file.digest(variant.statement)
        return self._statements[seed]

    def _attempts(self) -> Attempts:
        return Attempts(progress_file.entries(self._place) if self._exercise._record else self._unrecorded)

    def _on_show(self, attempts: Attempts) -> Attempt:
        """The attempt at the numbers that the card shows. It becomes the latest."""
        seed = self._exercise._seed
        return attempts.turn_to(seed, self._statement(seed), self._exercise._variant.key["form"])

    def _revise(self, change: Callable[[Attempts], object]) -> None:
        def revised(entries: list[progress_file.Entry]) -> list[progress_file.Entry]:
            attempts = Attempts(entries)
            change(attempts)
            return attempts.entries()

        if self._exercise._record:
            self._is_saved, trouble = progress_file.revise(self._place, revised)
            if self._is_saved:
                self._damage_note = trouble or self._damage_note
            else:
                self._notice = trouble
        else:
            self._unrecorded = revised(self._unrecorded)

    def _act(self, message: dict[str, Any]) -> None:
        """Do what the reader asked. The messages are described in `card.js`."""
        action, self._notice = message["action"], ""
        if action == "edit":
            self._revise(lambda attempts: self._enter(attempts, message))
        elif message["statement"] != self._statement(self._exercise._seed):
            pass  # the button was pressed for numbers that have since been replaced
        elif action == "check":
            self._revise(self._mark_checked)
        elif action == "hint":
            self._revise(self._add_hint)
        elif action == "solution":
            self._shows_solution = not self._shows_solution
        elif action == "again":
            answered = {attempt.statement for attempt in self._attempts().answered()}
            if not self._exercise._draw_again(answered):
                self._notice = NO_OTHER_NUMBERS
        elif action == "restore":
            self._restore(message["chosen"])
        self._show(received=message.get("id"))

    def _enter(self, attempts: Attempts, edit: dict[str, Any]) -> None:
        attempts.enter(edit["variant"], edit["statement"], edit["answer"], edit["replaces"], edit["writer"])
        self._on_show(attempts)

    def _mark_checked(self, attempts: Attempts) -> None:
        self._on_show(attempts).checked = True

    def _add_hint(self, attempts: Attempts) -> None:
        attempt = self._on_show(attempts)
        attempt.hints = min(max(attempt.hints, self._exercise._hints_given) + 1, len(self._exercise._variant.hints))

    def _restore(self, chosen: dict[str, Any]) -> None:
        exercise, seed = self._exercise, chosen["variant"]
        self._revise(lambda attempts: attempts.bring_back(chosen["statement"], chosen["answer"]))
        if self._statement(seed) != self._statement(exercise._seed):
            exercise._change_numbers(seed, exercise._declared.variant(seed))

    def _show_new_numbers(self) -> None:
        self._shows_solution = False
        self._revise(self._on_show)
        self._show()

    def _show(self, received: str | None = None) -> None:
        self._state = self._present_state() | {"received": received}
        self._live.show(self._state)

    def _present_state(self) -> dict[str, Any]:
        exercise, variant, attempts = self._exercise, self._exercise._variant, self._attempts()
        attempt = self._on_show(attempts)
        exercise._hints_given = max(exercise._hints_given, attempt.hints)
        hints = exercise._hints()
        shown_reply = self._reply_to(attempt.answer) if attempt.checked else None
        path = progress_file.location() if exercise._record else None
        return {
            "type": "exercise",
            "title": exercise.title,
            "variant": exercise._seed,
            "statement": attempt.statement,
            "story": markdown(variant.story),
            "form": form_to_show(variant.key["form"]),
            "entered": attempt.answer,
            "reply": shown_reply,
            "hints": list(map(markdown, hints)),
            "hintsLeft": len(variant.hints) - len(hints),
            "solution": solution_to_show(variant) if self._shows_solution else None,
            "solved": exercise._was_solved or (exercise._record and exercise.id in progress_file.solved()[0]),
            "earlier": [self._earlier_to_show(each) for each in attempts.answered() if each is not attempt],
            "notice": self._notice or self._damage_note,
            "draftsName": f"{progress_file.digest(repr(path.absolute()))} {self._place}" if path else None,
            "isSaved": self._is_saved,
        }

    def _earlier_to_show(self, attempt: Attempt) -> dict[str, Any]:
        return {
            "variant": attempt.variant,
            "statement": attempt.statement,
            "answer": attempt.answer,
            "isReworded": attempt.statement != self._statement(attempt.variant),
        }

    def _reply_to(self, answer: Any) -> dict[str, Any]:
        variant = self._exercise._variant
        verdict, trouble = self._exercise._judged(answer)
        usual = {"wrong": "Go over your steps, or take a hint.", "unanswered": "Give your answer above."}
        parts = [{"status": part.status, "html": markdown(_on_a_part(part))} for part in verdict.parts]
        if variant.key["form"]["kind"] == "parts" and parts:  # each part's reply stands under that part
            summary = f"That would get {verdict.share:.0%} of the points." if verdict.status == "wrong" else ""
            verdict = verdict._replace(message=summary, echo="")
        text = reply(verdict, usual.get(verdict.status, ""), variant.solution).translate(_SIGNS) + trouble
        return {"status": "correct" if is_solved(verdict) else verdict.status, "html": markdown(text), "parts": parts}


def _on_a_part(verdict: Verdict) -> str:
    sign = {"correct": "✓", "carried": "✓", "wrong": "✗"}.get(verdict.status, "")
    return f"{verdict.echo} {sign} This {PART_WORDS[verdict.status]} {verdict.message}".strip()
