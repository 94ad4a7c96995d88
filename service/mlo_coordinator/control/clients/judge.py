"""The shared model's verdict on one move, under the operator's objective and loss limit."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from mlo_coordinator.control.clients.targets import Target
from mlo_coordinator.model.network_model import NetworkModel
from mlo_coordinator.model.outlook import Activity, Outlook
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.configuration import Association, Configuration
from mlo_coordinator.wifi.network import AccessPoint, LinkSet, Network, Station

_NEIGHBOURS = 4  # So many of each radio's neighbours on its channel are modelled with it.
_UNCHANGED = 0.98  # A station that keeps this share of its throughput is not hurt by the move.


class Verdict(NamedTuple):
    gain: float
    own_mbps: tuple[float, float]


@dataclass(frozen=True)
class Judge:
    model: NetworkModel
    settings: SearchSettings
    aps: Mapping[str, AccessPoint]
    """The network as it will be once the moves that are under way or advised are made."""
    links: Mapping[str, LinkSet]
    """The restrictions that will last."""
    homes: Mapping[str, Association]
    """Where the clients that we have moved would be without us."""
    activity: Mapping[str, Activity]
    rng: np.random.Generator

    def verdict(self, station: Station, target: Target, margin: float) -> Verdict | None:
        """Return what the move gains, unless that is too little or it costs somebody too much."""
        part = self._part(station, target)
        outlook = Outlook(self.model, part, station.id, self.activity, self.rng)
        others = {s: links for s, links in self.links.items() if s != station.id}
        before = outlook.mbps(Configuration(self.links))
        after = outlook.mbps(Configuration(others, {station.id: target.association}))
        if (gain := outlook.gain(after, before, self.settings)) < margin:
            return None
        if self.settings.max_station_loss < 1:
            aps = {ap.name for ap in part.aps}
            homes = ((s.id, self.homes.get(s.id)) for s in part.stations)
            moved = {s: home for s, home in homes if home and home.ap in aps}
            baseline = outlook.mbps(Configuration(associations=moved)) if moved else before
            then, now, alone = map(outlook.expected_mbps, (after, before, baseline))
            if (
                then < np.minimum((1 - self.settings.max_station_loss) * alone, _UNCHANGED * now)
            ).any():
                return None
        return Verdict(gain, (outlook.own_mbps(before), outlook.own_mbps(after)))

    def _part(self, station: Station, target: Target) -> Network:
        """Return the two APs and their neighbours, with the stations on the channels concerned."""
        radios = [(station.ap, link.channel) for link in station.links]
        radios += [(target.ap, link.channel) for link in target.signals]
        names = {ap for ap, _ in radios}
        for ap, channel in radios:
            names.update(islice(self._sharing(ap, channel), _NEIGHBOURS))

        def is_concerned(other: Station) -> bool:
            return any(x.channel.overlaps(channel) for x in other.links for _, channel in radios)

        aps = (self.aps[name] for name in sorted(names))
        return Network(tuple(ap.with_stations(filter(is_concerned, ap.stations)) for ap in aps))

    def _sharing(self, ap: str, channel: Channel) -> list[str]:
        """Return the APs on this channel, the nearest first. In a small network all count."""
        near = [*self.model.graph.around(channel.band, ap)]
        if len(self.aps) <= 2 * _NEIGHBOURS:
            near += [name for name in self.aps if name != ap and name not in near]
        others = (self.aps[name] for name in near if name in self.aps)
        return [x.name for x in others if any(channel.overlaps(link.channel) for link in x.links)]
