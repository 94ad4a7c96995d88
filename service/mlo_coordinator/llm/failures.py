"""The cause and the remedy of each way in which a call fails.

A server's error text may quote the key, and a library's the URL. So both are only searched, and
what is said here is in our own words.
"""

import os
import re
import socket
import ssl
from collections.abc import Iterator
from enum import StrEnum

_SEARCHED_BYTES = 16_384


class Cause(StrEnum):
    CONTEXT = "the prompt does not fit the model's context"
    KEY = "it does not accept the key; check OPENAI_API_KEY, and that it is for OPENAI_BASE_URL"
    CREDIT = "the account has no credit left; add some, or raise its spending limit"
    RATE = "its rate limit or quota is used up; ask again later, or raise the limit"
    REGION = "it does not serve this region or address; use another provider"
    PERMISSION = "access is denied; check that OPENAI_API_KEY may use MLO_LLM_MODEL from here"
    FILTER = "its content filter refused the prompt; relax the filter, or use another model"
    POLICY = "the account's data policy rules out this model; change the policy or MLO_LLM_MODEL"
    MODEL = "it has no such model; check MLO_LLM_MODEL, and that the model is pulled or deployed"
    NO_CHAT = "this model takes no chat with a system message; set another MLO_LLM_MODEL"
    MEMORY = "the model does not fit its memory; use a smaller model, or free some memory"
    LOADING = "it is still loading the model; ask again shortly"
    API_VERSION = "it needs another API version; set ?api-version= in OPENAI_BASE_URL"
    SCHEMA = "it rejects the answer's schema; set MLO_LLM_JSON_SCHEMA=false"
    REQUEST = "it rejects the request; check MLO_LLM_MODEL, or try MLO_LLM_JSON_SCHEMA=false"
    ADDRESS = "it has no such path or model; check OPENAI_BASE_URL, with its /v1, and MLO_LLM_MODEL"
    MOVED = "it has moved; set OPENAI_BASE_URL to its present address"
    SIZE = "the request is too large; raise the limit of the server, or of the proxy before it"
    PROXY_LOGIN = "a proxy wants a login; put one in HTTP_PROXY or HTTPS_PROXY"
    GAVE_UP = "it or a proxy gave up waiting; raise that time-out, or use a faster model"
    UNAVAILABLE = "it is overloaded or down; ask again later"
    UNKNOWN = "it failed; its own log may say why"


# Providers disagree on statuses: a bad key or an empty account may be a 400. The first match wins.
_BY_WORDS = {
    Cause.CREDIT: r"insufficient.(quota|credits|balance)|credit balance|api usage limits",
    Cause.KEY: r"api.?key.(is.)?(not.valid|invalid|expired)|(invalid|incorrect|valid).(x-)?api.key",
    Cause.CONTEXT: (
        r"exceed_context_size|context.length.exceeded|maximum (context|model) length"
        r"|exceeds? the \S* ?context|context size has been exceeded|prompt is too long"
        r"|input token count.{0,20} exceeds"
    ),
    Cause.REGION: r"location is not supported|unsupported_country",
    Cause.FILTER: r"content_filter|content_policy|responsibleaipolicy|requires moderation",
    Cause.POLICY: r"matching your data policy",
    Cause.MEMORY: r"more system memory|out of memory",
    Cause.LOADING: r"loading model\W*\"",
    Cause.NO_CHAT: r"system role not supported|not support '?(system|chat)|not a chat model",
    Cause.MODEL: (
        r"model_not_found|deploymentnotfound|not a valid model|no endpoints found for"
        r"|\bmodels?\b[^,]{0,200} (not found|does not exist)|not_found_error.{0,30}model:"
    ),
    Cause.API_VERSION: r"api.version",
    Cause.SCHEMA: r"response.?(format|schema)|json.schema|structured.output|grammar",
}
_BY_STATUS = {
    **dict.fromkeys((301, 302, 303, 307, 308), Cause.MOVED),
    **dict.fromkeys((400, 422), Cause.REQUEST),
    401: Cause.KEY,
    402: Cause.CREDIT,
    403: Cause.PERMISSION,
    **dict.fromkeys((404, 405), Cause.ADDRESS),
    407: Cause.PROXY_LOGIN,
    413: Cause.SIZE,
    429: Cause.RATE,
    **dict.fromkeys((408, 504, 524), Cause.GAVE_UP),
    **dict.fromkeys((502, 503, 529), Cause.UNAVAILABLE),
}
_CONTEXT_SIZE = re.compile(
    r'(?:"n_ctx": ?|context length is |model length of |tokens allowed \(?|tokens > )(\d{3,8})\b'
)
# OpenSSL's X509_V_ERR numbers.
_OUT_OF_DATE, _WRONG_NAME = (9, 10), (62, 64)
_PROXY_VARIABLES = "HTTPS_PROXY, HTTP_PROXY, ALL_PROXY and NO_PROXY"


