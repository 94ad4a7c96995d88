"""The tokens of people and their programs."""

from sqlalchemy import Connection, delete, insert, or_, select

from mlo_coordinator.domain.access import Grant
from mlo_coordinator.storage.rows import from_row, to_row
from mlo_coordinator.storage.tables.access import tokens


def add(connection: Connection, grant: Grant, digest: str) -> None:
    connection.execute(insert(tokens), to_row(grant, digest=digest))


def every(connection: Connection) -> list[Grant]:
    return [from_row(Grant, row) for row in connection.execute(select(tokens)).mappings()]


def remove(connection: Connection, id_or_name: str) -> int:
    """Return how many there were."""
    is_meant = or_(tokens.c.id == id_or_name, tokens.c.name == id_or_name)
    return connection.execute(delete(tokens).where(is_meant)).rowcount
