"""Keeping one network's requests out of the way of the others'.

The network's lock is what makes changes correct. These queues only see to it that requests
which would wait for that lock hold no thread and no connection meanwhile.
"""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from weakref import WeakValueDictionary

from mlo_coordinator.errors import RetryLaterError
from mlo_coordinator.storage.database import STILL_WAITING, Database


class WriteQueue:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._queues = WeakValueDictionary[str, asyncio.Lock]()

    @asynccontextmanager
    async def turn(self, network: str) -> AsyncIterator[None]:
        queue = self._queues.setdefault(network, asyncio.Lock())
        try:
            async with asyncio.timeout(self._database.timeout_s):
                await queue.acquire()
        except TimeoutError:
            raise RetryLaterError(STILL_WAITING) from None
        try:
            yield
        finally:
            queue.release()
