"""A fixed population of sources: clients and a server, machine repair, Engset's exchange."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from qtheory import checks
from qtheory.distributions.counts import Tabulated
from qtheory.distributions.families import Exponential
from qtheory.models.birth_death_queue import BirthDeathModel
from qtheory.models.by_hand import Step, state_weights, steps_from_the_number, worked
from qtheory.models.model import QueueSpec
from qtheory.simulation.arrivals import Sources
from qtheory.simulation.config import StationConfig
from qtheory.tables import Table


@dataclass(frozen=True, kw_only=True, repr=False)
class FinitePopulation(BirthDeathModel):
    """A few sources, each of which asks for service only while it is idle. See lesson 09.

    Parameters
    ----------
    population : N, the number of sources, such as machines or users.
    request_rate : λ, the requests per unit of time from one idle source.
    service_rate : μ, the requests that one busy server finishes per unit of time.
    servers : m, the number of servers.
    capacity : K, the most requests that can be present. `None` is no limit.
    sequential : if true, only one idle source is active at a time, as with cold spares.

    It is a birth–death chain with λₙ = (N − n)λ. `capacity=servers` is Engset's loss model,
    where `prob_full` is the time congestion and `prob_blocked` the call congestion.

    >>> office = FinitePopulation(population=20, request_rate=0.1, service_rate=2)
    >>> round(office.throughput, 3), round(office.mean_response_time, 3)
    (1.682, 1.889)
    """

    population: int
    request_rate: float
    service_rate: float
    servers: int = 1
    capacity: int | None = None
    sequential: bool = False

    def __post_init__(self) -> None:
        if self.sequential not in (True, False):
            raise ValueError(f"sequential must be True or False, but it is {self.sequential!r}.")
        servers = checks.whole("servers", self.servers)
        checks.set_fields(
            self,
            population=checks.whole("population", self.population),
            request_rate=checks.positive("request_rate", self.request_rate),
            service_rate=checks.positive("service_rate", self.service_rate),
            servers=servers,
            capacity=checks.check_capacity(self.capacity, servers),
        )

    def birth_rate(self, n: Any) -> Any:
        """λₙ = (N − n)λ. With `sequential`, it is λ as long as any source is idle."""
        idle = self.population - n
        return self.request_rate * (np.minimum(idle, 1) if self.sequential else idle)

    @cached_property
    def number_seen(self) -> Tabulated:
        """In proportion to λₙpₙ: crowded states send fewer requests, so arrivals see them less."""
        p = self.number.head[: self.population]
        return Tabulated(p * self.birth_rate(np.arange(len(p))))

    @property
    def exact_intensity(self) -> Fraction:
        """ρ = λ₀/(mμ), with every source idle. The queue is stable whatever it is."""
        active = 1 if self.sequential else self.population
        return active * Fraction(self.request_rate) / (self.servers * Fraction(self.service_rate))

    @property
    def max_customers(self) -> int:
        return int(min(self.population, self.capacity or math.inf))

    @property
    def display_name(self) -> str:
        return f"M/M/{self.servers}/{self.capacity or '∞'}/{self.population}"

    @property
    def spec(self) -> QueueSpec:
        sources = Sources(self.population, Exponential(self.request_rate), self.sequential)
        config = StationConfig(self.servers, self.capacity)
        return QueueSpec(sources, Exponential(self.service_rate), config)

    def explain(self) -> Table:
        """The calculation by hand: each textbook formula, with this model's numbers put in."""
        most = self.max_customers
        last = "K" if most < self.population else "N"
        weight, active = self._weight_text("n"), self._active_text("n")
        states, total = f"for n = 0 … {last}", sum(state_weights(self, most))
        steps: list[Step] = [
            ("load of one idle source", "a = λ / μ", self.request_rate / self.service_rate),
            ("normalizing constant", f"G = Σ {weight} {states}", total),
            ("number.pmf(0)", "p₀ = 1 / G", 1 / total),
            ("mean_in_system", f"L = Σ n · p₀ · {weight} {states}", self.mean_in_system),
            ("throughput", f"X = Σ λ · {active} · p₀ · {weight} {states} − 1", self.throughput),
            *steps_from_the_number(self),
        ]
        given = {"λ": self.request_rate, "μ": self.service_rate}
        given |= {"N": self.population, "m": self.servers}
        if last == "K":
            given["K"] = most
            lost = float(self.birth_rate(most)) * self.prob_full
            steps += [
                ("prob_full", f"pₖ = p₀ · {self._weight_text('K')}", self.prob_full),
                ("calls refused a unit of time", f"lost = λ · {self._active_text('K')} · pₖ", lost),
                ("prob_blocked", "B = lost / (lost + X)", self.prob_blocked),
            ]
        return worked(self.display_name, given, steps)

    def _active_text(self, n: str) -> str:
        return f"min(N − {n}, 1)" if self.sequential else f"(N − {n})"

    def _weight_text(self, n: str) -> str:
        births = f"a^{n}" if self.sequential else f"a^{n} · N! / (N − {n})!"
        if self.servers == 1:
            return births
        return f"{births} / (min({n}, m)! · m^({n} − min({n}, m)))"
