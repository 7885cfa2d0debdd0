"""Which column is which. Every way to read the table is held against its values, and given a score.

A reading must keep arrival ≤ start ≤ departure. It gains first from each name that agrees with it; and then from
each spare column that it explains, such as one that equals start − arrival, and from behaving like a queue.
"""

from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from qtheory.checks import Floats
from qtheory.data.logs import candidates
from qtheory.data.logs.candidates import MOST_GUESSES, SLIPS, negative_share
from qtheory.data.logs.cells import DAY
from qtheory.data.logs.names import INSTANTS, QUANTITY
from qtheory.data.logs.survey import Field

SCALES = (1.0, 60.0, 3600.0, 0.001, DAY)
# Of readings that say the same, take the one with moments, which need no unit.
_PREFERENCE = {"arrival": 0.04, "start": 0.04, "departure": 0.04, "wait": 0.03, "service": 0.02}
_END_OF = {"wait": "start", "response": "departure"}
Roles = dict[str, Field]


class Check(NamedTuple):
    """A spare column times `scale` equals the `quantity`. A scale of 0 is for a moment, less the arrival."""

    quantity: str
    scale: float


@dataclass(eq=False)
class Reading:
    """The first of the `roles` gives the arrivals. `scale` is the seconds in each bare length."""

    roles: Roles
    scale: float
    quantities: dict[str, Floats]
    checks: dict[Field, Check] = field(default_factory=dict)
    is_queue: bool = False
    is_doubtful: bool = False  # it goes against a usual name
    score: tuple[float, float] = (0, 0)

    @property
    def anchor(self) -> Field:
        return next(iter(self.roles.values()))

    @property
    def guessed(self) -> list[str]:
        """The roles that rest on the values alone."""
        return [role for role, each in self.roles.items() if not _agreement(each, role, self.roles)]

    @property
    def tick(self) -> float:
        return max(each.tick * (self.scale if _is_bare_length(role, each) else 1) for role, each in self.roles.items())

    def arguments(self) -> dict[str, Any]:
        return {role: each.name for role, each in self.roles.items()}

    def says_the_same_as(self, other: "Reading") -> bool:
        mine, theirs = self.quantities, other.quantities
        return mine.keys() == theirs.keys() and all(
            np.mean(differences(mine[name], theirs[name], self.tick)[1]) < 0.02 for name in mine
        )


def all_readings(fields: list[Field], barred: set[str]) -> list[Reading]:
    """Every reading that fits the values, the best first."""
    searches = [
        _Search(role, anchor, fields, barred) for role, anchor in candidates.anchors(fields) if role not in barred
    ]
    return sorted((each for search in searches for each in search.readings()), key=lambda r: r.score, reverse=True)


def differences(values: Floats, expected: Floats, tick: float) -> tuple[np.ndarray, np.ndarray]:
    """Which rows can be compared, and which of those differ by more than rounding could explain."""
    both = ~np.isnan(values + expected)
    return both, both & (np.abs(values - expected) > 1.5 * tick + 1e-6 + 1e-9 * np.abs(expected))


def _agree(values: Floats, expected: Floats, tick: float) -> bool:
    """Whether they are the same in most rows, and not just because both are small or constant."""
    both, differ = differences(values, expected, tick)
    known = expected[both]
    if differ.sum() > 0.2 * len(known) or len(known) < 2 or not known.any() or len(known) > 3 and not np.ptp(known):
        return False
    is_coarse = np.mean(np.abs(known - np.median(known))) < 2 * tick
    return not is_coarse or bool(differences(values, expected, 0)[1].sum() <= 0.2 * len(known))


def _is_bare_length(role: str, each: Field) -> bool:
    return each.bare and role not in (*INSTANTS, "gap")


def _agreement(each: Field, role: str, roles: Roles) -> float:
    """How far a column's name speaks for this role."""
    if each.hint == role:
        return 10 if each.named else 1 if each.firm else 0.6
    # A plain "Time" is the arrival for want of another. "Served" and "Duration" depend on what stands beside them.
    has_end = bool({"departure", "response"} & roles.keys())
    stand_ins = {"time": "arrival", "date": "arrival"} | ({"served": "start"} if has_end else {"duration": "service"})
    if each.hint == "duration" and role == "response" and "service" in roles:
        return 0.4
    if each.hint == "service" and role == "start":  # as in "Moved into service"
        return 0.01
    return 0.5 * (stand_ins.get(each.hint or "") == role)


