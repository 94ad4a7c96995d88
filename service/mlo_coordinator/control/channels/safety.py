"""Which switches could cut a client or a repeater off, and which cannot be taken back."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from mlo_coordinator.domain.details import ClientDetails
from mlo_coordinator.domain.radios import RadioRule
from mlo_coordinator.model import power
from mlo_coordinator.model.site import Radio
from mlo_coordinator.model.transmitters import are_alike
from mlo_coordinator.wifi import regulation
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import Station
from mlo_coordinator.wifi.rates import sensitivity_dbm, signals_dbm


@dataclass(frozen=True)
class Precautions:
    """Those for one radio. `clients` has what its AP knows of them."""

    radio: Radio
    clients: Mapping[str, ClientDetails]
    rules: Sequence[RadioRule] = ()
    expects_classes: bool = False
    """The network's APs pass on operating classes, so a client without any has not sent them."""

    def objection(self, target: Channel) -> str | None:
        """Say why the radio should not go to a channel that it allows."""
        named = {number for rule in self.rules for number in rule.channels or ()}
        if regulation.rare_parts(target) - named - set(self.radio.channel.parts):
            return "many clients cannot use it"
        if self._may_be_indoors_only(target):
            return "it is for indoor use, and the AP may stand outdoors"
        for client in self._stations():
            if self._supports(client, target) is False:
                return f"{client.id} cannot use it"
        needs_proof = self.expects_classes and target.primary not in named
        if needs_proof and (unproven := self._unproven(target)):
            return f"{unproven[0].id} does not say that it can use it"
        if loss_db := self._feared_loss_db(target):
            for client in self._dependants():
                if signals_dbm(client)[0] - loss_db < sensitivity_dbm(target.width_mhz):
                    return f"{client.id} could be out of reach at the power that is allowed there"
        return None

    def at_risk(self, target: Channel) -> list[str]:
        """Return the clients that might be unable to follow, for all that is known."""
        clients = self._dependants() if self._feared_loss_db(target) else self._unproven(target)
        return [client.id for client in clients]

    def _unproven(self, target: Channel) -> list[Station]:
        """Return the clients that depend on the radio, and may lack channels like this one."""
        group = regulation.optional_group(target)
        if not group or self.radio.channel.primary in group:
            return []
        return [client for client in self._dependants() if not self._supports(client, target)]

    def _stations(self) -> Iterator[Station]:
        radio = self.radio
        return (s for s in radio.ap.stations if any(x.id == radio.link_id for x in s.links))

    def _dependants(self) -> Iterator[Station]:
        return (station for station in self._stations() if len(station.links) == 1)

    def _supports(self, client: Station, target: Channel) -> bool | None:
        """A list of classes that lacks the channel that the client is on is not believed."""
        details = self.clients.get(client.id)
        classes = (details and details.operating_classes) or ()
        if not regulation.is_supported(self.radio.channel, classes):
            return None
        return regulation.is_supported(target, classes)

    def _feared_loss_db(self, target: Channel) -> float:
        """Where a radio does not give its limits, they may be Europe's."""
        radio, upper = self.radio, regulation.UPPER_5_GHZ
        if radio.report.channel_power is None and target.band is Band.GHZ_5:
            is_going_up = target.primary in upper and radio.channel.primary not in upper
            return power.EUROPEAN_SHORTFALL_DB * is_going_up
        return max(radio.power_shortfall_db(target) - radio.power_shortfall_db(radio.channel), 0)

    def _may_be_indoors_only(self, target: Channel) -> bool:
        """An agent that gives no power limits does not keep to the outdoor rules either."""
        report = self.radio.report
        return (
            report.channel_power is None
            and self.radio.channel.primary in regulation.OUTDOOR_IN_EUROPE
            and target.primary in regulation.INDOOR_IN_EUROPE
            and power.is_european(report)
        )


def is_one_way(radio: Radio) -> bool:
    """Outside Europe a radar clearance lapses as soon as its channel is left.

    A radio that allows other radar channels than its own shows that clearances last.
    """
    report, own = radio.report, regulation.radar_parts(radio.channel)
    if not report.allows(radio.channel, radio.channel.width_mhz):
        return True
    if own.intersection(report.radar_channels or ()):
        return True
    if not own or report.radar_channels == () or power.is_european(report):
        return False
    return all(n in own for n in report.allowed_channels or () if regulation.needs_radar_check(n))


def radar_check_s(radio: Radio, target: Channel) -> int:
    """Return for how long a radio is off the air while it listens for radar there."""
    is_long = regulation.meets_weather_radar(target) and power.is_european(radio.report)
    return 600 if is_long else 60


def backhaul(radios: Collection[Radio]) -> dict[str, str]:
    """Say, by radio, why it must stay on the channel of a wireless backhaul.

    A repeater's own BSS does not reliably follow its parent's switch, so neither end moves.
    """
    by_bssid = {x: radio for radio in radios for x in (*radio.bssids, radio.report.bssid) if x}
    on_channel: dict[tuple[Band, int], list[Radio]] = defaultdict(list)
    for radio in radios:
        on_channel[radio.channel.band, radio.channel.primary].append(radio)
    found: dict[str, str] = {}
    for radio in (radio for radio in radios if radio.report.uplink_bssid):
        uplink, beside = (
            radio.report.uplink_bssid or "",
            (radio.channel.band, radio.channel.primary),
        )
        # A mesh peer is named by its mesh interface, whose address is derived from its BSSID.
        alike = (x for x in on_channel[beside] if are_alike(uplink, x.report.bssid or ""))
        for parent in [by_bssid[uplink]] if uplink in by_bssid else alike:
            found.setdefault(parent.id, f"{radio.ap.name} depends on it for its wireless backhaul")
        found[radio.id] = "it is a repeater or mesh peer, and must share its uplink's channel"
    for radio in [radio for radio in radios if radio.id not in found]:
        relays = (s for s in radio.ap.stations if s.relay)
        if relay := next((s for s in relays if any(x.id == radio.link_id for x in s.links)), None):
            found[radio.id] = f"{relay.id} depends on it for its wireless backhaul"
            for other in on_channel[radio.channel.band, radio.channel.primary]:
                if other.report.channel_power is None:
                    why = f"it may be the repeater behind {radio.ap.name}, and does not say"
                    found.setdefault(other.id, why)
    return found
