"""The engine of lesson 16: a clock, and a list of what will happen, in order of time."""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Any

from qtheory.checks import Floats
from qtheory.numerics import TIE
from qtheory.progress_bar import progress_bar

CHUNK = 1 << 14  # Python lists are fast but bulky, so only this many customers are listed at once
Action = Callable[[Any], None]  # what an event does. It is given the event's customer

# Of the events at one instant, departures go first, and these follow in this order. Each is sorted
# as if its time were this many times greater, so that rounding cannot change the order.
SHIFT_CHANGE, ARRIVAL, END_OF_TURN = TIE**0.5, TIE, TIE**2


class EventList:
    """The events that are planned, each a time, a kind and a customer. `now` is the clock.

    >>> import numpy as np
    >>> events = EventList()
    >>> departure = events.add_kind(lambda customer: print(customer, "leaves at", events.now))
    >>> def arrive(customer):
    ...     events.schedule(events.now + 5, departure, customer)
    >>> events.run(np.array([1.0, 2.0]), arrive)
    0 leaves at 6.0
    1 leaves at 7.0
    """

    def __init__(self) -> None:
        self.now = 0.0
        self._actions: list[Action] = []
        self._heap: list[tuple[float, int, Any, float]] = []  # (sorting time, kind, customer, time)

    def add_kind(self, action: Action) -> int:
        """A new kind of event, which calls `action(customer)`. In a tie, earlier kinds go first."""
        self._actions.append(action)
        return len(self._actions) - 1

    def schedule(self, time: float, kind: int, customer: Any) -> None:
        """Plan an event. It cannot be cancelled: an action ignores an event that is out of date."""
        heappush(self._heap, (time, kind, customer, time))

    def schedule_late(self, time: float, kind: int, customer: Any, lateness: float) -> None:
        """Plan an event that follows any departures at its time. `lateness` is, say, `ARRIVAL`."""
        heappush(self._heap, (time * lateness, kind, customer, time))

    def run(self, arrivals: Floats, arrive: Action) -> None:
        """Call `arrive(i)` at the i-th of these sorted times, and go on until no event is left."""
        heap, actions = self._heap, self._actions
        with progress_bar(len(arrivals), "customers") as bar:
            for first in range(0, len(arrivals), CHUNK):
                times = arrivals[first : first + CHUNK].tolist()
                for arriving, time in enumerate(times, first):
                    while heap and heap[0][0] <= time * ARRIVAL:
                        _, kind, customer, self.now = heappop(heap)
                        actions[kind](customer)
                    self.now = time
                    arrive(arriving)
                bar.update(len(times))
        self._run_to_the_end()
        actions.clear()  # they refer to their stations, which could otherwise not be freed

    def _run_to_the_end(self) -> None:
        heap, actions = self._heap, self._actions
        with progress_bar(None, "events") as bar:
            while True:
                for _event in range(CHUNK):
                    if not heap:
                        return
                    _, kind, customer, self.now = heappop(heap)
                    actions[kind](customer)
                bar.update(CHUNK)
