"""Who may call the API."""

import secrets

from fastapi import Request

from mlo_coordinator.api.fields import device_id, is_name
from mlo_coordinator.api.rates import RateLimit
from mlo_coordinator.coordination import tokens
from mlo_coordinator.errors import ForbiddenError, UnauthorizedError
from mlo_coordinator.settings import Settings
from mlo_coordinator.storage.glances import Glance, glance
from mlo_coordinator.storage.lookups import Lookups
from mlo_coordinator.storage.tokens import is_issued

SECURITY_SCHEMES = {
    "operator": {"type": "http", "scheme": "bearer", "description": "MLO_OPERATOR_TOKEN, if set."},
    "ap": {"type": "http", "scheme": "bearer", "description": "A token issued to that AP."},
}


class Access:
    def __init__(self, settings: Settings, lookups: Lookups) -> None:
        secret = settings.operator_token
        self._operator_token = secret.get_secret_value().encode() if secret else None
        self._operator_rate = RateLimit(settings.operator_requests_per_s)
        self._ap_rate = RateLimit(settings.ap_requests_per_s)
        self._lookups = lookups

    async def admit(self, request: Request, *, open_to_its_ap: bool) -> None:
        """Nothing about a token is cached, so revoking one takes effect on every worker at once."""
        if self._operator_token is None:
            return
        scheme, _, offered = request.headers.get("authorization", "").partition(" ")
        offered = offered.strip() if scheme.lower() == "bearer" else ""
        if secrets.compare_digest(offered.encode("latin-1"), self._operator_token):
            request.state.caller = "operator"
            self._operator_rate.spend("operator")
            return
        if digest := tokens.digest(offered):
            seen = await self.glance(request) if open_to_its_ap else None
            is_own = seen is not None and secrets.compare_digest(seen.token_digest or "", digest)
            if is_own or await is_issued(self._lookups, digest):
                request.state.caller = "ap"
                self._ap_rate.spend(digest)
                if is_own:
                    return
                raise ForbiddenError("an AP's token opens only that AP's routes", "Authorization")
        wanted = "this AP's token or " if open_to_its_ap else ""
        message = f"send {wanted}the operator token, MLO_OPERATOR_TOKEN, as `Bearer <token>`"
        raise UnauthorizedError(message, "Authorization")

    async def glance(self, request: Request) -> Glance | None:
        """At the network and AP in the path, once in a request."""
        if "glance" not in request.scope:
            network, ap = request.path_params["network"], device_id(request.path_params["ap"])
            could_exist = is_name(network) and is_name(ap)
            seen = await glance(self._lookups, network, ap) if could_exist else None
            request.scope["glance"] = seen
        found: Glance | None = request.scope["glance"]
        return found
