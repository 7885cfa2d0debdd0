"""Every slide of every lesson, as the room sees it."""

import json
import secrets
from contextlib import contextmanager
from itertools import takewhile

import pytest
from browsing import keep_screenshot, move_slider, needs_chromium, offline_page, serving, wait_until

from qtheory.course.common.folder import STOCK

pytestmark = needs_chromium

SAMPLE = "04_mm1"
LESSONS = [
    pytest.param(path, id=path.stem, marks=pytest.mark.slow if path.stem == SAMPLE else pytest.mark.exhaustive)
    for path in STOCK.lessons()
]
DECK_SETTINGS = "lab/api/settings/@deathbeds/jupyterlab-deck:plugin"
INSPECT = r"""() => {
  const cells = [...document.querySelectorAll('.jp-Notebook .jp-Cell')].filter(
    (cell) => cell.offsetHeight && cell.checkVisibility({opacityProperty: true, visibilityProperty: true}));
  const inside = (css) => cells.flatMap((cell) => [...cell.querySelectorAll(css)]).filter((e) => e.offsetHeight);
  const parts = inside('img, canvas, table, mjx-math, pre, .cm-line');
  const boxes = [...cells, ...parts].map((e) => e.getBoundingClientRect());
  const prose = inside('.jp-RenderedMarkdown').map((node) => {
    const copy = node.cloneNode(true);
    copy.querySelectorAll('mjx-container, code').forEach((math) => math.remove());
    return copy.textContent;
  }).join(' ');
  return {
    bottom: Math.max(...boxes.map((box) => box.bottom)),
    top: Math.min(...boxes.map((box) => box.top)),
    wide: boxes.some((box) => box.left < 0 || box.right > cells[0].getBoundingClientRect().right + 2)
      || inside('.cm-scroller, .jp-OutputArea-output, .jp-RenderedMarkdown')
        .some((e) => e.scrollWidth > e.clientWidth + 2),
    content: cells.map((cell) => cell.innerText).join('').trim().length + 100 * inside('img, canvas').length,
    raw: (prose.match(/\$|\\[a-zA-Z]+/) ?? [''])[0] || (inside('mjx-merror').length ? 'a TeX error' : ''),
    smallest: Math.min(99, ...inside('p, li, td, pre, .cm-line').map((e) => parseFloat(getComputedStyle(e).fontSize))),
    explorers: inside('.qt-explorer').length,
    shown: cells.map((cell) => [...cell.parentNode.querySelectorAll('.jp-Cell')].indexOf(cell)),
  };
}"""
# A slide that never gets ready is inspected as it is, so that what is wrong with it is named.
SETTLE = """async (index) => {
  const cell = jupyterapp.shell.currentWidget.content.widgets[index].node;
  const shown = (css) => [...document.querySelectorAll(`.jp-deck-mod-visible ${css}`)].filter((e) => e.offsetHeight);
  const isReady = () => cell.checkVisibility({opacityProperty: true, visibilityProperty: true})
    && shown('.jp-RenderedMarkdown').every((node) => !node.innerText.includes('$'))
    && shown('img').every((image) => image.complete)
    && shown('.qt-explorer canvas').every((canvas) => canvas.dataset.frame)
    && document.fonts.status === 'loaded';
  let before;
  for (let frames = 0; frames < 600; frames++) {
    await new Promise(requestAnimationFrame);
    const layout = isReady() && JSON.stringify(shown('').map((each) => each.getBoundingClientRect()));
    if (layout && layout === before) return;
    before = layout;
  }
}"""


def faults_of(slide, kinds):
    checks = {
        f"it overflows: it spans {slide['top']:.0f} to {slide['bottom']:.0f}": slide["top"] < 0
        or slide["bottom"] > 712,
        "it is too wide": slide["wide"],
        "it is empty": slide["content"] < 20,
        f"it shows raw TeX: {slide['raw']}": slide["raw"],
        "its type is too small": slide["smallest"] < 20,
        "it shows notes or set-up code": any(kinds[index] in ("notes", "skip") for index in slide["shown"]),
    }
    return [fault for fault, found in checks.items() if found]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("home")


@pytest.fixture(scope="module")
def server(home):
    """One lecture's server presents every lesson in the folder."""
    with serving(home, "lecture", "4", home / "course") as server:
        yield server


@pytest.fixture(scope="module")
def page():
    """One page for all, so that JupyterLab is loaded from its cache."""
    with offline_page() as page:
        yield page


