"""Which controller steers each neighbourhood. Nothing outside this module knows that.

A channel plan steers while it is under way. Otherwise the search steers where demand is steady, and
the follower elsewhere. Under the paper's strategy the follower never does. Clients are moved
wherever no plan is under way.
"""

from collections.abc import Callable, Collection, Container, Iterator, Mapping
from dataclasses import dataclass, replace

from mlo_coordinator.control.channels.controller import ChannelController
from mlo_coordinator.control.controller import Controller, Links, MeasuredRound
from mlo_coordinator.control.links.follower import Follower
from mlo_coordinator.control.search.controller import SearchController
from mlo_coordinator.control.search.idle_network import IdleNetwork
from mlo_coordinator.control.search.inactive_stations import InactiveStations
from mlo_coordinator.control.stability import NetworkStability
from mlo_coordinator.domain.changes import Cause, Proposal, Restriction
from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.domain.roster import Roster
from mlo_coordinator.domain.rounds import Ending, Mode, Readings
from mlo_coordinator.domain.scope import Scope
from mlo_coordinator.domain.seeds import Seed, SeedState
from mlo_coordinator.model.network_model import NetworkModel
from mlo_coordinator.search.settings import Strategy
from mlo_coordinator.wifi.network import LinkSet, Station

_HAND_OVERS = {
    True: (EventKind.DEMAND_MOVING, "Demand is moving or light, so the allocation follows it."),
    False: (EventKind.DEMAND_STEADY, "The same stations stay busy, so the search takes over."),
}
_PAUSED = "The operator paused the search on these links."


