"""Two rooms and an empty hall, whose APs call once a minute, and whatever a test does to them."""

from dataclasses import dataclass, field
from datetime import UTC, datetime

from tests.support import LINKS

LAPTOP, PHONE, TABLET = (f"aa:bb:cc:dd:ee:{last}" for last in ("01", "02", "ff"))


def iso(unix_s):
    return datetime.fromtimestamp(unix_s, UTC).isoformat()


def unix(text):
    return text and datetime.fromisoformat(text).timestamp()


@dataclass
class Device:
    ap: str
    mbps: float = 100.0
    dbm: float = -55.0
    link: int = 1
    backlogged: bool = True
    told: dict = field(default_factory=dict)


class School:
    def __init__(self, site, clock, step_s=60, **settings):
        self.site, self.clock, self.step_s = site, clock, step_s
        self.aps, self.dead, self.busy = ["room-4", "room-5", "hall"], set(), {}
        self.devices = {
            LAPTOP: Device("room-4", told={"name": "laptop-7"}),
            PHONE: Device("room-4", 80),
            TABLET: Device("room-5", 60),
        }
        self._told = {}
        site.configure(**{"observe_only": True, "round_timeout_s": 2 * step_s} | settings)

    def play(self, steps=1):
        """Each step ends with the APs' calls."""
        for _ in range(steps):
            self.clock.now += self.step_s
            alive = [ap for ap in self.aps if ap not in self.dead]
            for ap in alive:
                if (body := self.topology(ap)) != self._told.get(ap):
                    self.site.announce(ap, body)
                    self._told[ap] = body
            number = self.site.allocation()["round"]
            for ap in alive:
                self.site.post(f"/aps/{ap}/reports", {"round": number, "stations": self._read(ap)})
        return self

    def topology(self, ap):
        busy = {"survey": [{"channel": 36, "busy": self.busy.get(ap, 0.1)}], "utilisation": 0.1}
        stations = [
            {"id": name, "links": [{"link_id": x.link, "rssi_dbm": x.dbm}], **x.told}
            for name, x in self.devices.items()
            if x.ap == ap
        ]
        return {"links": [LINKS[0], LINKS[1] | busy], "stations": stations}

    def findings(self, **query):
        return self.site.get("/findings", **query)["items"]

    def found(self, **query):
        return [(finding["kind"], finding["subject"]) for finding in self.findings(**query)]

    def _read(self, ap):
        return [
            {"id": name, "throughput_mbps": x.mbps, "backlogged": x.backlogged, "tx_rate_mbps": 400}
            for name, x in self.devices.items()
            if x.ap == ap
        ]
