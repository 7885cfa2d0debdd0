"""The usual names of columns, and the role that each stands for."""

import difflib
import re
import unicodedata
from functools import lru_cache

from qtheory.data.logs import units

TIMESTAMPS = ("arrival", "start", "departure")
LENGTHS = ("gap", "wait", "service", "response")
# What each role tells of a customer, given the arrivals.
QUANTITY = {"arrival": "gap", "start": "wait", "departure": "response"}
QUANTITY |= {role: role for role in LENGTHS}

GAVE_UP = (
    r"abandon\w*|h[au]ng(ed)? ?(up)?|missed|lost|cancell?ed|no ?answer|unanswered|unserved"
    r"|not (answered|served)|reneged?|balk(ed)?|gave up|lwbs|left without.*|no show"
    r"|abandon[oa]d[oa]|desistiu|aufgelegt|no \w+ available"
)
_BEGINS = r"start|begin|began|begun|commenc"
_ENDS = (
    r"depart|finish|complet|leave|leaving|exit|serviceend|endtime|timeout"
    r"|\b(dep|end|ends|ended|left|done|out|checkout|stop)\b"
)
_QUEUE = r"wait|queu|\bline\b|delay"
_NO_TIME = r"\b(number|num|no|nr|count|id|code|type|position|size)\b"

# The first pattern that fits a header decides. "served", "duration" and "time" are not roles:
# what they stand for depends on the other columns.
_PLAIN_NAMES = (
    (None, r"\b(number|num|no|nr|count|rate|id|idle|random|average|avg|mean|type|name|position|rn)\b"),
    (None, r"queue (length|size)|\b(people|persons|customers|cars)\b(?!.*time)"),
    ("arrival", r"\b(got|gets?) (in|into) (the )?(line|queue)"),
    ("gap", r"inter ?arr|between|\b(gap|gaps|iat|headway)\b|since (the )?(last|prev)"),
    ("gap", r"arrival interval"),
    ("arrival", rf"({_QUEUE}).*({_BEGINS})|({_BEGINS}).*({_QUEUE})"),
    ("start", rf"({_QUEUE}).*({_ENDS})|({_ENDS}).*({_QUEUE})"),
    ("start", r"(enter|entry|arriv).*(serv|counter|desk)|serv.*(enter|entry)"),
    ("start", rf"{_BEGINS}|\b(called|answered|seen)\b"),
    ("served", r"^(time )?served( at| time)?$"),
    ("departure", _ENDS),
    ("arrival", r"arriv|\b(arr|join\w*|enter\w*|entry|checkin|timein|enqueued?)\b"),
    ("arrival", r"^(time|check) in$|^in( time)?$|^queued at$"),
    ("response", r"in ?(the )?system|system time|sojourn|turnaround|response ?time|total ?time"),
    ("response", r"length of stay"),
    ("wait", _QUEUE),
    ("service", r"servic|serving|\b(svc|talk|handle|handling|processing)\b"),
    ("duration", r"^duration"),
    ("date", r"^(observation |visit |log )?(date|day|weekday|session|sitting)$"),
    ("time", r"^(time|time ?stamp|date ?time|clock)$"),
)
_SPELLINGS = ["arrival", "arrived", "departure", "departed", "service", "waiting", "finished", "interarrival"]

# Words that often stand for a role, but may mean something else; and other languages' words.
_LOOSE_NAMES = (
    ("gap", r"entre (llegadas|chegadas|arrivees)|antar ?kedatangan|zwischenankunft"),
    ("wait", r"esper[ae]|\bfila\b|\bcola\b|attente|attesa|warte|wacht|tunggu|oczekiw|bekle"),
    ("wait", r"ожидан|等待|待ち|대기"),
    ("wait", r"\b(to|speed of) (answer|pick ?up|assign|respon)|\bring|\bpick ?up\b|\basa\b"),
    ("arrival", r"\b(submi[st]\w*|creat(ed?|ion)|opened|received|issued|requested|logged)\b"),
    ("arrival", r"\bregistered\b|lleg|chega|ankunft|aankomst|datang|masuk|entrada|przyb|gelis"),
    ("arrival", r"varis|прибы|приход|到达|到着|도착"),
    ("departure", r"\b(closed|resolved|hang ?up|discharged?|fin|fim|final|fine|ende|einde)\b"),
    ("departure", r"termin[oe]|salida|\bsale\b|saida|sortie|uscita|abgang|vertrek|selesai|keluar"),
    ("departure", r"cikis|уход|оконч|离开|结束|終了|종료"),
    ("start", r"inicio|debut|inizio|anfang|mulai|\b(answer|connect(ed)?)\b|начал|开始|開始|시작"),
    ("service", r"atendimento|atencion|serviz|bedien|layan|obslug|hizmet|обслуж|服务"),
    ("service", r"call ?(length|duration)|\b(aht|talk|serv)\b|conversa|gesprach|\bspoke"),
    ("service", r"\bconsultation|\bbillsec|\brun ?time|\bexec\w* time"),
)


def plain(text: str) -> str:
    """Lower-case words with no accents or punctuation.

    >>> plain("heureD'Arrivée_1")
    'heure d arrivee 1'
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", text))
    letters = "".join(letter for letter in spaced if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", letters.casefold()))


@lru_cache(maxsize=4096)
def role_of(header: str) -> str | None:
    """The role that a plain English name stands for, allowing for a unit and a misspelling.

    >>> role_of("Depature time (min)"), role_of("Left queue"), role_of("Queue length")
    ('departure', 'start', None)
    """
    words = plain(re.sub(r"[(\[].*?[)\]]", " ", header)).split()
    words = [word for word in words if not word.isdigit()]
    if len(words) > 1 and words[-1] in units.SECONDS and words[-1] != "day":
        words = words[: -2 if words[-2] == "in" and len(words) > 2 else -1]
    if "#" in header or len(words) > 7:
        return None
    words = [(difflib.get_close_matches(word, _SPELLINGS, 1, 0.84) or [word])[0] for word in words]
    text = " ".join(words)
    return next((role for role, pattern in _PLAIN_NAMES if re.search(pattern, text)), None)


def loose_role_of(header: str) -> str | None:
    """The role that a looser name, or one in another language, stands for."""
    text = "" if is_no_time(header) else plain(header)
    for role, pattern in _LOOSE_NAMES:
        if re.search(unicodedata.normalize("NFKD", pattern), text):
            return role
    return None


def is_no_time(header: str) -> bool:
    """Whether it heads an id, a count or the like."""
    return "#" in header or bool(re.search(_NO_TIME, plain(header)))
