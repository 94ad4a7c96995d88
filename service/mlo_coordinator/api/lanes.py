"""Keeping one network's requests out of the way of the others'.

The database's lock is what makes changes correct. These queues only see to it that requests
which would wait for that lock hold no thread and no connection meanwhile.
"""

import asyncio
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from typing import TypeVar
from weakref import WeakValueDictionary

from mlo_coordinator.errors import RetryLaterError
from mlo_coordinator.storage.database import LOOKUP_CONNECTIONS, Database

T = TypeVar("T")


class Lanes:
    def __init__(self, database: Database, timeout_s: float) -> None:
        self._database = database
        self._timeout_s = timeout_s
        self._queues = WeakValueDictionary[str, asyncio.Lock]()
        self._lookups = ThreadPoolExecutor(LOOKUP_CONNECTIONS, "lookup")

    @asynccontextmanager
    async def turn(self, network: str) -> AsyncIterator[None]:
        """SQLite has one write lock, so there all networks share a queue."""
        queue = self._queues.setdefault("" if self._database.is_sqlite else network, asyncio.Lock())
        try:
            async with asyncio.timeout(self._timeout_s):
                await queue.acquire()
        except TimeoutError:
            raise RetryLaterError("earlier changes are still waiting for the database") from None
        try:
            yield
        finally:
            queue.release()

    async def look_up(self, query: Callable[..., T], *keys: str) -> T:
        """SQLite's readers wait for no lock, and finish sooner than a thread could be woken."""
        if self._database.is_sqlite:
            return query(self._database, *keys)
        loop = asyncio.get_running_loop()
        try:
            async with asyncio.timeout(self._timeout_s):
                return await loop.run_in_executor(self._lookups, query, self._database, *keys)
        except TimeoutError:
            raise RetryLaterError("the database does not answer") from None
