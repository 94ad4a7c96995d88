"""What the APs are told in a round, and what becomes of that when the network changes."""

from mlo_coordinator.domain.rounds import Assignments, assignment, assignments_for
from mlo_coordinator.domain.scope import Scope
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.network import Allocation, Station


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
        is_freed = was is not None and links == was.default != station.default
        is_void = is_restricted and (has_moved or is_freed)
        if is_void or links not in (station.default, *station.link_sets):
            links = station.default
            reset_aps.add(station.ap)
        found.append(assignment(station, links))
    return tuple(found), reset_aps


def _radios(station: Station) -> list[tuple[str, int, Channel]]:
    return [(station.ap, link.id, link.channel) for link in station.links]
