"""Exact distributions of waits and response times."""

from collections.abc import Callable
from itertools import accumulate

import numpy as np
from scipy.special import exprel

from qtheory.checks import Floats
from qtheory.distributions.base import CountDistribution, TimeDistribution
from qtheory.distributions.counts import Shifted, Tabulated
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
        without_waiting = -np.expm1(-self._mu * x)
        return self._wait.no_wait * without_waiting + self._wait.chance * after_waiting

    def _pdf(self, t: Floats) -> Floats:
        wait = self._wait
        after_waiting = wait.chance * wait.rate * self._both(t)
        return self._mu * (wait.no_wait * np.exp(-self._mu * t) + after_waiting)


class Stages(TimeDistribution):
    """The time to complete a random number of exponential stages: a mixture of Erlang distributions.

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
        return self._mix(self._count.sf, x, 0)

    def _cdf(self, x: Floats) -> Floats:
        return self._mix(self._count.cdf, x, 1)

    def _pdf(self, t: Floats) -> Floats:
        return self._rate * self._mix(lambda done: self._count.pmf(done + 1), t, 0)


def wait_behind(found: Tabulated, servers: float, mu: float) -> TimeDistribution:
    """The FCFS wait at m exponential servers of rate μ, from the number `found` on arrival.

    Finding n ≥ m means waiting for n − m + 1 departures, each of rate mμ. If the number has a
    geometric tail, those Erlang times mix to an exponential. See lesson 10.
    """
    if (chance := found.sf(servers - 1)) == 0:
        return ExponentialWait(0, 1, mu)
    if found.tail_ratio:
        return ExponentialWait(chance, found.cdf(servers - 1), servers * mu * found.tail_gap)
    m = int(servers)
    return Stages(Tabulated(np.append(found.head[:m].sum(), found.head[m:])), m * mu)


def response_behind(found: Tabulated, servers: float, mu: float) -> TimeDistribution:
    """That wait, plus an independent exponential service."""
    if isinstance(wait := wait_behind(found, servers, mu), ExponentialWait):
        return WaitThenService(wait, mu)
    # A service of rate μ is a geometric number of stages of rate mμ. Each is the last with
    # probability 1/m.
    go_on, m = (servers - 1) / servers, int(servers)
    waiting = [found.head[:m].sum(), *found.head[m:].tolist()]
    stages = np.array(list(accumulate(waiting, lambda so_far, p: go_on * so_far + p)))
    return Stages(Shifted(Tabulated(stages, ratio=go_on, gap=1 / m), by=1), m * mu)
