"""A card that takes the reader's guess before it shows the result."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from qtheory import checks
from qtheory.course.exercises import progress_file
from qtheory.course.exercises.messages import Message
from qtheory.course.files import ASSETS


@dataclass(frozen=True, repr=False)
class Prediction:
    """The texts are Markdown. The `options` keep their order, and `answer` is one of them.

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

    def _state(self, guess: Any) -> dict[str, Any]:
        from qtheory.course.markup import inline, markdown

        state = {"type": "prediction", "question": markdown(self.question), "options": list(map(inline, self.options))}
        if guess not in [*range(len(self.options)), "skip"]:
            return state | {"hides": self.hides, "outcome": None}
        right = self.options.index(self.answer)
        return state | {"hides": 0, "outcome": {"guess": guess, "right": right, "html": markdown(self.result)}}

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        from qtheory.display.live import Live

        def act(message: dict[str, Any]) -> None:
            progress_file.revise(self.id, lambda _: [{"guess": message.get("guess")}])
            live.show(self._state(message.get("guess")))

        entries = progress_file.entries(self.id)
        guess = entries[-1].get("guess") if entries else None
        live = Live(ASSETS / "notebook_card.js", ASSETS / "card.css", self._state(guess), act)
        return {"text/markdown": self._repr_markdown_(), "text/plain": repr(self)} | live.view()
