"""From what the search asks for to what the APs are told."""

from mlo_coordinator.coordination.rounds import demand
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.topology.scope import Scope
from mlo_coordinator.domain.rounds import Assignments, Mode, assignment, assignments_for
from mlo_coordinator.search.base import Search
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.network import Allocation, LinkSet, Station


def choose(state: NetworkState) -> tuple[Mode, Allocation]:
    """The new round's allocation of every station. The record still has the last one's."""
    record, network = state.record, state.scope.constrained
    mode, wanted = _wanted(state)
    mode = Mode.SWITCHING if record.is_switching else mode
    if record.settings.observe_only:
        return mode, tuple(station.unrestricted for station in network.stations)
    spared = state.refusals.backed_off()
    # A client that is kept on the very link that is switching would have none left.
    freed = state.scope.ids_in(*state.switching)
    wanted = {station: links for station, links in wanted.items() if station not in freed}
    in_force = {station.id: station.link_ids for station in record.assignments}
    allocation, optional = [], []
    for index, (station, links) in enumerate(
        zip(network.stations, network.projected(wanted), strict=True)
    ):
        allocation.append(station.unrestricted if station.id in spared else links)
        now = in_force.get(station.id, station.default)
        is_forced = station.id in spared or station.id in freed
        if now != links and not is_forced and now in (station.default, *station.link_sets):
            optional.append((index, now))
    # Changes that a rule, the topology or a channel plan forces come first, and may exceed the cap.
    changed = sum(
        links != in_force.get(station.id, station.default)
        for station, links in zip(network.stations, allocation, strict=True)
    )
    room = max(0, record.settings.max_changes_per_round - (changed - len(optional)))
    for index, now in optional[room:]:
        allocation[index] = now
    return mode, tuple(allocation)


def assigned(
    in_force: Assignments, scope: Scope, links: Allocation
) -> tuple[Assignments, set[str]]:
    """The allocation as assignments, and the APs at which those differ from the ones in force."""
    found = assignments_for(scope.constrained, links)
    earlier, changed_aps = {x.id: x for x in in_force}, set()
    for new in found:
        if (was := earlier.pop(new.id, None)) is not new and was != new:
            changed_aps.add(new.ap)
    changed_aps |= {gone.ap for gone in earlier.values()}
    return found if changed_aps else in_force, changed_aps


def amended(in_force: Assignments, old: Scope, new: Scope) -> tuple[Assignments, set[str]]:
    """The open round's on a changed network, and the APs at which a restriction had to change."""
    earlier = old.constrained.by_id(old.constrained.stations)
    given, found, reset_aps = {station.id: station for station in in_force}, [], set()
    for station in new.constrained.stations:
        was, now = earlier.get(station.id), given.get(station.id)
        if now and (was is station or was == station):
            found.append(now)
            continue
        is_restricted = now is not None and now.restricted
        links = now.link_ids if now and is_restricted else station.unrestricted
        has_moved = was is None or _radios(station) != _radios(was)
        if links not in (station.default, *station.link_sets) or (has_moved and is_restricted):
            links = station.default
            reset_aps.add(station.ap)
        found.append(assignment(station, links))
    return tuple(found), reset_aps


def _radios(station: Station) -> list[tuple[str, int, Channel]]:
    return [(station.ap, link.id, link.channel) for link in station.links]


def _wanted(state: NetworkState) -> tuple[Mode, dict[str, LinkSet]]:
    record, searches = state.record, [state.searches[number] for number in state.searching]
    followed, trials = demand.followed(state), dict[str, LinkSet]()
    for search in searches:
        trials |= search.network.by_id(search.ask())
    if record.settings.observe_only:
        return Mode.OBSERVING, {}
    if state.roster.paused_on is not None:
        return Mode.PAUSED, state.roster.paused_on
    if state.attendance.all_are_silent():
        for search in searches:
            followed |= search.network.by_id(search.recommendation())
        return Mode.SILENT, followed
    if record.health.is_idle or not (trials or state.is_following):
        return Mode.IDLE, followed
    modes = set(map(mode_of, searches))
    mode = next((x for x in (Mode.TRIAL, Mode.BUDGET_SPENT) if x in modes), Mode.CHOSEN)
    return mode, followed | trials


def mode_of(search: Search) -> Mode:
    if search.progress.spent_budget is not None:
        return Mode.BUDGET_SPENT
    return Mode.CHOSEN if search.converged else Mode.TRIAL
