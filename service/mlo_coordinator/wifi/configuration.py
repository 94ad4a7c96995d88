"""Everything about a network that a coordinator can change: links, associations and channels."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.network import AccessPoint, Link, LinkSet, Network, Station, StationLink


def radio_id(ap: str, link_id: int) -> str:
    """Name one radio of a network. This is unambiguous, because an AP's name has no slash."""
    return f"{ap}/{link_id}"


@dataclass(frozen=True)
class Association:
    """The AP that a client joins, and its signal on each link that it sets up there."""

    ap: str
    rssi_dbm: dict[int, float | None]

    @classmethod
    def of(cls, station: Station) -> Self:
        return cls(station.ap, {link.id: link.rssi_dbm for link in station.links})

    def holds(self, station: Station) -> bool:
        """Whether the station is on this AP, and on one of these links."""
        return station.ap == self.ap and any(link.id in self.rssi_dbm for link in station.links)

    def fits(self, ap: AccessPoint | None) -> bool:
        return ap is not None and self.rssi_dbm.keys() <= {link.id for link in ap.links}


@dataclass(frozen=True)
class Configuration:
    """Whatever is not named stays as the APs announce it, and unnamed stations use all links."""

    links: Mapping[str, LinkSet] = field(default_factory=dict)
    """The links of each restricted station."""
    associations: Mapping[str, Association] = field(default_factory=dict)
    """Where each client that moves is."""
    channels: Mapping[str, Channel] = field(default_factory=dict)
    """The channel of each radio that moves, by `radio_id`."""

    def applied_to(self, network: Network) -> Network:
        """Return the network as its APs would announce it. Links are not part of that."""
        if not (self.associations or self.channels):
            return network
        members: dict[str, list[Station]] = {ap.name: [] for ap in network.aps}
        for station in network.stations:
            moved = self.associations.get(station.id)
            members[moved.ap if moved else station.ap].append(station)
        return Network(tuple(self._ap(ap, members[ap.name]) for ap in network.aps))

    def _ap(self, ap: AccessPoint, stations: list[Station]) -> AccessPoint:
        channels = {x.id: self.channels.get(radio_id(ap.name, x.id), x.channel) for x in ap.links}

        def joined(station: Station) -> Station:
            if moved := self.associations.get(station.id):
                links = (StationLink(n, channels[n], dbm) for n, dbm in moved.rssi_dbm.items())
                return replace(station, ap=ap.name, links=tuple(links), allowed=None)
            if all(x.channel == channels[x.id] for x in station.links):
                return station
            links = (replace(x, channel=channels[x.id]) for x in station.links)
            return replace(station, links=tuple(links))

        radios = tuple(Link(*link) for link in channels.items())
        return replace(ap, links=radios, stations=tuple(map(joined, stations)))
