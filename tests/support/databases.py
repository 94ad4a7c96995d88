"""Databases that are already migrated, since that takes longer than most tests do."""

from contextlib import ExitStack, closing, contextmanager

from sqlalchemy import delete

from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.migrate import is_current, migrate
from mlo_coordinator.storage.tables.access import tokens
from mlo_coordinator.storage.tables.network import networks
from tests.support import empty_database


class Databases(ExitStack):
    """Each is emptied after a test and lent again, unless the test has changed its revision."""

    def __init__(self):
        super().__init__()
        self._spare = {}

    @contextmanager
    def lend(self, backend):
        if (url := self._spare.pop(backend, None)) is None:
            url = self.enter_context(empty_database(backend))
            migrate(Database(url))
        yield url
        with closing(Database(url)) as database, database.writing() as connection:
            if is_current(connection):
                connection.execute(delete(networks))
                connection.execute(delete(tokens))
                self._spare[backend] = url
