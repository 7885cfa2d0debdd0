"""All that a learner has entered on one card, kept so that no answer is erased unless they type over it.

`book/attempts.js` does the same in the web book.
"""

from dataclasses import asdict, dataclass, fields
from typing import Any

from qtheory.course.exercises.judge.answers import Form
from qtheory.course.exercises.kinds.base import kind_of
from qtheory.course.exercises.progress_file import Entry


@dataclass(eq=False)
class Attempt:
    """What was entered for one set of numbers."""

    variant: int = 0
    statement: str = ""  # a digest, which ties the answer to the problem that it answers
    answer: Any = None
    hints: int = 0
    checked: bool = False
    writer: str = ""  # the view of the card in which the answer was last edited
    copied: bool = False  # whether the answer is only a copy of what was written for other numbers

    @classmethod
    def from_entry(cls, entry: Entry) -> "Attempt":
        """A field that is missing, or of the wrong type, has its default."""
        types = {field.name: type(field.default) for field in fields(cls) if field.name != "answer"}
        sound = {name: entry[name] for name, kind in types.items() if isinstance(entry.get(name), kind)}
        return cls(answer=entry.get("answer"), **sound)

    @property
    def is_answered(self) -> bool:
        return not self.copied and not _is_blank(self.answer)


class Attempts:
    """A card's attempts, with the one that was last in use at the end."""

    def __init__(self, entries: list[Entry]) -> None:
        self._all = list(map(Attempt.from_entry, entries))

    def entries(self) -> list[Entry]:
        """To be stored. An earlier attempt with no answer and no hints is left out."""
        return [asdict(each) for each in self._all if each.is_answered or each.hints or each is self.latest]

    @property
    def latest(self) -> Attempt | None:
        return self._all[-1] if self._all else None

    def answered(self) -> list[Attempt]:
        return [each for each in self._all if each.is_answered]

    def turn_to(self, variant: int, statement: str, form: Form) -> Attempt:
        """The attempt at a statement, which becomes the latest. A new one starts with a copy of any written answer."""
        attempt = self._last_at(statement)
        if attempt is None:
            written = _written(form, self.latest.answer) if self.latest else None
            attempt = Attempt(statement=statement, answer=written, copied=written is not None)
        attempt.variant = variant
        return self._make_latest(attempt)

    def enter(self, variant: int, statement: str, answer: Any, replaces: Any, writer: str) -> None:
        """Take an edit that `writer` made to the answer `replaces`.

        If another window has stored a different answer since, the writer never saw it, so both are kept.
        """
        attempt = self._last_at(statement) or Attempt(variant, statement)
        if attempt.is_answered and attempt.writer != writer and attempt.answer not in (replaces, answer):
            attempt = Attempt(variant, statement, hints=attempt.hints)
        if answer != attempt.answer:
            attempt.answer, attempt.writer, attempt.checked, attempt.copied = answer, writer, False, False
        self._make_latest(attempt)

    def bring_back(self, statement: str, answer: Any) -> None:
        """Make an earlier attempt the latest."""
        if found := [each for each in self._all if (each.statement, each.answer) == (statement, answer)]:
            self._make_latest(found[-1]).writer = ""  # no view has it open, so none may overwrite it unseen

    def _last_at(self, statement: str) -> Attempt | None:
        return next((each for each in reversed(self._all) if each.statement == statement), None)

    def _make_latest(self, attempt: Attempt) -> Attempt:
        self._all = [each for each in self._all if each is not attempt] + [attempt]
        return attempt


def _is_blank(answer: Any) -> bool:
    if isinstance(answer, dict):
        return all(map(_is_blank, answer.values()))
    return not (answer.strip() if isinstance(answer, str) else answer)


def _written(form: Form, answer: Any) -> Any:
    """The prose in an answer, which is still of use with other numbers; or None."""
    prose = kind_of(form).prose_in(form, answer)
    return None if _is_blank(prose) else prose
