"""Remembering what stored text parses to.

Keys are digests of that text and values are immutable, so an entry cannot go stale, whatever
other processes write and whether or not a transaction commits.
"""

import threading
from collections.abc import Hashable
from hashlib import sha256
from operator import itemgetter
from typing import Generic, TypeVar

from cachetools import LRUCache

V = TypeVar("V")


def digest_of(content: bytes) -> str:
    return sha256(content).hexdigest()[:32]


class Memo(Generic[V]):
    """Holds the most recently used values whose texts add up to `text_bytes`."""

    def __init__(self, text_bytes: int) -> None:
        self._entries = LRUCache[Hashable, tuple[V, int]](text_bytes, itemgetter(1))
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> V | None:
        with self._lock:
            entry = self._entries.get(key)
        return None if entry is None else entry[0]

    def keep(self, key: Hashable, value: V, text_bytes: int) -> V:
        if text_bytes <= self._entries.maxsize:
            with self._lock:
                self._entries[key] = value, text_bytes
        return value
