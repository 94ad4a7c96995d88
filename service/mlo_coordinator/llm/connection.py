"""The HTTP client for a chat. No error raised here keeps the library's as its cause."""

import asyncio
import logging
import urllib.request
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from contextvars import ContextVar
from urllib.parse import parse_qsl, urlsplit

import openai

from mlo_coordinator.errors import NoLlmError
from mlo_coordinator.llm import failures
from mlo_coordinator.llm.settings import LlmSettings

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


@asynccontextmanager
async def connect(settings: LlmSettings) -> AsyncIterator[openai.AsyncOpenAI]:
    """It neither retries nor times out: one deadline, the caller's, covers the whole chat."""
    with _silenced_transport():
        try:
            # Loading the certificate store would stall the event loop.
            client = await asyncio.to_thread(_client, settings)
        except Exception as error:
            raise NoLlmError(failures.unusable_environment(error)) from None
        async with client:
            yield client


def is_proxied(settings: LlmSettings) -> bool:
    url, proxies = urlsplit(settings.base_url), urllib.request.getproxies()
    named = url.scheme in proxies or "all" in proxies
    return named and not urllib.request.proxy_bypass(url.netloc.rpartition("@")[2])


def _client(settings: LlmSettings) -> openai.AsyncOpenAI:
    """The URL may be the whole endpoint with its query, as Azure's portal shows it."""
    url = urlsplit(settings.base_url)
    path = url.path.rstrip("/").removesuffix("/chat/completions")
    query = dict(parse_qsl(url.query, keep_blank_values=True))
    azure = "api-version" in query
    return openai.AsyncOpenAI(
        api_key=settings.api_key,
        base_url=url._replace(path=path, query="", fragment="").geturl(),
        default_query=query,
        default_headers={"api-key": settings.api_key or ""} if azure else None,
        # A redirect to another host sheds `Authorization`, but would take `api-key` along.
        http_client=openai.DefaultAsyncHttpxClient(follow_redirects=not azure),
        timeout=None,
        max_retries=0,
    )


@contextmanager
def _silenced_transport() -> Iterator[None]:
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
