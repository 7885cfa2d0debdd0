"""Large chains beside SciPy's sparse solver, a day's timetable, and requests that are very large."""

import math
import sys
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.sparse.linalg import spsolve
from timing import Row, best, report

import qtheory as qt

SERVERS, SERVICE_RATE = 30, 12
DAY = {q / 4: SERVERS * SERVICE_RATE * (0.6 + 0.35 * math.sin(math.tau * q / 96)) for q in range(96)}


def lattice(side: int) -> tuple[sparse.csr_array, np.ndarray]:
    """The generator of three M/M/1/K queues side by side, and its exact stationary distribution."""
    generator, exact = sparse.csr_array((1, 1)), np.ones(1)
    for load in (0.5, 0.7, 0.9):
        rates = sparse.diags_array([np.full(side - 1, load), np.ones(side - 1)], offsets=[1, -1])
        generator = sparse.kronsum(rates - sparse.diags_array(rates.sum(axis=1)), generator)
        exact = np.kron(exact, load ** np.arange(side))
    return sparse.csr_array(generator), exact / exact.sum()


def by_spsolve(generator: sparse.csr_array) -> None:
    balance = sparse.csc_array(generator.T)
    spsolve(balance[1:, 1:], -balance[1:, [0]].toarray())


def chain_rows(side: int, repeats: int) -> list[Row]:
    generator, exact = lattice(side)
    found = []
    ours = best(lambda: found.append(qt.MarkovChain(generator).stationary()), repeats)
    theirs = best(partial(by_spsolve, generator), repeats)
    name = f"{side**3:,} states"
    print(f"{name}: {ours:.2f} s, and spsolve {theirs:.2f} s")
    return [
        (f"{name}: time over spsolve's", ours / theirs, "≤", 3),
        (f"{name}: largest relative error", np.abs(found[0] / exact - 1).max(), "≤", 1e-11),
    ]


def day_by_ode() -> float:
    """The forward equations by a general solver, on the 512 states that this day needs."""
    n = np.arange(512)
    p, deaths = np.eye(1, len(n))[0], SERVICE_RATE * np.minimum(n[1:], SERVERS)

    def slope(_: float, p: np.ndarray, rate: float) -> np.ndarray:
        return -np.diff(rate * p[:-1] - deaths * p[1:], prepend=0, append=0)

    for rate in DAY.values():
        options = {"rtol": 1e-12, "atol": 1e-16, "lband": 1, "uband": 1}
        p = solve_ivp(slope, (0, 0.25), p, "LSODA", [0.25], args=(rate,), **options).y[:, 0]
    return float(p @ n)


def day() -> float:
    return qt.TimeVarying(qt.Timetable(DAY), SERVICE_RATE, SERVERS).at(24).mean_in_system


def large_requests() -> dict[str, Callable[[], Any]]:
    sizes = np.random.default_rng(1).exponential(size=500_000)
    stations, visits = dict.fromkeys(range(2999), qt.Station(1)), dict.fromkeys(range(2999), 1)
    return {
        "an overload at t = 1,000,000": lambda: qt.TimeVarying(2, 1, 1).at(1e6),
        "SRPT on 500,000 values": lambda: (
            qt.MG1(arrival_rate=0.8, service=qt.Empirical(sizes), discipline="SRPT").mean_wait
        ),
        "2,999 stations, 100,000 jobs": lambda: qt.ClosedNetwork(stations, 100_000, visits=visits).throughput,
    }


def answer_or_refuse(request: Callable[[], Any]) -> None:
    with suppress(ValueError):
        request()


def main() -> int:
    rows = [*chain_rows(18, repeats=3), *chain_rows(34, repeats=1)]

    ours, by_ode = best(day), best(day_by_ode, 1)
    print(f"A day of 96 steps: {ours:.2f} s, and an ODE solver {by_ode:.2f} s")
    rows.append(("a day of 96 steps: speed over an ODE solver's", by_ode / ours, "≥", 10))

    yardstick = best(partial(by_spsolve, lattice(18)[0]))
    for name, request in large_requests().items():
        seconds = best(partial(answer_or_refuse, request))
        tracemalloc.start()
        answer_or_refuse(request)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"{name}: {seconds:.3f} s")
        rows.append((f"{name}: time over spsolve's at 5,832 states", seconds / yardstick, "≤", 5))
        rows.append((f"{name}: peak memory in MB", peak / 1e6, "≤", 2000))
    return report(rows)


if __name__ == "__main__":
    sys.exit(main())
