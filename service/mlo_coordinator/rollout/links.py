"""The life cycle of restrictions, whichever controller proposed them."""

from collections import Counter
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field
from zlib import crc32

from mlo_coordinator.domain.back_off import BackOff
from mlo_coordinator.domain.changes import Cause, Progress, Proposal, Restriction
from mlo_coordinator.domain.events import EventKind, EventLog
from mlo_coordinator.domain.roster import DeadLinks, Refusal, Roster
from mlo_coordinator.domain.rounds import Readings
from mlo_coordinator.domain.scope import Scope
from mlo_coordinator.model.demand import SILENT_MBPS
from mlo_coordinator.model.network_model import NetworkModel
from mlo_coordinator.rollout.life_cycle import LifeCycle
from mlo_coordinator.rollout.link_harm import Reference
from mlo_coordinator.wifi.network import AccessPoint, Allocation, LinkSet

_REFUSALS_ALLOWED = 3
UNSTEERABLE_ROUNDS = _DEAD_LINK_ROUNDS = 200
_PROBATION_ROUNDS = 2  # A restriction that is withdrawn this soon was a mistake.

_HARM = "Its AP's stations measured worse than before the restrictions, so those are lifted."
_SILENT = "Its traffic has stopped, so its restriction is lifted."
_WITHDRAWN = "Its restriction is no longer wanted, and is lifted."
_RULE = "The operator's rule leaves it these links."
_WAITING = "It keeps these links until its turn comes to be changed."


@dataclass
class LinkMemory:
    restrictions: dict[str, Restriction] = field(default_factory=dict)
    """By station. Those that follow from a rule are not kept."""
    mistakes: dict[str, BackOff] = field(default_factory=dict)
    """The stations whose restrictions were soon withdrawn, or hurt."""
    references: dict[str, Reference] = field(default_factory=dict)
    """By AP."""
    predicted_mbps: float | None = None
    """The total under the proposed restrictions, if demand stays as it is."""


