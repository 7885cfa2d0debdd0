"""A continuous-time Markov chain on finitely many states."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from qtheory import checks, limits
from qtheory.checks import Floats, Seed
from qtheory.markov import stationary
from qtheory.markov.discrete import DiscreteChain
from qtheory.markov.structure import Chain, ChainPath, Matrix, Mover, State, square
from qtheory.markov.transient import Uniformized

Moves = Callable[[State], Iterable[tuple[State, float]]]


class MarkovChain(Chain):
    """The chain with the given `generator`: a dense or sparse matrix of rates whose rows sum to zero.

    `states` names the rows; by default they are 0, 1, 2, …

    >>> machine = MarkovChain([[-1, 1], [9, -9]], states=["up", "down"])
    >>> machine.stationary()
    array([0.9, 0.1])
    """

    def __init__(self, generator: Matrix, states: Sequence[Hashable] | None = None) -> None:
        matrix = square("generator", generator)
        super().__init__(_off_diagonal("generator", matrix), states)
        self._is_sparse = sparse.issparse(generator)
        sums = self._exits + matrix.diagonal()
        if np.allclose(sums, 1) and matrix.diagonal().min() >= 0:
            raise ValueError(
                "Each row of generator must sum to zero, but these sum to 1, as in a transition matrix. "
                "For a chain that moves in steps, use DiscreteChain(matrix)."
            )
        if (wrong := np.flatnonzero(np.abs(sums) > 1e-9 * self._exits)).size:
            raise ValueError(
                f"Each row of generator must sum to zero, but row {wrong[0]} sums to {sums[wrong[0]]:g}. "
                f"Its diagonal entry should be {-self._exits[wrong[0]]:g}."
            )

    @classmethod
    def from_jumps(
        cls, holding_rates: ArrayLike, jump_matrix: Matrix, states: Sequence[Hashable] | None = None
    ) -> MarkovChain:
        """The chain that leaves state i at `holding_rates[i]`, for j with probability `jump_matrix[i][j]`."""
        holding, jumps = checks.sequence("holding_rates", holding_rates), square("jump_matrix", jump_matrix)
        if len(holding) != jumps.shape[0]:
            raise ValueError(f"holding_rates has {len(holding)} entries, but jump_matrix has {jumps.shape[0]} rows.")
        checks.non_negatives("Each entry of jump_matrix", jumps.data)
        sums = jumps.sum(axis=1)
        if (wrong := np.flatnonzero((np.abs(sums - 1) > 1e-9) & (holding > 0))).size:
            raise ValueError(f"Each row of jump_matrix must sum to 1, but row {wrong[0]} sums to {sums[wrong[0]]:g}.")
        generator = _generator(stationary.without_diagonal(sparse.diags_array(holding) @ jumps))
        return cls(generator if sparse.issparse(jump_matrix) else generator.toarray(), states)

    @classmethod
    def from_moves(cls, start: Hashable, moves: Moves) -> MarkovChain:
        """The chain of all states within reach of `start`, where `moves(state)` gives (next state, rate) pairs.

        >>> MarkovChain.from_moves(0, lambda n: [((n + 1) % 3, 1.0)]).states
        (0, 1, 2)
        """
        states, index, targets, rates, ends = [start], {start: 0}, [], [], [0]
        for state in states:
            for target, rate in moves(state):
                if type(rate) not in (float, int, np.float64) or not 0 <= rate < 1e308:
                    rate = checks.non_negative(f"The rate from {state!r} to {target!r}", rate)
                if rate:
                    targets.append(place := index.setdefault(target, len(states)))
                    rates.append(rate)
                    if place == len(states):
                        states.append(target)
            ends.append(len(rates))
            if len(states) > limits.CHAIN_STATES or len(rates) > 10 * limits.CHAIN_STATES:
                advice = f"It had reached the state {states[-1]!r}. Make moves give no rate beyond some bound."
                limits.within(len(states), limits.CHAIN_STATES, "states or more", advice)
                limits.within(len(rates), 10 * limits.CHAIN_STATES, "transitions or more", "Use fewer states.")
        with suppress(TypeError):  # names that have no order stay in the order in which they were reached
            states = sorted(states)  # type: ignore[type-var]
        order = [index[state] for state in states]
        found = sparse.csr_array((rates, targets, ends), shape=(len(states),) * 2, dtype=float)[order][:, order]
        chain = cls(_generator(stationary.without_diagonal(found)), states)
        chain._is_sparse = len(states) > limits.DENSE_STATES
        return chain

    @property
    def generator(self) -> Floats:
        """The matrix Q. It is sparse if it was given so, or is too large to be dense."""
        generator = _generator(self.rates)
        return generator if self._is_sparse else generator.toarray()

    def jump_chain(self) -> DiscreteChain:
        """The chain of the states that are visited, without the times. An absorbing state jumps to itself."""
        stuck = self._exits == 0
        jumps = sparse.diags_array(1 / (self._exits + stuck)) @ self.rates + sparse.diags_array(1.0 * stuck)
        return DiscreteChain(jumps if self._is_sparse else jumps.toarray(), self.states)

    def transient(self, t: ArrayLike, start: State | list[float] = None) -> Floats:
        """The probability of each state at time `t`; for an array of times, one row a time.

        `start` is a state, by default the first, or a list of probabilities.
        """
        times, law = checks.non_negatives("t", t), self._starting(start)
        return Uniformized(self.rates).at_times(times.ravel(), law).reshape(*times.shape, len(law))

    def transition_matrix(self, t: float) -> Floats:
        """P(t), whose entry (i, j) is the probability of being in j a time `t` after being in i."""
        return Uniformized(self.rates).matrix(checks.non_negative("t", t))

    def mean_return_times(self) -> Floats:
        """The mean time from one entry into each state to the next: 1/(pⱼνⱼ). Infinite if it may never come."""
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / (self._within_classes * self._exits)

    def flow(self, inside: Iterable[Hashable], probabilities: ArrayLike | None = None) -> tuple[float, float]:
        """The probability flow out of the states `inside`, and into them.

        The two are equal in the steady state, which is used unless `probabilities` is given.
        """
        law = self.stationary() if probabilities is None else checks.probabilities("probabilities", probabilities)
        if len(law) != len(self.states):
            raise ValueError(f"probabilities has {len(law)} entries, but the chain has {len(self.states)} states.")
        if isinstance(inside, str) or not isinstance(inside, Iterable):
            raise ValueError(f"inside must be a list of states, as in [{inside!r}], but it is {inside!r}.")
        mask = np.zeros(len(law))
        mask[[self._position(state) for state in inside]] = 1
        return float((law * mask) @ self.rates @ (1 - mask)), float((law * (1 - mask)) @ self.rates @ mask)

    def has_detailed_balance(self) -> bool:
        """Whether, in the steady state, every pair of states exchanges equal flows: pᵢqᵢⱼ = pⱼqⱼᵢ."""
        flows = sparse.diags_array(self.stationary()) @ self.rates
        return bool((abs(flows - flows.T) - 1e-9 * (flows + flows.T)).max() <= 1e-290)

    def simulate(self, duration: float, start: State = None, seed: Seed = None) -> ChainPath:
        """One run of length `duration` from the state `start`, by default the first."""
        duration, rng = checks.positive("duration", duration), checks.random_generator(seed)
        advice = "Use a shorter duration."
        limits.within(duration * self._exits.min(), limits.CUSTOMERS, "jumps", advice)
        state = 0 if start is None else self._position(start)
        move, exits = Mover(self.rates), memoryview(self._exits)
        times: list[float] = []
        now, visits = 0.0, []
        while now < duration:
            limits.within(len(times), limits.CUSTOMERS, "jumps or more", advice)
            for hold, pick in zip(rng.exponential(size=1024).tolist(), rng.random(1024).tolist()):
                times.append(now)
                visits.append(state)
                now = now + hold / exits[state] if exits[state] else duration
                if now >= duration:
                    break
                state = move(state, pick)
        fractions = np.bincount(visits, np.diff(times, append=duration), len(self.states)) / duration
        return ChainPath(np.array(times), np.array(visits), duration, fractions)

    def __repr__(self) -> str:
        return f"MarkovChain({len(self.states):,} states, {self.rates.nnz:,} transitions)"


def _generator(rates: sparse.csr_array) -> sparse.csr_array:
    return sparse.csr_array(rates - sparse.diags_array(rates.sum(axis=1)))


def _off_diagonal(name: str, matrix: sparse.csr_array) -> sparse.csr_array:
    rates = stationary.without_diagonal(matrix)
    if rates.nnz and rates.data.min() < 0:
        row, column = divmod(int(rates.argmin()), rates.shape[0])
        raise ValueError(
            f"Off its diagonal {name} holds rates, which cannot be negative, "
            f"but row {row}, column {column} is {rates.data.min():g}."
        )
    return rates
