"""A small typed client for the HTTP API."""

import os
import re
import ssl
import time
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from types import NoneType
from typing import Self, TypeAlias, TypedDict, TypeVar, Unpack
from urllib.parse import quote
from urllib.request import proxy_bypass

import httpx
from pydantic import BaseModel

from mlo_coordinator.loopback import is_loopback
from mlo_coordinator.schemas.access import GrantView, IssuedGrant
from mlo_coordinator.schemas.channel_plans import ApplyRequest, ChannelPlanView, ChannelRule
from mlo_coordinator.schemas.client_moves import ClientMovesView
from mlo_coordinator.schemas.commands import SettingsChange, StationRule
from mlo_coordinator.schemas.monitoring import (
    ApHistory,
    FindingView,
    NetworkHistory,
    StationHistory,
)
from mlo_coordinator.schemas.open_enums import parse_reply
from mlo_coordinator.schemas.replies import (
    AllocationView,
    ApView,
    EventView,
    IssuedToken,
    NetworkView,
    Page,
    Readiness,
    Receipt,
    RuleView,
    SessionView,
    StationView,
    TokenView,
)
from mlo_coordinator.schemas.reports import Ready, Report
from mlo_coordinator.schemas.topology import Topology

Reply = TypeVar("Reply")
_Body: TypeAlias = BaseModel | Mapping[str, object] | None

_PAGE_SIZE = 1000
_UNKNOWN_AUTHORITY = re.compile("CERTIFICATE_VERIFY_FAILED.*(issuer|self.signed)")
_PROXY_VARIABLES = ("all_proxy", "http_proxy", "https_proxy")
_PROXY_ADVICE = {
    404: "check the URL, and its path prefix",
    413: "raise the proxy's limit on the size of a body",
    502: "the proxy cannot reach it",
    504: "the proxy gave up waiting for it",
}


class Times(TypedDict, total=False):
    """A time without a zone is this machine's."""

    since: datetime | None
    until: datetime | None


class Filters(Times, total=False):
    kind: str | None
    ap: str | None
    station: str | None


class _WithSlashes(str):
    """The id of a station or the name of a token, which may have slashes."""


