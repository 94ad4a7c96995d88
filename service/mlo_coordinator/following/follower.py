"""The demand follower: from a round's readings to the next round's restrictions.

Like a search it does no I/O and holds nothing that is not in its memory. Unlike one, it knows
stations by id, so that joins, leaves and roams need no handling.
"""

from collections.abc import Container, Mapping, MutableMapping
from dataclasses import dataclass, field, replace

import numpy as np

from mlo_coordinator.arrays import Bools
from mlo_coordinator.domain.rounds import StationReading
from mlo_coordinator.following import reasons
from mlo_coordinator.following.airtime import Form
from mlo_coordinator.following.cells import Cells
from mlo_coordinator.following.config import FollowerConfig
from mlo_coordinator.following.counterfactual import Comparison, Spell, compare
from mlo_coordinator.following.gain import Forgone, Gain, Ledger
from mlo_coordinator.following.kalman import ApPosterior
from mlo_coordinator.following.lull import Lull
from mlo_coordinator.following.model import AirtimeModel, Learning
from mlo_coordinator.following.policy import Choice, Policy
from mlo_coordinator.following.traffic import Demand, DemandTracker, Load, Traffic
from mlo_coordinator.following.vicinity import Vicinity
from mlo_coordinator.search.memory import clear
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.wifi.network import LinkSet, Network


@dataclass(frozen=True)
class Restriction:
    ap: str
    link_ids: LinkSet
    reason: str
    since_round: int


@dataclass
class BackOff:
    """A station whose last `mistakes` restrictions were each lifted at once."""

    mistakes: int = 0
    until_round: int = 0


@dataclass
class Following:
    """Where the follower stands. Its rounds are counted in `demand`."""

    demand: Demand = field(default_factory=Demand)
    learning: Learning = field(default_factory=Learning)
    restrictions: dict[str, Restriction] = field(default_factory=dict)
    back_offs: dict[str, BackOff] = field(default_factory=dict)
    spells: dict[str, Spell] = field(default_factory=dict)
    """By AP."""
    lull: Lull = field(default_factory=Lull)
    ledger: Ledger = field(default_factory=Ledger)
    vicinity: Vicinity = field(default_factory=Vicinity)
    predicted_mbps: float | None = None
    """The total under the restrictions, if demand stays as it is."""


