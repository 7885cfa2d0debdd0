"""An instructor's course: its course.toml, what export makes of it, and one whole term."""

import re
import shutil
import zipfile

import pytest
from classroom import qtheory
from small_course import add_note, course, lesson, replace_text, snapshot, text_of

import qtheory as qt
from qtheory.course.assignments.assignment import Assignment
from qtheory.course.cli import main
from qtheory.course.common import notebooks
from qtheory.course.common.folder import STOCK, Course
from qtheory.course.edition.publication import publish
from qtheory.course.workspace import copies

EXPLORER = """
@qt.interactive(qt.Panel("n", "p", xlim=(0, 9), ylim=(0, 1)), rho=qt.Slider(0.2, 0.8, 0.4, 0.2))
def booths(ax, rho):
    "The chance of n cars."
    ax.plot([(1 - rho) * rho**n for n in range(10)])
"""
INLINE = """
from qtheory.course.authoring import Number, Problem, declare

@declare("toll.inline", "Inline")
def inline(draw):
    return Problem(statement="How many booths?", key=Number(7431), solution="Count to 7431.")
"""
BANK = '''"""The toll plaza"""
from qtheory.course.authoring import Number, Prediction, Problem, declare

GUESS = Prediction("toll.guess", "More?", ["Yes", "No"], "Yes", "There are more.")

@declare("toll.check", "A checkpoint", "checkpoint")
def check(draw):
    n = draw.between(2, 2, 9)
    return Problem(statement=f"Double {n}.", key=Number(2 * n))

@declare("toll.lanes", "Lanes")
def lanes(draw):
    return Problem(statement="How many cars an hour?", key=Number(8642), hints=["A secret hint."], solution="8642.")
'''
SIX = ["01_poisson_process", "04_mm1", "02_littles_law", "03_markov_chains", "07_erlang_b", "06_mmm"]
TERM = f"""format = 1
title = "IE 340: <Queues>"
id = "ie340"
solutions = ["01_poisson_process"]

[[part]]
title = "Week 1"
when = 2027-01-11
lessons = {SIX[:3]}

[[part]]
title = "Week 5"
lessons = {[*SIX[3:], "toll_plaza"]}
"""


def add_toll_plaza(folder):
    shown = ['qt.explorer("toll-plaza.booths")', 'qt.predict("toll.guess")', 'qt.exercise("toll.check")']
    lesson(folder / "lessons/toll_plaza.ipynb", "# The toll plaza", "import qtheory as qt", *shown)
    for name, text in {"lessons/explorers": f"import qtheory as qt\n{EXPLORER}", "exercises/bank": BANK}.items():
        (folder / name).mkdir(parents=True, exist_ok=True)
        (folder / name / "toll_plaza.py").write_text(text)


def live_kinds(page):
    return re.findall(r'data-live="(\w+)/', page.read_text(encoding="utf-8"))