class ApiError(Exception):
    """A request failed. `status` is None if it did not reach the coordinator."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class Client:
    """Speaks to one network of one coordinator. `networks` and the tokens need no `network`."""

    def __init__(
        self, url: str, network: str = "", *, token: str | None = None, timeout_s: float = 30.0
    ) -> None:
        self.url = url if "://" in url else f"http://{url}"
        self.network = network
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        try:
            address = httpx.URL(self.url)
        except httpx.InvalidURL as error:
            raise ApiError(f"{url!r} is not a URL: {error}") from error
        if "?" in self.url or "#" in self.url:
            raise ApiError(f"{url!r} is not a coordinator's URL: leave out the query or fragment")
        self._has_prefix = bool(address.path.strip("/"))
        self._http = _connect(address, headers, timeout_s)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def for_network(self, network: str) -> Self:
        """A client for another network. The two share their connections, and close together."""
        other = copy(self)
        other.network = network
        return other

    def networks(self, *, search: str | None = None) -> list[NetworkView]:
        """Those that the token covers, each with its health."""
        return self._every(Page[NetworkView], "networks", q=search)

    def configure(self, settings: SettingsChange | None = None) -> NetworkView:
        """Create the network or change its settings."""
        return self._call(NetworkView, "PUT", body=settings or SettingsChange())

    def describe(self) -> NetworkView:
        return self._call(NetworkView, "GET")

    def delete(self) -> None:
        """Delete the network with its history."""
        self._call(NoneType, "DELETE")

    def announce(self, ap: str, topology: Topology) -> AllocationView:
        reply = self._call(AllocationView, "POST", "aps", ap, "topology", body=topology)
        return replace(reply, ignored=topology.ignored + reply.ignored)

    def allocation(self, ap: str | None = None) -> AllocationView:
        """One AP's allocation, or the whole network's."""
        return self._call(AllocationView, "GET", *(("aps", ap) if ap else ()), "allocation")

    def ready(self, ap: str, round: int) -> Readiness:
        """Say that this AP has applied that round's allocation, and learn who has not."""
        return self._call(Readiness, "POST", "aps", ap, "ready", body=Ready(round=round))

    def report(self, ap: str, report: Report) -> Receipt:
        reply = self._call(Receipt, "POST", "aps", ap, "reports", body=report)
        return replace(reply, ignored=report.ignored + reply.ignored)

    def session(self) -> SessionView:
        return self._call(SessionView, "GET", "session")

    def aps(self, *, search: str | None = None, online: bool | None = None) -> list[ApView]:
        return self._every(Page[ApView], *self._own("aps"), q=search, online=online)

    def ap(self, ap: str) -> ApView:
        return self._call(ApView, "GET", "aps", ap)

    def stations(
        self, *, search: str | None = None, ap: str | None = None, connected: bool | None = None
    ) -> list[StationView]:
        """The connected ones. A search also finds those that have left."""
        path = self._own("stations")
        return self._every(Page[StationView], *path, q=search, ap=ap, connected=connected)

    def station(self, station: str) -> StationView:
        return self._call(StationView, "GET", "stations", _WithSlashes(station))

    def latest_events(self, count: int, **filters: Unpack[Filters]) -> list[EventView]:
        """Newest first."""
        query = {"order": "newest", "limit": count, **filters}
        return self._request(Page[EventView], "GET", *self._own("events"), query=query).items

    def findings(
        self, *, open: bool | None = None, **filters: Unpack[Filters]
    ) -> list[FindingView]:
        """What is wrong, the gravest first, and then what was, the newest first."""
        return self._every(Page[FindingView], *self._own("findings"), open=open, **filters)

    def history(self, **times: Unpack[Times]) -> NetworkHistory:
        return self._request(NetworkHistory, "GET", *self._own("history"), query=times)

    def ap_history(self, ap: str, **times: Unpack[Times]) -> ApHistory:
        return self._request(ApHistory, "GET", *self._own("aps", ap, "history"), query=times)

    def station_history(self, station: str, **times: Unpack[Times]) -> StationHistory:
        path = self._own("stations", _WithSlashes(station), "history")
        return self._request(StationHistory, "GET", *path, query=times)

    def client_moves(self) -> ClientMovesView:
        """Which clients should move, and what became of those that were asked."""
        return self._call(ClientMovesView, "GET", "client-moves")

    def name_ap(self, ap: str, name: str | None) -> None:
        """None removes the name that it was given."""
        self._put_or_delete(None if name is None else {"name": name}, "aps", ap, "name")

    def name_station(self, station: str, name: str | None) -> None:
        body = None if name is None else {"name": name}
        self._put_or_delete(body, "stations", _WithSlashes(station), "name")

    def forget_station(self, station: str) -> None:
        """Erase its history, findings, events, name and rule."""
        self._call(NoneType, "DELETE", "stations", _WithSlashes(station))

    def rules(self) -> list[RuleView]:
        return self._every(Page[RuleView], *self._own("rules"))

    def set_rule(self, station: str, rule: StationRule) -> StationView:
        return self._call(StationView, "PUT", "stations", _WithSlashes(station), "rule", body=rule)

    def remove_rule(self, station: str) -> None:
        self._call(NoneType, "DELETE", "stations", _WithSlashes(station), "rule")

    def set_radio_rule(self, ap: str, link_id: int, rule: ChannelRule | None) -> None:
        """None removes its rule."""
        self._put_or_delete(rule, "aps", ap, "links", str(link_id), "rule")

    def set_band_rule(self, band: str, rule: ChannelRule | None) -> None:
        self._put_or_delete(rule, "bands", band, "rule")

    def reset(self) -> SessionView:
        return self._call(SessionView, "POST", "session", "reset")

    def pause(self) -> SessionView:
        return self._call(SessionView, "POST", "session", "pause")

    def resume(self) -> SessionView:
        return self._call(SessionView, "POST", "session", "resume")

    def channel_plan(self) -> ChannelPlanView:
        """The advice on channels and widths, or the plan that is being applied."""
        return self._call(ChannelPlanView, "GET", "channel-plan")

    def apply_channel_plan(self, seen: ChannelPlanView | None = None) -> ChannelPlanView:
        """The present advice, or just the switches of one that was read before."""
        body = ApplyRequest() if seen is None else ApplyRequest.of(seen)
        return self._call(ChannelPlanView, "POST", "channel-plan", "apply", body=body)

    def cancel_channel_plan(self) -> ChannelPlanView:
        return self._call(ChannelPlanView, "POST", "channel-plan", "cancel")

    def clear_channel_holds(self) -> ChannelPlanView:
        """Let plans count again on every radio and channel that a failure had ruled out."""
        return self._call(ChannelPlanView, "DELETE", "channel-plan", "holds")

    def remove_ap(self, ap: str) -> None:
        """Retire it with its token."""
        self._call(NoneType, "DELETE", "aps", ap)

    def issue_ap_token(self, ap: str) -> str:
        """This is how an AP is added. It replaces any earlier token of that AP."""
        return self._call(IssuedToken, "POST", "aps", ap, "token").token

    def revoke_ap_token(self, ap: str) -> None:
        self._call(NoneType, "DELETE", "aps", ap, "token")

    def ap_tokens(self) -> list[TokenView]:
        return self._every(Page[TokenView], *self._own("tokens"))

    def issue_token(
        self, name: str, role: str = "viewer", networks: Sequence[str] | None = None
    ) -> IssuedGrant:
        """A token for some networks, or for all. Only MLO_OPERATOR_TOKEN may issue one."""
        body = {"name": name, "role": role, "networks": networks}
        return self._request(IssuedGrant, "POST", "tokens", body=body)

    def tokens(self) -> list[GrantView]:
        return self._every(Page[GrantView], "tokens")

    def revoke_token(self, id_or_name: str) -> None:
        self._request(NoneType, "DELETE", "tokens", _WithSlashes(id_or_name))

    def _own(self, *path: str) -> tuple[str, ...]:
        return "networks", self.network, *path

    def _every(self, page_type: type[Page[Reply]], *path: str, **filters: object) -> list[Reply]:
        items: list[Reply] = []
        query = {"limit": _PAGE_SIZE, **filters}
        while True:
            page = self._request(page_type, "GET", *path, query=query)
            items += page.items
            if page.next is None:
                return items
            query["after"] = page.next

    def _put_or_delete(self, body: _Body, *path: str) -> None:
        self._call(object, "DELETE" if body is None else "PUT", *path, body=body)

    def _call(self, reply_type: type[Reply], method: str, *path: str, body: _Body = None) -> Reply:
        return self._request(reply_type, method, *self._own(*path), body=body)

    def _request(
        self,
        reply_type: type[Reply],
        method: str,
        *path: str,
        body: _Body = None,
        query: Mapping[str, object] | None = None,
    ) -> Reply:
        if self._has_prefix and {".", ".."} & {x for step in path for x in step.split("/")}:
            raise ApiError("'.' and '..' cannot be names under a path prefix: proxies resolve them")
        route = "/".join(("v1", *map(_segment, path)))
        content = (
            body.model_dump(mode="json", exclude_none=True) if isinstance(body, BaseModel) else body
        )
        params = {k: _parameter(v) for k, v in (query or {}).items() if v is not None}
        try:
            url = f"{self.url.rstrip('/')}/{route}"
            response = self._patiently(
                self._http.build_request(method, url, params=params, json=content)
            )
        except (httpx.TransportError, httpx.InvalidURL) as error:
            message = f"cannot reach a coordinator at {self.url}: {error}"
            if _UNKNOWN_AUTHORITY.search(str(error)):
                message += " (for a private CA, set SSL_CERT_FILE or SSL_CERT_DIR)"
            raise ApiError(message) from error
        try:
            if not response.is_success:
                raise ApiError(response.json()["detail"], response.status_code)
            return parse_reply(reply_type, response.content or b"null")
        except (ValueError, LookupError, TypeError) as error:
            message = f"{self.url} answered {response.status_code}, and not as a coordinator does"
            raise ApiError(message + _advice(response), response.status_code) from error

    def _patiently(self, request: httpx.Request) -> httpx.Response:
        """Wait out a rate limit for as long as the time-out allows."""
        deadline = time.monotonic() + (self._http.timeout.read or 0)
        while (response := self._http.send(request)).status_code == 429:
            wait_s = response.headers.get("Retry-After", "")
            if not wait_s.isdecimal() or time.monotonic() + max(1, float(wait_s)) > deadline:
                break
            time.sleep(max(1, float(wait_s)))
        return response


