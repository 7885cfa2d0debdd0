"""From Kendall's notation to a model."""

from __future__ import annotations

import math
import re
import unicodedata
from typing import Any

from qtheory import checks
from qtheory.distributions.core import Deterministic, DistributionLike
from qtheory.distributions.families import Erlang, Moments
from qtheory.models.abandonment import ErlangA
from qtheory.models.batch_arrivals import BatchArrivals
from qtheory.models.batch_service import BatchService
from qtheory.models.finite_population import FinitePopulation
from qtheory.models.general_arrivals import GM1
from qtheory.models.general_service import MD1, MG1, MEk1
from qtheory.models.insensitive import NoWaiting
from qtheory.models.mmm import MM1, ErlangLoss, MMInf, MMm
from qtheory.models.model import Model

_UNLIMITED = ("", "∞", "INF", "INFINITY")
_SOLVED = "M/M/m, M/M/m/K, M/M/m/K/N, M/G/∞, M/G/m/m, M/M/m+M, M/G/1, G/M/1, M^X/M/1 and M/M^b/1"
_DISCIPLINES = ("FCFS", "FIFO", "GD", "LCFS", "LIFO", "SIRO", "RSS", "RANDOM", "PS", "SJF", "SRPT")


def queue(notation: str, **parameters: float | DistributionLike) -> Model:
    """The model for a Kendall string: A/S/m/K/N, with any discipline anywhere after m. Trailing fields may be left out.

    Give `arrival_rate` and `service_rate`; in place of a G, give the distribution as `gaps` or `service`. For a letter,
    as in M/M/c/K, give `servers`, `capacity` or `population`. With a finite population `arrival_rate` is per idle
    source; for M^X it is the rate of batches, and `batch_size` is needed.
    M/M/m+M needs `abandon_rate`, and Ek `stages` unless it is written as in M/E3/1.

    >>> queue("M/M/3/10", arrival_rate=2, service_rate=1)
    MMm(arrival_rate=2, service_rate=1, servers=3, capacity=10)
    """
    fields = re.sub(r"[\s_^\[\]{}()]", "", unicodedata.normalize("NFKC", str(notation))).upper().split("/")
    fields[2:] = re.split("[/-]", "/".join(fields[2:]))
    discipline = next((field for field in fields[3:] if field in _DISCIPLINES), None)
    if discipline:
        del fields[fields.index(discipline, 3)]
    if not 3 <= len(fields) <= 5 or not fields[2]:
        raise ValueError(
            f"{notation!r} is not Kendall notation that we can read. Write it as in 'M/M/1' or 'M/M/2/FCFS/5/20'."
        )
    arrivals, service = (field.replace("GI", "G") for field in fields[:2])
    sizes = _sizes([fields[2].removesuffix("+M"), *fields[3:]], parameters, notation)
    if discipline in ("PS", "SJF", "SRPT") and (arrivals, sizes) == ("M", {"servers": 1}) and "+" not in fields[2]:
        model, fixed = MG1, {"service": _law(service, "service", parameters, notation), "discipline": discipline}
    elif discipline not in (None, "FCFS", "FIFO", "GD"):
        raise ValueError(
            f"This model is first come, first served, but {notation} asks for {discipline}. Under LCFS and "
            "random order the means are the same, so leave that field out. Or use model.simulate(discipline='LCFS')."
        )
    else:
        model, fixed = _model(arrivals, service, sizes, fields[2].endswith("+M"), parameters, notation)
    for kind, own in ((FinitePopulation, "request_rate"), (BatchArrivals, "batch_rate")):
        if model is kind and "arrival_rate" in parameters and own not in parameters:
            parameters[own] = parameters.pop("arrival_rate")
    for name in fixed.keys() & parameters.keys():
        if parameters[name] != fixed[name]:
            raise ValueError(f"{notation} says {name}={fixed[name]}, but you gave {name}={parameters[name]!r}.")
    try:
        return model(**dict[str, Any](parameters | fixed))
    except TypeError as error:
        problem = str(error).partition("() ")[2].replace("keyword-only ", "").replace("missing", "is missing")
        problem = f"and the call {problem}." if problem else f"but {error}"
        raise ValueError(f"{notation} is the model {model.__name__}, {problem}") from None


