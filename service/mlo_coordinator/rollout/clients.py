"""The life cycle of a client's move. The client is only ever asked, and has the last word."""

from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, replace

from mlo_coordinator.domain.changes import Placement, Progress, Proposal, Transition
from mlo_coordinator.domain.directory import Directory
from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.requests import BeaconRequest, Requests, TransitionRequest
from mlo_coordinator.domain.rounds import Readings
from mlo_coordinator.domain.scope import Scope
from mlo_coordinator.model.network_model import NetworkModel
from mlo_coordinator.rollout import client_harm
from mlo_coordinator.rollout.client_homes import Home, after_walk
from mlo_coordinator.rollout.client_memory import ClientMemory, MoveLog, MoveOutcome
from mlo_coordinator.rollout.life_cycle import LifeCycle
from mlo_coordinator.wifi.configuration import radio_id

_ANSWER_ROUNDS = 6  # A client may scan for a while before it moves.
_PROBATION_ROUNDS = 20  # A move is watched for so long, and no other is made meanwhile.
_ADVICE_ROUNDS = 30  # Advice is weighed anew after so long.
_BACK_OFF_ROUNDS, _BEACON_BACK_OFF_ROUNDS = 30, 15

_FAILURES = {
    MoveOutcome.REFUSED: "It was asked to move to {there}, and stayed.",
    MoveOutcome.ELSEWHERE: "It was asked to move to {there}, and went elsewhere.",
    MoveOutcome.DROPPED_OUT: "It left the network after it was asked to move to {there}.",
    MoveOutcome.RETURNED: "It went back to {here} by itself.",
    MoveOutcome.NOT_UNDONE: "It was asked to move back to {there}, and did not.",
}
_RARER = " It will be asked more rarely."


