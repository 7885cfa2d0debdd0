"""Lesson 15's formulas, in its explorers and its problem set, against the chains themselves."""

import numpy as np
import pytest
from examples import explorers_file

import qtheory as qt

discrete = explorers_file("15_discrete_time")


@pytest.mark.parametrize("target", [5, 10, 100])
@pytest.mark.parametrize("up", [0.4, 0.48, 0.5, 0.51, 0.6])
def test_the_gamblers_formulas_solve_the_walk(up, target):
    start, ratio = np.arange(target + 1), (1 - up) / up
    if up == 0.5:
        wins, bets = start / target, start * (target - start)
    else:
        wins = (ratio**start - 1) / (ratio**target - 1)
        bets = (start - target * wins) / (1 - 2 * up)
    assert np.array(discrete.gamble(up, target)) == pytest.approx(np.array([wins, bets]))


@pytest.mark.parametrize(("lam", "mu"), [(0.3, 0.4), (0.03, 0.04), (0.76, 0.8), (0.75, 1)])
def test_both_orders_of_events_are_products_of_the_two_events(lam, mu):
    counts = np.arange(200)
    send = (1 - mu) * np.eye(200) + mu * np.eye(200, k=-1)
    arrive = (1 - lam) * np.eye(200) + lam * np.eye(200, k=1)
    send[0, 0] = arrive[-1, -1] = 1
    late, early = discrete.slotted(lam, mu, counts)
    assert late == pytest.approx(qt.DiscreteChain(send @ arrive).stationary(), abs=1e-10)
    assert early == pytest.approx(qt.DiscreteChain(arrive @ send).stationary(), abs=1e-10)
    mean = lam * (1 - lam) / (mu - lam)
    assert [late @ counts, early @ counts] == pytest.approx([mean, mean - lam])


def test_the_fair_game_and_the_link_have_the_lessons_values():
    wins, bets = discrete.gamble(0.5, 5)
    assert 1 - wins[1:5] == pytest.approx([0.8, 0.6, 0.4, 0.2])
    assert bets[1:5] == pytest.approx([4, 6, 6, 4])
    counts = np.arange(200)
    late, _ = discrete.slotted(0.3, 0.4, counts)
    assert [late[0], late @ counts] == pytest.approx([0.25, 2.1])


def test_the_animated_link_has_the_lessons_order_of_events():
    rng = np.random.default_rng(1)
    run = qt.simulate(np.cumsum(rng.geometric(0.3, 200_000)), rng.geometric(0.4, 200_000))
    for measure, exact in [("mean_in_system", 2.1), ("mean_response_time", 7)]:
        low, high = run.interval(measure)
        assert low < exact < high


def test_a_transition_matrix_taken_for_jumps_keeps_only_the_long_run():
    matrix = np.array([[0.7, 0.1, 0.2], [0.1, 0.9, 0], [0.4, 0.2, 0.4]])
    daily, mistaken = qt.DiscreteChain(matrix), qt.MarkovChain(matrix - np.eye(3))
    assert 9 * daily.stationary() == pytest.approx([3, 5, 1])
    assert mistaken.stationary() == pytest.approx(daily.stationary())
    assert [daily.transient(1)[2], mistaken.transient(1)[2]] == pytest.approx([0.2, 0.13], abs=0.005)


def test_the_formula_keys_agree_with_their_chains():
    def accepts(id, formula):
        return "✅" in repr(qt.exercise(id, record=False).check(formula))

    token = qt.DiscreteChain((1 - np.eye(5)) / 4)
    assert token.transient(3)[0] == pytest.approx((1 - (-1 / 4) ** 2) / 5)
    assert accepts("discrete.token", "(1 - (-1/(K-1))^(n-1)) / K")
    assert accepts("discrete.token", "1/K + (K-1)/K * (-1)^n / (K-1)^n")
    run = qt.DiscreteChain([[0.4, 0.6, 0, 0], [0.4, 0, 0.6, 0], [0.4, 0, 0, 0.6], [0, 0, 0, 1]])
    assert run.mean_hitting_times(3)[0] == pytest.approx((0.6**-3 - 1) / 0.4)
    assert accepts("discrete.three-in-a-row", "(h^(-3) - 1) / (1 - h)")
