"""Let a formula use the symbols that its problem has defined, such as ρ, though the key does not list them.

A symbol counts as defined from the place where one of these happens:

- the text gives an equation for a load or a spare capacity, such as ρ = λ/μ, outside quotation marks;
- the text mentions a symbol that some part has as a shorthand, or a part lists it;
- a part asks for it, as "Find p₀" does under the name p0.

No meaning is ever guessed: ρ is not λ/μ unless the problem says so.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

from qtheory.course.exercises import algebra
from qtheory.course.exercises.algebra import Unreadable
from qtheory.course.exercises.answers import Data

# An equation for another symbol may be a claim to test, or hold in one case only.
_EQUATION = re.compile(r"\s*\\?((?:rho|a|gamma)(?:_\w)?)\s*=(.+?)(?:[<>=]|\\[lgn]eq?\b|[.,]?\s*$)", re.DOTALL)


def with_symbol(key: Data, name: str, text: str) -> Data:
    """The key of a formula or a diagram, with one more unlisted symbol, which stands for the formula `text`."""
    known = list(key["points"][0])
    if algebra.plain_name(name) in map(algebra.plain_name, known):
        raise Unreadable("That symbol has a meaning already.")
    tree = algebra.readings(text, known)[-1]
    return key | {
        "form": key["form"] | {"unlisted": [*key["form"].get("unlisted", ()), name]},
        "points": [point | {name: algebra.value(tree, point)} for point in key["points"]],
        "shorthands": key["shorthands"] | {name: text},
    }


def with_defined_symbols(key: Data, story: str) -> Data:
    """The key, in which each formula and diagram also accepts the symbols that have been defined before it."""
    if key["form"]["kind"] != "parts":
        return _with_all(key, dict(_equations(story)))
    shorthands = {name: text for part in key["parts"].values() for name, text in _listed_shorthands(part).items()}
    defined, read_so_far, parts = dict(_equations(story)), story, {}
    for (name, part), prompt in zip(key["parts"].items(), key["form"]["prompts"]):
        read_so_far += f"\n\n{prompt}"
        defined |= dict(_equations(prompt))
        for symbol, text in shorthands.items():
            is_still_to_find = symbol in key["parts"] and symbol not in parts
            if not is_still_to_find and _mentions(read_so_far, symbol):
                defined.setdefault(symbol, text)
        parts[name] = _with_all(part, defined)
        defined |= _listed_shorthands(part)
        if part["form"]["kind"] == "formula" and _mentions(prompt, name):
            defined[name] = part["answer"]
    return key | {"parts": parts, "form": key["form"] | {"forms": [part["form"] for part in parts.values()]}}


def _with_all(key: Data, defined: Mapping[str, str]) -> Data:
    """A symbol is left out if the key has it already, if its own symbols cannot give it, or if it is the answer."""
    if "points" not in key:
        return key
    for name, text in defined.items():
        with suppress(Unreadable):
            extended = with_symbol(key, name, text)
            if not _is_the_answer(extended, name):
                key = extended
    return key


def _is_the_answer(key: Data, name: str) -> bool:
    if key["form"]["kind"] != "formula":
        return False
    tree = algebra.readings(key["answer"], key["form"]["symbols"])[-1]
    return all(abs(algebra.value(tree, point) - point[name]) <= 1e-9 * abs(point[name]) for point in key["points"])


def _listed_shorthands(key: Data) -> dict[str, str]:
    return {name: text for name, text in key.get("shorthands", {}).items() if name in key["form"]["symbols"]}


def _mathematics(text: str) -> list[str]:
    """The pieces of TeX in a text, but for those inside quotation marks: what somebody claims may be wrong."""
    return re.findall(r"\$([^$]+)\$", re.sub(r'"[^"]*"|“[^”]*”', "", text).replace("$$", "$"))


def _equations(text: str) -> Iterator[tuple[str, str]]:
    for piece in _mathematics(text):
        found = _EQUATION.match(piece)
        if found and re.search("[a-zA-Z]", re.sub(r"\\[dt]?frac", "", found[2])):  # ρ = 0.8 is a value, and no meaning
            yield found[1], found[2].strip()


def _mentions(text: str, symbol: str) -> bool:
    names = (name for piece in _mathematics(text) for name in re.findall(r"[a-zA-Z]+(?:_\w|_\{\w+\})?", piece))
    return algebra.plain_name(symbol) in (algebra.plain_name(re.sub("[{}]", "", name)) for name in names)
