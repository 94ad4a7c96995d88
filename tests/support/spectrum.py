"""APs that report on their radios, with an air whose figures a test sets by hand."""

from tests.support import ok

BLOCKS = {"5": (36, 52, 149), "6": (5, 21, 37)}
ALLOWED = {
    "5": [n + 4 * k for n in BLOCKS["5"] for k in range(4)],
    "6": list(range(1, 46, 4)),
}


class Office:
    """APs that all hear each other, with two 80 MHz links and busy single-link clients on each.

    A channel's airtime is shared equally by the radios on it, less what outsiders take.
    """

    def __init__(self, site, aps=2, clients=1, bands=("5", "6"), **settings):
        self.site, self.bands = site, bands
        self.tuned = {f"ap{n}": [(BLOCKS[b][0], 80) for b in bands] for n in range(1, aps + 1)}
        self.clients = {
            ap: {f"{ap}-{link}-{n}": link for link in range(len(bands)) for n in range(clients)}
            for ap in self.tuned
        }
        self.outsiders = {}
        """By band and lowest primary of a block: their airtime, which surveys show."""
        self.hidden = {}
        """The same, which nothing but throughput shows."""
        self.quiet = set()
        """APs that give up their rounds."""
        self.readings = {}
        """By client: what to report of it instead of its share of the air."""
        self.deaf, self.extra, self.asked = set(), {}, []
        site.configure(**settings)
        self.announce()

    def block(self, link, channel):
        band = self.bands[link]
        return band, BLOCKS[band][ALLOWED[band].index(channel) // 4]

    def sharing(self, link, channel):
        block = self.block(link, channel)
        return [ap for ap, own in self.tuned.items() if self.block(link, own[link][0]) == block]

    def link(self, ap, link):
        band, (channel, width_mhz) = self.bands[link], self.tuned[ap][link]

        def busy(number):
            sharers, outside = (
                self.sharing(link, number),
                self.outsiders.get(self.block(link, number), 0),
            )
            ours = len(set(sharers) - {ap}) / max(1, len(sharers))
            return outside + 0.9 * ours * (1 - outside)

        others = [(x, own[link]) for x, own in self.tuned.items() if x != ap]
        return {
            "link_id": link,
            "band": band,
            "channel": channel,
            "width_mhz": width_mhz,
            "bssid": bssid(ap, link),
            "allowed_channels": ALLOWED[band],
            "max_width_mhz": 80,
            "utilisation": 0.9 * (1 - busy(channel)),
            "survey": [{"channel": n, "busy": busy(n)} for n in ALLOWED[band]],
            "neighbours": [
                {"bssid": bssid(x, link), "channel": c, "width_mhz": w, "rssi_dbm": -60}
                for x, (c, w) in others
            ],
        } | self.extra.get((ap, link), {})

    def topology(self, ap):
        stations = self.clients[ap].items()
        return {
            "links": [self.link(ap, link) for link in range(len(self.bands))],
            "stations": [
                {"id": s, "links": [{"link_id": n, "rssi_dbm": -50}]} for s, n in stations
            ],
        }

    def announce(self):
        for ap in self.tuned:
            self.site.announce(ap, self.topology(ap))

    def mbps(self, ap, link):
        channel, width_mhz = self.tuned[ap][link]
        block, users = self.block(link, channel), list(self.clients[ap].values()).count(link)
        free = (1 - self.outsiders.get(block, 0)) * (1 - self.hidden.get(block, 0))
        return 7 * width_mhz * free / len(self.sharing(link, channel)) / users

    def switch(self):
        """Every AP that is not deaf makes the switches that it is asked for."""
        asked = {ap: self.site.get(f"/aps/{ap}/allocation")["channels"] for ap in self.tuned}
        self.asked.append({ap: switches for ap, switches in asked.items() if switches})
        for ap in self.asked[-1].keys() - self.deaf:
            for switch in asked[ap]:
                self.tuned[ap][switch["link_id"]] = switch["channel"], switch["width_mhz"]
        self.announce()

    def play(self, rounds=1):
        for _ in range(rounds):
            self.switch()
            number = self.site.allocation()["round"]
            for ap, own in self.clients.items():
                readings = [{"id": s, "throughput_mbps": self.mbps(ap, n)} for s, n in own.items()]
                readings = [x | self.readings.get(x["id"], {}) for x in readings]
                if readings:
                    readings = [] if ap in self.quiet else readings
                    self.site.report(ap, {"round": number, "stations": readings})

    def plan(self):
        return self.site.get("/channel-plan")

    def apply(self, body=None):
        return ok(self.site.post("/channel-plan/apply", body))

    def see_it_through(self, before_each=lambda: None):
        """Returns how the plan ended."""
        for _ in range(30):
            if not self.plan()["under_way"]:
                return self.plan()["last_plan"]
            before_each()
            self.play()
        raise AssertionError("the plan never ended")

    def put_rule(self, route, **rule):
        return self.site.http.put(f"{self.site.path}/{route}/rule", json=rule)


def bssid(ap, link):
    return f"02:00:00:{int(ap[2:]):02x}:00:{link:02x}"


def moves(plan):
    return {
        (x["ap"], x["link_id"]): (x["proposed"]["channel"], x["proposed"]["width_mhz"])
        for x in plan["links"]
        if x["proposed"] != x["current"]
    }


def reason(plan, ap, link):
    return next(x["reason"] for x in plan["links"] if (x["ap"], x["link_id"]) == (ap, link))
