"""A trace that was watched in one or more sittings, and in which some times may be unknown."""

import html
from typing import NamedTuple

import numpy as np

from qtheory.checks import Floats
from qtheory.errors import NotAvailableError
from qtheory.tables import Table
from qtheory.traces.intervals import slice_means
from qtheory.traces.trace import Trace

_FEW = 0.05  # time averages may leave out this share of the customers, whose stays are unknown


class Account(NamedTuple):
    """How a file was read."""

    columns: Table
    first_rows: Table
    notes: list[str]


class Log(Trace):
    """Sittings laid end to end, without the closed time between them. `sittings` holds the first row of each.

    Customers with a time that was not taken are in `untimed`. They count as arrivals, and in nothing else.
    """

    display_name = "log"
    unit: str
    sittings: np.ndarray
    untimed: Floats
    _unserved: np.ndarray
    _unfinished: np.ndarray
    _sitting_arrivals: list[Floats]
    _closing: Floats  # for each customer, the end of their sitting
    _services: Floats | None = None
    _account: Account | None = None
    _servers_inferred = False
    _found_a_queue = False

    @classmethod
    def _spliced(
        cls,
        times: tuple[Floats, Floats | None, Floats | None],
        sittings: np.ndarray,
        unit: str,
        outcomes: tuple[np.ndarray, np.ndarray, np.ndarray] | None = None,
    ) -> "Log":
        """From sorted arrivals, the times from each to its start and its departure, and `outcomes.Outcomes`."""
        arrivals, waits, stays = times
        unserved, unfinished, untimed = outcomes or np.zeros((3, len(arrivals)), dtype=bool)
        ends = arrivals + np.fmax(np.fmax(0 if waits is None else waits, 0 if stays is None else stays), 0)
        lengths = np.maximum.reduceat(ends, sittings) - arrivals[sittings]
        sizes = np.diff(sittings, append=len(arrivals))
        moved = arrivals - np.repeat(arrivals[sittings], sizes) + np.repeat(np.cumsum(lengths) - lengths, sizes)
        if not lengths.sum() > 0:
            raise ValueError("All the times in this log are the same, so it covers no time at all.")
        later = [None if part is None else moved + part for part in (stays, waits)]
        latest = max(float(np.fmax.reduce(part, initial=0)) for part in (moved, *later) if part is not None)
        kept = ~untimed if untimed.any() else slice(None)
        departures, starts = (None if part is None else part[kept] for part in later)
        log = cls(moved[kept], departures, starts, window=(0, latest))
        log.sittings, log.unit, log.untimed = (
            sittings - np.append(0, np.cumsum(untimed))[sittings],
            unit,
            moved[untimed],
        )
        log._unserved, log._unfinished = unserved[kept], unfinished[kept]
        log._sitting_arrivals = np.split(moved, sittings[1:])
        log._closing = np.minimum(np.repeat(np.cumsum(lengths), sizes)[kept], latest)
        return log

    @property
    def arrival_runs(self) -> list[Floats]:
        return self._sitting_arrivals

    @property
    def arrival_count(self) -> int:
        return len(self.arrivals) + len(self.untimed)

    @property
    def unfinished(self) -> int:
        """The customers who were still there when their sitting ended."""
        return int(np.sum(self._unfinished & np.isnan(self.known_departures)))

    @property
    def service_times(self) -> Floats:
        """The length of each service."""
        return super().service_times if self._services is None else self._services[self._services >= 0]

    @property
    def gave_up(self) -> np.ndarray:
        return self._unserved

    @property
    def unknown_patience_count(self) -> int:
        seen = self.starts if self.departures is None else self.departures
        return int(np.sum(self._unserved & (True if seen is None else np.isnan(seen))))

    def or_last_seen(self, times: Floats) -> Floats:
        """The unfinished are there until their sitting ends. Those who left at an unknown time are not counted."""
        return np.where(np.isnan(times), np.where(self._unfinished, self._closing, self.arrivals), times)

    def _require_few(self, count: int, what: str) -> None:
        if count > _FEW * self.arrival_count:
            raise NotAvailableError(
                f"For {count} of the {self.arrival_count} customers {what}, and this measure needs it."
            )

    def _require_stays(self) -> None:
        self._require_few(self.unknown_patience_count, "the log has no time of giving up: their patience is unknown")
        self._require_few(len(self.untimed), "a time is missing")

    @property
    def present_until(self) -> Floats:
        self._require_stays()
        return self.or_last_seen(self.known_departures)

    @property
    def waiting_until(self) -> Floats:
        self._require_stays()
        return self.or_last_seen(self.queue_exits)

    @property
    def served_until(self) -> Floats:
        return np.where(np.isnan(self.known_starts), np.nan, self.or_last_seen(self.known_departures))

    @property
    def busy_time(self) -> float:
        """B: the time for which servers were busy, summed over the servers."""
        self._require_few(len(self.untimed), "a time is missing")
        return super().busy_time

    @property
    def prob_abandon(self) -> float:
        """The share who left unserved, of those whose visit is over."""
        if not self._unserved.any() and (self.starts is None or self.departures is None):
            raise NotAvailableError("This log does not say whether anyone left unserved.")
        return float(self._unserved[~self._unfinished].mean())

    @property
    def prob_blocked(self) -> float:
        raise NotAvailableError("A log does not show those who were turned away.")

    prob_full = prob_blocked

    def slice_values(self, measure: str) -> Floats:
        if measure == "prob_abandon":
            return slice_means(self._unserved[~self._unfinished])
        return super().slice_values(measure)

    @property
    def display_measures(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*super().display_measures, *["prob_abandon"] * bool(self._unserved.any())]))

    @property
    def display_title(self) -> str:
        parts = [f"{self.arrival_count:,} arrivals in {self.duration:.6g} {self.unit}"]
        if len(self.sittings) > 1:
            parts.append(f"over {len(self.sittings)} sittings, without the closed time between")
        counts = {"unserved": self._unserved.sum(), "unfinished": self._unfinished.sum(), "untimed": len(self.untimed)}
        parts += [f"{count:,} {name}" for name, count in counts.items() if count]
        if self.servers:
            parts.append(f"servers={self.servers}" + ", the most seen busy at once" * self._servers_inferred)
        return f"Trace({'; '.join(parts)})"

    def __repr__(self) -> str:
        account = [*map(repr, self._account[:2]), *self._account.notes] if self._account else []
        return "\n\n".join([self.display_title, *account])

    def _repr_html_(self) -> str:
        if not self._account:
            return super()._repr_html_()
        columns, first_rows, notes = self._account
        remarks = "".join(f'<p class="tex2jax_ignore mathjax_ignore">{html.escape(note)}</p>' for note in notes)
        return super()._repr_html_() + columns._repr_html_() + first_rows._repr_html_() + remarks
