"""Instructors keep their copies of the explorers across releases, so these may use only what is public."""

import ast
import sys

import pytest

import qtheory as qt
from qtheory.course import drawing
from qtheory.course.common.folder import STOCK

PACKAGES = {"numpy", "scipy", "matplotlib", *sys.stdlib_module_names}


def not_public(source):
    """The imports and attributes in this code that a later release need not keep."""
    found = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            for each in node.names:
                if (each.name, each.asname) != ("qtheory", "qt") and each.name.split(".")[0] not in PACKAGES:
                    found.append(each.name)
        elif isinstance(node, ast.ImportFrom):
            if node.module == "qtheory.course.drawing":
                found += [each.name for each in node.names if each.name not in drawing.__all__]
            elif node.level or node.module.split(".")[0] not in PACKAGES:
                found.append(node.module)
        elif isinstance(node, ast.Attribute):
            is_of_qt = isinstance(node.value, ast.Name) and node.value.id == "qt"
            if node.attr.startswith("_") or (is_of_qt and node.attr not in qt.__all__):
                found.append(node.attr)
    return found


@pytest.mark.parametrize("path", STOCK.explorer_files(), ids=lambda path: path.stem)
def test_a_file_of_explorers_uses_only_public_names(path):
    assert not_public(path.read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(
    ("source", "name"),
    [
        ("from qtheory import MM1", "qtheory"),
        ("import qtheory.models", "qtheory.models"),
        ("from qtheory.traces.composite import Interrupted", "qtheory.traces.composite"),
        ("from qtheory.course.drawing import style", "style"),
        ("import pandas", "pandas"),
        ("qt.models.MM1", "models"),
        ("qt.simulate([0], [1])._spells", "_spells"),
    ],
)
def test_what_is_not_public_is_found(source, name):
    assert not_public(source) == [name]
