"""Textbook formulas in 60-digit arithmetic, against the library at awkward sizes."""

import itertools

import mpmath as mp
import numpy as np
import pytest
from examples import exactly
from scipy import stats

import qtheory as qt

mp.mp.dps = 60


def erlang_b(a, m):
    a = mp.mpf(a)
    total = term = mp.mpf(1)
    for k in range(m):
        term *= (m - k) / a
        total += term
        if term < total * 1e-30:
            break
    return 1 / total


def erlang_c(a, m):
    b = erlang_b(a, m)
    return b / (1 - mp.mpf(a) / m * (1 - b))


def product_form(ratios):
    weights = list(itertools.accumulate(ratios, lambda w, r: w * r, initial=mp.mpf(1)))
    total = mp.fsum(weights)
    return [w / total for w in weights]


SIZES = [(1e-6, 1), (0.5, 1), (1e-3, 30), (8, 10), (150, 171), (990, 1000), (9e4, 10**5), (999e3, 10**6), (98e4, 10**6)]


@pytest.mark.parametrize(("a", "m"), [*SIZES, (1e6, 10**6), (1.002e6, 10**6), (1e9, 10**6), (1e12, 3)])
def test_erlang_b(a, m):
    b = erlang_b(a, m)
    assert qt.erlang_b(a, m) == exactly(b)
    loss = qt.ErlangLoss(arrival_rate=a, service_rate=1, servers=m)
    assert (loss.prob_blocked, loss.throughput) == (exactly(b), exactly(a * (1 - b)))


@pytest.mark.parametrize(("a", "m"), [*SIZES, (10 - 1e-11, 10), (1e6 - 1e-3, 10**6)])
def test_erlang_c_and_the_whole_mmm(a, m):
    c = erlang_c(a, m)
    wait = c / (m - mp.mpf(a))
    model = qt.MMm(arrival_rate=a, service_rate=1, servers=m)
    assert qt.erlang_c(a, m) == exactly(c)
    assert model.prob_wait == exactly(c)
    assert model.mean_wait == exactly(wait)
    assert model.number.mean() == exactly(a * (wait + 1))
    assert model.mean_in_system == exactly(a * (wait + 1))
    assert model.utilization == exactly(a / m)
    assert model.wait.cdf(0) == exactly(1 - c)
    assert model.number.pmf(m + 5) == exactly(c * (1 - mp.mpf(a) / m) * (mp.mpf(a) / m) ** 5)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
@pytest.mark.parametrize("rho", [1e-6, 1, 1 + 1e-8, 1 - 1e-8, 1 + 1e-12, 1 - 1e-12, 5, 1e6])
@pytest.mark.parametrize(("m", "k"), [(1, 5), (1, 1000), (7, 60)])
def test_finite_capacity(scale, rho, m, k):
    lam = rho * m * scale
    p = product_form(mp.mpf(lam) / (min(n + 1, m) * mp.mpf(scale)) for n in range(k))
    admitted = lam * mp.fsum(p[:-1])
    model = qt.MMm(arrival_rate=lam, service_rate=scale, servers=m, capacity=k)
    assert model.number.pmf(range(k + 1)) == exactly(p)
    assert model.throughput == exactly(admitted)
    assert model.mean_wait == exactly(mp.fsum(max(n - m, 0) * x for n, x in enumerate(p)) / admitted)
    assert model.response_time.mean() == exactly(mp.fsum(n * x for n, x in enumerate(p)) / admitted)
    assert model.prob_wait == exactly(mp.fsum(p[m:-1]) / mp.fsum(p[:-1]))


@pytest.mark.parametrize(("rate", "m", "k"), [(1e-4, 1, None), (1e-2, 1, None), (0.1, 900, None), (0.1, 950, 950)])
def test_a_population_of_ten_thousand(rate, m, k):
    size = 10_000
    p = product_form((size - n) * mp.mpf(rate) / min(n + 1, m) for n in range(k or size))
    offered = [(size - n) * x for n, x in enumerate(p)]
    model = qt.FinitePopulation(population=size, request_rate=rate, service_rate=1, servers=m, capacity=k)
    assert model.number.pmf(range(len(p))) == exactly(p)
    assert model.mean_in_system == exactly(mp.fsum(n * x for n, x in enumerate(p)))
    assert model.prob_blocked == exactly(offered[-1] / mp.fsum(offered))


