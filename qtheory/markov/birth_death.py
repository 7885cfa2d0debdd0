"""Birth–death chains, solved by the product formula."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from qtheory import checks, limits
from qtheory.checks import Floats
from qtheory.distributions.counts import Tabulated
from qtheory.distributions.vocabulary import CountDistribution
from qtheory.errors import NotAvailableError, UnstableQueueError
from qtheory.numerics import running_product

if TYPE_CHECKING:
    from qtheory.markov.chain import MarkovChain

Rate = Callable[[int], float]
_LOOK_AHEAD = 2**18


def product_formula(ratios_up_to: Callable[[int], Floats], last: int | None, look_ahead: int) -> tuple[Floats, Floats]:
    """The ratios λₙ/μₙ₊₁ and the weights pₙ ∝ ∏ λᵢ/μᵢ₊₁, for the states 0 to `last`.

    `ratios_up_to(n)` gives the first n ratios, or fewer if the chain ends. With no last state,
    the weights are followed until they underflow, or for `look_ahead` states.
    """
    size = 64 if last is None else last
    while True:
        ratios = ratios_up_to(size)
        weights = running_product(ratios)
        if last is not None or len(ratios) < size or weights[-1] < 1e-305 or size >= look_ahead:
            return ratios, weights
        size = min(2 * size, look_ahead)


@dataclass(frozen=True)
class BirthDeath:
    """The chain on 0, 1, 2, … that steps up from n at rate `birth(n)` and down at rate `death(n)`.

    Balance across each cut gives pₙ = p₀ · (λ₀λ₁…λₙ₋₁)/(μ₁μ₂…μₙ). A number stands for a constant rate.

    With no `max_state`, the products are followed until they underflow, or for 262,144 states;
    the rates are taken to go on as they behave there.

    >>> discouraged = BirthDeath(birth=lambda n: 2 / (n + 1), death=1)
    >>> round(discouraged.number.mean(), 9)
    2.0
    """

    birth: Rate | float
    death: Rate | float
    max_state: int | None = None

    def __post_init__(self) -> None:
        if self.max_state is not None:
            checks.settle(self, max_state=checks.whole("max_state", self.max_state, 0))
            limits.within(self.max_state, limits.BIRTH_DEATH_STATES, "states", "Use a smaller max_state.")
        for name in ("birth", "death"):
            if not callable(rate := getattr(self, name)):
                checks.non_negative(name, rate)

    def _rate(self, name: str, n: int) -> float:
        rate = getattr(self, name)
        value = rate(n) if callable(rate) else rate
        return (
            value if type(value) in (int, float) and 0 <= value < 1e308 else checks.non_negative(f"{name}({n})", value)
        )

    def _ratios(self, size: int) -> Floats:
        ratios = []
        for n in range(size):
            if not (birth := self._rate("birth", n)):
                break
            if not (death := self._rate("death", n + 1)):
                raise UnstableQueueError(
                    f"death({n + 1}) is 0, so the chain never returns from state {n + 1}, and the product formula "
                    "does not apply. Give it a positive rate, or use chain(max_state).transient(t)."
                )
            ratios.append(birth / death)
        return np.array(ratios, dtype=float)

    @cached_property
    def number(self) -> CountDistribution:
        """The stationary distribution of the state."""
        ratios, weights = product_formula(self._ratios, self.max_state, _LOOK_AHEAD)
        if self.max_state is not None or len(ratios) < _LOOK_AHEAD or weights[-1] < 1e-305:
            return Tabulated(weights, bounded=self.max_state is not None or self._rate("birth", len(ratios)) == 0)
        far, ratio = ratios[len(ratios) // 2 :], float(ratios[-1])
        if np.ptp(far) <= 4e-16 and ratio < 1:
            return Tabulated(weights, ratio, 1 - ratio)
        if ratio < 0.9 * far[0]:
            raise ValueError(f"The rates are still changing fast after {_LOOK_AHEAD:,} states. Set max_state.")
        # Raabe's test: products that shrink like n^(−s) have a finite sum only if s > 1.
        if len(ratios) * (1 / ratio - 1) <= 1 + 1e-4:
            raise UnstableQueueError(
                f"This chain is not ergodic: far out, birth(n)/death(n+1) is {ratio:.6g}, so the products have no "
                "finite sum. Make deaths outpace births, or set max_state."
            )
        raise NotAvailableError(
            f"This chain is ergodic, but its probabilities reach past {_LOOK_AHEAD:,} states. Set max_state."
        )

    @property
    def is_ergodic(self) -> bool:
        """Whether the products have a finite sum, so that the chain settles to a steady state."""
        try:
            return self.number is not None
        except UnstableQueueError:
            return False
        except NotAvailableError:
            return True

    def chain(self, max_state: int | None = None) -> "MarkovChain":
        """The same process as a `MarkovChain`, cut off at `max_state`."""
        from qtheory.markov.chain import MarkovChain

        bounds = [checks.whole("max_state", n, 0) for n in (max_state, self.max_state) if n is not None]
        if not bounds:
            raise ValueError("This chain has infinitely many states. Say where to cut it: chain(max_state=50).")
        last = min(bounds)
        limits.within(last, limits.CHAIN_STATES, "states", "Use a smaller max_state.")
        return MarkovChain.from_moves(
            0,
            lambda n: [
                (n + 1, self._rate("birth", n) if n < last else 0.0),
                (n - 1, self._rate("death", n) if n > 0 else 0.0),
            ],
        )
