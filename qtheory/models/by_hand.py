"""The table of `explain()`: each formula, the same with the numbers put in, and its value.

A formula here is only text to show. The tests work each one out, and compare it with its value.
"""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

from qtheory.errors import NotAvailableError
from qtheory.models.birth_death_queue import BirthDeathModel
from qtheory.models.model import Model
from qtheory.tables import Table, rounded

Step = tuple[str, str, float | Decimal]  # what it is, "symbol = formula", and its value
SYMBOL = re.compile(r"E\[\w+\]|[^\W\d_Σ]\w*")
_MOST_TERMS = 4000


def worked(title: str, given: Mapping[str, float], steps: Iterable[Step]) -> Table:
    """The table for these steps. Each may use the `given` symbols, and those of earlier steps."""
    shown = {symbol: _as_text(Decimal(value)) for symbol, value in given.items()}
    rows = []
    for what, equation, value in steps:
        symbol, _, formula = equation.partition(" = ")
        with_numbers = SYMBOL.sub(lambda found: shown.get(found[0], found[0]), formula)
        number = Decimal(value)
        shown[symbol] = _as_text(number)
        cell = float(number) if _fits_a_float(number) else shown[symbol]
        rows.append([what, equation, with_numbers, cell])
    listed = ", ".join(f"{symbol} = {rounded(value)}" for symbol, value in given.items())
    header = ["", "formula", "with the numbers", "value"]
    return Table(header, rows, title=f"{title}, with {listed}")


def state_weights(model: BirthDeathModel, last: int) -> list[Decimal]:
    """pₙ/p₀ for n = 0 … `last`. They are decimals because they soon outgrow a float."""
    if last > _MOST_TERMS:
        raise NotAvailableError(f"This would be a hand calculation of {last:,} terms. Explain a smaller model.")
    weights = [Decimal(1)]
    for n in range(last):
        up, down = float(model.birth_rate(n)), float(model.death_rate(n + 1))
        weights.append(weights[-1] * Decimal(up) / Decimal(down))
    return weights


def steps_from_the_number(model: Model) -> list[Step]:
    """The steps from L and X to the other means."""
    return [
        ("mean_response_time", "T = L / X", model.mean_response_time),
        ("mean_wait", "W = T − 1 / μ", model.mean_wait),
        ("mean_in_queue", "Lq = X · W", model.mean_in_queue),
    ]


def _fits_a_float(number: Decimal) -> bool:
    return abs(number.adjusted()) < 300


def _as_text(number: Decimal) -> str:
    return rounded(float(number)).replace(",", "") if _fits_a_float(number) else f"{number:.3e}"
