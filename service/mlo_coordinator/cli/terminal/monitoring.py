"""Findings, history, events and client moves as text."""

from collections.abc import Iterator, Sequence

from mlo_coordinator.cli.terminal.assessment import counted
from mlo_coordinator.cli.terminal.tables import table, visible
from mlo_coordinator.cli.terminal.times import clock_time, duration
from mlo_coordinator.domain.findings import FindingKind
from mlo_coordinator.schemas.client_moves import ClientMovesView, PlaceView
from mlo_coordinator.schemas.monitoring import (
    ApHistory,
    ApStep,
    FindingView,
    NetworkHistory,
    NetworkStep,
    StationHistory,
    StationStep,
)
from mlo_coordinator.schemas.replies import EventView, NetworkHealth, StationView

_MOVES_SHOWN = 5
_KINDS = {
    FindingKind.AP_OFFLINE: ("AP", "offline"),
    FindingKind.RADIO_CONGESTED: ("AP", "congested"),
    FindingKind.THROUGHPUT_DROP: ("AP", "slower than usual"),
    FindingKind.AP_DROPPING_CLIENTS: ("AP", "dropping clients"),
    FindingKind.CLIENT_RECONNECTING: ("client", "reconnecting"),
    FindingKind.STICKY_CLIENT: ("client", "stuck on a far AP"),
    FindingKind.WEAK_CLIENT: ("client", "with a weak signal"),
    FindingKind.CLIENT_ON_2_4_GHZ: ("client", "needlessly on 2.4 GHz"),
    FindingKind.ADVICE_FAILED: ("channel plan", "failed"),
    FindingKind.ADVICE_WAITING: ("lever", "with advice waiting"),
}


def troubles(health: NetworkHealth | None) -> list[str]:
    """static/findings.js says the same in a browser."""
    counts = health.findings if health else {}
    known = [
        f"{counted(counts[x], noun)} {state}" for x, (noun, state) in _KINDS.items() if x in counts
    ]
    return known + [f"{count} {kind}" for kind, count in counts.items() if kind not in _KINDS]


def findings_page(findings: Sequence[FindingView]) -> str:
    return "\n\n".join("\n".join(map(visible, _finding(finding))) for finding in findings)


def _finding(finding: FindingView) -> Iterator[str]:
    when = f"Since {clock_time(finding.since)}"
    if finding.until:
        when = f"{clock_time(finding.since)}, for {duration(finding.until - finding.since)}"
    yield f"{when}: {finding.message}"
    yield f"  Why: {finding.cause}"
    yield f"  What to do: {finding.remedy}"


def history_page(history: NetworkHistory | ApHistory | StationHistory) -> str:
    if not history.items:
        return "There are no readings in that time."
    steps = [{"time": clock_time(step.at), **_figures(step)} for step in history.items]
    titles = list(dict.fromkeys(title for step in steps for title in step))
    rows = [[step.get(title, "-") for title in titles] for step in steps]
    parts = [table([titles, *rows], "<" + ">" * (len(titles) - 1))]
    if marks := [(clock_time(mark.at), mark.message) for mark in history.marks]:
        parts.append(table([("time", "changes"), *marks], "<<"))
    return "\n\n".join(parts)


def _figures(step: NetworkStep | StationStep) -> dict[str, str]:
    figures = {"Mbit/s": _number(step.throughput_mbps, ",.1f")}
    if isinstance(step, NetworkStep):
        figures["clients"] = _number(step.stations, ".0f")
    if isinstance(step, ApStep | StationStep):
        figures["dBm"] = _number(step.rssi_dbm, ".0f")
        figures["PHY rate"] = _number(step.phy_rate_mbps, ",.0f")
    if isinstance(step, StationStep):
        figures |= {"AP": step.ap, "GHz": step.band or "-", "channel": _number(step.channel, "d")}
    for radio in step.radios if isinstance(step, ApStep) else ():
        shares = [x for x in (radio.airtime, radio.others_airtime) if x is not None]
        busy = f", {min(sum(shares), 1):.0%} busy" if shares else ""
        figures[f"link {radio.link_id}, {radio.band} GHz"] = f"channel {radio.channel}{busy}"
    return figures


def events_page(events: Sequence[EventView], title: str = "event") -> str:
    rows = [
        (f"{event.at.astimezone():%Y-%m-%d %H:%M:%S}", _told(event), event.actor or "")
        for event in events
    ]
    return table([("time", title, "token" if any(x.actor for x in events) else ""), *rows], "<<<")


def _told(event: EventView) -> str:
    who = event.subject_name or event.subject
    return f"{who}: {event.message}" if who and not event.message.startswith(who) else event.message


def clients_page(stations: Sequence[StationView]) -> str:
    rows = [
        (
            station.name or "",
            station.id,
            station.ap,
            "+".join(link.band for link in station.links) if station.connected else "has left",
            _number(station.rssi_dbm, ".0f"),
            _number(station.throughput_mbps, ",.1f"),
            clock_time(station.last_seen),
        )
        for station in stations
    ]
    return table([("name", "client", "AP", "GHz", "dBm", "Mbit/s", "last seen"), *rows], "<<<<>><")


def moves_page(moves: ClientMovesView, stations: Sequence[StationView]) -> str:
    """Empty if client steering has nothing to say."""
    names = {station.id: station.name for station in stations}
    parts = []
    if advice := [(names.get(x.station) or x.station, x.reason) for x in moves.advice]:
        parts.append(table([("should move", "why"), *advice[:_MOVES_SHOWN]], "<<"))
        if moves.mode != "auto":
            parts.append("`network set NETWORK client_steering=auto` asks clients to move.")
    if recent := moves.moves[:_MOVES_SHOWN]:
        rows = [
            (clock_time(x.asked_at), names.get(x.station) or x.station, _place(x.target), x.outcome)
            for x in recent
        ]
        parts.append(table([("asked to move", "client", "to", "outcome"), *rows], "<<<<"))
    return "\n".join([*parts, *map(visible, moves.obstacles if parts else ())])


def _place(place: PlaceView) -> str:
    return f"{place.ap}, {'+'.join(place.bands)} GHz"


def _number(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)
