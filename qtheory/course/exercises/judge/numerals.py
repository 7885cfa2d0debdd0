"""Numerals as people write them, rewritten as Python would: 2½, 4 1/3, 0,75, 12 000 and 1.234,5.

A numeral that fits none of these forms is left as it is, and the formula's parser then refuses it.
"""

import re
import unicodedata

VULGAR_FRACTIONS = "¼-¾⅐-⅞"
_TYPESET_FRACTION = re.compile(
    rf"[{VULGAR_FRACTIONS}]|[⁰¹²³⁴-⁹]+[⁄/][₀-₉]+|(?<=\d)\s*\\[dt]?frac\{{(\d+)\}}\{{(\d+)\}}", re.ASCII
)
_START = r"(?<![\w.,])"  # of a numeral, so not the 2 of mu2
_MIXED_NUMBER = re.compile(rf"(?<![/^]){_START}(\d+)\s+(?:and\s+)?(\d+)(?:⁄(\d+)|/(\d+)(?![\d.,]|\s*[/^!]))", re.ASCII)
_GROUPED = re.compile(
    rf"{_START}(?P<whole>[1-9]\d{{0,2}}(?P<separator>[ '’_,.])\d{{3}}(?:(?P=separator)\d{{3}})*)"
    r"(?:(?!(?P=separator))[.,](?P<decimals>\d+))?(?![.,]?\d)",
    re.ASCII,
)
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)", re.ASCII)


def with_plain_fractions(text: str) -> str:
    """Typeset fractions such as ½ in digits, with the slash ⁄. It must come before superscripts are read as powers."""

    def plain(found: re.Match[str]) -> str:
        digits = f"{found[1]}⁄{found[2]}" if found[1] else unicodedata.normalize("NFKC", found[0]).replace("/", "⁄")
        follows_a_digit = re.search(r"[0-9]\s*$", text[: found.start()])
        return f" {digits}" if follows_a_digit else f"({digits})"

    return _TYPESET_FRACTION.sub(plain, text)


def rewritten(text: str) -> list[str]:
    """The text with its numerals as Python writes them. There are two texts if one of them is like 2,940.

    >>> rewritten("4 1/3"), rewritten("1.234,5"), rewritten("2,940")
    (['(4+1/3)'], ['1234.5'], ['2940', '2.940'])
    """
    text = _MIXED_NUMBER.sub(_as_sum, text).replace("⁄", "/")
    if re.search("min|max|binom", text):  # here a comma separates a function's values
        return [text]
    texts = [_GROUPED.sub(lambda found: _ungrouped(found, lone_comma), text) for lone_comma in ("", ".")]  # noqa: B023
    return list(dict.fromkeys(_DECIMAL_COMMA.sub(".", each) for each in texts))


def _as_sum(mixed: re.Match[str]) -> str:
    whole, top, bottom = mixed[1], mixed[2], mixed[3] or mixed[4]
    could_be_thousands = len(top) == 3
    return f"({whole}+{top}/{bottom})" if int(top) < int(bottom) and not could_be_thousands else mixed[0]


def _ungrouped(found: re.Match[str], lone_comma: str) -> str:
    """A numeral without its thousands separators. A comma that may be a decimal mark instead becomes `lone_comma`."""
    whole, separator, decimals = found["whole"], found["separator"], found["decimals"]
    if decimals:
        return f"{whole.replace(separator, '')}.{decimals}"
    if whole.count(separator) == 1 and separator in ".,":
        return whole.replace(",", lone_comma)
    could_be_mixed = separator == " " and re.match(r"/[0-9]", found.string[found.end() :])  # as in 1 100/200
    return whole if could_be_mixed else whole.replace(separator, "")
