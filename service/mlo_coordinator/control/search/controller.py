"""The searches as a controller: each round is a trial, until they have converged."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from mlo_coordinator.control.controller import Controller, Links, MeasuredRound, Neighbourhoods
from mlo_coordinator.control.search.searches import Searches
from mlo_coordinator.domain.changes import Cause, Proposal, Restriction
from mlo_coordinator.domain.network import NetworkRecord
from mlo_coordinator.domain.rounds import Ending, Mode
from mlo_coordinator.domain.scope import Scope
from mlo_coordinator.search.base import Search
from mlo_coordinator.wifi.network import LinkSet

T = TypeVar("T")

_NOT_THE_SEARCHS_CHOICE = (Mode.OBSERVING, Mode.IDLE, Mode.SILENT)
_REASONS = {
    Mode.TRIAL: (Cause.TRIAL, "The search is trying these links, to measure what they gain."),
    Mode.CHOSEN: (Cause.SEARCH, "The search measured these links as the best for steady demand."),
}
_BEST_SO_FAR = Cause.SEARCH, "These are the best links that the search has measured so far."
_HELD = Cause.OPERATOR, "A seed holds it on these links."


@dataclass(frozen=True)
class SearchController(Controller):
    record: NetworkRecord
    scope: Scope
    searches: Searches

    def observe(self, round_: MeasuredRound, neighbourhoods: Neighbourhoods) -> list[str]:
        """The numbers go to what was in force. Under a cap or a back-off that is not the trial."""
        if round_.ending is not Ending.MEASURED:
            return []
        record, drifted_aps = self.record, []
        in_force = {station.id: station.link_ids for station in record.assignments}
        had_no_say = record.mode in _NOT_THE_SEARCHS_CHOICE or record.settings.observe_only
        for number in (n for n in neighbourhoods if round_.verdicts.get(n) is Ending.MEASURED):
            search = self.searches[number]
            ids = [station.id for station in search.network.stations]
            measurement = tuple(round_.filled[station].as_throughput() for station in ids)
            take_in = search.observe if had_no_say else search.tell
            drifts = search.progress.drifts
            take_in(measurement, tuple(map(in_force.__getitem__, ids)))
            if not had_no_say:
                self.searches.note_trial(number)
            self.searches.prune(number)
            if search.progress.drifts > drifts:
                drifted_aps += [ap.name for ap in search.network.aps]
        return drifted_aps

    def propose(self, neighbourhoods: Neighbourhoods) -> Proposal:
        proposal, modes = Proposal(), set()
        for search in map(self.searches.__getitem__, neighbourhoods):
            links, mode = search.ask(), _mode_of(search)
            if self.record.settings.observe_only:
                links = search.proposal()
            elif self.scope.all_are_silent:
                links, mode = search.recommendation(), Mode.SILENT
            elif self.record.health.is_idle or not links:
                continue
            proposal.restrictions += _restrictions(search, enumerate(links), mode)
            modes.add(mode)
        order = Mode.TRIAL, Mode.BUDGET_SPENT, Mode.CHOSEN
        proposal.mode = next((mode for mode in order if mode in modes), None)
        return proposal

    def recommend(self, neighbourhoods: Neighbourhoods) -> dict[str, LinkSet]:
        """With no trials to go by, a prediction is better than nothing."""
        is_observing = self.record.settings.observe_only
        best = self._each(
            neighbourhoods, lambda s: s.proposal() if is_observing else s.recommendation()
        )
        return {station: links for station, links in best.items() if links}

    def insisted_on(self, neighbourhoods: Neighbourhoods) -> Iterator[Restriction]:
        """Yield the links of a seed that holds them whoever steers."""
        seed = self.searches.seed
        for number in neighbourhoods if seed and not seed.auto_release else ():
            search = self.searches[number]
            yield from _restrictions(search, search.space.held.items(), Mode.CHOSEN)

    def measured_mbps(
        self, neighbourhoods: Neighbourhoods, links: Links
    ) -> dict[str, float | None]:
        """Return each searched station's mean over the rounds that ran exactly these links."""
        return self._each(neighbourhoods, lambda s: s.measured_mbps(s.network.projected(links)))

    def predicted_mbps(
        self, neighbourhoods: Neighbourhoods, links: Links
    ) -> dict[str, float | None]:
        return self._each(neighbourhoods, lambda s: s.predicted_mbps(s.network.projected(links)))

    def busy_shares(self, neighbourhoods: Neighbourhoods) -> Mapping[str, float | None]:
        return self._each(neighbourhoods, lambda search: search.progress.demand.busy_share)

    def _each(
        self, neighbourhoods: Neighbourhoods, values: Callable[[Search], Sequence[T] | None]
    ) -> dict[str, T | None]:
        found: dict[str, T | None] = {}
        for search in map(self.searches.__getitem__, neighbourhoods):
            found |= search.network.by_id(values(search) or [None] * len(search.network.stations))
        return found


def _mode_of(search: Search) -> Mode:
    if search.progress.spent_budget is not None:
        return Mode.BUDGET_SPENT
    return Mode.CHOSEN if search.converged else Mode.TRIAL


def _restrictions(
    search: Search, links: Iterable[tuple[int, LinkSet]], mode: Mode
) -> Iterator[Restriction]:
    for index, link_ids in links:
        if link_ids != (station := search.network.stations[index]).default:
            why = _HELD if index in search.space.held else _REASONS.get(mode, _BEST_SO_FAR)
            yield Restriction.of(station, link_ids, *why)
