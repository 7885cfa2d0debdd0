"""A student's copy: it is kept up to date, from its own course alone, and never loses their work."""

import json
import os
import shutil
import subprocess
import sys
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from small_course import add_note, course, replace_text, snapshot, text_of

import qtheory as qt
from qtheory.course.cli import DEFAULT_FOLDER, main
from qtheory.course.common import notebooks
from qtheory.course.common.folder import MANIFEST, STOCK, Course
from qtheory.course.edition import archive, sources
from qtheory.course.lab import lecture
from qtheory.course.workspace import copies, synchronisation


@pytest.fixture
def source(tmp_path):
    folder = course(tmp_path / "source", one=["# One", "> A tipo."], two=["# Two"])
    (folder / "lessons/data").mkdir()
    (folder / "lessons/data/log.csv").write_text("first")
    return folder


@pytest.fixture
def mine(tmp_path, source):
    copies.refresh(tmp_path / "mon cours d'été", str(source))
    return tmp_path / "mon cours d'été"


def refresh(folder, source=None):
    return " ".join(copies.refresh(folder, source and str(source)))


def zipped(path, files):
    path.write_bytes(archive.packed(files))
    return path


def test_a_fix_reaches_a_student_who_has_made_a_note(source, mine):
    add_note(mine / "lessons/one.ipynb", "My ρ.")
    before = (mine / "lessons/one.ipynb").read_bytes()
    (mine / "lessons/two.ipynb").unlink()
    assert "(1 file restored)" in refresh(mine) and "up to date" in refresh(mine)
    replace_text(source / "lessons/one.ipynb", "tipo", "typo")
    assert "1 file merged with your edits" in refresh(mine)
    assert text_of(mine / "lessons/one.ipynb") == "# One\nMy ρ.\n> A typo."
    assert (mine / synchronisation.REPLACED / "lessons/one.ipynb").read_bytes() == before


def test_where_both_changed_one_cell_the_student_is_told(source, mine):
    replace_text(mine / "lessons/one.ipynb", "tipo.", "tipo. Ask about this.")
    replace_text(source / "lessons/one.ipynb", "tipo", "typo")
    assert "In lessons/one.ipynb, the update and you both changed 1 cell" in refresh(mine)
    assert text_of(mine / "lessons/one.ipynb").endswith("> A typo.\n> A tipo. Ask about this.")


def test_a_file_that_cannot_be_merged_is_kept_with_the_newer_one_beside_it(source, mine):
    (mine / "lessons/data/log.csv").write_text("mine")
    (mine / "lessons/one.ipynb").write_text("{ cut short")
    replace_text(source / "lessons/one.ipynb", "tipo", "typo")
    for text in ("second", "third"):
        (source / "lessons/data/log.csv").write_text(text)
        assert "Kept your lessons/data/log.csv. The newer version is beside it, as log.new.csv." in refresh(mine)
    (mine / "lessons/data/log.new.csv").write_text("more of my work")
    (source / "lessons/data/log.csv").write_text("fourth")
    refresh(mine)
    found = {path.name: path.read_text() for path in (mine / "lessons/data").iterdir()}
    assert found == {"log.csv": "mine", "log.new.csv": "more of my work", "log.new2.csv": "fourth"}
    assert (mine / "lessons/one.ipynb").read_text() == "{ cut short"
    assert copies.newer_versions(mine) == {"lessons/one.ipynb": "lessons/one.new.ipynb"}


def test_a_lesson_that_is_withdrawn_goes_unless_it_has_notes(source, mine):
    add_note(mine / "lessons/one.ipynb", "Mine.")
    course(source, three=["# Three"])
    refresh(mine)
    assert sorted(path.stem for path in Course(mine).lessons()) == ["one", "three"]


def test_only_the_courses_own_code_may_run_by_itself(tmp_path):
    refresh(mine := tmp_path / "mine", course(tmp_path / "source", one=["1 + 1", "2 + 2"]))
    replace_text(mine / "lessons/one.ipynb", "2 + 2", "2 + 3")
    assert copies.own_code(mine) == {"lessons/one.ipynb": ["1 + 1"]}


def test_a_folder_is_never_overwritten_by_another_course(tmp_path, source, mine):
    other = course(tmp_path / "other", "Another", one=["# Not mine"])
    before = snapshot(mine), snapshot(source)
    with pytest.raises(ValueError, match="a copy of 'Mine', so it cannot take another course, 'Another'"):
        refresh(mine, other)
    with pytest.raises(ValueError, match="a course of its own"):
        refresh(source, other)
    assert "up to date" in refresh(mine) and "nothing to copy" in refresh(source)
    (mine / MANIFEST).write_text("{")
    assert "was damaged" in refresh(mine) and not (mine / "lessons/04_mm1.ipynb").exists()
    assert snapshot(source) == before[1] and all(
        path.read_bytes() == before[0][path] for path in mine.glob("lessons/*.*")
    )


def test_next_terms_course_at_the_same_place_is_another_course(tmp_path):
    refresh(mine := tmp_path / "mine", source := course(tmp_path / "source", more='id = "autumn"'))
    course(source, "A new title", more='id = "autumn"')
    assert "updated" in refresh(mine)
    before = snapshot(mine)
    course(source, "A new title", more='id = "spring"', one=["# Other"])
    assert "Not updated" in refresh(mine) and snapshot(mine) == before


