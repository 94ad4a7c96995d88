"""Where a client could be asked to go: within its SSID, on its bands, and to a good signal."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from mlo_coordinator.domain.directory import Directory
from mlo_coordinator.model.signals import Signal, SignalMemory
from mlo_coordinator.wifi import regulation
from mlo_coordinator.wifi.configuration import Association, radio_id
from mlo_coordinator.wifi.network import Link, Station

# Phones look for another AP below this, unless they have shown that they put up with less.
_ROAMING_DBM = -70.0
_CAUTION = 0.5  # A signal is taken to be so many standard deviations weaker than its estimate.
_WEAKEST_LINK_DBM = -82.0


class Target(NamedTuple):
    ap: str
    named: Link
    """The radio to name in the request."""
    signals: dict[Link, float]
    """A cautious estimate for each link that the client would set up."""
    age: int
    """Of the evidence, in rounds."""

    @property
    def radio(self) -> str:
        return radio_id(self.ap, self.named.id)

    @property
    def association(self) -> Association:
        return Association(self.ap, {link.id: dbm for link, dbm in self.signals.items()})


def targets(station: Station, signals: SignalMemory, directory: Directory) -> Iterator[Target]:
    """A multi-link client moves whole, so its own AP's other radios are no targets."""
    known, details = signals.clients[station.id], directory.client(station)
    ssid, classes = details.ssid, details.operating_classes or ()
    own = [signals.signal(station.id, station.ap, link.channel.band) for link in station.links]
    least_dbm = min(
        _ROAMING_DBM + min(signals.uplink_db, 0), max((x.dbm for x in own if x), default=0)
    )
    for ap in known.heard:
        found = {
            link: signal
            for link in directory.links_with(ap, ssid)
            if link.channel.band in known.bands
            if not (classes and _lacks(link, station, classes))
            if (signal := signals.signal(station.id, ap, link.channel.band))
        }
        holding = [link for link, signal in found.items() if _cautious(signal) >= least_dbm]
        if len(station.links) == 1:
            others = (x for x in holding if (ap, x.id) != (station.ap, station.links[0].id))
            yield from (Target(ap, x, {x: _cautious(found[x])}, found[x].age) for x in others)
        elif holding and ap != station.ap:
            named = max(holding, key=lambda link: link.channel.band)
            usable = [link for link in found if _cautious(found[link]) >= _WEAKEST_LINK_DBM]
            links = _set_up(station, [named, *usable])
            yield Target(ap, named, {x: _cautious(found[x]) for x in links}, found[named].age)


def _lacks(link: Link, station: Station, classes: Collection[int]) -> bool:
    """A list of classes that lacks a channel which the client is on is not believed."""
    is_wrong = any(regulation.is_supported(x.channel, classes) is False for x in station.links)
    return not is_wrong and regulation.is_supported(link.channel, classes) is False


def _cautious(signal: Signal) -> float:
    return round(signal.dbm - _CAUTION * signal.deviation_db)


def _set_up(station: Station, usable: Sequence[Link]) -> list[Link]:
    """Return one link for each band, and no more links than the client has now."""
    by_band = {link.channel.band: link for link in reversed(usable)}
    widest = sorted(by_band.values(), key=lambda x: (x != usable[0], -x.channel.width_mhz))
    return sorted(widest[: len(station.links)], key=lambda link: link.id)
