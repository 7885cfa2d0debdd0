"""Each explorer's redraw, against `ipywidgets.interact` with pyplot on the same picture.

    python benchmarks/explorers.py [TOPIC ...]

Both run as they do in a kernel, from a changed control to PNG bytes. Each control is swept through
its range. The explorer pays for its computation, with its caches empty at the start of the sweep;
the rival's time has the computation taken out, so it counts drawing alone.
"""

import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import ipywidgets
import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from IPython.core.pylabtools import select_figure_formats
from IPython.utils.capture import capture_output

from qtheory.course.catalogue import all_explorers
from qtheory.display import style
from qtheory.display.canvas import CAPTION_SIZE
from qtheory.display.controls import Slider
from qtheory.display.engine import Explorer
from qtheory.display.figures import SCREEN_DPI, legend_above
from qtheory.errors import UnstableQueueError
from qtheory.tables import Table

TARGET = 4


def moves(explorer: Explorer) -> Iterator[tuple[str, Any]]:
    """Changes to one control at a time, each ending back at its first value."""
    for name, control in explorer._controls.items():
        if isinstance(control, Slider):
            steps = round((control.high - control.low) / control.step)
            values = [
                control.low + step * control.step for step in sorted({round(x) for x in np.linspace(0, steps, 6)})
            ]
        else:
            values = control.options[:: -(-len(control.options) // 6)]
        yield from ((name, value) for value in values if value != control.value)
        yield name, control.value


def timed(action: Callable[[], Any]) -> float:
    began = time.process_time()
    action()
    return time.process_time() - began


def sweep(explorer: Explorer, inputs: dict[str, Any]) -> list[float]:
    return [timed(partial(setattr, inputs[name], "value", value)) for name, value in moves(explorer)]


def draw(explorer: Explorer, axes: list[Any], values: dict[str, Any]) -> Any:
    try:
        return explorer._draw(*axes, **values)
    except UnstableQueueError:
        return "No steady state"


def ours(explorer: Explorer) -> list[float]:
    _, inputs, _ = explorer._live(explorer.picture())
    for value in explorer._draw.__globals__.values():
        if hasattr(value, "cache_clear") and value.__module__ == explorer._draw.__module__:
            value.cache_clear()
    return sweep(explorer, inputs)


def rival(explorer: Explorer) -> list[float]:
    canvas, computing = explorer._canvas, []

    def plot(**values: Any) -> None:
        shape = (len(canvas._layout), 1) if canvas._stacked else (1, len(canvas._layout))
        shares: dict[str, Any] = {
            "height_ratios" if canvas._stacked else "width_ratios": [p.width for p in canvas._layout]
        }
        figure, grid = plt.subplots(
            *shape, figsize=(style.WIDTH, canvas._height), dpi=SCREEN_DPI, squeeze=False, **shares
        )
        for panel, ax in zip(canvas._layout, grid.flat):
            panel._set_up(ax)
        # What the drawing function computes is measured on axes that ignore it, and counted out twice over.
        dummies = [Ignored() for _ in grid.flat]
        computing.append(2 * timed(lambda: draw(explorer, dummies, values)))
        figure.supxlabel(draw(explorer, list(grid.flat), values) or "", size=CAPTION_SIZE)
        for ax in grid.flat:
            legend_above(ax)
        figure.tight_layout()
        plt.show()

    inputs = {name: control._widgets(style={})[0] for name, control in explorer._controls.items()}
    with style.styled(), capture_output() as shown:
        ipywidgets.interact(plot, **inputs)
        times = sweep(explorer, inputs)
    assert "image/png" in shown.outputs[-1].data, shown.stdout[-2000:]
    return [total - spent for total, spent in zip(times, computing[-len(times) :])]


class Ignored:
    """Stands in for axes, and does nothing."""

    def __getattr__(self, name: str) -> "Ignored":
        return self

    def __call__(self, *arguments: Any, **options: Any) -> "Ignored":
        return self


def main(topics: list[str]) -> int:
    shell = InteractiveShell.instance()
    shell.enable_gui = lambda gui=None: None  # type: ignore[method-assign]
    mpl.use("module://matplotlib_inline.backend_inline")
    select_figure_formats(shell, {"png"})
    rows = []
    for id, explorer in all_explorers().items():
        if not topics or id.partition(".")[0] in topics:
            # The better of two sweeps, since other work on the machine can only slow one down.
            fast, slow = (min(statistics.mean(way(explorer)) for _ in range(2)) for way in (ours, rival))
            rows.append([id, 1000 * fast, 1000 * slow, slow / fast])
    print(Table(["explorer", "ours (ms)", "interact (ms)", "ratio"], rows, digits=3))
    return int(min(row[-1] for row in rows) < TARGET)  # type: ignore[type-var, operator]


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
