"""The measures that models and traces share, and the table that lays them side by side."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

from qtheory import checks
from qtheory.errors import NotAvailableError, ShortRunWarning, UnstableQueueError
from qtheory.tables import Table, rounded

USUAL = (
    "utilization",
    "throughput",
    "mean_in_system",
    "mean_in_queue",
    "mean_response_time",
    "mean_wait",
    "prob_wait",
)
ALL = (*USUAL, "prob_blocked", "prob_full", "prob_abandon", "mean_busy_servers")
END_TO_END = USUAL[1:6]  # what a whole network has
_BLANK = "–"


class Measured:
    """Anything that has the measures. It displays as a table of them."""

    @property
    def display_name(self) -> str:
        """A short name for the head of a column."""
        raise NotImplementedError

    @property
    def display_measures(self) -> tuple[str, ...]:
        return USUAL

    @property
    def display_title(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        rows, notes = [], []
        for name in self.display_measures:
            try:
                rows.append((name, getattr(self, name)))
            except UnstableQueueError as error:
                rows.append((name, "unstable"))
                notes.append(str(error))
            except NotAvailableError as error:
                notes.append(str(error))
        return Table(
            ["measure", self.display_name], rows, title=self.display_title, note=" ".join(notes[:1])
        )._repr_html_()


class InParts(Measured):
    """A model with classes or stations. `model[name]` has the measures of one, and its own are for all together."""

    _part: str
    throughput: Any

    @property
    def _parts(self) -> Mapping[Hashable, Any]:
        raise NotImplementedError

    def __getitem__(self, name: Hashable) -> Any:
        return self._parts[checks.one_of(self._part, name, self._parts)]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._parts)

    def _total(self, measure: str) -> float:
        return sum(getattr(part, measure) for part in self._parts.values())

    @property
    def mean_in_system(self) -> float:
        return self._total("mean_in_system")

    @property
    def mean_in_queue(self) -> float:
        return self._total("mean_in_queue")

    @property
    def mean_response_time(self) -> float:
        return self.mean_in_system / self.throughput

    @property
    def mean_wait(self) -> float:
        return self.mean_in_queue / self.throughput

    def _repr_html_(self) -> str:
        shown = [name for name in USUAL if name != "prob_wait"]
        rows = [[name, *(_value(part, each) for each in shown)] for name, part in self._parts.items()]
        rows.append(["all", *(_value(self, each) for each in shown)])
        note = ""
        try:
            self._total("mean_wait")
        except (UnstableQueueError, NotAvailableError) as error:
            note = str(error)
        return Table([self._part, *shown], rows, title=type(self).__name__, note=note)._repr_html_()


def as_call(frozen: Any) -> str:
    """A dataclass as the call that makes it, without the arguments that have their defaults."""
    given = {f.name: value for f in dataclasses.fields(frozen) if (value := getattr(frozen, f.name)) != f.default}
    text = (
        f"{name}={value:.12g}" if isinstance(value, float) else f"{name}={value!r}" for name, value in given.items()
    )
    return f"{type(frozen).__name__}({', '.join(text)})"


def check_measure(name: Any) -> str:
    if name not in ALL:
        raise ValueError(f"There is no measure called {name!r}. Choose from: {', '.join(ALL)}.")
    return name


def compare(*items: Measured, measures: Sequence[str] | None = None, names: Sequence[str] | None = None) -> Table:
    """Lay models and traces side by side. Each trace gets a 95% interval for each measure.

    `measures` picks the rows, and `names` the column headings.

    >>> from qtheory import MD1, MM1
    >>> rates = dict(arrival_rate=0.8, service_rate=1)
    >>> compare(MM1(**rates), MD1(**rates), measures=["mean_wait"])
    measure    M/M/1  M/D/1
    mean_wait      4      2
    """
    if not items or not all(isinstance(item, Measured) for item in items):
        given = ", ".join(type(item).__name__ for item in items) or "nothing"
        advice = " A changing queue has its measures at a time: compare model.at(t) with model.at(t).simulate(runs)."
        raise ValueError(
            f"compare takes models and traces, as in compare(model, run), but it was given {given}."
            + advice * ("TimeVarying" in given)
        )
    if names is not None and len(names) != len(items):
        raise ValueError(f"names has {len(names)} entries, but there are {len(items)} things to compare.")
    if measures is None:
        measures = [name for name in ALL if any(name in item.display_measures for item in items)]
    rows: list[list[Any]] = [[check_measure(name)] for name in ([measures] if isinstance(measures, str) else measures)]
    header = ["measure"]
    for item, label in zip(items, _labels(items) if names is None else names):
        sampled = hasattr(item, "interval")
        header += [label, "95% interval"] if sampled else [label]
        for row in rows:
            row += [_value(item, row[0]), _interval(item, row[0])] if sampled else [_value(item, row[0])]
    cells = {cell for row in rows for cell in row if isinstance(cell, str)}
    notes = {
        "too little data": "Too little data: the run or log is too short, or never settles, so no interval is sound.",
        _BLANK: f"{_BLANK} marks what the data cannot give.",
    }
    return Table(header, rows, note=" ".join(note for cell, note in notes.items() if cell in cells))


def _labels(items: Sequence[Measured]) -> list[str]:
    labels = [item.display_name for item in items]
    return [
        f"{text} ({labels[: i + 1].count(text)})" if labels.count(text) > 1 else text for i, text in enumerate(labels)
    ]


def _value(item: Measured, name: str) -> float | str:
    try:
        return getattr(item, name, _BLANK)
    except UnstableQueueError:
        return "unstable"
    except NotAvailableError:
        return _BLANK


def _interval(trace: Any, name: str) -> str:
    if _value(trace, name) == _BLANK:
        return _BLANK
    with warnings.catch_warnings():
        warnings.simplefilter("error", ShortRunWarning)
        try:
            low, high = trace.interval(name)
        except (ShortRunWarning, NotAvailableError):
            return "too little data"
    return f"{rounded(low)} to {rounded(high)}"
