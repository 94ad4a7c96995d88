"""An operator issues and revokes the token of one AP."""

import re
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime
from hashlib import sha256

from mlo_coordinator.coordination import capacity
from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.views import Page, page_after
from mlo_coordinator.errors import NotFoundError
from mlo_coordinator.limits import MAX_APS
from mlo_coordinator.storage.events import EventKind

# The prefix lets a secret scanner, or a person, tell what a leaked token is.
_PREFIX = "mlo_ap_"
_TOKEN = re.compile(_PREFIX + "[0-9a-f]{48}")


@dataclass(frozen=True)
class IssuedToken:
    """Shown this once: the service keeps only its hash."""

    token: str


@dataclass(frozen=True)
class TokenView:
    ap: str
    issued_at: datetime


def digest(token: str) -> str | None:
    """None if it cannot be an AP's token. 192 random bits need no salt and no slow hash."""
    return sha256(token.encode()).hexdigest() if _TOKEN.fullmatch(token) else None


def issue(coordinator: Coordinator, name: str, ap: str) -> IssuedToken:
    token = _PREFIX + secrets.token_hex(24)
    with coordinator.changing(name) as live:
        holders = {ap, *live.rows.tokens.issue_times()}
        capacity.require_at_most(MAX_APS, len(holders), "tokens", "ap")
        live.rows.tokens.save(ap, sha256(token.encode()).hexdigest(), live.now)
        live.log(EventKind.TOKEN_ISSUED, "The operator gave it a new token.", ap)
        live.save()
    return IssuedToken(token)


def revoke(coordinator: Coordinator, name: str, ap: str) -> None:
    with coordinator.changing(name) as live:
        if not live.rows.tokens.delete(ap):
            raise NotFoundError(f"AP {ap!r} has no token", "ap")
        live.log(EventKind.TOKEN_REVOKED, "The operator revoked its token.", ap)
        live.save()


def listing(coordinator: Coordinator, name: str, after: str | None, limit: int) -> Page[TokenView]:
    with coordinator.reading(name) as live:
        issued = live.rows.tokens.issue_times()
    views = (TokenView(ap, datetime.fromtimestamp(at, UTC)) for ap, at in issued.items())
    return page_after(views, after, limit, lambda view: view.ap)
