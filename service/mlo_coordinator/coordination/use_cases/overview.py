"""The list of networks, with the health of each.

It has to stay cheap for hundreds of networks, so it is built as plain dictionaries from what the
last roll-ups stored. They have the form of `NetworkView`. Only liveness is judged at this moment.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from operator import itemgetter
from typing import Any

from pydantic_core import from_json

from mlo_coordinator.adapters import adapter
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain.access import Grant
from mlo_coordinator.domain.findings import FindingKind, Severity
from mlo_coordinator.domain.names import Search
from mlo_coordinator.domain.network import NetworkSettings
from mlo_coordinator.schemas.monitoring import Condition
from mlo_coordinator.schemas.replies import NetworkHealth, Page, paged
from mlo_coordinator.storage import overview
from mlo_coordinator.storage.overview import Overview
from mlo_coordinator.storage.transaction import Transaction

Json = dict[str, Any]

_NO_SUMMARY: Json = {"findings": [], "realised_gain": None, "potential_gain": None}
_ROWS_PER_QUERY = 500
_SEVERITIES = {kind.value: Severity.of(kind) for kind in FindingKind}


@dataclass(frozen=True)
class NetworkFilter:
    grant: Grant | None = None
    search: Search | None = None
    """It looks at the names of networks and of their APs."""
    condition: Condition | None = None

    def admits(self, view: Json) -> bool:
        return (
            (self.grant is None or self.grant.covers(view["name"]))
            and self.condition in (None, view["health"]["condition"])
            and (self.search is None or self.search.finds(view["name"], *view["aps"]))
        )


def listing(
    coordinator: Coordinator, wanted: NetworkFilter, after: str | None, limit: int
) -> Page[Json]:
    with coordinator.snapshot() as transaction:
        at_once = limit + 1 if wanted == NetworkFilter() else _ROWS_PER_QUERY
        views = every(transaction, coordinator.clock(), after, at_once)
        return paged(
            list(islice(filter(wanted.admits, views), limit + 1)), limit, itemgetter("name")
        )


def every(
    transaction: Transaction, now: float, after: str | None = None, at_once: int = _ROWS_PER_QUERY
) -> Iterator[Json]:
    while True:
        rows = overview.page(transaction, now, after, at_once)
        yield from (_view(row, now) for row in rows)
        if len(rows) < at_once:
            return
        after = rows[-1].name


def health(state: NetworkState) -> NetworkHealth:
    row = overview.of_network(state.rows.transaction, state.now, state.record.name)
    return adapter(NetworkHealth).validate_python(_health(row, state.now))


def _view(row: Overview, now: float) -> Json:
    return {
        "name": row.name,
        "settings": _settings(row.settings_json),
        "phase": row.phase,
        "round": row.round,
        "aps": _lines(row.ap_lines),
        "station_count": row.station_count,
        "health": _health(row, now),
    }


def _health(row: Overview, now: float) -> Json:
    summary = from_json(row.summary_json) if row.summary_json else _NO_SUMMARY
    offline, gain = _lines(row.offline_ap_lines), summary["realised_gain"]
    counts = {FindingKind.AP_OFFLINE.value: len(offline)} if offline else {}
    for kind, ap, expires_at in summary["findings"]:
        if now <= expires_at and ap not in offline:
            counts[kind] = counts.get(kind, 0) + 1
    severities = set(map(_SEVERITIES.get, counts))
    if Severity.CRITICAL in severities:
        condition = Condition.CRITICAL
    elif Severity.WARNING in severities or (gain and gain["high"] < 0):
        condition = Condition.WARNING
    else:
        condition = Condition.WELL if row.ap_lines else Condition.EMPTY
    return {
        "condition": condition.value,
        "offline_aps": offline,
        "findings": counts,
        "realised_gain": gain,
        "potential_gain": summary["potential_gain"],
        "forgone_gains": summary.get("forgone_gains", {}),
    }


@lru_cache(maxsize=1024)
def _settings(stored_json: str) -> Json:
    """With the defaults of those that are newer than the row."""
    settings = adapter(NetworkSettings)
    complete: Json = settings.dump_python(settings.validate_json(stored_json), mode="json")
    return complete


def _lines(text: str | None) -> list[str]:
    return sorted(text.split("\n")) if text else []
