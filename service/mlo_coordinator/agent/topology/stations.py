"""A station as the coordinator is told of it."""

from dataclasses import dataclass, field

from ..hostapd.control import ControlSocket
from ..hostapd.dialects import Dialect
from ..hostapd.links import Link, LinkIds
from ..hostapd.roaming import RoamingCapabilities


@dataclass(frozen=True)
class Station:
    """Two readings are equal unless they differ in something that must be announced at once."""

    mac: str
    """Its MLD address, if it has several links."""
    socket: str
    links: tuple[Link, ...]
    max_links: int
    dialect: Dialect | None
    """How to steer the station, or None if it cannot be steered."""
    mlo_mode: str | None
    is_relay: bool
    control: ControlSocket | None = field(compare=False)
    """The socket on which `STA` answers for the station, or None on a build without `STA`."""
    signal_dbm: int | None = field(compare=False)
    connected_s: int | None = field(compare=False)
    roaming: RoamingCapabilities = field(default=RoamingCapabilities(), compare=False)

    @property
    def ssid(self) -> str | None:
        return self.links[0].ssid

    @property
    def link_ids(self) -> LinkIds:
        return frozenset(link.id for link in self.links)

    def body(self, name: str | None = None, delay_s: int = 0) -> dict[str, object]:
        """`delay_s` is how long ago the station was read."""
        # hostapd has one signal for a station. With several links it is that of whichever was
        # used last, so steering would change it, and the station would seem to have moved.
        rssi_dbm = self.signal_dbm if len(self.links) == 1 else None
        return omit_unknown(
            id=self.mac,
            max_links=self.max_links,
            steerable=self.dialect is not None,
            links=[omit_unknown(link_id=link.id, rssi_dbm=rssi_dbm) for link in self.links],
            mlo_mode=self.mlo_mode,
            connected_s=None if self.connected_s is None else self.connected_s + delay_s,
            relay=self.is_relay or None,
            ssid=self.ssid,
            bss_transition=self.roaming.bss_transition,
            beacon_reports=self.roaming.beacon_reports,
            operating_classes=list(self.roaming.operating_classes or ()) or None,
            name=name,
        )


def omit_unknown(**fields: object) -> dict[str, object]:
    """Return a JSON object without the fields that are None."""
    return {name: value for name, value in fields.items() if value is not None}
