"""Reading the body of a 200, which the library does not validate."""

from typing import Annotated, Any

from pydantic import BaseModel, Field, ValidationError, WrapValidator
from pydantic_core.core_schema import ValidatorFunctionWrapHandler

from mlo_coordinator.errors import LlmError


def _none_if_invalid(value: object, validate: ValidatorFunctionWrapHandler) -> object:
    try:
        return validate(value)
    except ValidationError:
        return None


# Odd bookkeeping is no reason to throw away a good answer.
_OPTIONAL = WrapValidator(_none_if_invalid)
_Count = Annotated[int | None, Field(ge=0, lt=2**30), _OPTIONAL]


class _PromptDetails(BaseModel):
    cached_tokens: _Count = None


class Usage(BaseModel):
    prompt_tokens: _Count = None
    completion_tokens: _Count = None
    prompt_tokens_details: Annotated[_PromptDetails | None, _OPTIONAL] = None
    cache_read_input_tokens: _Count = None
    cache_creation_input_tokens: _Count = None

    @property
    def tokens_read(self) -> int:
        """At most how much of the prompt the model got, by this count.

        `cached_tokens` should be a part of `prompt_tokens`. If it is larger, it was left out.
        """
        counted = self.prompt_tokens or 0
        cached = (self.prompt_tokens_details or _PromptDetails()).cached_tokens or 0
        beside = (self.cache_read_input_tokens or 0) + (self.cache_creation_input_tokens or 0)
        return counted + max(beside, cached if cached > counted else 0)


class _Part(BaseModel):
    type: str = "text"
    text: Annotated[str | None, _OPTIONAL] = None


class _Message(BaseModel):
    content: str | list[_Part | str] | None = None
    refusal: str | None = None

    @property
    def parts(self) -> list[_Part]:
        parts = self.content if isinstance(self.content, list) else [self.content or ""]
        return [_Part(text=part) if isinstance(part, str) else part for part in parts]

    @property
    def text(self) -> str:
        """Without the parts in which a model thinks aloud."""
        return "".join(p.text or "" for p in self.parts if p.type in ("text", "output_text"))

    @property
    def refused(self) -> bool:
        return bool(self.refusal) or any(part.type == "refusal" for part in self.parts)


class _Choice(BaseModel):
    message: _Message
    finish_reason: str | None = None


class Completion(BaseModel):
    choices: list[_Choice]
    model: Annotated[str | None, Field(pattern=r"^[ -~]{1,200}$"), _OPTIONAL] = None
    usage: Annotated[Usage | None, _OPTIONAL] = None


class _Failure(BaseModel):
    error: Any = None


class _Failures(_Failure):
    choices: Annotated[list[_Failure] | None, _OPTIONAL] = None


def hidden_failure(body: bytes) -> tuple[int, bytes] | None:
    """The status and body of an error in a 200, from a gateway that had already begun its reply."""
    try:
        found = _Failures.model_validate_json(body)
    except ValidationError:
        return None
    for failure in (found, *(found.choices or ())):
        if failure.error:
            code = failure.error.get("code") if isinstance(failure.error, dict) else None
            status = code if isinstance(code, int) and 400 <= code < 600 else 200
            return status, failure.model_dump_json(include={"error"}).encode()
    return None


def read_completion(body: bytes) -> Completion:
    try:
        completion = Completion.model_validate_json(body)
    except ValidationError:
        raise LlmError(
            "the LLM server's reply is not a chat completion; "
            "check that OPENAI_BASE_URL is its OpenAI-compatible API, which often ends in /v1"
        ) from None
    if not completion.choices:
        raise LlmError("the LLM server's reply has no choices; ask again, or see its own log")
    return completion
