from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect

from mlo_coordinator.errors import SetupError
from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.migrate import VERSION_TABLE, is_current, migrate
from mlo_coordinator.storage.tables import metadata
from tests.support import all_rows, database_of


def test_the_migrations_build_the_tables(http):
    with database_of(http).reading() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE})
        assert compare_metadata(context, metadata) == []
        # Alembic does not compare primary keys.
        for table in metadata.sorted_tables:
            key = inspect(connection).get_pk_constraint(table.name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()


def test_migrating_again_keeps_the_data(site, database_url):
    site.play(2)
    before = all_rows(site.http)
    migrate(Database(database_url))
    assert all_rows(site.http) == before


def test_a_newer_database_is_refused(http, database_url):
    with database_of(http).writing() as connection:
        connection.exec_driver_sql(f"UPDATE {VERSION_TABLE} SET version_num = '9999'")
    with pytest.raises(SetupError, match="schema 9999, from a newer mlo-coordinator"):
        migrate(Database(database_url))


def test_services_that_start_together_take_turns(empty_url):
    databases = [Database(empty_url) for _ in range(3)]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(migrate, databases))
    with databases[0].reading() as connection:
        assert is_current(connection)
    databases[0].close()