class Follower:
    def __init__(
        self,
        network: Network,
        settings: SearchSettings,
        state: Following,
        posteriors: MutableMapping[str, ApPosterior],
        config: FollowerConfig,
    ) -> None:
        self.network, self.state, self._posteriors = network, state, posteriors
        self._settings, self._config = settings, config
        self.tracker = DemandTracker(state.demand, network, config.traffic)

    def allocation(self) -> dict[str, LinkSet]:
        """The restrictions that still fit their stations."""
        planned = ((s, self.state.restrictions.get(s.id)) for s in self.network.stations)
        return {
            s.id: r.link_ids for s, r in planned if r and r.ap == s.ap and r.link_ids in s.link_sets
        }

    def realised_gain(self) -> Gain | None:
        return self.state.ledger.gain(self._config.gain)

    def forget_ap(self, ap: str) -> None:
        self._posteriors.pop(ap, None)
        self.state.learning.situations.pop(ap, None)
        self.state.spells.pop(ap, None)
        self.state.demand.ap_habits.pop(ap, None)
        self.state.demand.discerning_aps = [x for x in self.state.demand.discerning_aps if x != ap]

    def release(self, stations: Container[str]) -> None:
        """Something else steers these."""
        kept = self.state.restrictions.items()
        self.state.restrictions = {s: restriction for s, restriction in kept if s not in stations}

    def can_rest(self, in_force: Mapping[str, LinkSet]) -> bool:
        """Count a round. Whether it repeats the last, and nothing about that was in doubt."""
        state, restrictions = self.state, (in_force, self.allocation())
        current, config = self.tracker.current(), self._config.learning
        is_lull = state.lull.count_round(self.network, current, restrictions, config)
        return is_lull and not any(x.surprises for x in state.learning.situations.values())

    def learn(
        self, readings: Mapping[str, StationReading], in_force: Mapping[str, LinkSet]
    ) -> tuple[AirtimeModel | None, list[str]]:
        """The model after this round, if anybody has traffic, and the APs at which it saw drift."""
        current = self.tracker.current()
        active = {station: flow for station, flow in current.items() if flow.load is not Load.IDLE}
        if not active:
            return None, []
        if self.state.learning.form.names != list(Form._fields):
            self.state.learning = Learning()
            clear(self._posteriors)
        model = self._model(active)
        if streams := self._mistaken_backlogs(model):
            model = self._model(active | streams)
        drifted = model.learn(model.cells.links(in_force), readings)
        for ap, posterior in zip(model.cells.aps, model.filters, strict=True):
            self._posteriors[ap.name] = posterior.stored()
        for station, offset in zip(model.cells.stations, model.phy_offsets().tolist(), strict=True):
            current[station.id].phy_offset = offset
        # Where streams pass for backlogs, every new one would pass for drift.
        return model, [ap for ap in drifted if ap in self.state.demand.discerning_aps]

    def compare(
        self,
        model: AirtimeModel,
        readings: Mapping[str, StationReading],
        in_force: Mapping[str, LinkSet],
    ) -> Comparison:
        config, state = self._config, self.state
        (mbps, error_mbps), harmed_aps = compare(
            model, readings, in_force, state.spells, self._settings, config, self._rng()
        )
        unsure = 1 - float(self._is_discerning(model.cells).mean())
        error_mbps *= 1 + unsure * config.gain.unsure_error
        return Comparison(Forgone(mbps, error_mbps), harmed_aps)

    def account(self, readings: Mapping[str, StationReading], forgone: Forgone) -> None:
        """Enter a round in the ledger. A relay's bytes count where they end."""
        counted = (s.id for s in self.network.stations if s.id in readings and not s.relay)
        delivered_mbps = sum(readings[station].throughput_mbps for station in counted)
        self.state.ledger.add(delivered_mbps, forgone, self._config.gain)

    def steer(
        self, model: AirtimeModel | None, barred: Container[str], harmed_aps: Container[str]
    ) -> dict[str, tuple[bool, str]]:
        """Plan the next round. Returns, by changed station, whether it is restricted and why."""
        state, before = self.state, self.allocation()
        now = state.demand.rounds
        kept = {station: state.restrictions[station] for station in before}
        state.restrictions, state.predicted_mbps = {}, None
        lifts = dict.fromkeys(before, reasons.NO_TRAFFIC)
        if model:
            resting = {s for s, back_off in state.back_offs.items() if now < back_off.until_round}
            resting |= {station.id for station in model.cells.stations if station.id in barred}
            config, is_discerning = self._config, self._is_discerning(model.cells)
            policy = Policy(
                model, self._settings, config.policy, config.learning.stations_per_ap, is_discerning
            )
            harmed = {s for s, restriction in kept.items() if restriction.ap in harmed_aps}
            resting |= {s.id for s in model.cells.stations if s.ap in harmed_aps}
            unsatisfied = self._unsatisfied_streams(model.cells)
            resting |= unsatisfied
            start = {s: links for s, links in before.items() if s not in harmed | unsatisfied}
            choice = policy.improve(start, resting, self._rng())
            self._adopt(model.cells, choice, kept)
            lifts |= {station: reasons.NO_GAIN for station in before if station in choice.links}
            lifts |= dict.fromkeys(unsatisfied.intersection(before), reasons.UNSATISFIED)
            lifts |= dict.fromkeys(harmed, reasons.HARM)
        changes = {s: (False, why) for s, why in lifts.items() if s not in state.restrictions}
        changes |= {
            s: (True, r.reason) for s, r in state.restrictions.items() if r is not kept.get(s)
        }
        self._back_off_mistakes(kept, changes, harmed_aps)
        return changes

    def _adopt(self, cells: Cells, choice: Choice, kept: Mapping[str, Restriction]) -> None:
        state = self.state
        state.predicted_mbps = float(choice.mbps[1] @ [not s.relay for s in cells.stations])
        for index, station in enumerate(cells.stations):
            link_ids, earlier = choice.links[station.id], kept.get(station.id)
            if earlier and earlier.link_ids == link_ids:
                state.restrictions[station.id] = earlier
            elif link_ids != station.default:
                reason = reasons.for_restriction(cells, index, choice)
                state.restrictions[station.id] = Restriction(
                    station.ap, link_ids, reason, state.demand.rounds
                )

    def _back_off_mistakes(
        self,
        earlier: Mapping[str, Restriction],
        changed: Container[str],
        harmed_aps: Container[str],
    ) -> None:
        """A station whose restrictions keep being undone is left alone for longer each time."""
        state, config, now = self.state, self._config.policy, self.state.demand.rounds
        for station, restriction in earlier.items():
            is_proven = now - restriction.since_round > config.probation_rounds
            if is_proven and restriction.ap not in harmed_aps:
                state.back_offs.pop(station, None)
            elif station in changed:
                back_off = state.back_offs.setdefault(station, BackOff())
                back_off.mistakes = min(back_off.mistakes + 1 + (restriction.ap in harmed_aps), 16)
                back_off.until_round = now + min(2**back_off.mistakes, config.max_back_off_rounds)
        state.back_offs = {s: b for s, b in state.back_offs.items() if s in state.demand.stations}

    def _unsatisfied_streams(self, cells: Cells) -> set[str]:
        """A restriction could hide that one of these has become a transfer, and starve it."""
        patience = self._config.policy.held_up_rounds
        flows = zip(cells.stations, cells.traffic, strict=True)
        return {station.id for station, flow in flows if flow.held_up_rounds >= patience}

    def _mistaken_backlogs(self, model: AirtimeModel) -> dict[str, Traffic]:
        """The stations that are too far below their share to be anything but streams."""
        cells, config = model.cells, self._config.learning
        is_discerning = self._is_discerning(cells)
        share = np.where(is_discerning, config.limited_share_if_flagged, config.limited_share)
        share = share / cells.backlogs
        least_mbps = share[cells.ap] * (model.solo_mbps() * cells.set_up).max(axis=1)
        return {
            station.id: replace(flow, load=Load.STREAM, mbps=max(flow.mbps, 0.01))
            for station, flow, least in zip(cells.stations, cells.traffic, least_mbps, strict=True)
            if flow.backlogged and flow.mbps < least
        }

    def _is_discerning(self, cells: Cells) -> Bools:
        discerning = set(self.state.demand.discerning_aps)
        return np.array([ap.name in discerning for ap in cells.aps])

    def _model(self, traffic: Mapping[str, Traffic]) -> AirtimeModel:
        config = self._config.learning
        cells = Cells(self.network, traffic, self.state.vicinity, config.max_neighbours)
        return AirtimeModel(cells, self.state.learning, self._posteriors, config)

    def _rng(self) -> np.random.Generator:
        return np.random.default_rng([self._settings.seed, self.state.demand.rounds])
