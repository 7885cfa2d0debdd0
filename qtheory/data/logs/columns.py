"""Find a log's header, and tell which column is which."""

import difflib
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, islice

from qtheory.data.logs import units
from qtheory.data.table_files import Row, Sheet

INSTANTS = ("arrival", "start", "departure")
_BEGINS = r"start|begin|began|begun|commenc"
_ENDS = r"depart|finish|complet|leave|leaving|exit|serviceend|endtime|timeout"
_ENDS += r"|\b(dep|end|ends|ended|left|done|out|checkout|stop)\b"
_QUEUE = r"wait|queu|\bline\b|delay"
# The first pattern that fits a header decides.
_PATTERNS = (
    (
        None,
        r"\b(number|num|no|nr|count|rate|id|idle|random|average|avg|mean|type|name|position|rn)\b|queue (length|size)",
    ),
    (None, r"\b(people|persons|customers|cars)\b(?!.*time)"),
    ("arrival", r"\b(got|gets?) (in|into) (the )?(line|queue)"),
    ("gap", r"inter ?arr|between|\b(gap|gaps|iat|headway)\b|since (the )?(last|prev)|arrival interval"),
    ("arrival", rf"({_QUEUE}).*({_BEGINS})|({_BEGINS}).*({_QUEUE})"),
    (
        "start",
        rf"({_QUEUE}).*({_ENDS})|({_ENDS}).*({_QUEUE})|(enter|entry|arriv).*(serv|counter|desk)|serv.*(enter|entry)",
    ),
    ("start", rf"{_BEGINS}|\b(called|answered|seen)\b"),
    ("served", r"^(time )?served( at| time)?$"),
    ("departure", _ENDS),
    (
        "arrival",
        r"arriv|\b(arr|join\w*|enter\w*|entry|checkin|timein|enqueued?)\b|^(time|check) in$|^in( time)?$|^queued at$",
    ),
    ("response", r"in ?(the )?system|system time|sojourn|turnaround|response ?time|total ?time|length of stay"),
    ("wait", _QUEUE),
    ("service", r"servic|serving|\b(svc|talk|handle|handling|processing)\b"),
    ("duration", r"^duration"),
    ("date", r"^(observation |visit |log )?(date|day|weekday|session|sitting)$"),
    ("time", r"^(time|time ?stamp|date ?time|clock)$"),
)
_VOCABULARY = ["arrival", "arrived", "departure", "departed", "service", "waiting", "finished", "interarrival"]
_LOOKS_LIKE_A_TIME = re.compile(r"[-+]?[.,]?\d|[A-Za-z]{3,9}[.,]? .*\d:\d\d")


@dataclass
class Layout:
    """Where a sheet's header is, and the position of the column for each role."""

    sheet: Sheet
    header: list[str]
    roles: dict[str, int]
    body: Iterator[Row]
    unused_clocks: list[str] = field(default_factory=list)  # headers of other columns that hold clock times
    remarks: list[str] = field(default_factory=list)  # titles, footnotes and other words, which may state a unit


def _plain(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", text))
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in spaced if not unicodedata.combining(c)).casefold()))


def role_of(header: str) -> str | None:
    if "#" in header:
        return None
    words = [word for word in _plain(re.sub(r"[(\[].*?[)\]]", " ", header)).split() if not word.isdigit()]
    if len(words) > 1 and words[-1] in units.SECONDS and words[-1] != "day":
        words = words[: -2 if words[-2] == "in" and len(words) > 2 else -1]
    text = " ".join((difflib.get_close_matches(word, _VOCABULARY, 1, 0.84) or [word])[0] for word in words)
    role = next((role for role, pattern in _PATTERNS if re.search(pattern, text)), None) if len(words) <= 7 else None
    return f"{role} date" if role in INSTANTS and {"date", "day"} & set(words) and "time" not in words else role


