"""The history of a network, an AP or a client.

A month has thousands of numbers, so these replies are built as plain dictionaries. They have the
form of the views in `schemas.monitoring`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mlo_coordinator.coordination.naming import names_in
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases import inventory
from mlo_coordinator.coordination.watch import Watch
from mlo_coordinator.domain.events import split_detail
from mlo_coordinator.domain.times import Span
from mlo_coordinator.monitoring.rollups import Scope
from mlo_coordinator.monitoring.steps import Samples, Steps
from mlo_coordinator.schemas.monitoring import MarkView, moment

Columns = dict[str, Sequence[Any]]

# A month has 720 hours, and a day 288 samples. An AP's step is several times as large.
_MOST_STEPS, _MOST_AP_STEPS = 750, 300
_TUNING = "band", "channel", "width_mhz"
_OF_CLIENTS = "throughput_mbps", "stations", "rssi_dbm", "phy_rate_mbps"


@dataclass(frozen=True)
class Range:
    span: Span
    step_s: int | None
    """By default it is the finest at which the readings fit a page."""
    after: int | None
    limit: int


def history(
    coordinator: Coordinator, name: str, scope: Scope, subject: str, wanted: Range
) -> dict[str, Any]:
    with coordinator.reading(name) as state:
        span, watch = wanted.span.after(state.oldest_kept), Watch(state)
        latest = watch.history_of(subject) if subject else watch.monitor.history
        blocks = state.rows.archive.blocks(scope, subject, *span)
        blocks += latest.unstored(scope, subject)
        if not blocks:
            _REQUIRE_KNOWN[scope](state, subject)
        marks = _marks(state, subject, span)
    samples = Samples.of(blocks, *span)
    step_s = wanted.step_s or samples.fitting_step_s(
        _MOST_AP_STEPS if scope is Scope.AP else _MOST_STEPS
    )
    steps = Steps(samples, step_s, wanted.after, wanted.limit)
    times = np.maximum(steps.times, int(np.ceil(span.since))).astype("datetime64[s]")
    columns = {"at": np.datetime_as_string(times, timezone="UTC").tolist()}
    items = _rows(columns | _COLUMNS[scope](steps, samples.parts))
    return {"items": items, "next": steps.next, "step_s": step_s, "marks": marks}


def _marks(state: NetworkState, subject: str, span: Span) -> list[MarkView]:
    if not (marks := state.rows.archive.marks(subject, *span)):
        return []
    names = names_in(state, [subject])
    return [
        MarkView(moment(x.at), x.kind, x.code, names.within(split_detail(x.message)[0], x.subject))
        for x in marks
    ]


def _of_network(steps: Steps, _: Sequence[str]) -> Columns:
    return {name: steps.means(name) for name in ("throughput_mbps", "stations")}


def _of_ap(steps: Steps, parts: Sequence[str]) -> Columns:
    radios: list[list[dict[str, Any]]] = [[] for _ in steps.times]
    for link_id in sorted(int(part) for part in parts if part):
        part = str(link_id)
        columns: Columns = {"link_id": [link_id] * len(radios)}
        columns |= zip(_TUNING, steps.tunings(part), strict=True)
        columns |= {x: steps.means(x, part) for x in (*_OF_CLIENTS, "airtime", "others_airtime")}
        for own, row in zip(radios, _rows(columns), strict=True):
            if row["band"]:
                own.append(row)
    return {**{name: steps.means(name, "") for name in _OF_CLIENTS}, "radios": radios}


def _of_station(steps: Steps, _: Sequence[str]) -> Columns:
    means = "throughput_mbps", "rssi_dbm", "phy_rate_mbps", "airtime", "restricted"
    tunings = dict(zip(_TUNING, steps.tunings(), strict=True))
    return {**{name: steps.means(name) for name in means}, "ap": steps.main_parts(), **tunings}


def _rows(columns: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    names = list(columns)
    return [dict(zip(names, row, strict=False)) for row in zip(*columns.values(), strict=True)]


_COLUMNS = {Scope.NETWORK: _of_network, Scope.AP: _of_ap, Scope.STATION: _of_station}
_REQUIRE_KNOWN: dict[Scope, Callable[[NetworkState, str], object]] = {
    Scope.NETWORK: lambda *_: None,
    Scope.AP: NetworkState.require_ap,
    Scope.STATION: inventory.require_station,
}
