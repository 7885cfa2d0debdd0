"""Every slide of every lesson, as the room sees it."""

import json
import re
from itertools import takewhile

import pytest
from browsing import keep_screenshot, move_slider, needs_chromium, offline_page, serving

from qtheory.course.common.folder import STOCK

pytestmark = [needs_chromium, pytest.mark.exhaustive]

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
TYPESET = """() => [...document.querySelectorAll('.jp-deck-mod-visible .jp-RenderedMarkdown')]
  .every((node) => !node.offsetHeight || !node.innerText.includes('$'))"""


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


@pytest.mark.parametrize("lesson", STOCK.lessons(), ids=lambda path: path.stem)
def test_every_slide(lesson, tmp_path):
    cells = json.loads(lesson.read_text(encoding="utf-8"))["cells"]
    kinds = [cell["metadata"].get("slideshow", {}).get("slide_type") for cell in cells]
    steps = [index for index, kind in enumerate(kinds) if kind in ("slide", "subslide", "fragment")]
    faults, sliders_moved = [], 0
    with serving(tmp_path, "lecture", lesson.stem, tmp_path / "course") as address, offline_page() as page:
        page.goto(address())
        page.wait_for_selector("body[data-qt-step]", state="attached")
        # MathJax's copy for screen readers is invisible, but can stick out of a line and count as overflow.
        page.add_style_tag(content="mjx-assistive-mml { display: none !important; }")
        for number, index in enumerate(steps, 1):
            page.wait_for_selector(f'body[data-qt-step="{number} / {len(steps)}"]', state="attached")
            for _ in range(50):
                page.wait_for_timeout(100)
                if page.evaluate(TYPESET):
                    break
            slide = page.evaluate(INSPECT)
            following = takewhile(lambda later: later not in steps, range(index + 1, len(kinds)))
            assert {index, *(later for later in following if kinds[later] is None)} <= set(slide["shown"])
            assert number == len(steps) or steps[number] not in slide["shown"], "the next step shows too early"
            faults += [f"step {number} (cell {index}): {fault}" for fault in faults_of(slide, kinds)]
            if number == len(steps) or kinds[steps[number]] != "fragment":
                keep_screenshot(page, f"{lesson.stem}-{number:02}")
            explorer = page.locator(".jp-deck-mod-visible .qt-explorer:has([type=range]):visible")
            if slide["explorers"] and explorer.count() and not sliders_moved:
                move_slider(page, explorer.first)
                sliders_moved += 1
            page.keyboard.press("PageDown")
        assert page.blocked == []
    assert not faults, "\n".join(faults)
    assert sliders_moved


def test_a_lecture_leaves_no_trace_on_an_ordinary_session(tmp_path):
    with offline_page() as page:
        with serving(tmp_path, "lecture", "0", tmp_path / "course") as address:
            page.goto(address())
            page.wait_for_selector("body[data-qt-step]", state="attached")
            page.keyboard.press("ArrowRight")
            assert re.match("2 /", page.get_attribute("body", "data-qt-step"))
            page.wait_for_timeout(1500)
            page.goto("about:blank")
        with serving(tmp_path, "start", tmp_path / "course") as address:
            page.goto(address())
            page.get_by_role("paragraph").filter(has_text="Queueing theory answers questions").wait_for()
            page.wait_for_timeout(1500)
            assert page.get_attribute("body", "data-jp-deck-mode") != "presenting"
            assert page.locator("#jp-MainMenu").is_visible()
