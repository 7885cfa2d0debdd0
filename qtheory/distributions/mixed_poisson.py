"""The number of Poisson arrivals during one service of any law."""

import math

import numpy as np
from scipy import special

from qtheory.checks import Floats
from qtheory.distributions.core import Distribution, Sum
from qtheory.errors import NotAvailableError
from qtheory.numerics import tail_sums

_BLOCK = 128


def arrivals_during(law: Distribution, rate: float, size: int) -> tuple[float, Floats, Floats]:
    """P(A = 0); then for j below `size`, P(A > j), and the sum of those after j.

    The average over the service law is refined until two results agree to ten digits.
    """
    if isinstance(law, Sum):
        (none, above, beyond), other = (arrivals_during(part, rate, size) for part in (law.first, law.second))
        exactly = np.append(none, np.maximum(-np.diff(above), 0))
        more, further = (np.convolve(np.trim_zeros(exactly, "b"), tail)[:size] for tail in other[1:])
        return none * other[0], above + more, beyond + rate * law.second.mean() * above + further
    step, before = 0.5 / math.sqrt(size), None
    for _ in range(9):
        points, weights = law.quadrature(step)
        none, above, beyond = _averaged(rate * points, weights, size)
        now = np.concatenate(([none], above, beyond))
        complete = math.isclose(weights @ points, law.mean(), rel_tol=1e-10)
        if complete and before is not None and np.allclose(now, before, rtol=1e-10, atol=1e-16):
            return none, above, beyond
        step, before = step / 2, now
    raise NotAvailableError(
        f"{law!r} is too rough or too heavy-tailed to integrate to nine digits. "
        "Estimate the distribution with model.simulate(customers=100_000).number."
    )


def _averaged(means: Floats, weights: Floats, size: int) -> tuple[float, Floats, Floats]:
    pmf = np.zeros(size)
    for first in range(0, size, _BLOCK):
        j = np.arange(first, min(first + _BLOCK, size))[:, None]
        reach = 40 * math.sqrt(j[-1, 0]) + 750
        near = (means > first - reach) & (means < j[-1, 0] + reach)
        x = means[near]
        pmf[j[:, 0]] = np.exp(j * np.log(np.maximum(x, 1e-300)) - x - special.gammaln(j + 1)) @ weights[near]
    past = special.gammainc(size, means)  # P(A ≥ size)
    excess = np.maximum(means * past - size * special.gammainc(size + 1, means), 0)  # E[max(A − size, 0)]
    above = tail_sums(pmf) + weights @ past
    return float(pmf[0]), above, tail_sums(above) + weights @ excess
