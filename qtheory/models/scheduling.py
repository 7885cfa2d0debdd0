"""The mean response time of M/G/1 under the disciplines that go by a job's size.

Write ρ(x) = λE[S; S ≤ x] for the load from jobs of size x or less, and ρ(x−) for that from smaller ones.
"""

import numpy as np

from qtheory.checks import Floats
from qtheory.distributions.core import Distribution
from qtheory.distributions.tails import gauss
from qtheory.errors import UnstableQueueError


def _load_up_to(lam: float, law: Distribution, x: Floats) -> Floats:
    return lam * np.maximum(law.tail.capped(1, x) - x * law.tail.sf(x), 0)


def _spare(lam: float, law: Distribution, size: float) -> float:
    """(1 − ρ(x))(1 − ρ(x−))."""
    at_most, smaller = _load_up_to(lam, law, np.array([size, np.nextafter(size, 0)]))
    if at_most >= 1 - 1e-13:
        raise UnstableQueueError(
            f"Jobs of size {size:g} never get through: with the smaller ones, their load is {at_most:.4g}."
        )
    return float((1 - at_most) * (1 - smaller))


def sjf_response_for(lam: float, law: Distribution, size: float) -> float:
    """Shortest job first is priority with a class for each size: T(x) = x + λE[S²] / (2(1 − ρ(x))(1 − ρ(x−)))."""
    return size + lam * law.moment(2) / 2 / _spare(lam, law, size)


def srpt_response_for(lam: float, law: Distribution, size: float) -> float:
    """T(x) = λE[min(S, x)²] / (2(1 − ρ(x))(1 − ρ(x−))) + ∫₀ˣ dt/(1 − ρ(t)), by Schrage and Miller (1966)."""
    until_first_served = lam * float(law.tail.capped(2, np.array([size]))[0]) / 2 / _spare(lam, law, size)
    closer = size * (1 - 0.5 ** np.arange(1, 45))  # where the load nears 1, the integrand has a peak at the end
    t, weights = gauss(np.unique(np.clip([*law.tail.edges, *closer, size], 0, size)))
    return max(until_first_served, 0) + float(weights @ (1 / (1 - _load_up_to(lam, law, t))))


def sjf_wait(lam: float, law: Distribution, idle: float) -> float:
    """The mean of T(x) − x over the sizes. By parts, it is E[S²]/2 · ∫ ρ(x) / (x²(1 − ρ(x))) dx."""
    (x, weights), last = law.tail.nodes(), law.tail.edges[-1]
    load = _load_up_to(lam, law, x)
    return law.moment(2) / 2 * float(weights @ (load / x**2 / (1 - load)) + lam * law.mean() / last / idle)


def srpt_wait(lam: float, law: Distribution, idle: float) -> float:
    """By parts, the mean response time is ∫ E[min(S, x)²] / (2x²(1 − ρ(x))) dx. With no load, that is E[S]."""
    (x, weights), last = law.tail.nodes(), law.tail.edges[-1:]
    load = _load_up_to(lam, law, x)
    further = law.tail.capped(2, last) / (2 * last) + law.mean() - law.tail.capped(1, last)
    return float(weights @ (law.tail.capped(2, x) / (2 * x**2) * load / (1 - load)) + further[0] * (1 - idle) / idle)
