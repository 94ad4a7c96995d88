"""A floor, round by round: what its APs announce and report, and what its users really get."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product, tee

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.domain.details import ApDetails
from mlo_coordinator.domain.radios import RadioReport, Switch
from mlo_coordinator.schemas.reports import Report, StationReading
from mlo_coordinator.schemas.topology import Topology
from mlo_coordinator.simulation.floor import airtime, radios
from mlo_coordinator.simulation.floor.announcements import Announcements, ap_name
from mlo_coordinator.simulation.floor.announcements import Detail as Detail
from mlo_coordinator.simulation.floor.building import LINKS, Building
from mlo_coordinator.simulation.floor.constants import draw_constants
from mlo_coordinator.simulation.floor.habits import draw_habits
from mlo_coordinator.simulation.floor.hearing import Hearing
from mlo_coordinator.simulation.floor.layout import Channels, Layout, draw_layout
from mlo_coordinator.simulation.floor.mix import ROUND_S, Mix, PhysicsKind
from mlo_coordinator.simulation.floor.readings import Counters, Reporter
from mlo_coordinator.simulation.floor.roaming import Associations, Radio
from mlo_coordinator.simulation.floor.tally import Tally
from mlo_coordinator.simulation.floor.traffic import Carried, Traffic, spells
from mlo_coordinator.simulation.floor.transitions import Transitions
from mlo_coordinator.simulation.floor.turns import Turns
from mlo_coordinator.simulation.floor.walks import Walks
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.network import LinkSet, Network

Air = Callable[[Layout, Traffic, Bools], Carried]
"""A floor's physics. It carries the traffic under several mappings, (mappings, stations, links)."""

SURVEY_ROUNDS = 10
"""A radio's readings are means over so many rounds."""
_WALKS_BEFORE_THE_FIRST_ROUND = 4


