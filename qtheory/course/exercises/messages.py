"""What an exercise says, in a notebook and in a terminal."""

import re
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True, repr=False)
class Message:
    """Markdown that shows when it is the last line of a cell."""

    text: str
    pictures: tuple[Any, ...] = field(default=(), kw_only=True, compare=False)

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display({"text/markdown": self.text, "text/plain": repr(self)}, raw=True)
        for picture in self.pictures:
            display(picture)

    def _repr_markdown_(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return re.sub(r"(?s)(```.*?```|`[^`\n]*`|\$.*?\$)|\*\*", lambda found: found[1] or "", self.text)


@dataclass(frozen=True, repr=False)
class Feedback(Message):
    """The outcome of a check. It is true if the answer was right."""

    correct: bool = False

    def __bool__(self) -> bool:
        return self.correct
