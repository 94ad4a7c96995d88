"""An AP reports what it measured, and the round's last report advances the search."""

from mlo_coordinator.coordination import scope, silence
from mlo_coordinator.coordination.completion import complete_round
from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.coordination.views import Outcome, Readiness, Receipt
from mlo_coordinator.errors import ConflictError, InvalidInputError
from mlo_coordinator.storage.records import Phase, Report


def submit(coordinator: Coordinator, name: str, report: Report) -> Receipt:
    with coordinator.changing(name) as live:
        live.require_ap(report.ap)
        return Receipt(take(live, report), live.allocation(report.ap))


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

    _check_links(live, report)
    live.add_report(report)
    silence.hear_from(live, report.ap)
    if live.waiting_for:
        return Outcome.RECORDED
    complete_round(live)
    return Outcome.ADVANCED


def _same_numbers(one: Report, other: Report) -> bool:
    by_id = [{station.id: station for station in report.stations} for report in (one, other)]
    return one.duration_s == other.duration_s and by_id[0] == by_id[1]


def _check_links(live: LiveNetwork, report: Report) -> None:
    if not any(station.link_mbps for station in report.stations):
        return
    known = [link.id for link in live.rows.announcement(report.ap).topology.links]
    for index, station in enumerate(report.stations):
        for place, link_id in enumerate(station.link_mbps or ()):
            if link_id not in known:
                raise InvalidInputError(
                    f"this AP has no link {link_id}; it announced {known}",
                    f"stations[{index}].links[{place}].link_id",
                )
