"""A learner's first sitting, from `qtheory start` to coming back the next day."""

import json

from browsing import command, go_to, keep_screenshot, move_slider, needs_chromium, offline_page, open_notebook, serving

from qtheory.course.saving import WIDGET_VIEW

pytestmark = needs_chromium
LESSON = "lessons/04_mm1.ipynb"


def answer(page, text):
    box = go_to(page, "mm1.full-waiting-room").get_by_label("Your answer, a fraction")
    box.fill(text)
    box.press("Enter")
    return page.locator(".qt-card")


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
            open_notebook(page, LESSON)
            go_to(page, "mm1.knee").locator(".jp-RenderedImage img").wait_for()

            command(page, "notebook:run-all-cells")
            move_slider(page, go_to(page, "mm1.knee"))
            keep_screenshot(page, "study-light")
            answer(page, "0.8^6").get_by_text("one is in the scanner").wait_for()
            answer(page, "0.21").get_by_text("Correct.").wait_for()
            command(page, "docmanager:save")
            command(page, "apputils:change-theme", theme="JupyterLab Dark")
            page.wait_for_selector('body[data-jp-theme-light="false"]', state="attached")
            page.wait_for_timeout(1500)
            go_to(page, "mm1.knee").locator("img.widget-image").wait_for()
            keep_screenshot(page, "study-dark")
            page.goto("about:blank")

        saved = (folder / LESSON).read_text(encoding="utf-8")
        assert WIDGET_VIEW not in saved and "my own hook" in saved
        progress = json.loads((folder / "qtheory-progress.json").read_text(encoding="utf-8"))
        assert list(progress["solved"]) == ["mm1.full-waiting-room"]

        with serving(tmp_path, "start", folder) as address:
            page.goto(address("lab/workspaces/next-day/tree/" + LESSON))
            open_notebook(page, LESSON)
            for name in ("mm1.sample-path", "mm1.knee", "mm1.settling"):
                cell = go_to(page, name)
                cell.locator(".jp-RenderedImage img").wait_for()
                assert "widget" not in cell.inner_text().lower()
            go_to(page, "mm1.full-waiting-room").get_by_text("someone have to stand").wait_for()
            command(page, "notebook:run-all-cells")
            card = go_to(page, "mm1.full-waiting-room")
            card.get_by_text("Correct.").wait_for()
            assert card.get_by_label("Your answer").input_value() == "0.21"
        assert page.blocked == []
