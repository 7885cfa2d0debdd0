"""Where the states of a diagram stand."""

import math
from numbers import Integral
from typing import Any


def lay_out(states: list[Any]) -> dict[Any, tuple[float, float]]:
    """Numbered states stand in a row, pairs of numbers on a grid and others on a circle, about 1 apart."""
    named: list[Any] = [state for state in states if state is not ...]
    if all(isinstance(state, Integral) for state in named):
        return {state: (max(named) + 1 if state is ... else state, 0) for state in states}
    if all(
        isinstance(state, tuple) and len(state) == 2 and not any(isinstance(x, str) for x in state) for state in states
    ):
        return {state: (1.15 * state[0], state[1]) for state in states}
    if len(states) <= 2:
        return {state: (1.5 * i, 0) for i, state in enumerate(states)}
    turn = 2 * math.pi / len(states)
    reach = 0.8 / math.sin(turn / 2)
    return {state: (reach * math.sin(i * turn), reach * math.cos(i * turn)) for i, state in enumerate(states)}
