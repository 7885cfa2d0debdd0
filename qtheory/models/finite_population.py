"""A fixed population of sources: clients and a server, machines and repairers, Engset's exchange."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qtheory import checks
from qtheory.distributions.counts import Tabulated
from qtheory.distributions.families import Exponential
from qtheory.models.birth_death_queue import BirthDeathModel
from qtheory.models.by_hand import BY_LITTLE, worked
from qtheory.models.model import QueueSpec
from qtheory.simulation.arrivals import Sources
from qtheory.simulation.config import StationConfig
from qtheory.tables import Table


@dataclass(frozen=True, kw_only=True, repr=False)
class FinitePopulation(BirthDeathModel):
    """N sources, each of which asks for service at `request_rate` while it is idle: λₙ = (N − n)λ.

    With `sequential`, λₙ = λ as long as any source is idle. `capacity=servers` is Engset's loss model,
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

    @property
    def display_name(self) -> str:
        return f"M/M/{self.servers}/{self.capacity or '∞'}/{self.population}"

    @property
    def _mechanics(self) -> QueueSpec:
        sources = Sources(self.population, Exponential(self.request_rate), self.sequential)
        return QueueSpec(sources, Exponential(self.service_rate), StationConfig(self.servers, self.capacity))

    @property
    def max_customers(self) -> float:
        return min(self.population, self.capacity or math.inf)

    def _offered(self, n: Any) -> Any:
        idle = self.population - n
        return self.request_rate * (np.minimum(idle, 1) if self.sequential else idle)

    @cached_property
    def number_seen(self) -> Tabulated:
        """Proportional to λₙpₙ: crowded states send fewer requests, so arrivals see them less."""
        p = self.number.head[: self.population]
        return Tabulated(p * self._offered(np.arange(len(p))))

    def explain(self) -> Table:
        births, idle = ("a^n", "min(N − n, 1)") if self.sequential else ("a^n · N! / (N − n)!", "(N − n)")
        weight = f"{births} / (min(n, m)! · m^(n − min(n, m)))" if self.servers > 1 else births
        last = "K" if self.max_customers < self.population else "N"
        steps = [
            ("load of one idle source", "a = λ / μ"),
            ("normalizing constant", f"G = Σ {weight} for n = 0 … {last}"),
            ("number.pmf(0)", "p₀ = 1 / G"),
            ("mean_in_system", f"L = Σ n · p₀ · {weight} for n = 0 … {last}"),
            ("throughput", f"X = Σ λ · {idle} · p₀ · {weight} for n = 0 … {last} − 1"),
            *BY_LITTLE,
        ]
        if last == "K":
            full = re.sub(r"\bn\b", "K", weight), re.sub(r"\bn\b", "K", idle)
            steps += [
                ("prob_full", f"pₖ = p₀ · {full[0]}"),
                ("calls refused a unit of time", f"lost = λ · {full[1]} · pₖ"),
            ]
            steps += [("prob_blocked", "B = lost / (lost + X)")]
        given = {"λ": self.request_rate, "μ": self.service_rate, "N": self.population, "m": self.servers}
        return worked(self.display_name, given | ({"K": self.max_customers} if last == "K" else {}), steps)