def test_a_term(tmp_path, monkeypatch, capsys):
    own, site, student = tmp_path / "ie340", tmp_path / "site", tmp_path / "student"
    qtheory("new", own)
    assert Course(own).outline.listed == STOCK.outline.listed and Course(own).outline.id
    (own / "course.toml").write_text(TERM)
    for path in [*own.glob("lessons/2*.ipynb"), *own.glob("exercises/**/2*.*")]:
        path.unlink()
    add_toll_plaza(own)
    heading = next(
        cell.source for cell in notebooks.read(own / "lessons/04_mm1.ipynb").cells if "## Summary" in cell.source
    )
    replace_text(own / "lessons/04_mm1.ipynb", heading, f"{heading}\n\nIn my own wrods.")
    qtheory("init", own)  # which restores nothing

    qtheory("export", site, "--course", own, "--solutions")
    assert "keys of 1 of its" in (said := capsys.readouterr().out) and "lacks these pages of ours" in said
    index = (site / "index.html").read_text(encoding="utf-8")
    assert re.findall(r'<li><a href="lessons/(\w+)', index)[:8] == [*SIX, "toll_plaza", "00_start_here"]
    assert "IE 340: &lt;Queues&gt;" in index and "11 January 2027" in index and "<h2>Background</h2>" in index
    assert [path.stem for path in site.glob("exercises/solutions/*")] == ["01_poisson_process"]
    for page in site.rglob("*.html"):
        links = re.findall(r'<a [^>]*href="([^"#:]+)["#]', page.read_text(encoding="utf-8"))
        assert [link for link in links if not (page.parent / link).exists()] == [], page
    with zipfile.ZipFile(site / "course.zip") as archive:
        assert not [name for name in archive.namelist() if "/notes/" in name or "/2" in name]
        texts = [archive.read(name) for name in archive.namelist() if "toll" in name or "04_" in name]
    assert not [secret for secret in (b"8642.", b"secret hint", b"def help_desk") if secret in b"".join(texts)]

    qtheory("init", student, "--course", site / "course.zip")
    monkeypatch.chdir(student / "lessons")
    assert qt.exercise("toll.check").check(4) and qt.explorer("toll-plaza.booths") and qt.predict("toll.guess")
    assert "not out yet" in repr(qt.exercise("toll.lanes").check(8642))
    assert not qt.exercise("mm1.help-desk").check(1) and qt.exercise("gm1.spacing").hint()  # the last is only in ours
    assert [row[0] for row in qt.progress().rows if row[0].startswith(("WEEK", "BACK"))] == [
        "WEEK 1",
        "WEEK 5",
        "BACKGROUND",
    ]
    add_note(student / "lessons/04_mm1.ipynb", "My note.", after=3)
    replace_text(student / "exercises/toll_plaza.ipynb", "# Your working", "cars = 8642  # Your working")

    # Week 5: a fix, a new problem before the old one, and the solutions come out.
    replace_text(own / "lessons/04_mm1.ipynb", "wrods", "words")
    first = '@declare("toll.first", "First")\ndef first(draw):\n    return Problem(statement="One?", key=Number(1))\n\n'
    (own / "exercises/bank/toll_plaza.py").write_text(
        BANK.replace('@declare("toll.lanes"', first + '@declare("toll.lanes"')
    )
    (own / "course.toml").write_text(TERM.replace('process"]', 'process", "toll_plaza"]', 1))
    qtheory("export", site, "--course", own)
    qtheory("init")
    assert "My note." in (text := text_of(student / "lessons/04_mm1.ipynb")) and "In my own words." in text
    assert re.search(r"(?s)toll.first.*toll.lanes.*cars = 8642", text_of(student / "exercises/toll_plaza.ipynb"))
    assert qt.exercise("toll.lanes").check(8642) and "8642." in text_of(
        student / "exercises/solutions/toll_plaza.ipynb"
    )

    # A newer release of ours, which changes the lesson and adds another.
    ours, title = copies._our_files(), notebooks.read(STOCK.lesson("04_mm1")).cells[0].source.partition("\n")[0]
    ours["lessons/04_mm1.ipynb"] = ours["lessons/04_mm1.ipynb"].replace(title.encode(), f"{title}, revised".encode())
    monkeypatch.setattr(copies, "_our_files", lambda: ours | {"lessons/99_new.ipynb": ours["lessons/04_mm1.ipynb"]})
    qtheory("update", own)
    assert "not yet in your course.toml: 99_new" in capsys.readouterr().out and not list(own.glob("lessons/2*"))
    qtheory("export", site, "--course", own)
    qtheory("init", student)
    text = text_of(student / "lessons/04_mm1.ipynb")
    assert all(words in text for words in (", revised", "In my own words.", "My note.")) and "An update" not in text


