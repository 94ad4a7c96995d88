"""The bodies of the routes for tokens with roles."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from pydantic import ConfigDict, Field

from mlo_coordinator.domain.access import Role
from mlo_coordinator.limits import MAX_NETWORKS_PER_TOKEN
from mlo_coordinator.schemas import examples
from mlo_coordinator.schemas.fields import Body, Name


class TokenRequest(Body):
    """An unknown field is refused, since a misspelt `networks` would open every network."""

    model_config = ConfigDict(extra="forbid", json_schema_extra={"examples": [examples.TOKEN]})

    name: Name = Field(description="Who holds it. The events that it causes have this name.")
    role: Role = Field(Role.VIEWER, description="A viewer reads, and an operator also changes.")
    networks: (
        Annotated[list[Name], Field(min_length=1, max_length=MAX_NETWORKS_PER_TOKEN)] | None
    ) = Field(None, description="Without it, the token covers every network.")


@dataclass(frozen=True)
class GrantView:
    id: str
    name: str
    role: Role
    networks: tuple[str, ...] | None
    issued_at: datetime


@dataclass(frozen=True)
class IssuedGrant(GrantView):
    """The token is shown this once: the service keeps only its hash."""

    token: str


@dataclass(frozen=True)
class CallerView:
    """What the token of this request may do. `name` is null for MLO_OPERATOR_TOKEN or none."""

    name: str | None
    role: Role
    networks: tuple[str, ...] | None
    issues_tokens: bool
