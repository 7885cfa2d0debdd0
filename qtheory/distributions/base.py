"""The vocabulary that every distribution shares with SciPy's frozen ones."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from qtheory import checks
from qtheory.checks import FloatOrArray, Floats
from qtheory.tables import rounded


def evaluate(function: Callable[[Floats], Floats], x: ArrayLike, below_zero: float, at_infinity: float) -> FloatOrArray:
    """Apply a function of finite, non-negative points to a number or an array of any shape."""
    points = checks.numbers("The argument", x)
    result = np.where(points < 0, float(below_zero), float(at_infinity))
    inside = (points >= 0) & np.isfinite(points)
    if inside.any():
        result[inside] = function(points[inside])
    return result if result.ndim else float(result)


class BaseDistribution(ABC):
    """The law of a quantity that is never negative. Methods take a number or an array."""

    @abstractmethod
    def mean(self) -> float:
        """The expected value."""

    @abstractmethod
    def var(self) -> float:
        """The variance."""

    @abstractmethod
    def _cdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _sf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _quantile(self, q: float) -> float: ...

    def std(self) -> float:
        """The standard deviation."""
        return math.sqrt(self.var())

    def cdf(self, x: ArrayLike) -> FloatOrArray:
        """P(X ≤ x)."""
        return evaluate(lambda points: np.clip(self._cdf(points), 0, 1), x, 0, 1)

    def sf(self, x: ArrayLike) -> FloatOrArray:
        """P(X > x). It stays accurate far out in the tail, where 1 − cdf(x) would round to 0."""
        return evaluate(lambda points: np.clip(self._sf(points), 0, 1), x, 1, 0)

    def ppf(self, q: ArrayLike) -> FloatOrArray:
        """The smallest x ≥ 0 with P(X ≤ x) ≥ q. The 95th percentile is `ppf(0.95)`."""
        levels = checks.numbers("q", q)
        if ((levels < 0) | (levels > 1)).any():
            raise ValueError(f"q must lie between 0 and 1, but it is {q!r:.80}. For the 95th percentile, use 0.95.")
        return evaluate(lambda qs: np.array([self._quantile(level) for level in qs], dtype=float), levels, 0, 0)

    def _excess(self, x: float, q: float) -> float:
        """cdf(x) − q, taken from whichever end of the distribution keeps more digits."""
        point = np.array([float(x)])
        return float(self._cdf(point)[0] - q if q < 0.5 else (1 - q) - self._sf(point)[0])

    def __repr__(self) -> str:
        return f"<distribution with mean {rounded(self.mean())} and standard deviation {rounded(self.std())}>"


class CountDistribution(BaseDistribution):
    """The law of a count: 0, 1, 2, …"""

    largest: float = math.inf

    @abstractmethod
    def _pmf(self, n: Floats) -> Floats: ...

    def pmf(self, n: ArrayLike) -> FloatOrArray:
        """P(X = n)."""
        return evaluate(lambda points: np.where(points == np.floor(points), self._pmf(np.floor(points)), 0), n, 0, 0)

    def _quantile(self, q: float) -> float:
        if q == 1:
            return self.largest
        slack = 1e-13 * min(q, 1 - q)  # so that rounding cannot push an exact hit to the next count
        low, high = -1, 0
        while self._excess(high, q) < -slack:
            low, high = high, 2 * high + 1
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if self._excess(middle, q) < -slack else (low, middle)
        return high


class TimeDistribution(BaseDistribution):
    """The law of a duration. It may have an atom at zero, of size `cdf(0)`."""

    @abstractmethod
    def _pdf(self, t: Floats) -> Floats: ...

    def pdf(self, t: ArrayLike) -> FloatOrArray:
        """The density. It leaves out any atom at zero, so its area is 1 − cdf(0)."""
        return evaluate(self._pdf, t, 0, 0)

    def _quantile(self, q: float) -> float:
        from scipy.optimize import brentq

        if q == 1:
            return math.inf if self.mean() > 0 else 0
        if self._excess(0, q) >= 0:
            return 0
        low, high = 0.0, self.mean() if self.mean() < math.inf else 1.0
        while self._excess(high, q) < 0:
            low, high = high, 2 * high
        return brentq(self._excess, low, high, args=(q,), xtol=1e-300, rtol=1e-14, maxiter=2000)
