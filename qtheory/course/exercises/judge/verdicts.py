"""What judging an answer gives."""

from typing import Any, Literal, NamedTuple

from qtheory.course.exercises.judge.shared_data import TABLES

PART_WORDS: dict[str, str] = TABLES["part_words"]  # what is said of one part, by its status
Status = Literal["correct", "carried", "wrong", "unanswered", "malformed", "open", "unseen"]


class Verdict(NamedTuple):
    """`share` is of the points. `echo` shows how the answer was read, and comes first in any reply.

    A "carried" part is right, given the learner's own answers to the earlier `parts`.
    """

    status: Status
    message: str = ""
    share: float = 0.0
    mistakes: tuple[str, ...] = ()
    echo: str = ""
    parts: tuple["Verdict", ...] = ()


CORRECT = Verdict("correct", share=1.0)


def known(mistake: dict[str, Any], lead: str = "") -> Verdict:
    return Verdict("wrong", f"{lead} {mistake['why']}".strip(), mistakes=(mistake["name"],))
