"""A number as people give it, with or without a unit. It is read as a person would read it, or else refused.

    answer   = [label "="] ["about"] [currency] quantity
    quantity = amount [unit]                       0.8^7    2½ hours    125 cars/h
             | amount scale                        13.7%    3.1 times   14 thousand
             | numeral ("in" | "out of") numeral   1 in 4
             | (numeral time)+                     1 h 30 min

An amount is a formula with no symbols, and `algebra` reads it.
"""

import re
from typing import NamedTuple

from qtheory.course.exercises.judge import algebra, numerals, unit_words
from qtheory.course.exercises.judge.algebra import UnknownWord, Unreadable
from qtheory.course.exercises.judge.shared_data import TABLES, say
from qtheory.course.exercises.judge.unit_words import Unit, unit_of

_NUMERAL = "[0-9][0-9.,]*"
_MULTIPLES = TABLES["multiples"]
_PROPORTIONS = TABLES["proportions"]


class Quantity(NamedTuple):
    """`unit` is the unit of time or of rate that was given, or else None."""

    value: float
    unit: Unit | None


def readings(text: str, wanted: str) -> list[Quantity]:
    """What the text may mean, as an answer in the `wanted` unit. Most texts have one meaning, but 2,940 has two."""
    unit = unit_of(wanted)
    text = _without_currency(_without_label(text), unit)
    if unit.power > 0:  # here "½ an hour" is no rate
        text = re.sub(rf"(/[0-9]+|[{numerals.VULGAR_FRACTIONS}])\s+(?:of\s+)?an?\s", r"\1 ", text)
    found = _odds(text, unit) or _duration(text) or _amount_with_unit(text, unit)
    for given in (each.unit for each in found if each.unit):
        if not wanted:
            raise UnknownWord
        if not unit_words.can_convert(given, unit):
            raise Unreadable(say("quantity.month", unit=wanted))
    return found


def _without_label(text: str) -> str:
    """What is left of "T ≈ about 3 hours." is "3 hours"."""
    if text.count("$") % 2 == 0:  # these enclose TeX, and are no dollars
        text = text.replace("$", " ")
    text = re.sub(r"\\(?:text|mathrm)\{([^{}]*)\}", r" \1", text).replace(r"\%", "%").replace("{,}", ",")
    *labels, text = re.split(r"[=≈]|\\approx|(?<![0-9])~", re.sub(r"\\[,; ]", " ", text))
    if any(re.search(r"[,;]\s|\s(?:or|and)\s", label) for label in labels[1:]):
        raise Unreadable(say("quantity.several"))
    return re.sub(r"(?i)^\s*(?:about|approximately|approx\.?|roughly|±)", "", text).strip().rstrip(".…")


def _without_currency(text: str, wanted: Unit) -> str:
    found = re.fullmatch(r"(?is)([-−]?)\s*([€£$]|eur|usd|gbp)(.*)", text)
    if not found:
        return text
    if unit_words.words_of(found[2])[0] not in wanted.nouns:
        raise UnknownWord
    return found[1] + found[3].strip()


def _odds(text: str, wanted: Unit) -> list[Quantity]:
    """As in "1 in 4"."""
    found = re.fullmatch(rf"(?i)({_NUMERAL})\s+(?:in|out\s+of)\s+({_NUMERAL})", text)
    if not found or wanted.power or wanted.nouns:
        return []
    return [Quantity(value, None) for value in _values(f"{found[1]} / {found[2]}")]


def _duration(text: str) -> list[Quantity]:
    """As in "1 h 30 min": several units of time, from the largest to the smallest."""
    piece = rf"({_NUMERAL})\s*([a-zµμ]+)\.?(?:,?\s+(?:and\s+)?)?"
    pieces = [(numeral, unit_of(word)) for numeral, word in re.findall(piece, text.lower())]
    if len(pieces) < 2 or re.sub(piece, "", text.lower()) or any(unit.power != 1 for _, unit in pieces):
        return []
    smallest = pieces[-1][1]
    for (_, larger), (_, smaller) in zip(pieces, pieces[1:]):
        if larger.size <= smaller.size or not unit_words.can_convert(larger, smaller):
            raise Unreadable(say("quantity.one_unit"))
    total = " + ".join(f"{numeral} * {round(unit.size / smallest.size, 9)}" for numeral, unit in pieces)
    return [Quantity(value, smallest) for value in _values(total)]


def _amount_with_unit(text: str, wanted: Unit) -> list[Quantity]:
    """The unit is the longest ending of the text that is one."""
    for cut in range(1, len(text)):
        is_inside = re.fullmatch("[a-zA-Z]{2}|.[0-9.,]", text[cut - 1 : cut + 1])  # a word or a numeral
        if not is_inside and (ending := _ending(text[cut:], wanted)):
            scale, unit = ending
            if scale != 1 and _is_unclear_what_is_scaled(text[:cut]):
                raise Unreadable(say("quantity.unclear_scale"))
            return [Quantity(scale * value, unit) for value in _values(text[:cut])]
    return [Quantity(value, None) for value in _values(text)]


def _ending(text: str, wanted: Unit) -> tuple[float, Unit | None] | None:
    """The factor and the unit that some words after an amount stand for; or None if they stand for neither."""
    words, given = unit_words.words_of(text), unit_of(text)
    if not words:
        return None
    first, rest = words[0], " ".join(words[1:])
    if given.nouns == wanted.nouns and not given.power:
        return 1.0, None
    if words == ["percent"] and "percent" in wanted.nouns:
        return 1.0, None
    if first in _MULTIPLES:
        ending = _ending(rest, wanted) if rest else (1.0, None)
        return (_MULTIPLES[first] * ending[0], ending[1]) if ending else None
    if first in _PROPORTIONS and (not rest or unit_words.names_the_whole(words[1:])):
        is_measured = wanted.power or set(wanted.nouns) & set(unit_words.CURRENCIES)
        return None if is_measured else (_PROPORTIONS[first], None)
    if unit_words.names_the_whole(words) and not wanted.power and not wanted.nouns:
        return 1.0, None
    if unit_words.counts_the_same(given, wanted):
        return 1.0, given if given.power else None
    return None


def _is_unclear_what_is_scaled(amount: str) -> bool:
    """In "1 - 25%" and "3/75%", the % may belong to the last numeral or to the whole."""
    return bool(re.search(r"[0-9]\s*[-+−–]|/\s*[0-9.,]{2,}\s*$", re.sub(r"\(.*\)", "0", amount)))


def _values(amount: str) -> list[float]:
    """The different values that an amount can be read to have."""
    if re.fullmatch(r"\s*[0-9]+[.,][0-9]*\([0-9]+\)\s*", amount):  # 0.1(6) is a recurring decimal to some
        raise Unreadable(say("quantity.recurring"))
    if re.search(r"[xX×*·]\s*10[-−][0-9]+\s*$", amount):  # 2×10⁻³ loses its superscript when it is pasted
        raise Unreadable(say("quantity.power_of_ten"))
    amount = re.sub(r"(?<=[0-9.])\s*[eE]\s?(?=[-+−]?[0-9])", "e", amount)
    amount = re.sub(r"(?<=[0-9.)])\s*(?:[xX]|times)\s*(?=[0-9.(])", "*", amount)
    # A raised dot between digits is a decimal point to some, and a product to others.
    texts = [amount] if "." in amount else [re.sub("(?<=[0-9])·(?=[0-9])", ".", amount, count=1), amount]
    values = [algebra.value(tree, {}) for text in texts for tree in algebra.readings(text, ())]
    return list({f"{value:.11e}": value for value in values}.values())
