"""Chat completions from any OpenAI-compatible server.

No error raised here repeats a server's or a library's words, or keeps its exception as the cause.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import openai

from mlo_coordinator.errors import LlmError, UnusableAnswerError
from mlo_coordinator.llm import failures
from mlo_coordinator.llm.answer import SCHEMA
from mlo_coordinator.llm.completion import Completion, Usage, hidden_failure, read_completion
from mlo_coordinator.llm.connection import is_proxied
from mlo_coordinator.llm.failures import Cause
from mlo_coordinator.llm.prompt import Message
from mlo_coordinator.llm.settings import LlmSettings
from mlo_coordinator.llm.tokens import fewest_tokens

# A server that cuts a prompt keeps more of it than this. A smaller count is of something else.
_LEAST_KEPT_TOKENS = 256


class RejectedRequestError(LlmError):
    """The fault may lie with the schema."""


@dataclass(frozen=True)
class Reply:
    text: str
    cut_off: bool
    model: str | None
    prompt_tokens: int | None
    completion_tokens: int | None


def request_body(
    settings: LlmSettings, messages: Sequence[Message], schema: Mapping[str, object] = SCHEMA
) -> dict[str, Any]:
    """All that is sent. Reasoning models reject a temperature and a token limit."""
    body: dict[str, Any] = {"model": settings.model, "messages": [asdict(m) for m in messages]}
    if settings.json_schema:
        named = {"name": "link_plan", "strict": True, "schema": schema}
        body["response_format"] = {"type": "json_schema", "json_schema": named}
    return body


@dataclass(frozen=True)
class Chat:
    settings: LlmSettings
    client: openai.AsyncOpenAI
    context_tokens: int
    """What to ask the operator for if the model's context proves too small."""

    async def reply(
        self, messages: Sequence[Message], schema: Mapping[str, object] = SCHEMA
    ) -> Reply:
        body = request_body(self.settings, messages, schema)
        completion = await self._complete(body)
        usage = completion.usage or Usage()
        fewest = sum(fewest_tokens(message.content) for message in messages)
        if _LEAST_KEPT_TOKENS <= usage.tokens_read < fewest and await self._cuts(body, fewest):
            raise LlmError(
                f"the LLM server cut the prompt to fit its context: it read {usage.tokens_read:,} "
                f"tokens of at least {fewest:,}; {failures.larger_context(self.context_tokens)}"
            )
        return _reply(completion, usage)

    async def _cuts(self, body: dict[str, Any], fewest: int) -> bool:
        """A short count may only leave out what was cached. Then a repeat counts almost none."""
        try:
            repeat = await self._complete(body | {"max_tokens": 1})
        except LlmError:
            return True
        return _LEAST_KEPT_TOKENS <= (repeat.usage or Usage()).tokens_read < fewest

    async def _complete(self, body: dict[str, Any]) -> Completion:
        try:
            response = await self.client.chat.completions.with_raw_response.create(**body)
        except openai.APIStatusError as error:
            raise self._refusal(error.status_code, error.response.content) from None
        except Exception as error:
            raise LlmError(failures.broken_connection(error, is_proxied(self.settings))) from None
        if failure := hidden_failure(response.content):
            raise self._refusal(*failure)
        return read_completion(response.content)

    def _refusal(self, status: int, body: bytes) -> LlmError:
        rejected = failures.cause_of(status, body) in (Cause.SCHEMA, Cause.REQUEST, Cause.UNKNOWN)
        kind = RejectedRequestError if rejected else LlmError
        return kind(failures.refusal(status, body, self.context_tokens))


def _reply(completion: Completion, usage: Usage) -> Reply:
    choice = completion.choices[0]
    reason = (choice.finish_reason or "").lower()
    if choice.message.refused or reason.startswith(("content_filter", "refusal")):
        raise UnusableAnswerError("the model refused to answer; ask again, or use another model")
    text, cut_off = choice.message.text, reason in ("length", "model_length")
    if not (text or cut_off):
        raise UnusableAnswerError("the model's answer is empty; ask again, or use another model")
    return Reply(text, cut_off, completion.model, usage.prompt_tokens, usage.completion_tokens)
