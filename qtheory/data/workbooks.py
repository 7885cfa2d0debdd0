"""Read the sheets of an .xlsx workbook as text."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from qtheory import limits

Cells = list[str]
_MOST_COLUMNS = 500
_SMALL = 1_000_000  # bytes unpacked, up to which each cell's own format is read
_DENSE_CELLS = 100_000_000  # calamine holds every cell of a sheet's rectangle, empty or not


@contextmanager
def opened(name: str, data: bytes, wanted: str | int | None) -> Iterator[dict[str, Iterator[Cells]]]:
    """The rows of each sheet by its title, from row 1 on."""
    from openpyxl import load_workbook

    unreadable = f"{name} is not an .xlsx workbook that can be read"
    with _blaming(unreadable), zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    limits.within(unpacked, limits.FILE_BYTES, f"bytes to unpack {name}", "Save just the sheet that you need, as CSV.")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that we do not read
        with _blaming(unreadable):
            book = (
                load_workbook(io.BytesIO(_top_only(data)), read_only=True, data_only=True)
                if unpacked > _SMALL
                else None
            )
            if not book or any((page.max_row or 1) * (page.max_column or 1) > _DENSE_CELLS for page in book.worksheets):
                book, data = load_workbook(io.BytesIO(data), read_only=True, data_only=True), b""
        try:
            yield {page.title: _rows(name, page, data) for page in _pages(book.worksheets, wanted)}
        finally:
            book.close()


def _top_only(data: bytes) -> bytes:
    """The workbook with each sheet cut short and without its texts, which is enough to learn the columns' formats."""
    short = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as whole, zipfile.ZipFile(short, "w") as cut:
        for name in whole.namelist():
            with whole.open(name) as stream:
                part = stream.read(_SMALL // 4 + 10_000 if "/worksheets/" in name or "sharedStrings" in name else -1)
            if "sharedStrings" in name:
                part = b"<sst/>"
            elif rows := re.match(rb"(?s).*</(\w+:|)row>", part if "/worksheets/" in name else b""):
                part = rows[0].replace(b't="s"', b't="str"') + b"</%ssheetData></%sworksheet>" % (rows[1], rows[1])
            cut.writestr(name, part)
    return short.getvalue()


@contextmanager
def _blaming(cause: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # a damaged archive fails in many ways
        raise ValueError(f"{cause} ({error}). Save it again, as .xlsx or .csv.") from None


def _pages(pages: list[Any], wanted: str | int | None) -> list[Any]:
    if wanted is None:
        return [page for page in pages if page.sheet_state == "visible"]
    for position, page in enumerate(pages):
        if wanted == position or isinstance(wanted, str) and wanted.strip().casefold() == page.title.strip().casefold():
            return [page]
    raise ValueError(f"There is no sheet {wanted!r}. The sheets are: {', '.join(repr(page.title) for page in pages)}.")


def _rows(name: str, page: Any, data: bytes) -> Iterator[Cells]:
    """With `data`, calamine gives the values, ten times as fast. A column then has the format of its top cells."""
    page.reset_dimensions()  # the stated size of a sheet is often wrong
    with _blaming(f"Sheet {page.title!r} of {name} is damaged"):
        if not data:
            for cells in page.iter_rows():
                yield [_as_text(cell.value, cell.number_format or "") for cell in cells[:_MOST_COLUMNS]]
            return
        from python_calamine import CalamineWorkbook

        top = [cell for cells in islice(page.iter_rows(), 200) for cell in cells if cell.value not in (None, "")]
        formats = {cell.column - 1: cell.number_format for cell in top}
        by_column = [formats.get(column, "s") for column in range(_MOST_COLUMNS)]
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_name(page.title)
        for values in sheet.to_python(skip_empty_area=False):
            yield list(map(_as_text, values, by_column))


def _as_text(value: Any, number_format: str) -> str:
    """A cell much as it looks on screen, but with nothing rounded away, and dates in ISO order."""
    if isinstance(value, dt.date):
        if value.year > 1904:
            return str(value) if isinstance(value, dt.datetime) else f"{value} 00:00:00"
        # A time of day that has run past 24:00.
        origin = dt.datetime(1904, 1, 1) if value.year == 1904 else dt.datetime(1899, 12, 31)
        value = dt.datetime.fromisoformat(value.isoformat()) - origin
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, dt.time):
        if value.second and not value.microsecond:
            return str(value)
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        clock = f"{'-' * (value.days < 0)}{minutes // 60:02.0f}:{minutes % 60:02.0f}"
        return f"{clock}:{seconds:06.3f}".removesuffix(".000") if seconds or "s" in number_format.lower() else clock
    if isinstance(value, bool) or not float(value).is_integer():
        return str(value) if isinstance(value, bool) else f"{value:.15g}"
    return str(int(value)).zfill(len(number_format) if not number_format.strip("0") else 1)