def test_a_copy_updates_from_an_address_and_carries_on_offline(tmp_path, source):
    site, mine = tmp_path / "site", tmp_path / "mine"
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=site))
    address = f"http://127.0.0.1:{server.server_port}/"
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        assert (
            main(["export", str(site), "--course", str(source)]) == main(["init", "--course", address, str(mine)]) == 0
        )
        replace_text(source / "lessons/one.ipynb", "tipo", "typo")
        assert main(["export", str(site), "--course", str(source)]) == 0
        assert "1 file updated" in refresh(mine)
        before = snapshot(mine)
        (site / archive.NAME).write_text("<html>Log in</html>")
        assert "needs a login" in refresh(mine)
    finally:
        server.shutdown()
        server.server_close()
    assert "cannot be fetched" in refresh(mine) and "as it was" in refresh(mine, address)
    assert snapshot(mine) == before and copies.first_page(mine) == "contents.ipynb"


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"../escaped.py": b""}, "could lead out"),
        ({"lessons/../../escaped.py": b""}, "could lead out"),
        ({"/escaped.py": b""}, "could lead out"),
        ({"C:/escaped.py": b""}, "could lead out"),
        ({"lessons\\..\\..\\escaped.py": b""}, "could lead out"),
        ({"lessons/data/big.csv": bytes(2_000_000)}, "unpacks to more than"),
        ({"lessons/two.ipynb": b"{"}, "two.ipynb is no notebook"),
        ({"course.toml": b"format = 99"}, "newer qtheory"),
        ({}, "is damaged"),
    ],
)
def test_a_bad_zip_is_refused_and_changes_nothing(tmp_path, source, mine, monkeypatch, capsys, more, cause):
    replace_text(source / "lessons/one.ipynb", "tipo", "typo")
    bad = zipped(tmp_path / "bad.zip", sources.for_students(Course(source))[0] | more)
    if not more:
        bad.write_bytes(bad.read_bytes()[:80] + bytes(20) + bad.read_bytes()[100:])
    monkeypatch.setattr(archive, "MOST_BYTES", 1_000_000)
    before = snapshot(tmp_path)
    assert (
        main(["init", str(mine), "--course", str(bad)])
        == main(["init", str(tmp_path / "new"), "--course", str(bad)])
        == 1
    )
    assert (
        capsys.readouterr().err.count(cause) == 2 and snapshot(tmp_path) == before and not (tmp_path / "new").exists()
    )


def test_a_zip_cannot_replace_a_students_progress_or_record(tmp_path, source, mine):
    extra = dict.fromkeys(["qtheory-progress.json", MANIFEST, "my work.ipynb"], b"theirs")
    refresh(mine, zipped(tmp_path / "course.zip", sources.for_students(Course(source))[0] | extra))
    assert b"theirs" not in snapshot(mine).values()


def test_a_zip_that_was_unpacked_by_hand_is_still_that_course(tmp_path, source):
    path = zipped(tmp_path / "course.zip", sources.for_students(Course(source))[0])
    shutil.unpack_archive(path, mine := tmp_path / "course")
    assert "holds 'Mine'" in refresh(mine) and "up to date" in refresh(mine, path)
    assert "up to date" in refresh(mine) and len(Course(mine).lessons()) == 2


def test_a_workspace_from_a_newer_version_is_left_alone(mine):
    (mine / MANIFEST).write_text(json.dumps({"format": 99}))
    with pytest.raises(ValueError, match="newer qtheory"):
        refresh(mine)


def test_a_folder_that_cannot_be_written_gets_one_line(tmp_path, capsys):
    (tmp_path / "file").touch()
    for folder in (tmp_path / "file", tmp_path / "file/below"):
        assert main(["init", str(folder)]) == 1
        message = capsys.readouterr().err
        assert message.count("\n") == 1 and "cannot use" in message and "file" in message


def test_a_lecture_says_what_it_needs(source, capsys, monkeypatch):
    assert main(["lecture", "40", "--course", str(source)]) == 1
    monkeypatch.setattr(lecture, "find_spec", lambda name: None)
    assert main(["lecture", "one", "--course", str(source)]) == 1
    lesson, extra = capsys.readouterr().err.splitlines()
    assert '".[teach]"' in extra and "no lesson '40'. Choose from: one, two" in lesson


def test_the_wheel_carries_the_whole_course(tmp_path):
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, STOCK.root]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob(f"*-{qt.__version__}-*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = (
        "import qtheory as qt; from qtheory.course import cli; from qtheory.course.common.folder import STOCK;"
        "assert 'site' in STOCK.root.parts and cli.main(['init']) == 0 and qt.exercise('mm1.help-desk').check(1);"
        "assert qt.explorer('mm1.knee') and STOCK.outline.listed and (STOCK.root / 'lessons/.released.json').exists()"
    )
    # An ASCII locale shows up any file that is read without naming its encoding.
    plain = {"PYTHONPATH": str(tmp_path / "site"), "LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=os.environ | plain, check=True)
    assert sources.files_in(Course(tmp_path / DEFAULT_FOLDER)).keys() == sources.files_in(STOCK).keys() - {
        "course.toml"
    }
    browser_files = [path for kind in ("js", "css", "html", "json") for path in STOCK.root.glob(f"qtheory/**/*.{kind}")]
    assert [path for path in browser_files if not (tmp_path / "site" / path.relative_to(STOCK.root)).exists()] == []
    assert f"/{DEFAULT_FOLDER}/" in (STOCK.root / ".gitignore").read_text().split()
    assert notebooks.read(tmp_path / DEFAULT_FOLDER / copies.first_page(tmp_path / DEFAULT_FOLDER)).cells
