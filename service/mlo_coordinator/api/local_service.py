"""A coordinator on a free loopback port, for as long as a block runs."""

import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from starlette.types import ASGIApp

from mlo_coordinator.errors import SetupError


@contextmanager
def local_service(app: ASGIApp) -> Iterator[str]:
    """Serve `app` from a thread and yield its URL."""
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning"))
    # asyncio sets TCP_NODELAY only where the protocol is named; without it a reply takes 40 ms.
    with socket.socket(proto=socket.IPPROTO_TCP) as listener:
        listener.bind(("127.0.0.1", 0))
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            while not server.started:
                if not thread.is_alive():
                    raise SetupError("the coordinator did not start")
                time.sleep(0.01)
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()
