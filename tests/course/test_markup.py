import html
import re
import unicodedata
from collections import Counter

import pytest

from qtheory.course.common import markup, notebooks
from qtheory.course.common.folder import STOCK

SOURCES = [*STOCK.lessons(), *sorted(STOCK.root.glob("exercises/solutions/*.ipynb"))]


def test_an_empty_last_cell_keeps_its_row():
    assert markup.mathml(r"\begin{array}{rcl} a &=& b \\ &\vdots& \end{array}", True).count("<mtr>") == 2


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_mathml_keeps_every_letter_and_digit_of_every_formula(path):
    text = "\n".join(cell.source for cell in notebooks.read(path).cells if cell.cell_type == "markdown")
    for display, inline in re.findall(r"\$\$(.+?)\$\$|\$(.+?)\$", text, flags=re.S):
        written = re.sub(r"\\(begin|end)\{\w+\}(\{[rcl|]+\})?|\\\\(\[\w+\])?|\\[a-zA-Z]+", "", display or inline)
        shown = html.unescape(re.sub("<.*?>", "", markup.mathml(display or inline, bool(display))))
        assert not Counter(re.findall(r"\w(?<!_)", written)) - Counter(unicodedata.normalize("NFKC", shown)), written
