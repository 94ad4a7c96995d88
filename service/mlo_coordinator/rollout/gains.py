"""What each lever has gained, and what one that is held back would gain.

Each round is compared with a chain of configurations that leave out one kind of change after
another, down to the network without a coordinator. A step is measured where there are control
rounds for it, and is otherwise predicted by the shared model.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from zlib import crc32

import numpy as np

from mlo_coordinator.domain.changes import Move
from mlo_coordinator.domain.network import ClientSteering, NetworkRecord
from mlo_coordinator.domain.roster import Roster
from mlo_coordinator.domain.rounds import Readings
from mlo_coordinator.domain.scope import Scope
from mlo_coordinator.model.network_model import NetworkModel
from mlo_coordinator.rollout.client_memory import ClientMemory
from mlo_coordinator.rollout.control_rounds import Calibration, ControlWindow
from mlo_coordinator.rollout.ledger import Account, Effect, Gain, Ledger, Trust, combined
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.configuration import Configuration
from mlo_coordinator.wifi.network import LinkSet

Links = Mapping[str, LinkSet]

_LINK_ACCOUNTS = Account.LINKS, Account.RULES
# Only chosen links can be left out for a round, so the other predictions are never calibrated.
_UNCALIBRATED = {
    Account.RULES: Trust(1.0, 0.13),
    Account.CLIENTS: Trust(1.0, 0.25),
    Account.CHANNELS: Trust(1.0, 0.2),
}
# A plan or a move gives to some and takes from others, so even a small net gain is this unsure.
_NET_ERROR = {Account.CHANNELS: 0.02, Account.CLIENTS: 0.02}
# So is that of an AP's restrictions. The second applies where streams may pass for backlogs.
_LINK_ERROR, _UNSURE_LINK_ERROR = 0.01, 0.06
_CHANNEL_PERIOD = 8  # Predicting other channels is costly, and is done once in so many rounds.
_CLIENT_PERIOD = 4
# A wrong guess of where a client would be is worth this many times a client's mean throughput.
_GUESS_ERROR = 0.6
# Moves are picked where the model predicts most, so they gain only this power of its ratio.
_SELECTION = 0.85


@dataclass
class GainMemory:
    ledger: Ledger = field(default_factory=Ledger)
    potential: dict[Account, Ledger] = field(default_factory=dict)
    """What would have been delivered if a lever's advice had been followed."""
    shares: dict[int, tuple[Effect, Effect]] = field(default_factory=dict)
    """By neighbourhood: the predicted effects of links and rules, as shares of its throughput."""
    channel_share: float = 0.0
    """The same for channels, in the whole network."""
    client_share: float = 0.0
    clients_due: int = 0
    """The round in which to predict the effect of moved and advised clients again."""
    advised_shares: dict[Account, float] = field(default_factory=dict)
    windows: dict[int, list[ControlWindow]] = field(default_factory=dict)
    """By neighbourhood: the latest with the operator's rules, and the latest without any."""
    calibration: Calibration = field(default_factory=Calibration)
    origins: dict[str, Channel] = field(default_factory=dict)
    """Where each radio that we have moved was before."""
    channels_due: int = 0
    """The round in which to predict their effect again."""
    channel_correction: float = 0.0
    """The log of what the plans measurably gained over what the model says that they did."""
    plan_due: int | None = None
    """The round in which to measure the latest plan."""
    advice_due: int = 0
    """The round in which to work out again what the advice on channels would gain."""

    def note_move(self, move: Move) -> None:
        """A radio has gone where it was asked to."""
        here, there = move.route
        if self.origins.setdefault(move.radio, here).range_mhz == there.range_mhz:
            del self.origins[move.radio]
        self.channels_due = 0
        if not self.origins:
            self.channel_correction = 0.0

    def forget_controls(self, aps: Iterable[str], record: NetworkRecord) -> None:
        """The air has changed around these APs, so their earlier rounds are no controls."""
        for ap in aps:
            self.calibration.held_back.pop(ap, None)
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
        channels = ledger.gain([Account.CHANNELS], trust, on_top=(*_LINK_ACCOUNTS, Account.CLIENTS))
        clients = ledger.gain([Account.CLIENTS], trust, on_top=_LINK_ACCOUNTS)
        return {
            "links": self.from_links(),
            "clients": clients if Account.CLIENTS in ledger else None,
            "channels": channels if Account.CHANNELS in ledger else None,
            "total": ledger.gain(list(Account), trust),
        }

    def potentials(self) -> dict[str, Gain | None]:
        found = {str(x): ledger.gain([x], self._trust) for x, ledger in self.potential.items()}
        return found | {"total": combined([gain for gain in found.values() if gain])}

    @property
    def _trust(self) -> dict[Account, Trust]:
        return _UNCALIBRATED | {Account.LINKS: self.calibration.trust}


