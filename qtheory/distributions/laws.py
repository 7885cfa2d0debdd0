"""Laws for service times and for the gaps between arrivals."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qtheory import checks
from qtheory.checks import Floats, Seed
from qtheory.distributions.vocabulary import TimeDistribution
from qtheory.errors import NotAvailableError


class Law(TimeDistribution):
    """A distribution of durations that can also be sampled. Laws with equal parameters are equal."""

    _arguments: dict[str, Any]

    @abstractmethod
    def _draw(self, rng: np.random.Generator, size: int) -> Floats: ...

    @abstractmethod
    def moment(self, order: int) -> float:
        """E[X^order]."""

    @abstractmethod
    def _nodes(self, step: float) -> tuple[Floats, Floats]:
        """Points and weights for E[f(X)] ≈ Σ weight · f(point), which converges as `step` shrinks."""

    def rvs(self, size: int, seed: Seed = None) -> Floats:
        """An array of `size` independent draws."""
        return self._draw(checks.random_generator(seed), checks.whole("size", size, 0))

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


class Erlang(Law):
    """The sum of `stages` equal exponential stages, with `mean` in all. Its cv is 1/√stages.

    >>> Erlang(stages=4, mean=2).cv
    0.5
    """

    def __init__(self, stages: int, mean: float) -> None:
        self._stages = checks.whole("stages", stages)
        self._arguments = {"stages": self._stages, "mean": checks.positive("mean", mean)}
        self._rate = self._stages / self._arguments["mean"]

    def moment(self, order: int) -> float:
        return math.prod((self._stages + i) / self._rate for i in range(checks.whole("order", order, 0)))

    def var(self) -> float:
        return self._stages / self._rate**2

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.gamma(self._stages, 1 / self._rate, size)

    def _cdf(self, x: Floats) -> Floats:
        return special.gammainc(self._stages, self._rate * x)

    def _sf(self, x: Floats) -> Floats:
        return special.gammaincc(self._stages, self._rate * x)

    def _pdf(self, t: Floats) -> Floats:
        x = self._rate * t
        return self._rate * np.exp(special.xlogy(self._stages - 1, x) - x - special.gammaln(self._stages))

    def _nodes(self, step: float) -> tuple[Floats, Floats]:
        scores, weights = normal_scores(step)
        return special.gammainccinv(self._stages, special.ndtr(-scores)) / self._rate, weights


class Exponential(Erlang):
    """The memoryless law, with mean 1/`rate`.

    >>> Exponential(rate=4).mean()
    0.25
    """

    def __init__(self, rate: float) -> None:
        self._stages, self._rate = 1, checks.positive("rate", rate)
        self._arguments = {"rate": self._rate}

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.exponential(1 / self._rate, size)


class Hyperexponential(Law):
    """A mix of a fast and a slow exponential, each bringing half of the mean. It needs `cv` ≥ 1.

    >>> round(Hyperexponential(mean=1, cv=3).var(), 9)
    9.0
    """

    def __init__(self, mean: float, cv: float) -> None:
        mean, cv = checks.positive("mean", mean), checks.positive("cv", cv)
        if cv < 1:
            raise ValueError(f"cv must be 1 or more, but it is {cv:g}. For less variability use Erlang or Lognormal.")
        self._arguments = {"mean": mean, "cv": cv}
        slow = 1 / ((cv**2 + 1) * (1 + math.sqrt((cv**2 - 1) / (cv**2 + 1))))
        self._shares = np.array([1 - slow, slow])
        self._rates = 2 * self._shares / mean

    def moment(self, order: int) -> float:
        return math.factorial(checks.whole("order", order, 0)) * float(self._shares @ self._rates**-order)

    def var(self) -> float:
        return (self._arguments["mean"] * self._arguments["cv"]) ** 2

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.exponential(size=size) / np.where(rng.random(size) < self._shares[0], *self._rates)

    def _cdf(self, x: Floats) -> Floats:
        return -np.expm1(-np.outer(x, self._rates)) @ self._shares

    def _sf(self, x: Floats) -> Floats:
        return np.exp(-np.outer(x, self._rates)) @ self._shares

    def _pdf(self, t: Floats) -> Floats:
        return np.exp(-np.outer(t, self._rates)) @ (self._shares * self._rates)

    def _nodes(self, step: float) -> tuple[Floats, Floats]:
        points, weights = Exponential(1)._nodes(step)
        return np.outer(1 / self._rates, points).ravel(), np.outer(self._shares, weights).ravel()


class Lognormal(Law):
    """A duration whose logarithm is normal. `mean` and `cv` are those of the duration itself.

    >>> round(Lognormal(mean=180, cv=1.2).ppf(0.5))
    115
    """

    def __init__(self, mean: float, cv: float) -> None:
        mean, cv = checks.positive("mean", mean), checks.positive("cv", cv)
        self._arguments = {"mean": mean, "cv": cv}
        self._sigma = math.sqrt(math.log1p(cv**2))
        self._median = mean / math.sqrt(1 + cv**2)

    def moment(self, order: int) -> float:
        order = checks.whole("order", order, 0)
        return self._arguments["mean"] ** order * (1 + self._arguments["cv"] ** 2) ** (order * (order - 1) / 2)

    def var(self) -> float:
        return (self._arguments["mean"] * self._arguments["cv"]) ** 2

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.lognormal(math.log(self._median), self._sigma, size)

    def _score(self, x: Floats) -> Floats:
        return special.xlogy(1, x / self._median) / self._sigma

    def _cdf(self, x: Floats) -> Floats:
        return special.ndtr(self._score(x))

    def _sf(self, x: Floats) -> Floats:
        return special.ndtr(-self._score(x))

    def _pdf(self, t: Floats) -> Floats:
        return np.exp(-(self._score(t) ** 2) / 2) / (np.where(t > 0, t, 1) * self._sigma * math.sqrt(2 * math.pi))

    def _nodes(self, step: float) -> tuple[Floats, Floats]:
        scores, weights = normal_scores(step)
        return self._median * np.exp(self._sigma * scores), weights


class Empirical(Law):
    """Observed `values`, each as likely as any other.

    >>> Empirical([0, 0, 3, 9]).sf(0)
    0.5
    """

    def __init__(self, values: ArrayLike) -> None:
        self._values = np.sort(checks.sequence("values", values))

    def moment(self, order: int) -> float:
        return float(np.mean(self._values ** checks.whole("order", order, 0)))

    def var(self) -> float:
        return float(self._values.var())

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return rng.choice(self._values, size)

    def _cdf(self, x: Floats) -> Floats:
        return np.searchsorted(self._values, x, side="right") / len(self._values)

    def _sf(self, x: Floats) -> Floats:
        return (len(self._values) - np.searchsorted(self._values, x, side="right")) / len(self._values)

    def _pdf(self, t: Floats) -> NoReturn:
        raise NotAvailableError(f"{self!r} takes separate values, so it has no density. Use cdf, sf or a histogram.")

    def _quantile(self, q: float) -> float:
        return self._values[max(0, math.ceil(q * len(self._values) * (1 - 1e-15)) - 1)]

    def _nodes(self, step: float) -> tuple[Floats, Floats]:
        points, counts = np.unique(self._values, return_counts=True)
        return points, counts / counts.sum()

    def __repr__(self) -> str:
        return f"Empirical({len(self._values):,} values with mean {self.mean():.4g})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Empirical) and np.array_equal(self._values, other._values)

    __hash__ = Law.__hash__


class Deterministic(Empirical):
    """The same `value` every time.

    >>> Deterministic(3).rvs(2)
    array([3., 3.])
    """

    def __init__(self, value: float) -> None:
        super().__init__([checks.positive("value", value)])

    def __repr__(self) -> str:
        return f"Deterministic(value={self._values[0]:g})"


@dataclass(frozen=True)
class _SciPyLaw(Law):
    """A frozen SciPy distribution behind the same interface."""

    frozen: Any

    def moment(self, order: int) -> float:
        # SciPy finds many moments by quadrature, but has closed forms for these summaries.
        mean, var = float(self.frozen.mean()), self.var()
        if order <= 2:
            return (1.0, mean, var + mean**2)[order]
        third = float(self.frozen.stats("s")) * var**1.5 + 3 * mean * var + mean**3 if var else mean**3
        value = third if order == 3 else float(self.frozen.moment(order))
        return math.inf if math.isnan(value) else value

    def var(self) -> float:
        var = float(self.frozen.var())
        return math.inf if math.isnan(var) else var

    def _draw(self, rng: np.random.Generator, size: int) -> Floats:
        return np.asarray(self.frozen.rvs(size=size, random_state=rng), dtype=float)

    def _cdf(self, x: Floats) -> Floats:
        return self.frozen.cdf(x)

    def _sf(self, x: Floats) -> Floats:
        return self.frozen.sf(x)

    def _pdf(self, t: Floats) -> Floats:
        return self.frozen.pdf(t)

    def _nodes(self, step: float) -> tuple[Floats, Floats]:
        if hasattr(self.frozen, "pmf"):
            first, last = self.frozen.support()
            points = first + np.arange(min(last - first + 1, 1000 / step), dtype=float)
            return points, self.frozen.pmf(points)
        scores, weights = normal_scores(step)
        with np.errstate(all="ignore"):
            points = self.frozen.isf(special.ndtr(-scores))
        return points[np.isfinite(points)], weights[np.isfinite(points)]

    def __repr__(self) -> str:
        return f"scipy.stats.{getattr(self.frozen, 'dist', self.frozen).name}(mean {self.mean():.4g})"


def as_law(name: str, value: Any) -> Law:
    """One of our laws as it is, or a frozen SciPy distribution wrapped as one."""
    if not isinstance(value, Law):
        if not all(hasattr(value, method) for method in ("rvs", "support", "isf")) or getattr(value, "numargs", False):
            raise ValueError(
                f"{name} must be a distribution, such as Exponential(rate=2), Deterministic(0.5) "
                f"or a frozen SciPy one, but it is {value!r:.80}."
            )
        if not value.support()[0] >= 0:
            raise ValueError(
                f"{name} must never be negative, but this distribution starts at {value.support()[0]}. "
                "Check its parameters, or use a law such as Lognormal(mean, cv)."
            )
        value = _SciPyLaw(value)
    checks.positive(f"The mean of {name}", value.mean())
    return value
