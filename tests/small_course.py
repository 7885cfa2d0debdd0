"""Small course folders, and edits to notebooks, for the tests of courses."""

from qtheory.course.common import notebooks


def lesson(path, *sources):
    """Write a notebook. A source that starts with "# " or "> " is a text cell, and any other is code."""
    cells = [notebooks.text(each) if each.startswith(("# ", "> ")) else notebooks.code(each) for each in sources]
    notebooks.write(path, notebooks.assemble(cells))
    return path


def course(folder, title="Mine", more="", **lessons):
    for name, sources in (lessons or {"one": ["# One", "> Text."]}).items():
        lesson(folder / f"lessons/{name}.ipynb", *sources)
    names = list(lessons or ["one"])
    outline = f'format = 1\ntitle = "{title}"\n{more}\n[[part]]\ntitle = "All"\nlessons = {names}\n'
    (folder / "course.toml").write_text(outline, encoding="utf-8")
    return folder


def replace_text(path, old, new):
    notebook = notebooks.read(path)
    cell = next(cell for cell in notebook.cells if old in cell.source)
    cell.source = cell.source.replace(old, new)
    notebooks.write(path, notebook)


def add_note(path, text, after=0):
    notebook = notebooks.read(path)
    notebook.cells.insert(after + 1, notebooks.text(text))
    notebooks.write(path, notebook)


def text_of(path):
    return "\n".join(cell.source for cell in notebooks.read(path).cells)


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