def _candidates(header: list[str], named: dict[str, str]) -> dict[str, list[int]]:
    found: dict[str, list[int]] = {}
    for role, name in named.items():
        exact = [i for i, text in enumerate(header) if text == name]
        found[role] = exact or [i for i, text in enumerate(header) if text and _plain(text) == _plain(name)]
    taken = {i for places in found.values() for i in places}
    for i, text in enumerate(header):
        is_words = not _LOOKS_LIKE_A_TIME.match(text.lstrip("0123456789. ") or "0")
        if i not in taken and is_words and (guess := role_of(text)) and guess not in named:
            found.setdefault(guess, []).append(i)
    for stand_in in ("arrival date", "time"):
        if not {"arrival", "gap"} & found.keys() and stand_in in found:
            found["arrival"] = found.pop(stand_in)
    for role in INSTANTS[1:]:
        if role not in found and f"{role} date" in found:
            found[role] = found.pop(f"{role} date")
    found.pop("time", None)
    if "duration" in found and (duration := found.pop("duration")) and "departure" not in found:
        found.setdefault("service", duration)  # beside a departure, it could as well be the whole stay
    if "served" in found and (served := found.pop("served")) and "departure" in found:
        found.setdefault("start", served)  # with no departure beside it, it could be either end of the service
    return found


def find_layout(sheet: Sheet, named: dict[str, str]) -> Layout:
    """The layout, with no roles if no row near the top names the arrivals."""
    top = list(islice(sheet.rows, 100))
    best: tuple[int, dict[str, list[int]]] | None = None
    for position, (_, cells) in enumerate(top):
        found = {} if any(re.fullmatch(r"\d+:\d\d:\d\d", cell) for cell in cells) else _candidates(cells, named)
        if all(found.values()) and {"arrival", "gap"} & found.keys() and (not best or len(found) >= len(best[1])):
            best = position, found
        elif best and len(best[1]) > 1 and any(map(_LOOKS_LIKE_A_TIME.match, cells)):
            break  # the data have begun
        if best and position > best[0] and found == best[1]:
            break
    if not best:
        widest = max((cells for _, cells in top[:20]), key=lambda cells: sum(map(bool, cells)), default=[])
        return Layout(sheet, widest, {}, iter(()))
    first = next(position for position, (_, cells) in enumerate(top) if cells == top[best[0]][1])
    header, body = top[first][1], top[first + 1 :]
    if body and all(not cell or any(units.in_header(cell)) and not re.search(r"\d", cell) for cell in body[0][1]):
        header = [f"{text} ({unit})" if unit else text for text, unit in zip(header, chain(body.pop(0)[1], [""] * 500))]
    roles = {
        role: i for role, places in best[1].items() if (i := _settle(role, places, header, body, named)) is not None
    }
    others = [i for i in range(len(header)) if i not in roles.values()]
    clocks = [header[i] for i in others if any(re.search(r"\d:\d\d", "".join(cells[i : i + 1])) for _, cells in body)]
    remarks = [cell for _, cells in [*top[:first], *body[:3]] for cell in cells] + [header[i] for i in roles.values()]
    if not {"arrival", "gap"} & roles.keys():
        return Layout(sheet, header, {}, iter(()))
    return Layout(sheet, header, roles, chain(body, sheet.rows), clocks, remarks)


def _settle(role: str, places: list[int], header: list[str], body: list[Row], named: dict[str, str]) -> int | None:
    """Of the columns whose header fits a role, the one that holds times."""
    if not role.endswith("date") and role not in named:
        places = [i for i in places if any(_LOOKS_LIKE_A_TIME.match(cells[i]) for _, cells in body if i < len(cells))]
    if len(places) > 1:
        names = " and ".join(repr(header[i]) for i in places)
        if role in named or " " in role or header[places[0]] == header[places[1]]:
            raise ValueError(f"The columns {names} could each be the {role}. Rename or remove one of them.")
        raise ValueError(
            f"The columns {names} could each be the {role}. Choose one, as in {role}={header[places[0]]!r}."
        )
    return places[0] if places else None


def needed(roles: dict[str, int], named: dict[str, str]) -> dict[str, int]:
    """The fewest columns that say everything. Those that the caller named come first, then clock times."""
    kept = dict(roles)
    for rivals in (("arrival", "gap"), ("start", "wait"), ("departure", "response")):
        for spare in sorted((role for role in rivals if role in kept), key=lambda role: role not in named)[1:]:
            del kept[spare]
    ends = [role for role in ("departure", "response") if role in kept]
    if ends and "service" in kept and {"start", "wait"} & kept.keys():
        del kept[ends[0] if "service" in named or ends[0] == "response" and ends[0] not in named else "service"]
    return kept
