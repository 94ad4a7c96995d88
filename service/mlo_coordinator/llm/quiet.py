"""Keeping the LLM server's address out of the logs."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# Which HTTP library openai uses depends on its version. A filter does not reach child loggers.
_LOGGERS = (
    "openai._base_client",
    "httpx",
    "httpx2",
    *(
        f"{package}.{part}"
        for package in ("httpcore", "httpcore2")
        for part in ("connection", "http11", "http2", "proxy", "socks")
    ),
)

_silenced = ContextVar("silenced", default=False)


@contextmanager
def silenced_transport() -> Iterator[None]:
    """Drop what the HTTP libraries log in this task. Their other users keep their logs."""
    for name in _LOGGERS:
        logging.getLogger(name).addFilter(_may_log)
    token = _silenced.set(True)
    try:
        yield
    finally:
        _silenced.reset(token)


def _may_log(_: logging.LogRecord) -> bool:
    return not _silenced.get()
