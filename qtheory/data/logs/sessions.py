"""A trace that was watched in one or more sessions, and in which some times may be unknown."""

import html

import numpy as np

from qtheory import checks
from qtheory.checks import Floats
from qtheory.data.logs.outcomes import Outcomes
from qtheory.data.logs.visits import Visits
from qtheory.errors import NotAvailableError
from qtheory.tables import Table
from qtheory.traces.intervals import slice_means
from qtheory.traces.trace import Trace

_MAX_UNKNOWN_FRACTION = 0.05  # of the customers, whom time averages may leave out


class Log(Trace):
    """What `read_log` gives: sessions laid end to end, without the closed time between them.

    Attributes
    ----------
    sessions
        The position in `arrivals` of each session's first customer. `sittings` is the same.
    untimed
        The arrivals of customers with a time that was not taken. They count in nothing else.
    account, notes
        Tables and sentences on how the file was read, which displaying the log shows.
    """

    display_name = "log"

    def __init__(
        self,
        visits: Visits,
        sessions: np.ndarray,
        unit: str,
        outcomes: Outcomes | None = None,
        servers: float | None = None,
        infer_servers: bool = False,
    ) -> None:
        count = len(visits.arrivals)
        unserved, unfinished, untimed = outcomes or np.zeros((3, count), dtype=bool)
        lengths = [part for part in (visits.waits, visits.responses) if part is not None]
        stays = np.fmax.reduce([np.zeros(count), *lengths])
        openings, sizes = visits.arrivals[sessions], np.diff(sessions, append=count)
        spans = np.maximum.reduceat(visits.arrivals + stays, sessions) - openings
        if not spans.sum() > 0:
            raise ValueError("All the times in this log are the same, so it covers no time at all.")
        closings = np.cumsum(spans)
        arrivals = visits.arrivals - np.repeat(openings, sizes) + np.repeat(closings - spans, sizes)
        timed, end = ~untimed, float(np.max(arrivals + stays))
        super().__init__(
            arrivals[timed],
            None if visits.responses is None else (arrivals + visits.responses)[timed],
            None if visits.waits is None else (arrivals + visits.waits)[timed],
            window=(0, end),
        )
        self.unit, self.untimed = unit, arrivals[untimed]
        self.sessions = self.sittings = sessions - np.append(0, np.cumsum(untimed))[sessions]
        self.account: list[Table] = []
        self.notes: list[str] = []
        self._unserved, self._unfinished = unserved[timed], unfinished[timed]
        self._session_arrivals = np.split(arrivals, sessions[1:])
        self._closings = np.minimum(np.repeat(closings, sizes)[timed], end)  # for each customer
        self._services = None  # for a log that has services, but not when they started
        if visits.services is not None and visits.waits is None:
            self._services = np.where(unserved, np.nan, visits.services)[timed]
        self._has_inferred_servers = servers is None and infer_servers
        if servers is not None:
            self.servers = checks.server_count(servers)
        elif infer_servers:
            self.servers = self._most_busy()

    def _most_busy(self) -> int | None:
        """The most seen in service at once, unless that is so brief that it may be a slip."""
        if self.starts is None or self.departures is None:
            return None
        shares = self.in_service.time_at_each_count()
        return len(shares) - 1 if len(shares) > 1 and shares[-1] > 0.02 * shares[1:].sum() else None

    @property
    def found_a_queue(self) -> np.ndarray:
        """The first customers of sessions who, by their waits, found people there before them."""
        if self.starts is None or self.departures is None or not np.any(self.departures > self.starts):
            return np.empty(0, dtype=int)
        waits = self.starts - self.arrivals
        firsts = self.sessions[self.sessions < len(waits)]
        # Some waits are for no server, such as a recorded greeting. Those who come alone show them.
        alone = np.append(False, self.arrivals[1:] >= np.fmax.accumulate(self.departures)[:-1])
        alone[firsts] = alone[np.isnan(waits)] = False
        usual = np.quantile(waits[alone], 0.9) if alone.any() else 0
        return firsts[waits[firsts] > max(2 * usual, np.nanmedian(self.departures - self.starts))]

    @property
    def works(self) -> Floats:
        """Each customer's service time, or NaN if it is unknown."""
        return super().works if self._services is None else self._services

    @property
    def arrival_runs(self) -> list[Floats]:
        return self._session_arrivals

    @property
    def arrival_count(self) -> int:
        return len(self.arrivals) + len(self.untimed)

    @property
    def unfinished(self) -> int:
        """The customers who were still there when their session ended."""
        return int(np.sum(self._unfinished & np.isnan(self.known_departures)))

    @property
    def service_times(self) -> Floats:
        """The length of each service."""
        if self._services is None:
            return super().service_times
        return self._services[self._services >= 0]

    @property
    def gave_up(self) -> np.ndarray:
        return self._unserved

    @property
    def unknown_patience_count(self) -> int:
        seen = self.starts if self.departures is None else self.departures
        return int(np.sum(self._unserved & (True if seen is None else np.isnan(seen))))

    def or_last_seen(self, times: Floats) -> Floats:
        """The unfinished stay until their session ends. Others with no time are not counted."""
        last_seen = np.where(self._unfinished, self._closings, self.arrivals)
        return np.where(np.isnan(times), last_seen, times)

    def _require_few(self, count: int, what: str) -> None:
        if count > _MAX_UNKNOWN_FRACTION * self.arrival_count:
            raise NotAvailableError(
                f"For {count} of the {self.arrival_count} customers {what}, and this measure needs it."
            )

    def _require_stays(self) -> None:
        self._require_few(self.unknown_patience_count, "who gave up, the patience is unknown")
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
        """The time for which servers were busy, summed over the servers."""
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
        shown = super().display_measures
        if self._unserved.any() and "prob_abandon" not in shown:
            return (*shown, "prob_abandon")
        return shown

    @property
    def display_title(self) -> str:
        parts = [f"{self.arrival_count:,} arrivals in {self.duration:.6g} {self.unit}"]
        if len(self.sessions) > 1:
            parts.append(f"over {len(self.sessions)} sessions, without the closed time between")
        counts = self._unserved.sum(), self._unfinished.sum(), len(self.untimed)
        parts += [f"{count:,} {name}" for name, count in zip(Outcomes._fields, counts) if count]
        if self.servers:
            how = ", the most seen busy at once" if self._has_inferred_servers else ""
            parts.append(f"servers={self.servers}{how}")
        return f"Trace({'; '.join(parts)})"

    def __repr__(self) -> str:
        return "\n\n".join([self.display_title, *map(repr, self.account), *self.notes])

    def _repr_html_(self) -> str:
        tables = [table._repr_html_() for table in self.account]
        notes = [f'<p class="tex2jax_ignore mathjax_ignore">{html.escape(x)}</p>' for x in self.notes]
        return "".join([super()._repr_html_(), *tables, *notes])
