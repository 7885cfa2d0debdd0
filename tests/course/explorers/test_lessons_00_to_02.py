"""The explorers of lessons 00 to 02, against the library and the lessons' claims."""

import numpy as np
import pytest
from examples import explorers_file
from scipy import integrate, stats

import qtheory as qt

start = explorers_file("00_start_here")
poisson = explorers_file("01_poisson_process")
little = explorers_file("02_littles_law")


@pytest.mark.parametrize("arrivals", ["clockwork", "random"])
def test_the_barista_serves_everyone_and_is_idle_a_fifth_of_the_hour(arrivals):
    run = start.hour_at_the_cart(arrivals)
    assert (len(run.arrivals), run.unfinished) == (60, 0)
    assert run.utilization == pytest.approx(0.8)


def test_coin_flips_are_binomial_and_tend_to_the_poisson_law():
    assert poisson.binomial(10) == pytest.approx(stats.binom(10, 5 / 6).pmf(poisson.COUNTS))
    assert poisson.binomial(5000) == pytest.approx(poisson.LIMIT, abs=2e-4)


@pytest.mark.parametrize("trains", list(poisson.MIXTURES))
def test_what_is_left_of_a_gap(trains):
    def longer(minutes):
        return sum(share * np.exp(-minutes / mean) for mean, share in poisson.MIXTURES[trains].items())

    assert poisson.gaps_between(trains).sf(poisson.MINUTES) == pytest.approx(longer(poisson.MINUTES))
    assert poisson.mean_left(trains, 0) == pytest.approx(poisson.HEADWAY)
    assert poisson.mean_left(trains, 19) == pytest.approx(integrate.quad(longer, 19, np.inf)[0] / longer(19))


def test_the_sandwich_agrees_with_a_trace():
    groups = qt.Batches(qt.Exponential(3), qt.Geometric(mean=2))
    run = qt.simulate(groups, qt.Lognormal(mean=0.3, cv=1), servers=2, customers=620 * 6, seed=3)
    came, left = run.arrivals, run.departures
    for day, *layers in list(zip(little.SHOP_DAYS, *little.sandwich_curves(6, 3)))[::40]:
        area = qt.Trace(came, left, window=(0, day)).area
        totals = [(left - came)[left <= day].sum(), area, (left - came)[came <= day].sum()]
        assert layers == pytest.approx(np.divide(totals, day))


@pytest.mark.parametrize("rate", [3, 4, 5, 6, 8])
def test_the_sandwich_stays_inside_its_panels(rate):
    for seed in range(1, 11):
        low, middle, high = little.sandwich_curves(rate, seed)
        assert low.min() > 0.3 and high.max() < 700
        assert (low / middle).min() > 0.3 and (high / middle).max() < 2.2
