"""The holder of MLO_OPERATOR_TOKEN issues and revokes tokens with roles."""

import re
import secrets
from collections.abc import Sequence
from hashlib import sha256

from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain.access import Grant, Role
from mlo_coordinator.errors import InvalidInputError, NotFoundError
from mlo_coordinator.limits import MAX_TOKENS
from mlo_coordinator.schemas.access import GrantView, IssuedGrant
from mlo_coordinator.schemas.monitoring import moment
from mlo_coordinator.schemas.replies import Page, page_after
from mlo_coordinator.storage import tokens

_PREFIX = "mlo_user_"
_TOKEN = re.compile(_PREFIX + "[0-9a-f]{48}")


def digest(token: str) -> str | None:
    """None if it cannot be such a token. 192 random bits need no salt and no slow hash."""
    return sha256(token.encode()).hexdigest() if _TOKEN.fullmatch(token) else None


def issue(
    coordinator: Coordinator, name: str, role: Role, networks: Sequence[str] | None
) -> IssuedGrant:
    """Tokens may share a name, so that a new one can be handed out before the old is revoked."""
    token = _PREFIX + secrets.token_hex(24)
    covered = None if networks is None else tuple(sorted(set(networks)))
    grant = Grant(secrets.token_hex(6), name, role, covered, coordinator.clock())
    with coordinator.database.writing() as connection:
        if len(tokens.every(connection)) >= MAX_TOKENS:
            raise InvalidInputError(f"there are at most {MAX_TOKENS} tokens; revoke one first")
        tokens.add(connection, grant, sha256(token.encode()).hexdigest())
    return IssuedGrant(**vars(_view(grant)), token=token)


def revoke(coordinator: Coordinator, id_or_name: str) -> None:
    with coordinator.database.writing() as connection:
        if not tokens.remove(connection, id_or_name):
            raise NotFoundError(f"no token has the id or name {id_or_name!r}", "token")


def listing(coordinator: Coordinator, after: str | None, limit: int) -> Page[GrantView]:
    with coordinator.database.reading() as connection:
        views = map(_view, tokens.every(connection))
    return page_after(views, after, limit, lambda view: view.id)


def _view(grant: Grant) -> GrantView:
    return GrantView(grant.id, grant.name, grant.role, grant.networks, moment(grant.issued_at))
