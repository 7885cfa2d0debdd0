"""Tables for a spreadsheet, in which nobody's text can become a formula."""

import codecs
import csv
import io
import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from qtheory.data.table_files import Sheet

Rows = Sequence[Sequence[Any]]
# These codecs keep a byte-order mark as a character, so it is written back just as it was.
_MARKS = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF32_LE: "utf-32-le", codecs.BOM_UTF32_BE: "utf-32-be"}
_MARKS |= {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


def _inert(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.10g}"
    # An Excel that is set to semicolons starts a new cell after one, so those places are guarded too.
    return re.sub(r"(^|;)(?=\s*[=+\-@])", r"\1'", value) if isinstance(value, str) else value


def as_csv(rows: Rows) -> bytes:
    """With a byte-order mark, which is how Excel knows that a CSV file is UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", errors="replace")


def as_workbook(rows: Rows) -> bytes:
    """Unlike CSV, a workbook keeps the leading zeros of ids when it is opened."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book, data = Workbook(), io.BytesIO()
    page = book.active
    for r, row in enumerate(rows, 1):
        for c, value in enumerate(row, 1):
            cell = page.cell(r, c, ILLEGAL_CHARACTERS_RE.sub("", value) if isinstance(value, str) else value)
            if isinstance(value, str):
                cell.data_type, cell.number_format = "s", "@"
    page.freeze_panes = "C2"
    for letter, width in zip("ABC", (14, 28, 16)):
        page.column_dimensions[letter].width = width
    book.save(data)
    return data.getvalue()


def with_numbers(path: Path, page: Sheet, column: int, numbers: dict[int, float], decimal_mark: str) -> bytes:
    """The file with these numbers, by line, in one column. In a text file not one other byte changes."""
    if not page.separator:
        from openpyxl import load_workbook

        book, saved = load_workbook(io.BytesIO(path.read_bytes())), io.BytesIO()
        for line, number in numbers.items():
            book[page.name].cell(line, column + 1, number)
        book.save(saved)
        return saved.getvalue()
    data = path.read_bytes()
    codec = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), page.encoding)
    lines = io.StringIO(data.decode(codec), newline="").readlines()
    cell = rf' *"(?:[^"]|"")*"[^{page.separator}\r\n]*|[^{page.separator}\r\n]*'
    for line, number in sorted(numbers.items(), reverse=True):
        reader = csv.reader(islice(lines, line - 1, None), delimiter=page.separator, skipinitialspace=True)
        missing = max(0, column + 1 - len(next(reader)))
        rows = slice(line - 1, line - 1 + reader.line_num)  # a quoted cell may run over several lines
        record = re.sub(r"[\r\n]*\Z", page.separator * missing + r"\g<0>", "".join(lines[rows]), count=1)
        found = re.match(rf"(?:(?>{cell})[{page.separator}]){{{column}}}({cell})", record)
        assert found
        text = f"{number:.10g}".replace(".", decimal_mark)
        text = f'"{text}"' if found[1].startswith('"') or page.separator in text else text
        lines[rows] = [record[: found.start(1)] + text + record[found.end(1) :]]
    return "".join(lines).encode(codec)
