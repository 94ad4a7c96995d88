"""The annealer's quick score: what one band's clients would get under any choice of channels.

A radio's capacity is its clients' rate at that width and power, times the airtime that other
networks leave, shared with our radios that it defers to, less what our unheard ones cost in
interference. What the shared model has learned corrects each of these. The utility is
proportionally fair: the sum over busy clients of the log of their throughput.

In shapes, R counts the band's radios, C channels, K a radio's neighbours, and H choices that are
judged side by side.
"""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
from scipy.special import expit, logit

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.model.interference import GUESSED_PATH, InterferenceGraph, among
from mlo_coordinator.model.learned import Learned
from mlo_coordinator.model.obss_load import MOST_BUSY, explain_surveys
from mlo_coordinator.model.radio_load import RadioLoad
from mlo_coordinator.model.site import Radio, Site
from mlo_coordinator.wifi.channels import Band

# The log of what two radios of one AP would lose on overlapping channels.
_DEAFENING = 5.0
_CONTENTION = 0.85  # An active neighbour counts for this many contenders, since it has pauses too.
_DUTY = 0.9  # One that is not heard is on the air for this share of its active time.
# Interference is learned from the few pairs that share a channel now, so only half of its log
# carries over to others.
_CARRY_OVER = 0.5
_RISES_DB = 0, 3, 6, 12, 20  # What interference costs is interpolated between these.
_CAUTION = 0.5  # So many standard deviations are added to the load of a channel to move to.
# A channel's shortfall in log throughput counts from so many standard deviations, which include
# the error that the model makes in how our own radios share.
_SIGNIFICANT, _MODEL_ERROR = 2.0, 0.15
_CONTESTED = 0.3  # A radio is narrowed only where others measurably hold this much of its air.
# Among more radios without scans or positions, surveys cannot tell which are near each other.
_MAX_BLIND_RADIOS = 36
_ALL = slice(None)


