"""The methods that every distribution has, which are those of SciPy's frozen distributions.

A subclass gives `_cdf`, `_sf`, and `_pmf` or `_pdf`, for a flat array of finite points that are 0
or more. The public methods check their argument, and deal with any other shape or point.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from qtheory import checks
from qtheory.checks import FloatOrArray, Floats
from qtheory.errors import NotAvailableError
from qtheory.tables import rounded


def evaluate(function: Callable[[Floats], Floats], x: ArrayLike, below_zero: float, at_infinity: float) -> FloatOrArray:
    """Apply a function of finite, non-negative points to a number, or to an array of any shape.

    >>> evaluate(np.sqrt, [-1, 4, math.inf], below_zero=0, at_infinity=99)
    array([ 0.,  2., 99.])
    """
    points = checks.numbers("The argument", x)
    result = np.where(points < 0, float(below_zero), float(at_infinity))
    inside = (points >= 0) & np.isfinite(points)
    if inside.any():
        result[inside] = function(points[inside])
    if (failed := np.isnan(result)).any():
        raise NotAvailableError(f"The calculation breaks down at {points[failed][0]:g}. Estimate it by simulation.")
    return result if result.ndim else float(result)


def no_density(distribution: BaseDistribution) -> NoReturn:
    """Refuse the `pdf` of a discrete time."""
    advice = "Use cdf, sf or a histogram."
    raise NotAvailableError(f"{distribution!r} takes separate values, so it has no density. {advice}")


class BaseDistribution(ABC):
    """The distribution of a quantity X that is never negative. Methods take a number or an array."""

    @abstractmethod
    def mean(self) -> float:
        """The expected value, E[X]."""

    @abstractmethod
    def var(self) -> float:
        """The variance, E[X²] − E[X]²."""

    @abstractmethod
    def _cdf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _sf(self, x: Floats) -> Floats: ...

    @abstractmethod
    def _quantile(self, q: float) -> float: ...

    def std(self) -> float:
        """The standard deviation, which is the square root of the variance."""
        return math.sqrt(self.var())

    def cdf(self, x: ArrayLike) -> FloatOrArray:
        """The cumulative distribution function, P(X ≤ x).

        >>> from qtheory import Empirical
        >>> Empirical([1, 2, 3, 4]).cdf([0, 3])
        array([0.  , 0.75])
        """
        return evaluate(lambda points: np.clip(self._cdf(points), 0, 1), x, 0, 1)

    def sf(self, x: ArrayLike) -> FloatOrArray:
        """The survival function, P(X > x). It is accurate even where 1 − cdf(x) would round to 0.

        >>> from qtheory import Exponential
        >>> f"{Exponential(rate=1).sf(100):.3g}"
        '3.72e-44'
        """
        return evaluate(lambda points: np.clip(self._sf(points), 0, 1), x, 1, 0)

    def ppf(self, q: ArrayLike) -> FloatOrArray:
        """The quantile: the smallest x ≥ 0 with P(X ≤ x) ≥ q. The 95th percentile is `ppf(0.95)`.

        >>> from qtheory import Exponential
        >>> round(Exponential(rate=1).ppf(0.5), 4)  # the median is ln 2
        0.6931
        """
        levels = checks.numbers("q", q)
        if ((levels < 0) | (levels > 1)).any():
            raise ValueError(f"q must lie between 0 and 1, but it is {q!r:.80}. For the 95th percentile, use 0.95.")
        return evaluate(lambda each: np.array(list(map(self._quantile, each)), float), levels, 0, 0)

    def _excess(self, x: float, q: float) -> float:
        """cdf(x) − q, taken from whichever end of the distribution keeps more digits."""
        point = np.array([float(x)])
        return float(self._cdf(point)[0] - q if q < 0.5 else (1 - q) - self._sf(point)[0])

    def __repr__(self) -> str:
        mean, deviation = rounded(self.mean()), rounded(self.std())
        return f"<distribution with mean {mean} and standard deviation {deviation}>"


class CountDistribution(BaseDistribution):
    """The distribution of a count: 0, 1, 2, … up to `largest`."""

    largest: float = math.inf

    @abstractmethod
    def _pmf(self, n: Floats) -> Floats: ...

    def pmf(self, n: ArrayLike) -> FloatOrArray:
        """The probability mass function, P(X = n).

        >>> from qtheory import Geometric
        >>> round(Geometric(mean=2).pmf(3), 9)
        0.125
        """

        def at(points: Floats) -> Floats:
            whole = np.floor(points)
            return np.where(points == whole, self._pmf(whole), 0)

        return evaluate(at, n, 0, 0)

    def _quantile(self, q: float) -> float:
        if q == 1:
            return self.largest
        slack = 1e-13 * min(q, 1 - q)  # so that rounding cannot push an exact hit to the next count
        low, high = -1, 0
        while self._excess(high, q) < -slack:
            low, high = high, 2 * high + 1
        while high - low > 1:
            middle = (low + high) // 2
            if self._excess(middle, q) < -slack:
                low = middle
            else:
                high = middle
        return high


class TimeDistribution(BaseDistribution):
    """The distribution of a duration. It may be exactly zero, with probability `cdf(0)`."""

    @abstractmethod
    def _pdf(self, t: Floats) -> Floats: ...

    def pdf(self, t: ArrayLike) -> FloatOrArray:
        """The probability density. It leaves out any atom at zero, so its area is 1 − cdf(0).

        >>> from qtheory import Exponential
        >>> round(Exponential(rate=2).pdf(1), 4)  # 2e⁻²
        0.2707
        """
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
