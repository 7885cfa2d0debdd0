"""The shape that every lesson keeps. nbval, in the same run, checks what they compute."""

import base64
import io
import re

import numpy as np
import pytest
from PIL import Image

from qtheory.course.common import notebooks
from qtheory.course.common.explorers import all_explorers
from qtheory.course.common.folder import STOCK
from qtheory.course.exercises import bank
from qtheory.display import WIDGET_VIEW

every_lesson = pytest.mark.parametrize("path", STOCK.lessons(), ids=lambda path: path.stem)


def sources(path, kind):
    return "\n".join(cell.source for cell in notebooks.read(path).cells if cell.cell_type == kind)


def slide_type(cell):
    return cell.metadata.get("slideshow", {}).get("slide_type")


@every_lesson
def test_it_is_saved_run_and_clean_with_real_pictures(path):
    notebook = notebooks.read(path)
    assert "widgets" not in notebook.metadata
    for cell in notebook.cells:
        assert cell.cell_type == "markdown" or cell.execution_count
        for output in cell.get("outputs", []):
            assert output.output_type != "error" and output.get("name") != "stderr"
            assert WIDGET_VIEW not in output.get("data", {})
            if png := output.get("data", {}).get("image/png"):
                picture = np.asarray(Image.open(io.BytesIO(base64.b64decode(png))).convert("RGBA"))
                assert picture[..., 3].min() == 255, "a transparent picture vanishes in a dark theme"
                assert picture[..., :3].std() > 5, "the picture is blank"
                assert len(output.metadata["image/png"]["alt"].split()) >= 6


@every_lesson
def test_it_has_its_explorers_and_checkpoints(path):
    code, prose = sources(path, "code"), sources(path, "markdown")
    explorers = set(re.findall(r'qt\.explorer\("(.*?)"\)', code))
    assert 2 <= len(explorers) <= min(prose.count("**Try this**"), prose.count("<details>"))
    declared = [each.id for each in bank.load(STOCK.bank(path.stem)).exercises if each.level == "checkpoint"]
    assert re.findall(r'qt\.exercise\("(.*?)"\)', code) == declared
    assert len(declared) >= 2
    assert ".check(" not in code, "a checkpoint is answered on its card"


@every_lesson
def test_a_prediction_is_asked_before_it_is_answered(path):
    cells = [cell for cell in notebooks.read(path).cells if slide_type(cell) not in ("notes", "skip")]
    answers = [after for cell, after in zip(cells, cells[1:]) if "qt.predict(" in cell.source]
    assert "**Predict" not in sources(path, "markdown"), "a prediction is a card"
    assert answers
    assert all(slide_type(answer) in ("slide", "subslide", "fragment") for answer in answers)
    declared = [each.id for each in bank.load(STOCK.bank(path.stem)).predictions]
    assert re.findall(r'qt\.predict\("(.*?)"\)', sources(path, "code")) == declared


@every_lesson
def test_each_part_is_one_sitting_with_a_checkpoint_and_a_recap(path):
    parts = [[]]
    for cell in notebooks.read(path).cells:
        parts += [[]] * cell.source.startswith("## Part 2: ")
        parts[-1].append(cell)
    assert (len(parts) == 2) == ("## Part 1: " in sources(path, "markdown"))
    assert len(parts) == 2 or path.stem[:2] not in ("03", "06", "09", "11", "14")
    for cells in parts:
        prose = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
        assert len(re.sub(r"(?s)\$\$.*?\$\$|\$.*?\$", "", prose).split()) <= (3400 if len(parts) == 1 else 2500)
        assert any("qt.exercise(" in cell.source for cell in cells)
        assert re.search("## (Summary|Recap)", prose) or path.stem.startswith("00")


@every_lesson
def test_its_queue_is_shown(path):
    pictures = [output.get("data", {}) for cell in notebooks.read(path).cells for output in cell.get("outputs", [])]
    assert any(re.match(r"\[(Animation|Picture: A sketch)", each.get("text/plain", "")) for each in pictures)


@every_lesson
def test_a_distribution_is_not_called_a_law(path):
    texts = sources(path, "markdown") + (STOCK.bank(path.stem)).read_text(encoding="utf-8")
    kinds = "exponential|Poisson|Erlang|geometric|binomial|normal|service|time|any|whole|probability|stationary"
    assert re.findall(rf"(?i)(?<!response-)(?<!response )\b(?:{kinds}) laws?\b", texts) == []


@every_lesson
def test_every_slide_opens_with_a_heading(path):
    openers = [cell for cell in notebooks.read(path).cells if slide_type(cell) in ("slide", "subslide")]
    assert [cell.source[:60] for cell in openers if cell.cell_type == "code" or not cell.source.startswith("#")] == []


@every_lesson
def test_its_maths_is_portable(path):
    assert not re.search(
        r"\\label|\\tag|\\begin\{(align|equation|eqnarray)\*?\}|(?<!\\)\\[(\[]", sources(path, "markdown")
    )


def test_every_explorer_is_in_a_lesson():
    code = "".join(sources(path, "code") for path in STOCK.lessons())
    assert [id for id in all_explorers() if f'"{id}"' not in code] == []


def test_the_glossary_leads_to_where_each_term_is_defined():
    rows = re.findall(
        r"(?m)^\| (.+?) \|.*?\]\(\.\./(lessons/.+?)#(.+?)\)", (STOCK.root / "docs/glossary.md").read_text("utf-8")
    )
    texts = {f"lessons/{path.name}": sources(path, "markdown") for path in STOCK.lessons()}
    assert {lesson for _, lesson, _ in rows} == texts.keys()
    for term, lesson, anchor in rows:
        heading = re.search(rf"(?m)^#+ {re.escape(anchor).replace(re.escape('-'), '[ -]')}$", texts[lesson])
        assert heading and f"**{term}".lower() in texts[lesson][heading.end() :].lower(), term


def test_no_link_is_dead():
    documents = [*STOCK.root.glob("*.md"), *STOCK.root.glob("docs/**/*.md")]
    documents += [
        *STOCK.lessons(),
        *STOCK.root.glob("exercises/*.ipynb"),
        *STOCK.root.glob("exercises/s*/*.ipynb"),
    ]
    dead = []
    for path in documents:
        text = path.read_text(encoding="utf-8") if path.suffix == ".md" else sources(path, "markdown")
        links = re.findall(r"\]\((?!https?:)([\w./-]+\.\w+)[#)]", text)
        dead += [(path.name, link) for link in links if not (path.parent / link).exists()]
    assert dead == []


@every_lesson
def test_code_that_the_room_sees_fits_across_a_slide(path):
    shown = [cell for cell in notebooks.read(path).cells if "show-code" in cell.metadata.get("tags", [])]
    assert [line for cell in shown for line in cell.source.splitlines() if len(line) > 84] == []
