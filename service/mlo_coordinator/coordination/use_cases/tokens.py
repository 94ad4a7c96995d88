"""An operator issues and revokes the token of one AP."""

import re
import secrets
from datetime import UTC, datetime
from hashlib import sha256

from mlo_coordinator.coordination.topology import capacity
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.errors import NotFoundError
from mlo_coordinator.limits import MAX_APS
from mlo_coordinator.schemas.replies import IssuedToken, Page, TokenView, page_after

# The prefix lets a secret scanner, or a person, tell what a leaked token is.
_PREFIX = "mlo_ap_"
_TOKEN = re.compile(_PREFIX + "[0-9a-f]{48}")


def digest(token: str) -> str | None:
    """None if it cannot be an AP's token. 192 random bits need no salt and no slow hash."""
    return sha256(token.encode()).hexdigest() if _TOKEN.fullmatch(token) else None


def issue(coordinator: Coordinator, name: str, ap: str) -> IssuedToken:
    token = _PREFIX + secrets.token_hex(24)
    with coordinator.changing(name) as state:
        holders = {ap, *state.rows.tokens.issue_times()}
        capacity.require_at_most(MAX_APS, len(holders), "tokens", "ap")
        state.rows.tokens.save(ap, sha256(token.encode()).hexdigest(), state.now)
        state.log.add(EventKind.TOKEN_ISSUED, "The operator gave it a new token.", ap)
    return IssuedToken(token)


def revoke(coordinator: Coordinator, name: str, ap: str) -> None:
    with coordinator.changing(name) as state:
        if ap not in state.rows.tokens.issue_times():
            raise NotFoundError(f"AP {ap!r} has no token", "ap")
        state.rows.tokens.delete(ap)
        state.log.add(EventKind.TOKEN_REVOKED, "The operator revoked its token.", ap)


def listing(coordinator: Coordinator, name: str, after: str | None, limit: int) -> Page[TokenView]:
    with coordinator.reading(name) as state:
        issued = state.rows.tokens.issue_times()
    views = (TokenView(ap, datetime.fromtimestamp(at, UTC)) for ap, at in issued.items())
    return page_after(views, after, limit, lambda view: view.ap)
