"""Erasing all that a network knows of one client."""

import secrets
from dataclasses import fields, is_dataclass, replace
from typing import Any

from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases import access_points, inventory
from mlo_coordinator.coordination.watch import Watch
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.names import Names
from mlo_coordinator.storage import erasure


def forget(coordinator: Coordinator, name: str, station: str) -> None:
    """A client that is still connected comes back, as a new one, with its AP's next topology."""
    with coordinator.changing(name) as state:
        if station not in {*state.roster.rules, *state.rows.devices.given_names()}:
            inventory.require_station(state, station)
        access_points.unlist(state, station)
    # Its leaving has to be stored before it can be erased. If this fails, it can be repeated.
    with coordinator.changing(name) as state:
        alias, unnamed = f"forgotten-{secrets.token_hex(4)}", Names({station: "a forgotten client"})
        watch, rows = Watch(state), state.rows
        watch.monitor.forget(station)
        watch.roll_up()
        rows.archive.forget(station)
        rows.devices.forget(station)
        rows.clients.forget(station)
        erasure.erase(rows.transaction, state.record.id, station, alias, unnamed.within)
        for memory in (state.roster, state.steering, state.planning, rows.clients.move_log.value):
            _purge(memory, station, unnamed)
        _forget_in_models(state, station, alias, unnamed)
        state.log.add(
            EventKind.STATION_LEFT, "The operator had a client forgotten.", code="forgotten"
        )


def _forget_in_models(state: NetworkState, station: str, alias: str, unnamed: Names) -> None:
    """What was measured with it stays evidence about the others, under a random id."""
    for ap, posterior in list(state.rows.posteriors.items()):
        names = [
            f"{x.removesuffix(station)}{alias}" if x.endswith(f" {station}") else x
            for x in posterior.names
        ]
        if names != posterior.names:
            state.rows.posteriors[ap] = replace(posterior, names=names)
    for number in {0, *state.record.neighbourhood_of.values()}:
        progress = state.rows.searches.memory(number).progress
        progress.departed = tuple(
            replace(x, id=alias, position=None) if x.id == station else x for x in progress.departed
        )
        _purge(progress, station, unnamed)
    if seed := state.searches.seed:
        others = tuple(x for x in seed.stations if x.id != station)
        state.searches.seed = replace(seed, stations=others)


def _purge(memory: Any, station: str, unnamed: Names) -> None:
    """Remove the station from every dictionary, list of ids and sentence within a record."""
    if isinstance(memory, dict):
        memory.pop(station, None)
        parts = list(memory.values())
    elif isinstance(memory, list):
        memory[:] = [x for x in memory if not (isinstance(x, str) and x == station)]
        parts = memory
    elif is_dataclass(memory):
        parts = [getattr(memory, field.name) for field in fields(memory)]
        for sentence in vars(memory).keys() & {"reason", "message"}:
            vars(memory)[sentence] = unnamed.within(vars(memory)[sentence])
    else:
        return
    for part in parts:
        _purge(part, station, unnamed)
