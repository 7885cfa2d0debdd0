"""The short cuts in the explorers of lessons 05 and 06, against the library."""

import numpy as np
import pytest
from examples import explorers_file

import qtheory as qt

buffers = explorers_file("05_finite_buffers")
mmm = explorers_file("06_mmm")


@pytest.mark.parametrize("load", [0.6, 1.0, 1.5])
@pytest.mark.parametrize("capacity", [1, 10, 100])
def test_loss_and_delay_are_the_routers(load, capacity):
    router = qt.MM1(arrival_rate=100 * load, service_rate=100, capacity=capacity)
    loss, delay = buffers.loss_and_delay(load)
    assert loss[capacity - 1] == pytest.approx(router.prob_blocked)
    assert delay[capacity - 1] == pytest.approx(1000 * router.mean_response_time)


@pytest.mark.parametrize("capacity", [1, 10, 20])
def test_the_utilization_curve_is_the_routers(capacity):
    routers = [qt.MM1(arrival_rate=load, service_rate=1, capacity=capacity) for load in buffers.LOADS[1:]]
    assert buffers.utilizations(capacity)[1:] == pytest.approx([router.utilization for router in routers])


@pytest.mark.parametrize(("tills", "rho"), [(1, 0.5), (3, 0.8), (16, 0.9)])
def test_the_three_plans_are_the_models(tills, rho):
    plans = [
        qt.MM1(arrival_rate=rho / 3, service_rate=1 / 3),
        qt.MMm(arrival_rate=tills * rho / 3, service_rate=1 / 3, servers=tills),
        qt.MM1(arrival_rate=tills * rho / 3, service_rate=tills / 3),
    ]
    waits, services = mmm.waits_and_services(tills, rho)
    assert waits == pytest.approx([plan.mean_wait for plan in plans])
    assert waits + services == pytest.approx([plan.mean_response_time for plan in plans])


def test_the_aisles_fill_as_the_chain_does():
    p = qt.MMInf(arrival_rate=0.8, service_rate=1 / 20).transient(mmm.MINUTES)
    assert mmm.mean_browsing("exponential") == pytest.approx(p @ np.arange(p.shape[1]), rel=1e-6)


@pytest.mark.parametrize("stay", mmm.STAYS)
def test_the_simulated_mornings_follow_the_mean(stay):
    assert mmm._mornings(stay).mean(axis=0) == pytest.approx(mmm.mean_browsing(stay), abs=0.5)
