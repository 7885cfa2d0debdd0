"""Explorers for lesson 18: a workshop, in minutes, and a hospital's records system, in seconds."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

import qtheory as qt
from qtheory.course.drawing import BLUE, GREY, INK, ORANGE, RED, Floats, bars, scale_for

TOPIC = "closed"
STATIONS = ("loading", "mill", "gauge")
WORKSHOP = np.array([4.0, 6.0, 3.0])  # the demands at those stations
RECORDS = np.array([0.04, 0.1, 0.08])  # at the web server, the database and the image store
THINK_TIME = 4.0
MOST_PALLETS, MOST_USERS = 30, 120


@cache
def workshop(pallets: int, mills: int) -> qt.ClosedNetwork:
    stations = {
        name: qt.Station(service_rate=1 / demand, servers=servers)
        for name, demand, servers in zip(STATIONS, WORKSHOP, (1, mills, 1))
    }
    return qt.ClosedNetwork(stations, pallets, visits=dict.fromkeys(STATIONS, 1))


def throughputs(demands: Floats, think_times: ArrayLike, users: int) -> Floats:
    """By mean-value analysis: a row for each population from 1 to `users`, and a column for each
    think time.

    A `ClosedNetwork` for each point of a curve is too slow for a slider.
    """
    think = np.atleast_1d(think_times)
    present, rows = np.zeros((len(demands), len(think))), []
    for n in range(1, users + 1):
        times = demands[:, None] * (1 + present)
        rows.append(n / (think + times.sum(axis=0)))
        present = rows[-1] * times
    return np.array(rows)


@qt.interactive(
    qt.Panel(
        "station",
        "mean number of pallets",
        xlim=(-0.6, 2.6),
        ylim=(0, 12),
        xticks=[0, 1, 2],
        xticklabels=STATIONS,
    ),
    qt.Panel("pallets, N", "X (parts an hour)", xlim=(0, MOST_PALLETS + 1), ylim=(0, 16)),
    pallets=qt.Slider(1, MOST_PALLETS, 12, label="pallets, N"),
    mills=qt.Choice([1, 2], 1, "mills"),
)
def pallets(left: Axes, right: Axes, pallets: int, mills: int) -> str:
    """Left, the mean number of pallets in service and waiting at each station. Right, throughput
    against pallets.

    Most of the pallets wait at the mill, and the throughput levels off at 10 parts an hour.
    """
    rates = np.array([workshop(n, mills).throughput for n in range(1, MOST_PALLETS + 1)])
    present = np.array([workshop(pallets, mills)[name].mean_in_system for name in STATIONS])
    rate = rates[pallets - 1]
    busy, top = rate * WORKSHOP, scale_for(1.12 * present.max(), 12, 32)
    left.set_ylim(0, top)
    bars(left, range(3), busy, 0.6, color=BLUE, label="in service")
    bars(left, range(3), present - busy, 0.6, bottom=busy, color=ORANGE, label="waiting")
    for i, mean in enumerate(present):
        left.text(i, mean + 0.02 * top, f"{mean:.2f}", ha="center")
    right.plot(range(1, MOST_PALLETS + 1), 60 * rates, color=BLUE, label="exact")
    right.axhline(60 / (WORKSHOP / (1, mills, 1)).max(), color=GREY, linestyle="--", label="upper limit")
    right.plot(pallets, 60 * rate, "o", color=RED, markersize=9)
    return f"X = {60 * rate:.2f} parts an hour, and a part spends T = {pallets / rate:.1f} minutes in the workshop."


@qt.interactive(
    qt.Panel(
        "station",
        "demand (ms a request)",
        xlim=(-0.6, 2.6),
        ylim=(0, 150),
        xticks=[0, 1, 2],
        xticklabels=["web", "database", "images"],
    ),
    qt.Panel("users, N", "X (requests a second)", xlim=(0, MOST_USERS), ylim=(0, 27)),
    database=qt.Slider(2.5, 30.0, 25.0, 2.5, "database (ms a visit)"),
    images=qt.Slider(40, 200, 160, 40, "image store (ms a visit)"),
    users=qt.Choice([10, 20, 40, 60, 80, 110], 60, "users, N"),
)
def bottleneck(left: Axes, right: Axes, database: float, images: int, users: int) -> str:
    """Left, the demands at three stations, with the largest marked as the bottleneck. Right,
    throughput against users.

    The throughput follows a rising bound at first, and then a level one that is set by the largest
    demand.
    """
    milliseconds = np.array([40, 4 * database, images / 2])
    demands, is_largest = milliseconds / 1000, milliseconds == milliseconds.max()
    rates, n = throughputs(demands, THINK_TIME, MOST_USERS)[:, 0], np.arange(1, MOST_USERS + 1)
    rate, alone = rates[users - 1], THINK_TIME + demands.sum()
    bars(left, range(3), milliseconds, 0.6, color=[RED if each else BLUE for each in is_largest])
    for i, height in enumerate(milliseconds):
        words = f"{rate * demands[i]:.0%}"
        if is_largest[i]:
            words = f"bottleneck\n{words}"
        left.text(i, height + 3, words, ha="center", va="bottom", size=10.5)
    right.plot(n, rates, color=BLUE)
    right.plot(n, n / alone, color=GREY, linestyle=":", label="no waiting")
    right.axhline(1 / demands.max(), color=INK, linestyle="--", linewidth=1.3, label="never idle")
    right.plot(users, rate, "o", color=RED, markersize=9)
    return (
        f"X = {rate:.2f} a second,   T = {users / rate - THINK_TIME:.2f} seconds,   "
        f"saturation at N* = {alone / demands.max():.1f} users"
    )


@cache
def open_response_time(rate: float) -> float:
    """The records system with Poisson arrivals at this rate. Each station is then an M/M/1."""
    stations = [qt.MM1(arrival_rate=rate, service_rate=1 / demand) for demand in RECORDS]
    return sum(station.mean_response_time for station in stations)


def closed_curve(users: int) -> tuple[Floats, Floats]:
    """Rising throughputs of the records system and its response times, as the think time falls."""
    think = users * np.append(1 / np.linspace(0.5, 12, 140), np.linspace(1 / 12.2, 0, 60))
    rates = throughputs(RECORDS, think, users)[-1]
    is_rising = rates < 9.99  # beyond this, rounding hides the rise
    return rates[is_rising], (users / rates - think)[is_rising]


@qt.interactive(
    qt.Panel(
        "throughput X (requests a second)",
        "response time T (seconds)",
        xlim=(4, 10),
        ylim=(0, 2.6),
    ),
    rate=qt.Slider(5.0, 9.5, 9.0, 0.5, "throughput (a second)"),
    users=qt.Choice([10, 20, 60, 200, 500], 20, "users in the closed test"),
)
def load_test(ax: Axes, rate: float, users: int) -> str:
    """Response time against throughput for the same servers, under open arrivals and in a closed
    test.

    The closed test's curve is the lower one, and the gap grows as the throughput nears its limit
    of 10 a second.
    """
    from scipy.interpolate import CubicSpline  # here, since it is slow to import

    grid, (rates, times) = np.linspace(4, 9.7, 115), closed_curve(users)
    closed, opened = float(CubicSpline(rates, times)(rate)), open_response_time(rate)
    open_times = [open_response_time(each) for each in grid]
    ax.plot(grid, open_times, color=RED, linestyle="--", label="open: Poisson arrivals")
    ax.plot(rates, times, color=BLUE, label="closed: users who wait for each reply")
    ax.plot([rate, rate], [closed, opened], color=GREY, linewidth=1)
    ax.plot(rate, opened, "s", color=RED, markersize=8)
    ax.plot(rate, closed, "o", color=BLUE, markersize=8)
    think = users / rate - closed
    return f"Closed, with Z = {think:.1f} seconds: T = {closed:.2f} seconds.   Open: T = {opened:.2f} seconds."
