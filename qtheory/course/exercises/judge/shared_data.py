"""The messages and the tables that this judge shares with the one in the browser."""

import json
from pathlib import Path
from typing import Any

_HERE = Path(__file__).parent
MESSAGES: dict[str, str] = json.loads((_HERE / "messages.json").read_text(encoding="utf-8"))
TABLES: dict[str, Any] = json.loads((_HERE / "tables.json").read_text(encoding="utf-8"))


def say(message: str, /, **values: object) -> str:
    """The Markdown of one of the messages, with its {names} filled in."""
    return MESSAGES[message].format(**values)
