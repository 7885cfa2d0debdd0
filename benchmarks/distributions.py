"""Sums of large distributions: each question is answered or refused quickly, and in little memory."""

import sys
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
from scipy import stats
from timing import Row, best, report

import qtheory as qt

VALUES = 30_000


def two_samples() -> Any:
    one, other = (qt.Empirical(qt.Exponential(1).rvs(VALUES, seed)) for seed in (1, 2))
    return one + other


def queue() -> qt.MG1:
    return qt.MG1(arrival_rate=0.25, service=two_samples())


ANSWERED: dict[str, Callable[[], Any]] = {
    "cdf at 100 points": lambda: two_samples().cdf(np.linspace(0, 9, 100)),
    "95th percentile": lambda: two_samples().ppf(0.95),
    "M/G/1's mean wait": lambda: queue().mean_wait,
    "a constant and 300,000 whole numbers": lambda: (qt.Deterministic(1) + stats.randint(1, 300_001)).cdf(9),
}
MAY_BE_REFUSED: dict[str, Callable[[], Any]] = {
    "cdf at a million points": lambda: two_samples().cdf(np.linspace(0, 9, 10**6)),
    "cdf with a third sample": lambda: (two_samples() + two_samples().first).cdf(3),
    "M/G/1's distribution of the wait": lambda: queue().wait.sf(1),
    "M/G/1's distribution of the number": lambda: queue().number.pmf(1),
}


def answer_or_refusal(question: Callable[[], Any]) -> None:
    with suppress(ValueError):
        question()


def main() -> int:
    """Times are in units of a sort of ten million numbers. Listing every sum would sort 900 million."""
    unit = best(partial(np.argsort, np.random.default_rng(1).random(10**7)))
    questions = ANSWERED | {name: partial(answer_or_refusal, each) for name, each in MAY_BE_REFUSED.items()}
    rows: list[Row] = []
    for name, question in questions.items():
        rows.append((f"{name}: time", best(question) / unit, "≤", 5))
        tracemalloc.start()
        question()
        rows.append((f"{name}: megabytes", tracemalloc.get_traced_memory()[1] / 1e6, "≤", 2000))
        tracemalloc.stop()
    print(f"The unit of time is {unit:.2f} s.")
    return report(rows)


if __name__ == "__main__":
    sys.exit(main())
