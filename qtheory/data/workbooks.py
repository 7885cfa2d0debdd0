"""Read the sheets of an .xlsx workbook as text."""

import datetime as dt
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qtheory import limits

_MAX_COLUMNS = 500


@contextmanager
def opened(name: str, data: bytes, wanted: str | int | None) -> Iterator[dict[str, Iterator[list[str]]]]:
    """The rows of each sheet by its title: of the `wanted` sheet, or of all that are visible."""
    from openpyxl import load_workbook

    unreadable = f"{name} is not an .xlsx workbook that can be read"
    with _failing_as(unreadable), zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    advice = "Save just the sheet that you need, as CSV."
    limits.within(unpacked, limits.FILE_BYTES, f"bytes to unpack {name}", advice)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which we do not read
        with _failing_as(unreadable):
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        try:
            yield {sheet.title: _rows(name, sheet) for sheet in _select(book.worksheets, wanted)}
        finally:
            book.close()


@contextmanager
def _failing_as(cause: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # a damaged archive fails in many ways
        raise ValueError(f"{cause} ({error}). Save it again, as .xlsx or .csv.") from None


def _select(sheets: list[Any], wanted: str | int | None) -> list[Any]:
    if wanted is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    title = wanted.strip().casefold() if isinstance(wanted, str) else None
    for position, sheet in enumerate(sheets):
        if wanted == position or title == sheet.title.strip().casefold():
            return [sheet]
    titles = ", ".join(repr(sheet.title) for sheet in sheets)
    raise ValueError(f"There is no sheet {wanted!r}. The sheets are: {titles}.")


def _rows(name: str, sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # the stated size of a sheet is often wrong
    with _failing_as(f"Sheet {sheet.title!r} of {name} is damaged"):
        for cells in sheet.iter_rows():
            yield [_as_text(cell) for cell in cells[:_MAX_COLUMNS]]


def _as_text(cell: Any) -> str:
    """A cell much as it looks on screen, but with nothing rounded away, and dates in ISO order."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str | bool) or isinstance(value, dt.date) and value.year > 1904:
        return str(value)
    number_format = cell.number_format or ""
    if isinstance(value, dt.date | dt.time | dt.timedelta):
        return _as_clock(value, shows_seconds="s" in number_format.lower())
    if not float(value).is_integer():
        return f"{value:.15g}"
    has_leading_zeros = not number_format.strip("0")
    return str(int(value)).zfill(len(number_format) if has_leading_zeros else 1)


def _as_clock(value: dt.date | dt.time | dt.timedelta, shows_seconds: bool) -> str:
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    elif isinstance(value, dt.date):  # a time of day that has run past 24:00
        origin = dt.datetime(1904, 1, 1) if value.year == 1904 else dt.datetime(1899, 12, 31)
        value = dt.datetime.fromisoformat(value.isoformat()) - origin
    minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
    sign = "-" if value.days < 0 else ""
    clock = f"{sign}{minutes // 60:02.0f}:{minutes % 60:02.0f}"
    return f"{clock}:{seconds:06.3f}".removesuffix(".000") if seconds or shows_seconds else clock
