"""The bodies of replies. The use cases return them, and the client parses them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Annotated, Generic, TypeVar

from pydantic import Field

from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.network import NetworkSettings, Phase
from mlo_coordinator.domain.radios import Switch
from mlo_coordinator.domain.requests import BeaconRequest, TransitionRequest
from mlo_coordinator.domain.roster import Absence
from mlo_coordinator.domain.rounds import Assignment, Ending, Mode
from mlo_coordinator.domain.rules import Rule
from mlo_coordinator.domain.seeds import SeedSource, SeedState, SeedStation
from mlo_coordinator.schemas.monitoring import Condition
from mlo_coordinator.search.settings import Objective, Strategy
from mlo_coordinator.wifi.channels import Band
from mlo_coordinator.wifi.network import LinkSet, MloMode

Item = TypeVar("Item")


@dataclass(frozen=True)
class Page(Generic[Item]):
    """Pass `next` as `after` for the following page. It is null on the last."""

    items: list[Item]
    next: str | int | None


@dataclass(frozen=True)
class RealisedGain:
    """What users have lately got over no coordinator, less one, with an interval of about 95%."""

    estimate: float
    low: float
    high: float


@dataclass(frozen=True)
class NetworkHealth:
    """`findings` counts the open ones by kind. The gains are those of all levers together.

    `forgone_gains` has, by lever, what it would have added in the last week while it was held back.
    The offline APs are those of this moment. The rest can be a minute old.
    """

    condition: Condition
    offline_aps: list[str]
    findings: dict[str, int]
    realised_gain: RealisedGain | None
    potential_gain: float | None
    forgone_gains: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class NetworkView:
    name: str
    settings: NetworkSettings
    phase: Phase
    round: int
    aps: list[str]
    station_count: int
    health: NetworkHealth | None = None


@dataclass(frozen=True)
class Ignored:
    """A part of a request that was repaired or left out."""

    field: str
    message: str


IgnoredParts = Annotated[
    tuple[Ignored, ...],
    Field(exclude_if=lambda parts: not parts, description="Absent if all was taken as sent."),
]


@dataclass(frozen=True)
class AllocationView:
    round: int
    phase: Phase
    stations: tuple[Assignment, ...]
    ignored: IgnoredParts = ()
    channels: tuple[Switch, ...] = ()
    transitions: tuple[TransitionRequest, ...] = ()
    beacon_requests: tuple[BeaconRequest, ...] = ()


class Outcome(StrEnum):
    RECORDED = "recorded"
    ADVANCED = "advanced"
    DUPLICATE = "duplicate"
    STALE = "stale"


@dataclass(frozen=True)
class Receipt:
    outcome: Outcome
    allocation: AllocationView
    ignored: IgnoredParts = ()


@dataclass(frozen=True)
class Readiness:
    """The open round, and the APs that have yet to apply its allocation."""

    round: int
    waiting_for: list[str]


@dataclass(frozen=True)
class Measured:
    """From the stations' means over the rounds that ran exactly one allocation."""

    throughput_mbps: float | None
    worst_station_mbps: float | None
    jain_index: float | None


@dataclass(frozen=True)
class Best(Measured):
    """The recommendation. The prediction is the guided search's model's."""

    predicted_throughput_mbps: float | None
    stations: tuple[Assignment, ...]


@dataclass(frozen=True)
class SeedView:
    """The latest seed, which began with `round`. `state` says what became of its held stations."""

    source: SeedSource
    state: SeedState
    round: int
    fixed_stations: int
    auto_release: bool
    model: str | None
    prompt_tokens: int | None
    completion_tokens: int | None
    reasoning: str | None
    stations: tuple[SeedStation, ...]


@dataclass(frozen=True)
class Gains:
    """A gain for each lever, and for all together. It is null where a lever has had no part."""

    links: RealisedGain | None = None
    clients: RealisedGain | None = None
    channels: RealisedGain | None = None
    total: RealisedGain | None = None


@dataclass(frozen=True)
class RestrictionView:
    """`reason` says who gains, and `detail` has the predicted numbers."""

    id: str
    ap: str
    link_ids: LinkSet
    reason: str
    name: str | None = None
    detail: str | None = None


@dataclass(frozen=True)
class LateAp:
    """An AP whose last report came `took_s` into its round, which is after `round_timeout_s`."""

    name: str
    took_s: float


@dataclass(frozen=True)
class ContenderView:
    """A station's links, and the rounds that tried them below the leaders of the layers above.

    `mean_mbps` is the mean of those rounds' rewards, and null if there are none.
    """

    link_ids: LinkSet
    rounds: int
    mean_mbps: float | None


@dataclass(frozen=True)
class LayerView:
    """One station's layer. The challenger is what the leader has the least evidence against.

    `progress` is about what share of the rounds that it needs to settle the layer has had.
    """

    station: str
    settled: bool
    progress: float
    leader: ContenderView | None
    challenger: ContenderView | None


@dataclass(frozen=True)
class TreeView:
    """The tree of bai-mcts from the top. Its layers settle in order, and again in a second pass."""

    second_pass: bool
    layers: tuple[LayerView, ...]


