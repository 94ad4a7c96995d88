"""Chat completions from any OpenAI-compatible server.

A server's error text may quote the key, and a library's the URL. So no error raised here repeats
either's words, or keeps its exception as the cause.
"""

import asyncio
import logging
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass
from typing import Annotated, Any

import openai
from pydantic import BaseModel, Field, ValidationError, WrapValidator
from pydantic_core.core_schema import ValidatorFunctionWrapHandler

from mlo_coordinator.errors import LlmError
from mlo_coordinator.llm.answer import SCHEMA
from mlo_coordinator.llm.prompt import Message
from mlo_coordinator.llm.settings import LlmSettings

_HINTS = {
    400: "check MLO_LLM_MODEL and its context length, or try MLO_LLM_JSON_SCHEMA=false",
    401: "check OPENAI_API_KEY",
    403: "check that OPENAI_API_KEY may use MLO_LLM_MODEL",
    404: "check OPENAI_BASE_URL and MLO_LLM_MODEL",
    429: "its rate limit or quota is used up",
}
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


@dataclass(frozen=True)
class Reply:
    text: str
    model: str | None
    prompt_tokens: int | None
    completion_tokens: int | None


def request_body(settings: LlmSettings, messages: Sequence[Message]) -> dict[str, Any]:
    """All that is sent. Reasoning models reject a temperature and a token limit."""
    body: dict[str, Any] = {"model": settings.model, "messages": [asdict(m) for m in messages]}
    if settings.json_schema:
        schema = {"name": "link_plan", "strict": True, "schema": SCHEMA}
        body["response_format"] = {"type": "json_schema", "json_schema": schema}
    return body


@dataclass(frozen=True)
class Chat:
    settings: LlmSettings
    client: openai.AsyncOpenAI

    async def reply(self, messages: Sequence[Message]) -> Reply:
        completions = self.client.chat.completions.with_raw_response
        try:
            response = await completions.create(**request_body(self.settings, messages))
        except openai.APIStatusError as error:
            hint = _HINTS.get(error.status_code, "its own log may say why")
            raise LlmError(f"the LLM server answered {error.status_code}; {hint}") from None
        except openai.OpenAIError:
            raise LlmError(
                "the connection to the LLM server failed; check OPENAI_BASE_URL"
            ) from None
        return _read(response.content)


@asynccontextmanager
async def open_chat(settings: LlmSettings) -> AsyncIterator[Chat]:
    """It neither retries nor times out: one deadline, the caller's, covers the whole chat."""
    with silenced_transport():
        # Loading the certificate store would stall the event loop.
        client = await asyncio.to_thread(
            openai.AsyncOpenAI,
            api_key=settings.api_key,
            base_url=settings.base_url,
            timeout=None,
            max_retries=0,
        )
        async with client:
            yield Chat(settings, client)


def _none_if_invalid(value: object, validate: ValidatorFunctionWrapHandler) -> object:
    try:
        return validate(value)
    except ValidationError:
        return None


# Odd bookkeeping is no reason to throw away a good answer.
_OPTIONAL = WrapValidator(_none_if_invalid)
_Count = Annotated[int | None, Field(ge=0, lt=2**31), _OPTIONAL]


class _Usage(BaseModel):
    prompt_tokens: _Count = None
    completion_tokens: _Count = None


class _Message(BaseModel):
    content: str | None = None
    refusal: str | None = None


class _Choice(BaseModel):
    message: _Message
    finish_reason: str | None = None


class _Completion(BaseModel):
    """What we need of a 200, which the library does not validate."""

    choices: list[_Choice]
    model: Annotated[str | None, Field(pattern=r"^[ -~]{1,200}$"), _OPTIONAL] = None
    usage: Annotated[_Usage | None, _OPTIONAL] = None


def _read(body: bytes) -> Reply:
    try:
        completion = _Completion.model_validate_json(body)
    except ValidationError:
        raise LlmError("the LLM server's reply is not a chat completion") from None
    if not completion.choices:
        raise LlmError("the LLM server's reply has no choices")
    choice, usage = completion.choices[0], completion.usage or _Usage()
    if choice.message.refusal or choice.finish_reason == "content_filter":
        raise LlmError("the model refused to answer")
    if choice.finish_reason == "length":
        raise LlmError("the answer was cut off at the model's token limit")
    if not choice.message.content:
        raise LlmError("the model's answer is empty")
    text = choice.message.content
    return Reply(text, completion.model, usage.prompt_tokens, usage.completion_tokens)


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
