"""Explorers for lesson 09.

A clerk thinks for 10 seconds on average, and a request needs half a second.
"""

from functools import cache

import numpy as np
from matplotlib.axes import Axes

import qtheory as qt
from qtheory.course.drawing import BLUE, GREEN, GREY, INK, RED, SKY, Floats, bars, boxes, scale_for

TOPIC = "population"

REQUEST_RATE, SERVICE_RATE = 0.1, 2.0
SECONDS = 120
USERS = np.arange(1, 51)
TOTAL_LOAD = 4
SUBSCRIBERS = [4, 5, 6, 7, 8, 10, 12, 15, 20, 30, 50, 100, 200, 500, 1000]


@cache
def at_the_server(clerks: int) -> np.ndarray:
    office = qt.FinitePopulation(population=clerks, request_rate=REQUEST_RATE, service_rate=SERVICE_RATE)
    return office.simulate(duration=SECONDS, seed=4).number_at(np.arange(SECONDS + 1))


@qt.interactive(
    qt.Panel(xlim=(-2, 11), ylim=(-0.3, 12.3)),
    qt.Panel("clerks at the server, n", "rate (a second)", xlim=(-1, 21), ylim=(-0.1, 2.2)),
    clerks=qt.Slider(10, 40, 20, 5, "clerks N"),
    clock=qt.Slider(0, SECONDS, 42, label="clock (seconds)", play=0.25),
)
def loop(left: Axes, right: Axes, clerks: int, clock: int) -> str:
    """Left, each clerk is a dot in one of two boxes joined in a loop: thinking, or at the server.

    Right, the rate of requests falls in a straight line as the server's box fills, while the rate
    of replies is flat.
    """
    n = int(at_the_server(clerks)[clock])
    requests = (clerks - n) * REQUEST_RATE
    replies = SERVICE_RATE if n > 0 else 0
    boxes(left, -0.7, 9.7, [0, 6.6], [4.6, 11.2], color=["#FDEFE4", "#EAF3FA"], edgecolor=GREY)
    left.text(4.5, 11.5, "thinking", ha="center")
    left.text(4.5, 4.9, "at the server", ha="center")
    thinking, waiting = np.arange(clerks - n), np.arange(n)
    left.plot(thinking % 10, 10.4 - thinking // 10, "o", color=BLUE, markersize=10)
    left.plot(waiting % 10, 3.8 - waiting // 10, "s", color=RED, markersize=9)
    arrows = (10.5, 9.7, 9, 2.3, requests, BLUE), (-1.5, -0.7, 2.3, 9, replies, RED)
    for x, side, start, end, rate, colour in arrows:
        left.plot([side, x, x, side], [start, start, end, end], color=colour, linewidth=0.5 + 2 * rate)
        left.plot(x, 5.6, "v" if start > end else "^", color=colour, markersize=9 + 3 * rate)

    most = scale_for(clerks, 20, 40)
    right.set(xlim=(-1, most + 1), ylim=(-0.1, most * REQUEST_RATE + 0.2))
    right.plot([0, clerks], [clerks * REQUEST_RATE, 0], color=BLUE, label="requests in")
    right.plot([0, 1, clerks], [0, SERVICE_RATE, SERVICE_RATE], color=RED, linestyle="--", label="replies out")
    right.plot([n, n], [requests, replies], "o:", color=INK, linewidth=1.2)
    return f"{clerks - n} thinking, {n} at the server:   {requests:.1f} in and {replies:.0f} out a second"


@qt.interactive(
    qt.Panel("clerks N", "response time T (seconds)", xlim=(0, 51), ylim=(0, 16)),
    qt.Panel("clerks N", "throughput X (a second)", xlim=(0, 51), ylim=(0, 2.6)),
    clerks=qt.Slider(1, 50, 20, label="clerks N"),
    think=qt.Slider(5, 20, 10, label="think time (seconds)"),
    service=qt.Slider(0.25, 0.6, 0.5, 0.05, "service time (seconds)"),
)
def bounds(left: Axes, right: Axes, clerks: int, think: int, service: float) -> str:
    """Response time and throughput against the number of clerks, each with two straight bounds.

    The curves follow the bound for no waiting at first, and then turn to follow the bound for a
    server never idle.
    """
    offices = [
        qt.FinitePopulation(population=users, request_rate=1 / think, service_rate=1 / service)
        for users in USERS.tolist()
    ]
    rates = [office.throughput for office in offices]
    times = [office.mean_response_time for office in offices]
    ends = np.array([0, 51])
    left.plot(USERS, times, color=BLUE)
    left.plot(ends, [service, service], ":", color=GREEN, label="nobody waits")
    left.plot(ends, ends * service - think, "--", color=RED, label="never idle")
    right.set_ylim(0, scale_for(1 / service, 2.6, 4.3))
    right.plot(USERS, rates, color=BLUE)
    right.plot(ends, ends / (think + service), ":", color=GREEN)
    right.plot(ends, [1 / service, 1 / service], "--", color=RED)
    time, rate = times[clerks - 1], rates[clerks - 1]
    left.plot(clerks, min(time, 15.6), "o" if time <= 15.6 else "^", color=INK, markersize=8)
    right.plot(clerks, rate, "o", color=INK, markersize=8)
    return f"T = {time:.2f} s,   X = {rate:.2f} a second;   the bounds cross at N* = {1 + think / service:.1f}"


def cell(subscribers: int, channels: int) -> qt.FinitePopulation:
    """Engset's model, with the TOTAL_LOAD spread over the subscribers."""
    usable = min(subscribers, channels)
    return qt.FinitePopulation(
        population=subscribers,
        request_rate=TOTAL_LOAD / subscribers,
        service_rate=1,
        servers=usable,
        capacity=usable,
    )


@cache
def congestion(channels: int) -> tuple[Floats, Floats]:
    """The time congestion and the call congestion, for each number of SUBSCRIBERS."""
    cells = [cell(subscribers, channels) for subscribers in SUBSCRIBERS]
    of_time = np.array([each.number.pmf(channels) for each in cells])
    return of_time, np.array([each.number_seen.pmf(channels) for each in cells])


@qt.interactive(
    qt.Panel("busy channels, n", "probability", xlim=(-0.6, 4.6), ylim=(0, 0.5), xticks=range(7)),
    qt.Panel(
        "subscribers N",
        "congestion",
        width=1.3,
        xscale="log",
        xlim=(3.5, 1150),
        ylim=(-0.015, 0.5),
    ),
    subscribers=qt.Choice(SUBSCRIBERS, 8, "subscribers N"),
    channels=qt.Slider(3, 6, 4, label="channels m"),
)
def engset(left: Axes, right: Axes, subscribers: int, channels: int) -> str:
    """Left, the busy channels over time and as callers find them. Right, time and call congestion
    against population.

    Call congestion is the lower of the two, and both rise towards Erlang B as the same load is
    spread over more people.
    """
    model, n = cell(subscribers, channels), np.arange(channels + 1)
    p, q = model.number.pmf(n), model.number_seen.pmf(n)
    of_time, of_calls = congestion(channels)
    erlang = qt.erlang_b(TOTAL_LOAD, channels)
    left.set_xlim(-0.6, scale_for(channels, 4, 6) + 0.6)
    bars(left, n - 0.2, p, 0.38, color=SKY, label="share of time")
    bars(left, n + 0.2, q, 0.38, color=RED, edgecolor=INK, label="share of calls")
    right.plot(SUBSCRIBERS, of_time, color=BLUE, label="time")
    right.plot(SUBSCRIBERS, of_calls, "--", color=RED, label="call")
    right.plot([3.5, 1150], [erlang, erlang], ":", color=INK, label="Erlang B")
    right.plot([subscribers, subscribers], [p[-1], q[-1]], "o", color=INK)
    return f"Time congestion {p[-1]:.3f},   call congestion {q[-1]:.3f},   Erlang B {erlang:.3f}"
