"""Creating, reading and deleting networks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mlo_coordinator.coordination.rounds import protocol
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases import overview
from mlo_coordinator.domain.changes import Cause
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.network import ClientSteering, NetworkRecord, NetworkSettings, Phase
from mlo_coordinator.schemas.replies import NetworkView
from mlo_coordinator.storage import networks


def configure(coordinator: Coordinator, name: str, changes: Mapping[str, Any]) -> NetworkView:
    """Settings that are not named keep their values, so that no search is lost by omission."""
    with coordinator.database.writing() as connection:
        settings = NetworkSettings().with_default_loss_limit()
        new = NetworkRecord(0, name, settings, 0, coordinator.clock(), Phase.WAITING, ())
        networks.create_if_absent(connection, replace(new, has_default_loss_limit=True))
    with coordinator.changing(name) as state:
        before = state.record.settings
        after = replace(before, **changes)
        state.record.has_default_loss_limit &= "max_station_loss" not in changes
        if state.record.has_default_loss_limit:
            after = after.with_default_loss_limit()
        state.record.settings = after
        changed = {key: new for key, new in changes.items() if new != getattr(before, key)}
        if changed:
            listed = ", ".join(f"{key} = {str(new).lower()}" for key, new in changed.items())
            state.log.add(EventKind.SETTINGS_CHANGED, f"The operator set {listed}.")
        if changed.get("client_steering") is ClientSteering.OFF:
            state.clients.stop()
        if not after.continues(before):
            state.forget()
            protocol.supersede(state)
        elif after.max_station_loss != before.max_station_loss:
            for search in state.searches:
                search.start_from(search.network.baseline)
            state.link_rollout.withdraw(Cause.DEMAND)
            state.roster.free_from_pause(state.scope.stations.keys() - state.searches.held().keys())
            protocol.supersede(state)
        elif changed.keys() & {"observe_only", "round_budget", "client_steering"}:
            protocol.supersede(state)
        return _view(state)


def describe(coordinator: Coordinator, name: str) -> NetworkView:
    with coordinator.reading(name) as state:
        return _view(state)


def remove(coordinator: Coordinator, name: str) -> None:
    with coordinator.changing(name) as state:
        state.rows.delete()


def _view(state: NetworkState) -> NetworkView:
    record = state.record
    return NetworkView(
        name=record.name,
        settings=record.settings,
        phase=record.phase,
        round=record.round,
        aps=sorted(state.rows.ap_names()),
        station_count=len(record.assignments),
        health=overview.health(state),
    )