class BandModel:
    def __init__(
        self,
        site: Site,
        band: Band,
        loads: Mapping[str, RadioLoad],
        graph: InterferenceGraph,
        learned: Learned,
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
        own, self._learned = [loads[radio.id] for radio in radios], learned

        wanted = (c for r in radios for c in (r.channel, *r.options, *r.after_radar_check))
        self.channels = list(dict.fromkeys(wanted))
        self._column = {channel: place for place, channel in enumerate(self.channels)}
        self.columns = {channel.range_mhz: place for channel, place in self._column.items()}
        self.widths_mhz = np.array([channel.width_mhz for channel in self.channels])
        """(C,)."""
        self.present = np.array([self._column[radio.channel] for radio in radios])
        self.overlap = np.array(
            [[a.overlaps(b) for b in self.channels] for a in self.channels], float
        )
        """(C, C)."""
        self.is_present = np.arange(len(self.channels)) == self.present[:, None]
        """(R, C), like the next four."""
        self.is_narrower = self.widths_mhz < self.widths_mhz[self.present, None]
        self.is_option = self._options()
        self.busy, feared = self._busy()
        rates = learned.log_mbps(np.array([*map(self._log_phy_mbps, radios, own)]), band)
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
        shared = np.log1p(contenders) + self._learned.collision_loss * contenders
        return np.asarray(shared + pressure[..., 1])

    def lost_air(self, choice: Ints) -> Floats:
        """(R,): the share of its capacity that each radio loses to anyone under that choice."""
        free = 1 - self.busy[np.arange(len(choice)), choice]
        return np.asarray(1 - free * np.exp(-self.log_loss(self.pressure(choice[None])[0])))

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

    def _options(self) -> Bools:
        is_option, blind = np.zeros_like(self.is_present), set(self.blind)
        for row, radio in enumerate(self.radios):
            if self.has_evidence(row) or radio.must_move:
                others = (c for c in radio.options if c.range_mhz != radio.channel.range_mhz)
                is_option[row, [self._column[c] for c in others]] = True
            # What narrowing loses is certain, so what it spares must not be a guess.
            readings = (radio.report.survey.get(part) for part in radio.channel.parts)
            is_contested = any(x and x.share >= _CONTESTED for x in readings)
            is_guess = row in blind and len(self.radios) > 1
            if not radio.must_move and (is_guess or not is_contested):
                is_option[row] &= ~self.is_narrower[row]
        return np.asarray(is_option)

    def _busy(self) -> tuple[Floats, Floats]:
        """Return other networks' airtime, and a cautious figure for it. Both are (R, C)."""
        busy = np.column_stack([self.obss_load.on(channel) for channel in self.channels])
        deviation = np.column_stack([self.obss_load.deviation_on(c) for c in self.channels])
        for row, radio in enumerate(self.radios):
            free = 1 - busy[row]
            busy[row] = 1 - free * self._unsurveyed_share(radio, free, deviation[row])
        return busy.clip(0, MOST_BUSY), (busy + _CAUTION * deviation).clip(0, MOST_BUSY)

    def _unsurveyed_share(self, radio: Radio, free: Floats, deviation: Floats) -> Floats:
        """(C,): what is left to a radio after the interference that no survey shows.

        That shows where it has been on several channels, and got less on one than surveys explain.
        """
        left = np.ones(len(self.channels))
        if len(visited := self._learned.visited(radio)) < 2:
            return left
        is_on = np.array([[number in x.parts for x in self.channels] for number in visited])
        likeness = is_on * (1 + (self.widths_mhz == radio.channel.width_mhz))
        columns, known = likeness.argmax(axis=1), np.flatnonzero(is_on.any(axis=1))
        measured, covariance = self._learned.free_airtime(radio, visited)
        surplus = measured - np.log(free[columns])
        variance = np.diag(covariance) + (deviation[columns] / free[columns]) ** 2
        best = known[surplus[known].argmax()] if len(known) else 0
        for place in known[known != best]:
            # No channel has more air than its survey leaves, so any more is the model's error.
            shortfall = min(surplus[best], 0) - surplus[place]
            doubt = variance[place] + variance[best] - 2 * covariance[place, best]
            if shortfall > _SIGNIFICANT * np.sqrt(doubt + _MODEL_ERROR**2):
                left[is_on[place]] = np.exp(-shortfall)
        return left

    def _log_phy_mbps(self, radio: Radio, load: RadioLoad) -> list[float]:
        kinds = [(c.width_mhz, radio.power_shortfall_db(c)) for c in self.channels]
        rates = {kind: load.log_phy_mbps(*kind) for kind in set(kinds)}
        return [rates[kind] for kind in kinds]

    def _link(self, loads: list[RadioLoad]) -> None:
        degree = np.bincount(np.ravel(list(self.paths)).astype(int), minlength=1)
        shape = len(self.radios), max(1, int(degree.max()))
        self.neighbours = np.repeat(np.arange(shape[0])[:, None], shape[1], axis=1)
        """(R, K). A radio with fewer fills its row with itself, to no effect."""
        self.chance, mirrors = np.zeros(shape), np.zeros(shape, np.intp)
        rises_db = np.zeros((*shape, len(GUESSED_PATH.noise_rises_db(20))))
        filled, is_same_ap = [0] * shape[0], np.zeros(shape, bool)
        for (i, j), path in self.paths.items():
            first, second = self.radios[i], self.radios[j]
            odds = self._learned.hearing(first, second) + self._learned.hearing(second, first)
            chance = expit(logit(min(max(path.chance, 0.02), 0.98)) + odds) if odds else path.chance
            for victim, other in ((i, j), (j, i)):
                where = victim, filled[victim]
                self.neighbours[where], mirrors[where] = other, filled[other]
                self.chance[where], is_same_ap[where] = chance, first.ap is second.ap
                rises_db[where] = path.noise_rises_db(self.radios[victim].channel.width_mhz)
            filled[i], filled[j] = filled[i] + 1, filled[j] + 1
        kept = np.array([*map(_kept_under, self.radios, loads, rises_db)])
        activity = np.array([load.activity for load in loads])[self.neighbours]
        loss = -np.log1p(-_DUTY * activity[..., None] * (1 - kept)).mean(axis=2)
        loss *= self._learned.interference**_CARRY_OVER * (1 - self.chance)
        self.suffered = np.dstack([self.chance * activity, np.where(is_same_ap, _DEAFENING, loss)])
        """(R, K, 2): the pressure that it gets from each when they overlap."""
        is_real = self.neighbours != np.arange(shape[0])[:, None]
        self.inflicted = self.suffered[self.neighbours, mirrors] * is_real[..., None]
        """The same, that it exerts on each."""


def _kept_under(radio: Radio, load: RadioLoad, rises_db: Floats) -> Floats:
    """Return the share of their rate that its clients keep when their noise rises by so much."""
    rates = np.array([load.log_phy_mbps(radio.channel.width_mhz, db) for db in _RISES_DB])
    return np.asarray(np.exp(np.interp(rises_db, _RISES_DB, rates - rates[0])))
