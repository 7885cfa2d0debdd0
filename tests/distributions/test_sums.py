"""Sums and tails, against closed forms and counting; and methods that fail say so."""

import math

import numpy as np
import pytest
from examples import exactly
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import qtheory as qt
from qtheory.distributions.core import as_distribution
from qtheory.distributions.tails import FittedTail

D = qt.Deterministic


def ours(distribution):
    return as_distribution("it", distribution)


@pytest.mark.parametrize("size", [300_000, 10**9])
def test_a_constant_plus_a_long_support(size):
    total = D(1) + stats.randint(1, size + 1)
    assert (total.cdf(size / 2 + 1), total.sf(0.9 * size + 1)) == exactly([0.5, 0.1])
    assert total.ppf([0, 0.25 + 0.5 / size, 1]).tolist() == [2, size / 4 + 2, size + 1]


def test_two_large_samples_against_counting():
    n = 30_000
    total = qt.Empirical(np.arange(n)) + qt.Empirical(np.arange(n))

    def pairs_up_to(t):
        return (t + 1) * (t + 2) / 2

    assert total.cdf([0, 99.5, 20_000]) == exactly([pairs_up_to(t) / n**2 for t in (0, 99, 20_000)])
    assert total.sf(2 * n - 3) == exactly(1 / n**2)
    assert total.ppf([0.5, pairs_up_to(700) / n**2]).tolist() == [n - 1, 700]
    with pytest.raises(qt.NotAvailableError, match="too many separate values"):
        qt.MG1(arrival_rate=1e-5, service=total).wait.sf(1)
    with pytest.raises(ValueError, match="terms of a convolution"):
        total.cdf(np.arange(n))


def test_a_tail_that_scipy_would_add_up_for_ever_is_refused():
    model = qt.MG1(arrival_rate=0.5, service=stats.zipf(4), discipline="SJF")
    with pytest.raises(ValueError, match="separate values of scipy.stats.zipf.*or simulate"):
        _ = model.mean_wait


def test_supports_without_end():
    assert (ours(stats.geom(0.001)) + stats.geom(0.001)).cdf(2000) == exactly(stats.nbinom(2, 0.001).cdf(1998))
    pmf = 1.5 * special.beta(np.arange(1, 10), 2.5)
    assert (ours(stats.yulesimon(1.5)) + stats.yulesimon(1.5)).sf(10) == exactly(1 - np.convolve(pmf, pmf)[:9].sum())
    with pytest.raises(ValueError, match="limit is 1,000,000"):
        (qt.Exponential(1) + stats.randint(1, 10**9)).cdf(1e8)


def test_scipys_values_need_not_be_whole_numbers():
    table = stats.rv_discrete(values=([0.5, 0.75, 3], [0.2, 0.3, 0.5]))
    assert (D(1) + table).cdf([1.6, 1.8, 4]) == exactly([0.2, 0.5, 1])
    assert ours(table).moment(3) == exactly(0.2 * 0.5**3 + 0.3 * 0.75**3 + 0.5 * 27)
    counts = np.arange(6)
    for shift in (0.1, 0.3, 2.2):
        assert (D(1) + stats.poisson(2, loc=shift)).cdf(1 + shift + counts) == exactly(stats.poisson(2).cdf(counts))


def test_a_discrete_tail_is_level_between_its_values():
    """Below twice the least service, Erlang's alternating sum for the wait has two terms."""
    lam, t, first = 0.375, 4 / 3, 0.8
    expected = 1 - 0.5 * (math.exp(lam * t) - lam * first * (t - 1) * math.exp(lam * (t - 1)))
    assert qt.MG1(arrival_rate=lam, service=stats.yulesimon(4)).wait.sf(t) == pytest.approx(expected, abs=1e-6)
    assert ours(stats.yulesimon(1.5)).sf(1.9) == exactly(1 - 1.5 / 2.5)


def test_a_sum_reaches_its_own_values():
    assert (D(0.1) + D(0.2)).cdf(0.3) == 1
    assert (D(1) + stats.uniform(0, 2)).ppf([0.5, 1]) == exactly([2, 3])


@pytest.mark.parametrize(("one", "other"), [(0.05, 0.05), (0.5, 0.02), (0.3, 4), (2.5, 7)])
def test_gamma_shapes_add_even_where_the_density_has_a_pole(one, other):
    total, exact, points = ours(stats.gamma(one)) + stats.gamma(other), stats.gamma(one + other), [0.01, 0.4, 6]
    for method in ("cdf", "sf", "pdf"):
        assert getattr(total, method)(points) == exactly(getattr(exact, method)(points), rel=1e-7)


def test_a_pole_away_from_zero():
    total = ours(stats.expon()) + stats.gamma(0.05, loc=1)
    assert (total.pdf(1.5), total.cdf(1.5)) == exactly(
        [stats.gamma(1.05).pdf(0.5), stats.gamma(1.05).cdf(0.5)], rel=1e-7
    )


def test_two_poles_that_meet_are_refused():
    with pytest.raises(qt.NotAvailableError, match="does not reach six decimals"):
        (ours(stats.gamma(0.05, loc=1)) + stats.gamma(0.05, loc=1)).cdf(2 + 1e-13)


@given(st.lists(st.integers(0, 40), min_size=1, max_size=9), st.floats(0, 50))
def test_a_tails_integrals_against_plain_means(values, x):
    values = np.array([*values, 3]) / 7
    exact = qt.Empirical(values)
    for tail in (exact.tail, FittedTail(exact.sf, exact.mean(), jumps=np.empty(0))):
        for order in (1, 2):
            expected = np.mean(np.minimum(values, x) ** order)
            assert tail.capped(order, np.array([x]))[0] == pytest.approx(expected, abs=1e-9)


def test_methods_that_have_not_converged_say_so():
    with pytest.raises(qt.NotAvailableError, match="too rough"):
        FittedTail(lambda x: np.exp(-x) * (1 + 0.01 * np.sin(1e9 * x)), 1, np.empty(0))
    with pytest.raises(qt.NotAvailableError, match="too far apart"):
        (qt.Exponential(1e40) + qt.Exponential(1e-40)).cdf(1e40)


def test_a_result_that_is_no_number_is_an_error():
    class Broken(qt.Exponential):
        def _sf(self, x):
            return np.full(len(x), math.nan)

    with pytest.raises(qt.NotAvailableError, match="breaks down at 2"):
        Broken(1).sf(2)
