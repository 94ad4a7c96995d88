"""Who may call the API."""

import secrets
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from mlo_coordinator.errors import ForbiddenError, UnauthorizedError
from mlo_coordinator.settings import Settings

_bearer = HTTPBearer(auto_error=False, description="MLO_OPERATOR_TOKEN, if the service has one.")


async def authorize(
    request: Request, credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
) -> None:
    settings: Settings = request.app.state.settings
    if settings.operator_token is None:
        _refuse_other_sites(request)
        return
    offered = credentials.credentials.encode("latin-1") if credentials else b""
    if not secrets.compare_digest(offered, settings.operator_token.get_secret_value().encode()):
        message = "send the operator token, MLO_OPERATOR_TOKEN, as `Bearer <token>`"
        raise UnauthorizedError(message, "Authorization")


def _refuse_other_sites(request: Request) -> None:
    """With no token, any page in the operator's browser could otherwise post to loopback."""
    origin = request.headers.get("origin")
    if origin is not None and origin.partition("://")[2] != request.headers.get("host"):
        raise ForbiddenError("requests from another site need MLO_OPERATOR_TOKEN", "Origin")
