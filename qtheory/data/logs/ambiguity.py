"""When a file can be read in several ways, stop, and offer calls that have been tried."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

Arguments = dict[str, Any]
MAX_CALLS = 3


class AmbiguousLogError(ValueError):
    """The file leaves something open. Each of the `options` is a set of arguments that may settle it."""

    def __init__(self, problem: str, options: Sequence[Arguments] = ()) -> None:
        super().__init__(problem)
        self.options = list(options)

    @classmethod
    def of_form(cls, problem: str, *options: Arguments) -> "AmbiguousLogError":
        """For a question on how values are written. Its message lists every answer."""
        answers = " or ".join(_as_code(option) for option in options)
        return cls(f"{problem} Say {answers}.", options)


def offer_calls(
    function: str,
    path: Path,
    given: Arguments,
    options: Sequence[Arguments],
    summarize: Callable[[Arguments], str],
) -> str:
    """A line for each of the first options that work, with what it gives.

    `summarize` reads the file with all the arguments of a call, and sums up the result.
    """
    questions: dict[str, None] = {}  # any more that the file raises, in order

    def working(passed: Arguments, options: Sequence[Arguments]) -> Iterator[tuple[Arguments, str]]:
        for option in options:
            added = dict(item for item in option.items() if item not in passed.items())
            try:
                if added or not option:
                    yield added, summarize(passed | added)
            except AmbiguousLogError as question:
                # An answer may not undo an earlier one, so this comes to an end.
                settled = {name for name, value in (passed | added).items() if given.get(name) != value}
                answers = [answer for answer in question.options if not settled & answer.keys()]
                for more, summary in working(passed | added, answers[:MAX_CALLS]):
                    questions[str(question)] = None
                    yield added | more, summary
            except ValueError:
                continue

    calls = list(islice(working(given, options), MAX_CALLS))
    if not calls:
        return ""
    lead = "This call reads it" if len(calls) == 1 else "Each of these calls reads it, so choose one"
    if given:
        lead += " (keep your other arguments)"
    first = "..." if given else repr(str(path))
    lines = [f"    {function}({_as_code(added, first)})  # {summary}" for added, summary in calls]
    return "\n".join([*questions, f"{lead}:", *lines])


def _as_code(arguments: Arguments, *before: str) -> str:
    return ", ".join([*before, *(f"{name}={value!r}" for name, value in arguments.items())])
