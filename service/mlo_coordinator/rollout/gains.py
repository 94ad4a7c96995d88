"""What each lever has gained, and what one that is held back would gain.

Each round is compared with a chain of configurations that leave out one kind of change after
another, down to the network without a coordinator. A step is measured where there are control
rounds for it, and is otherwise predicted by the shared model.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from zlib import crc32

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.domain.changes import Move, Restriction
from mlo_coordinator.domain.network import NetworkRecord
from mlo_coordinator.domain.roster import Roster
from mlo_coordinator.domain.rounds import Readings
from mlo_coordinator.domain.scope import Scope
from mlo_coordinator.model.network_model import NetworkModel
from mlo_coordinator.rollout.control_rounds import Calibration, ControlWindow, HeldBack
from mlo_coordinator.rollout.ledger import Account, Effect, Gain, Ledger, Trust, combined
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.configuration import Configuration
from mlo_coordinator.wifi.network import LinkSet

Links = Mapping[str, LinkSet]

_LINK_ACCOUNTS = Account.LINKS, Account.RULES
# Rules and channels cannot be left out for a round, so their predictions are never calibrated.
_UNCALIBRATED = Trust(1.0, 0.2)
# A plan gives to some radios and takes from others, so even a small net gain is this unsure.
_CHANNEL_ERROR = 0.02
_CHANNEL_PERIOD = 8  # Predicting other channels is costly, and is done once in so many rounds.
_NEIGHBOUR_NOISE = 0.05  # Other APs' demand moves an AP's throughput by this share in a round.


@dataclass
class GainMemory:
    ledger: Ledger = field(default_factory=Ledger)
    potential: dict[Account, Ledger] = field(default_factory=dict)
    """What would have been delivered if a lever's advice had been followed."""
    shares: dict[int, dict[Account, float]] = field(default_factory=dict)
    """By neighbourhood: the latest predicted effects, as shares of what it delivered."""
    advised_shares: dict[Account, float] = field(default_factory=dict)
    windows: dict[int, dict[Account, ControlWindow]] = field(default_factory=dict)
    """By neighbourhood, and by the last account that the rounds leave out."""
    calibration: Calibration = field(default_factory=Calibration)
    held_back: dict[str, HeldBack] = field(default_factory=dict)
    origins: dict[str, Channel] = field(default_factory=dict)
    """Where each radio that we have moved was before."""
    channels_due: int = 0

    def note_move(self, move: Move) -> None:
        """A radio has gone where it was asked to."""
        here, there = move.route
        if self.origins.setdefault(move.radio, here).range_mhz == there.range_mhz:
            del self.origins[move.radio]
        self.channels_due = 0

    def forget_controls(self, aps: Iterable[str], record: NetworkRecord) -> None:
        """The air has changed around these APs, so their earlier rounds are no controls."""
        for ap in aps:
            self.held_back.pop(ap, None)
            self.windows.pop(record.neighbourhood(ap), None)

    def advise(self, account: Account, share: float | None) -> None:
        """Say by which share a lever's advice would raise the throughput, or that it has none."""
        if share is None:
            self.advised_shares.pop(account, None)
            self.potential.pop(account, None)
        else:
            self.advised_shares[account] = share

    def from_links(self) -> Gain | None:
        return self.ledger.gain(_LINK_ACCOUNTS, self._trust)

    def realised(self) -> dict[str, Gain | None]:
        ledger, trust = self.ledger, self._trust
        channels = ledger.gain([Account.CHANNELS], trust, on_top=_LINK_ACCOUNTS)
        return {
            "links": self.from_links(),
            "channels": channels if Account.CHANNELS in ledger else None,
            "total": ledger.gain(list(Account), trust),
        }

    def potentials(self) -> dict[str, Gain | None]:
        found = {str(x): ledger.gain([x], self._trust) for x, ledger in self.potential.items()}
        return found | {"total": combined([gain for gain in found.values() if gain])}

    @property
    def _trust(self) -> dict[Account, Trust]:
        return dict.fromkeys(Account, _UNCALIBRATED) | {Account.LINKS: self.calibration.trust}


