"""Still pictures of the state diagrams in an answer."""

import base64
from contextlib import suppress
from functools import lru_cache
from typing import Any

from markupsafe import Markup

from qtheory.course.exercises import algebra, answers
from qtheory.course.exercises.answers import Form, Malformed, Unanswered


def pictures(form: Form, value: Any) -> tuple[Any, ...]:
    """One for each diagram in the answer that can be read."""
    with suppress(Malformed, Unanswered):
        if form["kind"] == "parts":
            given = answers.named_parts(form, value).values()
            return tuple(each for own, part in zip(form["forms"], given) for each in pictures(own, part))
        if form["kind"] == "diagram":
            states = form["states"]
            rates = {
                (states[i], states[j]): algebra.plain(trees[0])[:40]
                for (i, j), trees in answers.arrows(form, value).items()
                if i != j
            }
            if rates:
                return (_diagram(tuple(rates.items()), tuple(zip(states, map(tuple, form["places"])))),)
    return ()


@lru_cache(maxsize=128)  # most of a class hands in the same few diagrams
def _diagram(arrows: tuple[Any, ...], places: tuple[Any, ...]) -> Any:
    from qtheory.display.diagrams import state_diagram

    words = "; ".join(f"{a} to {b} at {rate}" for (a, b), rate in arrows)
    return state_diagram(dict(arrows), positions=dict(places), description=f"A state diagram: {words}.")


def drawn(form: Form, value: Any) -> Markup:
    """The same pictures, for a web page."""
    image = Markup('<p><img src="data:image/png;base64,{}" width="{}" alt="{}"></p>')
    found = pictures(form, value)
    return Markup().join(
        image.format(base64.b64encode(p.png).decode(), round(0.7 * p.width), p.description) for p in found
    )
