"""Errors in the shapes that the providers give them."""

import json
import traceback

import pytest

from mlo_coordinator.errors import LlmError
from mlo_coordinator.llm import example
from mlo_coordinator.llm.advisor import advise
from mlo_coordinator.llm.failures import Cause, refusal
from tests.llm.stand_in import KEY, completion, sends


def error(message, **fields):
    return {"error": {"message": f"{message} ({KEY})", **fields}}


def gemini(message, status="INVALID_ARGUMENT"):
    return [error(message, status=status)]


def anthropic(message, kind="invalid_request_error"):
    return {"error": {"code": kind, "type": kind, "message": message}}


def relayed(body):
    return error("Provider returned error", code=400, metadata={"raw": json.dumps(body)})


LLAMA_CONTEXT = error("request too big", type="exceed_context_size_error", n_ctx=2048)
REFUSALS = {
    "OpenAI key": (401, error("Incorrect API key provided", code="invalid_api_key"), Cause.KEY),
    "OpenAI credit": (
        429,
        error("Quota exceeded", code="insufficient_quota"),
        Cause.CREDIT,
    ),
    "OpenAI rate": (429, error("Request too large for gpt-4o on tokens per min"), Cause.RATE),
    "OpenAI model": (404, error("No access to it", code="model_not_found"), Cause.MODEL),
    "OpenAI region": (403, error("", code="unsupported_country_region_territory"), Cause.REGION),
    "OpenAI schema": (400, error("Invalid parameter: 'response_format' of type"), Cause.SCHEMA),
    "OpenAI role": (400, error("'messages[0].role' does not support 'system'"), Cause.NO_CHAT),
    "Azure key": (401, error("Access denied due to invalid subscription key"), Cause.KEY),
    "Azure firewall": (403, error("Access denied due to Firewall rules"), Cause.PERMISSION),
    "Azure deployment": (404, error("", code="DeploymentNotFound"), Cause.MODEL),
    "Azure path": (404, error("Resource not found", code="404"), Cause.ADDRESS),
    "Azure filter": (400, error("The response was filtered", code="content_filter"), Cause.FILTER),
    "Azure version": (
        400,
        error("json_schema is only for api versions"),
        Cause.API_VERSION,
    ),
    "Azure rate": (429, error("Requests under API version 2024-10-21 exceeded"), Cause.RATE),
    "Gemini key": (400, gemini("API key not valid. Please pass a valid API key."), Cause.KEY),
    "Gemini old key": (400, gemini("API key expired. Please renew the API key."), Cause.KEY),
    "Gemini region": (400, gemini("User location is not supported"), Cause.REGION),
    "Gemini model": (404, gemini("models/gemini-1.0 is not found for API version v1"), Cause.MODEL),
    "Gemini rate": (429, gemini("check your plan and billing", "RESOURCE_EXHAUSTED"), Cause.RATE),
    "Gemini load": (503, gemini("The model is overloaded.", "UNAVAILABLE"), Cause.UNAVAILABLE),
    "Anthropic credit": (400, anthropic("Your credit balance is too low"), Cause.CREDIT),
    "Anthropic cap": (400, anthropic("your specified workspace API usage limits"), Cause.CREDIT),
    "Anthropic model": (404, anthropic("model: claude", "not_found_error"), Cause.MODEL),
    "Anthropic load": (529, anthropic("Overloaded", "overloaded_error"), Cause.UNAVAILABLE),
    "Ollama model": (404, error('model "qwen3:8b" not found, try pulling it first'), Cause.MODEL),
    "Ollama memory": (500, error("model requires more system memory (9 GiB)"), Cause.MEMORY),
    "Ollama path": (404, "404 page not found", Cause.ADDRESS),
    "llama.cpp loading": (503, {"error": {"message": "Loading model"}}, Cause.LOADING),
    "llama.cpp full": (500, error("Context size has been exceeded."), Cause.CONTEXT),
    "vLLM model": (
        404,
        {"message": "The model `a` does not exist."},
        Cause.MODEL,
    ),
    "vLLM role": (400, {"object": "error", "message": "System role not supported"}, Cause.NO_CHAT),
    "OpenRouter credit": (402, error("This request requires more credits"), Cause.CREDIT),
    "OpenRouter model": (400, error("a/b is not a valid model ID"), Cause.MODEL),
    "OpenRouter policy": (404, error("No endpoints found matching your data policy"), Cause.POLICY),
    "OpenRouter filter": (403, error("a/b requires moderation"), Cause.FILTER),
    "OpenRouter relay": (400, relayed(gemini("API key not valid.")), Cause.KEY),
    "proxy size": (413, "<html>413 Request Entity Too Large", Cause.SIZE),
    "proxy wait": (504, "<html>504 Gateway Time-out", Cause.GAVE_UP),
    "proxy login": (407, "", Cause.PROXY_LOGIN),
    "other 400": (400, error("no"), Cause.REQUEST),
    "other status": (418, None, Cause.UNKNOWN),
}
OVERFLOWS = {
    "OpenAI": error("This model's maximum context length is 2048 tokens. However, 3000"),
    "Gemini": gemini("input token count exceeds the maximum number of tokens allowed (2048)"),
    "Anthropic": anthropic("prompt is too long: 3000 tokens > 2048 maximum"),
    "llama.cpp": LLAMA_CONTEXT,
    "vLLM": error("prompt (length 3000) is longer than the maximum model length of 2048."),
    "OpenRouter": relayed(LLAMA_CONTEXT),
}


@pytest.mark.parametrize("case", REFUSALS)
def test_each_refusal_names_its_own_cause_in_our_words(case):
    status, body, cause = REFUSALS[case]
    message = refusal(status, json.dumps(body).encode(), 4096)
    assert message.startswith(f"the LLM server answered {status}: {cause}")
    assert KEY not in message


@pytest.mark.parametrize("provider", OVERFLOWS)
def test_an_overflow_names_the_context_and_the_one_needed(provider):
    message = refusal(400, json.dumps(OVERFLOWS[provider]).encode(), 8192)
    assert "context of 2,048 tokens; give the model a context of at least 8,192 tokens" in message


@pytest.mark.parametrize(
    ("status", "body", "words"),
    [
        (400, REFUSALS["Gemini key"][1], "check OPENAI_API_KEY"),
        (400, LLAMA_CONTEXT, "context of 2,048 tokens; .* at least 4,096"),
        (200, error("Rate limit exceeded", code=429), "answered 429: its rate limit"),
        (200, {"choices": [error("Upstream error", code=502)]}, "answered 502: it is overloaded"),
        (200, {"error": "model requires more system memory"}, "does not fit its memory"),
        (200, completion("{", "length"), "cut off .* at least 4,096"),
        (500, b"\xff\0" * 99_999, "its own log"),
        (400, b"[" * 99_999, "rejects the request"),
    ],
    ids=["list", "context", "in a 200", "in a choice", "text", "length", "binary", "deep"],
)
def test_the_cause_is_found_in_any_reply(llm, status, body, words):
    llm.script = [sends(body, status)] * 2
    with pytest.raises(LlmError, match=words) as raised:
        advise(llm.settings(), example.network())
    assert raised.value.status == 502
    llm.assert_not_named_in("".join(traceback.format_exception(raised.value)))