def test_an_instructors_lesson_is_as_live_as_ours_and_shows_no_key(tmp_path, capsys):
    cells = ["# Mine", "import qtheory as qt", f"{EXPLORER}\nbooths", INLINE, "print('Try:')\nqt.exercise(inline)"]
    cells += [
        "import matplotlib.pyplot as plt\n%time plt.plot([1, 2]);",
        "qt.animate(qt.MM1(arrival_rate=1, service_rate=2))",
    ]
    cells += ['qt.exercise("toll.lanes")']  # from a set that is held back
    add_toll_plaza(own := course(tmp_path / "own", more="solutions = []", mine=cells, toll_plaza=[]))
    qtheory("export", tmp_path / "book", "--course", own, "--live")
    qtheory("export", tmp_path / "handouts", "--course", own)
    assert "to look at" not in capsys.readouterr().out
    assert live_kinds(tmp_path / "book/lessons/mine.html") == ["explorer", "exercise", "animation"]
    assert live_kinds(tmp_path / "book/lessons/toll_plaza.html") == ["explorer", "predict", "exercise"]
    assert live_kinds(tmp_path / "book/exercises/toll_plaza.html") == [] and not list(tmp_path.glob("book/**/*lanes*"))
    for site in ("book", "handouts"):
        page = re.sub('base64,[^"]*', "", (tmp_path / site / "lessons/mine.html").read_text(encoding="utf-8"))
        assert "How many booths?" in page and "7431" not in page and page.count("<img") == 3


def test_an_edit_to_one_of_our_exercises_reaches_the_set_and_the_assignment(tmp_path, monkeypatch):
    own = course(tmp_path / "own", more='id = "own"')
    (own / "course.toml").write_text((own / "course.toml").read_text().replace("'one'", "'04_mm1'"))
    (own / "exercises/bank").mkdir(parents=True)
    shutil.copy(STOCK.problem_set("04_mm1"), own / "exercises")
    source = STOCK.bank("04_mm1").read_text(encoding="utf-8")
    (own / "exercises/bank/04_mm1.py").write_text(source.replace("help desk", "lost property office"), encoding="utf-8")
    assert "lost property office" in notebooks.as_text(publish(Course(own)).pages["exercises/04_mm1.ipynb"])
    monkeypatch.chdir(own)  # inside a course, --course can be left out
    qtheory("assign", tmp_path / "hw", "--exercises", "mm1.help-desk")
    monkeypatch.chdir(tmp_path)
    qtheory("assign", tmp_path / "hw", "--update")
    assert "lost property office" in Assignment.load(tmp_path / "hw").version_for("")[0].statement
    assert "help desk" in repr(qt.exercise("mm1.help-desk"))


def test_what_cannot_be_published_is_reported(tmp_path, capsys):
    links = "> [a](gone.ipynb), [b](two.ipynb#Nowhere), [c](two.ipynb#Two), [d](notes/one.md), [e](draft.ipynb)"
    links += ", and no link in $[f](g)$"
    picture = EXPLORER.replace("ax.plot([(1 - rho) * rho**n for n in range(10)])", "ax.imshow([[rho, 1]])")
    cells = [
        "# One",
        links,
        "import qtheory as qt",
        f"{picture}\nbooths",
        "1 / 0",
        "import ipywidgets\nipywidgets.Button()",
    ]
    own = course(tmp_path / "own", more="needs = {one = ['two']}", one=cells, two=["# Two"])
    lesson(own / "lessons/draft.ipynb", "# A draft")
    (own / "lessons/notes").mkdir()
    (own / "lessons/notes/one.md").write_text("Private.")
    before = snapshot(own)
    qtheory("export", tmp_path / "book", "--course", own, "--live")
    faults = capsys.readouterr().out.partition("to look at:\n")[2].splitlines()
    expected = ["gone.ipynb, which does not exist", "#Nowhere, which has no such heading", "notes/one.md, which is not"]
    expected += ["draft.ipynb, which is not", "one needs two", "explorer that cannot be made live", "ZeroDivisionError"]
    assert len(faults) == 8 and all(words in fault for words, fault in zip([*expected, "has a widget"], faults))
    assert snapshot(own) == before and not list(tmp_path.glob("book/**/draft*")) + list(tmp_path.glob("book/**/*.md"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "", "course.toml: `format` must be 1"),
        ('title = "Mine"', "titel = 'x'", "`titel` is no key that belongs here. Did you mean 'title'?"),
        ('title = "Mine"', "title = 3", "`title` must be text in quotes, but it is 3"),
        ('title = "Mine"', "title = Mine", "line 2"),
        ('title = "All"', "", "course.toml, part 1: `title` is missing"),
        ("['one']", "['onee']", "part 1: `lessons` names 'onee', which is not in lessons/ or exercises/bank/. Did you"),
        ("['one']", "['one', 'one']", "names 'one' a second time"),
        ("['one']", "'one'", "`lessons` must be a list"),
        ("['one']", "[]", "`part` lists no lesson"),
        ("['one']", "['one']\nsolutions = []", "part 1: `solutions` is no key that belongs here"),
        ("format = 1", "format = 1\nsolutions = ['../x']", "`solutions` names '../x'"),
        ("[[part]]", "[part]", "`part` must be a list"),
    ],
)
def test_a_fault_in_the_outline_is_named_with_its_file_and_key(tmp_path, capsys, old, new, cause):
    path = course(tmp_path / "own") / "course.toml"
    path.write_text(path.read_text().replace(old, new))
    assert main(["export", str(tmp_path / "site"), "--course", str(path.parent)]) == 1
    assert cause in (said := capsys.readouterr().err) and said.count("\n") == 1 and not (tmp_path / "site").exists()


