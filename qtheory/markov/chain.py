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
from qtheory.markov.base_chain import Chain, ChainPath, JumpSampler, Matrix, State, square
from qtheory.markov.discrete import DiscreteChain
from qtheory.markov.transient import Uniformized

Moves = Callable[[State], Iterable[tuple[State, float]]]


class MarkovChain(Chain):
    """A Markov chain in continuous time, on finitely many states. See lesson 03.

    Parameters
    ----------
    generator : Q, a dense or sparse square matrix. Entry (i, j) is the rate of moving from state
        i to state j, and each diagonal entry makes its row sum to zero.
    states : a name for each row. By default they are 0, 1, 2, ….

    The stationary distribution solves pQ = 0. `from_jumps` and `from_moves` build Q for you.

    >>> machine = MarkovChain([[-1, 1], [9, -9]], states=["up", "down"])
    >>> machine.stationary()
    array([0.9, 0.1])
    """

    def __init__(self, generator: Matrix, states: Sequence[Hashable] | None = None) -> None:
        matrix = square("generator", generator)
        super().__init__(_off_diagonal("generator", matrix), states)
        self._is_sparse = sparse.issparse(generator)
        sums = self.exit_rates + matrix.diagonal()
        if np.allclose(sums, 1) and matrix.diagonal().min() >= 0:
            raise ValueError(
                "Each row of generator must sum to zero, but these sum to 1, as in a transition matrix. "
                "For a chain that moves in steps, use DiscreteChain(matrix)."
            )
        if (wrong := np.flatnonzero(np.abs(sums) > 1e-9 * self.exit_rates)).size:
            raise ValueError(
                f"Each row of generator must sum to zero, but row {wrong[0]} sums to {sums[wrong[0]]:g}. "
                f"Its diagonal entry should be {-self.exit_rates[wrong[0]]:g}."
            )

    @classmethod
    def from_jumps(
        cls,
        holding_rates: ArrayLike,
        jump_matrix: Matrix,
        states: Sequence[Hashable] | None = None,
    ) -> MarkovChain:
        """The chain that leaves state i at the rate `holding_rates[i]`.

        It then goes to state j with the probability `jump_matrix[i][j]`.

        >>> MarkovChain.from_jumps([1, 4], [[0, 1], [1, 0]]).stationary()
        array([0.8, 0.2])
        """
        holding = checks.sequence("holding_rates", holding_rates)
        jumps = square("jump_matrix", jump_matrix)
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
        """The chain of all the states that can be reached from `start`.

        `moves(state)` gives the (next state, rate) pairs. A state is a number, a tuple or a name.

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
        with suppress(TypeError):  # names that cannot be sorted stay as they were reached
            states = sorted(states)  # type: ignore[type-var]
        order = [index[state] for state in states]
        found = sparse.csr_array((rates, targets, ends), shape=(len(states),) * 2, dtype=float)
        chain = cls(_generator(stationary.without_diagonal(found[order][:, order])), states)
        chain._is_sparse = len(states) > limits.DENSE_STATES
        return chain

    @property
    def generator(self) -> Floats:
        """The matrix Q. It is sparse if it was given so, or is too large to be dense."""
        generator = _generator(self.rates)
        return generator if self._is_sparse else generator.toarray()

    def jump_chain(self) -> DiscreteChain:
        """The states that are visited, without the times. An absorbing state jumps to itself."""
        moves = self.rates + sparse.diags_array(np.where(self.exit_rates == 0, 1.0, 0.0))
        jumps = sparse.diags_array(1 / moves.sum(axis=1)) @ moves
        return DiscreteChain(jumps if self._is_sparse else jumps.toarray(), self.states)

    def transient(self, t: ArrayLike, start: State | list[float] = None) -> Floats:
        """The probability of each state at time `t`; for an array of times, one row a time.

        `start` is a state, by default the first, or a list of probabilities.
        """
        times = checks.non_negatives("t", t)
        rows = Uniformized(self.rates).at_times(times.ravel(), self.distribution_of(start))
        return rows.reshape(*times.shape, len(self.states))

    def transition_matrix(self, t: float) -> Floats:
        """P(t), whose entry (i, j) is the probability of being in j a time `t` after being in i."""
        return Uniformized(self.rates).matrix(checks.non_negative("t", t))

    def mean_return_times(self) -> Floats:
        """The mean time between entries into each state, 1/(pⱼνⱼ). Infinite if it is transient."""
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / (self.stationary_within_classes * self.exit_rates)

    def flow(self, inside: Iterable[Hashable], probabilities: ArrayLike | None = None) -> tuple[float, float]:
        """The probability flow out of the states `inside`, and into them.

        The two are equal in the steady state, which is used unless `probabilities` is given.
        """
        given = self.stationary() if probabilities is None else probabilities
        p = checks.probabilities("probabilities", given)
        if len(p) != len(self.states):
            raise ValueError(f"probabilities has {len(p)} entries, but the chain has {len(self.states)} states.")
        if isinstance(inside, str) or not isinstance(inside, Iterable):
            raise ValueError(f"inside must be a list of states, as in [{inside!r}], but it is {inside!r}.")
        within = np.zeros(len(p), dtype=bool)
        within[[self.index_of(state) for state in inside]] = True
        out_of = np.where(within, p, 0) @ self.rates
        into = np.where(within, 0, p) @ self.rates
        return float(out_of[~within].sum()), float(into[within].sum())

    def has_detailed_balance(self) -> bool:
        """Whether each pair of states exchanges equal flows in the long run: pᵢqᵢⱼ = pⱼqⱼᵢ."""
        flows = sparse.diags_array(self.stationary()) @ self.rates
        return bool((abs(flows - flows.T) - 1e-9 * (flows + flows.T)).max() <= 1e-290)

    def simulate(self, duration: float, start: State = None, seed: Seed = None) -> ChainPath:
        """One run of length `duration` from the state `start`, by default the first."""
        duration, rng = checks.positive("duration", duration), checks.random_generator(seed)
        advice = "Use a shorter duration."
        limits.within(duration * self.exit_rates.min(), limits.CUSTOMERS, "jumps", advice)
        state = 0 if start is None else self.index_of(start)
        move, exits = JumpSampler(self.rates), memoryview(self.exit_rates)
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
