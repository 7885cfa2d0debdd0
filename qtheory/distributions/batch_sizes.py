"""Distributions of the number of customers in a batch."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from qtheory import checks, limits
from qtheory.checks import Floats
from qtheory.distributions.counts import Tabulated

BatchSizeLike = Any  # a whole number, a {size: probability} dictionary or a Geometric


class BatchSize(Tabulated):
    """A distribution on 1, 2, 3, … that can be sampled."""

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        """`size` independent batch sizes from this generator."""
        return rng.choice(len(self.head), size, p=self.head)

    def tail_sums_after(self, size: int) -> Floats:
        """For k = 0 … size − 1, the sum of P(C > j) over all j > k."""
        tails = self.sf(np.arange(max(size, self.last) + 1))
        tails[-1] /= self.tail_gap
        return np.cumsum(tails[::-1])[::-1][1 : size + 1]

    def third_moment(self) -> float:
        """E[C³], for a batch size C."""
        return float(self.head @ np.arange(len(self.head), dtype=float) ** 3)


class Geometric(BatchSize):
    """Batch sizes k = 1, 2, 3, … with the probabilities (1 − α)α^(k−1). See lesson 11.

    Parameters
    ----------
    mean
        The mean size, 1/(1 − α). It is 1 or more.

    Examples
    --------
    >>> Geometric(mean=2).pmf([1, 2, 3])
    array([0.5  , 0.25 , 0.125])
    """

    def __init__(self, mean: float) -> None:
        mean = checks.positive("mean", mean)
        if mean < 1:
            raise ValueError(f"mean must be 1 or more, since a batch holds at least one customer, but it is {mean:g}.")
        limits.within(mean, limits.BATCH_SIZE, "customers in a batch", "Use a smaller mean.")
        super().__init__(np.array([0.0, 1.0]), ratio=(mean - 1) / mean, gap=1 / mean)
        self._mean = mean

    def mean(self) -> float:
        return self._mean

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.geometric(self.tail_gap, size)

    def third_moment(self) -> float:
        return self._mean * (6 * self._mean * (self._mean - 1) + 1)

    def __repr__(self) -> str:
        return f"Geometric(mean={self._mean:g})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Geometric) and other._mean == self._mean

    def __hash__(self) -> int:
        return hash(self._mean)


def as_batch_size(name: str, value: Any) -> BatchSize:
    """A whole number, `{size: probability}` or a `Geometric`, checked. `name` is the argument's.

    >>> as_batch_size("size", {1: 0.5, 3: 0.5}).mean()
    2.0
    """
    if isinstance(value, BatchSize):
        return value
    table = value if isinstance(value, Mapping) else {checks.whole(name, value): 1}
    sizes = [checks.whole(f"Each size in {name}", size) for size in table]
    probabilities = checks.probabilities(f"The probabilities in {name}", list(table.values()))
    limits.within(max(sizes), limits.BATCH_SIZE, "customers in a batch", f"Use a smaller {name}.")
    return BatchSize(np.bincount(sizes, probabilities))
