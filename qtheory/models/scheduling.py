"""The mean times of M/G/1 under the disciplines that go by a job's size. See lesson 20.

Write ρ(x) = λE[S; S ≤ x] for the load from jobs of size x or less, and ρ(x−) for that from
smaller ones. Shortest job first is priority with a class for each size, and the formula for
shortest remaining processing time is Schrage and Miller's (1966). A job of size x takes

    SJF:   T(x) = x + λE[S²] / (2(1 − ρ(x))(1 − ρ(x−)))
    SRPT:  T(x) = λE[min(S, x)²] / (2(1 − ρ(x))(1 − ρ(x−))) + ∫₀ˣ dt/(1 − ρ(t))

The mean over the sizes is a sum if they take separate values, and otherwise an integral.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from qtheory.checks import Floats
from qtheory.distributions.core import Distribution
from qtheory.distributions.tails import gauss
from qtheory.errors import NotAvailableError, UnstableQueueError
from qtheory.numerics import tail_sums

_TOLERANCE = 1e-7  # a mean wait that is less certain than this, relatively, is refused
_MOST_PIECES = 50_000
_FARTHEST = 1e150  # the largest size that is followed, in mean sizes; its square must fit a float


def sjf_response_for(lam: float, service: Distribution, size: float) -> float:
    """T(x) under shortest job first."""
    return size + lam * service.moment(2) / (2 * _spare_squared(lam, service, size))


def srpt_response_for(lam: float, service: Distribution, size: float) -> float:
    """T(x) under shortest remaining processing time."""
    spare_squared = _spare_squared(lam, service, size)
    if service.atoms:
        values, chances = service.atoms
        capped_square = float(chances @ np.minimum(values, size) ** 2)
        edges = np.append(0, np.minimum(values, size))  # between them, ρ(t) is constant
        t, weights = edges, np.diff(edges, append=size)
    else:
        capped_square = max(float(service.tail.capped(2, np.array([size]))[0]), 0)
        closer = size * (1 - 0.5 ** np.arange(1, 45))  # near full load, there is a peak at the end
        t, weights = gauss(np.unique(np.clip([*service.tail.edges, *closer, size], 0, size)))
    in_service = float(weights @ (1 / (1 - _load_up_to(lam, service, t))))
    return lam * capped_square / (2 * spare_squared) + in_service


def _load_up_to(lam: float, service: Distribution, x: Floats) -> Floats:
    """ρ(x)."""
    if service.atoms:
        values, chances = service.atoms
        work = np.append(0, np.cumsum(values * chances))
        return lam * work[np.searchsorted(values, x, side="right")]
    return lam * np.maximum(service.tail.capped(1, x) - x * service.tail.sf(x), 0)


def _spare_squared(lam: float, service: Distribution, size: float) -> float:
    """(1 − ρ(x))(1 − ρ(x−))."""
    at_most, smaller = _load_up_to(lam, service, np.array([size, np.nextafter(size, 0)]))
    if at_most >= 1 - 1e-13:
        raise UnstableQueueError(
            f"Jobs of size {size:g} never get through: with the smaller ones, their load is {at_most:.4g}."
        )
    return float((1 - at_most) * (1 - smaller))


def sjf_wait(lam: float, service: Distribution, idle: float) -> float:
    """The mean of T(x) − x under SJF, where `idle` is 1 − ρ."""
    residual = lam * service.moment(2) / 2
    if residual == math.inf:
        return math.inf
    if service.atoms:
        _, chances, spare, spare_below = _by_value(lam, service, idle)
        return residual * float(chances @ (1 / (spare * spare_below)))
    rho = lam * service.mean()

    def integral(grid: _SizeGrid) -> tuple[float, float]:
        # By parts, E[1/(1 − ρ(S))²] = 1 + ∫ ρ(x)² / (λx²(1 − ρ(x))) dx. The 1 has the smallest
        # jobs in it, however small they are.
        inside = 1 + float(grid.weights @ ((grid.load / grid.sizes) ** 2 / grid.spare)) / rho
        least = (rho - grid.load_beyond) ** 2 / (idle + grid.load_beyond)
        return inside + least / (rho * grid.end), inside + rho / (idle * grid.end)

    return residual * _converged(integral, lam, service, idle)


def srpt_wait(lam: float, service: Distribution, idle: float) -> float:
    """The mean of T(x) − x under SRPT, where `idle` is 1 − ρ."""
    if service.atoms:
        values, chances, spare, spare_below = _by_value(lam, service, idle)
        larger, work = tail_sums(chances), chances * values
        capped_square = np.cumsum(work * values) + larger * values**2
        until_started = lam * capped_square / (2 * spare * spare_below)
        load_below = lam * np.append(0, np.cumsum(work[:-1]))
        interrupted = np.cumsum(np.diff(values, prepend=0) * load_below / spare_below)
        return float(chances @ (until_started + interrupted))
    rho = lam * service.mean()

    def integral(grid: _SizeGrid) -> tuple[float, float]:
        # By parts, W = ∫ E[min(S, x)²]/(2x²) · ρ(x)/(1 − ρ(x)) dx.
        odds = grid.load / grid.spare
        inside = grid.weights @ (grid.capped_square / (2 * grid.sizes**2) * odds)
        beyond = grid.end_square / (2 * grid.end) + grid.work_beyond
        least = (rho - grid.load_beyond) / (idle + grid.load_beyond)
        return inside + beyond * least, inside + beyond * rho / idle

    return service.mean() * _converged(integral, lam, service, idle)


def _by_value(lam: float, service: Distribution, idle: float) -> tuple[Floats, ...]:
    """Each size x and its probability, with 1 − ρ(x) and 1 − ρ(x−)."""
    assert service.atoms
    values, chances = service.atoms
    loads = lam * values * chances
    if abs(loads.sum() / (lam * service.mean()) - 1) > max(_TOLERANCE * idle, 1e-11):
        raise _not_converged(service)  # its listed values leave out part of a long tail
    spare = idle + tail_sums(loads)  # summed from the far end, so that nothing is subtracted
    return values, chances, spare, spare + loads


class _SizeGrid(NamedTuple):
    """Points for integrating over the sizes from 0 to `end`. The unit is the mean size."""

    sizes: Floats
    weights: Floats
    load: Floats  # ρ(x)
    spare: Floats  # 1 − ρ(x)
    capped_square: Floats  # E[min(S, x)²]
    end: float
    end_square: float  # E[min(S, end)²]
    work_beyond: float  # E[max(S − end, 0)]
    load_beyond: float  # ρ − ρ(end)


def _converged(
    integral: Callable[[_SizeGrid], tuple[float, float]],
    lam: float,
    service: Distribution,
    idle: float,
) -> float:
    """Refine the grid until the integral stops changing, or say that it does not.

    The integral gives a lower and an upper bound, which differ by what may lie beyond the grid.
    """
    mean, edges = service.mean(), service.tail.edges
    heavy_tail = edges[-1] > 1e20 * mean
    end = _FARTHEST * mean if heavy_tail else edges[-1]
    doublings = math.ceil(math.log2(end) - math.log2(edges[1]))
    edges = np.unique([*edges, *np.geomspace(edges[1], end, doublings + 2)])
    before = math.inf
    while len(edges) < _MOST_PIECES:
        grid = _size_grid(lam * mean, service, idle, edges)
        # Near full load 1/(1 − ρ(x)) has a sharp peak, so first halve the pieces that hold it.
        spare = grid.spare.reshape(len(edges) - 1, -1)
        to_halve = spare[:, 0] > 4 * spare[:, -1]
        if not to_halve.any():
            low, high = integral(grid)
            if not abs(high - low) <= _TOLERANCE * high:
                break
            if abs(high - before) <= _TOLERANCE * high:
                return float(low + high) / 2
            before, to_halve = high, ~to_halve
        finer = np.union1d(edges, (edges[:-1] + np.diff(edges) / 2)[to_halve])
        if len(finer) == len(edges):  # floating point has no points between them
            break
        edges = finer
    raise _not_converged(service)


def _size_grid(rho: float, service: Distribution, idle: float, edges: Floats) -> _SizeGrid:
    mean = service.mean()
    end = edges[-1] / mean
    x, weights = (each.reshape(len(edges) - 1, -1) for each in gauss(edges / mean))
    larger = np.nan_to_num(service.sf(x * mean))
    capped = _running_integral(larger, weights)
    excess = _running_integral(larger[::-1, ::-1], weights[::-1, ::-1])[::-1]
    work_beyond = 1 - float(np.sum(weights * larger))
    if abs(work_beyond) < 1e-11:  # that much is only rounding
        work_beyond = 0
    work_at_the_cap = (x * larger).ravel()
    return _SizeGrid(
        sizes=x.ravel(),
        weights=weights.ravel(),
        load=rho * np.maximum(capped - work_at_the_cap, 0),
        spare=idle + rho * np.maximum(work_at_the_cap + excess + work_beyond, 0),
        capped_square=_running_integral(2 * x * larger, weights),
        end=end,
        end_square=float(np.sum(weights * 2 * x * larger)),
        work_beyond=work_beyond,
        load_beyond=rho * (work_beyond + end * float(np.nan_to_num(service.sf(edges[-1])))),
    )


def _running_integral(values: Floats, weights: Floats) -> Floats:
    """The integral up to each point, from a row of values at Gauss's points for each piece."""
    count = values.shape[1]
    points, _ = legendre.leggauss(count)
    fit = np.linalg.inv(legendre.legvander(points, count - 1))
    up_to_each = legendre.legval(points, legendre.legint(fit, lbnd=-1))
    within = values @ up_to_each * weights.sum(axis=1, keepdims=True) / 2
    earlier = np.append(0, np.cumsum(np.sum(values * weights, axis=1))[:-1])
    return (earlier[:, None] + within).ravel()


def _not_converged(service: Distribution) -> NotAvailableError:
    return NotAvailableError(
        f"The mean over the sizes of {service!r} does not converge to seven digits: "
        "its tail is too heavy, or too rough, for this load. "
        "Use mean_response_time_for(size), or a distribution with a largest size."
    )
