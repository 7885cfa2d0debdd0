"""Explorers for lesson 08. A ship's link has 20 channels; a voice call takes one, and a video call four."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from qtheory import Choice, MultiClassLoss, Panel, Slider, interactive
from qtheory.course.drawing import BLUE, GREY, INK, ORANGE, PALE, RED, SKY, Floats, bars, boxes, scale_for

TOPIC = "sharing"

CHANNELS, VIDEO_WIDTH = 20, 4
VOICE_LOAD, DEMAND = 8, 14  # erlangs; channels asked for by both classes together
VOICE_RATE, VIDEO_RATE = 15, 6  # μ₁ and μ₂, an hour
STATES = [(n1, n2) for n2 in range(CHANNELS // VIDEO_WIDTH + 1) for n1 in range(CHANNELS - VIDEO_WIDTH * n2 + 1)]
POLICIES = ["complete sharing", "partition", "limit on voice", "trunk reservation"]
SIZES = np.arange(12, 33)


def solve_policy(policy: str, kept: int, video_load: float) -> tuple[Floats, Floats, np.ndarray, np.ndarray]:
    """The states (n₁, n₂) within reach, their probabilities, and whether each refuses voice and refuses video.

    `MarkovChain.from_moves` gives the same, but too slowly for a slider.
    """
    most_voice = CHANNELS if policy == "complete sharing" else CHANNELS - kept
    most_video = (kept if policy == "partition" else CHANNELS) // VIDEO_WIDTH
    states = np.array([(n1, n2) for n1, n2 in STATES if n1 <= most_voice and n2 <= most_video])
    n1, n2 = states.T
    free = CHANNELS - n1 - VIDEO_WIDTH * n2
    no_voice = (n1 == most_voice) | (free <= (kept if policy == "trunk reservation" else 0))
    no_video = (n2 == most_video) | (free < VIDEO_WIDTH)

    # Entry (i, j) of each matrix describes the move from state i to state j.
    across, up = n1 - n1[:, None], n2 - n2[:, None]
    voice = (across == 1) * (VOICE_LOAD * ~no_voice)[:, None] + (across == -1) * n1[:, None]
    video = (up == 1) * (video_load * ~no_video)[:, None] + (up == -1) * n2[:, None]
    rates = VOICE_RATE * voice * (up == 0) + VIDEO_RATE * video * (across == 0)
    equations = rates.T - np.diag(rates.sum(axis=1))
    equations[0] = 1  # one balance equation is redundant, and gives way to Σp = 1
    return states, np.linalg.solve(equations, np.eye(len(states))[0]), no_voice, no_video


@interactive(
    Panel(
        "voice calls, n₁",
        "video calls, n₂",
        width=4,
        xlim=(-0.6, 20.6),
        ylim=(-0.6, 5.6),
        xticks=range(0, 21, 4),
        yticks=range(6),
    ),
    Panel("", "probability of a state (%)", width=0.13, xlim=(0, 1), ylim=(0, 8), xticks=[]),
    Panel("class", "calls refused (%)", xlim=(-0.6, 1.6), ylim=(0, 40), xticks=[0, 1], xticklabels=["voice", "video"]),
    policy=Choice(POLICIES, "partition", "policy"),
    kept=Slider(0, 12, 8, label="channels held back, h"),
    video_load=Slider(0.5, 3.0, 1.5, 0.25, "video load a₂ (erlangs)"),
)
def lattice(left: Axes, scale: Axes, right: Axes, policy: str, kept: int, video_load: float) -> str:
    """The link's states as a grid of squares, darker where likelier, and the share of each class that is refused.

    Triangles mark the states that refuse a voice call or a video call. Dashed lines show complete sharing's loss.
    """
    states, p, no_voice, no_video = solve_policy(policy, kept, video_load)
    n1, n2 = states.T
    top, shades = scale_for(100 * p.max(), 8, 16, 32), np.linspace(0, 1, 33)
    x, y = np.array([state for state in STATES if [*state] not in states.tolist()]).reshape(-1, 2).T
    left.plot(x, y, "x", color=GREY, markersize=4, label="removed")
    boxes(left, n1 - 0.5, n1 + 0.5, n2 - 0.5, n2 + 0.5, color=colormaps["Blues"](100 * p / top), edgecolor=PALE)
    scale.set_ylim(0, top)
    boxes(scale, 0, 1, top * shades[:-1], top, color=colormaps["Blues"]((shades[:-1] + shades[1:]) / 2))
    look: dict[str, Any] = {"markersize": 9, "markeredgecolor": INK}
    left.plot(n1[no_voice], n2[no_voice] - 0.2, ">", color="white", label="refuses voice", **look)
    left.plot(n1[no_video], n2[no_video] + 0.2, "^", color=ORANGE, label="refuses video", **look)
    refused = 100 * p[no_voice].sum(), 100 * p[no_video].sum()
    bars(right, [0, 1], refused, color=["white", ORANGE], edgecolor=INK)
    shared = 100 * MultiClassLoss([VOICE_LOAD, video_load], [1, VIDEO_WIDTH], CHANNELS).prob_blocked
    right.set_ylim(0, scale_for(1.02 * max(*refused, *shared), 40, 102))
    right.plot([-0.5, 0.5, np.nan, 0.5, 1.5], shared[[0, 0, 0, 1, 1]], "--", color=INK, linewidth=1.5)
    return (
        f"Refused: voice {refused[0]:.1f}%, video {refused[1]:.1f}%.   "
        f"With complete sharing (dashed): {shared[0]:.1f}% and {shared[1]:.1f}%."
    )


def occupancy_weights(width: int, video_demand: float) -> Floats:
    """Kaufman and Roberts's g(j). It does not depend on the capacity, so one pass serves every size of link."""
    g = [1.0]
    for j in range(1, SIZES[-1] + 1):
        g.append(((DEMAND - video_demand) * g[j - 1] + (video_demand * g[j - width] if j >= width else 0)) / j)
    return np.array(g)


