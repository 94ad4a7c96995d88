"""The dashboard's two pages as text."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from mlo_coordinator.cli.terminal import monitoring, outcome
from mlo_coordinator.cli.terminal.assessment import (
    Concern,
    activity,
    baseline_meaning,
    counted,
    losses,
    phase,
)
from mlo_coordinator.cli.terminal.tables import table, visible
from mlo_coordinator.cli.terminal.times import clock_time
from mlo_coordinator.domain.roster import Absence
from mlo_coordinator.domain.rounds import Mode
from mlo_coordinator.schemas.client_moves import ClientMovesView
from mlo_coordinator.schemas.monitoring import FindingView
from mlo_coordinator.schemas.replies import (
    ApView,
    ContenderView,
    EventView,
    Measured,
    NetworkView,
    SessionView,
    StationView,
    Steering,
    TreeView,
)
from mlo_coordinator.wifi.network import LinkSet

_NAMES_SHOWN = 8
_RESTRICTIONS_SHOWN = 12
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
    findings: list[FindingView]
    """Those that are open."""
    client_moves: ClientMovesView


def networks_page(overviews: Sequence[Overview]) -> str:
    titles = ("network", "realised gain", "restricted", "phase", "APs", "stations")
    rows = [(*titles, "attention"), *map(_network_row, overviews)]
    meaning = "Realised gain is what the coordinator lately gave users, with its 95% interval."
    return f"{table(rows, '<<><>><')}\n\n{meaning}"


def network_page(detail: Detail) -> str:
    session = detail.session
    heading = visible(f"{detail.network.name}: {phase(session)}")
    parts = [f"{heading}\n{visible(activity(session))}."]
    if session.mode is Mode.SWITCHING:
        parts[0] += "\nThe `channels` command shows the plan under way, and can cancel it."
    if detail.findings:
        parts.append(monitoring.findings_page(detail.findings))
    if detail.stations:
        parts += [table(list(_outcome(detail)), "<<"), _restrictions(detail)]
        if moves := monitoring.moves_page(detail.client_moves, detail.stations):
            parts.append(moves)
        if facts := [*_search(detail), *_seed(session)]:
            parts.append(table(facts, "<<"))
        if session.tree:
            parts.append(_tree(session.tree, detail.stations))
        parts.append(_stations(detail))
    if detail.aps:
        parts.append(_aps(detail.aps))
    if detail.events:
        parts.append(monitoring.events_page(detail.events, "latest events"))
    return "\n\n".join(parts)


def _network_row(overview: Overview) -> tuple[str, ...]:
    network, session = overview.network, overview.session
    return (
        network.name,
        "; ".join(_gain_in_brief(session)),
        f"{len(session.restrictions):,}",
        "switching channels" if session.mode is Mode.SWITCHING else phase(session),
        *(f"{count:,}" for count in (len(network.aps), network.station_count)),
        "; ".join([*monitoring.troubles(network.health), *_unfound(overview)]),
    )


def _unfound(overview: Overview) -> Iterator[str]:
    """The concerns about steering, without those about APs that are already named as offline."""
    health = overview.network.health
    offline = set(health.offline_aps if health else ())
    return (x.text for x in overview.attention if not (x.names and offline.issuperset(x.names)))


def _gain_in_brief(session: SessionView) -> Iterator[str]:
    gain, _ = outcome.overall(session)
    if not outcome.prospect(session):
        is_unclear = outcome.verdict(gain) is outcome.Verdict.UNCLEAR
        yield outcome.figure(gain) + (", no clear difference" if is_unclear else "")
    for lever, own in outcome.by_lever(session):
        yield f"{lever} {own.estimate:+z.1%}"
    for lever, own in outcome.potentials(session):
        yield f"{lever} would add {own.estimate:+z.1%}"


def _outcome(detail: Detail) -> Iterator[tuple[str, str]]:
    session = detail.session
    gain, against = outcome.overall(session)
    if outcome.prospect(session):
        yield "realised gain", "none lately"
    else:
        is_plain = outcome.verdict(gain) in (outcome.Verdict.UNKNOWN, outcome.Verdict.SAME)
        basis = "" if is_plain else ", trials included, with its 95% interval"
        yield "realised gain", outcome.figure(gain) + basis
        yield "", outcome.finding(gain, against)
    if session.mode is Mode.SILENT:
        yield "", "That is from before the APs stopped reporting."
    for lever, own in outcome.by_lever(session):
        yield "", f"{lever}: {outcome.figure(own)}"
    for index, (lever, own) in enumerate(outcome.potentials(session)):
        yield "" if index else "predicted", f"{lever} would add {outcome.figure(own)}"
    health = detail.network.health
    for lever, gain_share in outcome.forgone(health.forgone_gains if health else {}):
        yield "last week", f"{lever} would have added {gain_share:+.1%} while it was held back"
    for concern in detail.attention:
        yield "ATTENTION", concern.text + (f": {_listed(concern.names)}" if concern.names else "")
    if outcome.verdict(session.realised_gain) is outcome.Verdict.HURTING:
        for index, remedy in enumerate(outcome.remedies(detail.session, detail.stations)):
            yield "" if index else "what to do", remedy


def _restricted(detail: Detail) -> list[StationView]:
    """The rarest reason first, so that hundreds in one trial do not bury a pin."""
    counts = Counter(station.reason for station in detail.stations)
    restricted = (station for station in detail.stations if station.reason)
    return sorted(restricted, key=lambda station: counts[station.reason])


def _restrictions(detail: Detail) -> str:
    if not (restricted := _restricted(detail)):
        return f"Nobody is restricted. {outcome.why_unrestricted(detail.session, detail.stations)}"
    rows = [
        (
            station.name or station.id,
            station.ap,
            _bands(station, station.link_ids),
            station.reason or "",
        )
        for station in restricted[:_RESTRICTIONS_SHOWN]
    ]
    shown = table([("restricted", "AP", "links", "why"), *rows], "<<<<")
    rest = len(restricted) - len(rows)
    return shown + (f"\nand {rest:,} more, with their reasons in the notes below" if rest else "")


def _search(detail: Detail) -> Iterator[tuple[str, str]]:
    session, best = detail.session, detail.session.best
    if session.following_demand:
        return
    yield "best", _measured(best)
    if best.throughput_mbps is None and best.predicted_throughput_mbps is not None:
        yield "", f"(predicted by the model: about {best.predicted_throughput_mbps:,.0f} Mbit/s)"
    yield "baseline", _measured(session.baseline)
    yield "", baseline_meaning(detail.stations)
    if session.gain is not None:
        yield "gain", f"{session.gain:+.1%} over the baseline, for the best allocation"
        yield "", losses(detail.stations)
    settled = f"{session.converged_layers:,} of {counted(session.layers, 'station')} settled"
    yield "progress", f"{settled} after {counted(session.rounds_measured, 'round')}"
    yield "search", f"{session.strategy}, for {session.objective}"


def _seed(session: SessionView) -> Iterator[tuple[str, str]]:
    if seed := session.seed:
        giver = f"the LLM {seed.model}" if seed.model else seed.source
        held = counted(seed.fixed_stations, "station")
        yield "seed", f"{giver}, in round {seed.round:,}; {held} {seed.state}"
        if session.seed_waiting:
            yield "", session.seed_waiting


def _tree(tree: TreeView, stations: Sequence[StationView]) -> str:
    by_id = {station.id: station for station in stations}

    def cells(name: str, contender: ContenderView | None) -> tuple[str, str, str]:
        # The stations come in a separate reply, and may have lost this one.
        if contender is None or name not in by_id:
            return _UNKNOWN, "", ""
        links = _bands(by_id[name], contender.link_ids)
        return links, f"{contender.rounds:,}", _mbps(contender.mean_mbps)

    reached = [layer for layer in tree.layers if layer.leader]
    rows = [
        (
            layer.station,
            *cells(layer.station, layer.leader),
            *cells(layer.station, layer.challenger),
            "settled" if layer.settled else f"{math.floor(100 * layer.progress)}%",
        )
        for layer in reached
    ]
    if not rows:
        return "The tree has no trials yet."
    first = f"tree, pass {1 + tree.second_pass}"
    titles = (first, "leader", "rounds", "mean", "challenger", "rounds", "mean", "settling")
    shown, rest = table([titles, *rows], "<<>><>>>"), len(tree.layers) - len(reached)
    return shown + (f"\nThe leaders have yet to reach {counted(rest, 'layer')}." if rest else "")


def _measured(measured: Measured) -> str:
    if measured.throughput_mbps is None:
        return _UNMEASURED
    fairness = "" if measured.jain_index is None else f", fairness {measured.jain_index:.2f}"
    slowest = _mbps(measured.worst_station_mbps)
    return f"{_mbps(measured.throughput_mbps)} Mbit/s (slowest station {slowest}{fairness})"


def _stations(detail: Detail) -> str:
    session = detail.session
    links: dict[str, Callable[[StationView], LinkSet]] = {"links now": lambda s: s.link_ids}
    speeds: dict[str, Callable[[StationView], float | None]] = {
        "last round": lambda s: s.throughput_mbps
    }
    if not session.following_demand:
        links["best links"] = lambda s: s.best_link_ids
        speeds["baseline"] = lambda s: s.baseline_throughput_mbps
        speeds["best"] = lambda s: s.best_throughput_mbps
    elif session.mode is Mode.OBSERVING:
        links["proposed links"] = lambda s: s.best_link_ids
    unlisted = {s.id: [s.reason or ""] for s in _restricted(detail)[_RESTRICTIONS_SHOWN:]}
    rows = [
        (
            f"{station.name} ({station.id})" if station.name else station.id,
            station.ap,
            *(_bands(station, link_ids(station)) for link_ids in links.values()),
            *(_mbps(mbps(station)) for mbps in speeds.values()),
            "; ".join([*_notes(station, session), *unlisted.get(station.id, [])]),
        )
        for station in detail.stations
    ]
    titles = ("station", "AP", *links, *speeds, "notes")
    sides = f"<<{'<' * len(links)}{'>' * len(speeds)}<"
    units = "Links are bands in GHz. Throughputs are measured, in Mbit/s."
    return f"{table([titles, *rows], sides)}\n{units}"


def _notes(station: StationView, session: SessionView) -> Iterator[str]:
    if station.steering is not Steering.SEARCH:
        yield station.steering
    until = station.unrestricted_until_round
    if until is not None and station.steering is not Steering.REFUSING:
        yield f"refused, unrestricted until round {until:,}"
    if station.left_out and not (session.following_demand and station.left_out is Absence.IDLE):
        yield f"left out: {station.left_out}"
    for pair in station.rule.forbidden_band_pairs if station.rule else ():
        yield f"never {'+'.join(pair)}"
    if station.rule_suspended:
        yield f"rule suspended: {station.rule_suspended}"
    if station.relay:
        yield "relay"
    if station.mlo_mode:
        yield station.mlo_mode.upper()


def _aps(aps: Sequence[ApView]) -> str:
    rows = [
        (
            f"{ap.display_name} ({ap.name})" if ap.display_name else ap.name,
            ap.state if ap.online else "offline",
            f"{ap.station_count:,}",
            clock_time(ap.last_seen),
        )
        for ap in aps
    ]
    return table([("AP", "state", "stations", "last seen"), *rows], "<<><")


def _bands(station: StationView, link_ids: LinkSet) -> str:
    return "+".join(sorted(link.band for link in station.links if link.link_id in link_ids))


def _listed(names: Sequence[str]) -> str:
    rest = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {rest:,} more" if rest > 0 else "")


def _mbps(mbps: float | None) -> str:
    return _UNKNOWN if mbps is None else f"{mbps:,.1f}"
