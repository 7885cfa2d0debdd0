"""The admission policies in lesson 08's explorer, against formulas that need no chain."""

import numpy as np
import pytest
from examples import explorers_file

import qtheory as qt

sharing = explorers_file("08_shared_capacity")


def refused(policy, kept):
    """The shares of voice calls and of video calls that are refused."""
    chain = sharing.link_chain(policy, kept, 1.5)
    return chain.stationary() @ ~np.array([sharing.admits(policy, kept, *state) for state in chain.states])


@pytest.mark.parametrize("kept", [4, 8, 11])
def test_a_partition_is_two_loss_systems(kept):
    assert refused("partition", kept) == pytest.approx([qt.erlang_b(8, 20 - kept), qt.erlang_b(1.5, kept // 4)])


@pytest.mark.parametrize("policy", ["complete sharing", "limit on voice", "trunk reservation"])
def test_holding_nothing_back_is_complete_sharing(policy):
    assert refused(policy, 0) == pytest.approx(qt.MultiClassLoss([8, 1.5], [1, 4], 20).prob_blocked)


@pytest.mark.parametrize("kept", [3, 8, 12])
def test_a_limit_on_voice_has_a_product_form(kept):
    link = qt.ProductForm([8, 1.5], lambda n: n[0] <= 20 - kept and n[0] + 4 * n[1] <= 20)
    assert refused("limit on voice", kept) == pytest.approx(link.prob_blocked)


def test_trunk_reservation_keeps_the_last_channels_for_video():
    assert sharing.admits("trunk reservation", 4, voice=7, video=2) == (True, True)
    assert sharing.admits("trunk reservation", 4, voice=8, video=2) == (False, True)
    assert sharing.admits("trunk reservation", 4, voice=9, video=2) == (False, False)
