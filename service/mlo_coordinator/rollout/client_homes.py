"""Where a client that we have moved would be without us, which its gain is counted against.

Until it walks, that is where it came from. After a walk it is a guess: a client stays with its AP
while the signal lasts, and otherwise joins the strongest AP on its highest good band.
"""

from dataclasses import dataclass

from mlo_coordinator.domain.directory import Directory
from mlo_coordinator.model.signals import SignalMemory
from mlo_coordinator.wifi.configuration import Association
from mlo_coordinator.wifi.network import Link, Station

_LEAVING_DBM = -75.0  # At the client. Most leave an AP within a few dB of this.


@dataclass
class Home:
    association: Association
    round: int
    """When its signals were last right."""
    is_guess: bool = False


def after_walk(home: Home, station: Station, signals: SignalMemory, directory: Directory) -> Home:
    """Return the new home, or the old one while too little is known of the new place."""
    known, ssid = signals.clients[station.id], directory.client(station).ssid
    least_dbm = _LEAVING_DBM + signals.uplink_db

    def heard_at(ap: str) -> dict[Link, float]:
        links = (x for x in directory.links_with(ap, ssid) if x.channel.band in known.bands)
        found = ((x, signals.signal(station.id, ap, x.channel.band)) for x in links)
        return {link: round(signal.dbm) for link, signal in found if signal}

    ap, link_ids = home.association.ap, home.association.rssi_dbm
    links = {link: dbm for link, dbm in heard_at(ap).items() if link.id in link_ids}
    if not links and len(known.heard) < 2:
        return Home(home.association, home.round, is_guess=True)
    if max(links.values(), default=least_dbm - 1) < least_dbm:
        ap = max(known.heard, key=lambda x: max(heard_at(x).values(), default=-200), default=ap)
        links = {link: dbm for link, dbm in heard_at(ap).items() if dbm >= least_dbm}
        if links and len(link_ids) == 1:
            highest = max(links, key=lambda link: link.channel.band)
            links = {highest: links[highest]}
    there = Association(ap, {link.id: dbm for link, dbm in links.items()})
    return Home(there if links else Association.of(station), signals.rounds, is_guess=True)
