"""The AP's links and stations at one moment, and the topology that announces them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..channels import Channel
from ..hostapd.neighbour_db import Target
from ..ssids import ssid_text
from .radios import Radio
from .ssid import Ssid
from .stations import Station, omit_unknown

# hostapd gives an association's age in whole seconds.
_AGE_ROUNDING_S = 1.5
# The service's limit for one radio.
_MOST_BSSS = 64


@dataclass(frozen=True)
class Snapshot:
    """Two snapshots are equal unless they differ in something that must be announced at once."""

    channels: Mapping[int, Channel] = field(default_factory=dict)
    """The channel of each link, by link id."""
    stations: tuple[Station, ...] = ()
    ssids: tuple[Ssid, ...] = field(default=(), compare=False)
    failures: Mapping[str, str] = field(default_factory=dict, compare=False)
    """The error of each socket that could not be read."""
    began_s: float = field(default=0, compare=False)
    ended_s: float = field(default=0, compare=False)

    @property
    def radios(self) -> list[Radio]:
        links = [link for ssid in self.ssids for link in ssid.links]
        return [
            Radio(link_id, channel, tuple(link for link in links if link.id == link_id))
            for link_id, channel in sorted(self.channels.items())
        ]

    @property
    def targets(self) -> dict[str, Target]:
        """This AP's own BSSs, by BSSID."""
        return {
            bss.bssid: Target(bss.bssid, ssid_text(bss.ssid) or "", radio.channel)
            for radio in self.radios
            for bss in radio.bsss
        }

    def stations_on(self, radio: Radio) -> list[Station]:
        return [station for station in self.stations if radio.id in station.link_ids]

    def has_reassociation_since(self, earlier: "Snapshot") -> bool:
        """Return whether any station's association is younger than if it had lasted."""
        least_growth_s = max(self.began_s - earlier.ended_s - _AGE_ROUNDING_S, 0)
        ages_s = {station.mac: station.connected_s for station in earlier.stations}
        return any(
            station.connected_s != age_s and station.connected_s < age_s + least_growth_s
            for station in self.stations
            if station.connected_s is not None and (age_s := ages_s.get(station.mac)) is not None
        )

    def topology(
        self,
        planning: Mapping[int, Mapping[str, object]] | None = None,
        names: Mapping[str, str] | None = None,
        now_s: float | None = None,
    ) -> dict[str, object]:
        """Return the topology's body.

        `planning` holds further fields for each link, by id, and `names` the stations' host names.
        """
        bsss = {radio.id: radio.bsss[:_MOST_BSSS] for radio in self.radios}
        links = [
            omit_unknown(
                link_id=link_id,
                band=channel.band,
                channel=channel.primary,
                width_mhz=channel.width_mhz,
                center_channel=channel.center,
                bsss=[omit_unknown(bssid=x.bssid, ssid=ssid_text(x.ssid)) for x in bsss[link_id]],
                **(planning or {}).get(link_id, {}),
            )
            for link_id, channel in sorted(self.channels.items())
        ]
        # An age that arrived late would pass for a new association, and win a client back.
        delay_s = 0 if now_s is None else round(now_s - (self.began_s + self.ended_s) / 2)
        stations = [x.body((names or {}).get(x.mac), delay_s) for x in self.stations]
        return {"links": links, "stations": stations}
