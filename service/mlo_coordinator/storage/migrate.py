"""Bringing a database to the schema that this code expects."""

from functools import cache
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, select
from sqlalchemy.exc import DBAPIError

from mlo_coordinator.errors import SetupError
from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.urls import without_secrets

VERSION_TABLE = "mlo_coordinator_version"
_MIGRATION_LOCK = int.from_bytes(b"mlo")


def migrate(database: Database) -> None:
    """Upgrade in one transaction. Processes that start together take turns."""
    try:
        with database.engine.connect() as connection:
            lock_for_migration(connection)
            if not is_current(connection):
                _refuse_newer(_revision(connection))
                command.upgrade(_config(connection), "head")
            connection.commit()
    except DBAPIError as error:
        where = without_secrets(database.url)
        raise SetupError(f"cannot use the database {where}: {error.orig}") from error
    finally:
        # That connection has SQLite's foreign keys off and must not serve requests.
        database.close()


def lock_for_migration(connection: Connection) -> None:
    if connection.dialect.name == "sqlite":
        # A batch migration drops and rebuilds a table, which would cascade to its children.
        connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    else:
        # Another replica's migration may take any time.
        connection.exec_driver_sql("SET LOCAL lock_timeout = 0")
        connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))


def is_current(connection: Connection) -> bool:
    return _revision(connection) == _scripts().get_current_head()


def _revision(connection: Connection) -> str | None:
    context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
    return context.get_current_revision()


def _refuse_newer(revision: str | None) -> None:
    if revision and revision not in {script.revision for script in _scripts().walk_revisions()}:
        raise SetupError(
            f"the database has schema {revision}, from a newer mlo-coordinator: upgrade this one"
        )


@cache
def _scripts() -> ScriptDirectory:
    return ScriptDirectory.from_config(_config())


def _config(connection: Connection | None = None) -> Config:
    package = Path(__file__).resolve().parents[1]
    in_wheel, in_checkout = package / "migrations", package.parents[1] / "alembic"
    location = in_wheel if (in_wheel / "env.py").exists() else in_checkout
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(location).replace("%", "%%"))
    return config
