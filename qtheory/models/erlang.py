"""Erlang's two formulas."""

from __future__ import annotations

import math
from collections.abc import Callable
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qtheory import checks, limits
from qtheory.checks import FloatOrArray
from qtheory.errors import UnstableQueueError


def erlang_b(load: ArrayLike, servers: ArrayLike) -> FloatOrArray:
    """The fraction of calls that are lost, when those who find every server busy go away.

    `load` is the offered load a = λ/μ in erlangs, and `servers` is m. Either may be an array.

        B = (aᵐ/m!) / (1 + a + a²/2! + … + aᵐ/m!)

    Lesson 07 turns this into a recursion, which cannot overflow. For a fractional number of
    servers, the sum is an incomplete gamma function: 1/B = eᵃ a⁻ᵐ Γ(m + 1, a).

    >>> erlang_b(2, [0, 1, 2]).round(4)
    array([1.    , 0.6667, 0.4   ])
    """
    if not (isinstance(load, Real) and isinstance(servers, Real)):
        return _over_arrays(erlang_b, load, servers)
    a, m = checks.non_negative("load", load), checks.non_negative("servers", servers)

    if m.is_integer() and m <= 100:
        blocked = 1.0  # with no servers, every call is lost
        for k in range(1, int(m) + 1):
            blocked = a * blocked / (k + a * blocked)
        return blocked

    return _erlang_b_by_series(a, m)


def erlang_c(load: ArrayLike, servers: ArrayLike) -> FloatOrArray:
    """The fraction of calls that wait, when those who find every server busy join one line.

    `load` is the offered load a = λ/μ in erlangs, and `servers` is m, which must be more than a.
    Either may be an array. See lessons 06 and 07. With Erlang's B, and ρ = a/m,

        C = B / (1 − ρ + ρB)

    >>> round(erlang_c(8, 10), 4), round(erlang_c(10, 13.1), 4)
    (0.4092, 0.272)
    """
    if not (isinstance(load, Real) and isinstance(servers, Real)):
        return _over_arrays(erlang_c, load, servers)
    a, m = checks.non_negative("load", load), checks.non_negative("servers", servers)
    if a >= m:
        raise UnstableQueueError(
            f"load={a:g} on servers={m:g} has no steady state: the line grows without limit. "
            f"Erlang C needs more servers than erlangs, here at least {math.floor(a) + 1}."
        )
    blocked = erlang_b(a, m)
    return m * blocked / (m - a + a * blocked)


def _erlang_b_by_series(a: float, m: float) -> float:
    """The fast path: 1/B = 1 + m/a + m(m − 1)/a² + …, with only the terms that count."""
    limits.within(m, 10**10, "servers", "Use fewer.")
    if a == 0 or (a < m and m * math.log(m / a) - m + a > 700):
        return 0.0  # Chernoff's bound puts B below 1e-304
    # The terms peak at about the (m − a)-th, and are negligible ten standard deviations later.
    terms = max(m - a, 0) + 10 * math.sqrt(min(a, m)) + 40
    if a > m:
        terms = min(terms, 50 / math.log1p((a - m) / m) + 1)
    ratios = (m - np.arange(min(int(terms), int(m)), dtype=float)) / a
    if m % 1 and len(ratios) == int(m):
        ratios = np.append(ratios, _fractional_term(a, m % 1))
    with np.errstate(over="ignore"):
        return 1 / (1 + float(np.cumprod(ratios, out=ratios).sum()))


def _fractional_term(a: float, m: float) -> float:
    """1/B − 1, for less than one server."""
    if a > 100:
        return float(np.cumprod((m - np.arange(20)) / a).sum())
    return math.exp(a) * a**-m * math.gamma(m + 1) * float(special.gammaincc(m + 1, a)) - 1


def _over_arrays(formula: Callable[..., float], load: ArrayLike, servers: ArrayLike) -> FloatOrArray:
    loads, counts = checks.non_negatives("load", load), checks.non_negatives("servers", servers)
    loads, counts = np.broadcast_arrays(loads, counts)
    values = [formula(a, m) for a, m in zip(loads.ravel().tolist(), counts.ravel().tolist())]
    return np.reshape(values, loads.shape) if loads.ndim else values[0]
