"""The dashboard's two pages as text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from mlo_coordinator.cli.terminal.assessment import Concern, activity, counted, losses
from mlo_coordinator.cli.terminal.tables import table, visible
from mlo_coordinator.schemas.replies import (
    ApView,
    EventView,
    Measured,
    NetworkView,
    SessionView,
    StationView,
    Steering,
)
from mlo_coordinator.wifi.network import LinkSet

_NAMES_SHOWN = 8
_UNKNOWN = "-"
_UNMEASURED = "not measured yet"


@dataclass(frozen=True)
class Overview:
    network: NetworkView
    session: SessionView
    attention: list[Concern]


@dataclass(frozen=True)
class Detail(Overview):
    aps: list[ApView]
    stations: list[StationView]
    events: list[EventView]
    """The latest, newest first."""


def networks_page(overviews: Sequence[Overview]) -> str:
    titles = ("network", "phase", "round", "APs", "stations", "baseline", "best", "gain")
    rows = [(*titles, "attention"), *map(_network_row, overviews)]
    return f"{table(rows, '<<>>>>>><')}\n\nThroughputs are measured, in Mbit/s."


def network_page(detail: Detail) -> str:
    session = detail.session
    heading = visible(f"{detail.network.name}: {session.phase}, round {session.round:,}")
    parts = [f"{heading}\n{activity(session)}."]
    if detail.stations:
        parts += [table(list(_facts(detail)), "<<"), _stations(detail.stations)]
    if detail.aps:
        parts.append(_aps(detail.aps))
    if detail.events:
        parts.append(_events(detail.events))
    return "\n\n".join(parts)


def _network_row(overview: Overview) -> tuple[str, ...]:
    network, session = overview.network, overview.session
    return (
        network.name,
        session.phase,
        *(f"{count:,}" for count in (session.round, len(network.aps), network.station_count)),
        _mbps(session.baseline.throughput_mbps),
        _mbps(session.best.throughput_mbps),
        _UNKNOWN if session.gain is None else f"{session.gain:+.1%}",
        "; ".join(concern.text for concern in overview.attention),
    )


def _facts(detail: Detail) -> Iterator[tuple[str, str]]:
    session, best, seed = detail.session, detail.session.best, detail.session.seed
    for concern in detail.attention:
        yield "ATTENTION", concern.text + (f": {_listed(concern.names)}" if concern.names else "")
    yield "gain", _UNMEASURED if session.gain is None else f"{session.gain:+.1%} over the baseline"
    if session.gain is not None:
        yield "", losses(detail.stations)
    yield "best", _measured(best)
    if best.throughput_mbps is None and best.predicted_throughput_mbps is not None:
        yield "", f"(predicted by the model: about {best.predicted_throughput_mbps:,.0f} Mbit/s)"
    yield "baseline", _measured(session.baseline)
    settled = f"{session.converged_layers:,} of {counted(session.layers, 'station')} settled"
    yield "progress", f"{settled} after {counted(session.rounds_measured, 'round')}"
    yield "search", f"{session.strategy}, for {session.objective}"
    if seed:
        giver = f"the LLM {seed.model}" if seed.model else seed.source
        held = counted(seed.fixed_stations, "station")
        yield "seed", f"{giver}, in round {seed.round:,}; {held} {seed.state}"


def _measured(measured: Measured) -> str:
    if measured.throughput_mbps is None:
        return _UNMEASURED
    fairness = "" if measured.jain_index is None else f", fairness {measured.jain_index:.2f}"
    slowest = _mbps(measured.worst_station_mbps)
    return f"{_mbps(measured.throughput_mbps)} Mbit/s (slowest station {slowest}{fairness})"


def _stations(stations: Sequence[StationView]) -> str:
    titles = ("station", "AP", "links now", "best links", "last round", "baseline", "best", "notes")
    rows = [
        (
            station.id,
            station.ap,
            _bands(station, station.link_ids),
            _bands(station, station.best_link_ids),
            _mbps(station.throughput_mbps),
            _mbps(station.baseline_throughput_mbps),
            _mbps(station.best_throughput_mbps),
            "; ".join(_notes(station)),
        )
        for station in stations
    ]
    units = "Links are bands in GHz. Throughputs are measured, in Mbit/s."
    return f"{table([titles, *rows], '<<<<>>><')}\n{units}"


def _notes(station: StationView) -> Iterator[str]:
    if station.steering is not Steering.SEARCH:
        yield station.steering
    until = station.unrestricted_until_round
    if until is not None and station.steering is not Steering.REFUSING:
        yield f"refused, unrestricted until round {until:,}"
    if station.left_out:
        yield f"left out: {station.left_out}"
    for pair in station.rule.forbidden_band_pairs if station.rule else ():
        yield f"never {'+'.join(pair)}"
    if station.rule_suspended:
        yield f"rule suspended: {station.rule_suspended}"


def _aps(aps: Sequence[ApView]) -> str:
    rows = [(ap.name, ap.state, f"{ap.station_count:,}", f"{ap.missed_rounds:,}") for ap in aps]
    return table([("AP", "state", "stations", "missed rounds"), *rows], "<<>>")


def _events(events: Sequence[EventView]) -> str:
    rows = [
        (
            f"{event.at.astimezone():%Y-%m-%d %H:%M:%S}",
            f"{event.round:,}",
            f"{event.subject}: {event.message}" if event.subject else event.message,
        )
        for event in events
    ]
    return table([("time", "round", "latest events"), *rows], "<><")


def _bands(station: StationView, link_ids: LinkSet) -> str:
    return "+".join(sorted(link.band for link in station.links if link.link_id in link_ids))


def _listed(names: Sequence[str]) -> str:
    rest = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {rest:,} more" if rest > 0 else "")


def _mbps(mbps: float | None) -> str:
    return _UNKNOWN if mbps is None else f"{mbps:,.1f}"
