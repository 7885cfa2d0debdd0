"""Plain numbers, with either decimal mark."""

import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain

import numpy as np

from qtheory.checks import Floats
from qtheory.data.logs.ambiguity import AmbiguousLogError

NUMBER = re.compile(r"[-+]?(?:(?:[1-9]\d{0,2}(?:[ ,.'’]\d{3})+|\d+)(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_THOUSANDS_OR_DECIMAL = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


def spread_sample(cells: list[str]) -> list[str]:
    """Up to 500 cells, from the whole length of a column."""
    return cells[:: len(cells) // 500 + 1]


def decimal_mark(columns: Iterable[list[str]], separator: str) -> str:
    """The mark that these cells use. "1,234" alone does not tell."""
    doubtful, unmarked = "", False
    numeric = [cells for cells in columns if any(map(NUMBER.fullmatch, spread_sample(cells)))]
    if not any(mark in "".join(cells) for cells in numeric for mark in ".,"):
        return "."
    for cell in filter(NUMBER.fullmatch, chain(*numeric)):
        marks = re.findall("[.,]", cell)
        if not marks:
            unmarked = True
        elif _THOUSANDS_OR_DECIMAL.fullmatch(cell):
            doubtful = cell
        else:
            return marks[-1] if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], "")
    if not doubtful or ("." in doubtful and (separator in ",|" or not unmarked)):
        return "."
    if "," in doubtful and not unmarked and separator != ",":
        return ","
    problem = f"In {doubtful!r} the mark could be a decimal mark or group the thousands."
    raise AmbiguousLogError.of_form(problem, {"decimal": "."}, {"decimal": ","})


def parse(cells: list[str], mark: str) -> Floats:
    """The numbers, and NaN for a cell that is not one."""
    other = ".,".replace(mark, "")
    grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}([ '’{other}]\d{{3}})+([{mark}]\d*)?")

    def value(cell: str) -> float:
        if not NUMBER.fullmatch(cell):
            return np.nan
        if grouped.fullmatch(cell):
            cell = re.sub(f"[ '’{other}]", "", cell)
        try:
            return float(cell.replace(",", "."))  # "0.5" is a half even among decimal commas
        except ValueError:
            return np.nan

    if not "".join(cells).strip(f"0123456789-{mark}"):
        with suppress(ValueError):  # nothing but plain numbers and blanks, as in most files
            return np.array([float(cell.replace(",", ".") or "nan") for cell in cells])
    known = {cell: value(cell) for cell in set(cells)}
    values = np.fromiter(map(known.__getitem__, cells), float, len(cells))
    return np.where(np.isfinite(values), values, np.nan)


def example_of_dotted_clock(cells: list[str]) -> str:
    """An example, if every number could be minutes.seconds, as 24.18 could; else ""."""
    fractions, example = set(), ""
    if not re.search("[.,]", "".join(cells)):
        return ""
    for cell in filter(NUMBER.fullmatch, cells):
        if not (match := re.fullmatch(r"\d+(?:[.,]([0-5]\d?))?", cell)):
            return ""
        fractions.add((match[1] or "").ljust(2, "0"))
        if len(match[1] or "") == 2 and match[1] not in ("00", "25", "50"):
            example = cell
    return example if len(fractions - {"00"}) > 1 else ""


def example_of_bare_clock(cells: list[str]) -> str:
    """An example, if every number could be a time of day, as 0930 could; else ""."""
    seen = set()
    for cell in filter(NUMBER.fullmatch, cells):
        if not re.fullmatch(r"([01]?\d|2[0-3])[0-5]\d([0-5]\d)?", cell):
            return ""
        seen.add(cell)
    padded = [cell for cell in seen if cell.startswith("0")]
    return min(padded or seen) if padded or len(seen) >= 8 else ""
