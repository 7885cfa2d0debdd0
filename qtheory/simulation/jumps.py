"""Simulate a birth–death chain by holding and jumping, and read the result as a queue."""

import math
from array import array
from collections.abc import Callable

import numpy as np

from qtheory import checks
from qtheory.checks import Seed
from qtheory.simulation.config import StationConfig, StoppingRule, check_customers
from qtheory.simulation.event_list import endless
from qtheory.simulation.observation import observe
from qtheory.traces.records import Records
from qtheory.traces.trace import Trace


def run(
    rate: Callable[[str, int], float], last: int | None, servers: float | None, stop: StoppingRule, seed: Seed
) -> Trace:
    rng = checks.random_generator(seed)
    hold, uniform = endless(lambda rng, n: rng.exponential(size=n), rng), endless(np.random.Generator.random, rng)
    arrivals, admitted, exits = array("d"), array("b"), array("d")
    now, n, to_come = 0.0, 0, stop.customers
    while now <= stop.duration:
        up, down = rate("birth", n) if to_come else 0, rate("death", n) if n else 0
        if not up + down:
            break
        now += hold() / (up + down)
        if uniform() * (up + down) < up:
            arrivals.append(now)
            admitted.append(n != last)
            n, to_come = n + (n != last), to_come - (now >= stop.warmup)
            check_customers(len(arrivals))
        else:
            exits.append(now)
            n -= 1
    if not arrivals:
        raise ValueError("birth(0) is 0, so nobody ever arrives, and there is nothing to simulate.")
    times, inside, left = np.frombuffer(arrivals), np.array(admitted, dtype=bool), np.append(exits, [math.inf] * n)
    starts, departures = np.full((2, len(times)), math.nan)
    freed = np.append(np.zeros(int(min(servers or math.inf, len(left)))), left)[: len(left)]
    starts[inside], departures[inside] = np.maximum(times[inside], freed), left
    trace = observe(Records(times, starts, departures), StationConfig(math.inf), stop)
    trace.starts, trace.servers, trace.capacity = trace.starts if servers else None, servers, last
    return trace