@dataclass
class ClientRollout(LifeCycle[Transition]):
    memory: ClientMemory
    move_log: Callable[[], MoveLog]
    scope: Scope
    directory: Directory
    model: NetworkModel
    log: EventLog
    declined: Container[str] = ()
    """The clients that have answered a request with a refusal in this round."""

    def count_round(self, readings: Readings) -> None:
        self._forget_what_has_lapsed()
        super().count_round(readings)
        transitions = self.memory.transitions
        for move in [x for x in transitions.values() if x.progress is Progress.DONE]:
            if outcome := self._end_of_probation(move):
                self._end(move, outcome)

    def ask(self, proposal: Proposal, *, may_move: bool) -> Requests:
        """Return the new round's requests. A move that cannot be asked for becomes advice."""
        memory, room = self.memory, self.log.record.settings.max_changes_per_round
        for move in list(memory.transitions.values()):
            if move.is_advice and may_move and self._can_be_sent(move):
                del memory.transitions[move.station]
        asked: list[TransitionRequest] = []
        undos = [x for x in memory.transitions.values() if x.progress is Progress.UNDO_PENDING]
        for move in (*undos, *proposal.transitions):
            if not (may_move and self._can_be_sent(move)):
                if not move.is_undoing:
                    move.is_advice, move.since_round = True, memory.now
                    memory.transitions[move.station] = move
            elif len(asked) < room and (bss := move.route[1].bss):
                move.request_id = memory.request_count = memory.request_count + 1
                memory.transitions[move.station] = move
                self._ask(move)
                ap = move.route[0].association.ap
                request = TransitionRequest(
                    **vars(bss), station=move.station, id=move.request_id, ap=ap
                )
                asked.append(request)
        polled = proposal.beacon_requests
        for station in polled:
            memory.record(station.id).beacons.extend(memory.now, _BEACON_BACK_OFF_ROUNDS)
        return Requests(tuple(asked), tuple(BeaconRequest(s.id, s.ap) for s in polled))

    def _can_be_sent(self, move: Transition) -> bool:
        ap = move.route[0].association.ap
        return ap in self.directory.announcements and self.directory.sends_transitions(ap)

    def _forget_what_has_lapsed(self) -> None:
        """A walk voids advice, and changes where a client would be without us."""
        memory, stations, signals = self.memory, self.scope.stations, self.memory.signals.clients
        aps = {ap.name: ap for ap in self.scope.announced.aps}
        for client, move in list(memory.transitions.items()):
            places = move.origin.association, move.target.association
            is_void = not all(place.fits(aps.get(place.ap)) for place in places)
            if move.is_advice or move.progress is Progress.UNDO_PENDING:
                is_void |= memory.now - move.since_round >= _ADVICE_ROUNDS
                is_void |= client not in stations or signals[client].since > move.since_round
                is_void |= client in stations and not move.route[0].association.holds(
                    stations[client]
                )
            if is_void:
                del memory.transitions[client]
        for client, record in memory.records.items():
            home, station = record.home, stations.get(client)
            if home and station and signals[client].since > home.round:
                home = after_walk(home, station, memory.signals, self.directory)
            if home and not home.association.fits(aps.get(home.association.ap)):
                home = None
            record.home = (
                None if not station or (home and home.association.holds(station)) else home
            )
            if signals[client].reported == memory.now:
                record.beacons.count = 1
                record.beacons.until_round = memory.now + _BEACON_BACK_OFF_ROUNDS
        memory.keep(stations)

    def _answers(self, readings: Readings) -> Iterator[tuple[Transition, bool]]:
        """Only the new AP's topology proves a move. An acceptance does not."""
        for move in [x for x in self.memory.transitions.values() if x.is_asked]:
            station = self.scope.stations.get(move.station)
            here, there = (place.association for place in move.route)
            if station and not here.holds(station):
                yield move, there.holds(station)
            elif move.station in self.declined or self._age(move) >= _ANSWER_ROUNDS:
                yield move, False

    def _verify(self, readings: Readings) -> Iterator[tuple[Transition, str]]:
        restricted = self.log.record.applied_links(readings)
        for move in [x for x in self.memory.transitions.values() if x.progress is Progress.DONE]:
            station = self.scope.stations.get(move.station)
            if not (station and move.target.association.holds(station)) or self._has_walked(move):
                continue
            if move.station not in restricted:
                client_harm.watch(move, readings.get(move.station), self._rivals(move))
            if why := client_harm.harm(move, station, self.memory.signals):
                yield move, why

    def _end_of_probation(self, move: Transition) -> MoveOutcome | None:
        station = self.scope.stations.get(move.station)
        if station and self._has_walked(move):
            return MoveOutcome.KEPT
        if station and move.origin.association.holds(station):
            return MoveOutcome.RETURNED
        if station and not move.target.association.holds(station):
            return MoveOutcome.ELSEWHERE
        if station is None and self._age(move) <= _ANSWER_ROUNDS:
            return MoveOutcome.DROPPED_OUT
        return MoveOutcome.KEPT if self._age(move) >= _PROBATION_ROUNDS else None

    def _on_step(self, change: Transition, progress: Progress, why: str) -> None:
        memory, there = self.memory, change.route[1]
        change.since_round = memory.now
        if progress is Progress.ASKED:
            change.id, change.rivals = change.request_id, self._rivals(change)
            flow = self.model.demand.get(change.station)
            change.before_mbps = flow.mbps if flow and flow.backlogged else None
            self._note(change, MoveOutcome.ASKED, f"It is asked to move. {change.reason}")
        elif progress is Progress.DONE:
            record = memory.record(change.station)
            if change.station not in memory.homes():
                record.home = Home(change.origin.association, memory.now, record.home is not None)
            self._bar(change.station, change.origin)
            self._note(change, MoveOutcome.MOVED, f"It has moved to {there}, as it was asked to.")
        elif progress is Progress.UNDO_PENDING:
            self._back_off(change)
            self._bar(change.station, change.target)
            message = f"{why} It is to be asked back to {change.origin}."
            self._note(change, MoveOutcome.UNDOING, message)
        elif progress is Progress.UNDONE:
            del memory.transitions[change.station]
            self._note(change, MoveOutcome.UNDONE, f"It is back on {there}.")
        elif progress is Progress.IGNORED:
            self._end(change, self._failure(change))

    def _failure(self, move: Transition) -> MoveOutcome:
        station = self.scope.stations.get(move.station)
        if station is None:
            return MoveOutcome.DROPPED_OUT
        if move.is_undoing:
            return MoveOutcome.NOT_UNDONE
        has_stayed = move.origin.association.holds(station)
        return MoveOutcome.REFUSED if has_stayed else MoveOutcome.ELSEWHERE

    def _end(self, move: Transition, outcome: MoveOutcome) -> None:
        del self.memory.transitions[move.station]
        here, there = move.route
        if outcome is MoveOutcome.KEPT:
            # Were a success to clear the count, a client that returns late would be moved for ever.
            if self._has_walked(move):
                self.memory.record(move.station).moves.count = 0
            self._note(move, outcome, f"Its move to {there} has held.{_measured(move)}")
            return
        self._back_off(move)
        if outcome is MoveOutcome.DROPPED_OUT:
            self._back_off(move)
        if outcome is MoveOutcome.RETURNED:
            self._bar(move.station, move.target)
        self._note(move, outcome, _FAILURES[outcome].format(here=here, there=there) + _RARER)

    def _note(self, move: Transition, outcome: MoveOutcome, message: str) -> None:
        kind = EventKind.STATION_REFUSED if outcome in _FAILURES else EventKind.STATION_CHANGED
        self.log.add(kind, message, move.station, f"client-{outcome}")
        self.move_log().note(replace(move), outcome, message, self.log.now)

    def _back_off(self, move: Transition) -> None:
        self.memory.record(move.station).moves.extend(self.memory.now, _BACK_OFF_ROUNDS)

    def _bar(self, client: str, place: Placement) -> None:
        ap, record = place.association.ap, self.memory.record(client)
        record.left |= {radio_id(ap, link): self.memory.now for link in place.association.rssi_dbm}

    def _rivals(self, move: Transition) -> list[str]:
        """Return the others that have a transfer on the target's radios."""
        demand, target = self.model.demand, move.target.association
        members = self.directory.announcements[target.ap].topology.stations
        busy = (s for s in members if s.id in demand and demand[s.id].backlogged)
        return [s.id for s in busy if s.id != move.station and target.holds(s)]

    def _has_walked(self, move: Transition) -> bool:
        return self.memory.signals.clients[move.station].since > move.since_round

    def _age(self, move: Transition) -> int:
        return self.memory.now - move.since_round


def _measured(move: Transition) -> str:
    if move.before_mbps is None or not move.watched_mbps:
        return ""
    after_mbps = sum(move.watched_mbps) / len(move.watched_mbps)
    return f" Its transfer went from {move.before_mbps:.0f} to {after_mbps:.0f} Mbit/s."