@dataclass(frozen=True)
class GainEstimator:
    memory: GainMemory
    record: NetworkRecord
    roster: Roster
    scope: Scope
    model: NetworkModel

    def hold_back(self, proposed: Iterable[Restriction]) -> set[str]:
        """Draw the APs whose new restrictions wait for a round."""
        expected = {
            x.ap: x.predicted_gain for x in proposed if x.predicted_gain and not x.is_advice
        }
        rng = np.random.default_rng([self.record.settings.seed, self.record.round])
        chance = self.memory.calibration.control_chance
        drawn = [ap for ap in expected if ap not in self.memory.held_back and rng.random() < chance]
        self.memory.held_back |= {ap: HeldBack(self._digest(ap), expected[ap]) for ap in drawn}
        return set(drawn)

    def uncontrolled(self, links: Links) -> dict[str, LinkSet]:
        """Return the restrictions whose effect only the model can tell."""
        chain, unknown = self._chain(links), set[str]()
        for number in self.scope.neighbourhoods:
            if not self._window(number, chain[1]):
                unknown |= self.scope.ids_in(number)
        return {station: own for station, own in links.items() if station in unknown}

    def count_round(self, readings: Readings, advice: Links | None) -> None:
        """Enter a round in the ledgers. `advice` has the restrictions that were not asked for."""
        memory, chain = self.memory, self._chain(self.record.applied_links(readings))
        if advice is None:
            memory.advise(Account.LINKS, None)
        if self.model.has_learned:
            self._predict(readings, chain, advice)
        memory.calibration.forget()
        delivered_mbps, effects = 0.0, dict[Account, list[Effect]]()
        for number in self.scope.neighbourhoods:
            counted = (s.id for s in self.scope.stations_in(number) if not s.relay)
            mbps = {s: readings[s].throughput_mbps for s in counted if s in readings}
            delivered_mbps += sum(mbps.values())
            for account, effect in self._effects(number, mbps, chain).items():
                effects.setdefault(account, []).append(effect)
        summed = {account: _summed(parts) for account, parts in effects.items()}
        if memory.origins:
            share = sum(x.predicted for x in effects.get(Account.CHANNELS, ())) / (
                delivered_mbps or 1
            )
            summed[Account.CHANNELS] = _predicted(Account.CHANNELS, share, delivered_mbps)
        memory.ledger.add(delivered_mbps, summed)
        for account, share in memory.advised_shares.items():
            effect, ledger = _predicted(account, share, delivered_mbps), memory.potential
            ledger.setdefault(account, Ledger()).add(
                delivered_mbps + effect.predicted, {account: effect}
            )

    def _chain(self, links: Links) -> list[Links]:
        """Return the restrictions in force, those that rules force, and none."""
        stations = [self.scope.stations[station] for station in links]
        return [links, {s.id: s.default for s in stations if s.default != s.unrestricted}, {}]

    def _effects(
        self, number: int, mbps: Mapping[str, float], chain: Sequence[Links]
    ) -> dict[Account, Effect]:
        """Walk down the chain in one neighbourhood."""
        ids, shares = self.scope.ids_in(number), self.memory.shares.get(number, {})
        delivered_mbps, noise = sum(mbps.values()), self.model.memory.estimate.noise
        own = [{s: links for s, links in step.items() if s in ids} for step in chain]
        if own[0] == own[1] and (digest := self._window_digest(number, own[1])) and mbps:
            windows, account = self.memory.windows.setdefault(number, {}), _left_out(own[1])
            if account not in windows or windows[account].digest != digest:
                windows[account] = ControlWindow(digest)
            windows[account].add(mbps)
        effects = {x: Effect(predicted=share * delivered_mbps) for x, share in shares.items()}
        for account, (after, before) in zip(_LINK_ACCOUNTS, pairwise(own), strict=True):
            if window := self._window(number, before):
                above = effects.get(Account.LINKS) if account is Account.RULES else None
                effect = window.effect(mbps, noise) if own[0] != before else Effect()
                rest = effect.measured - (above.measured + above.predicted if above else 0)
                effects[account] = effect._replace(measured=rest) if after != before else Effect()
        return effects

    def _window(self, number: int, links: Links) -> ControlWindow | None:
        ids = self.scope.ids_in(number) if number in self.memory.windows else set()
        own = {station: link_ids for station, link_ids in links.items() if station in ids}
        window = self.memory.windows.get(number, {}).get(_left_out(own))
        return window if window and window.digest == self._window_digest(number, own) else None

    def _window_digest(self, number: int, links: Links) -> int | None:
        if self.roster.neighbourhood(number).stability.is_moving:
            return None
        demand, stations = self.model.demand, self.scope.stations_in(number)
        busy = [s for s in stations if s.id in demand and demand[s.id].backlogged]
        return crc32(repr(links).encode(), self.model.digest(busy))

    def _predict(self, readings: Readings, chain: Sequence[Links], advice: Links | None) -> None:
        """Work out the model's effects, scaled at each AP to what was measured there."""
        memory, now = self.memory, self.record.round
        is_due = bool(memory.origins) and now >= memory.channels_due
        kept = (
            {}
            if is_due or not memory.origins
            else {n: x.get(Account.CHANNELS) for n, x in memory.shares.items()}
        )
        memory.shares = {n: {Account.CHANNELS: share} for n, share in kept.items() if share}
        if advice is not None:
            memory.advise(Account.LINKS, 0.0)
        if not (self.model.demand and (chain[0] or advice or is_due or memory.held_back)):
            return
        configurations = [Configuration({**chain[0], **(advice or {})}), *map(Configuration, chain)]
        if is_due:
            memory.channels_due = now + _CHANNEL_PERIOD
            configurations.append(Configuration(channels=memory.origins))
        active = self.model.estimator.active
        read = [readings.get(station.id) for station in active.stations]
        measured = np.array([x.throughput_mbps if x else 0.0 for x in read])
        predicted = active.by_ap(self.model.predict(configurations) * [x is not None for x in read])
        totals = active.by_ap(measured)
        mbps = predicted * totals / np.maximum(predicted[1], 1e-9)
        numbers = np.array([self.record.neighbourhood(ap.name) for ap in active.aps])
        # What a relay gains, so do the stations behind it, whose own AP would show no cause.
        counted = active.by_ap(measured * [not station.relay for station in active.stations])
        delivered = np.maximum(np.bincount(numbers, counted), 1e-9)
        for account, effect in zip(
            (*_LINK_ACCOUNTS, Account.CHANNELS), -np.diff(mbps[1:], axis=0), strict=False
        ):
            shares = (np.bincount(numbers, effect) / delivered).tolist()
            for number in (n for n in set(numbers.tolist()) if shares[n]):
                memory.shares.setdefault(number, {})[account] = shares[number]
        if advice:
            memory.advise(Account.LINKS, float((mbps[0] - mbps[1]).sum() / delivered.sum()))
        self._calibrate(measured, np.log((mbps[1] + 1e-9) / (mbps[2] + 1e-9)))

    def _calibrate(self, measured: Floats, gains: Floats) -> None:
        """Take in the control round of an AP that was held back, or the round after it."""
        memory, active = self.memory, self.model.estimator.active
        earlier, memory.held_back = memory.held_back, {}
        for number, ap in enumerate(active.aps):
            held, mbps = earlier.get(ap.name), measured[active.members[number]]
            if not (held and mbps.all() and held.demand_digest == self._digest(ap.name)):
                continue
            if held.control_mbps is None:
                held.control_mbps, held.control_gain = float(mbps.sum()), float(gains[number])
                memory.held_back[ap.name] = held
                continue
            noise = self.model.memory.estimate.noise * math.hypot(*mbps) / mbps.sum()
            memory.calibration.add(
                held.expected,
                float(gains[number]) - held.control_gain,
                math.log(mbps.sum() / held.control_mbps),
                2 * noise**2 + _NEIGHBOUR_NOISE**2,
            )

    def _digest(self, ap: str) -> int:
        demand = self.model.demand
        return self.model.digest([s for s in self.model.network.ap(ap).stations if s.id in demand])


def _left_out(rules: Links) -> Account:
    return Account.LINKS if rules else Account.RULES


def _predicted(account: Account, share: float, mbps: float) -> Effect:
    is_unsure = account is Account.CHANNELS and share != 0
    return Effect(0, share * mbps, _CHANNEL_ERROR * mbps * is_unsure)


def _summed(effects: Sequence[Effect]) -> Effect:
    """The errors of different neighbourhoods are independent."""
    measured, predicted, errors = zip(*effects, strict=True)
    return Effect(sum(measured), sum(predicted), math.hypot(*errors))
