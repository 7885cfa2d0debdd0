"""The data that brings a page alive with no Python: a recording of each explorer, animation and card in it."""

import base64
import gzip
import json
import re
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from nbformat import NotebookNode

from qtheory.course.book import card_data
from qtheory.course.edition.jobs import digest
from qtheory.course.edition.runner import Recorder
from qtheory.course.exercises.practice import Exercise, session_of
from qtheory.display import recording
from qtheory.display.animation import Animation, animate
from qtheory.display.engine import Explorer
from qtheory.models.mmm import MMm

MOST_SETTINGS = 400  # of one explorer
VARIANTS = 10  # of one exercise


@dataclass(frozen=True)
class PageRecorder:
    """Records what one page shows. `to_try` has, for each code cell, the numbers in the next "Try this" list."""

    page: str
    to_try: list[list[float]]
    most_settings: int
    variants: int

    def __call__(self, shown: Any, cell: int) -> tuple[dict[str, Any], str]:
        """What the page must know of it, with its recording's name as `live`; and the recording."""
        facts: dict[str, Any] = {}
        if isinstance(shown, Explorer):
            # The things to try must be among the settings that are recorded.
            grid = recording.grid_for(shown, self.most_settings, self.to_try[cell])
            kind, id, data = "explorer", shown.id, recording.record(shown, grid)
        elif isinstance(shown, Animation):
            kind, id, data = "animation", "", shown.state
        elif isinstance(shown, Exercise):
            kind, id = "exercise", shown.id
            session = session_of(shown)
            data = card_data.exercise_data(session.declared, self.variants, session.first_seed)
            if not (session.variant.kind.is_marked_by_hand or session.variant.kind.needs_python):
                facts["checkable"] = shown.id
        else:
            kind, id, data = "predict", shown.id, card_data.prediction_data(shown)
        packed = _packed(data)
        # Two pages may show one id differently, so the name ends with a digest of what was recorded.
        name = f"{kind}/{re.sub('[^a-zA-Z0-9.-]', '-', id or self.page)}_{digest(packed)[:8]}"
        return facts | {"id": id, "live": name}, _script(name, packed)


def recorder_for(address: str, notebook: NotebookNode) -> Recorder | None:
    source, to_try, numbers = PurePosixPath(address), [], set[float]()
    for cell in reversed(notebook.cells):
        if cell.cell_type == "code":
            to_try.append(sorted(numbers))
        elif "**Try this**" in cell.source:
            numbers = _numbers_in(cell.source)
    return (
        None if source.parent.name == "solutions" else PageRecorder(source.stem, to_try[::-1], MOST_SETTINGS, VARIANTS)
    )


def _numbers_in(text: str) -> set[float]:
    found = re.findall(r"(\d+(?:\.\d+)?)(%?)", re.sub(r"(?m)^\d\. ", "", text))
    return {float(number) for number, _ in found} | {float(f"{number}e-2") for number, percent in found if percent}


def front_page_animation() -> dict[str, Any]:
    shop = MMm(arrival_rate=1.6, service_rate=1, servers=2)
    return animate(shop, names=["A shop with two cashiers"], unit="minutes", seed=4).state


def _packed(data: Any) -> str:
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(gzip.compress(text.encode(), mtime=0)).decode()


def _script(name: str, packed: str) -> str:
    return f'qtheoryData({json.dumps(name)},"{packed}")'


def as_script(name: str, data: Any) -> str:
    """A page that is opened from disk may not fetch a file, but it may load a script."""
    return _script(name, _packed(data))
