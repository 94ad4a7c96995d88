"""A floor, round by round: what its APs announce and report, and what its users really get."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from enum import StrEnum
from itertools import islice, tee

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.domain.radios import RadioReport, Switch
from mlo_coordinator.schemas.reports import StationReading
from mlo_coordinator.simulation.floor import airtime, radios
from mlo_coordinator.simulation.floor.building import LINKS, Building
from mlo_coordinator.simulation.floor.constants import draw_constants
from mlo_coordinator.simulation.floor.layout import Channels, Layout, draw_layout
from mlo_coordinator.simulation.floor.mix import Mix, PhysicsKind
from mlo_coordinator.simulation.floor.tally import Tally
from mlo_coordinator.simulation.floor.traffic import Carried, Traffic, spells
from mlo_coordinator.simulation.floor.turns import Turns
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.network import (
    AccessPoint,
    Link,
    LinkSet,
    MloMode,
    Network,
    Station,
    StationLink,
)

Air = Callable[[Layout, Traffic, Bools], Carried]
"""A floor's physics. It carries the traffic under several mappings, (mappings, stations, links)."""

SURVEY_ROUNDS = 10
"""A radio's readings are means over so many rounds."""
_SATISFIED_SHARE = 0.98
_BASIC_BACKLOG_MBPS = 0.2
# The service takes a reading outside this range for no reading.
_RSSI_RANGE_DBM = (-100, -10)


class Detail(StrEnum):
    """What a floor's APs report. Neither has conflicts, positions or per-link counters."""

    FULL = "full"
    """RSSI for each link, the multi-link mode, direction, PHY rates, a true `backlogged`,
    and the radios' surveys and scans."""
    BASIC = "basic"
    """Totals, and RSSI for single-link stations. Any traffic counts as `backlogged`."""


