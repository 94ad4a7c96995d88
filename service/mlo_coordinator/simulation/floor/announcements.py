"""What a floor's APs announce. Like an agent, each keeps to what it has said while that holds."""

from enum import StrEnum

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.domain.details import ApDetails, Bss, ClientDetails
from mlo_coordinator.simulation.floor.building import CHANNELS
from mlo_coordinator.simulation.floor.habits import Habits
from mlo_coordinator.simulation.floor.layout import Layout
from mlo_coordinator.simulation.floor.limits import GAPS
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.radios import SSID, bssid_of
from mlo_coordinator.wifi.network import AccessPoint, Link, MloMode, Network, Station, StationLink

# A signal that has moved by less is not announced again.
_NOTABLE_DB = 6


class Detail(StrEnum):
    """What a floor's APs report. Neither has conflicts, positions or per-link counters."""

    FULL = "full"
    """RSSI for each link, the multi-link mode, direction, PHY rates, a true `backlogged`,
    and the radios' surveys and scans."""
    BASIC = "basic"
    """Totals, and RSSI for single-link stations. Any traffic counts as `backlogged`."""


def ap_name(ap: int) -> str:
    return f"ap{ap + 1}"


class Announcements:
    def __init__(
        self, layout: Layout, rssi_dbm: Floats, habits: Habits, mix: Mix, detail: Detail
    ) -> None:
        self._layout, self._rssi_dbm = layout, rssi_dbm
        self._habits, self._mix, self._detail = habits, mix, detail
        self.ids = [f"02:00:00:00:{n // 256:02x}:{n % 256:02x}" for n in range(1, mix.stations + 1)]
        self._aps: dict[int, AccessPoint] = {}
        self._network: Network | None = None

    @property
    def network(self) -> Network:
        """With every station, present or not."""
        if self._network is None:
            for ap in set(range(self._mix.aps)) - set(self._aps):
                self._aps[ap] = self._access_point(ap)
            self._network = Network(tuple(self._aps[ap] for ap in sorted(self._aps)))
        return self._network

    def update(self, layout: Layout, rssi_dbm: Floats) -> None:
        """`rssi_dbm` is (stations, links)."""
        old, self._layout = self._layout, layout
        has_moved = (np.abs(rssi_dbm - self._rssi_dbm) >= _NOTABLE_DB) | (old.links != layout.links)
        changed = has_moved.any(axis=1) | (old.ap != layout.ap)
        self._rssi_dbm = np.where(changed[:, None], rssi_dbm, self._rssi_dbm)
        outdated = {*old.ap[changed].tolist(), *layout.ap[changed].tolist()}
        if old.channels is not layout.channels:
            outdated = set(range(self._mix.aps))
        for ap in outdated:
            self._aps.pop(ap, None)
            self._network = None

    def details(self, ap: int) -> ApDetails:
        links = self._links(ap) if self._mix.client_details else ()
        return ApDetails(
            bsss={link.id: (Bss(bssid_of(ap, link.id), SSID),) for link in links},
            clients={self.ids[i]: self._client_details(i) for i in self._members(ap)},
        )

    def _client_details(self, index: int) -> ClientDetails:
        building, classes = self._layout.building, None
        if self._habits.tells_channels[index]:
            bands = {CHANNELS[link][0].band for link in np.flatnonzero(building.bands[index])}
            classes = GAPS[building.gap[index]].announced(bands)
        if not self._mix.client_details:
            return ClientDetails(operating_classes=classes)
        return ClientDetails(
            ssid=SSID,
            bss_transition=bool(self._habits.advertises_transition[index]),
            beacon_reports=bool(self._habits.advertises_beacons[index]),
            operating_classes=classes,
        )

    def _links(self, ap: int) -> tuple[Link, ...]:
        own = np.flatnonzero(self._layout.building.has_radio[ap]).tolist()
        return tuple(Link(link, self._layout.channels[ap][link]) for link in own)

    def _members(self, ap: int) -> list[int]:
        return list(np.flatnonzero(self._layout.ap == ap).tolist())

    def _access_point(self, ap: int) -> AccessPoint:
        links = self._links(ap)
        stations = tuple(self._station(i, ap_name(ap), links) for i in self._members(ap))
        return AccessPoint(ap_name(ap), links, stations)

    def _station(self, index: int, ap: str, ap_links: tuple[Link, ...]) -> Station:
        own = [link for link in ap_links if self._layout.links[index, link.id]]
        is_full = self._detail is Detail.FULL
        has_rssi = is_full or len(own) == 1
        links = tuple(
            StationLink(x.id, x.channel, float(self._rssi_dbm[index, x.id]) if has_rssi else None)
            for x in own
        )
        if len(own) == 1:
            return Station(self.ids[index], ap, links, max_links=1, steerable=False)
        mode, count = (MloMode.EMLSR, 1) if self._layout.emlsr[index] else (MloMode.STR, 2)
        steerable = bool(self._mix.link_steering)
        return Station(
            self.ids[index], ap, links, count, steerable, mlo_mode=mode if is_full else None
        )
