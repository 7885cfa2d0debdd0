"""Laws for service times and for the gaps between arrivals."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Number
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qtheory import checks
from qtheory.checks import Floats, Seed
from qtheory.distributions.base import TimeDistribution
from qtheory.distributions.phases import MOST_PHASES, PhaseType
from qtheory.distributions.tails import Tail, gauss
from qtheory.errors import NotAvailableError
from qtheory.numerics import tail_sums

DistributionLike: TypeAlias = Any


class Distribution(TimeDistribution):
    """A distribution of durations that can also be sampled. Laws with equal parameters are equal."""

    _arguments: dict[str, Any]

    @abstractmethod
    def draw(self, rng: np.random.Generator, size: int) -> Floats: ...

    @abstractmethod
    def moment(self, order: int) -> float:
        """E[X^order]."""

    def quadrature(self, step: float) -> tuple[Floats, Floats]:
        """Points and weights for E[f(X)] ≈ Σ weight · f(point), which converges as `step` shrinks."""
        raise NotImplementedError

    @cached_property
    def phases(self) -> PhaseType | None:
        """The same as exponential phases, if it is made of them."""
        return None

    @cached_property
    def atoms(self) -> tuple[Floats, Floats] | None:
        """Its values and their probabilities, if it takes separate values."""
        return None

    @cached_property
    def tail(self) -> Tail:
        return Tail(self._sf, self.mean(), self.atoms[0] if self.atoms else np.empty(0))

    def laplace_transform(self, s: float) -> float:
        """The Laplace transform E[e^(−sX)], as s times the integral of e^(−sx) P(X ≤ x)."""
        x, weights = self.tail.nodes()
        return s * float(weights @ (np.exp(-s * x) * self._cdf(x))) + math.exp(-s * self.tail.edges[-1])

    def _no_density(self) -> NoReturn:
        raise NotAvailableError(f"{self!r} takes separate values, so it has no density. Use cdf, sf or a histogram.")

    def __add__(self, other: Any) -> Distribution:
        """The sum of two independent times. A number is a constant time."""
        if isinstance(other, int | float):
            return Sum(self, Deterministic(other)) if other else self
        return Sum(self, as_distribution("What is added to a distribution", other))

    __radd__ = __add__

    def rvs(self, size: int, seed: Seed = None) -> Floats:
        """An array of `size` independent draws."""
        return self.draw(checks.random_generator(seed), checks.whole("size", size, 0))

    def mean(self) -> float:
        return self.moment(1)

    @property
    def cv(self) -> float:
        """The coefficient of variation: standard deviation over mean."""
        return self.std() / self.mean()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value:g}' for name, value in self._arguments.items())})"

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and other._arguments == self._arguments

    def __hash__(self) -> int:
        return hash(repr(self))


def normal_scores(step: float) -> tuple[Floats, Floats]:
    """The trapezoid rule for a standard normal variable, which converges very fast for smooth integrands."""
    scores = np.arange(-9, 37, step)
    weights = np.exp(-(scores**2) / 2)
    return scores, weights / weights.sum()


class Discrete(Distribution):
    """A time that takes each of the `values` with a chance in proportion to its weight."""

    def __init__(self, values: Floats, weights: Floats) -> None:
        order = np.argsort(values[weights > 0], kind="stable")
        self._values, self._weights = values[weights > 0][order], weights[weights > 0][order]

    def moment(self, order: int) -> float:
        return float(np.average(self._values ** checks.whole("order", order, 0), weights=self._weights))

    def var(self) -> float:
        return float(np.average((self._values - self.mean()) ** 2, weights=self._weights))

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.choice(self._values, size, p=self._weights / self._weights.sum())

    @cached_property
    def _up_to(self) -> Floats:
        return np.append(0, np.cumsum(self._weights)) / self._weights.sum()

    def _cdf(self, x: Floats) -> Floats:
        return self._up_to[np.searchsorted(self._values, x, side="right")]

    def _sf(self, x: Floats) -> Floats:
        above = tail_sums(np.append(0, self._weights))
        return above[np.searchsorted(self._values, x, side="right")] / above[0]

    def _pdf(self, t: Floats) -> NoReturn:
        self._no_density()

    def _quantile(self, q: float) -> float:
        return self._values[np.searchsorted(self._up_to[1:-1], q * (1 - 1e-15))]

    @cached_property
    def atoms(self) -> tuple[Floats, Floats]:
        points, which = np.unique(self._values, return_inverse=True)
        return points, np.bincount(which, self._weights) / self._weights.sum()

    def quadrature(self, step: float) -> tuple[Floats, Floats]:
        return self.atoms

    def __repr__(self) -> str:
        return "{" + ", ".join(f"{value:g}: {chance:g}" for value, chance in zip(*self.atoms)) + "}"

    def __eq__(self, other: object) -> bool:
        mine = self._values, self._weights
        return isinstance(other, Discrete) and all(map(np.array_equal, mine, (other._values, other._weights)))

    def __hash__(self) -> int:
        return hash(self.mean())


class Empirical(Discrete):
    """Observed `values`, each as likely as any other.

    >>> Empirical([0, 0, 3, 9]).sf(0)
    0.5
    """

    def __init__(self, values: ArrayLike) -> None:
        self._values = np.sort(checks.sequence("values", values))
        self._weights = np.ones(len(self._values))

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.choice(self._values, size)

    def __repr__(self) -> str:
        return f"Empirical({len(self._values):,} values with mean {self.mean():.4g})"


class Deterministic(Empirical):
    """The same `value` every time.

    >>> Deterministic(3).rvs(2)
    array([3., 3.])
    """

    def __init__(self, value: float) -> None:
        super().__init__([checks.positive("value", value)])

    def __repr__(self) -> str:
        return f"Deterministic(value={self._values[0]:g})"


def is_from_scipy(value: Any) -> bool:
    """A family that still lacks its shape, such as `stats.gamma`, does not count."""
    has_a_tail = hasattr(value, "support") and (hasattr(value, "isf") or hasattr(value, "iccdf"))
    return has_a_tail and not isinstance(value, type) and not getattr(value, "numargs", False)


@dataclass(frozen=True)
class SciPyDistribution(Distribution):
    given: Any

    @property
    def _is_frozen(self) -> bool:
        return hasattr(self.given, "isf")

    @property
    def _family(self) -> str:
        return getattr(self.given, "dist", self.given).name if self._is_frozen else type(self.given).__name__

    def _isf(self, q: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self.given.isf(q) if self._is_frozen else self.given.iccdf(q)

    def _claimed(self, order: int) -> float:
        if not self._is_frozen or order > 3:
            return float(self.given.moment(order))
        # SciPy finds many moments by quadrature, but has closed forms for these summaries.
        mean, var = self.mean() if order > 1 else float(self.given.mean()), self._claimed_var if order > 1 else 0
        if order < 3 or not var:
            return var + mean**order
        return float(self.given.stats("s")) * var**1.5 + 3 * mean * var + mean**3

    @cached_property
    def _claimed_var(self) -> float:
        return float(self.given.var() if self._is_frozen else self.given.variance())

    @cached_property
    def _moments(self) -> list[float]:
        return [1.0]

    def moment(self, order: int) -> float:
        """Where a moment is infinite, SciPy may give NaN, or a formula's value outside its range.

        So each must be possible: no less than Lyapunov's inequality allows, nor than Markov's at any quantile.
        """
        known, levels = self._moments, 10.0 ** -np.arange(1, 11)
        while (k := len(known)) <= order:
            with np.errstate(all="ignore"):
                claimed = self._claimed(k) if known[-1] < math.inf else math.inf
                markov = np.nan_to_num(self._isf(levels) ** k * levels, posinf=0).max()
            least = max(markov, known[-1] ** (k / (k - 1)) if k > 1 else 0)
            known.append(claimed if claimed >= least * (1 - 1e-6) else math.inf)
        return known[order]

    def var(self) -> float:
        return max(self._claimed_var, 0) if self.moment(2) < math.inf else math.inf

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        drawn = self.given.rvs(size=size, random_state=rng) if self._is_frozen else self.given.sample(size, rng=rng)
        return np.asarray(drawn, dtype=float)

    def _cdf(self, x: Floats) -> Floats:
        return self.given.cdf(np.floor(x) if self._is_discrete and not self._is_frozen else x)

    def _sf(self, x: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self.given.sf(x) if self._is_frozen else self.given.ccdf(np.floor(x) if self._is_discrete else x)

    def _pdf(self, t: Floats) -> Floats:
        return self._no_density() if self._is_discrete else self.given.pdf(t)

    @cached_property
    def _is_discrete(self) -> bool:
        return hasattr(self.given, "pmf") and (self._is_frozen or self.given.pmf(self.given.median()) > 0)

    @cached_property
    def atoms(self) -> tuple[Floats, Floats] | None:
        if not self._is_discrete:
            return None
        points, chances = self.quadrature(0.01)
        return points[chances > 1e-30], chances[chances > 1e-30]

    def quadrature(self, step: float) -> tuple[Floats, Floats]:
        if self._is_discrete:
            first, last = self.given.support()
            points = first + np.arange(min(last - first + 1, 1000 / step), dtype=float)
            return points, self.given.pmf(points)
        scores, weights = normal_scores(step)
        points = self._isf(special.ndtr(-scores))
        return points[np.isfinite(points)], weights[np.isfinite(points)]

    def __repr__(self) -> str:
        return f"scipy.stats.{self._family}(mean {self.mean():.4g})"


@dataclass(frozen=True)
class Sum(Distribution):
    first: Distribution
    second: Distribution

    def __repr__(self) -> str:
        return f"{self.first!r} + {self.second!r}"

    def moment(self, order: int) -> float:
        return sum(math.comb(order, k) * self.first.moment(k) * self.second.moment(order - k) for k in range(order + 1))

    def var(self) -> float:
        return self.first.var() + self.second.var()

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        return self.first.draw(rng, size) + self.second.draw(rng, size)

    @cached_property
    def phases(self) -> PhaseType | None:
        one, other = self.first.phases, self.second.phases
        return one.then(other) if one and other and len(one.start) + len(other.start) <= MOST_PHASES else None

    @cached_property
    def atoms(self) -> tuple[Floats, Floats] | None:
        one, other = self.first.atoms, self.second.atoms
        return (np.add.outer(one[0], other[0]).ravel(), np.outer(one[1], other[1]).ravel()) if one and other else None

    @cached_property
    def _simpler(self) -> PhaseType | Discrete | None:
        return self.phases or (Discrete(*self.atoms) if self.atoms else None)

    def _convolved(self, of: Callable[[Distribution, Floats], Floats], times: Floats, below_zero: float) -> Floats:
        """The mean of a function of one part at t − x, over the other part's values x."""
        outer, inner = (self.second, self.first) if self.second.atoms else (self.first, self.second)
        if outer.atoms:
            return sum((p * of(inner, times - x) for x, p in zip(*outer.atoms)), np.zeros(len(times)))
        result = below_zero * outer.sf(times)
        for i, t in enumerate(times):
            x, weights = gauss(np.unique(np.clip([*outer.tail.edges, *(t - inner.tail.edges)], 0, t)))
            result[i] += weights @ np.nan_to_num(outer.pdf(x) * of(inner, t - x), posinf=0)
        return result

    def _sf(self, x: Floats) -> Floats:
        return self._simpler._sf(x) if self._simpler else self._convolved(Distribution.sf, x, 1)

    def _cdf(self, x: Floats) -> Floats:
        return self._simpler._cdf(x) if self._simpler else self._convolved(Distribution.cdf, x, 0)

    def _pdf(self, t: Floats) -> Floats:
        return self._simpler._pdf(t) if self._simpler else self._convolved(Distribution.pdf, t, 0)

    def _quantile(self, q: float) -> float:
        return self._simpler._quantile(q) if self._simpler else super()._quantile(q)


def is_table(value: Any) -> bool:
    return isinstance(value, Mapping) and all(isinstance(each, Number) for pair in value.items() for each in pair)


def as_distribution(name: str, value: DistributionLike) -> Distribution:
    """One of our laws as it is, or a table or a SciPy distribution as one."""
    if is_table(value):
        times = checks.sequence(f"The times in {name}", list(value))
        value = Discrete(times, checks.probabilities(f"The probabilities in {name}", list(value.values())))
    elif is_from_scipy(value):
        if np.ndim(least := value.support()[0]) or not least >= 0:
            raise ValueError(
                f"{name} must never be negative, but this distribution starts at {least}. "
                "Check its parameters, or use a law such as Lognormal(mean, cv)."
            )
        value = SciPyDistribution(value)
    elif not isinstance(value, Distribution):
        raise ValueError(
            f"{name} must be a distribution, such as Exponential(rate=2), Deterministic(0.5), "
            f"{{time: probability}} or one of SciPy's, but it is {value!r:.80}."
        )
    checks.positive(f"The mean of {name}", value.mean())
    return value
