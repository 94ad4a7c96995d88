"""Announcements and assignments, which every request needs, parsed once in each process.

At 1,000 stations this saves more than half of a round. Keys are digests of the stored text and
values are immutable, so an entry cannot go stale, whatever other processes write and whether or
not a transaction commits.
"""

import threading
from collections.abc import Hashable, Sequence
from functools import lru_cache
from hashlib import sha256
from operator import itemgetter
from typing import Any, Generic, TypeVar

from cachetools import LRUCache
from sqlalchemy import Text, bindparam, cast, select

from mlo_coordinator.adapters import adapter
from mlo_coordinator.domain.network import Announcement
from mlo_coordinator.domain.requests import Requests
from mlo_coordinator.domain.rounds import Assignments
from mlo_coordinator.storage.rows import from_json
from mlo_coordinator.storage.tables.network import access_points, assignments
from mlo_coordinator.storage.transaction import Transaction

V = TypeVar("V")


def digest_of(content: bytes) -> str:
    return sha256(content).hexdigest()[:32]


class ParseCache(Generic[V]):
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


_FIELDS = "topology", "arrivals", "ages", "tracks", "details"
_COLUMNS = (cast(access_points.c[name], Text) for name in _FIELDS)
_ANNOUNCEMENTS = select(*_COLUMNS).where(access_points.c.network_id == bindparam("network_id"))
_ANNOUNCEMENT = _ANNOUNCEMENTS.where(access_points.c.name == bindparam("ap"))
_announcements = ParseCache[Announcement](16 * 2**20)


def load_announcements(transaction: Transaction, network_id: int) -> dict[str, Announcement]:
    found = map(_announcement, transaction.read(_ANNOUNCEMENTS, network_id=network_id).all())
    return {announcement.topology.name: announcement for announcement in found}


def load_announcement(transaction: Transaction, network_id: int, ap: str) -> Announcement | None:
    row = transaction.read(_ANNOUNCEMENT, network_id=network_id, ap=ap).one_or_none()
    return None if row is None else _announcement(row)


def _announcement(row: Sequence[Any]) -> Announcement:
    members = ", ".join(f'"{name}": {text}' for name, text in zip(_FIELDS, row, strict=True))
    content = f"{{{members}}}".encode()
    digest = digest_of(content)
    return _announcements.get(digest) or _announcements.keep(
        digest, from_json(Announcement, content), len(content)
    )


_ASSIGNMENTS = select(cast(assignments.c.stations, Text)).where(
    assignments.c.network_id == bindparam("network_id")
)
_assignments = ParseCache[Assignments](8 * 2**20)


def known_assignments(digest: str) -> Assignments | None:
    return _assignments.get(digest)


def load_assignments(transaction: Transaction, network_id: int, digest: str) -> Assignments:
    """`digest` must come from the same snapshot, or from under the network's lock."""
    if (known := known_assignments(digest)) is not None:
        return known
    text = transaction.read(_ASSIGNMENTS, network_id=network_id).scalar() or "[]"
    return _assignments.keep(digest, from_json(Assignments, text), len(text))


@lru_cache(maxsize=256)
def requests_of(text: str) -> Requests:
    return from_json(Requests, text)


def encode_assignments(stations: Assignments) -> tuple[bytes, str]:
    """Their JSON, and its digest."""
    content = adapter(Assignments).dump_json(stations)
    digest = digest_of(content)
    _assignments.keep(digest, stations, len(content))
    return content, digest
