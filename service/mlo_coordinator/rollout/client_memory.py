"""What client steering remembers from round to round."""

from collections.abc import Container
from dataclasses import dataclass, field
from enum import StrEnum

from mlo_coordinator.domain.back_off import BackOff
from mlo_coordinator.domain.changes import Transition
from mlo_coordinator.model.signals import SignalMemory
from mlo_coordinator.rollout.client_homes import Home
from mlo_coordinator.wifi.configuration import Association

_REMEMBERED_CLIENTS = 256  # So many that have left are remembered, those backed off first.
_LOGGED_MOVES = 50


@dataclass
class ClientRecord:
    """How a client has answered us. This outlasts its reconnecting."""

    moves: BackOff = field(default_factory=BackOff)
    beacons: BackOff = field(default_factory=BackOff)
    """Its requests for beacon reports that have gone unanswered."""
    left: dict[str, int] = field(default_factory=dict)
    """By radio: when we moved it from there, or took it back."""
    rejected: dict[str, int] = field(default_factory=dict)
    """By radio: until when the model's verdict against a move there stands."""
    home: Home | None = None
    """Where it would be without us, if that is somewhere else."""


@dataclass
class ClientMemory:
    signals: SignalMemory = field(default_factory=SignalMemory)
    records: dict[str, ClientRecord] = field(default_factory=dict)
    transitions: dict[str, Transition] = field(default_factory=dict)
    """By client: those that are advised, under way, or still watched."""
    request_count: int = 0
    planned_round: int = 0

    @property
    def now(self) -> int:
        return self.signals.rounds

    def record(self, client: str) -> ClientRecord:
        if client not in self.records:
            self.records[client] = ClientRecord()
        return self.records[client]

    def homes(self) -> dict[str, Association]:
        """Return the homes that are up to date."""
        homes = ((client, x.home) for client, x in self.records.items() if x.home)
        return {s: x.association for s, x in homes if x.round >= self.signals.clients[s].since}

    def guessed_homes(self) -> int:
        return sum(x.home.is_guess for x in self.records.values() if x.home)

    def advice(self) -> dict[str, Association]:
        advised = (x for x in self.transitions.values() if x.is_advice)
        return {x.station: x.target.association for x in advised}

    def forget(self, client: str) -> None:
        for memory in (self.signals.clients, self.records, self.transitions):
            memory.pop(client, None)

    def stop(self) -> None:
        """Drop what would be out of date when steering starts again. Back-offs stay."""
        self.transitions = {}
        for record in self.records.values():
            record.home = None
        for client in self.signals.clients.values():
            client.heard, client.reported = {}, None

    def keep(self, present: Container[str]) -> None:
        """Bound the memory of clients that have left."""

        def worth(client: str) -> tuple[bool, int]:
            is_backed_off = client in self.records and self.records[client].moves.count > 0
            return is_backed_off, self.signals.clients[client].round

        gone = [client for client in self.signals.clients if client not in present]
        for client in sorted(gone, key=worth)[:-_REMEMBERED_CLIENTS]:
            self.forget(client)


class MoveOutcome(StrEnum):
    ASKED = "asked"
    MOVED = "moved"
    """It has arrived, and is being watched."""
    KEPT = "kept"
    REFUSED = "refused"
    ELSEWHERE = "went-elsewhere"
    DROPPED_OUT = "dropped-out"
    RETURNED = "returned"
    UNDOING = "undoing"
    UNDONE = "undone"
    NOT_UNDONE = "not-undone"


@dataclass
class LoggedMove:
    transition: Transition
    asked_at: float
    outcome: MoveOutcome
    message: str


@dataclass
class MoveLog:
    """The latest moves, oldest first."""

    moves: list[LoggedMove] = field(default_factory=list)

    def note(self, move: Transition, outcome: MoveOutcome, message: str, at: float) -> None:
        known = next((x for x in self.moves if x.transition.id == move.id), None)
        if known:
            known.transition, known.outcome, known.message = move, outcome, message
        else:
            self.moves = [*self.moves[1 - _LOGGED_MOVES :], LoggedMove(move, at, outcome, message)]

    def forget(self, client: str) -> None:
        self.moves = [x for x in self.moves if x.transition.station != client]
