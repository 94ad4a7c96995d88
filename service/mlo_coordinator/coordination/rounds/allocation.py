"""From what the search asks for to what the APs are told."""

from collections.abc import Iterable

from mlo_coordinator.coordination.rounds import demand
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.network import NO_CHANGE_CAP
from mlo_coordinator.domain.rounds import Assignment, Mode
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.network import Allocation, LinkSet, Network, Station


def choose(state: NetworkState) -> tuple[Mode, Allocation]:
    """The new round's allocation of every station. The record still has the last one's."""
    record, network = state.record, state.scope.constrained
    mode, wanted = _wanted(state)
    if record.settings.observe_only:
        return mode, tuple(station.unrestricted for station in network.stations)
    spared = state.refusals.backed_off()
    in_force = {station.id: station.link_ids for station in record.assignments}
    allocation, optional = [], []
    for index, (station, links) in enumerate(
        zip(network.stations, network.projected(wanted), strict=True)
    ):
        allocation.append(station.unrestricted if station.id in spared else links)
        now = in_force.get(station.id, station.default)
        may_stay = station.id not in spared and now in (station.default, *station.link_sets)
        if may_stay and now != links:
            optional.append((index, now))
    # Changes that a rule, the topology or a channel plan forces come first, and may exceed the cap.
    changed = sum(
        links != in_force.get(station.id, station.default)
        for station, links in zip(network.stations, allocation, strict=True)
    )
    cap = NO_CHANGE_CAP if mode is Mode.SWITCHING else record.settings.max_changes_per_round
    room = max(0, cap - (changed - len(optional)))
    for index, now in optional[room:]:
        allocation[index] = now
    return mode, tuple(allocation)


def amended(in_force: Iterable[Assignment], old: Network, new: Network) -> Allocation | None:
    """The open round's links on a changed network, or None if some restriction has to change."""
    restricted = {station.id: station.link_ids for station in in_force if station.restricted}
    earlier, allocation = old.by_id(old.stations), []
    for station in new.stations:
        links, was = restricted.get(station.id, station.unrestricted), earlier.get(station.id)
        if station != was:
            has_moved = was is None or _radios(station) != _radios(was)
            is_open = links == station.default or links in station.link_sets
            if not is_open or (has_moved and station.id in restricted):
                return None
        allocation.append(links)
    return tuple(allocation)


def _radios(station: Station) -> list[tuple[str, int, Channel]]:
    return [(station.ap, link.id, link.channel) for link in station.links]


def _wanted(state: NetworkState) -> tuple[Mode, dict[str, LinkSet]]:
    search, record = state.search, state.record
    if record.is_switching:
        # A client that is kept on the very link that is switching would have none left.
        return Mode.SWITCHING, {}
    trial = demand.followed(state) if state.is_following else search.network.by_id(search.ask())
    if record.settings.observe_only:
        return Mode.OBSERVING, {}
    if record.paused_on is not None:
        return Mode.PAUSED, record.paused_on
    if state.is_following:
        is_silent = state.silent_aps.are_all()
        return (
            Mode.SILENT if is_silent else Mode.IDLE if record.health.is_idle else Mode.CHOSEN,
            trial,
        )
    if state.silent_aps.are_all():
        return Mode.SILENT, search.network.by_id(search.recommendation())
    if record.health.is_idle or not trial:
        return Mode.IDLE, {}
    if search.progress.spent_budget is not None:
        return Mode.BUDGET_SPENT, trial
    return Mode.CHOSEN if search.converged else Mode.TRIAL, trial
