"""Queueing theory: exact models, simulators and real logs, all with the same measures.

>>> import qtheory as qt
>>> round(qt.MM1(arrival_rate=4, service_rate=5).mean_wait, 9)
0.8
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qtheory.distributions.batch_sizes import Geometric
from qtheory.distributions.core import Deterministic, Empirical
from qtheory.distributions.families import Erlang, Exponential, Hyperexponential, Lognormal, Moments
from qtheory.errors import LogWarning, NotAvailableError, ShortRunWarning, UnstableQueueError
from qtheory.measures import compare
from qtheory.models.abandonment import ErlangA
from qtheory.models.batch_arrivals import BatchArrivals
from qtheory.models.batch_service import BatchService
from qtheory.models.birth_death import BirthDeath
from qtheory.models.erlang import erlang_b, erlang_c
from qtheory.models.finite_population import FinitePopulation
from qtheory.models.general_arrivals import GM1, approximate_wait
from qtheory.models.general_service import MD1, MG1, MEk1
from qtheory.models.kendall import queue
from qtheory.models.mmm import MM1, ErlangLoss, MMInf, MMm
from qtheory.models.multiclass import MultiClassLoss, ProductForm
from qtheory.models.sizing import cheapest, min_servers
from qtheory.simulation.arrivals import Batches, PoissonProcess, Sources
from qtheory.simulation.runner import simulate
from qtheory.tables import Table
from qtheory.timetable import Timetable
from qtheory.traces.trace import Trace

if TYPE_CHECKING:
    from qtheory.course.assignments.self_check import check_answers
    from qtheory.course.assignments.versions import question_paper
    from qtheory.course.catalogue import explorer
    from qtheory.course.exercises.bank import predict
    from qtheory.course.exercises.practice import exercise, progress
    from qtheory.course.files import data_file
    from qtheory.data.assumptions import check_assumptions
    from qtheory.data.estimates import estimate
    from qtheory.data.logs.reader import read_log
    from qtheory.data.replaying import replay
    from qtheory.data.tallies import read_counts
    from qtheory.display.animation import animate
    from qtheory.display.controls import Choice, Slider
    from qtheory.display.diagnostics import diagnose
    from qtheory.display.diagrams import state_diagram
    from qtheory.display.engine import interactive
    from qtheory.display.figures import Panel, axes, panels, show
    from qtheory.display.network_diagrams import network_diagram
    from qtheory.markov.chain import MarkovChain
    from qtheory.markov.discrete import DiscreteChain
    from qtheory.models.closed_network import ClosedNetwork
    from qtheory.models.network import Station
    from qtheory.models.open_network import OpenNetwork
    from qtheory.models.priorities import Priority
    from qtheory.models.time_varying import TimeVarying

# These need matplotlib, ipywidgets, scipy.sparse or the file readers, so they load on first use.
_ON_DEMAND = {
    "course.assignments.self_check": ("check_answers",),
    "course.assignments.versions": ("question_paper",),
    "course.exercises.bank": ("predict",),
    "course.exercises.practice": ("exercise", "progress"),
    "course.files": ("data_file",),
    "course.catalogue": ("explorer",),
    "display.animation": ("animate",),
    "display.controls": ("Choice", "Slider"),
    "display.diagnostics": ("diagnose",),
    "display.diagrams": ("state_diagram",),
    "display.engine": ("interactive",),
    "display.figures": ("Panel", "axes", "panels", "show"),
    "markov.chain": ("MarkovChain",),
    "markov.discrete": ("DiscreteChain",),
    "models.closed_network": ("ClosedNetwork",),
    "models.network": ("Station",),
    "models.open_network": ("OpenNetwork",),
    "models.priorities": ("Priority",),
    "models.time_varying": ("TimeVarying",),
    "display.network_diagrams": ("network_diagram",),
    "data.assumptions": ("check_assumptions",),
    "data.estimates": ("estimate",),
    "data.logs.reader": ("read_log",),
    "data.replaying": ("replay",),
    "data.tallies": ("read_counts",),
}

__all__ = [
    "BatchArrivals", "BatchService", "Batches", "BirthDeath", "Choice", "ClosedNetwork", "Deterministic",
    "DiscreteChain", "Empirical", "Erlang", "ErlangA", "ErlangLoss", "Exponential", "FinitePopulation", "GM1",
    "Geometric", "Hyperexponential", "LogWarning", "Lognormal", "MD1", "MEk1", "MG1", "MM1", "MMInf", "MMm",
    "MarkovChain", "Moments", "MultiClassLoss", "NotAvailableError", "OpenNetwork", "Panel", "PoissonProcess",
    "Priority", "ProductForm", "ShortRunWarning", "Slider", "Sources", "Station", "Table", "TimeVarying", "Timetable",
    "Trace", "UnstableQueueError", "animate", "approximate_wait", "axes", "cheapest", "check_answers",
    "check_assumptions", "compare", "data_file", "diagnose", "erlang_b", "erlang_c", "estimate", "exercise",
    "explorer", "interactive", "min_servers", "network_diagram", "panels", "predict", "progress", "question_paper",
    "queue", "read_counts", "read_log", "replay", "show", "simulate", "state_diagram",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for module, names in _ON_DEMAND.items():
        if name in names:
            return getattr(import_module(f"qtheory.{module}"), name)
    raise AttributeError(f"module 'qtheory' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
