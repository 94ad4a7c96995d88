"""What a controller that goes by signal knows of each client, from the APs' reports alone."""

from dataclasses import dataclass, field

from mlo_coordinator.schemas.reports import StationReading
from mlo_coordinator.simulation.floor.announcements import ap_name
from mlo_coordinator.simulation.floor.mix import ROUND_S
from mlo_coordinator.simulation.floor.radios import bssid_of
from mlo_coordinator.simulation.floor.roaming import Radio
from mlo_coordinator.simulation.floor.transitions import ACCEPTED
from mlo_coordinator.simulation.floor.world import Floor
from mlo_coordinator.wifi.network import Station

_ON_5_GHZ = 1


@dataclass
class Client:
    """One association. Like usteer and DAWN, a controller forgets it when the client roams."""

    id: str
    radio: Radio
    joined_at_s: float
    advertises_transition: bool
    advertises_beacons: bool
    signal_dbm: float = 0.0
    is_idle: bool = True
    seen: dict[Radio, tuple[float, float]] = field(default_factory=dict)
    """By radio: the client's latest signal there, and the time of it."""

    def signals_dbm(self, since_s: float) -> dict[Radio, float]:
        return {radio: dbm for radio, (dbm, at_s) in self.seen.items() if at_s >= since_s}


class HearingMap:
    """A multi-link client is taken for one on 5 GHz."""

    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        radios = (Radio(n, x.id) for n, ap in enumerate(floor.network.aps) for x in ap.links)
        self.radios = {bssid_of(*radio): radio for radio in radios}
        self.clients: dict[str, Client] = {}
        self.now_s = 0.0

    def update(self) -> None:
        """After each round. A client that has roamed since has no reading yet, and is left out."""
        self.now_s += ROUND_S
        reports, before, self.clients = self._floor.reports(0), self.clients, {}
        for number, ap in enumerate(self._floor.network.aps):
            report = reports.get(ap.name)
            readings = {reading.id: reading for reading in report.stations} if report else {}
            for station in (s for s in ap.stations if s.id in readings):
                self._note(station, number, readings[station.id], before.get(station.id))
        for number in range(self._floor.mix.aps):
            report = reports.get(ap_name(number))
            for probe in filter(None, report.probes or ()) if report else ():
                if client := self.clients.get(probe.id):
                    client.seen[Radio(number, probe.link_id)] = probe.rssi_dbm, self.now_s

    def steer(self, client: Client, radio: Radio, *, insists: bool) -> bool:
        """Whether it agreed. A controller that insists disconnects one that has not."""
        agreed = self._floor.ask_to_move(client.id, bssid_of(*radio)) == ACCEPTED
        if insists and not agreed:
            self._floor.disconnect(client.id)
            del self.clients[client.id]
        return agreed

    def ask_for_beacons(self, client: Client) -> None:
        if client.advertises_beacons:
            self._floor.ask_for_beacons(client.id)

    def _note(self, station: Station, ap: int, reading: StationReading, old: Client | None) -> None:
        link = min(station.links, key=lambda link: abs(link.id - _ON_5_GHZ))
        client, radio = old, Radio(ap, link.id)
        if client is None or client.radio != radio:
            told = self._floor.details(ap).clients[station.id]
            advertised = bool(told.bss_transition), bool(told.beacon_reports)
            client = Client(station.id, radio, self.now_s, *advertised)
        self.clients[station.id] = client
        weaker_db = max(x.rssi_dbm or 0 for x in station.links) - (link.rssi_dbm or 0)
        client.signal_dbm = (reading.rssi_dbm or 0) - weaker_db
        client.is_idle = not reading.throughput_mbps
        # An active beacon request makes the client probe, and the APs then have their own readings.
        heard_dbm = {self.radios[x.bssid]: x.rssi_dbm for x in reading.beacons or () if x}
        if radio in heard_dbm:
            offset_db = client.signal_dbm - heard_dbm[radio]
            client.seen |= {x: (dbm + offset_db, self.now_s) for x, dbm in heard_dbm.items()}
