"""Erasing a client from the rows that are never loaded whole: events, marks, rounds and reports."""

from collections.abc import Callable

from pydantic_core import to_json
from sqlalchemy import JSON, Column, Text, bindparam, cast, delete, func, select, update

from mlo_coordinator.storage.tables.history import events, reports, rounds
from mlo_coordinator.storage.tables.monitoring import marks
from mlo_coordinator.storage.transaction import Transaction


def erase(
    transaction: Transaction,
    network_id: int,
    station: str,
    alias: str,
    reworded: Callable[[str], str],
) -> None:
    """Its own events go. In rounds its numbers stay under the alias, so that totals add up."""
    transaction.write(delete(events).filter_by(network_id=network_id, subject=station))
    for table in (events, marks):
        own = table.c.network_id == network_id
        mentions = select(table.c.id, table.c.message).where(
            own, table.c.message.contains(station, autoescape=True)
        )
        found = transaction.read(mentions)
        if rows := [{"number": x.id, "text": reworded(x.message)} for x in found]:
            rewrite = update(table).where(own, table.c.id == bindparam("number"))
            transaction.write(rewrite.values(message=bindparam("text")), *rows)
    old, new = to_json(station).decode(), to_json(alias).decode()
    for column in (rounds.c.link_ids, rounds.c.station_mbps):
        _replace(transaction, network_id, column, f"{old}:", f"{new}:")
    _replace(transaction, network_id, reports.c.stations, f'"id":{old}', f'"id":{new}')


def _replace(
    transaction: Transaction, network_id: int, column: Column[object], old: str, new: str
) -> None:
    text = cast(column, Text)
    replaced = func.replace(text, old, new)
    # SQLite keeps JSON as text, and would cast it to a number.
    value = replaced if transaction.dialect == "sqlite" else cast(replaced, JSON)
    mentions = column.table.c.network_id == network_id, text.contains(old, autoescape=True)
    transaction.write(update(column.table).where(*mentions).values({column: value}))
