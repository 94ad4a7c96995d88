"""APs' announcements, which every round needs and which seldom change."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Text, bindparam, cast, select

from mlo_coordinator.adapters import adapter
from mlo_coordinator.storage.memo import Memo, digest_of
from mlo_coordinator.storage.records import Announcement
from mlo_coordinator.storage.tables import access_points

_COLUMNS = (cast(access_points.c[name], Text) for name in ("topology", "arrivals", "ages"))
_ALL = select(*_COLUMNS).where(access_points.c.network_id == bindparam("network_id"))
_ONE = _ALL.where(access_points.c.name == bindparam("ap"))
_parsed = Memo[Announcement](16 * 2**20)


def load_all(connection: Connection, network_id: int) -> dict[str, Announcement]:
    found = (_parse(row) for row in connection.execute(_ALL, {"network_id": network_id}))
    return {one.topology.name: one for one in found}


def load(connection: Connection, network_id: int, ap: str) -> Announcement:
    return _parse(connection.execute(_ONE, {"network_id": network_id, "ap": ap}).one())


def _parse(row: Sequence[Any]) -> Announcement:
    topology, arrivals, ages = row
    content = f'{{"topology": {topology}, "arrivals": {arrivals}, "ages": {ages}}}'.encode()
    digest = digest_of(content)
    return _parsed.get(digest) or _parsed.keep(
        digest, adapter(Announcement).validate_json(content), len(content)
    )
