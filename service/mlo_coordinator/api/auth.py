"""Bearer tokens: who may call which route, and how often."""

import math
import secrets
import time
from collections.abc import Callable

from cachetools import LRUCache
from fastapi import Request

from mlo_coordinator.coordination.use_cases import grants, tokens
from mlo_coordinator.domain.access import Grant, Role
from mlo_coordinator.errors import ForbiddenError, TooManyRequestsError, UnauthorizedError
from mlo_coordinator.schemas.fields import device_id, is_name
from mlo_coordinator.settings import Settings
from mlo_coordinator.storage.polls import PollReader, PollState, grant, is_issued, poll_state

BURST_S = 10
# A caller that is forgotten gets a full bucket, as an idle one has.
_REMEMBERED_CALLERS = 50_000
SECURITY_SCHEMES = {
    "operator": {"type": "http", "scheme": "bearer", "description": "MLO_OPERATOR_TOKEN, if set."},
    "user": {"type": "http", "scheme": "bearer", "description": "A token from POST /v1/tokens."},
    "ap": {"type": "http", "scheme": "bearer", "description": "A token issued to that AP."},
}


class RateLimit:
    """A token bucket for each caller. For use on the event loop only."""

    def __init__(self, per_s: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._per_s, self._burst = per_s, per_s * BURST_S
        self._clock = clock
        self._buckets = LRUCache[str, tuple[float, float]](_REMEMBERED_CALLERS)

    def spend(self, caller: str) -> None:
        now = self._clock()
        left, counted_at = self._buckets.get(caller, (self._burst, now))
        left = min(self._burst, left + (now - counted_at) * self._per_s)
        if left < 1:
            message = f"this token may make {self._per_s:g} requests a second"
            raise TooManyRequestsError(message, math.ceil((1 - left) / self._per_s))
        self._buckets[caller] = left - 1, now


class Access:
    def __init__(self, settings: Settings, reader: PollReader) -> None:
        secret = settings.operator_token
        self._operator_token = secret.get_secret_value().encode() if secret else None
        self._operator_rate = RateLimit(settings.operator_requests_per_s)
        self._ap_rate = RateLimit(settings.ap_requests_per_s)
        self._reader = reader

    async def admit(self, request: Request, *, open_to_its_ap: bool, open_to_users: bool) -> None:
        """Nothing about a token is cached, so revoking one takes effect on every worker at once."""
        if self._operator_token is None:
            return
        scheme, _, offered = request.headers.get("authorization", "").partition(" ")
        offered = offered.strip() if scheme.lower() == "bearer" else ""
        if secrets.compare_digest(offered.encode("latin-1"), self._operator_token):
            request.state.caller = "operator"
            self._operator_rate.spend("operator")
            return
        if (digest := grants.digest(offered)) and (found := await grant(self._reader, digest)):
            request.state.caller, request.scope["grant"] = found.role.value, found
            self._operator_rate.spend(digest)
            _require_granted(found, request, open_to_users=open_to_users)
            return
        if digest := tokens.digest(offered):
            seen = await self.poll_state(request) if open_to_its_ap else None
            is_own = seen is not None and secrets.compare_digest(seen.token_digest or "", digest)
            if is_own or await is_issued(self._reader, digest):
                request.state.caller = "ap"
                self._ap_rate.spend(digest)
                if is_own:
                    return
                raise ForbiddenError("an AP's token opens only that AP's routes", "Authorization")
        wanted = "this AP's token or " if open_to_its_ap else ""
        message = f"send {wanted}the operator token, MLO_OPERATOR_TOKEN, as `Bearer <token>`"
        raise UnauthorizedError(message, "Authorization")

    async def poll_state(self, request: Request) -> PollState | None:
        """At the network and AP in the path, once in a request."""
        if "poll_state" not in request.scope:
            network, ap = request.path_params["network"], device_id(request.path_params["ap"])
            could_exist = is_name(network) and is_name(ap)
            seen = await poll_state(self._reader, network, ap) if could_exist else None
            request.scope["poll_state"] = seen
        found: PollState | None = request.scope["poll_state"]
        return found


def grant_of(request: Request) -> Grant | None:
    """None for MLO_OPERATOR_TOKEN, an AP's token, and a service without tokens."""
    found: Grant | None = request.scope.get("grant")
    return found


def _require_granted(held: Grant, request: Request, *, open_to_users: bool) -> None:
    """A network that it does not cover is refused alike, whether or not it exists."""
    network = request.path_params.get("network")
    if not open_to_users:
        raise ForbiddenError("only MLO_OPERATOR_TOKEN opens this route", "Authorization")
    if network is not None and not held.covers(network):
        raise ForbiddenError("this token does not cover that network", "Authorization")
    if held.role is Role.VIEWER and request.method != "GET":
        raise ForbiddenError("a viewer's token changes nothing", "Authorization")
