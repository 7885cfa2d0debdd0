"""The exported site and the feedback pages, with no network."""

import re
import shutil

import pytest
from browsing import INSPECT, SOUND, dead_links, keep_screenshot, needs_chromium, offline_page

from qtheory.course.cli import main
from qtheory.course.common.folder import STOCK


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("the site")
    assert main(["export", str(folder), "--solutions"]) == 0
    return folder


@pytest.mark.slow
def test_solutions_are_there_only_when_asked_for(site, tmp_path):
    assert list(dead_links(site)) == []
    assert (site / "exercises/solutions/04_mm1.html").exists()
    shutil.copytree(site, tmp_path / "again")
    assert main(["export", str(tmp_path / "again")]) == 0
    assert list(dead_links(tmp_path / "again")) == []
    assert not list((tmp_path / "again").glob("exercises/solutions/*"))


@pytest.mark.slow
def test_no_page_speaks_of_what_only_a_notebook_can_do(site):
    advice = re.compile(r"(?i)(\b(run|edit|change)\w* [^.<]{0,25}\bcells?\b|shift ?\+ ?(enter|tab)|run ▸).{0,40}")
    texts = {
        path.name: re.sub(r'src="data:[^"]*"|\s+', " ", path.read_text(encoding="utf-8"))
        for path in site.rglob("*.html")
    }
    assert [(name, found[0]) for name, text in texts.items() for found in advice.finditer(text)] == []


def test_someone_elses_folder_is_not_written_into(tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert main(["export", str(tmp_path)]) == 1
    assert "not empty" in capsys.readouterr().err


@needs_chromium
@pytest.mark.parametrize(
    "pattern", [pytest.param("04_*.html", marks=pytest.mark.slow), pytest.param("*.html", marks=pytest.mark.exhaustive)]
)
def test_the_pages_read_on_a_phone(site, pattern):
    assert (paths := sorted(site.rglob(pattern)))
    with offline_page(375, 740) as page:
        faults = {}
        for path in paths:
            page.goto(path.as_uri())
            if (found := page.evaluate(INSPECT)) != SOUND:
                faults[str(path.relative_to(site))] = found
        assert not faults, "\n".join(map(str, faults.items()))
        assert page.blocked == []


@needs_chromium
@pytest.mark.slow
def test_next_leads_through_the_course_and_a_lesson_prints(site):
    with offline_page() as page:
        page.goto((site / "index.html").as_uri())
        visited = []
        while page.locator("a[rel=next]").count():
            page.locator("a[rel=next]").first.click()
            page.wait_for_load_state()
            visited.append(page.url.removeprefix(site.as_uri()))
        assert [url for url in visited if "lessons" in url] == [
            f"/lessons/{path.stem}.html" for path in STOCK.lessons()
        ]
        page.locator("a[rel=prev]").last.click()
        assert page.url.endswith(visited[-2])

        page.goto((site / "lessons/04_mm1.html").as_uri())
        assert page.locator("img").count() >= 5
        top, bottom = (part.bounding_box() for part in page.locator("mfrac").first.locator("> *").all())
        assert top["y"] + top["height"] <= bottom["y"], "a fraction is not stacked"
        keep_screenshot(page, "site")
        page.emulate_media(media="print")
        assert not page.locator("nav").first.is_visible()
        assert page.locator("details p").first.evaluate("(text) => text.checkVisibility()")


@needs_chromium
@pytest.mark.slow
def test_feedback_shows_its_maths_offline(tmp_path):
    assert main(["assign", str(tmp_path / "hw"), "--lessons", "4"]) == 0
    assert main(["grade", str(tmp_path / "hw"), str(tmp_path / "hw/release")]) == 0
    with offline_page(375, 740) as page:
        page.goto((tmp_path / "hw/feedback/assignment.html").as_uri())
        assert page.evaluate(INSPECT) == SOUND
        assert page.locator("math").count() > 20
        assert page.blocked == []