def _connect(address: httpx.URL, headers: Mapping[str, str], timeout_s: float) -> httpx.Client:
    trusted = _authorities() if address.scheme == "https" else None
    verify = trusted or httpx.create_ssl_context(trust_env=False)
    # A proxy from the environment would reach its own loopback, not ours.
    if not is_loopback(address.host):
        try:
            return httpx.Client(headers=headers, timeout=timeout_s, verify=verify)
        except (ImportError, ValueError, httpx.InvalidURL) as error:
            # httpx sets up every proxy that is named, even one that this host is exempt from.
            if not proxy_bypass(address.host):
                raise ApiError(_unusable_proxy(error)) from None
    return httpx.Client(headers=headers, timeout=timeout_s, verify=verify, trust_env=False)


def _authorities() -> ssl.SSLContext | None:
    """Those that the environment names. httpx would read one variable, and only with proxies."""
    file, folders = os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR")
    if not file:
        if not folders:
            return None
        if not any(Path(folder).is_dir() for folder in folders.split(os.pathsep) if folder):
            raise ApiError(f"SSL_CERT_DIR names {folders}, which is not a folder")
    try:
        return ssl.create_default_context(cafile=file or None, capath=folders or None)
    except ssl.SSLError:
        raise ApiError(f"SSL_CERT_FILE names {file}, which is not PEM certificates") from None
    except OSError as error:
        raise ApiError(f"cannot read SSL_CERT_FILE, {file}: {error.strerror}") from None


