"""The open round's assignments, which every request of that round needs and one parses."""

from sqlalchemy import Connection, Text, bindparam, cast, select

from mlo_coordinator.adapters import adapter
from mlo_coordinator.storage.memo import Memo, digest_of
from mlo_coordinator.storage.records import Assignment
from mlo_coordinator.storage.tables import networks

Assignments = tuple[Assignment, ...]

_TEXT = select(cast(networks.c.assignments, Text)).where(networks.c.id == bindparam("id"))
_parsed = Memo[Assignments](8 * 2**20)


def known(digest: str) -> Assignments | None:
    return _parsed.get(digest)


def load(connection: Connection, network_id: int, digest: str) -> Assignments:
    """`digest` must come from the same snapshot, or from under the network's lock."""
    if (assignments := known(digest)) is not None:
        return assignments
    text = connection.execute(_TEXT, {"id": network_id}).scalar_one()
    return _parsed.keep(digest, adapter(Assignments).validate_json(text), len(text))


def encode(assignments: Assignments) -> tuple[bytes, str]:
    """Their JSON, and its digest."""
    content = adapter(Assignments).dump_json(assignments)
    digest = digest_of(content)
    _parsed.keep(digest, assignments, len(content))
    return content, digest
