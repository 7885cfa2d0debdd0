"""Waiting lines. A customer can `join` one, and a server can `take` the next from it."""

from collections import deque
from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from typing import Any


class FCFSLine(deque[int]):
    """The first to come is taken first."""

    __slots__ = ()
    join, take = deque[int].append, deque[int].popleft


class LCFSLine(list[int]):
    """The last to come is taken first."""

    __slots__ = ()
    join, take = list[int].append, list[int].pop


class RandomLine(list[int]):
    """Each is as likely as any other to be taken. `uniforms` are random numbers between 0 and 1."""

    __slots__ = ("_uniforms",)
    join = list[int].append

    def __init__(self, uniforms: Iterator[float]) -> None:
        self._uniforms = uniforms

    def take(self) -> int:
        pick = int(next(self._uniforms) * len(self))
        customer, self[pick] = self[pick], self[-1]
        self.pop()
        return customer


class RankedLine(list[Any]):
    """The lowest `rank(customer)` is taken first, and of equals the earliest."""

    __slots__ = ("_rank",)

    def __init__(self, rank: Callable[[int], float]) -> None:
        self._rank = rank

    def join(self, customer: int) -> None:
        heappush(self, (self._rank(customer), customer))

    def take(self) -> int:
        return heappop(self)[1]