@pytest.mark.parametrize(("lam", "m", "theta"), [(120, 100, 0.01), (1e4, 9900, 2), (3, 10, 1e-6), (5, 2, 1e6)])
def test_erlang_a(lam, m, theta):
    # The states from m on sum to p_m times a confluent hypergeometric function.
    b, beyond = erlang_b(lam, m), mp.hyp1f1(1, m / mp.mpf(theta) + 1, lam / mp.mpf(theta), maxterms=10**6)
    waits = beyond * b / (1 + (beyond - 1) * b)
    model = qt.ErlangA(arrival_rate=lam, service_rate=1, servers=m, abandon_rate=theta)
    assert model.prob_wait == exactly(waits)
    assert model.prob_abandon == exactly(waits * (m / (lam * beyond) + 1 - mp.mpf(m) / lam))


def test_infinite_servers_at_a_million_erlangs():
    number = qt.MMInf(arrival_rate=1e6, service_rate=1).number
    for n in (980_000, 10**6, 1_030_000):
        assert number.pmf(n) == exactly(mp.exp(-(10**6)) * mp.mpf(10**6) ** n / mp.factorial(n))
    assert (number.mean(), number.var()) == (exactly(1e6), exactly(1e6))


@pytest.mark.parametrize("lam", [0.4, 1 - 1e-9, 1, 1 + 1e-12, 1.9])
def test_mmm_response_time_where_the_two_rates_meet(lam):
    c, gap = erlang_c(lam, 2), 2 - mp.mpf(lam)

    def sf(t):
        return mp.exp(-t) + mp.quad(lambda s: mp.exp(-s) * c * mp.exp(-gap * (t - s)), [0, t])

    law = qt.MMm(arrival_rate=lam, service_rate=1, servers=2).response_time
    for t in (1e-7, 0.5, 30):
        assert (law.sf(t), law.cdf(t)) == (exactly(sf(t)), exactly(1 - sf(t)))
    assert sf(law.ppf(0.999)) == exactly(0.001)


def transforms():
    """Models, each with the generating function of its number and the Laplace transform of its response time."""

    def mg1(lam, mean, lst):
        idle = 1 - mp.mpf(lam) * mean

        def response(s):
            return idle * s * lst(s) / (s - lam + lam * lst(s))

        return (lambda z: response(lam * (1 - z))), response

    def batches(r, mean, c):
        def pgf(z):
            return (1 - z) * (1 - mp.mpf(r) * mean) / (1 - z - r * z * (1 - c(z)))

        return pgf, lambda s: (pgf(1 / (1 + s)) - pgf(mp.mpf(0))) / (1 - pgf(mp.mpf(0)))

    yield qt.MD1(arrival_rate=0.9, service_rate=1), *mg1(0.9, 1, lambda s: mp.exp(-s))
    yield qt.MD1(arrival_rate=0.01, service_rate=1), *mg1(0.01, 1, lambda s: mp.exp(-s))
    for lam in (0.8, 1 - 1e-10):
        yield qt.MEk1(arrival_rate=lam, service_rate=1, stages=5), *mg1(lam, 1, lambda s: (1 + s / 5) ** -5)
    yield qt.MG1(arrival_rate=0.7, service=stats.gamma(0.5, scale=2)), *mg1(0.7, 1, lambda s: (1 + 2 * s) ** -0.5)
    yield qt.MG1(arrival_rate=0.7, service=stats.uniform(0, 2)), *mg1(0.7, 1, lambda s: -mp.expm1(-2 * s) / (2 * s))
    yield qt.BatchArrivals(batch_rate=0.2, batch_size=4, service_rate=1), *batches(0.2, 4, lambda z: z**4)
    sizes = {1: 0.75, 9: 0.25}
    yield (
        qt.BatchArrivals(batch_rate=0.3, batch_size=sizes, service_rate=1),
        *batches(0.3, 3, lambda z: (3 * z + z**9) / 4),
    )
    sizes = qt.Geometric(mean=2)
    yield qt.BatchArrivals(batch_rate=0.3, batch_size=sizes, service_rate=1), *batches(0.3, 2, lambda z: z / (2 - z))