def _sizes(fields: list[str], parameters: dict[str, Any], notation: str) -> dict[str, int]:
    """The finite ones among the servers, the capacity and the population. It takes them out of the parameters."""
    sizes, letters = dict[str, int](), dict[str, Any]()
    for name, field in zip(("servers", "capacity", "population"), fields):
        if len(field) == 1 and field.isalpha():
            if (size := letters.setdefault(field, parameters.get(name))) is None:
                raise ValueError(f"{notation} leaves the {name} as a letter. Give a whole number, as in {name}=3.")
        elif field in _UNLIMITED or field.isdecimal():
            size = int(field) if field.isdecimal() else math.inf
        else:
            raise ValueError(f"In {notation}, {field!r} must be a whole number, a letter or ∞, as in 'M/M/3/10'.")
        if (given := parameters.pop(name, None)) not in (None, size):
            raise ValueError(f"{notation} says {name}={size}, but you gave {name}={given!r}.")
        sizes |= {} if checks.is_infinite(size) else {name: checks.whole(name, size)}
    return sizes


def _law(field: str, name: str, parameters: dict[str, Any], notation: str) -> Any:
    """The distribution that a field stands for. It takes what it needs out of the parameters."""
    rate, stages = "service_rate" if name == "service" else "arrival_rate", re.fullmatch(r"M|E(\d+|K)", field)
    if name in parameters and (field == "G" or re.fullmatch(r"H(\d+|K)|PH", field)):
        return parameters.pop(name)
    if rate not in parameters or not (stages or field == "D"):
        wanted = rate if stages or field == "D" else f"the whole distribution, as in {name}=Lognormal(mean=1, cv=2)"
        raise ValueError(f"{notation} needs {wanted}.")
    mean = 1 / checks.positive(rate, parameters.pop(rate))
    if not stages:
        return Deterministic(mean)
    return Erlang(parameters.pop("stages", None) if field == "EK" else int(stages[1] or 1), mean)


def _model(
    arrivals: str, service: str, sizes: dict[str, int], impatient: bool, parameters: dict[str, Any], notation: str
) -> tuple[type[Model], dict[str, Any]]:
    """The class of model, and the arguments that the notation fixes."""
    servers, capacity, population = (sizes.get(name) for name in ("servers", "capacity", "population"))
    nobody_waits, most = population is None and servers in (None, capacity), servers or capacity
    if (arrivals, service) == ("M", "M") and not (impatient and sizes.keys() != {"servers"}):
        if impatient:
            return ErlangA, sizes
        if population is not None:
            return FinitePopulation, {"servers": capacity or population} | sizes
        if servers == 1:
            return MM1, {} if capacity is None else {"capacity": capacity}
        return ((ErlangLoss, {"servers": most}) if most else (MMInf, {})) if nobody_waits else (MMm, sizes)
    if arrivals == "M" and nobody_waits and not impatient and not service.startswith("M"):
        if service == "G" and "service_rate" in parameters and "service" not in parameters:
            parameters["service"] = Moments(1 / checks.positive("service_rate", parameters.pop("service_rate")), None)
        return NoWaiting, {"service": _law(service, "service", parameters, notation), "servers": most or math.inf}
    if sizes == {"servers": 1} and not impatient:
        plain: dict[str, Any] = {"M/D": MD1, "M/EK": MEk1, "MX/M": BatchArrivals, "M/MB": BatchService}
        if model := plain.get(f"{arrivals}/{service}"):
            return model, {}
        if arrivals == "M" and (match := re.fullmatch(r"([EM])(\d+)", service)):
            return (
                (MEk1, {"stages": int(match[2])}) if match[1] == "E" else (BatchService, {"batch_size": int(match[2])})
            )
        if arrivals == "M":
            return MG1, {"service": _law(service, "service", parameters, notation)}
        if service == "M" and not arrivals.startswith("M"):
            return GM1, {"gaps": _law(arrivals, "gaps", parameters, notation)}
    raise ValueError(
        f"qtheory has no exact solution for {notation}. It solves {_SOLVED}. "
        "For other queues use simulate(arrivals, service, servers, capacity)."
    )
