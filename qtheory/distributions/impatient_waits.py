"""The wait and the response time in Erlang A, over all callers, served or not."""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from qtheory.checks import Floats
from qtheory.distributions.base import TimeDistribution
from qtheory.distributions.counts import Tabulated
from qtheory.distributions.tails import gauss


class Turn(NamedTuple):
    """The time until a waiting caller's turn, where callers come at the rate λ and give up at θ.

    Its density is proportional to exp(λ(1 − e^(−θt))/θ − rate · t). With rate = mμ it is for a
    caller who never gives up, and with mμ + θ for those who stay until they are served.
    """

    lam: float
    theta: float
    rate: float

    def _log_density(self, t: Floats) -> Floats:
        """Less its greatest value, so that nothing overflows."""
        since = t - self.mode
        growth = -min(self.lam, self.rate) * np.expm1(-self.theta * since) / self.theta
        return growth - self.rate * since

    @property
    def mode(self) -> float:
        """Where the density is greatest."""
        return max(0, math.log(self.lam / self.rate) / self.theta)

    def _beyond(self, t: Floats) -> Floats:
        """The integral from t on: an incomplete gamma function, by its series where it is tiny."""
        s, y = self.rate / self.theta, self.lam / self.theta * np.exp(-self.theta * t)
        series = np.exp(self._log_density(t)) * special.hyp1f1(1, s + 1, np.minimum(y, s)) / self.rate
        at_mode = special.hyp1f1(1, s + 1, s) / self.rate if self.mode else 0
        return np.where(y > s, at_mode * special.gammainc(s, y) / special.gammainc(s, s), series)

    def sf(self, t: Floats) -> Floats:
        """The probability that the turn comes after t."""
        return self._beyond(t) / self._beyond(np.zeros(1))

    def pdf(self, t: Floats) -> Floats:
        """The density at t."""
        return np.exp(self._log_density(t)) / self._beyond(np.zeros(1))


class ImpatientWait(TimeDistribution):
    """The shorter of a caller's patience and the time until their turn; `and_service` adds any service.

    Callers come at the rate `lam` to `m` servers of rate `mu`, and each gives up at the rate `theta`.
    `number` is the distribution of the number present.
    """

    def __init__(self, lam: float, mu: float, m: int, theta: float, number: Tabulated, and_service: bool) -> None:
        self._mu, self._theta, self._and_service = mu, theta, and_service
        self._turn, self._served_turn = Turn(lam, theta, m * mu), Turn(lam, theta, m * mu + theta)
        self._waits, self._at_once = number.sf(m - 1), number.cdf(m - 1)
        self._served_later = m * mu * number.sf(m) / lam
        # Someone who is k-th in line moves up or gives up at the rate mμ + kθ. They are served
        # with probability mμ over that.
        found = number.head[m:]
        pace = m * mu + theta * np.arange(1, len(found) + 1)
        means = np.arange(1, len(found) + 1) / pace
        self._mean = float(found @ means)
        self._second = float(found @ (2 * np.cumsum(means) / pace))
        if and_service:
            served = self._at_once + self._served_later
            their_wait = found @ (m * mu / pace * np.cumsum(1 / pace))
            self._mean += served / mu
            self._second += 2 * (their_wait + served / mu) / mu

    def mean(self) -> float:
        return self._mean

    def var(self) -> float:
        return self._second - self._mean**2

    def started_by(self, t: Floats) -> Floats:
        """The fraction of all callers whose service starts within t."""
        return self._at_once + self._served_later * (1 - self._served_turn.sf(t))

    def _still_waiting(self, t: Floats) -> Floats:
        return self._waits * np.exp(-self._theta * t) * self._turn.sf(t)

    def _in_service(self, times: Floats) -> Floats:
        turn, result = self._served_turn, self._at_once * np.exp(-self._mu * times)
        steps = 1.5 ** np.arange(-2, 60) / (turn.rate + self._mu)
        for i, t in enumerate(times):
            edges = [0, t, *steps, *(turn.mode - steps), *(turn.mode + steps), *(t - steps)]
            began, weights = gauss(np.unique(np.clip(edges, 0, t)))
            still_there = np.exp(-self._mu * (t - began))
            result[i] += self._served_later * weights @ (turn.pdf(began) * still_there)
        return result

    def _sf(self, x: Floats) -> Floats:
        return self._still_waiting(x) + (self._in_service(x) if self._and_service else 0)

    def _cdf(self, x: Floats) -> Floats:
        return 1 - self._sf(x)

    def _pdf(self, t: Floats) -> Floats:
        giving_up = self._theta * self._still_waiting(t)
        if self._and_service:
            return giving_up + self._mu * self._in_service(t)
        return giving_up + self._served_later * self._served_turn.pdf(t)
