"""A recorded explorer, replayed on a canvas, is held to Matplotlib's own picture."""

import base64
import copy
import io
import itertools
import json

import matplotlib
import numpy as np
import pytest
from browsing import module_address, needs_chromium, offline_page, two_stops
from examples import EXPLORERS
from PIL import Image
from scipy.ndimage import gaussian_filter, maximum_filter, minimum_filter

import qtheory as qt
from qtheory.course.book.fonts import font_files
from qtheory.display import recording
from qtheory.display.figures import SCREEN_DPI
from qtheory.display.style import WIDTH

pytestmark = needs_chromium

FRAMES = """async ([address, text, settings]) => {
  const [{ mountReplay }, recording] = [await import(address), JSON.parse(text)];
  return settings.map((setting) => {
    recording.controls.forEach((control, i) => (control.position = setting[i]));
    mountReplay(document.body, recording);
    return document.querySelector("canvas").toDataURL().split(",")[1];
  });
}"""
FONT = """async ([weight, bytes]) => document.fonts.add(
  await new FontFace("qtheory figures", `url(data:font/woff;base64,${bytes})`, { weight }).load()
)"""
ALLOWED = 0.002  # Matplotlib darkens thin lines where they overlap, and a canvas does not


@pytest.fixture(scope="module")
def page():
    with offline_page() as page:
        for weight, (_, font) in zip(("normal", "bold"), font_files()):
            page.evaluate(FONT, [weight, base64.b64encode(font).decode()])
        page.add_style_tag(content=f"canvas {{ width: {round(WIDTH * SCREEN_DPI)}px }}")
        yield page


def blurred(png):
    return gaussian_filter(np.asarray(Image.open(io.BytesIO(png)).convert("RGB"), dtype=np.float32), (1.5, 1.5, 0))


def difference(replayed, drawn):
    """The share of the pixels that are unlike all those beside them in the other picture.

    Matplotlib's picture is taller, by its caption.
    """
    pair = replayed, drawn[: len(replayed)]
    too_light = [one - maximum_filter(other, (3, 3, 1)) > 32 for one, other in (pair, pair[::-1])]
    too_dark = [minimum_filter(other, (3, 3, 1)) - one > 32 for one, other in (pair, pair[::-1])]
    return np.any([*too_light, *too_dark], axis=(0, 3)).mean()


def both_ways(page, id):
    """The first view, and each control at its far end, as they are replayed and as Matplotlib draws them."""
    explorer = copy.copy(qt.explorer(id))
    explorer.canvas = copy.copy(explorer.canvas)  # it keeps its backdrop, which is drawn differently here
    explorer.canvas._figure = None
    grid = two_stops(explorer)
    recorded = recording.record(explorer, grid)
    settings = list(itertools.product(*(range(2) for _ in grid)))
    pictures = page.evaluate(FRAMES, [module_address("replay.js"), json.dumps(recorded), settings])
    for positions, frame, picture in zip(itertools.product(*grid), recorded["frames"], pictures, strict=True):
        if "notice" not in frame:  # the page shows that as text
            with matplotlib.rc_context({"path.snap": False}):  # it would move straight edges to whole pixels
                drawn = explorer.picture(**explorer.values_at(positions))
            yield blurred(base64.b64decode(picture)), blurred(drawn.png)


@pytest.mark.parametrize("id", EXPLORERS)
def test_a_replayed_frame_is_matplotlibs_picture(page, id):
    assert max(difference(*pair) for pair in both_ways(page, id)) < ALLOWED


def test_the_comparison_tells_one_setting_from_another(page):
    (replayed, _), (_, drawn), *_ = both_ways(page, "mm1.settling")
    assert difference(replayed, drawn) > 3 * ALLOWED


def test_a_coarser_grid_keeps_the_ends_the_start_and_what_the_lesson_asks_for():
    @qt.interactive(
        qt.Panel("x", "y", xlim=(0, 10), ylim=(0, 200)),
        x=qt.Slider(0, 10, 3.3, step=0.1),
        y=qt.Slider(1, 200, 7, step=1),
    )
    def line(ax, x, y):
        ax.plot([0, x], [0, y])

    grid = recording.grid_for(line, 100, wanted={4.7})
    x, y = recording.record(line, grid)["controls"]
    assert 40 < len(grid[0]) * len(grid[1]) <= 100
    assert {"0.0", "3.3", "4.7", "10.0"} <= set(x["options"]) and {"1", "7", "200"} <= set(y["options"])
    assert (x["options"][x["position"]], y["options"][y["position"]]) == ("3.3", "7")
