"""The aisles in lesson 06's explorer, against the chain and against simulated mornings."""

import numpy as np
import pytest
from examples import explorers_file

import qtheory as qt

mmm = explorers_file("06_mmm")


def test_the_aisles_fill_as_the_chain_does():
    p = qt.MMInf(arrival_rate=0.8, service_rate=1 / 20).transient(mmm.MINUTES)
    assert mmm.mean_browsing("exponential") == pytest.approx(p @ np.arange(p.shape[1]), rel=1e-6)


@pytest.mark.parametrize("stay", mmm.STAYS)
def test_the_simulated_mornings_follow_the_mean(stay):
    assert mmm.mornings(stay).mean(axis=0) == pytest.approx(mmm.mean_browsing(stay), abs=0.5)
