"""How a network stood at its last roll-up, in a form that a list of networks reads quickly."""

from dataclasses import dataclass
from typing import NamedTuple

from mlo_coordinator.domain.findings import FindingKind


class OpenFinding(NamedTuple):
    kind: FindingKind
    ap: str | None
    expires_at: float


@dataclass(frozen=True)
class Summary:
    findings: list[OpenFinding]
    realised_gain: dict[str, float] | None
    potential_gain: float | None
    forgone_gains: dict[str, float]