def test_a_broken_bank_is_named_and_ours_does_not_stand_in_for_it(tmp_path, monkeypatch):
    add_toll_plaza(own := course(tmp_path / "own"))
    (own / "exercises/bank/04_mm1.py").write_text("x = 1\nprint(y)")
    monkeypatch.chdir(own)
    assert qt.exercise("toll.check").check(4)
    with pytest.raises(ValueError, match=r"04_mm1\.py, line 2: NameError"):
        qt.exercise("mm1.help-desk")


def test_an_edited_copy_of_ours_can_become_a_course(tmp_path):
    qtheory("init", tmp_path)
    add_note(tmp_path / "lessons/04_mm1.ipynb", "Mine.")
    for path in tmp_path.rglob("23*"):
        path.unlink()
    qtheory("new", tmp_path, "--title", 'Queues "β"')
    outline = Course(tmp_path).outline
    assert (
        outline.title == 'Queues "β"'
        and "23_staffing" not in outline.listed
        and "22_general_arrivals" in outline.listed
    )
    assert "Mine." in text_of(tmp_path / "lessons/04_mm1.ipynb")


def test_an_assignment_that_was_left_among_the_lessons_does_not_reach_students(tmp_path):
    own = course(tmp_path / "own")
    qtheory("assign", own / "lessons/hw", "--exercises", "mm1.help-desk")
    (own / "lessons/class.csv").write_text("id,name")
    edition = publish(Course(own))
    assert sorted(edition.files()) == ["contents.ipynb", "course.toml", "lessons/one.ipynb"]
    assert "Students do not get class.csv, hw, in lessons/" in edition.faults[0]
    shutil.move(own / "lessons/hw", own / "lessons/data/hw")
    with pytest.raises(ValueError, match="is an assignment"):
        publish(Course(own))


@pytest.mark.parametrize("command", ["exercises", "init", "export"])
def test_a_slip_inside_an_exercise_gets_one_line(tmp_path, capsys, monkeypatch, command):
    add_toll_plaza(own := course(tmp_path / "own", toll_plaza=[]))
    (own / "exercises/bank/toll_plaza.py").write_text(BANK.replace("Number(8642)", "Numbr(8642)"))
    monkeypatch.chdir(tmp_path)
    assert main([command, "toll_plaza", "--course", str(own)]) == 1
    assert "toll_plaza.py, line 13: NameError" in capsys.readouterr().err


def test_a_new_course_has_no_fault_to_report(tmp_path):
    qtheory("new", tmp_path)
    assert publish(Course(tmp_path)).faults == []
