"""The names that an operator has given, and the clients that have left."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, dataclass
from functools import cache

from sqlalchemy import ColumnElement, Executable, bindparam, case, delete, func, or_, select

from mlo_coordinator.domain.names import MAC, Search, folded
from mlo_coordinator.storage.rows import dialect_insert, from_row, upsert
from mlo_coordinator.storage.tables.monitoring import given_names, past_clients
from mlo_coordinator.storage.transaction import Transaction

_IDS_PER_QUERY = 500
_GIVEN = select(given_names.c.device, given_names.c.name).where(
    given_names.c.network_id == bindparam("network_id")
)
_PAST = select(past_clients).where(past_clients.c.network_id == bindparam("network_id"))
_SOME_PAST = _PAST.where(past_clients.c.id.in_(bindparam("ids", expanding=True)))


@dataclass(frozen=True)
class PastClient:
    """A client as it last left an AP. It may have come back since."""

    id: str
    ap: str
    last_seen: float
    host_name: str | None
    is_dual_band: bool


class DeviceRows:
    """One network's, inside one transaction."""

    def __init__(self, transaction: Transaction, network_id: int) -> None:
        self._transaction, self._owner = transaction, {"network_id": network_id}

    def given_names(self) -> dict[str, str]:
        return {row.device: row.name for row in self._transaction.read(_GIVEN, **self._owner)}

    def give_name(self, device: str, name: str | None) -> None:
        if name is None:
            self._transaction.write(delete(given_names).filter_by(**self._owner, device=device))
        else:
            upsert(self._transaction, given_names, {**self._owner, "device": device, "name": name})

    def add_departures(self, clients: Sequence[PastClient]) -> None:
        rows = [{**self._owner, **asdict(x), "folded": _searched_text(x)} for x in clients]
        if rows:
            self._transaction.write(_departure(self._transaction.dialect), *rows)

    def past_clients(self, ids: Collection[str]) -> Iterator[PastClient]:
        wanted = sorted(ids)
        for start in range(0, len(wanted), _IDS_PER_QUERY):
            some = wanted[start : start + _IDS_PER_QUERY]
            for row in self._transaction.read(_SOME_PAST, **self._owner, ids=some).mappings():
                yield from_row(PastClient, row)

    def search_past(
        self, search: Search | None, ap: str | None, after: str | None, limit: int
    ) -> list[PastClient]:
        """By id. The search looks at ids and host names."""
        query = _PAST.order_by(self._in_code_point_order()).limit(limit)
        if after is not None:
            query = query.where(self._in_code_point_order() > after)
        if ap is not None:
            query = query.where(past_clients.c.ap == ap)
        if search:
            needles = filter(None, (search.words, search.digits))
            found = (past_clients.c.folded.contains(x, autoescape=True) for x in needles)
            query = query.where(or_(*found))
        rows = self._transaction.read(query, **self._owner).mappings()
        return [from_row(PastClient, row) for row in rows]

    def forget(self, station: str) -> None:
        self.give_name(station, None)
        self._transaction.write(delete(past_clients).filter_by(**self._owner, id=station))

    def _in_code_point_order(self) -> ColumnElement[str]:
        """As Python sorts the clients that are present, with which these share a list."""
        is_sqlite = self._transaction.dialect == "sqlite"
        return past_clients.c.id if is_sqlite else past_clients.c.id.collate("C")


def _searched_text(client: PastClient) -> str:
    digits = client.id.replace(":", "") if MAC.fullmatch(client.id) else ""
    return "\n".join((folded(client.id), digits, folded(client.host_name or "")))


@cache
def _departure(dialect: str) -> Executable:
    """What an earlier visit showed of the device itself stays known."""
    new, old = dialect_insert(dialect, past_clients), past_clients.c
    is_named = new.excluded.host_name.is_not(None)
    return new.on_conflict_do_update(
        index_elements=list(past_clients.primary_key),
        set_={
            "ap": new.excluded.ap,
            "last_seen": new.excluded.last_seen,
            "host_name": func.coalesce(new.excluded.host_name, old.host_name),
            "folded": case((is_named, new.excluded.folded), else_=old.folded),
            "is_dual_band": or_(new.excluded.is_dual_band, old.is_dual_band),
        },
    )
