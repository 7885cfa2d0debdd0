"""Still pictures of an answer, for a web page."""

import base64
from typing import Any

from markupsafe import Markup

from qtheory.course.exercises.judge.answers import Form
from qtheory.course.exercises.kinds.base import (
    kind_of,
)


def drawn(form: Form, value: Any) -> Markup:
    image = Markup('<p><img src="data:image/png;base64,{}" width="{}" alt="{}"></p>')
    found = kind_of(form).pictures(form, value)
    return Markup().join(
        image.format(base64.b64encode(p.png).decode(), round(0.7 * p.width), p.description) for p in found
    )
