"""A learner's first sitting, from `qtheory start` to coming back the next day."""

import json

from browsing import keep_screenshot, move_slider, needs_chromium, offline_page, serving

from qtheory.course.saving import WIDGET_VIEW

pytestmark = needs_chromium
LESSON = "lessons/04_mm1.ipynb"


def command(page, name, **arguments):
    page.evaluate("async ([name, args]) => { await jupyterapp.commands.execute(name, args) }", [name, arguments])


def open_lesson(page):
    page.wait_for_function("window.jupyterapp?.shell.currentWidget?.context?.isReady")
    command(page, "docmanager:open", path=LESSON)
    page.wait_for_function(f"jupyterapp.shell.currentWidget.context.path === '{LESSON}'")
    page.wait_for_function("jupyterapp.shell.currentWidget.sessionContext.session?.kernel?.status === 'idle'")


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
    return page.locator(".jp-NotebookPanel:visible .jp-CodeCell.jp-mod-active")


def answer(page, text):
    cell = go_to(page, "chairs.check(")
    cell.locator(".cm-content").click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.insert_text(f"chairs.check({text})")
    page.keyboard.press("ControlOrMeta+Enter")
    return cell


def test_study_save_and_come_back(tmp_path):
    folder = tmp_path / "mon cours d'été"
    no_news = tmp_path / "CONFIG/lab/user-settings/@jupyterlab/apputils-extension/notification.jupyterlab-settings"
    no_news.parent.mkdir(parents=True)
    no_news.write_text('{"fetchNews": "false"}')
    (tmp_path / "CONFIG/jupyter_server_config.py").write_text(
        "def stamp(model, **_):\n    model['content']['metadata']['my own hook'] = 'ran'\n"
        "c.FileContentsManager.pre_save_hook = stamp\n"
    )
    with offline_page(height=900) as page:
        with serving(tmp_path, "start", folder) as address:
            assert page.request.get(address("api/contents").partition("?")[0]).status == 403
            page.goto(address())
            page.get_by_role("heading", name="Lesson 00: Start here").wait_for()
            open_lesson(page)
            go_to(page, "mm1.knee").locator(".jp-RenderedImage img").wait_for()

            command(page, "notebook:run-all-cells")
            move_slider(page, go_to(page, "mm1.knee"))
            keep_screenshot(page, "study-light")
            answer(page, "0.8**6").get_by_text("one is in the scanner").wait_for()
            answer(page, "0.21").get_by_text("Correct.").wait_for()
            command(page, "docmanager:save")
            command(page, "apputils:change-theme", theme="JupyterLab Dark")
            page.wait_for_selector('body[data-jp-theme-light="false"]', state="attached")
            page.wait_for_timeout(1500)
            go_to(page, "mm1.knee").locator("img.widget-image").wait_for()
            keep_screenshot(page, "study-dark")
            page.goto("about:blank")

        saved = (folder / LESSON).read_text(encoding="utf-8")
        assert "chairs.check(0.21)" in saved
        assert WIDGET_VIEW not in saved and "my own hook" in saved
        progress = json.loads((folder / "qtheory-progress.json").read_text(encoding="utf-8"))
        assert list(progress["solved"]) == ["mm1.full-waiting-room"]

        with serving(tmp_path, "start", folder) as address:
            page.goto(address("lab/workspaces/next-day/tree/" + LESSON))
            open_lesson(page)
            for name in ("mm1.sample-path", "mm1.knee", "mm1.settling"):
                cell = go_to(page, name)
                cell.locator(".jp-RenderedImage img").wait_for()
                assert "widget" not in cell.inner_text().lower()
            go_to(page, "chairs.check(").get_by_text("Correct.").wait_for()
        assert page.blocked == []
