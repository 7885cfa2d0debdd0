"""Hold the columns that were not needed against those that were."""

from dataclasses import replace

import numpy as np

from qtheory.data.logs import timeline
from qtheory.data.logs.advice import Unsettled
from qtheory.data.logs.candidates import holds_times_of_day
from qtheory.data.logs.cells import Column, Conventions, Times, read_column
from qtheory.data.logs.faults import describe
from qtheory.data.logs.names import INSTANTS, QUANTITY
from qtheory.data.logs.readings import Check, Reading, differences
from qtheory.data.logs.survey import Field, Survey
from qtheory.data.logs.visits import Visits


def spare_columns(found: Survey, reading: Reading) -> list[Field]:
    """The unused columns whose names say that they repeat something that the reading gives."""

    def repeats(each: Field) -> bool:
        name = QUANTITY.get(each.hint or "")
        if not each.firm or name not in reading.quantities or name == "gap" or each.date_at is not None:
            return False
        if each in reading.checks or each.named:
            return each.named or reading.checks[each].quantity == name
        # A column of codes may be headed "Service", so a mere name is not enough to cast doubt on the moments.
        is_length = each.hint not in INSTANTS and each.length is not None and not each.bare
        return is_length and bool(np.nanstd(each.values)) and not holds_times_of_day(each, reading.anchor)

    return [each for each in found.fields if each not in reading.roles.values() and repeats(each)]


def disagreement(
    each: Field,
    column: Column,
    reading: Reading,
    arrivals: Times,
    placed: Visits,
    conventions: Conventions,
    lines: np.ndarray,
) -> str:
    """A note on the rows where this spare column differs. If the caller named it and most do, that is an error."""
    name, scale = reading.checks.get(each, Check(QUANTITY[each.hint or ""], float(each.hint not in INSTANTS)))
    if scale and not each.bare and reading.anchor.bare and conventions.file_unit:
        scale = 1  # it gave the other columns their unit
    try:
        own = read_column(column, not scale, replace(conventions, assumed_seconds=[]))
    except ValueError:
        return ""  # a column that is not needed is no reason to ask how it is written
    values = scale * own.seconds
    if not scale:
        values = timeline.since_arrival(own, arrivals, timeline.period_of([arrivals, own]))
    if (expected := placed.quantity(name)) is None:
        return ""
    tick = max(reading.tick * (conventions.file_unit or 1 if reading.anchor.bare else 1), each.tick * (scale or 1))
    compared, differ = differences(values, expected, tick)
    is_general = differ.sum() > compared.sum() / 2
    if is_general and each in reading.checks:
        return ""  # the first look matched it in another form, such as hours and minutes for minutes and seconds
    if is_general and each.named:
        row = np.flatnonzero(differ)[0]
        raise Unsettled(
            f"The column {each.name!r} contradicts the others. On line {lines[row]} it makes the {name} "
            f"{values[row]:g} s, and they make it {expected[row]:g} s.",
            [{"file_unit": "min"}, *({role: False} for role in (each.hint or "", *list(reading.roles)[1:]))],
        )
    words = f"{each.name!r} disagrees with the {name} that the other columns give, and theirs was used"
    return describe({words: lines[differ].tolist()})
