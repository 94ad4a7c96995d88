"""The small worlds in which the dumps were made, and in which the tests go on playing them.

A dump holds what the coordinator learned of these worlds, so their physics must never change.
They know the coordinator only through its HTTP API, and draw no random numbers.
"""

import zlib

from tests.support.field import links, restricted

BANDS = ("5", "6")
CHANNELS = ((36, 44, 149, 157), (5, 21, 37, 53))
"""By link id, as `BANDS` is."""
FAST_LINK = {"ap1": 0, "ap2": 1, "ap3": 0, "ap4": 1}
"""For the far station of each flat."""


def noise(*causes, spread=0.01):
    """A factor within `spread` of one."""
    return 1 + spread * (zlib.crc32(repr(causes).encode()) % 201 / 100 - 1)


class Flats:
    """Four APs on channels of their own. Each serves a near station, a far one and a television.

    An AP gives the busy stations on a link the same bytes, and the far station is very slow on one
    link, so it pays to keep it on the other. Only per-link counters show which link that is:
    the topologies are all alike, and so are the totals while nobody is restricted.
    """

    APS = ("ap1", "ap2", "ap3", "ap4")

    def __init__(self, site):
        self.site = site

    def announce(self):
        for place, ap in enumerate(self.APS):
            radios = [
                {"link_id": link, "band": band, "channel": CHANNELS[link][place]}
                for link, band in enumerate(BANDS)
            ]
            stations = [{"id": f"{ap}-{name}", "mlo_mode": "str"} for name in ("near", "far")]
            stations.append({"id": f"{ap}-tv", "links": [{"link_id": 0}]})
            self.site.announce(ap, {"links": radios, "stations": stations})

    def play(self, busy, *, counters=False, refusing=()):
        """Plays one round with these stations backlogged, and returns the next allocation."""
        allocation = self.site.allocation()
        refused = restricted(allocation).intersection(refusing)
        used = links(allocation) | dict.fromkeys(refused, (0, 1))
        for ap in self.APS:
            readings = [{"id": f"{ap}-tv", "throughput_mbps": 1, "backlogged": False}]
            for station, by_link in self._mbps(ap, {s: used[s] for s in busy}).items():
                scale = noise(station, allocation["round"])
                counted = [{"link_id": n, "throughput_mbps": scale * x} for n, x in by_link.items()]
                readings.append(
                    {
                        "id": station,
                        "throughput_mbps": scale * sum(by_link.values()),
                        "uplink_mbps": 0,
                        "backlogged": station in busy,
                        "applied": station not in refused,
                        "links": counted if counters else [],
                    }
                )
            self.site.report(ap, {"round": allocation["round"], "stations": readings})
        return self.site.allocation()

    def _mbps(self, ap, used):
        phy_mbps = {
            f"{ap}-near": [290, 290],
            f"{ap}-far": [220 if link == FAST_LINK[ap] else 20 for link in (0, 1)],
        }
        mbps = {station: {} for station in phy_mbps}
        for link in (0, 1):
            users = [s for s in phy_mbps if link in used.get(s, ())]
            for station in users:
                mbps[station][link] = 0.7 / sum(1 / phy_mbps[s][link] for s in users)
        return mbps


def both_at(*aps):
    """The near and the far station of each of these flats."""
    return {f"{ap}-{name}" for ap in aps for name in ("near", "far")}


class Hall:
    """Three APs that hear each other, with a busy client on each of their two radios.

    The radios on a channel share it equally. In a hall that `is_adverse`, the whole 5 GHz band
    keeps only a tenth of that once a radio has left its first channel, and no survey shows why.
    """

    APS = ("ap1", "ap2", "ap3")

    def __init__(self, site, *, is_adverse=False):
        self.site, self.is_adverse = site, is_adverse
        self.tuned = {(ap, link): CHANNELS[link][0] for ap in self.APS for link in (0, 1)}
        for ap in site.get("/aps")["items"]:
            self.tuned |= {(ap["name"], x["link_id"]): x["channel"] for x in ap["links"]}

    def announce(self):
        for ap in self.APS:
            radios = [self._radio(ap, link) for link in (0, 1)]
            stations = [
                {"id": f"{ap}-{link}", "links": [{"link_id": link, "rssi_dbm": -50}]}
                for link in (0, 1)
            ]
            self.site.announce(ap, {"links": radios, "stations": stations})

    def switch(self, deaf=()):
        """Makes the switches that are asked for, except those of the `deaf` radios."""
        for switch in self.site.allocation()["channels"]:
            if (radio := (switch["ap"], switch["link_id"])) not in deaf:
                self.tuned[radio] = switch["channel"]
                self.announce()

    def measure(self, allocation, ap):
        readings = []
        for link in (0, 1):
            is_jammed = self.is_adverse and link == 0 and len(self._on(CHANNELS[0][0])) < 3
            mbps = (15 if is_jammed else 150) / len(self._on(self.tuned[ap, link]))
            mbps *= noise(ap, link, allocation["round"])
            readings.append({"id": f"{ap}-{link}", "throughput_mbps": mbps})
        return {"round": allocation["round"], "stations": readings}

    def finish_plan(self, deaf=()):
        """Plays until the plan has ended, and returns its summary."""
        for _ in range(60):
            if not (plan := self.site.get("/channel-plan"))["under_way"]:
                return plan["last_plan"]
            self.switch(deaf)
            self.site.play(1, self.measure)
        raise AssertionError("the plan never ended")

    def _on(self, channel):
        return {radio for radio, own in self.tuned.items() if own == channel}

    def _radio(self, ap, link):
        def bssid(name):
            return f"02:00:00:00:0{name[-1]}:0{link}"

        def busy(channel):
            return 0.9 * len(self._on(channel) - {(ap, link)}) / max(1, len(self._on(channel)))

        return {
            "link_id": link,
            "band": BANDS[link],
            "channel": self.tuned[ap, link],
            "bssid": bssid(ap),
            "allowed_channels": CHANNELS[link],
            "utilisation": 0.9 - busy(self.tuned[ap, link]),
            "survey": [{"channel": n, "busy": busy(n)} for n in CHANNELS[link]],
            "neighbours": [
                {"bssid": bssid(x), "channel": self.tuned[x, link], "rssi_dbm": -60}
                for x in self.APS
                if x != ap
            ],
        }


def saturated(allocation, ap):
    """The report of a room in which every station is backlogged and each contender costs air."""
    given, readings = links(allocation), []
    for station in (s["id"] for s in allocation["stations"] if s["ap"] == ap):
        mbps = 0
        for link in given[station]:
            users = sum(link in own for own in given.values())
            phy_mbps = 100 + zlib.crc32(f"{station} on {link}".encode()) % 500
            mbps += phy_mbps / users * 0.9 ** (users - 1)
        mbps *= noise(station, allocation["round"], spread=0.25)
        readings.append({"id": station, "throughput_mbps": mbps})
    return {"round": allocation["round"], "stations": readings}


def moves(plan):
    """The channel that a plan proposes for each radio that it moves."""
    moving = (x for x in plan["links"] if x["proposed"] != x["current"])
    return {(x["ap"], x["link_id"]): x["proposed"]["channel"] for x in moving}
