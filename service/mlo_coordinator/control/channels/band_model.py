"""The annealer's quick score: what one band's clients would get under any choice of channels.

A radio's capacity is its clients' rate at that width, times the airtime that other networks leave,
shared with our radios that it defers to, less what our unheard ones cost in interference. The
utility is proportionally fair: the sum over busy clients of the log of their throughput.

In shapes, R counts the band's radios, C channels, K a radio's neighbours, and H choices that are
judged side by side.
"""

from collections.abc import Mapping
from itertools import combinations

import numpy as np

from mlo_coordinator.arrays import Floats, Ints
from mlo_coordinator.model.interference import GUESSED_PATH, InterferenceGraph, among
from mlo_coordinator.model.obss_load import explain_surveys
from mlo_coordinator.model.radio_load import RadioLoad
from mlo_coordinator.model.site import Radio, Site
from mlo_coordinator.wifi.channels import Band

# The log of what two radios of one AP would lose on overlapping channels.
_DEAFENING = 5.0
_CONTENTION = 0.85  # An active neighbour counts for this many contenders, since it has pauses too.
_COLLISION_LOSS = 0.04
_CAUTION = 0.5  # So many standard deviations are added to the load of a channel to move to.
# Among more radios without scans or positions, surveys cannot tell which are near each other.
_MAX_BLIND_RADIOS = 36
_ALL = slice(None)