class LinkRollout(LifeCycle[Restriction]):
    def __init__(
        self, memory: LinkMemory, roster: Roster, scope: Scope, model: NetworkModel, log: EventLog
    ) -> None:
        self.memory, self._roster, self._scope, self._model = memory, roster, scope, model
        self._log, self._record = log, log.record

    def in_force(self) -> dict[str, Restriction]:
        """Return the restriction of each station that the open round restricts."""
        found = {}
        for station, given in zip(
            self._scope.constrained.stations, self._record.assignments, strict=True
        ):
            if not given.restricted:
                continue
            known, is_ruled = (
                self.memory.restrictions.get(station.id),
                given.link_ids == station.default,
            )
            if is_ruled or not known or known.link_ids != given.link_ids:
                reason = _RULE if is_ruled else _WAITING
                known = Restriction.of(station, given.link_ids, Cause.OPERATOR, reason)
            found[station.id] = known
        return found

    def causes(self) -> dict[str, int]:
        return dict(Counter(x.cause.value for x in self.in_force().values()))

    def standing(self, cause: Cause) -> dict[str, Restriction]:
        """Return the proposals with this cause that have not been refused or reverted."""
        stations, found = self._scope.stations, {}
        for id_, x in self.memory.restrictions.items():
            fits = id_ in stations and stations[id_].ap == x.ap
            if fits and x.cause is cause and x.stands and x.link_ids in stations[id_].link_sets:
                found[id_] = x
        return found

    def exposed(self) -> tuple[set[str], set[str]]:
        """Return the stations that the open round could cut off, and those that it could starve.

        While demand moves, a trial cannot be told from a pause in traffic. The follower's model
        keeps it from starving anybody.
        """
        restricted, steady = set(), set()
        for station, change in self.in_force().items():
            number = self._record.neighbourhood(change.ap)
            is_steady = not self._roster.neighbourhood(number).stability.is_moving
            if change.cause is Cause.DEMAND or (is_steady and change.cause is not Cause.OPERATOR):
                restricted.add(station)
                steady |= {number} if is_steady else set()
        return restricted, self._scope.ids_in(*steady)

    def withdraw(self, cause: Cause) -> None:
        for change in self.standing(cause).values():
            self._revert(change, _WITHDRAWN)

    def backed_off(self) -> set[str]:
        """Return the stations for which no new restriction should be proposed."""
        every = (*self.memory.mistakes.items(), *self._roster.refusals.items())
        return {station for station, back_off in every if back_off.holds(self._record.round + 1)}

    def ask(self, proposal: Proposal, waiting_aps: Container[str]) -> Allocation:
        """Return every station's links for the new round. The record still has the last one's.

        The `waiting_aps` get no new restriction in this round.
        """
        self._adopt(proposal)
        network, changes = self._scope.constrained, self.memory.restrictions
        before = network.by_id(network.baseline) | {
            x.id: x.link_ids for x in self._record.assignments if x.id in self._scope.stations
        }
        wanted = {id_: x.link_ids for id_, x in changes.items() if x.stands and not x.is_advice}
        links = network.by_id(network.projected(wanted))
        refusing = (s for s, x in self._roster.refusals.items() if x.holds(self._record.round))
        spared = links.keys() if self._record.settings.observe_only else links.keys() & refusing
        links |= {id_: self._scope.stations[id_].unrestricted for id_ in spared}
        reverted = (s for s, x in changes.items() if x.is_undoing and x.has_silenced)
        self._defer(links, before, proposal.freed.union(spared, reverted), waiting_aps)
        for id_, change in changes.items():
            is_given = links[id_] == change.link_ids
            if change.progress is (Progress.PENDING if is_given else Progress.UNDO_PENDING):
                self._ask(change)
            elif change.stands and not is_given:
                change.progress = Progress.PENDING
        return tuple(links.values())

    def count_round(self, readings: Readings) -> None:
        super().count_round(readings)
        for station, refusal in self._roster.refusals.items():
            is_due = refusal.unsteerable and self._record.round >= refusal.until_round
            if is_due and station in self._scope.stations:
                refusal.unsteerable = False
                self._log.add(EventKind.STATION_STEERABLE, "It is given another chance.", station)
        for dead in self._roster.dead_links.values():
            # Under steady demand, another chance would only restart the search.
            stability = self._roster.neighbourhood(self._record.neighbourhood(dead.ap)).stability
            if stability.is_moving and not dead.holds(self._record.round):
                dead.link_ids = ()

    def _adopt(self, proposal: Proposal) -> None:
        """Keep the restrictions that are proposed again, and revert those that are not."""
        memory, stations = self.memory, self._scope.stations
        earlier = {s: x for s, x in memory.restrictions.items() if s in stations}
        memory.restrictions = {
            s: x for s, x in earlier.items() if x.progress is Progress.UNDO_PENDING
        }
        for new in proposal.restrictions:
            was = earlier.get(new.station)
            if was and was.stands and was.is_like(new):
                was.is_advice, new = new.is_advice, was
            new.predicted_gain = None
            memory.restrictions.setdefault(new.station, new)
        for station, was in earlier.items():
            if was.stands and was.progress is not Progress.PENDING:
                self._review(was, is_withdrawn=memory.restrictions.get(station) is not was)
                if station not in memory.restrictions:
                    memory.restrictions[station] = was
                    self._revert(was, proposal.withdrawn.get(station, _WITHDRAWN))
        known = self._model.memory.demand.stations
        memory.mistakes = {s: back_off for s, back_off in memory.mistakes.items() if s in known}

    def _review(self, change: Restriction, *, is_withdrawn: bool) -> None:
        """A station whose restrictions keep being withdrawn is left alone for longer each time."""
        if self._record.round - change.since_round > _PROBATION_ROUNDS:
            self.memory.mistakes.pop(change.station, None)
        elif is_withdrawn and change.cause is Cause.DEMAND:
            self._back_off(change.station)

    def _defer(
        self,
        links: dict[str, LinkSet],
        before: Mapping[str, LinkSet],
        forced: Container[str],
        waiting_aps: Container[str],
    ) -> None:
        """Put off the changes at the waiting APs, and those beyond the operator's cap.

        Changes that a rule, the topology or a channel plan forces come first, and may exceed it.
        Then come the clients that are asked to move.
        """
        optional, cap = [], self._record.settings.max_changes_per_round
        room = cap - len(self._record.requests.transitions)
        for id_, station in self._scope.stations.items():
            if links[id_] == before[id_]:
                continue
            if id_ in forced or before[id_] not in (station.default, *station.link_sets):
                room -= 1
            elif station.ap in waiting_aps and links[id_] != station.default:
                links[id_] = before[id_]
            else:
                optional.append(id_)
        links |= {id_: before[id_] for id_ in optional[max(room, 0) :]}

    def _answers(self, readings: Readings) -> Iterator[tuple[Restriction, bool]]:
        """A client can lose its mapping at any time, so every round must confirm it."""
        for station, change in self.in_force().items():
            if station in readings and not change.is_undoing:
                yield change, readings[station].applied
        for change in self.memory.restrictions.values():
            if change.progress is Progress.UNDO_ASKED:
                yield change, True

    def _verify(self, readings: Readings) -> Iterator[tuple[Restriction, str]]:
        yield from self._suspects(readings)
        yield from self._harmful(readings)

    def _suspects(self, readings: Readings) -> Iterator[tuple[Restriction, str]]:
        """Lift whatever may have stopped a station's traffic, for a round, to see if it did."""
        demand, in_force = self._model.memory.demand.stations, self.in_force()
        (restricted, squeezed), suspects = self.exposed(), set[str]()
        for station, reading in readings.items():
            is_silent = reading.throughput_mbps <= SILENT_MBPS
            if station in restricted and (
                demand[station].in_doubt or (is_silent and reading.backlogged)
            ):
                in_force[station].has_silenced = is_silent
                suspects.add(station)
            if station in squeezed and demand[station].in_doubt and reading.backlogged:
                number = self._record.neighbourhood(self._scope.stations[station].ap)
                suspects |= restricted & self._scope.ids_in(number)
        yield from ((x, _SILENT) for s, x in in_force.items() if s in suspects and x.stands)

    def _harmful(self, readings: Readings) -> Iterator[tuple[Restriction, str]]:
        """A search judges its own trials, many of which are meant to be worse."""
        if not self._model.has_learned:
            return
        made = [x for x in self.standing(Cause.DEMAND).values() if x.progress is Progress.DONE]
        links = self._record.applied_links(readings)
        harmed = {ap.name for ap in self._model.network.aps if self._is_harmed(ap, readings, links)}
        for change in (x for x in made if x.ap in harmed):
            self._back_off(change.station)
            self._back_off(change.station)
            yield change, _HARM

    def _is_harmed(self, ap: AccessPoint, readings: Readings, links: Mapping[str, LinkSet]) -> bool:
        demand, references = self._model.demand, self.memory.references
        active = [station for station in ap.stations if station.id in demand]
        own = [(s.id, links[s.id]) for s in active if links.get(s.id, s.default) != s.default]
        now = Reference(self._model.digest(ap.name), crc32(repr(own).encode()), not own)
        if ap.name not in references or references[ap.name].gives_way_to(now):
            references[ap.name] = now
        reference = references[ap.name]
        mbps = {s.id: readings[s.id].throughput_mbps for s in active if s.id in readings}
        if reference.links_digest == now.links_digest:
            reference.add(mbps)
            return False
        # A stream that gets all it wants says nothing about its links.
        wanting = {
            s: x for s, x in mbps.items() if demand[s].backlogged or demand[s].flagged_rounds
        }
        noise = self._model.memory.estimate.noise
        return reference.shows_harm(wanting, noise, self._record.settings)

    def _on_step(self, change: Restriction, progress: Progress, why: str) -> None:
        station, is_logged = change.station, change.cause is Cause.DEMAND
        if progress is Progress.ASKED:
            change.since_round = self._record.round
            if is_logged:
                self._log.add(EventKind.STATION_RESTRICTED, change.reason, station)
        elif progress is Progress.DONE:
            self._roster.refusals.pop(station, None)
        elif progress is Progress.IGNORED:
            self._count_refusal(station)
        elif progress is Progress.UNDONE and change.has_silenced and station in self._model.demand:
            self._count_cut_off(change)
        elif progress is Progress.UNDO_PENDING and is_logged:
            self._log.add(EventKind.STATION_UNRESTRICTED, why, station)

    def _back_off(self, station: str) -> None:
        self.memory.mistakes.setdefault(station, BackOff()).extend(self._record.round, 2)

    def _count_cut_off(self, change: Restriction) -> None:
        """Its traffic came back as soon as the restriction was lifted."""
        dead = self._roster.dead_links.setdefault(change.station, DeadLinks())
        known = dead.link_ids if dead.ap == change.ap else ()
        dead.ap, dead.link_ids = change.ap, tuple(sorted({*known, *change.link_ids}))
        dead.extend(self._record.round, _DEAD_LINK_ROUNDS)
        links = " and ".join(f"link {link_id}" for link_id in change.link_ids)
        message = f"Nothing reached it on {links}, so it will not be kept there again for now."
        self._log.add(EventKind.STATION_UNRESTRICTED, message, change.station)

    def _count_refusal(self, station: str) -> None:
        """The first refusals cost a round or two, and later ones take it out of all steering."""
        refusal, kind = (
            self._roster.refusals.setdefault(station, Refusal()),
            EventKind.STATION_REFUSED,
        )
        refusal.unsteerable, first_rounds = refusal.count + 1 >= _REFUSALS_ALLOWED, 1.0
        if refusal.unsteerable:
            kind = EventKind.STATION_UNSTEERABLE
            first_rounds = UNSTEERABLE_ROUNDS / 2 ** (_REFUSALS_ALLOWED - 1)
        refusal.extend(self._record.round, first_rounds)
        until = f"until round {refusal.until_round + 1}"
        self._log.add(kind, f"It did not apply its links, and is left alone {until}.", station)
