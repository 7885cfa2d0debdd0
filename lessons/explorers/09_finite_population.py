"""Explorers for lesson 09. A clerk thinks for 10 seconds on average, and a request needs half a second."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes

from qtheory import Choice, FinitePopulation, Panel, Slider, erlang_b, interactive
from qtheory.course.drawing import BLUE, GREEN, GREY, INK, RED, SKY, Floats, bars, boxes, scale_for

TOPIC = "population"

REQUEST_RATE, SERVICE_RATE = 0.1, 2.0
SECONDS = 120
USERS = np.arange(1, 51)
TOTAL_LOAD = 4
SUBSCRIBERS = [4, 5, 6, 7, 8, 10, 12, 15, 20, 30, 50, 100, 200, 500, 1000]


@cache
def _at_the_server(clerks: int) -> np.ndarray:
    office = FinitePopulation(population=clerks, request_rate=REQUEST_RATE, service_rate=SERVICE_RATE)
    return office.simulate(duration=SECONDS, seed=4).number_at(np.arange(SECONDS + 1))


@interactive(
    Panel(xlim=(-2, 11), ylim=(-0.3, 12.3)),
    Panel("clerks at the server, n", "rate (a second)", xlim=(-1, 21), ylim=(-0.1, 2.2)),
    clerks=Slider(10, 40, 20, 5, "clerks N"),
    clock=Slider(0, SECONDS, 42, label="clock (seconds)", play=0.25),
)
def loop(left: Axes, right: Axes, clerks: int, clock: int) -> str:
    """Left, each clerk is a dot in one of two boxes joined in a loop: thinking, or at the server.

    Right, the rate of requests falls in a straight line as the server's box fills, while the rate of replies is flat.
    """
    n = int(_at_the_server(clerks)[clock])
    requests, replies = (clerks - n) * REQUEST_RATE, SERVICE_RATE * (n > 0)
    boxes(left, -0.7, 9.7, [0, 6.6], [4.6, 11.2], color=["#FDEFE4", "#EAF3FA"], edgecolor=GREY)
    left.text(4.5, 11.5, "thinking", ha="center")
    left.text(4.5, 4.9, "at the server", ha="center")
    thinking, waiting = np.arange(clerks - n), np.arange(n)
    left.plot(thinking % 10, 10.4 - thinking // 10, "o", color=BLUE, markersize=10)
    left.plot(waiting % 10, 3.8 - waiting // 10, "s", color=RED, markersize=9)
    for x, side, start, end, rate, colour in [(10.5, 9.7, 9, 2.3, requests, BLUE), (-1.5, -0.7, 2.3, 9, replies, RED)]:
        left.plot([side, x, x, side], [start, start, end, end], color=colour, linewidth=0.5 + 2 * rate)
        left.plot(x, 5.6, "v" if start > end else "^", color=colour, markersize=9 + 3 * rate)

    most = scale_for(clerks, 20, 40)
    right.set(xlim=(-1, most + 1), ylim=(-0.1, most * REQUEST_RATE + 0.2))
    right.plot([0, clerks], [clerks * REQUEST_RATE, 0], color=BLUE, label="requests in")
    right.plot([0, 1, clerks], [0, SERVICE_RATE, SERVICE_RATE], color=RED, linestyle="--", label="replies out")
    right.plot([n, n], [requests, replies], "o:", color=INK, linewidth=1.2)
    return f"{clerks - n} thinking, {n} at the server:   {requests:.1f} in and {replies:.0f} out a second"


def throughputs(think: float, service: float) -> Floats:
    """X = μ(1 − p₀) for each number of USERS. Since p₀ = B(N, μ/λ), Erlang's recursion gives them all in one pass."""
    idle, load = [1.0], think / service
    for users in range(1, len(USERS) + 1):
        idle.append(load * idle[-1] / (users + load * idle[-1]))
    return (1 - np.array(idle[1:])) / service


@interactive(
    Panel("clerks N", "response time T (seconds)", xlim=(0, 51), ylim=(0, 16)),
    Panel("clerks N", "throughput X (a second)", xlim=(0, 51), ylim=(0, 2.6)),
    clerks=Slider(1, 50, 20, label="clerks N"),
    think=Slider(5, 20, 10, label="think time (seconds)"),
    service=Slider(0.25, 0.6, 0.5, 0.05, "service time (seconds)"),
)
def bounds(left: Axes, right: Axes, clerks: int, think: int, service: float) -> str:
    """Response time and throughput against the number of clerks, each with two straight bounds.

    The curves follow the bound for no waiting at first, and then turn to follow the bound for a server never idle.
    """
    rates, ends = throughputs(think, service), np.array([0, 51])
    times = USERS / rates - think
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


def engset_laws(channels: int) -> tuple[Floats, Floats]:
    """The shares of the time and of the calls for n = 0 … channels, with a row for each number of SUBSCRIBERS."""
    sources, n = np.array(SUBSCRIBERS)[:, None], np.arange(channels + 1)
    idle = np.maximum(sources - n, 0)
    ratios = idle[:, :-1] * (TOTAL_LOAD / sources) / n[1:]
    p = np.column_stack((np.ones(len(sources)), ratios.cumprod(axis=1)))
    q = p * idle
    return p / p.sum(axis=1, keepdims=True), q / q.sum(axis=1, keepdims=True)


@interactive(
    Panel("busy channels, n", "probability", xlim=(-0.6, 4.6), ylim=(0, 0.5), xticks=range(7)),
    Panel("subscribers N", "congestion", width=1.3, xscale="log", xlim=(3.5, 1150), ylim=(-0.015, 0.5)),
    subscribers=Choice(SUBSCRIBERS, 8, "subscribers N"),
    channels=Slider(3, 6, 4, label="channels m"),
)
def engset(left: Axes, right: Axes, subscribers: int, channels: int) -> str:
    """Left, the busy channels over time and as callers find them. Right, time and call congestion against population.

    Call congestion is the lower of the two, and both rise towards Erlang B as the same load is spread over more people.
    """
    (p, q), row, n = engset_laws(channels), SUBSCRIBERS.index(subscribers), np.arange(channels + 1)
    erlang = erlang_b(TOTAL_LOAD, channels)
    left.set_xlim(-0.6, scale_for(channels, 4, 6) + 0.6)
    bars(left, n - 0.2, p[row], 0.38, color=SKY, label="share of time")
    bars(left, n + 0.2, q[row], 0.38, color=RED, edgecolor=INK, label="share of calls")
    right.plot(SUBSCRIBERS, p[:, -1], color=BLUE, label="time")
    right.plot(SUBSCRIBERS, q[:, -1], "--", color=RED, label="call")
    right.plot([3.5, 1150], [erlang, erlang], ":", color=INK, label="Erlang B")
    right.plot([subscribers, subscribers], [p[row, -1], q[row, -1]], "o", color=INK)
    return f"Time congestion {p[row, -1]:.3f},   call congestion {q[row, -1]:.3f},   Erlang B {erlang:.3f}"
