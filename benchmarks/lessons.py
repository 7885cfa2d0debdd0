"""How long each lesson takes to run, and what importing the library costs."""

import compileall
import subprocess
import sys
import time
from functools import partial

import nbclient
from nbformat import NotebookNode
from timing import Row, best, report

from qtheory.course.common import notebooks
from qtheory.course.common.folder import STOCK
from qtheory.course.common.kernel import environment, own_kernel

ONE_FIGURE = "import qtheory as qt\nax = qt.axes('x', 'y')\nax.plot([1, 2, 3])\nqt.show(ax)"


def seconds(notebook: NotebookNode) -> float:
    """From starting a kernel to stopping it."""
    run = partial(nbclient.execute, notebook, str(STOCK.root / "lessons"), store_widget_state=False)
    return best(run, clock=time.perf_counter)


def python(code: str) -> float:
    return best(partial(subprocess.run, [sys.executable, "-c", code], check=True), 15, time.perf_counter)


def main() -> int:
    with own_kernel(), environment(QTHEORY_PROGRESS="off"):
        base = seconds(notebooks.assemble([notebooks.code(ONE_FIGURE)]))
        rows: list[Row] = [(path.stem, seconds(notebooks.read(path)) / base, "≤", 5) for path in STOCK.lessons()]
    compileall.compile_dir(STOCK.root / "qtheory", quiet=1)  # as pip does on installing, and has done for SciPy
    ours = python("import qtheory; qtheory.MM1(arrival_rate=1, service_rate=2).mean_wait")
    floor = python("import numpy, scipy.special")
    print(f"One figure: {base:.2f} s. Importing NumPy and scipy.special: {floor:.2f} s.")
    return report([*rows, ("import, and one mean wait", ours / floor, "≤", 1.5)])


if __name__ == "__main__":
    sys.exit(main())
