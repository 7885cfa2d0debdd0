"""Argument checks. Each returns the cleaned value, or raises a ValueError that names the argument.

>>> whole("servers", 3.0)
3
>>> positive("rate", -2)
Traceback (most recent call last):
ValueError: rate must be a finite number greater than 0, but it is -2.
"""

import math
from collections.abc import Collection, Hashable, Mapping
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[Any]
FloatOrArray = Any  # a float for a number, and an array for an array
Name = Any  # of a station or a class: usually text
Seed = int | np.random.Generator | None

UNEQUAL = "For unequal servers, the state must say which is busy: build the chain with MarkovChain.from_moves."


def _as_float(value: Any) -> float:
    """The value as a float, or NaN if it is no real number. Text and booleans are not numbers."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        return math.nan
    try:
        return float(value)
    except OverflowError:
        return math.nan


def _refusal(name: str, wanted: str, value: Any) -> ValueError:
    shown = value.item() if isinstance(value, np.generic) else value
    advice = " Write the number without quotes." if isinstance(value, str) else ""
    return ValueError(f"{name} must be {wanted}, but it is {shown!r:.80}.{advice}")


def positive(name: str, value: Any) -> float:
    """A finite number greater than 0."""
    number = _as_float(value)
    if not 0 < number < math.inf:
        raise _refusal(name, "a finite number greater than 0", value)
    return number


def non_negative(name: str, value: Any) -> float:
    """A finite number, 0 or more."""
    number = _as_float(value)
    if not 0 <= number < math.inf:
        raise _refusal(name, "a finite number, 0 or more", value)
    return number


def whole(name: str, value: Any, least: int = 1) -> int:
    """A whole number, `least` or more."""
    number = _as_float(value)
    if not (number >= least and number.is_integer()):
        raise _refusal(name, f"a whole number, {least} or more", value)
    return int(number)


def is_infinite(value: Any) -> bool:
    """Whether this is the number infinity. It never raises."""
    return _as_float(value) == math.inf


def server_count(value: Any) -> float:
    """A whole number of servers, or infinity."""
    return math.inf if is_infinite(value) else whole("servers", value)


def check_capacity(capacity: Any, servers: float) -> int | None:
    """A capacity, which counts those in service too. None and infinity both mean unlimited."""
    if capacity is None or is_infinite(capacity):
        return None
    places = whole("capacity", capacity)
    if places < servers:
        raise ValueError(
            f"capacity={places} is less than servers={servers}. Capacity counts those in service "
            f"too: for {places} waiting places, use capacity={servers + places}."
        )
    return places


def numbers(name: str, values: Any, *, allow_nan: bool = False) -> Floats:
    """A number or an array of numbers, as a new array of floats."""
    try:
        array = np.asarray(values)
        has_text = array.dtype.kind == "O" and any(isinstance(each, str) for each in array.flat)
        if has_text or array.dtype.kind not in "iufO":
            raise TypeError
        array = array.astype(float)
    except (TypeError, ValueError):
        raise _refusal(name, "a number or an array of numbers", values) from None
    if not allow_nan and np.isnan(array).any():
        raise ValueError(f"{name} must not be missing or NaN, but it is {values!r:.80}.")
    return array


def non_negatives(name: str, values: Any) -> Floats:
    """A number or an array of numbers, each finite and 0 or more."""
    array = numbers(name, values)
    bad = array[(array < 0) | np.isinf(array)]
    if bad.size:
        raise _refusal(name, "finite and 0 or more", bad[0])
    return array


def sequence(name: str, values: Any) -> Floats:
    """A flat, non-empty list of finite numbers, none negative."""
    array = non_negatives(name, values)
    if array.ndim != 1 or not array.size:
        raise _refusal(name, "a flat list of at least one number", values)
    return array


def probabilities(name: str, values: Any) -> Floats:
    """A list of probabilities that sums to 1."""
    array = sequence(name, values)
    if abs(array.sum() - 1) > 1e-9:
        raise ValueError(f"{name} must sum to 1, but the sum is {array.sum():.12g}. Divide each by their total.")
    return array / array.sum()


def random_generator(seed: Seed) -> np.random.Generator:
    """NumPy's generator for a seed. With `None`, its numbers differ every time."""
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or seed < 0:
        raise _refusal("seed", "a whole number, 0 or more, or a NumPy Generator", seed)
    return np.random.default_rng(seed)


def one_of(kind: str, name: Any, known: Collection[Any]) -> Any:
    """A `name` that is among those `known`, of a `kind` of thing such as "station"."""
    if not isinstance(name, Hashable) or name not in known:
        choices = ", ".join(map(repr, known))
        raise ValueError(f"There is no {kind} called {name!r}. Choose from: {choices:.300}.")
    return name


def table(name: str, value: Any, example: str) -> dict[Any, Any]:
    """A copy of a dictionary that has something in it."""
    if not isinstance(value, Mapping) or not value:
        raise _refusal(name, f"a dictionary, such as {example}", value)
    return dict(value)


def set_fields(frozen: object, **cleaned: Any) -> None:
    """Store checked arguments on a frozen dataclass, from its `__post_init__`."""
    for name, value in cleaned.items():
        object.__setattr__(frozen, name, value)
