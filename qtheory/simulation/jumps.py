"""Simulate a birth–death chain by holding and jumping (lesson 03), and read the path as a queue."""

import math
from array import array
from collections.abc import Callable

import numpy as np

from qtheory import checks, limits
from qtheory.checks import Floats, Seed
from qtheory.simulation.config import StoppingRule, check_customers
from qtheory.simulation.observation import observe, window_of
from qtheory.simulation.streams import buffered_sampler
from qtheory.traces.records import Records, System
from qtheory.traces.simulated import SimulatedTrace
from qtheory.traces.trace import Trace

Rate = Callable[[str, int], float]  # rate("birth", n) and rate("death", n)


def run(rate: Rate, last: int | None, servers: float | None, stop: StoppingRule, seed: Seed) -> Trace:
    """A run from state 0. A birth in the `last` state is a customer who is turned away.

    Customers leave in order of arrival. Without `servers`, the trace has no start times.
    """
    arrivals, admitted, exits = _path(rate, last, stop, checks.random_generator(seed))
    # With m servers, a service can start once the customer m places ahead has left.
    at_once = int(min(servers or math.inf, len(exits)))
    server_free = np.append(np.zeros(at_once), exits)[: len(exits)]
    starts, departures = np.full((2, len(arrivals)), math.nan)
    starts[admitted], departures[admitted] = np.maximum(arrivals[admitted], server_free), exits
    records = Records(arrivals, starts, departures)

    fixed = {"prob_abandon"}
    if last is None:
        fixed |= {"prob_blocked", "prob_full"}
    if servers == math.inf:
        fixed.add("utilization")
    if servers and servers >= (math.inf if last is None else last):
        fixed |= {"prob_wait", "mean_wait", "mean_in_queue"}
    seen = observe(records, window_of(records, stop))
    return SimulatedTrace(seen, System(servers, last, frozenset(fixed), knows_starts=bool(servers)))


def _path(
    rate: Rate, last: int | None, stop: StoppingRule, rng: np.random.Generator
) -> tuple[Floats, np.ndarray, Floats]:
    """The times of the births, whether each was admitted, and when each admitted customer left."""
    holding_times = buffered_sampler(lambda rng, size: rng.exponential(size=size), rng)
    uniforms = buffered_sampler(np.random.Generator.random, rng)
    arrivals, admitted, exits = array("d"), array("b"), array("d")
    now, state, to_come = 0.0, 0, stop.customers
    duration, warmup = stop.duration, stop.warmup
    while now <= duration:
        up = rate("birth", state) if to_come else 0
        down = rate("death", state) if state else 0
        if not up + down:
            break
        now += next(holding_times) / (up + down)
        if next(uniforms) * (up + down) < up:
            arrivals.append(now)
            admitted.append(state != last)
            if state != last:
                state += 1
            if now >= warmup:
                to_come -= 1
            if len(arrivals) > limits.CUSTOMERS:
                check_customers(len(arrivals))
        else:
            exits.append(now)
            state -= 1
    if not arrivals:
        raise ValueError("birth(0) is 0, so nobody ever arrives, and there is nothing to simulate.")
    never = [math.inf] * state
    return np.frombuffer(arrivals), np.array(admitted, dtype=bool), np.append(exits, never)