@interactive(
    Panel("channels in use, j", "probability", xlim=(-0.8, 20.8), ylim=(0, 0.1), xticks=range(0, 33, 4)),
    Panel("channels on the link, K", "calls refused (%)", xlim=(11.5, 32.5), ylim=(0, 65), xticks=range(12, 33, 4)),
    width=Slider(1, 8, 4, label="width of a video call, b₂"),
    video_demand=Slider(1, 13, 6, label="video demand a₂b₂ (out of 14)"),
    channels=Slider(12, 32, 20, label="channels K"),
)
def wide_calls(left: Axes, right: Axes, width: int, video_demand: int, channels: int) -> str:
    """Left, the distribution of the channels in use: the last bar refuses voice, and the last few refuse video.

    Right, each class's blocking against the size of the link. Video's curve lies well above voice's.
    """
    g = occupancy_weights(width, video_demand)
    total = g.cumsum()
    voice, video = 100 * g[SIZES] / total[SIZES], 100 * (1 - total[SIZES - width] / total[SIZES])
    j, p = np.arange(channels + 1), g[: channels + 1] / total[channels]
    top = scale_for(max(1.02 * p.max(), 1.12 * p[-1]), 0.1, 0.2, 0.32)
    left.set_xlim(-0.8, scale_for(channels, 20, 32) + 0.8)
    left.set_ylim(0, top)
    right.set_ylim(0, scale_for(1.02 * video.max(), 65, 102))
    bars(left, j[:-width], p[:-width], color=SKY)
    bars(left, j[-width:], p[-width:], color=ORANGE, edgecolor=INK, label="refuses video")
    left.plot(channels, p[-1] + 0.05 * top, "v", color=INK, label="refuses voice too")
    right.plot(SIZES, video, color=RED, linestyle="--", label="video")
    right.plot(SIZES, voice, color=BLUE, label="voice")
    here = channels - SIZES[0]
    right.plot([channels, channels], [voice[here], video[here]], "o", color=INK)
    return f"Refused: voice {voice[here]:.1f}%, video {video[here]:.1f}%"
