"""A card that takes the reader's guess before it shows the result."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qtheory import checks
from qtheory.course.common.markup import inline, markdown
from qtheory.course.exercises import progress_file
from qtheory.course.exercises.messages import Message

_HERE = Path(__file__).parent


@dataclass(frozen=True, repr=False)
class Prediction:
    """A question that a lesson asks before it shows the `result`. `qt.predict(id)` shows its card.

    The texts are Markdown. The `options` keep their order, and `answer` is one of them.

    `hides` is how many of the cells below the card are blurred until the reader has guessed.
    """

    id: str
    question: str
    options: Sequence[str]
    answer: str
    result: str
    hides: int = 0

    def __post_init__(self) -> None:
        if (
            isinstance(self.options, str)
            or len(set(self.options)) < max(2, len(self.options))
            or self.answer not in self.options
        ):
            raise ValueError(
                f"The prediction {self.id} needs two or more different options, with its answer among them."
            )
        if checks.whole("hides", self.hides, 0) > 6:
            raise ValueError(f"A prediction hides at most 6 cells, but {self.id} asks for {self.hides}.")
        checks.set_fields(
            self, question=textwrap.dedent(self.question).strip(), result=textwrap.dedent(self.result).strip()
        )

    @property
    def _asked(self) -> str:
        return f"**Predict.** {self.question}\n\n" + "\n".join(f"- {option}" for option in self.options)

    def __repr__(self) -> str:
        return repr(Message(self._asked))

    def _repr_markdown_(self) -> str:
        summary = "<summary>Make your guess, then open this</summary>"
        return f"{self._asked}\n\n<details>{summary}\n\n**{self.answer}** {self.result}\n\n</details>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        from qtheory.display.live import Live

        def act(message: dict[str, Any]) -> None:
            progress_file.revise(self.id, lambda _: [{"guess": message.get("guess")}])
            live.show(card_state(self, message.get("guess")))

        entries = progress_file.entries(self.id)
        guess = entries[-1].get("guess") if entries else None
        live = Live(_HERE / "notebook_card.js", _HERE / "card.css", card_state(self, guess), act)
        return {"text/markdown": self._repr_markdown_(), "text/plain": repr(self)} | live.view()


def card_state(prediction: Prediction, guess: Any) -> dict[str, Any]:
    """What the card shows: the question, and the result too once there is a guess."""
    state = {
        "type": "prediction",
        "question": markdown(prediction.question),
        "options": list(map(inline, prediction.options)),
    }
    if guess not in [*range(len(prediction.options)), "skip"]:
        return state | {"hides": prediction.hides, "outcome": None}
    right = prediction.options.index(prediction.answer)
    return state | {"hides": 0, "outcome": {"guess": guess, "right": right, "html": markdown(prediction.result)}}
