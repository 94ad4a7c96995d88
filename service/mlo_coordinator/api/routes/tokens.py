"""What an operator calls to let single APs in."""

from fastapi import Response

from mlo_coordinator.api.deps import (
    DEFAULT_PAGE_SIZE,
    ApName,
    NetworkName,
    PageSize,
    TheCoordinator,
    api_router,
)
from mlo_coordinator.coordination.use_cases import tokens
from mlo_coordinator.schemas.fields import DeviceId
from mlo_coordinator.schemas.replies import IssuedToken, Page, TokenView

router = api_router("operator")


@router.post("/{network}/aps/{ap}/token")
def issue_token(
    coordinator: TheCoordinator, network: NetworkName, ap: ApName, response: Response
) -> IssuedToken:
    """A token for this AP's routes alone, in place of any earlier one. The AP may be new."""
    response.headers["Cache-Control"] = "no-store"
    return tokens.issue(coordinator, network, ap)


@router.delete("/{network}/aps/{ap}/token", status_code=204)
def revoke_token(coordinator: TheCoordinator, network: NetworkName, ap: ApName) -> None:
    """Shut this AP out. Its stations stay until the AP is removed."""
    tokens.revoke(coordinator, network, ap)


@router.get("/{network}/tokens")
def list_tokens(
    coordinator: TheCoordinator,
    network: NetworkName,
    after: DeviceId | None = None,
    limit: PageSize = DEFAULT_PAGE_SIZE,
) -> Page[TokenView]:
    """The APs that have a token."""
    return tokens.listing(coordinator, network, after, limit)
