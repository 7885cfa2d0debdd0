"""Queueing theory: exact models, simulators and real logs, all with the same measures.

>>> import qtheory as qt
>>> qt.MM1(arrival_rate=4, service_rate=5).mean_wait
0.8

The public names are listed in `__init__.pyi`. Each is imported when it is first used, so that
formulas, chains and simulators need only NumPy and SciPy.
"""

import ast
from importlib import import_module
from pathlib import Path
from typing import Any

from qtheory import errors as errors
from qtheory.version import __version__ as __version__

_MODULE_OF = {
    alias.name: statement.module
    for statement in ast.parse(Path(__file__).with_suffix(".pyi").read_bytes()).body
    if isinstance(statement, ast.ImportFrom)
    for alias in statement.names
}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'qtheory' has no attribute {name!r}")
    globals()[name] = getattr(import_module(_MODULE_OF[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