class BandModel:
    def __init__(
        self, site: Site, band: Band, loads: Mapping[str, RadioLoad], graph: InterferenceGraph
    ) -> None:
        self.radios = radios = site.bands[band]
        sighted, paths = set(graph.sighted.get(band, ())), among(radios, graph)
        self.blind = [row for row, radio in enumerate(radios) if radio.ap.name not in sighted]
        if len(self.blind) <= _MAX_BLIND_RADIOS:
            for i, j in combinations(self.blind, 2):
                known = paths.get((i, j)) and graph.between(
                    band, radios[i].ap.name, radios[j].ap.name
                )
                if radios[i].ap is not radios[j].ap:
                    paths[i, j] = known or GUESSED_PATH
        self.obss_load, self.paths = explain_surveys(site, band, paths, loads)
        own = [loads[radio.id] for radio in radios]

        self.channels = list(dict.fromkeys(c for r in radios for c in (r.channel, *r.options)))
        column = {channel: place for place, channel in enumerate(self.channels)}
        self.columns = {channel.range_mhz: place for channel, place in column.items()}
        self.present = np.array([column[radio.channel] for radio in radios])
        self.overlap = np.array(
            [[a.overlaps(b) for b in self.channels] for a in self.channels], float
        )
        """(C, C)."""
        self.is_present = np.arange(len(column)) == self.present[:, None]
        """(R, C), like `is_option`, `busy` and `log_alone_mbps`."""
        self.is_option = np.zeros_like(self.is_present)
        for row, radio in enumerate(radios):
            if self.has_evidence(row) or radio.must_move:
                others = (c for c in radio.options if c.range_mhz != radio.channel.range_mhz)
                self.is_option[row, [column[c] for c in others]] = True
        widths_mhz = np.array([channel.width_mhz for channel in self.channels])
        for row in (row for row in self.blind if not radios[row].must_move):
            # What narrowing loses is certain, and what it spares a radio without scans is a guess.
            self.is_option[row] &= widths_mhz >= radios[row].channel.width_mhz
        self.busy = np.column_stack([self.obss_load.on(channel) for channel in self.channels])
        feared = np.column_stack([self.obss_load.on(c, _CAUTION) for c in self.channels])
        widths, kinds = np.unique(widths_mhz, return_inverse=True)
        rates = np.array([[load.log_mbps(w) for w in widths.tolist()] for load in own])[:, kinds]
        self.log_alone_mbps = rates + np.log1p(-np.where(self.is_present, self.busy, feared))

        self.own_weight = np.array([load.own_weight for load in own])
        """(R,), like the next three."""
        self.shared_weight = np.array([load.shared_weight for load in own])
        self.part = 1 / (1 + self.own_weight + self.shared_weight)
        """What one multi-link client gets of the radio's capacity."""
        self.elsewhere_mbps = np.zeros(len(radios))
        """What it gets from the AP's other radios. The planner sets this."""
        self._link(own)

    def has_evidence(self, row: int) -> bool:
        """Whether anything is known of the radio's channel, and of who else would be in the way."""
        radio = self.radios[row]
        is_seen = radio.report.neighbours is not None or bool(self.obss_load.is_surveyed[row].any())
        return is_seen and (len(self.blind) <= _MAX_BLIND_RADIOS or row not in self.blind)

    def pressure(self, choices: Ints, rows: Ints | slice = _ALL) -> Floats:
        """From (H, R), each radio's contenders and its log-loss to interference: (H, rows, 2)."""
        overlaps = self.overlap[choices[:, rows, None], choices[:, self.neighbours[rows]]]
        return np.asarray((overlaps[..., None] * self.suffered[rows]).sum(axis=2))

    def log_mbps(self, choices: Ints, rows: Ints | slice = _ALL) -> Floats:
        """(H, rows)."""
        alone = self.log_alone_mbps[np.arange(len(self.radios))[rows], choices[:, rows]]
        return np.asarray(alone - self.log_loss(self.pressure(choices, rows)))

    def log_loss(self, pressure: Floats) -> Floats:
        """From (..., 2)."""
        contenders = _CONTENTION * np.maximum(pressure[..., 0], 0)
        shared = np.log1p(contenders) + _COLLISION_LOSS * contenders
        return np.asarray(shared + pressure[..., 1])

    def utility(self, rows: Ints | slice, log_mbps: Floats) -> Floats:
        """Of the clients of these radios at these capacities. The two are broadcast together."""
        multi_link = np.log(self.elsewhere_mbps[rows] + self.part[rows] * np.exp(log_mbps))
        return np.asarray(self.own_weight[rows] * log_mbps + self.shared_weight[rows] * multi_link)

    def total_utility(self, choices: Ints, rows: Ints | slice = _ALL) -> Floats:
        """(H,)."""
        return np.asarray(self.utility(rows, self.log_mbps(choices, rows)).sum(axis=1))

    def sharers(self, row: int, choice: Ints) -> list[Radio]:
        """Our radios that this one probably defers to under that choice, (R,)."""
        others = self.neighbours[row]
        is_sharing = (self.chance[row] > 0.5) & (self.overlap[choice[row], choice[others]] > 0)
        return [self.radios[other] for other in others[is_sharing]]

    def _link(self, loads: list[RadioLoad]) -> None:
        degree = np.bincount(np.ravel(list(self.paths)).astype(int), minlength=1)
        shape = len(self.radios), max(1, int(degree.max()))
        self.neighbours = np.repeat(np.arange(shape[0])[:, None], shape[1], axis=1)
        """(R, K). A radio with fewer fills its row with itself, to no effect."""
        self.chance = np.zeros(shape)
        self.suffered, self.inflicted = np.zeros((*shape, 2)), np.zeros((*shape, 2))
        """(R, K, 2): the pressure that it gets from each when they overlap, and that it exerts."""
        filled = [0] * shape[0]
        widths = (radio.channel.width_mhz for radio in self.radios)
        loss_per_db = list(map(RadioLoad.loss_per_db, loads, widths))
        for (i, j), path in self.paths.items():
            for victim, other in ((i, j), (j, i)):
                rise_db = path.noise_rise_db(self.radios[victim].channel.width_mhz)
                loss = loss_per_db[victim] * rise_db * (1 - path.chance) * loads[other].activity
                is_same_ap = self.radios[i].ap is self.radios[j].ap
                pressure = path.chance * loads[other].activity, _DEAFENING if is_same_ap else loss
                self.suffered[victim, filled[victim]] = pressure
                self.inflicted[other, filled[other]] = pressure
                self.neighbours[victim, filled[victim]] = other
                self.chance[victim, filled[victim]] = path.chance
            filled[i], filled[j] = filled[i] + 1, filled[j] + 1
