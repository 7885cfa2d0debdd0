"""Exact distributions of the number of customers."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qtheory import limits
from qtheory.checks import Floats
from qtheory.distributions.base import CountDistribution
from qtheory.numerics import tail_sums


class Tabulated(CountDistribution):
    """Probabilities proportional to `weights`, continued by an optional geometric tail.

    In the tail each probability is `ratio` times the one before. The caller also gives
    `gap` = 1 − ratio, because near instability that subtraction would lose every digit.
    `bounded=False` marks a table that ends only because the probabilities underflow.

    `head` holds the probabilities of the counts 0 to `last`, and `tail_ratio` and `tail_gap` the rest.

    >>> halves = Tabulated(np.array([1.0]), ratio=0.5, gap=0.5)
    >>> halves.pmf([0, 1, 2]), halves.mean()
    (array([0.5  , 0.25 , 0.125]), 1.0)
    """

    def __init__(self, weights: Floats, ratio: float = 0, gap: float = 1, bounded: bool = True) -> None:
        self.tail_ratio, self.tail_gap, self.last = ratio, gap, len(weights) - 1
        if gap < 0.5:
            self._log_ratio = math.log1p(-gap)
        else:
            self._log_ratio = math.log(ratio) if ratio else -800.0  # e⁻⁸⁰⁰ rounds to 0
        self.head = weights / (weights.sum() + weights[-1] * ratio / gap)
        self._tail = float(self.head[-1] * ratio / gap)
        self._above = tail_sums(self.head) + self._tail
        self._up_to = np.cumsum(self.head)
        self.largest = self.last if bounded and not ratio else math.inf

    def _split(self, n: Floats) -> tuple[np.ndarray, Floats]:
        """The nearest index in the table, and the log of how far the tail has shrunk by n."""
        index = np.minimum(n, self.last).astype(np.int64)
        return index, (np.floor(n) - index) * self._log_ratio

    def _pmf(self, n: Floats) -> Floats:
        index, decay = self._split(n)
        return self.head[index] * np.exp(decay)

    def _sf(self, x: Floats) -> Floats:
        index, decay = self._split(x)
        return self._above[index] * np.exp(decay)

    def _cdf(self, x: Floats) -> Floats:
        index, decay = self._split(x)
        return self._up_to[index] - self._tail * np.expm1(decay)

    def mean_above(self, level: int) -> float:
        """E[max(X − level, 0)], for a level no further out than the start of any tail."""
        return float(self._above[level : self.last].sum() + self._tail / self.tail_gap)

    def mean_capped(self, level: int) -> float:
        """E[min(X, level)], for a level no further out than the start of any tail."""
        return float(self._above[:level].sum())

    def mean(self) -> float:
        return self.mean_above(0)

    def var(self) -> float:
        mean = self.mean()
        in_tail = self.tail_ratio / self.tail_gap**2 + (self.last + 1 / self.tail_gap - mean) ** 2
        return float(self.head @ (np.arange(self.last + 1) - mean) ** 2 + self._tail * in_tail)


class RenewalTerms(NamedTuple):
    """The first terms of pₙ = bₙ + a₀pₙ₋₁ + a₁pₙ₋₂ + …

    `b_after[n]` is the sum of all the terms of b after the n-th, and `a_after` likewise.
    """

    b: Floats
    b_after: Floats
    a: Floats
    a_after: Floats


class Renewal(CountDistribution):
    """Probabilities from a recursion that only adds, computed as far as they are asked for.

    Balancing the flow across each cut gives such a recursion for batches and for M/G/1.
    `terms(size)` returns its first `size` terms.
    """

    def __init__(self, terms: Callable[[int], RenewalTerms], mean: float, var: float) -> None:
        self._terms, self._mean, self._var = terms, mean, var
        self._table = np.ones((3, 0))

    def mean(self) -> float:
        return self._mean

    def var(self) -> float:
        return self._var

    def _look_up(self, row: int, n: Floats) -> Floats:
        """The table's rows are the pmf, the sf and the cdf. It grows until it holds n, or ends."""
        wanted = n.max() + 1
        while (size := self._table.shape[1]) < wanted and not (size and self._table[1, -1] == 0):
            if size == limits.RECURSION_TERMS:
                advice = "Ask about a smaller count or a lighter load."
                limits.within(wanted, size, "terms of a recursion", advice)
            self._table = self._solve(min(max(128, 4 * size), limits.RECURSION_TERMS))
        return self._table[row, np.minimum(n, size - 1).astype(np.int64)]

    def _solve(self, size: int) -> Floats:
        b, b_after, a, a_after = self._terms(size)
        # Summing the recursion over all counts above n shows that P(X > n) obeys it too.
        values = np.column_stack((b, b_after + a + a_after))
        backwards = np.trim_zeros(a, "b")[::-1].copy()
        for n in range(1, size):
            reach = min(n, len(backwards))
            values[n] += backwards[len(backwards) - reach :] @ values[n - reach : n]
        values[values < 1e-305] = 0
        return np.array([values[:, 0], values[:, 1], np.cumsum(values[:, 0])])

    def _pmf(self, n: Floats) -> Floats:
        return self._look_up(0, n)

    def _sf(self, x: Floats) -> Floats:
        return self._look_up(1, x)

    def _cdf(self, x: Floats) -> Floats:
        return self._look_up(2, x)


class Shifted(CountDistribution):
    """The distribution of X + `by`; with `if_positive`, of X + `by` given that X ≥ 1."""

    def __init__(self, base: CountDistribution, by: int, if_positive: bool = False) -> None:
        self._base, self._by = base, by
        self._least = by + 1 if if_positive else by
        self._dropped: float = base.pmf(0) if if_positive else 0.0
        self._kept: float = base.sf(0) if if_positive else 1.0
        self.largest = base.largest + by

    def _pmf(self, n: Floats) -> Floats:
        return np.where(n >= self._least, self._base.pmf(n - self._by) / self._kept, 0)

    def _sf(self, x: Floats) -> Floats:
        return np.where(x >= self._least, self._base.sf(x - self._by) / self._kept, 1)

    def _cdf(self, x: Floats) -> Floats:
        if self._dropped > 0.5:  # subtracting it from the cdf would cancel
            return 1 - self._sf(x)
        up_to = self._base.cdf(x - self._by) - self._dropped
        return np.where(x >= self._least, up_to / self._kept, 0)

    def mean(self) -> float:
        return self._base.mean() / self._kept + self._by

    def var(self) -> float:
        mean = self._base.mean() / self._kept
        return max(0, self._base.var() / self._kept - self._dropped * mean**2)
