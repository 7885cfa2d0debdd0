"""The lessons' explorers, by id. "mm1.knee" is the explorer `knee` in `explorers/lesson04_mm1.py`."""

import pkgutil
from importlib import import_module

from qtheory.course import explorers
from qtheory.display.engine import Explorer


def _topics() -> dict[str, str]:
    return {module.name.partition("_")[2]: module.name for module in pkgutil.iter_modules(explorers.__path__)}


def _of_topic(topic: str) -> dict[str, Explorer]:
    found = vars(import_module(f"{explorers.__name__}.{_topics()[topic]}")).items()
    return {f"{topic}.{name}".replace("_", "-"): value for name, value in found if isinstance(value, Explorer)}


def all_explorers() -> dict[str, Explorer]:
    return {name: found for topic in _topics() for name, found in _of_topic(topic).items()}


def explorer(id: str) -> Explorer:
    """One of the lessons' explorers, such as "mm1.knee"."""
    topic = str(id).partition(".")[0].replace("-", "_")
    known = _of_topic(topic) if topic in _topics() else all_explorers()
    if id not in known:
        raise ValueError(f"There is no explorer {id!r}. Choose from: {', '.join(known)}.")
    return known[id]