def cause_of(status: int, body: bytes) -> Cause:
    by_status, text = _BY_STATUS.get(status, Cause.UNKNOWN), _searched(body)
    if by_status in (Cause.KEY, Cause.CREDIT, Cause.MOVED):
        return by_status
    by_words = next((c for c, words in _BY_WORDS.items() if re.search(words, text)), by_status)
    return Cause.RATE if by_status is Cause.RATE and by_words is not Cause.CREDIT else by_words


def refusal(status: int, body: bytes, context_tokens: int) -> str:
    cause = cause_of(status, body)
    message = f"the LLM server answered {status}: {cause}"
    if cause is not Cause.CONTEXT:
        return message
    size = _CONTEXT_SIZE.search(_searched(body))
    stated = f" of {int(size[1]):,} tokens" if size else ""
    return f"{message}{stated}; {larger_context(context_tokens)}"


def cut_off(context_tokens: int) -> str:
    return (
        "the answer was cut off at the end of the model's context or at the server's limit on "
        f"output; raise that limit, or {larger_context(context_tokens)}, "
        "and more if it thinks before it answers"
    )


def larger_context(tokens: int) -> str:
    return (
        f"give the model a context of at least {tokens:,} tokens "
        "(Ollama: OLLAMA_CONTEXT_LENGTH, llama.cpp: --ctx-size, vLLM: --max-model-len)"
    )


def broken_connection(error: BaseException, proxied: bool) -> str:
    message = f"the connection to the LLM server failed: {_why_broken(list(_causes(error)))}"
    return f"{message}. It goes through a proxy; check {_PROXY_VARIABLES}" if proxied else message


def unusable_environment(error: Exception) -> str:
    """Why the HTTP client could not even be made."""
    if isinstance(error, ImportError):
        return (
            "the environment names a SOCKS proxy, which needs the socksio package; "
            "install it, or unset ALL_PROXY and any other variable that names the proxy"
        )
    if isinstance(error, OSError):
        names = [x for x in ("SSL_CERT_FILE", "SSL_CERT_DIR", "SSLKEYLOGFILE") if os.getenv(x)]
        return (
            "TLS cannot be set up: a file is missing, unreadable or holds no PEM certificates; "
            f"check {' and '.join(names) or 'the CA certificates of this system'}"
        )
    return f"a proxy setting cannot be used; check {_PROXY_VARIABLES}"


def _why_broken(causes: list[BaseException]) -> str:
    for cause in causes:
        if isinstance(cause, ssl.SSLCertVerificationError):
            return _why_untrusted(cause.verify_code)
        if isinstance(cause, socket.gaierror):
            return "its host name does not resolve; check OPENAI_BASE_URL and DNS"
        if isinstance(cause, ConnectionRefusedError):
            return "nothing listens there; start the server, or check OPENAI_BASE_URL"
        # Which HTTP library openai uses, and so which classes, depends on its version.
        if type(cause).__name__ == "ProxyError":
            return "the proxy refused to pass it on"
        if type(cause).__name__ == "TooManyRedirects":
            return "it redirects without end; check OPENAI_BASE_URL"
        if type(cause) is ssl.SSLError:
            return "TLS failed; if the server speaks plain HTTP, use http:// in OPENAI_BASE_URL"
    return "there was no whole reply; check OPENAI_BASE_URL, the route, and the server's log"


def _why_untrusted(verify_code: int) -> str:
    if verify_code in _OUT_OF_DATE:
        return "its certificate is out of date; renew it, or check this machine's clock"
    if verify_code in _WRONG_NAME:
        return "its certificate is for another name; use that name in OPENAI_BASE_URL"
    return "its certificate is not trusted; set SSL_CERT_FILE to a bundle with its CA"


def _causes(error: BaseException) -> Iterator[BaseException]:
    pending, seen = [error], set()
    while pending:
        if id(cause := pending.pop()) not in seen:
            seen.add(id(cause))
            yield cause
            pending += filter(None, (cause.__cause__, cause.__context__))
            pending += cause.exceptions if isinstance(cause, BaseExceptionGroup) else ()


def _searched(body: bytes) -> str:
    """Gateways quote a provider's JSON in a string, and Go escapes `>`."""
    text = body[:_SEARCHED_BYTES].decode(errors="replace").lower()
    return text.replace("\\u003e", ">").replace("\\", "")