def _unusable_proxy(error: Exception) -> str:
    """Names variables and not their values, which may hold a password."""
    named = {k: v for k, v in os.environ.items() if v and k.lower() in _PROXY_VARIABLES}
    socks = [name for name, value in named.items() if value.lower().startswith("socks")]
    remedy = "unset it, or add the coordinator's host to NO_PROXY"
    if isinstance(error, ImportError):
        source = " and ".join(socks) or "the system's settings"
        return f"the SOCKS proxy in {source} needs `pip install 'httpx[socks]'`; or {remedy}"
    source = " or ".join(named) or "the system's settings"
    return f"the proxy in {source} is not an http://, https:// or socks5:// URL: {remedy}"


def _advice(response: httpx.Response) -> str:
    """On a reply that probably came from a proxy."""
    if response.has_redirect_location:
        return f" (a redirect to {response.headers['location']} is not followed: correct the URL)"
    advice = _PROXY_ADVICE.get(response.status_code)
    return f" ({advice})" if advice else ""


def _parameter(value: object) -> str:
    if isinstance(value, datetime):
        return value.astimezone().isoformat()
    return str(value).lower() if isinstance(value, bool) else str(value)


def _segment(name: str) -> str:
    """A name as one step of a path. Unescaped, ".." would lead to another route."""
    if not name or ("/" in name and not isinstance(name, _WithSlashes)):
        raise ApiError(f"{name!r} cannot name a network or an AP: it is empty or has a slash")
    return quote(name, safe="").replace(".", "%2E")
