"""An AP reports what it measured, and the round's last report advances the search."""

from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.coordination.views import Outcome, Receipt
from mlo_coordinator.errors import ConflictError, InvalidInputError
from mlo_coordinator.storage.records import Ending, Phase, Report
from mlo_coordinator.wifi.network import StationThroughput


def submit(coordinator: Coordinator, name: str, report: Report) -> Receipt:
    with coordinator.changing(name) as live:
        live.require_ap(report.ap)
        return Receipt(_take(live, report), live.allocation(report.ap))


def _take(live: LiveNetwork, report: Report) -> Outcome:
    open_round = live.record.round
    if report.round > open_round:
        raise ConflictError(f"round {report.round} does not exist yet; it is {open_round}", "round")
    is_open = report.round == open_round and live.record.phase is not Phase.WAITING
    stored = (live.reports if is_open else live.rows.reports(report.round)).get(report.ap)
    if stored is not None:
        if not _same_numbers(report, stored):
            raise ConflictError(f"this AP reported other numbers for round {report.round}", "round")
        return Outcome.DUPLICATE
    if not is_open:
        return Outcome.STALE

    _check_links(live, report)
    live.rows.add_report(report, live.now)
    live.reports[report.ap] = report
    if live.waiting_for:
        return Outcome.RECORDED
    _complete_round(live)
    return Outcome.ADVANCED


def _same_numbers(one: Report, other: Report) -> bool:
    by_id = [{station.id: station for station in report.stations} for report in (one, other)]
    return one.duration_s == other.duration_s and by_id[0] == by_id[1]


def _check_links(live: LiveNetwork, report: Report) -> None:
    for index, station in enumerate(report.stations):
        for place, link_id in enumerate(station.link_mbps or ()):
            known = [link.id for link in live.announcements[report.ap].topology.links]
            if link_id not in known:
                raise InvalidInputError(
                    f"this AP has no link {link_id}; it announced {known}",
                    f"stations[{index}].links[{place}].link_id",
                )


def _complete_round(live: LiveNetwork) -> None:
    ending = _judge(live)
    if ending is Ending.MEASURED:
        readings = live.readings()
        ordered = (readings[station.id] for station in live.record.assignments)
        live.search.tell(tuple(StationThroughput(r.throughput_mbps, r.link_mbps) for r in ordered))
    live.next_round(ending)


def _judge(live: LiveNetwork) -> Ending:
    """Whether the round measured the allocation that it asked for."""
    readings, assignments = live.readings(), live.record.assignments
    if len(readings) < len(assignments):
        return Ending.INCOMPLETE
    if any(station.restricted and not readings[station.id].applied for station in assignments):
        return Ending.NOT_APPLIED
    if not any(reading.backlogged for reading in readings.values()):
        return Ending.IDLE
    return Ending.MEASURED
