"""When two numbers count as the same."""

import math

from qtheory.course.exercises.judge.shared_data import TABLES

THREE_FIGURES = TABLES["three_figures"]  # the largest relative error of rounding to three figures, and a little


def close(given: float, expected: float, tolerance: float) -> bool:
    return abs(given - expected) <= (tolerance * abs(expected) if expected else 1e-9)


def last_place(exact: float, figures: int) -> float:
    """One unit in the last of so many significant figures: 0.1, for 31.58 to three figures."""
    return 10.0 ** (math.floor(math.log10(abs(exact))) - figures + 1)


def is_rounding(given: float, exact: float, figures: int) -> bool:
    """Whether `given` is `exact` rounded to so many significant figures, with a tie going either way."""
    if not exact or not math.isfinite(exact):
        return False
    step = last_place(exact, figures)
    return abs(given - exact) <= step * (0.5 + 1e-9) and abs(math.remainder(given, step)) < 1e-9 * step


def safely_rounded(exact: float, figures: int, safe: str) -> float:
    """`exact` to so many significant figures, rounded down if the `safe` side is "below", and up if it is "above"."""
    if not exact:
        return exact
    step = last_place(exact, figures)
    return step * (math.floor(exact / step + 1e-9) if safe == "below" else math.ceil(exact / step - 1e-9))


def within_factor(given: float, expected: float, factor: float) -> bool:
    return expected / factor <= given <= expected * factor


def agree(given: list[float], expected: list[float], tolerance: float = 1e-8) -> bool:
    floor = 1e-14 * max(map(abs, expected)) or 1e-12  # a value below this may be a 0 with its rounding error
    return all(abs(a - b) <= (tolerance * abs(b) if abs(b) > floor else floor) for a, b in zip(given, expected))
