"""Tokens for people and their programs."""

from typing import Annotated

from fastapi import Path, Request, Response

from mlo_coordinator.api.auth import grant_of
from mlo_coordinator.api.deps import DEFAULT_PAGE_SIZE, PageSize, TheCoordinator, api_router
from mlo_coordinator.api.routing import OperatorRoute, OwnerRoute
from mlo_coordinator.coordination.use_cases import grants
from mlo_coordinator.domain.access import Role
from mlo_coordinator.errors import ForbiddenError
from mlo_coordinator.schemas.access import CallerView, GrantView, IssuedGrant, TokenRequest
from mlo_coordinator.schemas.fields import Name
from mlo_coordinator.schemas.replies import Page

router = api_router("tokens", OwnerRoute, prefix="/v1")


@router.post("/tokens")
def create_token(
    request: Request, coordinator: TheCoordinator, body: TokenRequest, response: Response
) -> IssuedGrant:
    """A token with a role, for some networks or for all. Only MLO_OPERATOR_TOKEN may issue one."""
    if request.app.state.settings.operator_token is None:
        raise ForbiddenError("set MLO_OPERATOR_TOKEN first: without it, no token is checked")
    response.headers["Cache-Control"] = "no-store"
    return grants.issue(coordinator, body.name, body.role, body.networks)


@router.get("/tokens")
def list_all_tokens(
    coordinator: TheCoordinator, after: Name | None = None, limit: PageSize = DEFAULT_PAGE_SIZE
) -> Page[GrantView]:
    """The tokens with roles, without their secrets."""
    return grants.listing(coordinator, after, limit)


@router.delete("/tokens/{token:path}", status_code=204)
def delete_token(
    coordinator: TheCoordinator,
    token: Annotated[Name, Path(description="Its id, or a name.", examples=["helpdesk"])],
) -> None:
    """Revoke one token by its id, or every token of a name."""
    grants.revoke(coordinator, token)


async def get_caller(request: Request) -> CallerView:
    """What the token of this request may do."""
    if grant := grant_of(request):
        return CallerView(grant.name, grant.role, grant.networks, issues_tokens=False)
    is_guarded = request.app.state.settings.operator_token is not None
    return CallerView(None, Role.OPERATOR, None, issues_tokens=is_guarded)


router.add_api_route("/caller", get_caller, route_class_override=OperatorRoute)
