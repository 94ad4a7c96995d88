"""The AP's part in the rounds: announce, apply, wait for the others, measure, report."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from .clients.mover import Mover
from .clients.neighbour_reports import NeighbourReports
from .clients.overheard import Overheard
from .clock import Clock
from .coordinator.calls import Allocation, Coordinator
from .errors import CoordinatorError
from .radio.regulatory import Regulatory
from .radio.scanning import Scanner
from .radio.surveyor import Surveyor
from .radio.switching import Switcher
from .steering import Restrictions, Steering
from .topology.access_point import AccessPoint
from .topology.snapshot import Snapshot
from .topology.stations import Station, omit_unknown
from .traffic.airtime import AirtimeShares
from .traffic.backlog import BacklogDetector
from .traffic.meter import Measurement, measure
from .traffic.sampler import Sampler

log = logging.getLogger(__name__)

_POLL_S = 0.5
# While the agent waits for others, it looks at its own stations this often.
_POLLS_PER_SNAPSHOT = 4
# Signals change all the time, so they travel only with a topology that is due anyway.
_ANNOUNCE_EVERY_S = 60.0


@dataclass(frozen=True)
class Options:
    interval_s: float = 5.0
    settle_s: float = 1.0
    release_after_s: float = 60.0
    busy_mbps: float = 0.2
    dry_run: bool = False
    switch_channels: bool = False
    scan: bool = False
    move_clients: bool = False


class Rounds:
    def __init__(
        self, ap: AccessPoint, coordinator: Coordinator, clock: Clock, options: Options
    ) -> None:
        self._ap, self._coordinator = ap, coordinator
        self._clock, self._options = clock, options
        self._steering = Steering(clock, dry_run=options.dry_run)
        self._backlog = BacklogDetector(options.busy_mbps)
        regulatory = Regulatory(ap.host)
        may_switch = options.switch_channels and not options.dry_run
        self._surveyor = Surveyor(ap.host, regulatory, clock, ap.notices, may_switch=may_switch)
        self._scanner = Scanner(ap.host, self._surveyor, clock, ap.notices)
        self._switcher = Switcher(
            regulatory, clock, ap.notices, allowed=options.switch_channels, dry_run=options.dry_run
        )
        self._overheard = Overheard(clock)
        self._listener = ap.listener(self._overheard.note)
        self._mover = Mover(
            self._overheard,
            self._listener,
            NeighbourReports(coordinator, clock, ap.notices),
            clock,
            ap.notices,
            allowed=options.move_clients,
            dry_run=options.dry_run,
        )
        self._snapshot = Snapshot()
        self._announced: Snapshot | None = None
        self._announced_at_s = 0.0
        self._has_reassociation = False
        self._applied: Allocation | None = None
        self._ready_round: int | None = None
        self._reported_round: int | None = None
        self._unsent_report: dict[str, object] | None = None
        self._reported_at_s = clock.now()

    def step(self) -> None:
        """Play the open round if the others are ready for it, or else wait a little."""
        try:
            self._switcher.recovery.check()
            snapshot = self._take_snapshot()
            self._listener.follow(snapshot)
            self._announce(snapshot)
            self.send_report()
            allocation = self._coordinator.allocation()
            is_reported = allocation.round == self._reported_round
            if self._switch_or_scan(snapshot, allocation) or (
                not is_reported and self._mover.apply(allocation, snapshot)
            ):
                self._announce(self._take_snapshot())
                return
            # A mapping does not outlive its association.
            if allocation != self._applied or self._has_reassociation:
                self._steering.apply(allocation.restrictions)
                self._applied, self._has_reassociation = allocation, False
            if not allocation.stations:
                self._report_no_stations(allocation)
            if not allocation.stations or is_reported:
                self._wait_until(lambda: self._coordinator.allocation() != allocation)
            elif self._all_have_applied(allocation.round):
                self._measure(snapshot, allocation)
        except CoordinatorError as error:
            if error.status == 404:
                # The network may be a new one under the old name, with round numbers of its own.
                self._announced = self._applied = None
                self._ready_round = self._reported_round = self._unsent_report = None
                self._mover.forget()
            raise

    def send_report(self) -> None:
        """Send the waiting report. A retry must repeat it, as other numbers would be refused."""
        if self._unsent_report is None:
            return
        try:
            outcome = self._coordinator.report(self._unsent_report)
            log.debug("round %s: %r", self._reported_round, outcome)
        except CoordinatorError as error:
            if error.status not in (409, 422):
                raise
            log.warning("the report of round %s is dropped: %s", self._reported_round, error)
        self._unsent_report = None

    def give_up_round(self) -> None:
        """Give up the open round, because the mappings that the other APs rely on may be gone.

        A report without stations keeps what they measured meanwhile from being scored.
        """
        allocation, self._applied = self._applied, None
        if allocation and allocation.stations and allocation.round != self._reported_round:
            self._reported_round = allocation.round
            self._unsent_report = {"round": allocation.round, "stations": []}

    def release(self) -> None:
        self.give_up_round()
        self._switcher.recovery.finish()
        self._mover.release()
        if self._steering.may_hold_mappings:
            self._take_snapshot(retry_hung=True)
            self._steering.release()

    def withdraw(self) -> None:
        """Announce an AP without stations, for which no round waits."""
        self._has_reassociation = False
        self._announce(Snapshot())

    def close(self) -> None:
        self._coordinator.close()
        self._listener.close()

    def _switch_or_scan(self, snapshot: Snapshot, allocation: Allocation) -> bool:
        """Switch or scan before this AP is ready, when no AP measures. Returns whether it did."""
        has_begun = bool(allocation.stations) and allocation.round == self._ready_round
        if self._switcher.apply(allocation, snapshot):
            if has_begun:
                self.give_up_round()
            return True
        may_scan = self._options.scan and not self._options.dry_run
        return may_scan and not has_begun and self._scanner.scan_if_due(snapshot)

    def _take_snapshot(self, *, retry_hung: bool = False) -> Snapshot:
        earlier, snapshot = self._snapshot, self._ap.snapshot(retry_hung=retry_hung)
        self._snapshot = snapshot
        _log_sockets(snapshot, earlier)
        self._has_reassociation |= snapshot.has_reassociation_since(earlier)
        self._steering.update(snapshot)
        self._backlog.keep_only({station.mac for station in snapshot.stations})
        return snapshot

    def _announce(self, snapshot: Snapshot) -> None:
        has_changed = snapshot != self._announced
        is_due = self._clock.now() - self._announced_at_s >= _ANNOUNCE_EVERY_S
        # The coordinator gives a station to the AP with its youngest association.
        has_new_survey = self._surveyor.refresh(snapshot)
        if has_changed or is_due or has_new_survey or self._has_reassociation:
            planning = self._surveyor.fields(
                snapshot, in_full=has_new_survey or self._announced is None
            )
            ability = {"sends_transitions": self._mover.sends_transitions(snapshot)}
            topology = snapshot.topology(planning, self._ap.host_names(), self._clock.now())
            # The post may arrive even if its answer does not.
            self._announced = None
            self._coordinator.announce(topology | ability)
            self._announced, self._announced_at_s = snapshot, self._clock.now()
        if has_changed:
            steerable = sum(station.dialect is not None for station in snapshot.stations)
            message = "announced links: %d, stations: %d, steerable: %d"
            log.info(message, len(snapshot.channels), len(snapshot.stations), steerable)

    def _all_have_applied(self, round_number: int) -> bool:
        self._ready_round = round_number
        for _ in range(_POLLS_PER_SNAPSHOT):
            readiness = self._coordinator.ready(round_number)
            if readiness.round == round_number and not readiness.waiting_for:
                return True
            log.debug("round %d: waiting for %r", readiness.round, readiness.waiting_for)
            self._clock.sleep(_POLL_S)
            if readiness.round != round_number:
                break
        return False

    def _wait_until(self, has_happened: Callable[[], bool]) -> None:
        for _ in range(_POLLS_PER_SNAPSHOT):
            self._clock.sleep(_POLL_S)
            if has_happened():
                return

    def _report_no_stations(self, allocation: Allocation) -> None:
        """Pass on the probes, and show that the AP is alive. No round depends on this report."""
        if self._clock.now() - self._reported_at_s < self._options.interval_s:
            return
        try:
            self._coordinator.report(self._report(allocation, []))
        except CoordinatorError as error:
            # An older service takes only one report a round.
            if error.status != 409:
                raise

    def _report(
        self, allocation: Allocation, readings: list[dict[str, object]]
    ) -> dict[str, object]:
        self._listener.catch_up()
        self._mover.note_report()
        self._reported_at_s = self._clock.now()
        probes = self._overheard.take_probes() or None
        return omit_unknown(round=allocation.round, stations=readings, probes=probes)

    def _measure(self, snapshot: Snapshot, allocation: Allocation) -> None:
        restrictions, interval_s = allocation.restrictions, self._options.interval_s
        stations = [station for station in snapshot.stations if station.mac in allocation.stations]
        sampler = Sampler(stations, self._ap.host, self._clock, self._ap.notices)
        self._clock.sleep(self._options.settle_s)
        applied = self._steering.complying(restrictions)
        measured = measure(
            stations, sampler, self._clock, interval_s, lambda: self._ap.has_same_links(snapshot)
        )
        if measured is None:
            # The next step announces the new links before it gives the round up.
            log.info("round %d is dropped: a link or its channel changed", allocation.round)
            self.give_up_round()
            return
        applied &= self._steering.complying(restrictions)
        in_force = {mac: link_ids for mac, link_ids in restrictions.items() if mac in applied}
        shares = _airtime_shares(snapshot, measured, in_force)
        self._surveyor.note_airtime({n: shares.link_airtime(n) for n in snapshot.channels})
        self._scanner.note_traffic(measured)
        backlogged = self._backlog.judge(measured, restrictions, shares)
        self._listener.catch_up()
        readings = [
            omit_unknown(
                **_reading(station, measured[station.mac]),
                **self._overheard.take_station(station.mac),
                applied=station.mac in applied,
                backlogged=backlogged[station.mac],
            )
            for station in stations
            if station.mac in measured
        ]
        self._reported_round = allocation.round
        self._unsent_report = self._report(allocation, readings) | {"duration_s": interval_s}
        log.log(
            logging.INFO if self._options.dry_run else logging.DEBUG,
            "round %d: %.1f Mbit/s, with counters from %d of %d stations",
            allocation.round,
            sum(traffic.mbps for traffic in measured.values()),
            len(measured),
            len(stations),
        )
        self.send_report()


def _airtime_shares(
    snapshot: Snapshot, measured: Mapping[str, Measurement], in_force: Restrictions
) -> AirtimeShares:
    link_ids = {s.mac: in_force.get(s.mac, s.link_ids) for s in snapshot.stations}
    links = (link for ssid in snapshot.ssids for link in ssid.links)
    return AirtimeShares(measured, link_ids, {x.id: x.utilisation for x in links if x.utilisation})


def _reading(station: Station, traffic: Measurement) -> dict[str, object]:
    return {
        "id": station.mac,
        "throughput_mbps": round(traffic.mbps, 4),
        "uplink_mbps": round(traffic.uplink_mbps, 4),
        "tx_rate_mbps": traffic.tx_rates_mbps[-1] if traffic.tx_rates_mbps else None,
        "rx_rate_mbps": traffic.rx_rates_mbps[-1] if traffic.rx_rates_mbps else None,
        # As in the topology, nobody knows which of several links the signal is from.
        "rssi_dbm": traffic.signal_dbm if len(station.links) == 1 else None,
        "inactive_s": traffic.inactive_s,
    }


def _log_sockets(snapshot: Snapshot, earlier: Snapshot) -> None:
    """Log each socket's build or failure, if it has changed."""
    for path, cause in snapshot.failures.items():
        if earlier.failures.get(path) != cause:
            log.warning("%s; the other SSIDs go on", cause)
    builds = {ssid.socket: ssid.build for ssid in earlier.ssids}
    for ssid in snapshot.ssids:
        if not (build := ssid.build) or build == builds.get(ssid.socket):
            continue
        if build.dialect:
            log.info("%s is %s, which can steer", ssid.socket, build.name)
        else:
            message = (
                "%s is %s, which cannot negotiate a TID-to-link mapping: "
                "its stations are measured, but announced as unsteerable (%s)"
            )
            log.warning(message, ssid.socket, build.name, build.obstacle)
