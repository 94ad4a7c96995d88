"""What the holder of a token may do."""

from dataclasses import dataclass
from enum import StrEnum


class Role(StrEnum):
    VIEWER = "viewer"
    OPERATOR = "operator"


@dataclass(frozen=True)
class Grant:
    id: str
    name: str
    role: Role
    networks: tuple[str, ...] | None
    """None covers every network, also those that are created later."""
    issued_at: float

    def covers(self, network: str) -> bool:
        return self.networks is None or network in self.networks
