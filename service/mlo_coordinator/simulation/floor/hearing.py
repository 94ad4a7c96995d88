"""What the APs can know of the clients' signals: their own readings, probes and beacon reports.

Every path between a client and a radio has a lasting error, and every reading has noise. A beacon
report is stronger than a probe by the difference in power, and each device adds its own error.

In shapes, A counts APs, S stations and L links.
"""

from typing import NamedTuple

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.simulation.floor.building import LINKS
from mlo_coordinator.simulation.floor.habits import Habits
from mlo_coordinator.simulation.floor.layout import Layout
from mlo_coordinator.simulation.floor.mix import ROUND_S, Mix
from mlo_coordinator.simulation.floor.roaming import Radio, downlink_dbm, supported, uplink_dbm

# The service takes a reading outside this range for no reading.
_RSSI_RANGE_DBM = (-100, -10)
# Probes and beacons go at the lowest rate.
_WEAKEST_HEARD_DBM = -90
_MEAN_ROUNDS_BETWEEN_IDLE_FRAMES = 3
_STRANGERS_PER_AP_AND_ROUND = 0.1
_LISTED_S = 300.0


class Scan(NamedTuple):
    """One device's probes, as each radio that heard them read them."""

    station: int | None
    """None for a stranger, and for a client under a random address."""
    dbm: dict[Radio, float]


class Hearing:
    def __init__(
        self, layout: Layout, error_db: Floats, habits: Habits, mix: Mix, rng: np.random.Generator
    ) -> None:
        """`error_db`, (S, L), is the lasting error at each client's first AP."""
        self._habits, self._mix, self._rng = habits, mix, rng
        self._stations = np.arange(len(layout.ap))
        self._error_db = rng.normal(0, mix.rssi_error_db, layout.building.station_loss_db.shape)
        self._error_db[self._stations, layout.ap] = error_db
        self._device_db = rng.normal(0, mix.rssi_error_db, len(layout.ap))
        self.mean_dbm = self._at_own_aps(layout)
        """(S, L): each client's signal at its AP when it was last heard, without noise."""
        self.latest_dbm = self._noisy(self.mean_dbm)
        self.inactive_s: Floats = np.where(layout.served, 0, _LISTED_S)

    @property
    def listed(self) -> Bools:
        """An AP goes on listing a client that has gone silent, for a while."""
        return self.inactive_s < _LISTED_S

    def listen(self, layout: Layout, sending: Bools) -> None:
        """For one round. An idle client sends few frames, so its AP learns late of a walk."""
        chances = self._rng.random(len(sending))
        heard = layout.served & (sending | (chances < 1 / _MEAN_ROUNDS_BETWEEN_IDLE_FRAMES))
        self.refresh(layout, heard)
        since_s = np.where(sending, 0, self._rng.uniform(0, ROUND_S, len(sending)))
        self.inactive_s = np.where(heard, since_s, self.inactive_s + ROUND_S)

    def refresh(self, layout: Layout, heard: Bools) -> None:
        """The APs have just heard these clients."""
        now_dbm = self._at_own_aps(layout)
        self.inactive_s = np.where(heard, 0, self.inactive_s)
        self.mean_dbm = np.where(heard[:, None], now_dbm, self.mean_dbm)
        self.latest_dbm = np.where(heard[:, None], self._noisy(now_dbm), self.latest_dbm)

    def beacon_report(self, layout: Layout, station: int) -> dict[Radio, float] | None:
        """Each radio's signal at the client, if it answers."""
        if not (self._habits.answers_beacons[station] and layout.served[station]):
            return None
        error_db = self._error_db[station] + self._device_db[station]
        return self._read(downlink_dbm(layout)[station], error_db, supported(layout)[station])

    def scans(self, layout: Layout, roaming: Bools, present: Bools) -> list[Scan]:
        """One round's probes, from clients that looked for an AP, a few others, and strangers."""
        rng, building = self._rng, layout.building
        scanning = present & (roaming | (rng.random(len(present)) < 1 / self._mix.probe_rounds))
        scans = [
            Scan(
                i if self._habits.probes_openly[i] else None,
                self._read(uplink_dbm(layout)[i], self._error_db[i], supported(layout)[i]),
            )
            for i in np.flatnonzero(scanning).tolist()
        ]
        if strangers := rng.poisson(_STRANGERS_PER_AP_AND_ROUND * len(layout.channels)):
            dual_band = building.has_radio & (np.arange(LINKS) < 2)
            for loss_db in building.ground.anywhere(strangers, rng).loss_db:
                dbm = layout.radios.client_power_dbm - loss_db
                scans.append(Scan(None, self._read(dbm, np.zeros(1), dual_band)))
        return scans

    def _read(self, true_dbm: Floats, error_db: Floats, radios: Bools) -> dict[Radio, float]:
        read_dbm = self._noisy(true_dbm + error_db)
        heard = np.argwhere((true_dbm >= _WEAKEST_HEARD_DBM) & radios).tolist()
        return {Radio(ap, link): float(read_dbm[ap, link]) for ap, link in heard}

    def _at_own_aps(self, layout: Layout) -> Floats:
        true_dbm = layout.radios.client_power_dbm[layout.ap] - layout.building.own_loss_db
        read_dbm = true_dbm + self._error_db[self._stations, layout.ap]
        return np.asarray(read_dbm.clip(*_RSSI_RANGE_DBM).round())

    def _noisy(self, dbm: Floats) -> Floats:
        noise_db = self._rng.normal(0, self._mix.rssi_noise_db, dbm.shape)
        return np.asarray((dbm + noise_db).clip(*_RSSI_RANGE_DBM).round())