class _Search:
    """The readings that take their arrivals from one column."""

    def __init__(self, role: str, anchor: Field, fields: list[Field], barred: set[str]) -> None:
        self._base = {role: anchor}
        self._offsets, self._lengths = (
            candidates.later_moments(anchor, role, fields),
            candidates.lengths(anchor, fields),
        )
        self._settled = barred | {each.hint for each in fields if each.named}

    def readings(self) -> list[Reading]:
        """Lengths with no telling name are tried only if the rest leaves something unknown."""
        found = self._combinations(0)
        best = max(found, key=lambda reading: reading.score)
        return found if len(best.roles) == 3 and not best.is_doubtful else self._combinations(MOST_GUESSES)

    def _options(self, role: str, guesses: int) -> list[Roles]:
        pool = list(self._offsets if role in INSTANTS else self._lengths)
        if role in self._settled:
            return [{role: each} for each in pool if each.named and each.hint == role]
        pool = [each for each in pool if not each.named]
        if role not in INSTANTS:
            usual = [each for each in pool if _agreement(each, role, {})]
            free = [each for each in pool if not each.firm or QUANTITY.get(each.hint or "", role) == role]
            pool = usual + sorted((each for each in free if each not in usual), key=lambda each: each.bare)[:guesses]
        return [{role: each} for each in pool]

    def _combinations(self, guesses: int) -> list[Reading]:
        start, wait, departure, response, services = (
            self._options(role, guesses) for role in ("start", "wait", "departure", "response", "service")
        )
        stays = departure + response
        pairs = [*product([{}, *start, *wait], [{}, *stays, *services]), *product(services, stays)]
        every = (self._base | one | other for one, other in pairs)
        found = (self._in_its_unit(roles) for roles in every if len(set(roles.values())) == len(roles))
        return list(filter(None, found))

    def _in_its_unit(self, roles: Roles) -> Reading | None:
        """The reading in the one unit that the evidence is for, or else in seconds; None if that is impossible."""
        in_seconds = self._weighed(roles, 1.0)
        if not any(_is_bare_length(*pair) for pair in roles.items()) or len(roles) < 3 and not self._offsets:
            return in_seconds
        tries = filter(None, [in_seconds, *(self._weighed(roles, scale) for scale in SCALES[1:])])
        best, *others = [*sorted(tries, key=lambda reading: reading.score, reverse=True), None]
        is_clear = (
            best and (best.checks or best.is_queue) and all(not each or each.score < best.score for each in others)
        )
        return best if is_clear else in_seconds

    def _quantities(self, roles: Roles, scale: float) -> dict[str, Floats]:
        known: dict[str, Any] = {}
        for role, each in roles.items():
            if role == "arrival":
                known["gap"] = np.diff(each.on_one_line, prepend=np.nan)
            elif role in INSTANTS:
                known[QUANTITY[role]] = self._offsets[each]
            else:
                known[role] = self._lengths.get(each, each.length) * (scale if _is_bare_length(role, each) else 1)  # type: ignore[operator]
        if len(known) == 3:
            known.setdefault("response", known.get("wait", 0) + known.get("service", 0))
            known.setdefault("wait", known["response"] - known.get("service", 0))
            known.setdefault("service", known["response"] - known["wait"])
        return known

    def _weighed(self, roles: Roles, scale: float) -> Reading | None:
        reading = Reading(roles, scale, self._quantities(roles, scale))
        guessed = reading.guessed
        impossible = max((negative_share(x) for name, x in reading.quantities.items() if name != "gap"), default=0)
        if impossible > (SLIPS if set(guessed) - {"arrival"} else 0.5) and not all(f.named for f in roles.values()):
            return None
        reading.checks = self._checks(reading)
        reading.is_queue = len(roles) == 3 and _is_queue(reading.quantities, reading.tick)

        # "Start, answer, end" is a call's three moments; and "Finish seconds" may be counted from the arrival.
        against = [role for role in guessed if roles[role].firm and roles[role].hint in INSTANTS]
        is_call = against == ["arrival"] and roles["arrival"].hint == "start" and roles.keys() == set(INSTANTS)
        is_offset = bool(reading.checks) and all(QUANTITY[roles[role].hint or ""] == role for role in against)
        reading.is_doubtful = bool(against) and not is_call and not is_offset or _invents_a_start(reading)

        by_name = 1.1 * is_call + 0.03 * ("service" in roles and roles["service"].named)
        for role, each in roles.items():
            by_name += _agreement(each, role, roles) + _PREFERENCE.get(role, 0) * (each.firm and each.hint == role)
            by_name -= 0.05 * np.mean(each.blank) * (role == "wait" and len(roles) == 3)  # the others may be complete
        for each, check in reading.checks.items():
            by_name += (10 if each.named else 0.4) * (QUANTITY.get(each.hint or "") == check.quantity)
        # A second copy of a moment tells nothing. An unnamed moment in order does; an unnamed length does not.
        by_value = sum(
            bool(check.scale) or not roles.keys() & {_END_OF[check.quantity]} for check in reading.checks.values()
        )
        is_event = {
            role: role == "arrival" or bool(np.nanmax(reading.quantities[QUANTITY[role]], initial=0))
            for role in guessed
        }
        guesses = sum(1.3 if role in INSTANTS and is_event[role] else -0.4 for role in guessed)
        reading.score = round(by_name, 6), round(by_value + guesses + 1.2 * reading.is_queue - 4 * impossible, 6)
        return reading

    def _checks(self, reading: Reading) -> dict[Field, Check]:
        found: dict[Field, Check] = {}
        tick, is_unitless = reading.tick, all(each.bare for each in reading.roles.values())
        for each in dict.fromkeys([*self._offsets, *self._lengths]):
            if each in reading.roles.values():
                continue
            scales: tuple[float, ...] = SCALES if each.bare else (1, 60, 1 / 60) if each.is_clock else (1,)
            scales = tuple(1 / scale for scale in SCALES) if is_unitless and not each.bare else scales
            # Its own quantity is tried first, in case two are alike.
            for name in sorted(reading.quantities, key=lambda name: name != QUANTITY.get(each.hint or "")):
                tries = [(0.0, self._offsets[each])] if each in self._offsets and name in _END_OF else []
                tries += [(scale, scale * self._lengths[each]) for scale in scales] if each in self._lengths else []
                for scale, values in tries:
                    if each not in found and _agree(
                        values, reading.quantities[name], max(tick, (scale or 1) * each.tick)
                    ):
                        found[each] = Check(name, scale)
        return found


