"""A fixed population, whose members think, visit a system, and think again. See lessons 09 and 18."""

from collections.abc import Callable, Iterator

from qtheory.numerics import TIE
from qtheory.simulation.config import StoppingRule
from qtheory.simulation.event_list import ARRIVAL, EventList


class Population:
    """`size` members who are idle for a time taken from `idle_times`, and then `enter` a system.

    The system calls `release` when one leaves it. At most `clocks` of the idle members count down
    their idle time at once, and the others wait for their turn.
    """

    def __init__(
        self,
        events: EventList,
        size: int,
        clocks: int,
        idle_times: Iterator[float],
        enter: Callable[[], None],
        stop: StoppingRule,
    ) -> None:
        self.events, self.clocks, self.idle_times, self.enter = events, clocks, idle_times, enter
        self.arrival = events.add_kind(self.wake)
        self.to_come = stop.customers
        self.warmup, self.duration = stop.warmup / TIE, stop.duration * TIE
        self.idle = 0
        for member in range(size):
            self.release(member)

    def release(self, _customer: int) -> None:
        """A member becomes idle."""
        self.idle += 1
        if self.idle <= self.clocks:
            events = self.events
            events.schedule_late(events.now + next(self.idle_times), self.arrival, 0, ARRIVAL)

    def wake(self, _customer: int) -> None:
        """An idle time ends. The member enters the system, unless the run is over."""
        events = self.events
        if not self.to_come or events.now > self.duration:
            return
        if events.now >= self.warmup:
            self.to_come -= 1
        self.idle -= 1
        if self.idle >= self.clocks:  # another was waiting for this clock
            events.schedule_late(events.now + next(self.idle_times), self.arrival, 0, ARRIVAL)
        self.enter()
