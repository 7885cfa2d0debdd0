"""The mean of g(t − X) over a time X. With g the cdf of another time, that is the cdf of their sum."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qtheory import limits
from qtheory.checks import Floats
from qtheory.distributions.base import TimeDistribution
from qtheory.distributions.tails import DEGREE, gauss

Function = Callable[[Floats], Floats]
_BLOCK = 1 << 20


class Integral(NamedTuple):
    """The result of a numerical integration, and an estimate of its error."""

    value: float
    error: float


def over_atoms(values: Floats, probabilities: Floats, g: Function, times: Floats) -> Floats:
    """Σ p · g(t − x) at each of the `times`, for an X that takes the `values` x with probability p.

    >>> over_atoms(np.array([1.0, 3.0]), np.array([0.5, 0.5]), np.square, np.array([3.0]))
    array([2.])
    """
    advice = "Round the times to fewer separate values, ask about fewer points, or simulate."
    limits.within(len(values) * len(times), limits.CONVOLUTION_TERMS, "terms of a convolution", advice)
    total, rows = np.zeros(len(times)), max(1, _BLOCK // len(times))
    for first in range(0, len(values), rows):
        part = slice(first, first + rows)
        total += probabilities[part] @ g(times - values[part, None])
    return total


def over_density(outer: TimeDistribution, inner: TimeDistribution, method: str, t: float, edges: Floats) -> Integral:
    """∫₀ᵗ outer.pdf(x) · g(t − x) dx, where g is the `method` "cdf", "sf" or "pdf" of `inner`.

    Both factors must be smooth between the `edges`, which run from 0 to t. A density may be infinite
    at an edge. The rule then misses some of that piece's probability, and the cdf says how much.
    """
    x, weights = (each.reshape(-1, DEGREE) for each in gauss(edges))
    f, g = (np.nan_to_num(each, posinf=0) for each in (outer.pdf(x), getattr(inner, method)(t - x)))
    value, error = np.sum(weights * f * g), 0.0

    densities = [(f, np.diff(outer.cdf(edges)), g)]
    if method == "pdf":
        densities.append((g, -np.diff(inner.cdf(t - edges)), f))
    for density, probabilities, other_factor in densities:
        missed = probabilities - np.sum(weights * density, axis=1)
        missed[np.abs(missed) < 1e-14] = 0  # that much is rounding in the cdf
        value += missed @ other_factor.mean(axis=1)
        error += np.abs(missed) @ np.ptp(other_factor, axis=1)
    return Integral(float(value), float(error))