class Floor:
    """The seed fixes the layout, the walks, the traffic and the noise, whatever a controller does.

    A controller reads `network` and `details`, may `ask_to_move` and `ask_for_beacons`, calls
    `play`, and reads `reports`. A twin of the floor plays the same rounds with no coordinator.
    APs are known by their index in `network.aps`.
    """

    def __init__(
        self, mix: Mix, seed: int, detail: Detail = Detail.FULL, baseline: Sequence[Floats] = ()
    ) -> None:
        """`baseline` spares the twin's rounds. It is `tally.baseline_mbps` of an equal floor."""
        streams = np.random.default_rng(seed).spawn(11)
        places, flows, noise, self._radio_noise, constants, back_offs = streams[:6]
        habits, walks, signal_noise, whims, mishaps = streams[6:]
        layout = draw_layout(mix, places, draw_constants(mix.vary, constants))
        self.mix = mix = mix.drawn(constants)
        self.detail, self._baseline = detail, baseline
        self.air: Air = Turns(back_offs) if mix.physics == PhysicsKind.TURNS else airtime.carried
        self.tally = Tally()
        self._spells = spells(mix, flows)
        self.traffic = next(self._spells)
        """That of the round to be played next."""

        self.habits = draw_habits(mix, habits)
        self._walks = Walks(layout.building.ground, self.habits.walks, mix, walks)
        layout = self._at_midday(layout)
        self._clients, self._twin = (Associations(layout, self.habits) for _ in range(2))
        self._transitions = Transitions(self.habits, self.tally.disturbance, whims)
        self._connected_s = np.zeros(mix.stations)
        self.played_layout = layout
        """That of the round that was played last."""

        error_db = noise.normal(0, mix.rssi_error_db, layout.links.shape)
        self._hearing = Hearing(layout, error_db, self.habits, mix, signal_noise)
        self._counters = Counters(mix, detail, noise)
        self._told = Announcements(layout, self._hearing.mean_dbm, self.habits, mix, detail)
        self.ids = self._told.ids
        self._reporter = Reporter(self.ids, self._hearing, mix, signal_noise, mishaps)
        self._indices = {id_: index for index, id_ in enumerate(self.ids)}
        every_radio = product(range(mix.aps), range(LINKS))
        self._radios = {radios.bssid_of(*radio): Radio(*radio) for radio in every_radio}
        self._on_air: deque[Floats] = deque(maxlen=SURVEY_ROUNDS)
        self._disconnected = np.zeros(mix.stations, bool)

    @property
    def layout(self) -> Layout:
        """The truth for the next round."""
        return self._clients.layout

    @property
    def network(self) -> Network:
        """What the APs announce for the next round."""
        is_listed = self.traffic.present & self._hearing.listed
        absent = {self.ids[index] for index in np.flatnonzero(~is_listed)}
        return self._told.network.without(absent) if absent else self._told.network

    @property
    def unreachable(self) -> set[str]:
        """The repeaters that are parted from their parents."""
        return {ap_name(ap) for ap in np.flatnonzero(self.layout.radios.parted).tolist()}

    def details(self, ap: int) -> ApDetails:
        return self._told.details(ap)

    def topology(self, ap: int) -> Topology:
        """Everything that the AP would post now."""
        topology = Topology.of(self.network.aps[ap], self.radio_reports(ap), self.details(ap))
        for station in topology.stations if self.mix.client_details else ():
            station.connected_s = float(self._connected_s[self._indices[station.id]])
        return topology

    def coming_traffic(self, rounds: int) -> list[Traffic]:
        """The traffic of so many rounds, from the one to be played next."""
        self._spells, ahead = tee(self._spells)
        return [self.traffic, *islice(ahead, rounds - 1)]

    def retune(self, channels: Channels, building: Building | None = None) -> None:
        """Move the APs, or give them another building's neighbours. Their radios count afresh."""
        retuned = self.layout.retuned(channels, self.mix, building)
        self._clients.retune(retuned, self.mix.outage_rounds)
        if building:
            twin = self._twin.layout
            beside = replace(twin.building, neighbours=building.neighbours)
            self._twin.layout = twin.retuned(twin.channels, self.mix, beside)
        self._told.update(self.layout, self._hearing.mean_dbm)
        self._on_air.clear()

    def switch(self, asked: Mapping[str, Sequence[Switch]]) -> None:
        """By AP."""
        channels = [list(own) for own in self.layout.channels]
        for ap, own in enumerate(channels):
            for x in asked.get(ap_name(ap), ()):
                own[x.link_id] = Channel(
                    own[x.link_id].band, x.channel, x.width_mhz, x.center_channel
                )
        self.retune(tuple(map(tuple, channels)))

    def radio_reports(self, ap: int) -> dict[int, RadioReport]:
        """By link."""
        if self.detail is Detail.BASIC:
            return {}
        on_air, rng = self.utilisation(), self._radio_noise
        links = np.flatnonzero(self.layout.building.has_radio[ap]).tolist()
        return {n: radios.report(self.layout, ap, n, on_air, self.mix, rng) for n in links}

    def utilisation(self) -> Floats:
        """(APs, links): the true recent airtime of each radio with its stations."""
        if not self._on_air:
            self._note_airtime(self.air(self.layout, self.traffic, self.layout.links[None]))
        return np.asarray(np.mean(self._on_air, axis=0))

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

    def ask_to_move(self, station: str, bssid: str) -> int | None:
        """Its status code, if it answers. One that obeys goes at the end of the next round."""
        return self._transitions.ask(self.layout, self._indices[station], self._radios.get(bssid))

    def disconnect(self, station: str) -> None:
        """At the end of the next round, it pays for a roam and joins whichever BSS it likes."""
        self._disconnected[self._indices[station]] = True
        self.tally.disturbance.disconnections += 1

    def ask_for_beacons(self, station: str) -> None:
        """If it answers, that is in its next reading."""
        self._reporter.beacon_requests.add(self._indices[station])
        self.tally.disturbance.beacon_requests[self._indices[station]] += 1

    def play(self, links: Mapping[str, LinkSet]) -> dict[str, StationReading]:
        """Play a round and add it to the tally. Returns the reading of each present station."""
        mapped, traffic, layout = self.mapped(links), self.traffic, self.layout
        carried, baseline_mbps = self._carried(mapped)
        self._note_airtime(carried)
        self.played_layout = layout
        connected = self._connected(self._clients)
        self.tally.add(
            carried.mbps[0].sum(axis=1) * connected,
            baseline_mbps,
            mapped | ~layout.links,
            traffic.present,
            np.isinf(traffic.demand_mbps),
        )
        cut_off = traffic.present & ~layout.served & self._twin.layout.served
        self.tally.disturbance.cut_off.update(np.flatnonzero(cut_off).tolist())
        measured = self._counters.read(layout, traffic, mapped, carried, connected)
        read = self._reporter.read(self._clients, traffic, measured, self._transitions.answers)
        self._between_rounds()
        return read

    def reports(self, round_: int) -> dict[str, Report]:
        """By AP, of the round that was played last, except those that went missing."""
        return self._reporter.reports(round_)

    def _at_midday(self, layout: Layout) -> Layout:
        """People have been walking about since the morning, so some clients are badly placed."""
        clients, nobody = Associations(layout, self.habits), np.zeros(self.mix.stations, bool)
        clients.move({})
        clients.between_rounds(None, joining=~nobody)
        for _ in range(_WALKS_BEFORE_THE_FIRST_ROUND):
            clients.between_rounds(self._walks.within(self.mix.walk_rounds), joining=nobody)
        return clients.layout

    def _carried(self, mapped: Bools) -> tuple[Carried, Floats]:
        """This round under the mapping, and each station's throughput with no coordinator."""
        layout, twin, traffic = self.layout, self._twin.layout, self.traffic
        if (played := len(self.tally.changes)) < len(self._baseline):
            return self.air(layout, traffic, mapped[None]), self._baseline[played]
        if layout.is_like(twin):
            carried = self.air(layout, traffic, np.stack([mapped, layout.links]))
            alone_mbps = carried.mbps[1]
        else:
            carried = self.air(layout, traffic, mapped[None])
            (alone_mbps,) = self.air(twin, traffic, twin.links[None]).mbps
        return carried, alone_mbps.sum(axis=1) * self._connected(self._twin)

    def _connected(self, clients: Associations) -> Floats:
        return 1 - clients.roamed * self.mix.roam_s / ROUND_S

    def _note_airtime(self, carried: Carried) -> None:
        self._on_air.append(carried.utilisation(self.layout.ap, self.mix.aps)[0])

    def _between_rounds(self) -> None:
        was_present, self.traffic = self.traffic.present, next(self._spells)
        walk, joining = self._walks.within(1), self.traffic.present & ~was_present
        self._twin.between_rounds(walk, joining)
        self._clients.between_rounds(walk, joining | self._disconnected)
        self._clients.roamed |= self._disconnected
        self._disconnected[:] = False
        self._transitions.carry_out(self._clients, walk, len(self.tally.changes) - 1)
        is_new = self._clients.roamed | joining
        self._connected_s = np.where(is_new, 0, self._connected_s + ROUND_S)
        self._hearing.refresh(self.layout, is_new & self.layout.served)
        self._told.update(self.layout, self._hearing.mean_dbm)
