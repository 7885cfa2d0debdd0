"""A problem set whose solutions are not out yet reaches students as data, since its Python file holds every key."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from qtheory.course.exercises.kinds.base import Key
from qtheory.course.exercises.messages import Feedback, Message
from qtheory.course.exercises.problem import Declared, Draw, Problem, Variant

NOT_OUT = "The solutions to this set are not out yet, so its answers cannot be checked."
_RECORDED_VARIANTS = 10


@dataclass(frozen=True, repr=False)
class HeldBack:
    """A problem's statement alone. It takes the calls of an exercise, so that a notebook still runs."""

    id: str
    title: str
    statement: str

    def _repr_markdown_(self) -> str:
        return self.statement

    def __repr__(self) -> str:
        return f"{self.title}\n\n{Message(self.statement)!r}"

    def check(self, /, *answer: Any, **parts: Any) -> Feedback:
        return Feedback(NOT_OUT)

    def hint(self) -> Message:
        return Message(NOT_OUT)

    solution = again = hint


def _no_source(draw: Draw) -> Problem:
    raise ValueError("Only some variants of this exercise came with the course, and not its source.")


@dataclass(frozen=True, eq=False)
class Recorded(Declared):
    """A lesson's checkpoint, which shares a file with the set, as some variants that were drawn beforehand."""

    variants: tuple[Variant, ...] = ()

    @property
    def key_type(self) -> type[Key]:
        return self.variants[0].kind

    def draws(self, seed: int | str) -> Iterator[Variant]:
        yield self.variants[seed % len(self.variants) if isinstance(seed, int) else 0]

    @staticmethod
    def as_data(exercise: Declared) -> dict[str, Any]:
        variants = [asdict(exercise.variant(seed)) for seed in range(_RECORDED_VARIANTS)]
        return {"id": exercise.id, "title": exercise.title, "points": exercise.points, "variants": variants}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Recorded":
        variants = tuple(Variant(**each) for each in data["variants"])
        return cls(data["id"], data["title"], "checkpoint", data["points"], _no_source, variants)