def _invents_a_start(reading: Reading) -> bool:
    """Many a moment lies between arrival and departure, such as a last update. To be the start it needs more."""
    roles = reading.roles
    if "start" not in reading.guessed or "departure" not in roles:
        return False
    services = reading.quantities["service"][~np.isnan(reading.quantities["service"])]
    if len(services) > 3 and np.mean(services == np.median(services)) > 0.8 and not reading.is_queue:
        return True
    is_named = roles["departure"].firm and roles["departure"].hint == "departure" or roles["start"].hint == "departure"
    return is_named and not reading.is_queue and not any(check.scale for check in reading.checks.values())


def _is_queue(known: dict[str, Floats], tick: float) -> bool:
    """Whether those who waited mostly started just as someone else left."""
    arrivals = np.nancumsum(known["gap"])
    starts = (arrivals + known["wait"])[known["wait"] > 0]
    ends = np.sort((arrivals + known["response"])[known["service"] > 0])
    if len(starts) < 2 or len(ends) < 2 or np.nanmedian(known["service"]) < tick:
        return False
    nearest = np.clip(np.searchsorted(ends, starts), 1, len(ends) - 1)
    distance = np.minimum(np.abs(starts - ends[nearest - 1]), np.abs(starts - ends[nearest]))
    matches = distance <= 1e-6 + tick * (min(np.median(np.diff(ends)), np.nanmedian(known["service"])) > 20 * tick)
    return bool(np.mean(matches) > 0.7 and np.sum(matches) >= 2)
