"""Run a problem's own worked `code`: to check it against the key, and to see where rounding on the way would lead."""

import ast
import io
import math
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from dataclasses import replace
from typing import Any

from qtheory.course.exercises.judge import answers
from qtheory.course.exercises.problem import Variant

IMPORTS = "import math\n\nimport numpy as np\n\nimport qtheory as qt"  # what it may assume, as in a notebook
_HABITS: tuple[Callable[[float], float], ...] = (
    lambda x: round(x, 2),
    lambda x: float(f"{x:.2g}"),
    lambda x: float(f"{x:.3g}"),
    lambda x: round(x, 3),
    lambda x: round(x, 1),
)


def run(code: str | ast.Module, **more: Any) -> dict[str, Any]:
    """The names that the code defines. It is the author's, and never a learner's."""
    names = dict(more)
    exec(IMPORTS, names)
    with redirect_stdout(io.StringIO()):
        exec(compile(code, "<code>", "exec"), names)
    return names


def with_rounded_routes(variant: Variant) -> Variant:
    """The variant, with each of its numbers told what it becomes if the steps before it are rounded."""
    kind, key = variant.kind, variant.key
    if not kind.is_spoilt_by_rounding(key):
        return variant
    routes = [route for habit in _HABITS if (route := _route(variant, habit))]
    return replace(variant, key=kind.with_rounded_routes(key, routes))


def _route(variant: Variant, habit: Callable[[float], float]) -> tuple[Any, str] | None:
    steps = []

    def rounding(value: Any) -> Any:
        if isinstance(value, float) and math.isfinite(value) and habit(value) and abs(habit(value) / value - 1) > 1e-6:
            steps.append(f"{habit(value):g} for {value:.5g}")
            return habit(value)
        return tuple(map(rounding, value)) if isinstance(value, tuple) else value

    with suppress(Exception):  # a rounded step may well divide by zero
        tree = ast.parse(variant.code)
        assignments = [
            line for line in tree.body if isinstance(line, ast.Assign) and ast.unparse(line.targets[0]) != "answer"
        ]
        for line in assignments:
            line.value = ast.Call(ast.Name("_rounding", ast.Load()), [line.value], [])
        names = run(ast.fix_missing_locations(tree), _rounding=rounding) if assignments else {}
        return (answers.plain(names["answer"]), steps[0]) if steps else None
    return None
