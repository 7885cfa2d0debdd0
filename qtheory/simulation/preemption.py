"""Stations that interrupt a service, or share a server. Work that has been done is never lost."""

import math
from array import array
from bisect import insort
from heapq import heappop, heappush
from typing import Any

import numpy as np

from qtheory import limits
from qtheory.checks import Floats
from qtheory.simulation.config import RandomStreams, StationConfig
from qtheory.simulation.event_list import EventList
from qtheory.simulation.stations import NOT_YET, Station
from qtheory.traces.records import TIE, Records


class Pausing(Station):
    """It notes each spell of service that ends before the work does."""

    def __init__(self, events: EventList, rules: StationConfig, chance: RandomStreams) -> None:
        super().__init__(events, rules, chance)
        self.cut_short = array("d")  # visit, from and until, for each such spell

    def records(self, arrivals: Floats | None = None) -> Records:
        records, earlier = super().records(arrivals), np.frombuffer(self.cut_short).reshape(-1, 3)
        done = np.bincount(earlier[:, 0].astype(np.intp), earlier[:, 2] - earlier[:, 1], len(records.arrivals))
        began = records.departures - (records.work - done)
        last = np.column_stack((np.arange(len(done)), np.maximum(began, records.starts), records.departures))
        return records._replace(spells=np.vstack((earlier, last[np.isfinite(last[:, 1])])))


class RoundRobin(Pausing):
    """Each turn lasts at most one quantum. Whoever needs more goes to the back, behind any who arrive just then."""

    def __init__(self, events: EventList, rules: StationConfig, chance: RandomStreams) -> None:
        super().__init__(events, rules, chance)
        self.turn_ending, self.left = events.kind(self.end_turn), dict[int, float]()

    def expect(self, works: Floats, classes: Floats | None = None) -> None:
        turns = len(self.cut_short) / 3 + works.sum() / self.rules.quantum
        limits.within(turns, limits.CUSTOMERS, "turns", "Use a longer quantum, or discipline='PS', which is its limit.")
        super().expect(works, classes)

    def begin(self, now: float, visit: int) -> None:
        if visit not in self.left:
            self.starts[visit] = now
        left, quantum = self.left.pop(visit, self.works[visit]), self.rules.quantum
        if left <= quantum * (1 + 1e-9):
            self.departures[visit] = now + left
            heappush(self.heap, (now + left, self.finishing, visit))
        else:
            self.left[visit] = left - quantum
            self.cut_short.fromlist([visit, now, now + quantum])
            heappush(self.heap, ((now + quantum) * TIE**2, self.turn_ending, (visit, now + quantum)))

    def end_turn(self, _: float, turn: tuple[int, float]) -> None:
        self.join(turn[0])
        self.begin(turn[1], self.next_in_line())


