"""One face for SciPy's distributions: the frozen ones, and newer ones such as `stats.Uniform(a=0, b=1)`."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from qtheory import limits
from qtheory.checks import Floats
from qtheory.distributions.base import TimeDistribution, no_density
from qtheory.numerics import normal_scores, tail_sums

_NEGLIGIBLE = 1e-30
_ADVICE = "Use a continuous distribution in its place, or simulate."


def is_from_scipy(value: Any) -> bool:
    """Whether this is one of them. A family that lacks its shape, such as `stats.gamma`, is not."""
    has_a_tail = hasattr(value, "support") and (hasattr(value, "isf") or hasattr(value, "iccdf"))
    return has_a_tail and not isinstance(value, type) and not getattr(value, "numargs", False)


@dataclass(frozen=True)
class SciPyAdapter(TimeDistribution):
    """The `given` distribution, with the methods that `Distribution` describes."""

    given: Any

    @property
    def _is_frozen(self) -> bool:
        return hasattr(self.given, "isf")

    @property
    def _family(self) -> Any:
        return getattr(self.given, "dist", self.given)

    def __repr__(self) -> str:
        name = self._family.name if self._is_frozen else type(self.given).__name__
        return f"scipy.stats.{name}(mean {self.mean():.4g})"

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        """`size` independent draws from this generator."""
        if self._is_frozen:
            return np.asarray(self.given.rvs(size=size, random_state=rng), dtype=float)
        return np.asarray(self.given.sample(size, rng=rng), dtype=float)

    # Probabilities

    def _cdf(self, x: Floats) -> Floats:
        return self.given.cdf(self._step_below(x))

    def _sf(self, x: Floats) -> Floats:
        if self.atoms:  # SciPy may add up the pmf afresh for each point
            values, probabilities = self.atoms
            return tail_sums(np.append(0, probabilities))[np.searchsorted(values, x, "right")]
        return self._formula_sf(x)

    def _formula_sf(self, x: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return (self.given.sf if self._is_frozen else self.given.ccdf)(self._step_below(x))

    def _step_below(self, x: Floats) -> Floats:
        """Between a discrete time's values, some of SciPy's formulas slope. They should be level."""
        if not self.is_discrete or self._is_table:
            return x
        first, last = self.given.support()
        if self._sums_its_pmf:
            farthest = min(np.max(x, initial=first, where=np.isfinite(x)), last)
            limits.within(farthest - first, limits.ATOMS, f"separate values of {self!r}", _ADVICE)
        nudge = 1e-9 if first % 1 else 0  # SciPy takes a shift off again, and that may round down
        return first + np.floor(x - first) + nudge

    def _pdf(self, t: Floats) -> Floats:
        return no_density(self) if self.is_discrete else self.given.pdf(t)

    def _isf(self, q: Floats) -> Floats:
        with np.errstate(all="ignore"):
            return self.given.isf(q) if self._is_frozen else self.given.iccdf(q)

    def _quantile(self, q: float) -> float:
        if q == 0:
            return float(self.given.support()[0]) if self.is_discrete else 0
        return float(self.given.ppf(q) if self._is_frozen else self.given.icdf(q))

    # Moments

    def moment(self, order: int) -> float:
        """E[X^order]. For an infinite one SciPy may give NaN, or a formula's value outside its range.

        So each must be possible: no less than Lyapunov's inequality allows, nor than Markov's does
        at any quantile. One that is not possible is taken as infinite.
        """
        known, levels = self._moments, 10.0 ** -np.arange(1, 11)
        while (k := len(known)) <= order:
            with np.errstate(all="ignore"):
                claimed = self._claimed_moment(k) if known[-1] < math.inf else math.inf
                markov = np.nan_to_num(self._isf(levels) ** k * levels, posinf=0).max()
            lyapunov = known[-1] ** (k / (k - 1)) if k > 1 else 0
            is_possible = claimed >= max(markov, lyapunov) * (1 - 1e-6)
            known.append(claimed if is_possible else math.inf)
        return known[order]

    def var(self) -> float:
        return max(self._claimed_var, 0) if self.moment(2) < math.inf else math.inf

    @cached_property
    def _moments(self) -> list[float]:
        return [1.0]

    @cached_property
    def _claimed_var(self) -> float:
        return float(self.given.var() if self._is_frozen else self.given.variance())

    def _claimed_moment(self, order: int) -> float:
        if not self._is_frozen or order > 3:
            return float(self.given.moment(order))
        # SciPy finds many moments by quadrature, but has closed forms for these summaries.
        if order == 1:
            return float(self.given.mean())
        mean, var = self.mean(), self._claimed_var
        if order == 2 or not var:
            return var + mean**order
        return float(self.given.stats(moments="s")) * var**1.5 + 3 * mean * var + mean**3

    # Separate values

    @cached_property
    def is_discrete(self) -> bool:
        """Whether it takes separate values."""
        if not hasattr(self.given, "pmf"):
            return False
        return bool(self._is_frozen or self.given.pmf(self.given.median()) > 0)

    @property
    def _is_table(self) -> bool:
        """Whether it was made from a list of values, which need not be a whole number apart."""
        return hasattr(self._family, "xk")

    @property
    def _sums_its_pmf(self) -> bool:
        """Whether SciPy has no formula for its tail, and adds up every value on the way to a point."""
        formulas = vars(type(self._family))
        return self._is_frozen and "_cdf" not in formulas and "_sf" not in formulas

    def _first_atoms(self, count: float) -> tuple[Floats, Floats]:
        """The lowest `count` values, and their probabilities."""
        first, last = self.given.support()
        if self._is_table:
            return self._family.xk + float(first - self._family.xk[0]), self._family.pk
        values = first + np.arange(min(last - first + 1, count), dtype=float)
        if first % 1:  # that rounding would make the pmf 0
            return values, self._formula_sf(values - 1) - self._formula_sf(values)
        return values, self.given.pmf(values)

    @cached_property
    def atoms(self) -> tuple[Floats, Floats] | None:
        """Its values and their probabilities, if few enough of them leave out nothing that matters."""
        if not self.is_discrete:
            return None
        for count in (limits.ATOMS // 2**halvings for halvings in range(10, -1, -1)):
            values, probabilities = self._first_atoms(count)
            has_ended = len(values) != count or probabilities[-1] < _NEGLIGIBLE
            if not has_ended and count < 50_000:
                continue
            # A heavy tail never ends. It can be cut off once that leaves the first moments as they are.
            orders = (0,) if has_ended else (0, 1, 2)
            if all(math.isclose(probabilities @ values**k, self.moment(k), rel_tol=1e-9) for k in orders):
                matter = probabilities > _NEGLIGIBLE
                return values[matter], probabilities[matter]
        return None

    def atoms_up_to(self, x: float) -> tuple[Floats, Floats]:
        """Its values that are at most x, and their probabilities. There may be endless others."""
        first, last = self.given.support()
        if self.atoms:
            values, probabilities = self.atoms
        else:
            count = max(min(x, last) - first + 1, 0)
            limits.within(count, limits.ATOMS, f"separate values of {self!r}", _ADVICE)
            values, probabilities = self._first_atoms(count)
        return values[values <= x], probabilities[values <= x]

    @property
    def jumps(self) -> Floats:
        """The first places where its cdf jumps."""
        return self._first_atoms(100_000)[0] if self.is_discrete else np.empty(0)

    def quadrature(self, step: float) -> tuple[Floats, Floats]:
        """Points and weights for a mean over it: more of its values, or finer quantiles."""
        if self.is_discrete:
            return self._first_atoms(1000 / step)
        scores, weights = normal_scores(step)
        points = self._isf(special.ndtr(-scores))
        return points[np.isfinite(points)], weights[np.isfinite(points)]