@contextmanager
def presenting(page, server, name=None):
    """Open this lesson, or else the one that the command named. Afterwards the server is as it was when it started."""
    page.blocked.clear()
    page.goto(server.address(f"lab/workspaces/{secrets.token_hex(4)}/tree/lessons/{name}.ipynb" if name else ""))
    try:
        page.wait_for_selector("body[data-qt-step]", state="attached")
        yield
        assert page.blocked == []
    finally:
        page.goto("about:blank")
        assert page.request.put(server.address(DECK_SETTINGS), data={"raw": "{}"}).ok
        for session in page.request.get(server.address("api/sessions")).json():
            page.request.delete(server.address(f"api/sessions/{session['id']}"))


def slide_types(lesson):
    cells = json.loads(lesson.read_text(encoding="utf-8"))["cells"]
    return [cell["metadata"].get("slideshow", {}).get("slide_type") for cell in cells]


def steps_in(kinds):
    return [index for index, kind in enumerate(kinds) if kind in ("slide", "subslide", "fragment")]


def each_step(page, steps):
    """Page through the lecture. Gives the number and the cell of each step, once it is drawn."""
    for number, index in enumerate(steps, 1):
        page.wait_for_function("(step) => document.body.dataset.qtStep === step", arg=f"{number} / {len(steps)}")
        page.evaluate(SETTLE, index)
        yield number, index
        page.keyboard.press("PageDown")


@pytest.mark.parametrize("lesson", LESSONS)
def test_every_slide(page, server, lesson):
    kinds = slide_types(lesson)
    steps = steps_in(kinds)
    faults, sliders_moved = [], 0
    with presenting(page, server, lesson.stem):
        # MathJax's copy for screen readers is invisible, but can stick out of a line and count as overflow.
        page.add_style_tag(content="mjx-assistive-mml { display: none !important; }")
        for number, index in each_step(page, steps):
            slide = page.evaluate(INSPECT)
            following = takewhile(lambda later: later not in steps, range(index + 1, len(kinds)))
            assert {index, *(later for later in following if kinds[later] is None)} <= set(slide["shown"])
            assert number == len(steps) or steps[number] not in slide["shown"], "the next step shows too early"
            faults += [f"step {number} (cell {index}): {fault}" for fault in faults_of(slide, kinds)]
            if number == len(steps) or kinds[steps[number]] != "fragment":
                keep_screenshot(page, f"{lesson.stem}-{number:02}")
            explorer = page.locator(".jp-deck-mod-visible .qt-explorer:has([type=range]):visible")
            if slide["explorers"] and not sliders_moved and explorer.count():
                move_slider(page, explorer.first)
                sliders_moved += 1
    assert not faults, "\n".join(faults)
    assert sliders_moved


@pytest.mark.slow
def test_one_click_reveals_a_checkpoint(page, server):
    with presenting(page, server, SAMPLE):
        card = page.locator(".jp-deck-mod-visible .qt-card:not(.qt-prediction):visible")
        assert any(card.count() for _ in each_step(page, steps_in(slide_types(STOCK.lesson(SAMPLE)))))
        card.get_by_role("button", name="Solution").click()
        card.get_by_text("0.2097").first.wait_for()
        keep_screenshot(page, "card-lecture")
        assert card.bounding_box()["y"] + card.bounding_box()["height"] < 720


@pytest.mark.slow
def test_a_lecture_opens_on_its_lesson_and_leaves_no_trace_on_an_ordinary_session(page, server, home):
    def deck_settings():
        return page.request.get(server.address(DECK_SETTINGS)).json()["settings"]

    with presenting(page, server):
        assert page.evaluate("jupyterapp.shell.currentWidget.context.path") == f"lessons/{SAMPLE}.ipynb"
        page.keyboard.press("ArrowRight")
        assert page.get_attribute("body", "data-qt-step").startswith("2 /")
        wait_until(lambda: deck_settings().get("active"), deck_settings)
        with serving(home, "start", home / "course", "--no-autorun") as ordinary:
            page.goto(ordinary.address())
            page.get_by_role("paragraph").filter(has_text="Queueing theory answers questions").wait_for()
            page.wait_for_function("jupyterapp.shell.currentWidget.sessionContext.session?.kernel?.status === 'idle'")
            assert not page.request.get(ordinary.address(DECK_SETTINGS)).json()["settings"].get("active")
            assert page.get_attribute("body", "data-jp-deck-mode") != "presenting"
            assert page.locator("#jp-MainMenu").is_visible()
