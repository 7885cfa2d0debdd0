"""Read a CSV, TSV or xlsx file as rows of text, however it was saved."""

import codecs
import csv
import datetime as dt
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from qtheory import limits

Row = tuple[int, list[str]]  # its line in the file, and its cells
_MOST_COLUMNS = 500
_PLAIN_FORMS = str.maketrans(
    "０１２３４５６７８９：．−\u00a0\u2009\u202f", "0123456789:.-   ", "\u200b\u200e\u200f\ufeff"
)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Sheet(NamedTuple):
    """`rows` can be read once, and leaves out empty rows. A workbook's sheets have no separator."""

    name: str
    rows: Iterator[Row]
    separator: str = ""
    encoding: str = ""
    guessed_encoding: str = ""


@contextmanager
def opened(path: Path, sheet: str | int | None = None, encoding: str | None = None) -> Iterator[list[Sheet]]:
    """The file's sheets: the one asked for by name or position, or else all that are visible."""
    if not path.is_file():
        raise ValueError(f"There is no file {path}. The current folder is {Path.cwd()}.")
    limits.within(path.stat().st_size, limits.FILE_BYTES, f"bytes of {path.name}", "Split the file.")
    data = path.read_bytes()
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path.name} is an old or password-protected workbook. Save it as plain .xlsx or .csv.")
    if not data.startswith(b"PK\x03\x04"):
        yield [_text_sheet(path.name, data, encoding)]
        return
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that we do not read
        book = _workbook(path.name, data)
        try:
            yield [Sheet(page.title, _tidy(_page_rows(path.name, page))) for page in _pages(book.worksheets, sheet)]
        finally:
            book.close()


def _tidy(rows: Iterable[tuple[int, Iterable[str]]]) -> Iterator[Row]:
    for count, (line, cells) in enumerate(rows):
        limits.within(count, limits.FILE_ROWS, "rows or more", "Split the file.")
        texts = [(cell if cell.isascii() else cell.translate(_PLAIN_FORMS)).strip() for cell in cells]
        if any(texts):
            yield line, texts


# Text files


def _text_sheet(name: str, data: bytes, encoding: str | None) -> Sheet:
    known = encoding or _evident_encoding(data)
    guessed = "" if known else _guess_encoding(data)
    try:
        text = data.decode(known or guessed).lstrip("\ufeff").rstrip("\x1a\x00")
    except (UnicodeError, LookupError) as error:
        raise ValueError(f"{name} cannot be read as {known or guessed} ({error}). Name its encoding.") from None
    if "\x00" in text:
        raise ValueError(f"{name} is not a table. Save it as .csv or .xlsx.")
    declared = re.match(r'"?sep=(.)"?\s*[\r\n]', text)
    separator = declared[1] if declared else _separator(text[:20_000])
    return Sheet(
        name, _tidy(_csv_rows(name, text, separator, skip=bool(declared))), separator, known or guessed, guessed
    )


def _evident_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if (start := data[:400]).count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    with suppress(UnicodeError):
        data.decode("utf-8")
        return "utf-8"
    return ""


def _guess_encoding(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # A few accents among Latin letters are too little for a detector, and are nearly always Windows' Western set.
    if not re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", data):
        return "cp1252"
    best = from_bytes(data[:1_000_000]).best()
    return best.encoding if best else "latin-1"


def _separator(sample: str) -> str:
    """The separator that cuts the largest share of the lines to one width, the header's among them."""

    def agreement(separator: str) -> float:
        with suppress(csv.Error):
            rows = list(islice(csv.reader(io.StringIO(sample, newline=""), delimiter=separator), 60))
            widths = Counter(len(row) for row in rows if len(row) > 1)
            headers = [len(row) for row in rows if sum(bool(re.match(r"\W*[^\W\d]", cell)) for cell in row) > 1]
            headers += [len(row) for row in rows if len(row) > 1 and separator != ","]
            headers += [len(row) for row in rows if len(row) > 1 and not any(re.search(r"\d", cell) for cell in row)]
            return max((widths[width] for width in headers), default=0) / (len(rows) or 1)
        return 0

    return max("\t;|,", key=agreement)


def _csv_rows(name: str, text: str, separator: str, skip: bool) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    line, unpaired = 1, text.count('"') % 2
    try:
        for cells in reader:
            if reader.line_num > line and unpaired:
                raise csv.Error("a quotation mark is never closed")
            if not (skip and line == 1):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"{name} cannot be read from line {line} on: {error}.") from None


# Workbooks


def _workbook(name: str, data: bytes) -> Any:
    import openpyxl

    with _blaming(f"{name} is not an .xlsx workbook that can be read"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
    limits.within(unpacked, limits.FILE_BYTES, f"bytes to unpack {name}", "Save just the sheet that you need, as CSV.")
    with _blaming(f"{name} is not an .xlsx workbook that can be read"):
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)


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


def _page_rows(name: str, page: Any) -> Iterator[Row]:
    page.reset_dimensions()  # the stated size of a sheet is often wrong
    with _blaming(f"Sheet {page.title!r} of {name} is damaged"):
        for line, cells in enumerate(page.iter_rows(), 1):
            yield line, [_as_text(cell) for cell in cells[:_MOST_COLUMNS]]


def _as_text(cell: Any) -> str:
    """A cell much as it looks on screen, but with nothing rounded away, and dates in ISO order."""
    value = cell.value
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, dt.datetime) and value.year <= 1904:  # a time of day that has run past 24:00
        value = value - (dt.datetime(1904, 1, 1) if value.year == 1904 else dt.datetime(1899, 12, 31))
    if isinstance(value, dt.datetime | dt.date):
        return str(value)
    if isinstance(value, dt.time):
        value = dt.timedelta(
            hours=value.hour, minutes=value.minute, seconds=value.second, microseconds=value.microsecond
        )
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        clock = f"{'-' * (value.days < 0)}{minutes // 60:02.0f}:{minutes % 60:02.0f}"
        return f"{clock}:{seconds:06.3f}" if seconds or "s" in cell.number_format.lower() else clock
    if isinstance(value, bool) or not float(value).is_integer():
        return str(value) if isinstance(value, bool) else f"{value:.15g}"
    return str(int(value)).zfill(len(cell.number_format) if set(cell.number_format) == {"0"} else 1)
