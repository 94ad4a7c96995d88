"""Creating, reading and deleting networks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.coordination.views import NetworkView, Page, paged
from mlo_coordinator.storage import networks
from mlo_coordinator.storage.events import EventKind
from mlo_coordinator.storage.records import Phase


def configure(coordinator: Coordinator, name: str, changes: Mapping[str, Any]) -> NetworkView:
    """Settings that are not named keep their values, so that no search is lost by omission."""
    with coordinator.changing(name, create=True) as live:
        before = live.record.settings
        after = live.record.settings = replace(before, **changes)
        changed = {key: new for key, new in changes.items() if new != getattr(before, key)}
        if changed:
            listed = ", ".join(f"{key} = {str(new).lower()}" for key, new in changed.items())
            live.log(EventKind.SETTINGS_CHANGED, f"The operator set {listed}.")
        if not after.continues(before):
            live.restart_search()
        elif changed.keys() & {"observe_only", "round_budget"}:
            live.supersede()
        elif changed:
            live.save()
        return _view(live)


def describe(coordinator: Coordinator, name: str) -> NetworkView:
    with coordinator.reading(name) as live:
        return _view(live)


def listing(coordinator: Coordinator, after: str | None, limit: int) -> Page[NetworkView]:
    with coordinator.database.reading() as connection:
        records = networks.page(connection, after, limit + 1)
        now, keep = coordinator.clock(), coordinator.retention
        views = [_view(LiveNetwork(connection, one, now, keep)) for one in records]
    return paged(views, limit, lambda view: view.name)


def census(coordinator: Coordinator) -> dict[Phase, int]:
    with coordinator.database.reading() as connection:
        return networks.count_by_phase(connection)


def remove(coordinator: Coordinator, name: str) -> None:
    with coordinator.changing(name) as live:
        live.rows.delete()


def _view(live: LiveNetwork) -> NetworkView:
    record = live.record
    return NetworkView(
        name=record.name,
        settings=record.settings,
        phase=record.phase,
        round=record.round,
        aps=sorted(live.rows.ap_names()),
        station_count=len(record.assignments),
    )
