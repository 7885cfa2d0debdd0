"""Exact distributions of waits and response times."""

from collections.abc import Callable

import numpy as np
from scipy.special import exprel

from qtheory.checks import Floats
from qtheory.distributions.vocabulary import CountDistribution, TimeDistribution
from qtheory.numerics import poisson_weights


class ExponentialWait(TimeDistribution):
    """With probability `chance`, an exponential wait of rate `rate`; otherwise none.

    `no_wait` is 1 − chance, given apart because it can be too small for the subtraction.
    """

    def __init__(self, chance: float, no_wait: float, rate: float) -> None:
        self.chance, self.no_wait, self.rate = chance, no_wait, rate

    def mean(self) -> float:
        return self.chance / self.rate

    def var(self) -> float:
        return self.chance * (2 - self.chance) / self.rate**2

    def _sf(self, x: Floats) -> Floats:
        return self.chance * np.exp(-self.rate * x)

    def _cdf(self, x: Floats) -> Floats:
        return self.no_wait - self.chance * np.expm1(-self.rate * x)

    def _pdf(self, t: Floats) -> Floats:
        return self.rate * self._sf(t)


class WaitThenService(TimeDistribution):
    """An `ExponentialWait` followed by an independent exponential service."""

    def __init__(self, wait: ExponentialWait, service_rate: float) -> None:
        self._wait, self._mu = wait, service_rate
        self._slow, self._fast = sorted((wait.rate, service_rate))

    def mean(self) -> float:
        return self._wait.mean() + 1 / self._mu

    def var(self) -> float:
        return self._wait.var() + 1 / self._mu**2

    def _both(self, t: Floats) -> Floats:
        # (e^(−at) − e^(−bt)) / (b − a), in a form that also holds where the two rates meet.
        return t * np.exp(-self._slow * t) * exprel((self._slow - self._fast) * t)

    def _sf(self, x: Floats) -> Floats:
        return np.exp(-self._mu * x) + self._wait.chance * self._mu * self._both(x)

    def _cdf(self, x: Floats) -> Floats:
        after_waiting = np.maximum(-np.expm1(-self._slow * x) - self._slow * self._both(x), 0)
        return -self._wait.no_wait * np.expm1(-self._mu * x) + self._wait.chance * after_waiting

    def _pdf(self, t: Floats) -> Floats:
        wait = self._wait
        return self._mu * (wait.no_wait * np.exp(-self._mu * t) + wait.chance * wait.rate * self._both(t))


class Stages(TimeDistribution):
    """The time to complete a random number of exponential stages: a mixture of Erlang laws.

    The stages completed by time t are Poisson(rate·t), so P(T > t) = Σⱼ Poisson(j) · P(count > j).
    """

    def __init__(self, count: CountDistribution, rate: float) -> None:
        self._count, self._rate = count, rate

    def mean(self) -> float:
        return self._count.mean() / self._rate

    def var(self) -> float:
        return (self._count.mean() + self._count.var()) / self._rate**2

    def _mix(self, function: Callable[[Floats], Floats], times: Floats, in_the_end: float) -> Floats:
        result = np.full(len(times), float(in_the_end))
        for i, completed in enumerate(self._rate * times):
            if completed < 1e4 or self._count.sf(completed / 2) > 0:
                first, weights = poisson_weights(completed)
                result[i] = weights @ function(np.arange(first, first + len(weights), dtype=float))
        return result

    def _sf(self, x: Floats) -> Floats:
        return self._mix(self._count._sf, x, 0)

    def _cdf(self, x: Floats) -> Floats:
        return self._mix(self._count._cdf, x, 1)

    def _pdf(self, t: Floats) -> Floats:
        return self._rate * self._mix(lambda done: self._count._pmf(done + 1), t, 0)
