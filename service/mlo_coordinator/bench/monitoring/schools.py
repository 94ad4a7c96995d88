"""Simulated schools with planted troubles, and two ways to tell a coordinator of their days."""

from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases import access_points, allocations
from mlo_coordinator.domain.findings import FindingKind
from mlo_coordinator.errors import ConflictError
from mlo_coordinator.monitoring.observations import Radio, ReportSeen, TopologySeen
from mlo_coordinator.schemas.reports import Report
from mlo_coordinator.schemas.topology import Topology
from mlo_coordinator.simulation.days import DAY_S, HOUR_S, SSID, Days, Device, Trouble
from mlo_coordinator.storage.database import Database
from mlo_coordinator.storage.migrate import migrate
from mlo_coordinator.wifi.channels import Band

START = 1_800_000_000 // DAY_S * DAY_S
OF_APS = FindingKind.AP_OFFLINE, FindingKind.RADIO_CONGESTED, FindingKind.THROUGHPUT_DROP
OF_CLIENTS = (
    FindingKind.WEAK_CLIENT,
    FindingKind.STICKY_CLIENT,
    FindingKind.CLIENT_ON_2_4_GHZ,
    FindingKind.CLIENT_RECONNECTING,
)
_SENSOR_SHARE = 0.1
_CHANNELS = (1, 6, 11), (36, 52, 100, 116, 132, 149)


@dataclass
class Clock:
    now: float = START

    def __call__(self) -> float:
        return self.now


@contextmanager
def coordinator_on(clock: Clock) -> Iterator[Coordinator]:
    """On a new SQLite file."""
    with TemporaryDirectory() as folder, closing(Database(f"sqlite:///{folder}/db")) as database:
        migrate(database)
        yield Coordinator(database, clock)


def school(seed: int, aps: int, clients: int, visitors_a_day: float = 0.0) -> Days:
    rng = Random(seed)
    rooms = {
        f"room-{n + 1}": {
            0: Radio(Band.GHZ_2_4, _CHANNELS[0][n % 3], 20, 0.0, rng.uniform(0.15, 0.5), (SSID,)),
            1: Radio(Band.GHZ_5, _CHANNELS[1][n % 6], 80, 0.0, rng.uniform(0.02, 0.3), (SSID,)),
        }
        for n in range(aps)
    }
    devices = []
    for number in range(clients):
        address, is_sensor = (2 << 40 | number).to_bytes(6).hex(":"), rng.random() < _SENSOR_SHARE
        home, link_ids = list(rooms)[number % aps], (0,) if is_sensor else (1,)
        devices.append(Device(address, home, link_ids, rng.uniform(-68, -45), is_sensor))
    return Days(rooms, devices, [], rng, visitors_a_day=visitors_a_day)


def plant(site: Days, days: int, a_day: int) -> list[Trouble]:
    """Each starts in school hours, lasts 20 to 60 minutes, and has a time to itself."""
    rng, kinds = site.rng, [*OF_APS, *OF_CLIENTS]
    people = [device.id for device in site.devices if not device.is_sensor]
    troubles, slot_s = list[Trouble](), 7 * HOUR_S / a_day
    for number in range(days * a_day):
        if number % len(kinds) == 0:
            rng.shuffle(kinds)
        kind, (day, slot) = kinds[number % len(kinds)], divmod(number, a_day)
        length_s = rng.uniform(1200, min(HOUR_S, 0.7 * slot_s))
        since = START + day * DAY_S + 9 * HOUR_S + slot * slot_s + rng.uniform(0, 0.1 * slot_s)
        subject = rng.choice(list(site.aps) if kind in OF_APS else people)
        troubles.append(Trouble(kind, subject, since, since + length_s, rng.random()))
    site.troubles = troubles
    return troubles


class Bodies:
    """One step of a school as the bodies that its APs would post."""

    def __init__(self, site: Days, calls: Sequence[TopologySeen | ReportSeen]) -> None:
        topologies = [call for call in calls if isinstance(call, TopologySeen)]
        probes: dict[str, list[dict[str, Any]]] = {seen.ap: [] for seen in topologies}
        for seen in topologies:
            for station in seen.clients:
                if (other := site.best_other_ap(station, seen.ap)) and other[0] in probes:
                    probes[other[0]].append({"id": station, "link_id": 1, "rssi_dbm": other[1]})
        self.topologies = {seen.ap: _topology(seen, list(site.aps)) for seen in topologies}
        self.reports = {x.ap: _report(x, probes[x.ap]) for x in calls if isinstance(x, ReportSeen)}

    def announce(self, coordinator: Coordinator, name: str) -> None:
        for ap, body in self.topologies.items():
            parts = body.association_ages_s(), body.radio_reports(), body.details()
            access_points.announce(coordinator, name, body.access_point(ap), *parts)

    def report(self, coordinator: Coordinator, name: str) -> None:
        number = allocations.of_network(coordinator, name).allocation.round
        for ap, body in self.reports.items():
            body.round = number
            record, sightings = body.record(ap), body.sightings()
            # While a round waits for a dead AP, the others have already reported in it.
            with suppress(ConflictError):
                access_points.submit_report(coordinator, name, record, sightings, lambda _: None)


def _topology(seen: TopologySeen, aps: list[str]) -> Topology:
    links = [
        {
            "link_id": link_id,
            "band": radio.band,
            "channel": radio.channel,
            "width_mhz": radio.width_mhz,
            "utilisation": radio.airtime,
            "survey": [{"channel": radio.channel, "busy": radio.others_airtime}],
            "bsss": [
                {"bssid": f"0a:00:00:00:{aps.index(seen.ap):02x}:{link_id:02x}", "ssid": SSID}
            ],
        }
        for link_id, radio in seen.radios.items()
    ]
    stations = [
        {
            "id": station,
            "name": f"device-{station[-8:].replace(':', '')}",
            "ssid": SSID,
            "connected_s": seen.at - listing.rank,
            "links": [{"link_id": x, "rssi_dbm": listing.rssi_dbm} for x in listing.link_ids],
        }
        for station, listing in seen.clients.items()
    ]
    return Topology.model_validate({"links": links, "stations": stations})


def _report(seen: ReportSeen, probes: list[dict[str, Any]]) -> Report:
    stations = [vars(reading) for reading in seen.stations]
    body = {"round": 0, "duration_s": seen.duration_s, "stations": stations, "probes": probes}
    return Report.model_validate(body)
