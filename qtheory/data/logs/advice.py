"""When a file can be read in several ways, or in none: offer only calls that have been tried."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

Arguments = dict[str, Any]
_MOST_SHOWN = 6


class Unsettled(ValueError):
    """The file leaves something open. Each of the `options` is a set of arguments that might settle it."""

    def __init__(self, problem: str, options: Sequence[Arguments] = ()) -> None:
        super().__init__(problem)
        self.options = list(options)


def offers(function: str, path: Path, passed: Arguments, options: Sequence[Arguments], read: Callable[..., str]) -> str:
    """A line for each option that works, with what it gives. `read` takes all the arguments, and sums up the result."""
    lines, changes = [], []
    for added, outcome in islice(_working(passed, options, read, depth=3), _MOST_SHOWN):
        words = ["..." if passed else repr(str(path)), *(f"{name}={value!r}" for name, value in added.items())]
        changes.append(words[1:])
        lines.append(f"\n    {function}({', '.join(words)})  # {outcome}")
    if not lines:
        return ""
    lead = "This call reads it" if len(lines) == 1 else "Each of these calls reads it, so choose the one that is right"
    if len(lines) > 1 and all(len(words) == 1 for words in changes):
        lead = f"Say {' or '.join(words[0] for words in changes)}. Each of these calls reads it"
    return f"{lead}{' (keep your other arguments)' * bool(passed)}:{''.join(lines)}"


def _working(
    passed: Arguments, options: Sequence[Arguments], read: Callable[..., str], depth: int
) -> Iterator[tuple[Arguments, str]]:
    for option in options if depth else ():
        added = {name: value for name, value in option.items() if name not in passed or passed[name] != value}
        try:
            yield from [(added, read(**passed | added))] if added else []
        except Unsettled as further:
            following = [each for each in further.options if not any(name in added for name in each)]
            for more, outcome in islice(_working(passed | added, following, read, depth - 1), 3):
                yield added | more, outcome
        except ValueError:
            continue