@dataclass(frozen=True)
class SessionView:
    """`gain` is the best throughput over the baseline's, less one, under steady demand.

    The baseline restricts nobody beyond the operator's rules, so its figures include any pins.

    `realised_gain` is what users really got, trials included, under whatever demand there was.
    It is the `links` of `realised_gains`. `potential_gains` is what each lever that is paused or
    only advising is predicted to add. `seed_waiting` says what the seed waits for, if anything.
    """

    phase: Phase
    mode: Mode
    strategy: Strategy
    objective: Objective
    round: int
    rounds_measured: int
    layers: int
    converged_layers: int
    waiting_for: list[str]
    silent_aps: list[str]
    refusing_stations: list[str]
    left_out_stations: list[str]
    best: Best
    baseline: Measured
    gain: float | None
    seed: SeedView | None
    realised_gain: RealisedGain | None = None
    following_demand: bool = False
    restrictions: tuple[RestrictionView, ...] = ()
    late_aps: tuple[LateAp, ...] = ()
    realised_gains: Gains = Gains()
    potential_gains: Gains = Gains()
    seed_waiting: str | None = None
    tree: TreeView | None = None


@dataclass(frozen=True)
class RoundStation:
    id: str
    link_ids: LinkSet
    throughput_mbps: float | None


@dataclass(frozen=True)
class RoundView:
    """A closed round. It has a total if it measured its allocation at every searched station."""

    round: int
    opened_at: datetime
    closed_at: datetime
    ending: Ending
    throughput_mbps: float | None
    stations: list[RoundStation]


@dataclass(frozen=True)
class EventView:
    """`subject` is the AP or station concerned, and `round` the one that was open.

    `code` says more finely than `kind` what happened, where there is more to say. `actor` is the
    name of the token that caused it, and `detail` has the numbers behind the message.
    """

    id: int
    at: datetime
    round: int
    kind: EventKind
    subject: str | None
    message: str
    code: str | None = None
    subject_name: str | None = None
    actor: str | None = None
    detail: str | None = None


class ApState(StrEnum):
    REPORTED = "reported"
    AWAITED = "awaited"
    SILENT = "silent"
    EMPTY = "empty"


class Steering(StrEnum):
    """Who decides a station's links."""

    SEARCH = "search"
    NO_CHOICE = "no-choice"
    PINNED = "pinned"
    EXCLUDED = "excluded"
    HELD = "held"
    REFUSING = "refusing"


@dataclass(frozen=True)
class Point:
    x: float
    y: float


@dataclass(frozen=True)
class LinkView:
    link_id: int
    band: Band
    channel: int
    width_mhz: int


@dataclass(frozen=True)
class ApLinkView(LinkView):
    """`airtime` is the share of the time that it takes, and `others_airtime` what others do."""

    airtime: float | None = None
    others_airtime: float | None = None


@dataclass(frozen=True)
class StationLinkView(LinkView):
    rssi_dbm: float | None
    conflicts: tuple[str, ...] | None


@dataclass(frozen=True)
class ApView:
    """`name` is its id in every route. `display_name` is the operator's name for it, or its own."""

    name: str
    state: ApState
    missed_rounds: int
    station_count: int
    position: Point | None
    links: list[ApLinkView]
    neighbourhood: int = 0
    display_name: str | None = None
    online: bool = True
    last_seen: datetime | None = None


@dataclass(frozen=True)
class StationView:
    """`link_sets` are those that a pin or a seed may name.

    `throughput_mbps`, `uplink_mbps` and the PHY rates are from the last closed round. The best and
    the baseline throughput are measured means. `baseline_link_ids` are all its links, or those that
    its rule leaves it. Its position and signals are the latest that its AP has announced.

    One that is not `connected` has no links, and `ap` is the last that it was on.
    """

    id: str
    ap: str
    position: Point | None
    links: list[StationLinkView]
    link_sets: tuple[LinkSet, ...]
    steering: Steering
    left_out: Absence | None
    unrestricted_until_round: int | None
    rule: Rule | None
    rule_suspended: str | None
    link_ids: LinkSet
    best_link_ids: LinkSet
    throughput_mbps: float | None
    best_throughput_mbps: float | None
    baseline_throughput_mbps: float | None
    mlo_mode: MloMode | None = None
    relay: bool = False
    connected_s: float | None = None
    uplink_mbps: float | None = None
    tx_rate_mbps: float | None = None
    rx_rate_mbps: float | None = None
    reason: str | None = None
    baseline_link_ids: LinkSet | None = None
    name: str | None = None
    last_seen: datetime | None = None
    connected: bool = True
    rssi_dbm: float | None = None
    ssid: str | None = None
    reason_detail: str | None = None


@dataclass(frozen=True)
class RuleView:
    station: str
    rule: Rule


@dataclass(frozen=True)
class SeriesPoint:
    """Consecutive closed rounds. The throughputs are null if none of them has a total."""

    first_round: int
    last_round: int
    measured_rounds: int
    mean_mbps: float | None
    min_mbps: float | None
    max_mbps: float | None


@dataclass(frozen=True)
class SeriesView:
    """Measured total throughput, oldest first."""

    rounds_per_point: int
    points: list[SeriesPoint]


@dataclass(frozen=True)
class IssuedToken:
    """Shown this once: the service keeps only its hash."""

    token: str


@dataclass(frozen=True)
class TokenView:
    ap: str
    issued_at: datetime


def page_after(
    items: Iterable[Item], after: str | None, limit: int, name: Callable[[Item], str]
) -> Page[Item]:
    following = (item for item in items if after is None or name(item) > after)
    return paged(sorted(following, key=name), limit, name)


def paged(found: Sequence[Item], limit: int, cursor: Callable[[Item], str | int]) -> Page[Item]:
    """A page from up to `limit + 1` items; the extra one shows that more follow."""
    return Page(list(found[:limit]), cursor(found[limit - 1]) if len(found) > limit else None)
