"""Stations that finish each service once they have begun it. A customer is known by the number of their visit."""

import math
from array import array
from collections import deque
from collections.abc import Callable
from heapq import heappop, heappush, heapreplace
from typing import Any

import numpy as np

from qtheory import limits
from qtheory.checks import Floats
from qtheory.distributions.core import Distribution
from qtheory.simulation.config import RandomStreams, StationConfig, check_customers
from qtheory.simulation.event_list import Action, EventList, endless
from qtheory.traces.records import TIE, Records

NOT_YET = math.nan


class Station:
    """Servers who share a waiting line."""

    def __init__(self, events: EventList, rules: StationConfig, chance: RandomStreams) -> None:
        self.heap, self.rules, self.chance = events.heap, rules, chance
        self.finishing, self.giving_up = events.kind(self.finish), events.kind(self.give_up)
        self.arrivals, self.works, self.starts, self.departures = (array("d") for _ in range(4))
        self.classes = array("i")
        self.present, self.free = 0, rules.servers
        self.room = 0 if rules.balking else rules.capacity or math.inf  # below this, nobody needs to be asked
        self.patience = endless(rules.patience.draw, chance.patience) if rules.patience else None
        self.uniform = endless(np.random.Generator.random, chance.choices)
        self.line, self.join, self.next_in_line = self._waiting_line()
        self.service: Distribution | None = None
        self.leave: Action | None = None

    def connect(self, events: EventList, service: Distribution, leave: Action) -> None:
        """Make it part of a larger system, from which customers `enter`, and to which they `leave`."""
        self.service, self.leave = service, leave

    def expect(self, works: Floats, classes: Floats | None = None) -> None:
        """Make room in the records for more visits, which will bring this work."""
        check_customers(len(self.works))
        self.works.frombytes(works.tobytes())
        if classes is not None:
            self.classes.frombytes(classes.astype(np.intc).tobytes())
        for times in (self.starts, self.departures):
            times.extend(array("d", [NOT_YET]) * len(works))

    def enter(self, now: float) -> None:
        """An arrival that was not known beforehand, whose work is drawn from `service`."""
        visit = len(self.arrivals)
        self.arrivals.append(now)
        if not visit % 1024 and self.service:
            self.expect(self.service.draw(self.chance.service, 1024))
        self.arrive(now, visit)

    def arrive(self, now: float, visit: int) -> None:
        if self.present >= self.room and self.turns_away(now, visit):
            return
        self.present += 1
        if self.free:
            self.free -= 1
            self.begin(now, visit)
        else:
            self.join(visit)
            if self.patience:
                heappush(self.heap, (now + self.patience(), self.giving_up, visit))

    def begin(self, now: float, visit: int) -> None:
        self.starts[visit] = now
        self.departures[visit] = end = now + self.works[visit]
        heappush(self.heap, (end, self.finishing, visit))

    def finish(self, now: float, visit: Any) -> None:
        self.present -= 1
        while self.line:
            following = self.next_in_line()
            if not self.patience or math.isnan(self.departures[following]):
                self.begin(now, following)
                break
        else:
            self.free += 1
        if self.leave:
            self.leave(now, visit)

    def give_up(self, now: float, visit: int) -> None:
        if math.isnan(self.departures[visit]):
            self.departures[visit] = now  # they stay in the line, and are passed over when their turn comes
            self.present -= 1
            if self.leave:
                self.leave(now, visit)

    def turns_away(self, now: float, visit: int) -> bool:
        is_lost = self.present == self.rules.capacity or self.uniform() < self.rules.chance_of_balking(self.present)
        if is_lost and self.leave:
            self.leave(now, visit)
        return is_lost

    def ranking(self) -> Callable[[int], float]:
        """What the discipline goes by. The lowest is served first, and of equals the earliest."""
        uniform = self.uniform
        ranks: dict[str, Callable[[int], float]] = {"LCFS": int.__neg__, "random": lambda _: uniform()}
        ranks |= dict.fromkeys(("SJF", "SRPT"), self.works.__getitem__)
        ranks |= dict.fromkeys(("priority", "preemptive"), self.classes.__getitem__)
        return ranks.get(self.rules.discipline, int)

    def _waiting_line(self) -> tuple[Any, Callable[[int], None], Callable[[], int]]:
        """The line, the way to join it, and the way to take the next customer from it."""
        queue: deque[int] = deque()
        line: list[Any] = []
        uniform, rank = self.uniform, self.ranking()

        def take_any() -> int:
            pick = int(uniform() * len(line))
            line[pick], line[-1] = line[-1], line[pick]
            return line.pop()

        match self.rules.discipline:
            case "FCFS" | "round-robin":
                return queue, queue.append, queue.popleft
            case "LCFS" | "random":
                return line, line.append, line.pop if self.rules.discipline == "LCFS" else take_any
        return line, lambda visit: heappush(line, (rank(visit), visit)), lambda: heappop(line)[1]

    def records(self, arrivals: Floats | None = None) -> Records:
        arrivals = np.frombuffer(self.arrivals) if arrivals is None else arrivals
        starts, departures, works = (
            np.frombuffer(a)[: len(arrivals)] for a in (self.starts, self.departures, self.works)
        )
        return Records(arrivals, starts, departures, works)


