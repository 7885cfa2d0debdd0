"""Read a CSV, TSV or xlsx file, or a web server's access log, as rows of text."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import charset_normalizer

from qtheory import limits
from qtheory.data import workbooks
from qtheory.errors import MissingFileError

Row = tuple[int, list[str]]  # its line in the file, and its cells

# Given every code page, a detector takes a few accents in a table of numbers for almost anything.
_ENCODINGS = ["utf-8", "cp1252", "cp1251", "cp932", "cp949", "gb18030"]
_WIDE_ENCODINGS = ["utf-16", "utf-16-le", "utf-16-be", "utf-32"]  # these put zeros beside digits
_REQUEST = re.compile(r'[^"\[]+ \[(\d\d/\w{3}/\d{4}(?::\d\d){3}[^\]]*)\] "')
_WORKLOAD = re.compile(r"(;.*\n)+\s*(-?[\d.]+[ \t]+){2}|#Software: Microsoft")
_PLAIN_FORMS = str.maketrans("：．−\u00a0\u2009\u202f", ":.-   ", "\u200b\u200e\u200f\ufeff")
_PLAIN_FORMS |= {ord(zero) + digit: ord("0") + digit for zero in "０٠۰०০๐" for digit in range(10)}


class Sheet(NamedTuple):
    """One table of a file. A workbook's sheets have no separator and no encoding.

    `rows` can be read once. It leaves out empty rows, and the empty cells at the end of a row.
    `guessed_encoding` is the encoding if it is a legacy one that the caller did not name.
    """

    name: str
    rows: Iterator[Row]
    separator: str = ""
    encoding: str = ""
    guessed_encoding: str = ""


@contextmanager
def opened(path: Path, sheet: str | int | None = None, encoding: str | None = None) -> Iterator[list[Sheet]]:
    """The file's sheets: the one asked for by name or position, or else all that are visible."""
    if not path.is_file():
        raise MissingFileError(f"There is no file {path}. The current folder is {Path.cwd()}.")
    size = path.stat().st_size
    limits.within(size, limits.FILE_BYTES, f"bytes of {path.name}", "Split the file.")
    data = path.read_bytes()
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path.name} is an old or password-protected workbook. Save it as plain .xlsx or .csv.")
    if data.startswith(b"PK\x03\x04"):
        with workbooks.opened(path.name, data, sheet) as sheets:
            yield [Sheet(title, _tidy(enumerate(rows, 1))) for title, rows in sheets.items()]
    else:
        yield [_text_sheet(path.name, data, encoding)]


def _tidy(rows: Iterable[Row]) -> Iterator[Row]:
    """Without spaces round the cells, and with the plain forms of digits and marks."""
    for line, cells in rows:
        if line > limits.FILE_ROWS:
            limits.within(line, limits.FILE_ROWS, "rows or more", "Split the file.")
        if not "".join(cells).isascii():
            cells = [cell.translate(_PLAIN_FORMS) for cell in cells]
        cells = list(map(str.strip, cells))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield line, cells


def _text_sheet(name: str, data: bytes, given_encoding: str | None) -> Sheet:
    text, encoding = _decode(name, data, given_encoding)
    guessed = "" if given_encoding or encoding.startswith("utf") else encoding
    top = [line for line in text[:20_000].splitlines() if line.strip()][:60]
    if sum(bool(_REQUEST.match(line)) for line in top) > len(top) / 2:
        return Sheet(name, _tidy(_requests(text)), " ", encoding)
    if _WORKLOAD.match(text[:20_000]):
        raise ValueError(
            f"{name} names its columns in comments. Workload formats and IIS logs are not read. "
            "Save it as CSV, with one row for each customer, under a header such as "
            "arrival,start,departure."
        )
    if declared := re.match(r'"?sep=(.)"?\s*(?=[\r\n])', text[:80].partition("\n")[0] + "\n"):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(top)
    return Sheet(name, _tidy(_csv_rows(name, text, separator)), separator, encoding, guessed)


def _decode(name: str, data: bytes, encoding: str | None) -> tuple[str, str]:
    advice = "Save it as .xlsx or as CSV in UTF-8, or name its encoding."
    if not encoding:
        candidates = _WIDE_ENCODINGS if 0 in data.rstrip(b"\0")[:400] else _ENCODINGS
        # Ids and keys look like noise to the detector, so no amount of that may put it off.
        found = charset_normalizer.from_bytes(data, cp_isolation=candidates, threshold=10).best()
        if found is None:
            raise ValueError(f"{name} is not a table in a usual encoding. {advice}")
        encoding = found.encoding
    try:
        text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\x00")
    except (UnicodeError, LookupError) as error:
        raise ValueError(f"{name} cannot be read as {encoding} ({error}). {advice}") from None
    if "\x00" in text:
        raise ValueError(f"{name} is not a table. {advice}")
    return text, encoding


def _requests(text: str) -> Iterator[Row]:
    """An access log gives each request's time, and nothing else that a queue needs."""
    yield 0, ["arrival"]
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        request = _REQUEST.match(line)
        yield number, [request[1] if request else line]


def _separator(lines: list[str]) -> str:
    """The separator that cuts the largest share of the rows to one width.

    `csv.Sniffer` does not serve: titles above the header and decimal commas both defeat it.
    """

    def agreement(separator: str) -> float:
        every = list(csv.reader(lines, delimiter=separator)) or [[]]
        rows = [row for row in every if len(row) > 1]
        widths = Counter(map(len, rows))
        if separator == ",":
            # "0,5" and "Mar 14, 2025" are one cell each, so only a header can vouch for commas.
            headers = [len(row) for row in rows if _is_words(row)]
            if headers or max(widths, default=0) < 3 and not re.search(r",\d+:", "".join(lines)):
                return max((widths[width] for width in headers), default=0) / len(every)
        return max(widths.values(), default=0) / len(every)

    best = max("\t;|,", key=agreement)
    if agreement(best):
        return best
    rows = [line.split() for line in lines if not line.startswith("#")]
    is_even = len(rows) > 1 and len(set(map(len, rows))) == 1 and len(rows[0]) > 1
    if is_even and all(re.fullmatch(r"[\d.,:]+", word) for word in rows[-1]):
        return " "
    return " " if is_even and sum(":" in word for word in rows[-1]) > 1 else best


def _is_words(cells: list[str]) -> bool:
    words = sum(bool(re.match(r"\W*[^\W\d]", cell)) for cell in cells)
    return words > 1 or not re.search(r"\d", "".join(cells))


def _csv_rows(name: str, text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    line, has_odd_quote = 1, text.count('"') % 2
    try:
        for cells in reader:
            if has_odd_quote and reader.line_num > line:
                raise csv.Error("a quotation mark is never closed")
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"{name} cannot be read from line {line} on: {error}.") from None