class Floor:
    """The seed fixes the layout, the traffic and the noise, whatever allocations are played."""

    def __init__(self, mix: Mix, seed: int, detail: Detail = Detail.FULL) -> None:
        streams = np.random.default_rng(seed).spawn(6)
        places, flows, self._noise, self._radio_noise, constants, back_offs = streams
        self.layout = draw_layout(mix, places, draw_constants(mix.vary, constants))
        self.mix = mix = mix.drawn(constants)
        self.detail = detail
        self.air: Air = Turns(back_offs) if mix.physics == PhysicsKind.TURNS else airtime.carried
        self.ids = [f"02:00:00:00:{n // 256:02x}:{n % 256:02x}" for n in range(1, mix.stations + 1)]
        self.tally = Tally()
        self._spells = spells(mix, flows)
        self.traffic = next(self._spells)
        """That of the round to be played next."""
        true_dbm = self.layout.constants.client_power_dbm - self.layout.building.own_loss_db
        error_db = self._noise.normal(0, mix.rssi_error_db, true_dbm.shape)
        self._rssi_dbm = (true_dbm + error_db).clip(*_RSSI_RANGE_DBM).round()
        self._on_air: deque[Floats] = deque(maxlen=SURVEY_ROUNDS)
        self.retune(self.layout.channels)
        self._untouched = self.layout

    @property
    def network(self) -> Network:
        """What the APs announce for the next round."""
        absent = {self.ids[index] for index in np.flatnonzero(~self.traffic.present)}
        return self._everyone.without(absent) if absent else self._everyone

    def coming_traffic(self, rounds: int) -> list[Traffic]:
        """The traffic of so many rounds, from the one to be played next."""
        self._spells, ahead = tee(self._spells)
        return [self.traffic, *islice(ahead, rounds - 1)]

    def retune(self, channels: Channels, building: Building | None = None) -> None:
        """Move the APs, or change what is around them. Their radios then count afresh."""
        self.layout = self.layout.retuned(channels, self.mix, building)
        if building:
            self._untouched = self._untouched.retuned(self._untouched.channels, self.mix, building)
        self._everyone = Network(tuple(map(self._access_point, range(self.mix.aps))))
        self._on_air.clear()

    def switch(self, asked: Mapping[str, Sequence[Switch]]) -> None:
        """By AP."""
        channels = [list(own) for own in self.layout.channels]
        for ap, own in zip(self._everyone.aps, channels, strict=True):
            for x in asked.get(ap.name, ()):
                own[x.link_id] = Channel(
                    own[x.link_id].band, x.channel, x.width_mhz, x.center_channel
                )
        self.retune(tuple(map(tuple, channels)))

    def radio_reports(self, ap: int) -> dict[int, RadioReport]:
        """By link."""
        if self.detail is Detail.BASIC:
            return {}
        if not self._on_air:
            self._note_airtime(self.air(self.layout, self.traffic, self.layout.links[None]))
        on_air, rng = np.mean(self._on_air, axis=0), self._radio_noise
        return {n: radios.report(self.layout, ap, n, on_air, self.mix, rng) for n in range(LINKS)}

    def mapped(self, links: Mapping[str, LinkSet]) -> Bools:
        """The links as a mask, (stations, links). A station that is not named is unrestricted."""
        mask = self.layout.links.copy()
        for index, id_ in enumerate(self.ids):
            if id_ in links:
                own = np.flatnonzero(mask[index]).tolist()
                if not links[id_] or not set(links[id_]) <= set(own):
                    raise ValueError(f"station {id_} has the links {own}, not {list(links[id_])}")
                mask[index] = [link in links[id_] for link in range(LINKS)]
        return mask

    def links(self, mapped: Bools) -> dict[str, LinkSet]:
        """The inverse of `mapped`, naming the restricted stations alone."""
        restricted = np.flatnonzero((mapped != self.layout.links).any(axis=1))
        return {self.ids[i]: tuple(np.flatnonzero(mapped[i]).tolist()) for i in restricted}

    def play(self, links: Mapping[str, LinkSet]) -> dict[str, StationReading]:
        """Play a round and add it to the tally. Returns the reading of each present station."""
        mapped, traffic, layout = self.mapped(links), self.traffic, self.layout
        if layout.channels == self._untouched.channels:
            carried = self.air(layout, traffic, np.stack([mapped, layout.links]))
            got, alone = carried.mbps
        else:
            carried = self.air(layout, traffic, mapped[None])
            (got,) = carried.mbps
            (alone,) = self.air(self._untouched, traffic, layout.links[None]).mbps
        self._note_airtime(carried)
        self.tally.add(got.sum(axis=1), alone.sum(axis=1), mapped, traffic.present)
        readings = self._readings(mapped, got, carried.phy_mbps[0])
        self.traffic = next(self._spells)
        return readings

    def _note_airtime(self, carried: Carried) -> None:
        self._on_air.append(carried.utilisation(self.layout.ap, self.mix.aps)[0])

    def _readings(
        self, mapped: Bools, link_mbps: Floats, phy_mbps: Floats
    ) -> dict[str, StationReading]:
        layout, traffic, noise = self.layout, self.traffic, self.mix.noise
        tx_mbps = np.where(traffic.uplink[:, None], layout.downlink_phy_mbps, phy_mbps)
        rx_mbps = np.where(traffic.uplink[:, None], phy_mbps, layout.uplink_phy_mbps)
        true_mbps = link_mbps.sum(axis=1)
        mbps = true_mbps * self._noise.lognormal(-(noise**2) / 2, noise, len(true_mbps))
        applied = ~layout.refuses | (mapped == layout.links).all(axis=1)
        # A driver gives the rates of the last frame, which is on each link as often as its bytes.
        weights = (link_mbps + 1e-9 * layout.used(mapped)).cumsum(axis=1)
        last = (weights > self._noise.random((len(mbps), 1)) * weights[:, -1:]).argmax(axis=1)

        def reading(i: int) -> StationReading:
            told = {"id": self.ids[i], "throughput_mbps": mbps[i], "applied": bool(applied[i])}
            if self.detail is Detail.BASIC:
                told["backlogged"] = bool(mbps[i] > _BASIC_BACKLOG_MBPS)
            else:
                told["backlogged"] = bool(true_mbps[i] < _SATISFIED_SHARE * traffic.demand_mbps[i])
                told["uplink_mbps"] = mbps[i] * traffic.uplink[i]
                told["tx_rate_mbps"] = tx_mbps[i, last[i]] or None
                told["rx_rate_mbps"] = rx_mbps[i, last[i]] or None
            return StationReading.model_validate(told)

        return {self.ids[i]: reading(i) for i in np.flatnonzero(traffic.present).tolist()}

    def _access_point(self, ap: int) -> AccessPoint:
        name, members = f"ap{ap + 1}", np.flatnonzero(self.layout.ap == ap).tolist()
        links = tuple(Link(*link) for link in enumerate(self.layout.channels[ap]))
        return AccessPoint(name, links, tuple(self._station(i, name, links) for i in members))

    def _station(self, index: int, ap: str, ap_links: tuple[Link, ...]) -> Station:
        own = [link for link in ap_links if self.layout.links[index, link.id]]
        is_full = self.detail is Detail.FULL
        has_rssi = is_full or len(own) == 1
        links = tuple(
            StationLink(x.id, x.channel, float(self._rssi_dbm[index, x.id]) if has_rssi else None)
            for x in own
        )
        if len(own) == 1:
            return Station(self.ids[index], ap, links, max_links=1, steerable=False)
        mode, count = (MloMode.EMLSR, 1) if self.layout.emlsr[index] else (MloMode.STR, 2)
        return Station(self.ids[index], ap, links, count, mlo_mode=mode if is_full else None)
