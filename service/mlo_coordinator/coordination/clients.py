"""Client steering's part in a round: what reports give it, and what it asks of the APs."""

from dataclasses import replace

from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.changes import Proposal
from mlo_coordinator.domain.network import ClientSteering
from mlo_coordinator.domain.requests import Requests
from mlo_coordinator.domain.rounds import Readings
from mlo_coordinator.domain.sightings import Sightings
from mlo_coordinator.model.signals import SignalTracker

_MAX_DELAY_ROUNDS = 20  # What an older report has heard is out of date.


def take_sightings(state: NetworkState, ap: str, round_number: int, found: Sightings) -> None:
    """Keep them even from a late report, since no round waits for an AP without stations."""
    record = state.record
    is_wanted = record.settings.client_steering is not ClientSteering.OFF
    if not (found and is_wanted and record.round - round_number <= _MAX_DELAY_ROUNDS):
        return
    own = {station.id for station in record.assignments if station.ap == ap}
    everyone = {station.id for station in record.assignments}
    known = found.of_known(everyone, own)
    if known and (announced := state.rows.announcement(ap)) and announced.details.bsss:
        state.rows.clients.add_sightings(ap, replace(known, is_late=round_number < record.round))


def track_signals(state: NetworkState, readings: Readings) -> set[str]:
    """Update where the clients are, and return those that have declined to move."""
    if not state.steers_clients:
        return set()
    memory, sightings = state.clients, state.rows.clients.take_sightings()
    steered = {client for client, move in memory.transitions.items() if not move.is_advice}
    tracker = SignalTracker(memory.signals, state.directory)
    tracker.observe(state.scope.announced.stations, readings, sightings, steered)
    state.signals = memory.signals
    return {client for found in sightings.values() for client in found.declined}


def verify_moves(state: NetworkState, readings: Readings, declined: set[str]) -> None:
    if state.steers_clients:
        state.client_rollout(declined).count_round(readings)


def requests(state: NetworkState, proposal: Proposal, undelivered: Requests) -> Requests:
    """Return the new round's requests, with those that no AP has acted on yet."""
    if not state.steers_clients:
        return Requests()
    settings = state.record.settings
    may_ask = not state.only_advises
    may_move = may_ask and settings.client_steering is ClientSteering.AUTO
    new = state.client_rollout().ask(proposal, may_move=may_move)
    stations, memory = state.scope.stations, state.clients
    moves = ((x, memory.transitions.get(x.station)) for x in undelivered.transitions)
    transitions = tuple(
        request
        for request, move in moves
        if may_move and move and move.is_asked and request.station in stations
        if move.route[0].association.holds(stations[request.station])
        if move.request_id == request.id
        if not ((rule := state.roster.rules.get(request.station)) and rule.excluded)
    )
    beacon_requests = tuple(
        x
        for x in undelivered.beacon_requests
        if may_ask and x.station in stations and stations[x.station].ap == x.ap
    )
    return Requests(transitions + new.transitions, beacon_requests + new.beacon_requests)


def undelivered(state: NetworkState) -> Requests:
    """Return the open round's requests to the APs that have not said that they applied it."""
    asked = state.record.requests
    if asked == Requests():
        return asked
    reached = state.reporters.union(state.record.ready)
    return replace(
        asked,
        transitions=tuple(x for x in asked.transitions if x.ap not in reached),
        beacon_requests=tuple(x for x in asked.beacon_requests if x.ap not in reached),
    )
