"""Start the real `qtheory` command, and look at it through Chromium."""

import base64
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import sync_playwright

import qtheory as qt
from qtheory.course.exercises import wording
from qtheory.display import live

DISPLAY = Path(live.__file__).parent
NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
CHROMIUM = os.environ.get("QTHEORY_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH, and QTHEORY_CHROMIUM is not set")
OUTSIDE = re.compile(r"^(https?|wss?)://(?!127\.0\.0\.1[:/])")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
INSPECT = r"""() => {
  document.querySelectorAll('details').forEach((each) => { each.open = true; });
  const copy = document.body.cloneNode(true);
  const unknown = [...copy.querySelectorAll('math')].map((m) => m.textContent).filter((text) => /[\\&]/.test(text));
  copy.querySelectorAll('math, pre, code:not(.tex-error), style').forEach((node) => node.remove());
  return {
    raw: [...unknown, ...(copy.textContent.match(/.{0,30}(\$|\\[a-zA-Z]{2,}).{0,30}/g) ?? [])],
    flat: [...document.querySelectorAll('math')]
      .filter((math) => math.checkVisibility() && !math.getBoundingClientRect().width).length,
    broken: [...document.images].filter((image) => !image.naturalWidth || !image.alt).length,
    overhang: document.documentElement.scrollWidth - innerWidth,
  };
}"""
SOUND = {"raw": [], "flat": 0, "broken": 0, "overhang": 0}


@contextmanager
def offline_page(width=1280, height=720, **options):
    """A page whose requests beyond this machine are blocked, and listed in `page.blocked`."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        context = browser.new_context(viewport={"width": width, "height": height}, **options)
        page = context.new_page()
        context.set_default_timeout(1000 * int(os.environ.get("QTHEORY_BROWSER_SECONDS", 180)))
        page.blocked = []
        context.route(OUTSIDE, lambda route: (page.blocked.append(route.request.url), route.abort()))
        try:
            yield page
        except Exception:
            keep_screenshot(page, "failure")
            raise
        finally:
            browser.close()


@contextmanager
def serving(home, *words):
    """Run `qtheory WORDS` with Jupyter's settings under `home`, and give the address to open."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token = secrets.token_hex(12)
    environment = {name: value for name, value in os.environ.items() if name != "QTHEORY_PROGRESS"}
    environment |= {f"JUPYTER_{kind}_DIR": str(home / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", "--ServerApp.port_retries=0"]
    options += ["--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options += ["--LabApp.extension_manager=readonly"]
    command = [sys.executable, "-m", "qtheory", *map(str, words), "--", *options]
    log = home / "server.log"
    with log.open("wb") as output:
        server = subprocess.Popen(
            command, env=environment | {"JUPYTER_TOKEN": token}, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + 120
        while b"is running at" not in log.read_bytes():
            assert server.poll() is None and time.monotonic() < deadline, log.read_text(encoding="utf-8")
            time.sleep(0.2)
        yield lambda path="": f"http://127.0.0.1:{port}/{path}?token={token}"
    finally:
        server.terminate()
        with suppress(subprocess.TimeoutExpired):
            server.wait(10)
        server.kill()


def module_address(name):
    """From which a bare page can import one of the library's scripts."""
    return "data:text/javascript;base64," + base64.b64encode(live.module_text(DISPLAY / name).encode()).decode()


def keep_screenshot(page, name):
    """Save a screenshot, if QTHEORY_SCREENSHOTS names a folder for them."""
    if folder := os.environ.get("QTHEORY_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"))


def move_slider(page, explorer):
    """Drag the explorer's first slider, and wait for the picture to change while the button is still down."""
    canvas, slider = explorer.locator("canvas[data-frame]"), explorer.get_by_role("slider").first
    slider.scroll_into_view_if_needed()
    before, box = canvas.evaluate("(canvas) => canvas.toDataURL()"), slider.bounding_box()
    is_high = slider.evaluate("(slider) => slider.value > slider.max / 2")
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * (not is_high), box["y"] + box["height"] / 2, steps=3)
    page.wait_for_function("([canvas, before]) => canvas.toDataURL() !== before", arg=[canvas.element_handle(), before])
    page.mouse.up()


def dead_links(folder):
    for page in folder.rglob("*.html"):
        for link in map(urlsplit, re.findall(r'href="([^"]*)"', page.read_text(encoding="utf-8"))):
            if not link.scheme and not (page.parent / unquote(link.path)).exists():
                yield page.name, link.path


def right(id):
    return wording.right_answer(qt.exercise(id)._variant.key)


def draw(card, arrows):
    for line in arrows.splitlines():
        ends, rate = line.split(": ")
        for state in ends.split(" -> "):
            card.locator(".qt-editing .qt-state").get_by_text(state, exact=True).click()
        card.page.keyboard.type(rate)


def two_stops(explorer):
    """A small grid to record: each control at its start, and at the end that is further from it."""
    controls = explorer._controls.values()
    return [sorted({each._position, each._last if 2 * each._position < each._last else 0}) for each in controls]


def command(page, name, **arguments):
    page.evaluate("async ([name, args]) => { await jupyterapp.commands.execute(name, args) }", [name, arguments])


def open_notebook(page, path):
    page.wait_for_function("window.jupyterapp?.shell.currentWidget?.context?.isReady")
    command(page, "docmanager:open", path=path)
    page.wait_for_function(f"jupyterapp.shell.currentWidget.context.path === '{path}'")
    page.wait_for_function("jupyterapp.shell.currentWidget.node.dataset.qtReady")


def go_to(page, words):
    """Scroll to the code cell that holds these words."""
    page.evaluate(
        """async (words) => {
          const notebook = jupyterapp.shell.currentWidget.content;
          notebook.activeCellIndex = notebook.widgets.findIndex((c) => c.model.sharedModel.source.includes(words));
          await notebook.scrollToItem(notebook.activeCellIndex, 'center');
        }""",
        words,
    )
    panel = page.evaluate("jupyterapp.shell.currentWidget.id")
    return page.locator(f'[id="{panel}"] .jp-CodeCell.jp-mod-active')
