"""The mean-value analysis in lesson 18's explorers, against the library's networks."""

import numpy as np
import pytest
from examples import explorers_file
from matplotlib.figure import Figure
from scipy.optimize import brentq

import qtheory as qt

closed = explorers_file("18_closed_networks")


def network(demands, population, think_time=0):
    stations = {i: qt.Station(service_rate=1 / d) for i, d in enumerate(demands)}
    return qt.ClosedNetwork(stations, population, visits=dict.fromkeys(stations, 1), think_time=think_time)


@pytest.mark.parametrize(("database", "images", "users"), [(25, 160, 60), (2.5, 40, 110), (30, 200, 10)])
def test_the_bottleneck_caption_is_the_closed_networks(database, images, users):
    stations = {i: qt.Station(service_rate=1000 / ms) for i, ms in enumerate([40, database, images])}
    records = qt.ClosedNetwork(stations, users, visits={0: 1, 1: 4, 2: 0.5}, think_time=4)
    caption = closed.bottleneck.draw(*Figure().subplots(1, 2), database, images, users)
    assert f"X = {records.throughput:.2f} a second,   T = {records.mean_response_time:.2f} seconds" in caption


@pytest.mark.parametrize("users", [10, 20, 60, 200, 500])
@pytest.mark.parametrize("rate", [5, 9, 9.5])
def test_the_load_test_has_the_think_time_that_gives_its_throughput(rate, users):
    think = brentq(lambda z: network(closed.RECORDS, users, z).throughput - rate, 0, users / rate, xtol=1e-7)
    caption = closed.load_test.draw(Figure().subplots(), rate, users)
    assert f"Z = {think:.1f} seconds: T = {users / rate - think:.2f} seconds" in caption


@pytest.mark.parametrize("rate", [5, 9.5])
def test_the_open_curve_is_the_open_networks(rate):
    stations = network(closed.RECORDS, 1).stations
    line = qt.OpenNetwork(stations, arrivals={0: rate}, routing={(0, 1): 1, (1, 2): 1})
    assert closed.open_response_time(rate) == pytest.approx(line.mean_response_time)


@pytest.mark.parametrize("users", [10, 500])
def test_the_closed_curve_rises_and_lies_below_the_open_one(users):
    rates, times = closed.closed_curve(users)
    assert (np.diff(rates) > 0).all() and (times < [closed.open_response_time(rate) for rate in rates]).all()