class Preempting(Pausing):
    """Service by rank. A better arrival may displace the worst in service, and so does a server who goes off duty."""

    def __init__(self, events: EventList, rules: StationConfig, chance: RandomStreams) -> None:
        super().__init__(events, rules, chance)
        self.rank, self.by_work_left = self.ranking(), rules.discipline == "SRPT"
        self.ranks = self.works if self.by_work_left else self.classes
        self.displaces = rules.discipline in ("SRPT", "preemptive")
        # Under SRPT those in service are ranked by when they will finish, which does not change as they are served.
        self.serving: list[tuple[float, int, float, float]] = []  # in order of (rank, visit, since, until)
        self.waiting: list[tuple[float, int, float]] = []  # a heap of (rank, visit, work left)
        self.deadlines: dict[int, float] = {}
        self.servers, changing = 0 if rules.timetable else rules.servers, events.kind(self.change_shift)
        for time, servers in rules.timetable.values.items() if rules.timetable else ():
            heappush(self.heap, (time, changing, servers))

    def arrive(self, now: float, visit: int) -> None:
        if self.present >= self.room and self.turns_away(now, visit):
            return
        self.present += 1
        serving, rank, work = self.serving, self.ranks[visit] if self.displaces else self.rank(visit), self.works[visit]
        if len(serving) >= self.servers:
            if not (self.displaces and serving and (now + work if self.by_work_left else rank) * TIE < serving[-1][0]):
                heappush(self.waiting, (rank, visit, work))
                if self.patience:
                    self.start_patience(now, visit, self.patience())
                return
            self.displace(now)
        self.starts[visit], end = now, now + work
        insort(serving, spell := (end if self.by_work_left else rank, visit, now, end))
        heappush(self.heap, (end, self.finishing, spell))

    def start_patience(self, now: float, visit: int, patience: float) -> None:
        self.deadlines[visit] = now + patience
        heappush(self.heap, (now + patience, self.giving_up, visit))

    def displace(self, now: float) -> None:
        rank, visit, since, until = self.serving.pop()
        self.cut_short.fromlist([visit, since, now])
        heappush(self.waiting, (until - now if self.by_work_left else rank, visit, until - now))
        if self.patience:
            self.start_patience(now, visit, self.patience())

    def fill(self, now: float) -> None:
        serving, waiting = self.serving, self.waiting
        while waiting and len(serving) < self.servers:
            rank, visit, left = heappop(waiting)
            if not self.patience or self.deadlines.pop(visit, None) is not None:
                if not self.starts[visit] >= 0:
                    self.starts[visit] = now
                insort(serving, spell := (now + left if self.by_work_left else rank, visit, now, now + left))
                heappush(self.heap, (spell[3], self.finishing, spell))

    def finish(self, now: float, spell: Any) -> None:
        if spell in self.serving:  # or else it was cut short
            self.serving.remove(spell)
            self.departures[spell[1]] = now
            self.present -= 1
            if self.waiting:
                self.fill(now)
            if self.leave:
                self.leave(now, spell[1])

    def give_up(self, now: float, visit: int) -> None:
        if self.deadlines.get(visit) == now:
            del self.deadlines[visit]
            self.starts[visit] = NOT_YET
            super().give_up(now, visit)

    def change_shift(self, now: float, servers: float) -> None:
        self.servers = servers
        while len(self.serving) > servers:
            self.displace(now)
        self.fill(now)

    def records(self, arrivals: Floats | None = None) -> Records:
        for _, visit, _ in self.waiting:  # the last server has gone, so they stay for ever
            if math.isnan(self.departures[visit]):
                self.departures[visit] = math.inf
        return super().records(arrivals)


class Sharing(Station):
    """Processor sharing: with n present, each is served at the speed min(1, servers/n).

    All receive the same service, so one running total stands for it. Each leaves when that has grown by their work.
    """

    def __init__(self, events: EventList, rules: StationConfig, chance: RandomStreams) -> None:
        super().__init__(events, rules, chance)
        self.goals: list[tuple[float, int]] = []  # a heap of (the total at which they leave, visit)
        self.total = self.since = self.due = 0.0
        self.slowdown = 1.0

    def arrive(self, now: float, visit: int) -> None:
        if self.present >= self.room and self.turns_away(now, visit):
            return
        self.total = self.total + (now - self.since) / self.slowdown if self.present else 0.0
        self.present += 1
        self.starts[visit] = now
        heappush(self.goals, (self.total + self.works[visit], visit))
        self.plan(now)

    def plan(self, now: float) -> None:
        self.since, self.slowdown = now, self.present / self.free if self.present > self.free else 1.0
        goal, visit = self.goals[0]
        self.due = due = now + (goal - self.total) * self.slowdown
        heappush(self.heap, (due, self.finishing, visit))

    def finish(self, now: float, visit: int) -> None:
        if now == self.due and self.present and self.goals[0][1] == visit:  # or else the plan has changed since
            self.total, self.departures[visit] = heappop(self.goals)[0], now
            self.present -= 1
            if self.present:
                self.plan(now)
            if self.leave:
                self.leave(now, visit)
