"""All that is needed to admit an AP and to answer its poll, in one short query."""

from typing import NamedTuple

from sqlalchemy import bindparam, exists, select

from mlo_coordinator.storage.lookups import Lookups
from mlo_coordinator.storage.tables import access_points, ap_tokens, networks

_GLANCE = select(
    networks.c.round,
    networks.c.phase,
    networks.c.due_at,
    networks.c.assignments_digest,
    exists().where(
        access_points.c.network_id == networks.c.id, access_points.c.name == bindparam("ap")
    ),
    select(ap_tokens.c.digest)
    .where(ap_tokens.c.network_id == networks.c.id, ap_tokens.c.ap == bindparam("ap"))
    .scalar_subquery(),
).where(networks.c.name == bindparam("network"))


class Glance(NamedTuple):
    round: int
    phase: str
    due_at: float | None
    assignments_digest: str
    has_announced: bool
    token_digest: str | None


async def glance(lookups: Lookups, network: str, ap: str) -> Glance | None:
    row = await lookups.first_row(_GLANCE, {"network": network, "ap": ap})
    return None if row is None else Glance(*row)