@dataclass(frozen=True)
class ControllerSelector:
    roster: Roster
    scope: Scope
    log: EventLog
    model: NetworkModel
    follower: Follower
    search: SearchController
    channels: ChannelController
    clients: Callable[[], Controller | None]

    def select(self, changed: Container[str], readings: Readings) -> Readings:
        """Hand neighbourhoods over as demand requires. `changed` has whose backlog began or ended.

        Returns the readings, with their flags corrected where the strategy tracks demand.
        """
        current, scope, inactive = self.model.tracker.current(), self.scope, self._inactive
        backlogged = {station for station, flow in current.items() if flow.may_be_backlogged}
        network = NetworkStability.of(
            [neighbourhood.stability for neighbourhood in self.roster.neighbourhoods.values()],
            [
                flow
                for s, flow in current.items()
                if len(scope.stations[s].link_sets) > 1
                if s in backlogged or s not in scope.left_out
            ],
        )
        for number in scope.neighbourhoods:
            ids = [station.id for station in scope.stations_in(number)]
            if flows := [current[station] for station in ids if station in current]:
                followed = self._follows(number)
                is_alike = backlogged.intersection(ids) == set(ids) - scope.left_out.keys()
                network.count_round(
                    self.roster.neighbourhood(number).stability,
                    flows,
                    has_changed=any(station in changed for station in ids),
                    is_solved=is_alike and self.search.searches[number].converged,
                )
                if self._follows(number) != followed:
                    self.log.add(*_HAND_OVERS[not followed], scope.named_after(number))
            is_searched = self._is_guided and not self._follows(number)
            for station in filter(readings.__contains__, ids):
                if station in backlogged:
                    inactive.admit(station, at_once=is_searched)
                elif is_searched:
                    inactive.leave_out_idle(station)
        if not self._is_guided:
            return readings
        unsure = {s for s, flow in current.items() if flow.in_doubt and not flow.flagged_rounds}
        flags = ((id_, x, id_ in backlogged and id_ not in unsure) for id_, x in readings.items())
        return {id_: x if x.backlogged == y else replace(x, backlogged=y) for id_, x, y in flags}

    def count_idleness(self, readings: Readings, verdicts: Mapping[int, Ending]) -> bool:
        """Note whether a round had no traffic to learn from, and return that."""
        record, idle_network = self.log.record, IdleNetwork(self.log.record, self.log)
        if self.is_following or record.is_switching:
            idle_network.mark(is_idle=not self.model.demand)
            return record.health.is_idle
        measured = (n for n in self._searched if verdicts.get(n) is Ending.MEASURED)
        searches = [self.search.searches[number] for number in measured]
        return not searches or idle_network.count_round(
            [readings[station.id] for search in searches for station in search.network.stations],
            baseline_mbps=sum(sum(s.measured_mbps(s.network.baseline) or ()) for s in searches),
            converged=all(search.converged for search in searches),
        )

    def observe(self, round_: MeasuredRound, reporters: Container[str]) -> list[str]:
        """Tell the controllers of a round, and return the APs whose air has changed."""
        searched, inactive = self._searched, self._inactive
        drifted_aps = [ap for one, own in self._steering() for ap in one.observe(round_, own)]
        shares = self.search.busy_shares(searched)
        for station in (s.id for s in self.log.record.assignments if s.ap in reporters):
            reading = round_.filled[station] if station in round_.readings else None
            share = shares.get(station)
            inactive.count_round(station, reading, round_.ending, 1.0 if share is None else share)
        return drifted_aps

    def propose(self) -> Proposal:
        """Gather the controllers' proposals. A pause or `observe_only` turns them into advice."""
        found, paused_on = Proposal(), self.roster.paused_on
        for controller, neighbourhoods in self._steering():
            found.include(controller.propose(neighbourhoods))
        if clients := self.clients():
            switching = self._switching
            found.include(clients.propose([n for n in self.scope.aps if n not in switching]))
        found.restrictions[:0] = self.search.insisted_on(self._followed)
        if self.log.record.settings.observe_only:
            found.restrictions = [replace(x, is_advice=True) for x in found.restrictions]
        elif paused_on is not None:
            followed = (x for x in found.restrictions if x.cause is Cause.DEMAND)
            advice = [replace(x, is_advice=True) for x in followed]
            found.restrictions = [*self._paused(paused_on), *advice]
        else:
            found.restrictions = [replace(x, is_advice=False) for x in found.restrictions]
        found.restrictions = [x for x in found.restrictions if x.station not in found.freed]
        found.mode = self._mode(found.mode)
        return found

    @property
    def phase(self) -> Phase:
        if not self.scope.announced.stations:
            return Phase.WAITING
        if self.roster.paused_on is not None:
            return Phase.PAUSED
        if self.log.record.is_switching or self.is_following:
            return Phase.SEARCHING
        searches = [self.search.searches[number] for number in self._searched]
        is_over = all(s.converged for s in searches) and any(s.network.stations for s in searches)
        return Phase.CONVERGED if is_over else Phase.SEARCHING

    @property
    def is_following(self) -> bool:
        """Of the network as a whole. Neighbourhoods without backlogs count only if all are so."""
        followed = [n for n in self.scope.neighbourhoods if self._follows(n)]
        has_backlogs = any(self.roster.neighbourhood(n).stability.backlogs for n in followed)
        return has_backlogs or len(followed) == len(self.scope.neighbourhoods)

    def lasting_links(self) -> dict[str, LinkSet]:
        """Return what a pause holds. The follower's links would outlast the demand they are for."""
        held = {x.station: x.link_ids for x in self.search.insisted_on(self._followed)}
        best = held | self.search.recommend(self._steady)
        return {s: links for s, links in best.items() if links != self.scope.stations[s].default}

    def recommend(self) -> dict[str, LinkSet]:
        if self.roster.paused_on is not None and self.is_following:
            return self.roster.paused_on
        held = {x.station: x.link_ids for x in self.search.insisted_on(self._followed)}
        return self.follower.recommend(self._followed) | held | self.search.recommend(self._steady)

    def measured_mbps(self, links: Links) -> dict[str, float | None]:
        """Return each searched station's mean under these links, which needs steady demand."""
        return self.search.measured_mbps(self._steady, links)

    def predicted_mbps(self, links: Links) -> float | None:
        if self.is_following:
            return self.follower.rollout.memory.predicted_mbps
        return (
            sum(mbps)
            if (mbps := self.counted(self.search.predicted_mbps(self._steady, links)))
            else None
        )

    def counted(self, mbps: Mapping[str, float | None]) -> list[float]:
        """Return the figures of all but the relays, or none unless they cover the whole network."""
        own = [x for station, x in mbps.items() if not self.scope.stations[station].relay]
        return [] if self.is_following or None in own else [x for x in own if x is not None]

    @property
    def converged_layers(self) -> int:
        return sum(self.search.searches[number].converged_layers for number in self._steady)

    def welcome(self, station: Station, *, has_begun: bool) -> None:
        """A newcomer must show traffic before it is searched, unless it left with a backlog.

        Until the search `has_begun`, it is searched on trust, so that it can be seeded.
        """
        known = self.model.memory.demand.stations.get(station.id)
        is_followed = self._follows(self.log.record.neighbourhood(station.ap))
        if not has_begun:
            self._inactive.trust(station.id)
        elif is_followed or not (known and known.backlogged):
            self._inactive.await_traffic(station.id)

    def begin(self) -> None:
        """The first report is in. Whoever was searched on trust must now show traffic too."""
        for station in self._inactive.trusted:
            self._inactive.await_traffic(station)

    def disturbed_by(self, restarted: Collection[int], before: Scope) -> set[int]:
        """Return the neighbourhoods whose open round is spoiled by these searches' restarts."""
        disturbed = set(restarted).intersection(self._searched)
        if not (trusted := self._inactive.trusted):
            return disturbed

        def others(scope: Scope, number: int) -> tuple[Station, ...]:
            return scope.searched_in(number).without(trusted).stations

        return {n for n in disturbed if others(before, n) != others(self.scope, n)}

    def has_chosen_for(self, station: str) -> bool:
        """Whether a search holds a final allocation, which a move of this station would undo."""
        if station not in self.scope.stations or station in self.scope.left_out:
            return False
        number = self.log.record.neighbourhood(self.scope.stations[station].ap)
        search = self.search.searches[number]
        return not self._follows(number) and search.converged and bool(search.space.layers)

    def why_seed_waits(self, seed: Seed) -> str | None:
        """Say why the search is not running a seed that is untried, or that holds stations."""
        record, is_paused = self.log.record, self.roster.paused_on is not None
        is_holding = seed.state is SeedState.HELD
        named = (s.id for s in seed.stations if seed.is_untried or (is_holding and s.held))
        aps = {self.scope.stations[id_].ap for id_ in named if id_ in self.scope.stations}
        numbers = set(map(record.neighbourhood, aps))
        is_off = seed.is_untried or (seed.auto_release and not is_paused)
        obstacles = {
            "observe_only is turned off": numbers and record.settings.observe_only,
            "you resume": numbers and is_paused and is_off,
            "the channel plan has ended": numbers.intersection(self._switching),
            "demand is steady and the search takes over": numbers.intersection(self._followed)
            and is_off,
        }
        until = next((until for until, holds in obstacles.items() if holds), None)
        return until and f"The seed waits until {until}."

    def may_regroup(self, neighbourhood: int) -> bool:
        """Whether its APs can be parted, because no search there has anything to lose."""
        if self._follows(neighbourhood) and not self.search.searches.seed:
            return True
        progress = self.search.searches[neighbourhood].progress
        return not (progress.rounds or progress.hold or progress.warm_start)

    def _steering(self) -> Iterator[tuple[Controller, list[int]]]:
        switching = self._switching
        yield self.search, self._searched
        yield self.follower, [number for number in self._followed if number not in switching]
        if self.log.record.is_switching:
            yield self.channels, switching

    def _mode(self, proposed: Mode | None) -> Mode:
        record = self.log.record
        overriding = {
            Mode.SWITCHING: record.is_switching,
            Mode.OBSERVING: record.settings.observe_only,
            Mode.PAUSED: self.roster.paused_on is not None,
            Mode.SILENT: self.scope.all_are_silent,
            Mode.IDLE: record.health.is_idle or not (proposed or self.is_following),
        }
        return next((mode for mode, holds in overriding.items() if holds), proposed or Mode.CHOSEN)

    def _paused(self, links: Links) -> Iterator[Restriction]:
        for id_, station in self.scope.stations.items():
            if links.get(id_, station.default) != station.default:
                yield Restriction.of(station, links[id_], Cause.OPERATOR, _PAUSED)

    @property
    def _is_guided(self) -> bool:
        return self.log.record.settings.strategy is Strategy.GUIDED_BAI_MCTS

    def _follows(self, neighbourhood: int) -> bool:
        return self._is_guided and self.roster.neighbourhood(neighbourhood).stability.is_moving

    @property
    def _followed(self) -> list[int]:
        return [number for number in self.scope.neighbourhoods if self._follows(number)]

    @property
    def _steady(self) -> list[int]:
        return [number for number in self.scope.neighbourhoods if not self._follows(number)]

    @property
    def _searched(self) -> list[int]:
        switching = self._switching
        return [number for number in self._steady if number not in switching]

    @property
    def _switching(self) -> list[int]:
        record = self.log.record
        aps = self.channels.affected_aps() if record.is_switching else ()
        return sorted(set(map(record.neighbourhood, aps)))

    @property
    def _inactive(self) -> InactiveStations:
        return InactiveStations(self.roster, self.log)
