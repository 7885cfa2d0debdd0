"""Arithmetic that neither overflows nor loses digits."""

import math
from collections.abc import Callable

import numpy as np

from qtheory.checks import Floats

# Times this close, relative to their size, are one instant: 0.1 + 0.2 must tie with 0.3.
TIE = 1 + 1e-14


def running_product(ratios: Floats) -> Floats:
    """1, r₀, r₀r₁, … for positive ratios, scaled so that the largest is about 1.

    >>> weights = running_product(np.full(1000, 5.0))  # 5**1000 itself overflows
    >>> round(float(weights[-1] / weights.sum()), 12)
    0.8
    """
    # Powers of two are taken out exactly, and counted apart. Summing logarithms would lose digits.
    exponents = np.concatenate(([0], np.rint(np.cumsum(np.log2(ratios))))).astype(np.int64)
    scaled_ratios = np.ldexp(ratios, -np.diff(exponents).astype(np.int32))
    mantissas = np.concatenate(([1.0], np.cumprod(scaled_ratios)))
    return np.ldexp(mantissas, np.maximum(exponents - exponents.max(), -2000).astype(np.int32))


def product_formula(ratios_up_to: Callable[[int], Floats], last: int | None, look_ahead: int) -> tuple[Floats, Floats]:
    """The ratios λₙ/μₙ₊₁ and the weights pₙ ∝ ∏ λᵢ/μᵢ₊₁, for the states 0 to `last`.

    `ratios_up_to(n)` gives the first n ratios, or fewer if the chain ends. With no last state,
    the weights are followed until they underflow, or for `look_ahead` states.
    """
    size = 64 if last is None else last
    while True:
        ratios = ratios_up_to(size)
        weights = running_product(ratios)
        if last is not None or len(ratios) < size or weights[-1] < 1e-305 or size >= look_ahead:
            return ratios, weights
        size = min(2 * size, look_ahead)


def poisson_weights(mean: float, deviations: float = 39) -> tuple[int, Floats]:
    """The first count that matters, and the Poisson probabilities from there on.

    By default they reach out until they underflow, which keeps far tails accurate.

    >>> first, weights = poisson_weights(1.0)
    >>> first, weights[:3].round(4)
    (0, array([0.3679, 0.3679, 0.1839]))
    """
    mode, reach = int(mean), int(deviations * math.sqrt(mean) + deviations**2 / 6 + 12)
    first = max(0, mode - reach)
    below = np.cumprod(np.arange(mode, first, -1) / mean)[::-1]
    above = np.cumprod(mean / np.arange(mode + 1, mode + reach))
    weights = np.concatenate((below, [1.0], above))
    return first, weights / weights.sum()


def tail_sums(values: Floats) -> Floats:
    """For each position, the sum of the values after it. It adds from the far end, to keep digits.

    >>> tail_sums(np.array([1.0, 2.0, 4.0]))
    array([6., 4., 0.])
    """
    return np.concatenate((np.cumsum(values[:0:-1])[::-1], [0.0]))


def normal_scores(step: float) -> tuple[Floats, Floats]:
    """Points and weights for the mean of a function of a standard normal variable.

    It is the trapezoid rule, which converges very fast for a smooth function.

    >>> z, weights = normal_scores(0.5)
    >>> round(float(weights @ z**2), 9)
    1.0
    """
    scores = np.arange(-9, 37, step)
    weights = np.exp(-(scores**2) / 2)
    return scores, weights / weights.sum()
