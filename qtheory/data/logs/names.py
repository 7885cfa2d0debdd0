"""What a column's header suggests that it holds."""

import difflib
import re
import unicodedata
from functools import lru_cache

from qtheory.data.logs import units

INSTANTS = ("arrival", "start", "departure")
QUANTITY = {
    "arrival": "gap",
    "gap": "gap",
    "start": "wait",
    "wait": "wait",
    "service": "service",
}  # that each role gives
QUANTITY |= {"departure": "response", "response": "response"}
GAVE_UP = r"abandon\w*|h[au]ng(ed)? ?(up)?|missed|lost|cancell?ed|no ?answer|unanswered|not (answered|served)|unserved"
GAVE_UP += r"|reneged?|balk(ed)?|gave up|lwbs|left without.*|no show|abandon[oa]d[oa]|desistiu|aufgelegt"
GAVE_UP += r"|no \w+ available"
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
# Looser words, and other languages'. They only ever add to the evidence for a role, and never count against one.
_LOOSE_PATTERNS = (
    ("gap", r"entre (llegadas|chegadas|arrivees)|antar ?kedatangan|zwischenankunft"),
    ("wait", r"esper[ae]|\bfila\b|\bcola\b|attente|attesa|warte|wacht|tunggu|oczekiw|bekle|ожидан|等待|待ち|대기"),
    ("wait", r"\bto (answer|pick ?up|assign|respon)|\bring|\bpick ?up\b|\basa\b"),
    ("arrival", r"\b(submit\w*|created?|opened|received|issued|requested|logged|registered)\b"),
    ("arrival", r"lleg|chega|ankunft|aankomst|datang|masuk|entrada|przyb|gelis|varis|прибы|приход|到达|到着|도착"),
    ("departure", r"\b(closed|resolved|hang ?up|discharged?|fin|fim|final|fine|ende|einde)\b|termin[oe]"),
    (
        "departure",
        r"salida|\bsale\b|saida|sortie|uscita|abgang|vertrek|selesai|keluar|cikis|уход|оконч|离开|结束|終了|종료",
    ),
    ("start", r"inicio|debut|inizio|anfang|mulai|\banswer\b|начал|开始|開始|시작"),
    ("service", r"atendimento|atencion|serviz|bedien|layan|obslug|hizmet|обслуж|服务|call ?(length|duration)"),
    ("service", r"\baht\b|conversa|gesprach|\bspoke|\bbillsec|\brun ?time|\bexec\w* time"),
)


def plain(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", text))
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in spaced if not unicodedata.combining(c)).casefold()))


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    if "#" in header:
        return None
    words = [word for word in plain(re.sub(r"[(\[].*?[)\]]", " ", header)).split() if not word.isdigit()]
    if len(words) > 1 and words[-1] in units.SECONDS and words[-1] != "day":
        words = words[: -2 if words[-2] == "in" and len(words) > 2 else -1]
    text = " ".join((difflib.get_close_matches(word, _VOCABULARY, 1, 0.84) or [word])[0] for word in words)
    role = next((role for role, pattern in _PATTERNS if re.search(pattern, text)), None) if len(words) <= 7 else None
    return f"{role} date" if role in INSTANTS and {"date", "day"} & set(words) and "time" not in words else role


def loose_role_of(header: str) -> str | None:
    text = plain(header)
    found = (role for role, pattern in _LOOSE_PATTERNS if re.search(unicodedata.normalize("NFKD", pattern), text))
    return None if is_no_time(header) else next(found, None)


def is_no_time(header: str) -> bool:
    """Whether it heads an id, a count or the like."""
    return "#" in header or bool(re.search(r"\b(number|num|no|nr|count|id|code|type|position|size)\b", plain(header)))
