"""Two dual-band APs and a few clients, whose signals and habits a test sets."""

from collections import Counter
from dataclasses import dataclass, field

from mlo_coordinator.wifi.rates import phy_rate_mbps
from tests.support import LINKS, ok

APS = ("near", "far")
BAND_DB = (6.5, 0, -1.5)


def bssid(ap, link):
    return f"02:00:00:00:{APS.index(ap):02x}:{link:02x}"


RADIOS = {bssid(ap, link): (ap, link) for ap in APS for link in range(3)}


@dataclass
class Client:
    """`dbm` has its signal on 5 GHz at each AP."""

    dbm: dict
    ap: str = "far"
    links: tuple = (1,)
    bands: int = 2
    busy: bool = True
    obeys: bool = True
    answers: bool = True
    probes: bool = False
    present: bool = True
    told: dict = field(default_factory=dict)
    """Further fields of its topology entry."""
    reading: dict = field(default_factory=dict)

    def signal(self, ap, link):
        return self.dbm[ap] + BAND_DB[link]


def sticky(**habits):
    return Client({"near": -50, "far": -78}, **habits)


class Corridor:
    def __init__(self, site, clients, ssids=None, **settings):
        self.site, self.clients, self.ssids = site, clients, ssids or {}
        self.capacity = dict.fromkeys(APS, 0.55)
        self.topology_fields, self.dead = {}, set()
        self.asked, self.polled, self.rounds, self._announced = [], [], 0, {}
        site.configure(**{"client_steering": "auto"} | settings)

    def play(self, rounds=1):
        for _ in range(rounds):
            self.rounds += 1
            self.announce()
            allocation = self.site.allocation()
            for request in allocation["transitions"]:
                self._ask(request)
            polled = {request["station"] for request in allocation["beacon_requests"]}
            self.polled += polled
            number = self.announce() or allocation["round"]
            # An AP without stations reports last, and so after the round has ended.
            for ap in sorted(set(APS) - self.dead, key=lambda ap: (not self._at(ap), ap)):
                self.site.report(ap, self._report(ap, number, polled))
        return self

    def announce(self):
        number = None
        for ap in APS:
            if (body := self._topology(ap)) != self._announced.get(ap):
                number, self._announced[ap] = self.site.announce(ap, body)["round"], body
        return number

    def moves(self):
        return self.site.get("/client-moves")

    def outcomes(self):
        return [move["outcome"] for move in reversed(self.moves()["moves"])]

    def codes(self):
        events = self.site.get("/events", limit=1000)["items"]
        return [x["code"] for x in events if (x["code"] or "").startswith("client-")]

    def rule(self, client, **rule):
        self.announce()
        ok(self.site.http.put(f"{self.site.path}/stations/{client}/rule", json=rule))

    def _ask(self, request):
        client, (ap, link) = self.clients[request["station"]], RADIOS[request["bssid"]]
        self.asked.append((request["station"], ap, link))
        if client.obeys:
            client.ap, client.links = ap, client.links if len(client.links) > 1 else (link,)

    def _at(self, ap):
        return {name: x for name, x in self.clients.items() if x.ap == ap and x.present}

    def _topology(self, ap):
        ssid, shift = self.ssids.get(ap, "school"), APS.index(ap)
        links = [
            link
            | {"channel": link["channel"] + shift * (5, 64, 32)[number]}
            | {"bsss": [{"bssid": bssid(ap, number), "ssid": ssid}]}
            for number, link in enumerate(LINKS)
        ]
        stations = [
            {
                "id": name,
                "steerable": False,
                "max_links": min(len(x.links), 2),
                "links": [{"link_id": n, "rssi_dbm": x.signal(ap, n)} for n in x.links],
                "ssid": ssid,
                "bss_transition": True,
                "beacon_reports": True,
            }
            | x.told
            for name, x in self._at(ap).items()
        ]
        return {"links": links, "stations": stations} | self.topology_fields

    def _report(self, ap, number, polled):
        own = self._at(ap)
        sharing = Counter(x.links[-1] for x in own.values() if x.busy)
        stations = []
        for name, x in own.items():
            link = x.links[-1]
            phy_mbps = phy_rate_mbps(x.signal(ap, link), LINKS[link].get("width_mhz", 20))
            mbps = self.capacity[ap] * phy_mbps / sharing[link] if x.busy else 0
            reading = {"id": name, "throughput_mbps": mbps, "backlogged": x.busy}
            reading["rssi_dbm"] = x.signal(ap, link)
            if name in polled and x.answers:
                heard = ((b, x.signal(*radio)) for b, radio in RADIOS.items() if radio[1] < x.bands)
                reading["beacons"] = [{"bssid": b, "rssi_dbm": dbm + 5} for b, dbm in heard]
            stations.append(reading | x.reading)
        probes = [
            {"id": name, "link_id": link, "rssi_dbm": x.signal(ap, link)}
            for name, x in self.clients.items()
            for link in range(x.bands * x.probes)
        ]
        return {"round": number, "stations": stations, "probes": probes}
