"""Read a CSV, TSV or xlsx file, or a web server's access log, as rows of text, however it was saved."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, count, islice
from pathlib import Path
from typing import NamedTuple

from qtheory import limits
from qtheory.data import workbooks
from qtheory.errors import MissingFileError

Row = tuple[int, list[str]]  # its line in the file, and its cells
_BLOCK_ROWS, _BLOCK_CHARACTERS = 2000, 400_000
_REQUEST = re.compile(r'[^"\[]+ \[(\d\d/\w{3}/\d{4}(?::\d\d){3}[^\]]*)\] "')  # a line of a web server's access log
_PLAIN_FORMS = str.maketrans("：．−\u00a0\u2009\u202f", ":.-   ", "\u200b\u200e\u200f\ufeff")
_PLAIN_FORMS |= {ord(zero) + digit: ord("0") + digit for zero in "０٠۰०০๐" for digit in range(10)}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Block(NamedTuple):
    """Some consecutive rows, as one list of cells, row after row. `width` is that of the longest."""

    lines: Sequence[int]
    cells: list[str]
    width: int
    is_even: bool = True  # whether all are that long

    @classmethod
    def of(cls, lines: Sequence[int], rows: list[list[str]]) -> "Block":
        widths = set(map(len, rows))
        width = max(widths)
        rows = rows if len(widths) == 1 else [row + [""] * (width - len(row)) for row in rows]
        return cls(lines, list(chain.from_iterable(rows)), width, len(widths - {0}) == 1)

    def column(self, position: int) -> list[str]:
        return tidy(self.cells[position :: self.width]) if position < self.width else [""] * len(self.lines)

    def row(self, position: int) -> list[str]:
        cells = tidy(self.cells[position * self.width : (position + 1) * self.width])
        return cells[: max((i for i, cell in enumerate(cells, 1) if cell), default=0)]

    def rows(self) -> Iterator[Row]:
        """Those that are not empty, each up to its last cell that is not."""
        return ((line, cells) for position, line in enumerate(self.lines) if (cells := self.row(position)))


class Sheet(NamedTuple):
    """`blocks` can be read once. A workbook's sheets have no separator."""

    name: str
    blocks: Iterator[Block]
    separator: str = ""
    encoding: str = ""
    guessed_encoding: str = ""

    @property
    def rows(self) -> Iterator[Row]:
        return (row for block in self.blocks for row in block.rows())


def tidy(cells: list[str]) -> list[str]:
    """Without spaces round them, and with the plain forms of digits and marks."""
    text = "\0".join(cells)
    if not text.isascii():
        return [cell.strip() for cell in text.translate(_PLAIN_FORMS).split("\0")]
    is_padded = text != text.strip() or any(
        space in text and (f"\0{space}" in text or f"{space}\0" in text) for space in " \t\r\n"
    )
    return list(map(str.strip, cells)) if is_padded else cells


@contextmanager
def opened(path: Path, sheet: str | int | None = None, encoding: str | None = None) -> Iterator[list[Sheet]]:
    """The file's sheets: the one asked for by name or position, or else all that are visible."""
    if not path.is_file():
        raise MissingFileError(f"There is no file {path}. The current folder is {Path.cwd()}.")
    limits.within(path.stat().st_size, limits.FILE_BYTES, f"bytes of {path.name}", "Split the file.")
    data = path.read_bytes()
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{path.name} is an old or password-protected workbook. Save it as plain .xlsx or .csv.")
    if not data.startswith(b"PK\x03\x04"):
        yield [_text_sheet(path.name, data, encoding)]
        return
    with workbooks.opened(path.name, data, sheet) as pages:
        yield [Sheet(title, _in_blocks(zip(count(1), rows))) for title, rows in pages.items()]


def _in_blocks(rows: Iterable[Row]) -> Iterator[Block]:
    rows = iter(rows)
    while block := list(islice(rows, _BLOCK_ROWS)):
        limits.within(block[-1][0], limits.FILE_ROWS, "rows or more", "Split the file.")
        yield Block.of([line for line, _ in block], [cells for _, cells in block])


def _text_sheet(name: str, data: bytes, encoding: str | None) -> Sheet:
    known = encoding or _evident_encoding(data)
    guessed = "" if known else _guess_encoding(data)
    try:
        text = data.decode(known or guessed).lstrip("\ufeff").rstrip("\x1a\x00")
    except (UnicodeError, LookupError) as error:
        raise ValueError(f"{name} cannot be read as {known or guessed} ({error}). Name its encoding.") from None
    if "\x00" in text:
        raise ValueError(f"{name} is not a table. Save it as .csv or .xlsx.")
    top = text[:20_000].splitlines()[:20]
    if sum(bool(_REQUEST.match(line)) for line in top) > len(top) / 2:
        return Sheet(name, _requests(text), " ", known or guessed)
    declared = re.match(r'"?sep=(.)"?\s*[\r\n]', text)
    separator = declared[1] if declared else _separator(text[:20_000])
    if separator == " " or '"' in text:
        blocks = _in_blocks(_csv_rows(name, text, separator, skip=bool(declared)))
    else:
        blocks = _unquoted(text[declared.end() - 1 :] if declared else text, separator)
    return Sheet(name, blocks, separator, known or guessed, guessed)


def _requests(text: str) -> Iterator[Block]:
    """The common and the combined format both give each request's time, and nothing else that a queue needs."""
    yield Block([0], ["arrival"], 1)
    found = ((_REQUEST.match(line), line) for line in io.StringIO(text, newline=None))
    yield from _in_blocks(enumerate(([match[1] if match else line] for match, line in found), 1))


def _unquoted(text: str, separator: str) -> Iterator[Block]:
    """Text with no quotation marks can simply be split, which is several times as fast as `csv`."""
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    begin, line, last = 0, 1, len(text) - text.endswith("\n")
    while begin < last:
        end = min(text.find("\n", begin + _BLOCK_CHARACTERS) % (len(text) + 1), last)
        rows = text[begin:end].split("\n")
        lines = range(line, line + len(rows))
        limits.within(lines[-1], limits.FILE_ROWS, "rows or more", "Split the file.")
        if len(set(map(str.count, rows, [separator] * len(rows)))) == 1:
            yield Block(lines, separator.join(rows).split(separator), rows[0].count(separator) + 1)
        else:
            yield Block.of(lines, [row.split(separator) for row in rows])
        begin, line = end + 1, lines.stop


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

    best = max("\t;|,", key=agreement)
    return best if agreement(best) else _separator_of_bare_numbers(sample) or best


def _separator_of_bare_numbers(sample: str) -> str:
    """Commas with no header to vouch for them, or spaces. But "0,5" and "2025-03-14 09:00" are one cell each."""
    lines = [line.strip() for line in sample.splitlines()[:30] if line.strip() and not line.startswith("#")]
    if len(lines) < 2:
        return ""
    commas, spaces = {line.count(",") for line in lines}, {len(line.split()) for line in lines}
    if len(commas) == 1 and (min(commas) > 1 or re.search(r",\d+:", lines[0])):
        return ","
    is_spaced: object = len(spaces) == 1 < min(spaces) and re.fullmatch(
        r"[\d.,\s]+|(\d+\s+)?(\d+:[\d:.]+\s*)+[\d.\s]*", lines[-1]
    )
    is_spaced = (
        is_spaced or len(spaces) == 1 and sum(":" in word for word in lines[-1].split()) > 1 and ":" not in lines[0]
    )
    return " " if is_spaced else ""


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