@dataclass(frozen=True)
class GainEstimator:
    memory: GainMemory
    record: NetworkRecord
    roster: Roster
    scope: Scope
    model: NetworkModel
    clients: ClientMemory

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
        if self.model.has_learned:
            self._predict(readings, chain, advice)
        self._predict_clients(readings)
        if advice is None:
            memory.advise(Account.LINKS, None)
        delivered_mbps, parts = 0.0, []
        for number in self.scope.neighbourhoods:
            # A relay's bytes count where they end.
            counted = (s.id for s in self.scope.stations_in(number) if not s.relay)
            mbps = {s: readings[s].throughput_mbps for s in counted if s in readings}
            delivered_mbps += sum(mbps.values())
            parts.append(self._link_effects(number, mbps, chain))
        effects = dict(zip(_LINK_ACCOUNTS, map(_summed, zip(*parts, strict=True)), strict=True))
        moved = _predicted(Account.CLIENTS, memory.client_share, delivered_mbps)
        guessed = math.sqrt(self.clients.guessed_homes()) / max(len(self.scope.stations), 1)
        error_mbps = math.hypot(moved.error, _GUESS_ERROR * guessed * delivered_mbps)
        effects[Account.CLIENTS] = moved._replace(error=error_mbps)
        if memory.origins:
            share = 1 - (1 - memory.channel_share) * math.exp(-memory.channel_correction)
            effects[Account.CHANNELS] = _predicted(Account.CHANNELS, share, delivered_mbps)
        memory.ledger.add(delivered_mbps, effects)
        for account, share in memory.advised_shares.items():
            effect = _predicted(account, share, delivered_mbps)
            ledger = memory.potential.setdefault(account, Ledger())
            ledger.add(delivered_mbps + effect.predicted, {account: effect})

    def _chain(self, links: Links) -> list[Links]:
        """Return the restrictions in force, those that rules force, and none."""
        stations = [self.scope.stations[station] for station in links]
        return [links, {s.id: s.default for s in stations if s.default != s.unrestricted}, {}]

    def _link_effects(
        self, number: int, mbps: Mapping[str, float], chain: Sequence[Links]
    ) -> tuple[Effect, Effect]:
        """Return the effects of chosen restrictions and of rules in one neighbourhood."""
        in_force, ruled = (self._within(number, links) for links in chain[:2])
        if in_force == ruled and mbps and (digest := self._digest(number, ruled)):
            windows = self.memory.windows.setdefault(number, [])
            own = next(
                (x for x in windows if x.digest == digest), ControlWindow(digest, bool(ruled))
            )
            windows[:] = [own, *(x for x in windows if x.has_rules != own.has_rules)]
            own.add(mbps)
        shares = self.memory.shares.get(number, (Effect(), Effect()))
        chosen, rules = (share.times(sum(mbps.values())) for share in shares)
        noise = self.model.memory.estimate.noise
        if window := self._window(number, ruled):
            chosen = window.effect(mbps, noise) if in_force != ruled else Effect()
        if ruled and (window := self._window(number, {})):
            both = window.effect(mbps, noise)
            rules = both._replace(measured=both.measured - chosen.measured - chosen.predicted)
        return chosen, rules

    def _within(self, number: int, links: Links) -> Links:
        return {s.id: links[s.id] for s in self.scope.stations_in(number) if s.id in links}

    def _window(self, number: int, links: Links) -> ControlWindow | None:
        """Return the control rounds that ran these links under the present demand, if any did."""
        if not (windows := self.memory.windows.get(number)):
            return None
        digest = self._digest(number, self._within(number, links))
        return next((window for window in windows if window.digest == digest), None)

    def _digest(self, number: int, links: Links) -> int | None:
        if self.roster.neighbourhood(number).stability.is_moving:
            return None
        demand, stations = self.model.memory.demand.stations, self.scope.stations_in(number)
        busy = [s.identity for s in stations if s.id in demand and demand[s.id].may_be_backlogged]
        return crc32(repr((busy, links)).encode())

    def _predict(self, readings: Readings, chain: Sequence[Links], advice: Links | None) -> None:
        """Work out the model's effects, scaled at each AP to what was measured there."""
        memory, model, now = self.memory, self.model, self.record.round
        is_due = bool(memory.origins) and now >= memory.channels_due
        memory.shares = {}
        memory.advise(Account.LINKS, 0.0)
        if not (model.demand and (chain[0] or advice or is_due or memory.calibration.held_back)):
            return
        configurations = [*map(Configuration, [{**chain[0], **(advice or {})}, *chain])]
        homes = self.clients.homes() if is_due else {}
        configurations.append(Configuration({}, homes))
        configurations.append(Configuration({}, homes, memory.origins if is_due else {}))
        active = model.estimator.active
        read = [readings.get(station.id) for station in active.stations]
        measured = np.array([reading.throughput_mbps if reading else 0.0 for reading in read])
        predicted = active.by_ap(model.predict(configurations) * [*map(bool, read)]) + 1e-9
        # What a relay gains, so do the stations behind it, whose own AP would show no cause.
        advised, *of_links, _, of_channels = -np.diff(
            predicted * active.by_ap(measured) / predicted[1], axis=0
        )
        numbers = np.array([self.record.neighbourhood(ap.name) for ap in active.aps])
        counted = measured * [not station.relay for station in active.stations]
        delivered = np.maximum(np.bincount(numbers[active.ap], counted), 0.01)
        is_steered = (
            active.by_ap(
                np.array(
                    [1.0 * (chain[0].get(s.id) != chain[1].get(s.id)) for s in active.stations]
                )
            )
            > 0
        )
        errors = np.where(model.has_reliable_backlog, _LINK_ERROR, _UNSURE_LINK_ERROR)
        summed = (
            np.bincount(numbers, x)
            for x in (*of_links, errors * is_steered * active.by_ap(measured))
        )
        chosen, rules, error = (np.array([*summed]) / delivered).tolist()
        memory.shares = {
            n: (Effect(0, chosen[n], error[n]), Effect(0, rules[n])) for n in numbers.tolist()
        }
        memory.advise(Account.LINKS, float(advised.sum() / delivered.sum()))
        if is_due:
            memory.channel_share = float(of_channels.sum() / delivered.sum())
            memory.channels_due = now + _CHANNEL_PERIOD
        memory.calibration.count_round(model, measured, np.log(predicted[1] / predicted[2]))

    def _predict_clients(self, readings: Readings) -> None:
        """Work out what the clients' moves add, and what the advised ones would."""
        memory, model, now = self.memory, self.model, self.record.round
        homes, advice = self.clients.homes(), self.clients.advice()
        if not homes:
            memory.client_share = 0.0
        if not advice and Account.CLIENTS in memory.advised_shares:
            memory.advised_shares[Account.CLIENTS] = 0.0
        if self.record.settings.client_steering is ClientSteering.OFF:
            memory.advise(Account.CLIENTS, None)
        if not (model.demand and (homes or advice) and now >= memory.clients_due):
            return
        memory.clients_due = now + _CLIENT_PERIOD
        active = model.estimator.active
        configurations = [Configuration(), Configuration({}, homes), Configuration({}, advice)]
        read = [readings.get(station.id) for station in active.stations]
        measured = np.array([reading.throughput_mbps if reading else 0.0 for reading in read])
        predicted = model.predict(configurations) * [*map(bool, read)]
        scale = active.by_ap(measured) / (active.by_ap(predicted[0]) + 1e-9)
        counted = scale[active.ap] * [not station.relay for station in active.stations]
        here, at_home, as_advised = (predicted @ counted + 1e-9).tolist()
        memory.client_share = 1 - (at_home / here) ** _SELECTION
        if advice:
            memory.advise(Account.CLIENTS, (as_advised / here) ** _SELECTION - 1)


def _predicted(account: Account, share: float, mbps: float) -> Effect:
    return Effect(0, share * mbps, _NET_ERROR.get(account, 0) * mbps * (share != 0))


def _summed(effects: Sequence[Effect]) -> Effect:
    """The errors of different neighbourhoods are independent."""
    measured, predicted, errors = zip(*effects, strict=True)
    return Effect(sum(measured), sum(predicted), math.hypot(*errors))
