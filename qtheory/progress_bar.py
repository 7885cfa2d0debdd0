"""A line of progress that shows only for work that takes more than a few seconds."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

PATIENCE_SECONDS = 4.0
_REFRESH_SECONDS = 0.5
_WIDTH = 20


class ProgressBar:
    """A count of the work done, out of `total` if that is known. It is drawn on standard error.

    Setting TQDM_DISABLE in the environment hides it, as that hides other packages' bars.
    """

    def __init__(self, total: float | None, unit: str) -> None:
        self._total, self._unit = total, unit
        self._done, self._text = 0, ""
        self._next_drawing = time.monotonic() + PATIENCE_SECONDS

    def update(self, count: int = 1) -> None:
        """Note that `count` more are done."""
        self._done += count
        if time.monotonic() < self._next_drawing or os.environ.get("TQDM_DISABLE"):
            return
        self._next_drawing = time.monotonic() + _REFRESH_SECONDS
        if self._total:
            filled = "#" * int(_WIDTH * min(1, self._done / self._total))
            self._text = f"[{filled:<{_WIDTH}}] {self._done:,} of {self._total:,.0f} {self._unit}"
        else:
            self._text = f"{self._done:,} {self._unit}"
        print(f"\r{self._text}", end="", file=sys.stderr, flush=True)

    def erase(self) -> None:
        """Remove whatever has been drawn."""
        if self._text:
            print(f"\r{' ' * len(self._text)}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def progress_bar(total: float | None, unit: str) -> Iterator[ProgressBar]:
    """A bar for a `with` block. It is erased at the end."""
    bar = ProgressBar(total, unit)
    try:
        yield bar
    finally:
        bar.erase()
