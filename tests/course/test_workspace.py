import json
import os
import subprocess
import sys
import zipfile

import pytest

from qtheory.course import files, lecture, workspace
from qtheory.course.cli import main


@pytest.fixture
def course(tmp_path):
    """A tiny course, and a function that refreshes a copy of it."""
    source, mine = tmp_path / "source", tmp_path / "mon cours d'été"
    (source / "lessons/.ipynb_checkpoints").mkdir(parents=True)
    for name in ("a.ipynb", "b.ipynb", "c.ipynb", ".ipynb_checkpoints/a.ipynb"):
        (source / "lessons" / name).write_text("first", encoding="utf-8")
    workspace.refresh(mine, source)
    return source / "lessons", mine / "lessons", lambda: " ".join(workspace.refresh(mine, source))


def contents(folder):
    return {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir()}


def test_a_refresh_restores_and_updates_but_never_overwrites_work(course):
    source, mine, refresh = course
    (mine / "a.ipynb").write_text("my ρ", encoding="utf-8")
    (mine / "b.ipynb").unlink()
    assert "1 file restored" in refresh()
    assert contents(mine) == {"a.ipynb": "my ρ", "b.ipynb": "first", "c.ipynb": "first"}

    for name in ("a.ipynb", "c.ipynb"):
        (source / name).write_text("second")
    assert "Kept your lessons/a.ipynb. The newer version is beside it, as a.new.ipynb." in refresh()
    assert "up to date" in refresh()
    (mine / "a.new.ipynb").write_text("more of my work")
    (source / "a.ipynb").write_text("third")
    refresh()
    expected = {"a.ipynb": "my ρ", "a.new.ipynb": "more of my work", "a.new2.ipynb": "third"}
    assert contents(mine) == expected | {"b.ipynb": "first", "c.ipynb": "second"}


def test_a_damaged_manifest_is_kept_and_costs_no_work(course):
    _, mine, refresh = course
    (mine / "a.ipynb").write_text("mine")
    (mine.parent / workspace.MANIFEST).write_text("{")
    assert "was damaged" in refresh()
    assert contents(mine)["a.ipynb"] == "mine"
    assert [path.read_text() for path in mine.parent.glob("*.damaged.json")] == ["{"]


def test_a_workspace_from_a_newer_version_is_left_alone(course):
    _, mine, refresh = course
    (mine.parent / workspace.MANIFEST).write_text(json.dumps({"format": 99}))
    with pytest.raises(ValueError, match="newer qtheory"):
        refresh()


def test_a_folder_that_cannot_be_written_gets_one_line(tmp_path, capsys):
    (tmp_path / "file").touch()
    for folder in (tmp_path / "file", tmp_path / "file/below"):
        assert main(["init", str(folder)]) == 1
        message = capsys.readouterr().err
        assert message.count("\n") == 1 and "cannot use" in message and "file" in message


def test_a_lecture_says_what_it_needs(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(lecture, "find_spec", lambda name: None)
    assert main(["lecture", "4", str(tmp_path)]) == main(["lecture", "40", str(tmp_path)]) == 1
    extra, lesson = capsys.readouterr().err.splitlines()
    assert '".[teach]"' in extra and "no lesson '40'" in lesson


def test_the_wheel_carries_the_whole_course(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, files.CONTENT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = (
        "import qtheory as qt; from qtheory.course import cli, files; assert 'site' in files.CONTENT.parts;"
        "assert cli.main(['init']) == 0 and qt.exercise('mm1.help-desk').check(1) and files.asset('lecture.js')"
    )
    # An ASCII locale shows up any file that is read without naming its encoding.
    plain = {"PYTHONPATH": str(tmp_path / "site"), "LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | plain, check=True)
    shipped = {path.relative_to(files.CONTENT) for path in workspace._shipped(files.CONTENT)}
    copy = tmp_path / workspace.DEFAULT_FOLDER
    assert {path.relative_to(copy) for path in workspace._shipped(copy)} == shipped
    assert f"/{workspace.DEFAULT_FOLDER}/" in (files.CONTENT / ".gitignore").read_text().split()


def lesson(*sources, was_run=False):
    cells = [{"cell_type": "code", "source": [source], "execution_count": 7 if was_run else None} for source in sources]
    return json.dumps({"cells": cells})


def test_a_notebook_that_was_only_run_gets_its_corrections_and_an_edited_one_is_kept(course):
    source, mine, refresh = course
    for name in ("a.ipynb", "b.ipynb"):
        (source / name).write_text(lesson("1 + 1"))
    refresh()
    run, edited = lesson("1 + 1", "", was_run=True), lesson("1 + 1", "# my note", was_run=True)
    (mine / "a.ipynb").write_text(run)
    (mine / "b.ipynb").write_text(edited)
    assert "up to date" in refresh() and (mine / "a.ipynb").read_text() == run

    for name in ("a.ipynb", "b.ipynb"):
        (source / name).write_text(corrected := lesson("1 + 2"))
    assert "beside it, as b.new.ipynb" in refresh()
    assert contents(mine) == {"a.ipynb": corrected, "b.ipynb": edited, "b.new.ipynb": corrected, "c.ipynb": "first"}
    assert (mine.parent / workspace.REPLACED / "lessons/a.ipynb").read_text() == run
    assert workspace.newer_versions(mine.parent) == {"lessons/b.ipynb": "lessons/b.new.ipynb"}
