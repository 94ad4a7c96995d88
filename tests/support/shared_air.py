"""A world that is plain enough to check by hand, and shares no form with the coordinator's models.

Two APs use the same three channels. The busy stations on a channel share it equally, less 4% for
each further one.
"""

from collections import Counter

import numpy as np

from tests.support import topology

LINK_MBPS = {0: 120, 1: 600, 2: 900}
SIX = "abcdef"


class SharedAir:
    def __init__(self, site, **settings):
        self.site, self.rng = site, np.random.default_rng(5)
        self.busy, self.refusing = set(SIX), set()
        self.alone_mbps = {}
        """By station: what one that is in nobody's way gets on each of its links."""
        self.got, self.alone, self.asked = [], [], []
        site.configure(**settings)
        site.announce("ap1", topology(*SIX[:3]))
        site.announce("ap2", topology(*SIX[3:]))

    def mbps(self, links):
        """By station, from the links of each."""
        users = Counter(link for station in self.busy for link in links[station])
        each = {link: LINK_MBPS[link] / n * (1 - 0.04 * (n - 1)) for link, n in users.items()}
        shared = {station: sum(each[link] for link in links[station]) for station in self.busy}
        return shared | {s: mbps * len(links[s]) for s, mbps in self.alone_mbps.items()}

    def reading(self, station, mbps):
        if station not in mbps:
            return {"id": station, "throughput_mbps": 0, "backlogged": False}
        noisy = mbps[station] * self.rng.normal(1, 0.02)
        return {"id": station, "throughput_mbps": noisy, "applied": station not in self.refusing}

    def play(self, rounds=1, before_each=lambda: None):
        for _ in range(rounds):
            before_each()
            asked = self.site.allocation()
            links = {s["id"]: s["link_ids"] for s in asked["stations"]}
            free = {s: [0, 1, 2] if s in SIX else ids for s, ids in links.items()}
            got = self.mbps(links | {station: free.get(station) for station in self.refusing})
            self.asked.append(asked)
            self.got.append(got)
            self.alone.append(self.mbps(free))
            for ap in sorted({s["ap"] for s in asked["stations"]}):
                own = [self.reading(s["id"], got) for s in asked["stations"] if s["ap"] == ap]
                self.site.report(ap, {"round": asked["round"], "stations": own})
        return self.asked[-rounds:]

    def gain(self, rounds):
        """What users got in the last rounds, over what they would have with no coordinator."""
        got, alone = (sum(sum(x.values()) for x in xs[-rounds:]) for xs in (self.got, self.alone))
        return got / alone - 1
