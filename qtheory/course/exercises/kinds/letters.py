"""What `Pick` and `Proof` share: learners answer with letters, so a corrected text must keep the letter that it had."""

from collections.abc import Sequence
from typing import Any

from qtheory.course.exercises.judge.answers import Data


def keeping_letters(key: Data, released: Data, listed: str, fields: Sequence[str]) -> Data | None:
    """The key, with the texts that its form has under `listed` in their released order. `fields` hold positions."""
    form = key["form"]
    if not (places := _places(form[listed], released["form"][listed])):
        return None

    def moved(positions: Any) -> Any:
        return list(map(moved, positions)) if isinstance(positions, list) else places[positions]

    return (
        key
        | {name: moved(key[name]) for name in fields}
        | {"form": form | {listed: [text for _, text in sorted(zip(places, form[listed]))]}}
        | {"mistakes": [mistake | {"answer": moved(mistake["answer"])} for mistake in key["mistakes"]]}
    )


def _places(texts: list[str], released: list[str]) -> list[int] | None:
    """The released position of each text, or None if that is not certain."""
    if len(texts) != len(released):
        return None
    vacant = [place for place, text in enumerate(released) if text not in texts]
    has_moved = any(text in released and released.index(text) != place for place, text in enumerate(texts))
    if has_moved and len(vacant) > 1:
        return None
    return [released.index(text) if text in released else vacant.pop(0) for text in texts]
