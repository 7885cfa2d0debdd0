"""Students, and how to know one again by any of their ids or by their name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

INTERNAL = ("canvas", "moodle", "brightspace")  # a platform's own numbers, which students do not know


@dataclass(frozen=True)
class Student:
    """`ids` holds all their ids by kind: "number", "username", "email", "id", or one of the INTERNAL kinds."""

    id: str
    name: str
    ids: dict[str, str] = field(default_factory=dict, compare=False)

    @property
    def typable_ids(self) -> set[str]:
        return {plain_id(id) for id in [self.id, *(id for kind, id in self.ids.items() if kind not in INTERNAL)]}

    def also_known_as(self, other: "Student") -> "Student":
        return replace(self, name=self.name or other.name, ids=self.ids | other.ids)


def plain_id(id: object) -> str:
    """An id without the differences that typing or a spreadsheet makes. Students' versions depend on this."""
    text = unicodedata.normalize("NFKC", str(id)).replace("’", "'").strip().lstrip("#'").casefold()
    return text.lstrip("0") or "0" if text.isdigit() else text


def name_words(name: str) -> list[str]:
    """The words of a name, without case, accents or apostrophes."""
    letters = "".join(char for char in unicodedata.normalize("NFKD", name) if not unicodedata.combining(char))
    return re.findall(r"[^\W_]+", re.sub(r"['’]", "", letters).casefold())


def _spellings(name: str) -> set[str]:
    """A name run together, starting from each of its words. Some platforms drop the accented letters."""
    without_accented = re.sub(r"[^\x00-\x7f]", "", unicodedata.normalize("NFC", name))
    forms = [name_words(name), name_words(without_accented)]
    return {"".join(words[i:] + words[:i]) for words in forms for i in range(len(words))}


def names_may_agree(one: str, other: str) -> bool:
    """False only if both names are known and have nothing in common, as "Li Wu" and "Team A"."""
    shared_words = {word for word in name_words(one) if len(word) > 1} & set(name_words(other))
    return not one or not other or bool(shared_words or _spellings(one) & _spellings(other))


class Directory:
    """Each look-up gives all the students who fit, so that a caller can tell one from several."""

    def __init__(self, students: Iterable[Student]) -> None:
        self._index: defaultdict[tuple[str, str], list[Student]] = defaultdict(list)
        for student in students:
            keys = {("exact", student.id), ("main", plain_id(student.id))}
            keys |= {("any", id) for id in student.typable_ids}
            keys |= {("mailbox", id.partition("@")[0]) for id in student.typable_ids if "@" in id}
            keys |= {(kind, plain_id(id)) for kind, id in student.ids.items() if kind in INTERNAL}
            keys |= {("name", spelling) for spelling in _spellings(student.name)}
            for key in keys:
                self._index[key].append(student)

    def _first(self, *keys: tuple[str, str]) -> list[Student]:
        return next((self._index[key] for key in keys if key in self._index), [])

    def with_id(self, id: str) -> list[Student]:
        found = self._first(("exact", id), *((kind, plain_id(id)) for kind in ("main", "any", "mailbox")))
        by_mailbox = self._first(("any", plain_id(id).partition("@")[0]))
        return found or [student for student in by_mailbox if not any("@" in own for own in student.typable_ids)]

    def only(self, id: str) -> Student | None:
        found = self.with_id(id)
        return found[0] if len(found) == 1 else None

    def sharing_an_id(self, other: Student) -> list[Student]:
        """Who this person from another list is, by an id that they share."""
        for kind in INTERNAL:
            found = self._first((kind, plain_id(other.ids[kind]))) if kind in other.ids else []
            if kind == "moodle":  # it numbers groups too, and a group's number may be some participant's
                found = [student for student in found if names_may_agree(student.name, other.name)]
            if found:
                return found
        ids = [id for kind, id in other.ids.items() if kind not in INTERNAL] if other.ids else [other.id]
        return next((found for id in ids if id and (found := self.with_id(id))), [])

    def like(self, other: Student) -> list[Student]:
        """Who this person from another list may be: by an id that they share, or failing that by name."""
        if found := self.sharing_an_id(other):
            return found
        # Moodle numbers its participants anew for each assignment, so two such numbers prove nothing by differing.
        lasting = {kind: plain_id(id) for kind, id in other.ids.items() if kind not in ("moodle", "id")}
        named = self._first(("name", "".join(name_words(other.name))))
        return [each for each in named if all(plain_id(each.ids.get(k, id)) == id for k, id in lasting.items())]
