"""JSON over HTTP. `http.client` follows no redirect and uses no proxy, so no token can leak."""

import http.client
import json
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from ..errors import CoordinatorError, SettingError
from ..notices import printable

TOKEN_VARIABLE = "MLO_AP_TOKEN"
_MAX_REPLY_BYTES = 4 << 20
_LONGEST_RETRY_AFTER_S = 600
_ADVICE = {
    401: f"check the token in --token-file or {TOKEN_VARIABLE}",
    403: "check that the token is this AP's, and that a remote service has an operator token",
    404: "check --coordinator and --network; the operator creates the network",
}


@dataclass(frozen=True)
class Reply:
    body: object
    etag: str | None
    is_unchanged: bool = False


class Transport:
    def __init__(self, url: str, token: Callable[[], str | None], timeout_s: float = 15) -> None:
        """`token` is called for each request, so that a new one needs no restart."""
        self._url, self._token = url, token
        self._connection, self._prefix = _connection(url, timeout_s)

    @property
    def has_token(self) -> bool:
        return bool(self._token())

    def call(self, path: str, body: object = None, etag: str | None = None) -> Reply:
        """POST the body, or GET if there is none."""
        try:
            response, content = self._exchange(path, body, etag)
        except (OSError, http.client.HTTPException) as error:
            self.close()
            cause = printable(str(error)) + _unreadable_ca_advice(error)
            raise CoordinatorError(f"no answer from {self._url}: {cause}") from None
        except SettingError as error:
            raise CoordinatorError(str(error)) from None
        if response.status == 304 and etag:
            return Reply(None, etag, is_unchanged=True)
        if response.status != 200:
            raise _refusal(response, content)
        if (parsed := _json(content)) is None:
            raise CoordinatorError(f"the answer from {self._url} is not JSON")
        return Reply(parsed, response.getheader("ETag"))

    def close(self) -> None:
        self._connection.close()

    def _exchange(
        self, path: str, body: object, etag: str | None
    ) -> tuple[http.client.HTTPResponse, bytes]:
        headers = {"Content-Type": "application/json", "User-Agent": "mlo-agent"}
        if token := self._token():
            headers["Authorization"] = f"Bearer {token}"
        if etag and etag.isprintable():
            headers["If-None-Match"] = etag
        method, payload = ("GET", None) if body is None else ("POST", json.dumps(body).encode())

        def send() -> http.client.HTTPResponse:
            self._connection.request(method, self._prefix + path, payload, headers)
            return self._connection.getresponse()

        is_reused = self._connection.sock is not None
        try:
            response = send()
        except OSError as error:
            # Servers close idle connections, and every call of the API is safe to repeat.
            if not is_reused or isinstance(error, TimeoutError):
                raise
            self.close()
            response = send()
        content = response.read(_MAX_REPLY_BYTES + 1)
        if len(content) > _MAX_REPLY_BYTES:
            raise http.client.HTTPException(f"the reply exceeds {_MAX_REPLY_BYTES} bytes")
        if not response.isclosed():
            response.close()
            self.close()
        return response, content


def _connection(url: str, timeout_s: float) -> tuple[http.client.HTTPConnection, str]:
    """Return a connection that opens on first use, and the path at which the service is mounted."""
    try:
        parts = urlsplit(url)
        host, port = parts.hostname, parts.port
        if parts.scheme not in ("http", "https") or not host:
            raise ValueError("it must look like https://host:port")
        if "@" in parts.netloc or parts.query or parts.fragment:
            raise ValueError("it takes no user, password, query or fragment")
        if not (url.isascii() and url.isprintable()) or " " in url:
            raise ValueError("it must be ASCII without spaces")
        host.encode("idna")
    except ValueError as error:
        raise SettingError(f"--coordinator is not a usable URL: {error}") from None
    if parts.scheme == "http":
        connection = http.client.HTTPConnection(host, port or 80, timeout=timeout_s)
    elif hasattr(http.client, "HTTPSConnection"):
        connection = http.client.HTTPSConnection(host, port or 443, timeout=timeout_s)
    else:
        raise SettingError("https needs Python's ssl module (on OpenWrt, python3-openssl)")
    return connection, parts.path.rstrip("/")


def _unreadable_ca_advice(error: Exception) -> str:
    """OpenSSL passes over a file or folder that it cannot read, and blames the certificate."""
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        for variable in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
            named = os.environ.get(variable)
            if named and not any(os.access(path, os.R_OK) for path in named.split(os.pathsep)):
                return f"; cannot read {variable}, {printable(named)}"
    return ""


def _refusal(response: http.client.HTTPResponse, content: bytes) -> CoordinatorError:
    status, problem = response.status, _json(content)
    detail = problem.get("detail") if isinstance(problem, dict) else None
    message = f"the coordinator answered {status}: {printable(str(detail or response.reason))}"
    if 300 <= status < 400:
        target = printable(response.getheader("Location", "nowhere"))
        message += f" (a redirect to {target} is not followed: correct --coordinator)"
    elif status in _ADVICE:
        message += f" ({_ADVICE[status]})"
    wait = response.getheader("Retry-After", "").strip()
    wait_s = min(float(wait), _LONGEST_RETRY_AFTER_S) if wait.isdecimal() else 0
    return CoordinatorError(message, status, wait_s, _blamed_field(problem))


def _blamed_field(problem: object) -> str:
    match problem:
        case {"errors": [{"field": str(field)}, *_]}:
            return field
    return ""


def _json(content: bytes) -> object:
    try:
        return json.loads(content)
    except (ValueError, RecursionError):
        return None


def read_token(file: Path | None) -> str | None:
    """The token is never a flag's value, which any user could read in the process list."""
    if file is None:
        text = os.environ.get(TOKEN_VARIABLE)
        return _checked(text, TOKEN_VARIABLE) if text else None
    try:
        return _checked(file.read_bytes().decode("utf-8-sig", "replace"), str(file))
    except OSError as error:
        raise SettingError(f"cannot read the token file {file}: {error.strerror}") from None


def _checked(text: str, source: str) -> str:
    token = text.strip()
    if not (token and token.isascii() and token.isprintable()):
        raise SettingError(f"{source} must hold a token: one line of printable ASCII")
    return token
