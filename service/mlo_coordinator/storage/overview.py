"""All networks at a glance. This reads three tables once, and validates nothing."""

from typing import NamedTuple

from sqlalchemy import Text, bindparam, cast, func, select

from mlo_coordinator.storage.tables.monitoring import contacts, monitors
from mlo_coordinator.storage.tables.network import networks
from mlo_coordinator.storage.transaction import Transaction

# No name has a newline.
_APS = select(func.aggregate_strings(contacts.c.ap, "\n")).where(
    contacts.c.network_id == networks.c.id
)
_ROWS = (
    select(
        networks.c.name,
        cast(networks.c.settings, Text),
        networks.c.phase,
        networks.c.round,
        networks.c.station_count,
        _APS.scalar_subquery(),
        _APS.where(contacts.c.offline_at < bindparam("now")).scalar_subquery(),
        monitors.c.summary,
    )
    .outerjoin(monitors)
    .order_by(networks.c.name)
)
_FIRST = _ROWS.limit(bindparam("limit"))
_FOLLOWING = _FIRST.where(networks.c.name > bindparam("after"))
_ONE = _ROWS.where(networks.c.name == bindparam("name"))


class Overview(NamedTuple):
    name: str
    settings_json: str
    phase: str
    round: int
    station_count: int
    ap_lines: str | None
    offline_ap_lines: str | None
    summary_json: str | None


def page(transaction: Transaction, now: float, after: str | None, limit: int) -> list[Overview]:
    query, values = (_FIRST, {}) if after is None else (_FOLLOWING, {"after": after})
    return list(map(Overview._make, transaction.read(query, now=now, limit=limit, **values)))


def of_network(transaction: Transaction, now: float, name: str) -> Overview:
    return Overview._make(transaction.read(_ONE, now=now, name=name).one())
