"""The names of APs and clients, and finding them by a search.

Stored texts carry ids. They are given the present names when they are read, so a new name also
applies to the past, and no code that writes a message needs to know any.
"""

import re
import unicodedata
from collections.abc import Mapping
from functools import cached_property

MAC = re.compile(r"[0-9a-f]{2}(?::[0-9a-f]{2}){5}")
# An id such as "a" or "36" cannot be told from the words and numbers of a sentence.
_AMBIGUOUS = re.compile(r"[A-Za-z]{1,2}|[\d.,]+")
_PRONOUN = re.compile(r"^It(s?) ")
_ADDRESS_PART = re.compile(r"[0-9a-f]{2,12}")
_SEPARATORS = re.compile(r"[\s:.-]")


class Names:
    def __init__(self, by_id: Mapping[str, str]) -> None:
        self._by_id = by_id

    def __bool__(self) -> bool:
        return bool(self._by_id)

    def get(self, device: str | None) -> str | None:
        return self._by_id.get(device or "")

    def of(self, device: str) -> str:
        return self._by_id.get(device, device)

    def within(self, text: str, subject: str | None = None) -> str:
        """The text with a name for each id, and for the "It" with which it opens."""
        if self._ids:
            text = self._ids.sub(lambda found: self._by_id[found[0]], text)
        if name := self.get(subject):
            return _PRONOUN.sub(lambda found: f"{name}'s " if found[1] else f"{name} ", text)
        return text

    @cached_property
    def _ids(self) -> re.Pattern[str] | None:
        distinct = [x for x in self._by_id if not _AMBIGUOUS.fullmatch(x)]
        ids = "|".join(map(re.escape, sorted(distinct, key=len, reverse=True)))
        return re.compile(rf"(?<![\w:-])(?:{ids})(?![\w-]|[:.]\w)") if ids else None


class Search:
    """Finds a part of a name in any case, and of a MAC address in any spelling."""

    def __init__(self, text: str) -> None:
        self.words = folded(text.strip())
        digits = _SEPARATORS.sub("", self.words)
        self.digits = digits if _ADDRESS_PART.fullmatch(digits) else None

    def finds(self, *texts: str | None) -> bool:
        return any(self._is_in(text) for text in texts if text)

    def _is_in(self, text: str) -> bool:
        if self.digits and MAC.fullmatch(text) and self.digits in text.replace(":", ""):
            return True
        return self.words in folded(text)


def folded(text: str) -> str:
    """Without case and accents, and with every kind of space and apostrophe alike."""
    parts = unicodedata.normalize("NFKD", text.casefold())
    plain = "".join(part for part in parts if not unicodedata.combining(part))
    return plain.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
