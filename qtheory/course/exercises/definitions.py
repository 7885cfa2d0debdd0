"""Let a formula use the symbols that its problem has defined, such as ρ, though the key does not list them.

A symbol counts as defined from the place where one of these happens:

- the text gives an equation for a load or a spare capacity, such as ρ = λ/μ, outside quotation marks;
- the text mentions a symbol that some part has as a shorthand, or a part lists it;
- a part asks for it, as "Find p₀" does under the name p0.

No meaning is ever guessed: ρ is not λ/μ unless the problem says so.
"""

import re
from collections.abc import Iterator

from qtheory.course.exercises.judge import algebra

# An equation for another symbol may be a claim to test, or hold in one case only.
_EQUATION = re.compile(r"\s*\\?((?:rho|a|gamma)(?:_\w)?)\s*=(.+?)(?:[<>=]|\\[lgn]eq?\b|[.,]?\s*$)", re.DOTALL)


def _mathematics(text: str) -> list[str]:
    """The pieces of TeX in a text, but for those inside quotation marks: what somebody claims may be wrong."""
    return re.findall(r"\$([^$]+)\$", re.sub(r'"[^"]*"|“[^”]*”', "", text).replace("$$", "$"))


def equations(text: str) -> Iterator[tuple[str, str]]:
    """Each symbol that the text defines, with the formula that it stands for."""
    for piece in _mathematics(text):
        found = _EQUATION.match(piece)
        if found and re.search("[a-zA-Z]", re.sub(r"\\[dt]?frac", "", found[2])):  # ρ = 0.8 is a value, and no meaning
            yield found[1], found[2].strip()


def mentions(text: str, symbol: str) -> bool:
    names = (name for piece in _mathematics(text) for name in re.findall(r"[a-zA-Z]+(?:_\w|_\{\w+\})?", piece))
    return algebra.plain_name(symbol) in (algebra.plain_name(re.sub("[{}]", "", name)) for name in names)
