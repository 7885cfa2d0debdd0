"""The short cuts in the explorers of lessons 10 to 12 agree with the library."""

import numpy as np
import pytest
from examples import explorers_file

import qtheory as qt

response = explorers_file("10_response_time")
batches = explorers_file("11_batches")
stages = explorers_file("12_stages")


@pytest.mark.parametrize("found", [0, 3, 40])
def test_response_layers_are_erlang_densities(found):
    law = qt.Erlang(stages=found + 1, mean=(found + 1) * response.SERVICE_MS)
    assert response.erlang_densities(found + 1)[-1] == pytest.approx(law.pdf(response.TIMES))


@pytest.mark.parametrize(("load", "late"), [(0.8, 0.1), (1.0, 0.05), (7.8, 0.05), (8.8, 0.01)])
def test_response_percentiles(load, late):
    servers = np.floor(load) + np.array([1, 2, 7])
    rates = {"arrival_rate": load / response.SERVICE_MS, "service_rate": 1 / response.SERVICE_MS}
    models = [qt.MMm(**rates, servers=int(m)) for m in servers]
    times, means = response.percentiles(load, servers, late)
    assert times == pytest.approx([model.response_time.ppf(1 - late) for model in models], abs=0.001)
    assert means == pytest.approx([model.mean_response_time for model in models])


@pytest.mark.parametrize("places", [1, 3, 6])
def test_batches_lift_waits(places):
    for rate, wait in np.transpose(batches.waits_by_rate(places))[::17]:
        assert wait == pytest.approx(qt.BatchService(arrival_rate=rate, service_rate=1, batch_size=places).mean_wait)


@pytest.mark.parametrize("places", [1, 3, 6])
def test_batches_trip_sizes(places):
    sigma = 0.6
    rate = sum(sigma**n for n in range(1, places + 1))
    chain = qt.BatchService(arrival_rate=rate, service_rate=1, batch_size=places).chain(max_customers=60)
    aboard = np.bincount([state[0] for state in chain.states], chain.stationary())[1:]
    assert batches.trip_sizes(sigma, places) == pytest.approx(aboard / aboard.sum())


@pytest.mark.parametrize("k", [1, 4, 64])
def test_stages_density(k):
    minutes = np.linspace(0.01, 90, 31)
    assert stages.density(minutes, k) == pytest.approx(qt.Erlang(stages=k, mean=stages.MINUTES).pdf(minutes))
