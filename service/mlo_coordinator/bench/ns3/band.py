"""One band of a small floor in ns-3: single-link APs and clients, and somebody else's network."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.bench.ns3 import program
from mlo_coordinator.bench.ns3.floor import Setup
from mlo_coordinator.bench.ns3.scene import Delivery, Flow, Scene, description, parse_with_airtime
from mlo_coordinator.domain.radios import Average, Neighbour, RadioReport
from mlo_coordinator.simulation.floor.building import draw_building
from mlo_coordinator.simulation.floor.constants import USUAL
from mlo_coordinator.simulation.floor.ground import loss_db
from mlo_coordinator.simulation.floor.radios import SCANNED_DBM
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import AccessPoint, Link, Station, StationLink

Plan = Sequence[Channel]
"""By AP."""

SPECTRUM = Channel(Band.GHZ_5, 36, 80)
OUTSIDER = Channel(Band.GHZ_5, 44)
_OUTSIDER_MBPS = 30.0
_OUTSIDER_CLIENT_AT_M = (2.0, 2.0)
_BUILDINGS_LINK = 1


@dataclass(frozen=True)
class Run:
    delivered: dict[int, Delivery]
    """By each of our stations that wanted anything."""
    airtime: list[float]
    """By AP, with the outsider last."""


class Ns3Band:
    """The outsider stands amid our APs, one storey up, and streams to one client."""

    def __init__(self, setup: Setup, seed: int, executable: Path) -> None:
        self._setup, self._executable = setup, executable
        places, self._noise, self._run_numbers = np.random.default_rng(seed).spawn(3)
        building, aps = draw_building(setup.mix, places), setup.mix.aps
        self._station_aps = building.ap.tolist()
        self.ids = [f"02:00:00:00:00:{n + 1:02x}" for n in range(setup.mix.stations)]

        aps_m, stations_m = np.split(building.places_m, [aps])
        middle_m = aps_m.mean(axis=0)
        self._places_m = np.vstack([aps_m, middle_m, stations_m, middle_m + _OUTSIDER_CLIENT_AT_M])
        between_db = loss_db(self._places_m, self._places_m, building.corner_m)
        between_db[aps + 1 : -1, :aps] = building.station_loss_db
        between_db[:aps, aps + 1 : -1] = building.station_loss_db.swapaxes(0, 1)
        upstairs = np.zeros(len(self._places_m), bool)
        upstairs[[aps, -1]] = True
        self._loss_db = between_db[..., _BUILDINGS_LINK]
        self._loss_db += USUAL.storey_db * (upstairs[:, None] != upstairs)

        own_db = building.own_loss_db[:, _BUILDINGS_LINK]
        error_db = self._noise.normal(0, setup.mix.rssi_error_db, len(own_db))
        self._rssi_dbm = (USUAL.client_power_dbm - own_db + error_db).round().tolist()

    def run(self, plan: Plan, demand_mbps: Floats) -> Run:
        """A fresh run of that downlink demand."""
        scene = Scene(
            channels=[[channel] for channel in (*plan, OUTSIDER)],
            ap_power_dbm=USUAL.ap_power_dbm,
            client_power_dbm=USUAL.client_power_dbm,
            station_aps=[*self._station_aps, len(plan)],
            places_m=self._places_m,
            loss_db=self._loss_db[..., None],
            spectrum=True,
        )
        demands = enumerate([*demand_mbps.tolist(), _OUTSIDER_MBPS])
        flows = [Flow(i, (0,), uplink=False, demand_mbps=mbps) for i, mbps in demands if mbps]
        run_number, setup = self._run_numbers.integers(1, 2**31), self._setup
        command = [self._executable, run_number, setup.warm_up_s, setup.measure_s]
        output = program.run(list(map(str, command)), description(scene, flows, airtime=True))
        delivered, airtime = parse_with_airtime(output, flows)
        ours = zip(flows[:-1], delivered[:-1], strict=True)
        return Run({flow.station: got for flow, got in ours}, airtime)

    def access_point(self, ap: int, plan: Plan) -> AccessPoint:
        name = f"ap{ap + 1}"
        stations = tuple(
            Station(id_, name, (StationLink(0, plan[ap], dbm),), max_links=1, steerable=False)
            for id_, own, dbm in zip(self.ids, self._station_aps, self._rssi_dbm, strict=True)
            if own == ap
        )
        return AccessPoint(name, (Link(0, plan[ap]),), stations)

    def radio_report(self, ap: int, plan: Plan, airtime: Sequence[float]) -> RadioReport:
        """A survey adds up the airtime that ns-3 measured of the BSSs that the AP senses."""
        mix, channels = self._setup.mix, (*plan, OUTSIDER)
        dbm = {
            n: USUAL.ap_power_dbm - self._loss_db[ap, n] for n in range(len(channels)) if n != ap
        }

        def read(share: float) -> Average:
            return Average(float(np.clip(share + self._noise.normal(0, mix.survey_noise), 0, 1)))

        def scanned(n: int) -> Neighbour:
            on, read_dbm = channels[n], round(dbm[n] + self._noise.normal(0, mix.rssi_error_db / 2))
            return Neighbour(_bssid(n), on.primary, on.width_mhz, on.center, read_dbm)

        sensed = [n for n in dbm if dbm[n] >= USUAL.carrier_sense_dbm]
        return RadioReport(
            bssid=_bssid(ap),
            allowed_channels=SPECTRUM.parts,
            max_width_mhz=SPECTRUM.width_mhz,
            utilisation=read(airtime[ap]),
            survey={
                part: read(sum(airtime[n] for n in sensed if part in channels[n].parts))
                for part in SPECTRUM.parts
            },
            neighbours=tuple(scanned(n) for n in dbm if dbm[n] >= SCANNED_DBM),
        )


def _bssid(ap: int) -> str:
    return f"02:02:00:00:00:{ap:02x}"
