"""Runs migrations on the service's connection, or on MLO_DATABASE_URL for the `alembic` command."""

from alembic import context
from sqlalchemy import Connection

from mlo_coordinator.settings import load_settings
from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.migrate import VERSION_TABLE, lock_for_migration
from mlo_coordinator.storage.tables import metadata


def run(connection: Connection) -> None:
    context.configure(
        connection, target_metadata=metadata, version_table=VERSION_TABLE, render_as_batch=True
    )
    context.run_migrations()


if given := context.config.attributes.get("connection"):
    run(given)
else:
    with Database(load_settings().database_url).engine.begin() as own:
        lock_for_migration(own)
        run(own)
