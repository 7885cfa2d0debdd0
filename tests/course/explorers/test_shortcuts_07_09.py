"""The explorers of lessons 07 to 09 use quick formulas of their own. They must agree with the library."""

import numpy as np
import pytest
from examples import explorers_file
from matplotlib.figure import Figure

import qtheory as qt

erlang_b = explorers_file("07_erlang_b")
sharing = explorers_file("08_shared_capacity")
population = explorers_file("09_finite_population")


@pytest.mark.parametrize("load", [0.1, 10, 150])
def test_losses_are_erlang_b(load):
    assert erlang_b.losses(load, 100)[1:] == pytest.approx(qt.erlang_b(load, np.arange(1, 101)))


@pytest.mark.parametrize(("circuits", "load"), [(8, 14), (10, 10), (22, 6)])
def test_the_truncated_poisson_law_gives_erlang_b(circuits, load):
    caption = erlang_b.truncation._draw(Figure().subplots(), circuits, load)
    assert f"All busy {qt.erlang_b(load, circuits):.2%}" in caption


@pytest.mark.parametrize(("servers", "share"), [(1, 0.5), (10, 0.8), (100, 0.95)])
def test_c_from_b_is_erlang_c(servers, share):
    caption = erlang_b.lose_or_wait._draw(Figure().subplots(), servers, share)
    assert f"C = {qt.erlang_c(servers * share, servers):.4f}" in caption


@pytest.mark.parametrize("kept", [0, 3, 8, 12])
@pytest.mark.parametrize("policy", sharing.POLICIES)
def test_each_policy_matches_its_chain(policy, kept):
    def admits(n):
        free = 20 - n[0] - 4 * n[1]
        return {
            "complete sharing": (free >= 1, free >= 4),
            "partition": (n[0] < 20 - kept, 4 * (n[1] + 1) <= kept),
            "limit on voice": (free >= 1 and n[0] < 20 - kept, free >= 4),
            "trunk reservation": (free > kept, free >= 4),
        }[policy]

    def moves(n):
        voice, video = admits(n)
        yield (n[0] + 1, n[1]), 120 * voice
        yield (n[0], n[1] + 1), 9 * video
        yield (n[0] - 1, n[1]), 15 * n[0]
        yield (n[0], n[1] - 1), 6 * n[1]

    chain = qt.MarkovChain.from_moves((0, 0), moves)
    states, p, no_voice, no_video = sharing.solve_policy(policy, kept, 1.5)
    assert dict(zip(map(tuple, states), p)) == pytest.approx(dict(zip(chain.states, chain.stationary())))
    assert list(zip(~no_voice, ~no_video)) == [admits(n) for n in states]


@pytest.mark.parametrize(("width", "demand", "channels"), [(1, 6, 20), (4, 13, 19), (8, 1, 32)])
def test_occupancy_weights_match_the_link(width, demand, channels):
    link = qt.MultiClassLoss([14 - demand, demand / width], [1, width], channels)
    g = sharing.occupancy_weights(width, demand)[: channels + 1]
    assert g / g.sum() == pytest.approx(link.occupancy.pmf(np.arange(channels + 1)))


@pytest.mark.parametrize(("think", "service"), [(10, 0.5), (5, 0.6), (20, 0.25)])
def test_throughputs_match_the_finite_population(think, service):
    offices = [
        qt.FinitePopulation(population=n, request_rate=1 / think, service_rate=1 / service) for n in range(1, 51)
    ]
    assert population.throughputs(think, service) == pytest.approx([office.throughput for office in offices])


@pytest.mark.parametrize("channels", [3, 4, 6])
def test_engset_laws_match_the_finite_population(channels):
    n = np.arange(channels + 1)
    for size, p, q in zip(population.SUBSCRIBERS, *population.engset_laws(channels)):
        lines = min(size, channels)
        model = qt.FinitePopulation(
            population=size, request_rate=4 / size, service_rate=1, servers=lines, capacity=lines
        )
        assert p == pytest.approx(model.number.pmf(n))
        assert q == pytest.approx(model.number_seen.pmf(n))
