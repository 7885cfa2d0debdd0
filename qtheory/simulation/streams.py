"""The random numbers of a run."""

from collections.abc import Callable, Iterator
from itertools import chain, count
from typing import Any, NamedTuple

import numpy as np

from qtheory import checks
from qtheory.checks import Floats, Seed

BUFFER = 1024  # seeded runs depend on this


class RandomStreams(NamedTuple):
    """A generator for each purpose, so that a change to one part of a queue leaves the other draws.

    These are the common random numbers of lesson 16.
    """

    arrivals: np.random.Generator
    service: np.random.Generator
    patience: np.random.Generator
    choices: np.random.Generator

    @classmethod
    def from_seed(cls, seed: Seed) -> "RandomStreams":
        """Independent streams, which are the same whenever the seed is."""
        keys = checks.random_generator(seed).integers(2**63, size=4)
        return cls(*map(np.random.default_rng, keys))

    @property
    def routes(self) -> np.random.Generator:
        """For where to go next. In a network nobody gives up, so that stream is free."""
        return self.patience


def buffered_sampler(draw: Callable[[np.random.Generator, int], Floats], rng: np.random.Generator) -> Iterator[Any]:
    """Draws without end: take each with `next`. They are made many at a time, which is far faster.

    >>> draws = buffered_sampler(np.random.Generator.random, np.random.default_rng(1))
    >>> 0 <= next(draws) < 1
    True
    """
    return chain.from_iterable(draw(rng, BUFFER).tolist() for _ in count())
