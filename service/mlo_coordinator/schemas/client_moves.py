"""The replies that show which clients should move, and which have."""

from dataclasses import dataclass
from datetime import datetime

from mlo_coordinator.domain.network import ClientSteering
from mlo_coordinator.wifi.channels import Band


@dataclass(frozen=True)
class PlaceView:
    """`rssi_dbm` is the client's strongest signal there, and `mbps` what a transfer should get."""

    ap: str
    bands: list[Band]
    bssid: str | None
    rssi_dbm: float | None
    mbps: float


@dataclass(frozen=True)
class MoveAdvice:
    """`predicted_gain` counts in transfers: 1 is as good as doubling the speed of one.

    It includes what the move gives and costs the other clients.
    """

    station: str
    origin: PlaceView
    target: PlaceView
    predicted_gain: float
    reason: str


@dataclass(frozen=True)
class MoveView(MoveAdvice):
    """`outcome` is `asked`, `moved`, `kept`, `refused`, `went-elsewhere`, `dropped-out`,
    `returned`, `undoing`, `undone` or `not-undone`. `message` says the same in a sentence.
    """

    asked_at: datetime
    outcome: str
    message: str


@dataclass(frozen=True)
class ClientMovesView:
    """`advice` has the moves that are not being asked for, and `moves` the latest, newest first.

    `obstacles` says what keeps clients from being moved, beyond the mode.
    """

    mode: ClientSteering
    advice: list[MoveAdvice]
    moves: list[MoveView]
    obstacles: list[str]
