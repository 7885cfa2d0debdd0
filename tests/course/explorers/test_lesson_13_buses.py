"""The wait for a bus in lesson 13's explorer, against the moments of the gaps."""

import pytest
from examples import explorers_file
from matplotlib.figure import Figure

import qtheory as qt

variability = explorers_file("13_variability")


def caption(explorer, **settings):
    return explorer.draw(*Figure().subplots(1, 2), **settings)


@pytest.mark.parametrize(("short", "bunch"), [(2, 2), (10, 3), (1, 4)])
def test_the_wait_for_a_bus_is_the_mean_residual_life(short, bunch):
    gaps = qt.Empirical([short] * (bunch - 1) + [10 * bunch - short * (bunch - 1)])
    wait = gaps.moment(2) / (2 * gaps.mean())
    assert caption(variability.inspection, short=short, bunch=bunch).endswith(f" {wait:.2f} minutes.")
