"""What admits an AP and answers its poll: one-row queries, made straight from the event loop.

On PostgreSQL a thread would add half to the cost of a poll, so SQLAlchemy only writes the SQL.
"""

import asyncio
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from pydantic_core import from_json
from sqlalchemy import ClauseElement, Select, Text, and_, bindparam, cast, exists, select
from sqlalchemy.exc import DBAPIError

from mlo_coordinator.domain.access import Grant, Role
from mlo_coordinator.errors import RetryLaterError
from mlo_coordinator.storage import postgres
from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.tables.access import tokens
from mlo_coordinator.storage.tables.monitoring import contacts
from mlo_coordinator.storage.tables.network import access_points, ap_tokens, networks

if TYPE_CHECKING:
    from psycopg import AsyncConnection

Row: TypeAlias = Sequence[Any] | None

# Of their own, so that polls never wait for a connection behind search steps.
_CONNECTIONS = 2


_POLL_STATE = (
    select(
        networks.c.round,
        networks.c.phase,
        networks.c.due_at,
        networks.c.assignments_digest,
        networks.c.is_switching,
        cast(networks.c.requests, Text),
        exists().where(
            access_points.c.network_id == networks.c.id, access_points.c.name == bindparam("ap")
        ),
        select(ap_tokens.c.digest)
        .where(ap_tokens.c.network_id == networks.c.id, ap_tokens.c.ap == bindparam("ap"))
        .scalar_subquery(),
        contacts.c.heard_at,
        contacts.c.offline_at,
    )
    .select_from(
        networks.outerjoin(
            contacts, and_(contacts.c.network_id == networks.c.id, contacts.c.ap == bindparam("ap"))
        )
    )
    .where(networks.c.name == bindparam("network"))
)
_GRANT = select(
    tokens.c.id, tokens.c.name, tokens.c.role, cast(tokens.c.networks, Text), tokens.c.issued_at
).where(tokens.c.digest == bindparam("digest"))
_HOLDER = select(ap_tokens.c.ap).where(ap_tokens.c.digest == bindparam("digest"))


class PollState(NamedTuple):
    """A network's open round, and whether one AP has announced itself and has a token."""

    round: int
    phase: str
    due_at: float | None
    assignments_digest: str
    is_switching: bool
    requests: str
    """As JSON."""
    has_announced: bool
    token_digest: str | None
    heard_at: float | None
    offline_at: float | None


class PollReader:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._sql = cache(self._compile)
        self._turns = asyncio.Semaphore(_CONNECTIONS)
        self._asking: set[asyncio.Task[Row]] = set()
        self._idle: list[AsyncConnection] = []

    async def first_row(self, query: Select[*tuple[Any, ...]], values: Mapping[str, str]) -> Row:
        if self._database.is_sqlite:
            # Its readers wait for no lock, and finish sooner than a thread could be woken.
            with self._database.engine.connect() as connection:
                return connection.execute(query, values).first()
        # Cancelling a query waits for the server too, so that is left to happen in the background.
        asking = asyncio.create_task(self._from_postgres(self._sql(query), values))
        self._asking.add(asking)
        asking.add_done_callback(self._asking.discard)
        await asyncio.wait([asking], timeout=self._database.timeout_s)
        if asking.cancel():
            raise RetryLaterError("the database does not answer")
        return asking.result()

    async def close(self) -> None:
        while self._idle:
            await self._idle.pop().close()

    async def _from_postgres(self, sql: str, values: Mapping[str, str]) -> Row:
        async with self._turns:
            return await self._over_any_connection(sql, values)

    async def _over_any_connection(self, sql: str, values: Mapping[str, str]) -> Row:
        import psycopg

        try:
            while self._idle:
                # It fails if the server has restarted. Repeating is cheaper than pinging first.
                with suppress(psycopg.OperationalError):
                    return await self._fetch(self._idle.pop(), sql, values)
            # Its cursor binds the values itself, so that the set-up can go in the same message.
            fresh = await psycopg.AsyncConnection.connect(
                autocommit=True,
                cursor_factory=psycopg.AsyncClientCursor,
                **postgres.connect_arguments(self._database.url),
            )
            return await self._fetch(fresh, sql, values)
        except psycopg.Error as error:
            raise DBAPIError.instance(sql, None, error, psycopg.Error) from error

    async def _fetch(self, over: "AsyncConnection", sql: str, values: Mapping[str, str]) -> Row:
        """Only a connection that has answered is used again."""
        try:
            cursor = await over.execute(sql, values)
            while cursor.nextset():
                pass
            row = await cursor.fetchone()
        except BaseException:
            await over.close()
            raise
        self._idle.append(over)
        return row

    def _compile(self, query: ClauseElement) -> str:
        return f"{postgres.set_up(self._database.timeout_s)}{query.compile(self._database.engine)}"


async def poll_state(reader: PollReader, network: str, ap: str) -> PollState | None:
    row = await reader.first_row(_POLL_STATE, {"network": network, "ap": ap})
    return None if row is None else PollState(*row)


async def is_issued(reader: PollReader, digest: str) -> bool:
    return await reader.first_row(_HOLDER, {"digest": digest}) is not None


async def grant(reader: PollReader, digest: str) -> Grant | None:
    if (row := await reader.first_row(_GRANT, {"digest": digest})) is None:
        return None
    id_, name, role, covered, issued_at = row
    return Grant(id_, name, Role(role), covered and tuple(from_json(covered)), issued_at)
