"""The short-cut formulas in the explorers of lessons 13 and 14, against the library."""

import numpy as np
import pytest
from examples import explorers_file
from matplotlib.figure import Figure

import qtheory as qt

variability = explorers_file("13_variability")
real = explorers_file("14_real_queues")


def caption(explorer, **settings):
    return explorer._draw(*Figure().subplots(1, 2), **settings)


@pytest.mark.parametrize(("short", "bunch"), [(2, 2), (10, 3), (1, 4)])
def test_the_wait_for_a_bus_is_the_mean_residual_life(short, bunch):
    gaps = qt.Empirical([short] * (bunch - 1) + [10 * bunch - short * (bunch - 1)])
    wait = gaps.moment(2) / (2 * gaps.mean())
    assert caption(variability.inspection, short=short, bunch=bunch).endswith(f" {wait:.2f} minutes.")


@pytest.mark.parametrize(("cv", "rho"), [(0.25, 0.9), (2.0, 0.8), (3.0, 0.5)])
def test_the_wait_at_the_cutter_is_that_of_mg1(cv, rho):
    wait = qt.MG1(arrival_rate=rho / 10, service=qt.Lognormal(10, cv)).mean_wait
    assert caption(variability.spread, cv=cv, rho=rho).endswith(f"= {wait:.0f} minutes")


@pytest.mark.parametrize(("patience", "extra"), [(64, 3), (345, 0), (500, -1)])
def test_the_hourly_waits_are_those_of_erlang_a(patience, extra):
    agents = np.round(real.AGENTS) + extra
    models = [
        qt.ErlangA(arrival_rate=calls / 3600, service_rate=1 / talk, servers=int(m), abandon_rate=1 / patience)
        for calls, talk, m in zip(real.CALLS, real.TALK, agents)
    ]
    assert real.hourly_waits(agents, 1 / patience) == pytest.approx([model.mean_wait for model in models])
