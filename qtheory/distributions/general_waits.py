"""The FCFS wait and response time of M/G/1: exact for constant and phase-type service, and numerical otherwise."""

import numpy as np
from scipy import special

from qtheory.checks import Floats
from qtheory.distributions.base import CountDistribution, TimeDistribution
from qtheory.distributions.core import Distribution
from qtheory.distributions.phases import PhaseType
from qtheory.errors import NotAvailableError


def wait_moments(lam: float, law: Distribution, idle: float) -> tuple[float, float]:
    """The mean and the variance, from the Pollaczek–Khinchine transform."""
    mean = lam * law.moment(2) / (2 * idle)
    return mean, mean**2 + lam * law.moment(3) / (3 * idle)


def phase_type_wait(lam: float, service: PhaseType, idle: float) -> PhaseType:
    """The wait is a geometric number of residual services: after each, another follows with probability ρ."""
    again = lam * service.time_in_phases(service.start)
    return PhaseType(again, service.rates + np.outer(service.exits, again), idle * service.exits, idle)


class _Wait(TimeDistribution):
    """The wait, or with `and_service` the response time."""

    def __init__(self, lam: float, law: Distribution, idle: float, and_service: bool) -> None:
        self._lam, self._law, self._idle, self._and_service = lam, law, idle, and_service
        self._mean, self._var = wait_moments(lam, law, idle)

    def mean(self) -> float:
        return self._mean + (self._law.mean() if self._and_service else 0)

    def var(self) -> float:
        return self._var + (self._law.var() if self._and_service else 0)


class ConstantServiceWait(_Wait):
    """M/D/1, by the sum of Franx (2001), whose terms are all positive. Erlang's own alternates, and loses its digits.

    For (k − 1)D ≤ t < kD, a customer waits at most t if the number waiting at a random moment, plus the
    arrivals in a further time kD − t, is below k.
    """

    def __init__(
        self, lam: float, law: Distribution, idle: float, and_service: bool, number: CountDistribution
    ) -> None:
        super().__init__(lam, law, idle, and_service)
        self._number = number

    def _terms(self, times: Floats) -> tuple[Floats, Floats]:
        """The chances of 0, 1, 2, … such arrivals, and for each the most who may be waiting."""
        services, j = times[:, None] / self._law.mean() - self._and_service, np.arange(40)
        mean = self._lam * self._law.mean() * (np.floor(services) + 1 - services)
        return np.exp(special.xlogy(j, mean) - mean - special.gammaln(j + 1)), np.floor(services) - j

    def _sf(self, x: Floats) -> Floats:
        chances, most = self._terms(x)
        return np.sum(chances * np.where(most < 0, 1, self._number.sf(most + 1)), axis=1)

    def _cdf(self, x: Floats) -> Floats:
        chances, most = self._terms(x)
        return np.sum(chances * np.where(most < 0, 0, self._number.cdf(most + 1)), axis=1)

    def _pdf(self, t: Floats) -> Floats:
        chances, most = self._terms(t)
        exactly = np.where(most < 0, 0, self._number.pmf(most + 1) + self._idle * (most == 0))
        return self._lam * np.sum(chances * exactly, axis=1)


class InvertedWait(_Wait):
    """Any service, to within 1e-6. The Pollaczek–Khinchine transform is that of the equation

        P(W > t) = λ ∫ₜ^∞ P(S > x) dx + λ ∫₀ᵗ P(W > t − x) P(S > x) dx.

    It is inverted by FFT on a grid from 0 to t, which is refined until the result stops changing.
    """

    def _on_grid(self, t: float, steps: int, density: bool) -> float:
        lam, law, x = self._lam, self._law, np.linspace(0, t, steps + 1)
        first, second = law.tail.capped(1, x), law.tail.capped(2, x)
        cells = np.diff(first)
        # P(W > t) is taken as straight between the points. Each cell's integral is shared between its two ends.
        far = (np.diff(second) / 2 - x[:-1] * cells) / x[1]
        near = np.append(cells - far, 0)
        source = lam * (law.mean() - first - near * (1 - self._idle))
        damping = 1e-3 ** (np.arange(steps + 1) / steps)  # so that what wraps round in the FFT is negligible
        top, bottom = (np.fft.rfft(damping * each, 4 * steps) for each in (source, lam * (near + np.append(0, far))))
        wait = np.fft.irfft(top / (1 - bottom))[: steps + 1] / damping
        if not (density or self._and_service):
            return float(wait[-1])

        def after_service(values: Floats) -> Floats:
            """E[f(t − S); S ≤ t] at each point, for f with these values."""
            spread = np.fft.irfft(np.fft.rfft(np.diff(values), 2 * steps) * np.fft.rfft(cells, 2 * steps))[:steps]
            return values - values[0] * law.tail.sf(x) - np.append(0, spread) / x[1]

        response = law.tail.sf(x) + after_service(wait)
        if not density:
            return float(response[-1])
        of_wait = lam * (response - wait)  # each level is crossed as often downwards as upwards
        return float(self._idle * law.pdf(t) + after_service(of_wait)[-1] if self._and_service else of_wait[-1])

    def _refined(self, t: float, density: bool) -> float:
        t, scale = max(t, 1e-10 * self._law.mean()), self._law.mean() if density else 1
        before = self._on_grid(t, 1024, density)
        for steps in (2**power for power in range(11, 21)):
            now = self._on_grid(t, steps, density)
            if abs(now - before) * scale < 1e-7:
                return now + (now - before) / 3
            before = now
        raise NotAvailableError(
            f"At t={t:g} the numerical inversion for {self._law!r} does not reach six decimals. "
            "Estimate the distribution with model.simulate(customers=100_000)."
        )

    def _sf(self, x: Floats) -> Floats:
        at_zero = 1 - self._idle * (self._law.cdf(0) if self._and_service else 1)
        return np.array([self._refined(t, False) if t else at_zero for t in x])

    def _cdf(self, x: Floats) -> Floats:
        return 1 - self._sf(x)

    def _pdf(self, t: Floats) -> Floats:
        return np.array([self._refined(each, True) for each in t])

    def _quantile(self, q: float) -> float:
        if 1 - 1e-5 < q < 1:
            raise NotAvailableError(f"This distribution is known to six decimals, which is too few for q={q!r}.")
        return super()._quantile(q)