@pytest.mark.parametrize(("model", "pgf", "response"), list(transforms()), ids=lambda v: getattr(v, "display_name", ""))
def test_against_transforms(model, pgf, response):
    with mp.workdps(120):
        p = mp.taylor(pgf, 0, 20)
        assert model.number.pmf(range(21)) == exactly(p)
        assert model.number.sf(20) == exactly(1 - mp.fsum(p))
        near_one = 1 - mp.mpf(10) ** -30
        mean, falling = (mp.diff(pgf, near_one, order) for order in (1, 2))
        assert model.mean_in_system == exactly(mean)
        assert model.number.var() == exactly(falling + mean - mean**2)
    if isinstance(model, qt.MEk1 | qt.BatchArrivals):
        for t in (0.3, 12):
            assert model.response_time.pdf(t) == exactly(mp.invertlaplace(response, t))
            assert model.response_time.cdf(t) == exactly(mp.invertlaplace(lambda s: response(s) / s, t))


def test_lognormal_service():
    sigma, lam = mp.sqrt(mp.log(5)), mp.mpf(0.6)
    with mp.workdps(30):

        def during_service(j):
            def term(z):
                x = lam * mp.exp(sigma * z - sigma**2 / 2)
                return mp.npdf(z) * mp.exp(-x) * x**j / mp.factorial(j)

            return mp.quad(term, mp.linspace(-12, 8, 21))

        a, p = [during_service(j) for j in range(8)], [1 - lam]
        for n in range(8):
            p.append((p[n] - p[0] * a[n] - mp.fsum(p[k] * a[n - k + 1] for k in range(1, n + 1))) / a[0])
    assert qt.MG1(arrival_rate=0.6, service=qt.Lognormal(mean=1, cv=2)).number.pmf(range(9)) == exactly(p)


@pytest.mark.parametrize(("lam", "b"), [(1e-6, 3), (2, 3), (3 - 1e-10, 3), (5, 200), (199, 200)])
def test_batch_service(lam, b):
    sigma = mp.findroot(lambda s: mp.fsum(s**i for i in range(1, b + 1)) - lam, (0, 1), solver="bisect", maxsteps=400)
    busy = lam / (lam + 1 - sigma)
    model = qt.BatchService(arrival_rate=lam, service_rate=1, batch_size=b)
    assert model.mean_in_queue == exactly(busy * sigma / (1 - sigma))
    assert model.wait.mean() == exactly(busy * sigma / (1 - sigma) / lam)
    assert model.number.pmf(0) == exactly(1 - busy)


def test_finite_buffer_times_are_erlang_mixtures():
    p = product_form(mp.mpf(3) / min(n + 1, 2) for n in range(5))
    found = [x / mp.fsum(p[:-1]) for x in p[:-1]]

    def wait_sf(t):
        return mp.fsum(found[n] * mp.gammainc(n - 1, 2 * t, regularized=True) for n in range(2, 5))

    model = qt.MMm(arrival_rate=3, service_rate=1, servers=2, capacity=5)
    for t in (0.01, 2, 40):
        assert model.wait.sf(t) == exactly(wait_sf(t))
        with mp.workdps(20):
            in_service = mp.quad(lambda s, t=t: mp.exp(-s) * wait_sf(t - s), np.linspace(0, t, 5))
        assert model.response_time.sf(t) == exactly(mp.exp(-t) + in_service)
    assert model.response_time.sf(1e15) == 0


def test_kaufman_roberts_where_the_plain_recursion_overflows():
    loads, sizes, capacity = [1500, 100], [1, 5], 2000
    narrow = [mp.mpf(1500) ** n / mp.factorial(n) for n in range(capacity + 1)]
    up_to = list(itertools.accumulate(narrow))

    def constant(c):
        return mp.fsum(mp.mpf(100) ** n / mp.factorial(n) * up_to[c - 5 * n] for n in range(c // 5 + 1))

    expected = [1 - constant(capacity - size) / constant(capacity) for size in sizes]
    assert qt.MultiClassLoss(loads, sizes, capacity).prob_blocked == exactly(expected)
