"""Creating, reading and deleting networks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mlo_coordinator.coordination.rounds import protocol
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.schemas.replies import NetworkView, Page, paged
from mlo_coordinator.storage import followers, networks


def configure(coordinator: Coordinator, name: str, changes: Mapping[str, Any]) -> NetworkView:
    """Settings that are not named keep their values, so that no search is lost by omission."""
    with coordinator.changing(name, create=True) as state:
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
        if not after.continues(before):
            state.erase_search()
            protocol.supersede(state)
        elif after.max_station_loss != before.max_station_loss:
            state.search.start_from(state.search.network.baseline)
            state.stored_following.state.restrictions = {}
            protocol.supersede(state)
        elif changed.keys() & {"observe_only", "round_budget"}:
            protocol.supersede(state)
        elif changes:
            state.save()
        return _view(state)


def describe(coordinator: Coordinator, name: str) -> NetworkView:
    with coordinator.reading(name) as state:
        return _view(state)


def listing(coordinator: Coordinator, after: str | None, limit: int) -> Page[NetworkView]:
    with coordinator.database.reading() as connection:
        records = networks.page(connection, after, limit + 1)
        views = [_view(coordinator.state_of(connection, record.name, record)) for record in records]
    return paged(views, limit, lambda view: view.name)


def census(coordinator: Coordinator) -> dict[Phase, int]:
    with coordinator.database.reading() as connection:
        return networks.count_by_phase(connection)


def outcomes(coordinator: Coordinator) -> followers.Outcomes:
    with coordinator.database.reading() as connection:
        return followers.outcomes(connection)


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
    )
