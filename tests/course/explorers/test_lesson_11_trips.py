"""The sizes of the lift's trips in lesson 11's explorer, against the chain."""

import numpy as np
import pytest
from examples import explorers_file

import qtheory as qt

batches = explorers_file("11_batches")


@pytest.mark.parametrize("places", [1, 3, 6])
def test_the_trip_sizes_are_the_chains(places):
    sigma = 0.6
    rate = sum(sigma**n for n in range(1, places + 1))
    chain = qt.BatchService(arrival_rate=rate, service_rate=1, batch_size=places).chain(max_customers=60)
    aboard = np.bincount([state[0] for state in chain.states], chain.stationary())[1:]
    assert batches.trip_sizes(sigma, places) == pytest.approx(aboard / aboard.sum())
