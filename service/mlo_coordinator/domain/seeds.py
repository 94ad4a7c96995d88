"""A seed: links that an operator or an LLM suggests to the search."""

from dataclasses import dataclass
from enum import StrEnum

from mlo_coordinator.wifi.network import LinkSet


class SeedSource(StrEnum):
    LLM = "llm"
    MANUAL = "manual"


class SeedState(StrEnum):
    """What has become of a seed's held stations."""

    NOTHING_HELD = "nothing-held"
    HELD = "held"
    RELEASED_BY_OPERATOR = "released-by-operator"
    RELEASED_BY_MEASUREMENT = "released-by-measurement"
    RELEASED_BY_CHANGE = "released-by-change"


@dataclass(frozen=True)
class SeedStation:
    """`held` says that the seed took it out of the tree. The LLM knew it as `alias`."""

    id: str
    link_ids: LinkSet
    confidence: float
    held: bool = False
    alias: str | None = None


@dataclass(frozen=True)
class Seed:
    """The seed that the current search was last given."""

    source: SeedSource
    state: SeedState
    round: int
    """The first round of the seeded search."""
    auto_release: bool
    stations: tuple[SeedStation, ...]
    """Those that it names, most confident first."""
    model: str | None = None
    prompt_tokens: int | None = None
    completion_tokens: int | None = None
    reasoning: str | None = None
    is_untried: bool = False
    """No search has run a round since it was given."""