class FirstCome(Station):
    """FCFS with no limits, where a customer's fate is known on arrival. That saves most of the work."""

    def __init__(self, events: EventList, rules: StationConfig, chance: RandomStreams) -> None:
        super().__init__(events, rules, chance)
        self.free_at = [0.0] * int(rules.servers) if rules.servers < limits.CUSTOMERS else []  # a heap of times

    def connect(self, events: EventList, service: Distribution, leave: Action) -> None:
        self.service, self.finishing = service, events.kind(leave)

    def enter(self, now: float) -> None:
        visit, free_at = len(self.arrivals), self.free_at
        self.arrivals.append(now)
        if not visit % 1024 and self.service:
            self.expect(self.service.draw(self.chance.service, 1024))
        self.starts[visit] = start = free_at[0] if free_at and free_at[0] > now * TIE else now
        self.departures[visit] = end = start + self.works[visit]
        if free_at:
            heapreplace(free_at, end)
        heappush(self.heap, (end, self.finishing, visit))


class BatchStation(Station):
    """One server, who takes several waiting customers together. The service lasts for the first one's work."""

    batch = 1

    def finish(self, now: float, visit: int) -> None:
        self.present -= self.batch
        self.batch = min(len(self.line), self.rules.serves_together)
        if not self.batch:
            self.free = self.batch = 1
            return
        self.begin(now, first := self.next_in_line())
        for _ in range(self.batch - 1):
            other = self.next_in_line()
            self.starts[other], self.departures[other] = now, self.departures[first]


class RestingStation(Station):
    """One server, who takes vacations while nobody is there, or else needs a set-up when somebody comes."""

    def __init__(self, events: EventList, rules: StationConfig, chance: RandomStreams) -> None:
        super().__init__(events, rules, chance)
        rest = rules.vacation or rules.setup
        assert rest
        self.rest, self.rests, self.idle_since = endless(rest.draw, chance.choices), 0, 0.0

    def arrive(self, now: float, visit: int) -> None:
        if self.free:
            back = self.idle_since if self.rules.vacation else now + self.rest()
            while self.rules.vacation and back <= now:
                back, self.rests = back + self.rest(), self.rests + 1
                limits.within(self.rests, limits.CUSTOMERS, "vacations or more", "Use a shorter run.")
            # Coming back is like finishing a service, of a customer who is not in the records.
            self.free, self.present = 0, 1
            heappush(self.heap, (back, self.finishing, -1))
        super().arrive(now, visit)

    def finish(self, now: float, visit: int) -> None:
        super().finish(now, visit)
        self.idle_since = now
