"""An AP reports what it measured, and the round's last report advances the search."""

from collections.abc import Iterator

from mlo_coordinator.coordination import scope, silence
from mlo_coordinator.coordination.completion import complete_round
from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.coordination.views import Ignored, Outcome, Readiness, Receipt
from mlo_coordinator.errors import ConflictError
from mlo_coordinator.storage.records import Phase, Report


def submit(coordinator: Coordinator, name: str, report: Report) -> Receipt:
    with coordinator.changing(name) as live:
        live.require_ap(report.ap)
        ignored = tuple(_unusable_readings(live, report))
        return Receipt(take(live, report), live.allocation(report.ap), ignored)


def declare_ready(coordinator: Coordinator, name: str, ap: str, round_number: int) -> Readiness:
    """An AP has applied a round's allocation, and asks who has not. Repeats only read."""
    with coordinator.reading(name) as live:
        if round_number == live.record.round and ap in live.record.ready:
            return _readiness(live)
    with coordinator.changing(name) as live:
        live.require_ap(ap)
        _require_begun(live, round_number)
        silence.hear_from(live, ap)
        if round_number == live.record.round and ap not in live.record.ready:
            live.record.ready.append(ap)
            live.save()
        return _readiness(live)


def _readiness(live: LiveNetwork) -> Readiness:
    unready = scope.awaited_aps(live.record).difference(live.record.ready)
    return Readiness(live.record.round, sorted(unready and unready - live.reporters))


def _require_begun(live: LiveNetwork, round_number: int) -> None:
    if round_number > (open_round := live.record.round):
        raise ConflictError(f"round {round_number} does not exist yet; it is {open_round}", "round")


def take(live: LiveNetwork, report: Report) -> Outcome:
    _require_begun(live, report.round)
    is_open = report.round == live.record.round and live.record.phase is not Phase.WAITING
    may_be_stored = not is_open or report.ap in live.reporters
    if may_be_stored and (stored := live.rows.report(report.round, report.ap)):
        if not _same_numbers(report, stored):
            raise ConflictError(f"this AP reported other numbers for round {report.round}", "round")
        return Outcome.DUPLICATE
    if not is_open:
        silence.hear_from(live, report.ap)
        return Outcome.STALE

    live.add_report(report)
    silence.hear_from(live, report.ap)
    if live.waiting_for:
        return Outcome.RECORDED
    complete_round(live)
    return Outcome.ADVANCED


def _same_numbers(one: Report, other: Report) -> bool:
    by_id = [{station.id: station for station in report.stations} for report in (one, other)]
    return one.duration_s == other.duration_s and by_id[0] == by_id[1]


def _unusable_readings(live: LiveNetwork, report: Report) -> Iterator[Ignored]:
    """The parts of an open round's report that will count for nothing."""
    if report.round != live.record.round:
        return
    own = {station.id for station in live.record.assignments if station.ap == report.ap}
    has_splits = any(station.link_mbps for station in report.stations)
    links = live.rows.announcement(report.ap).topology.links if has_splits else ()
    known = [link.id for link in links]
    for station in report.stations:
        if station.id not in own:
            yield Ignored("stations", f"{station.id!r} is not one of this AP's stations")
        elif unknown := set(station.link_mbps or ()).difference(known):
            message = f"{station.id!r} has a counter for link {min(unknown)}, which this AP lacks"
            yield Ignored("stations", message)
