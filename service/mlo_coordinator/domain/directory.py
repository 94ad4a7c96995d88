"""A network's BSSs and clients, looked up as client steering needs them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from mlo_coordinator.domain.details import ClientDetails
from mlo_coordinator.domain.network import Announcement
from mlo_coordinator.domain.requests import BssView
from mlo_coordinator.wifi.network import Link, Station

_UNKNOWN = ClientDetails()


@dataclass(frozen=True)
class Directory:
    announcements: Mapping[str, Announcement]

    @cached_property
    def radios(self) -> dict[str, tuple[str, Link]]:
        """By BSSID: its AP and link."""
        return {
            bss.bssid: (ap, link)
            for ap, announcement in self.announcements.items()
            for link in announcement.topology.links
            for bss in announcement.details.bsss.get(link.id, ())
        }

    def client(self, station: Station) -> ClientDetails:
        return self.announcements[station.ap].details.clients.get(station.id, _UNKNOWN)

    def sends_transitions(self, ap: str) -> bool:
        return self.announcements[ap].details.sends_transitions

    def links_with(self, ap: str, ssid: str | None) -> list[Link]:
        """Return the AP's radios that carry this SSID."""
        if not (ssid and (announcement := self.announcements.get(ap))):
            return []
        bsss = announcement.details.bsss
        links = announcement.topology.links
        return [link for link in links if any(x.ssid == ssid for x in bsss.get(link.id, ()))]

    def bss(self, ap: str, link: Link, ssid: str | None) -> BssView | None:
        own = self.announcements[ap].details.bsss.get(link.id, ())
        bssid = next((bss.bssid for bss in own if bss.ssid == ssid), None)
        if not (bssid and ssid):
            return None
        on = link.channel
        return BssView(
            bssid=bssid, ssid=ssid, band=on.band, channel=on.primary, width_mhz=on.width_mhz
        )
