"""From Kendall's notation to a model."""

import re
import unicodedata
from typing import Any

from qtheory.models.abandonment import ErlangA
from qtheory.models.batch_arrivals import BatchArrivals
from qtheory.models.batch_service import BatchService
from qtheory.models.finite_population import FinitePopulation
from qtheory.models.general_service import MD1, MG1, MEk1
from qtheory.models.mmm import MM1, ErlangLoss, MMInf, MMm
from qtheory.models.model import Model

_UNLIMITED = ("", "∞", "INF", "INFINITY")
_SOLVED = "M/M/m, M/M/m/K, M/M/m/K/N, M/M/∞, M/M/m+M, M/D/1, M/Ek/1, M/G/1, M^X/M/1 and M/M^b/1"


def queue(notation: str, **parameters: Any) -> Model:
    """The model for a Kendall string: A/S/m/K/N, with any discipline anywhere after m. Trailing fields may be left out.

    Give `arrival_rate`, and `service_rate` (for M/G/1, `service`). With a finite population
    `arrival_rate` is per idle source; for M^X it is the rate of batches, and `batch_size` is needed.
    M/M/m+M needs `abandon_rate`, and M/Ek/1 `stages` unless it is written as in M/E3/1.

    >>> queue("M/M/3/10", arrival_rate=2, service_rate=1)
    MMm(arrival_rate=2, service_rate=1, servers=3, capacity=10)
    """
    model, fixed = _read(notation)
    for kind, own in ((FinitePopulation, "request_rate"), (BatchArrivals, "batch_rate")):
        if model is kind and "arrival_rate" in parameters and own not in parameters:
            parameters[own] = parameters.pop("arrival_rate")
    if model is MG1 and "service" not in parameters:
        raise ValueError(f"{notation} needs the whole law of the service time, as in service=Lognormal(mean=1, cv=2).")
    for name in fixed.keys() & parameters.keys():
        if parameters[name] != fixed[name]:
            raise ValueError(f"{notation} says {name}={fixed[name]}, but you gave {name}={parameters[name]!r}.")
    try:
        return model(**(parameters | fixed))
    except TypeError as error:
        problem = str(error).partition("() ")[2].replace("keyword-only ", "")
        raise ValueError(
            f"{notation} is the model {model.__name__}, and the call {problem.replace('missing', 'is missing')}."
        ) from None


def _read(notation: str) -> tuple[type[Model], dict[str, int]]:
    """The class of model, and the arguments that the notation fixes."""
    fields = re.sub(r"[\s_^\[\]{}()]", "", unicodedata.normalize("NFKC", str(notation))).upper().split("/")
    if other := next((field for field in fields[3:] if field in ("LCFS", "LIFO", "SIRO", "RSS", "RANDOM")), None):
        raise ValueError(
            f"The models are first come, first served, but {notation} asks for {other}. The means are the same, "
            "so leave that field out; for the rest use model.simulate(discipline='LCFS') or 'random'."
        )
    if discipline := next((field for field in fields[3:] if field in ("FCFS", "FIFO", "GD")), None):
        del fields[fields.index(discipline, 3)]
    if not 3 <= len(fields) <= 5 or not fields[2]:
        raise ValueError(
            f"{notation!r} is not Kendall notation that we can read. Write it as in 'M/M/1' or 'M/M/2/FCFS/5/20'."
        )
    arrivals, service = fields[:2]
    impatient = fields[2].endswith("+M")
    fields[2] = fields[2].removesuffix("+M")
    servers, capacity, population = (_size(field, notation) for field in [*fields[2:], "", ""][:3])
    sizes = {"servers": servers, "capacity": capacity, "population": population}
    given = {name: size for name, size in sizes.items() if size is not None}

    if (arrivals, service) == ("M", "M"):
        if impatient:
            if given.keys() == {"servers"}:
                return ErlangA, given
        elif population is not None:
            return FinitePopulation, {"servers": capacity or population} | given
        elif servers is None:
            return (MMInf, {}) if capacity is None else (ErlangLoss, {"servers": capacity})
        elif servers == 1:
            return MM1, {} if capacity is None else {"capacity": capacity}
        else:
            return (ErlangLoss, {"servers": servers}) if capacity == servers else (MMm, given)
    elif given == {"servers": 1} and not impatient:
        plain: dict[str, Any] = {
            "M/D": MD1,
            "M/G": MG1,
            "M/GI": MG1,
            "M/EK": MEk1,
            "MX/M": BatchArrivals,
            "M/MB": BatchService,
        }
        if model := plain.get(f"{arrivals}/{service}"):
            return model, {}
        if arrivals == "M" and (match := re.fullmatch(r"([EM])(\d+)", service)):
            return (
                (MEk1, {"stages": int(match[2])}) if match[1] == "E" else (BatchService, {"batch_size": int(match[2])})
            )
    raise ValueError(
        f"qtheory has no exact solution for {notation}. It solves {_SOLVED}. "
        "For other queues use simulate(arrivals, service, servers, capacity)."
    )


def _size(field: str, notation: str) -> int | None:
    if field not in _UNLIMITED and not field.isdecimal():
        raise ValueError(
            f"In {notation}, {field!r} must be a whole number or ∞, as in 'M/M/3/10'. Only FCFS is solved."
        )
    return None if field in _UNLIMITED else int(field)
