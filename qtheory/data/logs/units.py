"""Units of time, and their many spellings."""

import re
from typing import Any

_SPELLINGS = {
    1e-9: "ns nanosecond",
    1e-6: "us µs μs microsecond",
    1e-3: "ms msec millisecond milli",
    1.0: """s sec second seg segundo seconde secondo secondi sek sekunde sekunden seconden detik
        сек 秒 초""",
    60.0: "m min mn minute minuto minuti minuten menit minut dakika мин 分钟 분",
    3600.0: "h hr hour stunden",
    86400.0: "d day",
}
SECONDS = {
    word + plural: size
    for size, words in _SPELLINGS.items()
    for word in words.split()
    for plural in ("", "s")
    if len(word) > 1 or not plural
}
_NAMES = {1e-9: "ns", 1e-6: "µs", 1e-3: "ms", 1.0: "s", 60.0: "min", 3600.0: "h", 86400.0: "days"}
CLOCK_FORMS = ("hh:mm", "mm:ss")


def seconds_in(name: str, unit: Any) -> float:
    """The seconds in a unit such as "min", which was passed as the argument `name`."""
    if str(unit).lower() not in SECONDS:
        raise ValueError(f"{name} must be 'ms', 's', 'min', 'h' or 'days', but it is {unit!r}.")
    return SECONDS[unit.lower()]


def short_name(seconds: float) -> str:
    return _NAMES.get(seconds, f"units of {seconds:g} s")


def mentions_other_unit(text: str) -> bool:
    """Whether a header, a title or a note speaks of a unit other than seconds."""
    other = "(min|mins|minutes?|hours?|hrs?|ms|milliseconds)"
    return bool(re.search(rf"(?i)^{other}$|(\bin |units?\W+|[(\[_]){other}\b", text))


def in_header(header: str) -> tuple[float | None, str | None]:
    """The unit and the clock form that a header states, as in "Wait (min)" or "Service [mm:ss]"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).lower()
    text = re.sub(r"^column [a-z]{1,2}\b", "", text)  # the H of "column H" is not for hours
    if re.search(r"\bh(h|ours?|rs?)?[:.]m(m|in\w*)?\b|\bhhmm", text):
        return None, "hh:mm"
    if re.search(r"\bm(m|in\w*)?[:.]s(s|ec\w*)?\b", text):
        return None, "mm:ss"
    # Outside brackets, these words mean "time of day".
    if re.search(r"[(\[] ?(horas|heures|ore|jam|uur|std) ?[)\]]", text):
        return 3600.0, None
    words = re.findall(r"[^\W\d_]+", re.sub(r"['’]s\b|\b(24|12) ?-?h\w*|of day", "", text))
    stated = [SECONDS[word] for word in words if word in SECONDS and word != "day"]
    return stated[-1] if stated else None, None
