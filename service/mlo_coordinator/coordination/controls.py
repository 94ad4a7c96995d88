"""An operator pauses a search, or constrains a station."""

from dataclasses import replace

from mlo_coordinator.coordination import capacity, inventory, rules, session
from mlo_coordinator.coordination.coordinator import Coordinator
from mlo_coordinator.coordination.inventory import StationView
from mlo_coordinator.coordination.views import SessionView
from mlo_coordinator.errors import InvalidInputError, NotFoundError
from mlo_coordinator.limits import MAX_RULES
from mlo_coordinator.storage.conditions import Rule
from mlo_coordinator.storage.events import EventKind
from mlo_coordinator.wifi.network import LinkSet, Station


def pause(coordinator: Coordinator, name: str) -> SessionView:
    """The best allocation is held, since the open trial may be worse than the baseline."""
    with coordinator.changing(name) as live:
        if live.record.paused_on is None:
            live.record.paused_on = live.searched.by_id(live.search.recommendation())
            live.log(EventKind.PAUSED, "The operator paused the search on its best allocation.")
            live.supersede()
        return session.view(live)


def resume(coordinator: Coordinator, name: str) -> SessionView:
    with coordinator.changing(name) as live:
        if live.record.paused_on is not None:
            live.record.paused_on = None
            live.log(EventKind.RESUMED, "The operator resumed the search.")
            live.supersede()
        return session.view(live)


def set_rule(coordinator: Coordinator, name: str, station_id: str, rule: Rule) -> StationView:
    with coordinator.changing(name) as live:
        rule = _checked(rule, live.require_station(station_id))
        ruled = {station_id, *live.record.rules}
        capacity.require_at_most(MAX_RULES, len(ruled), "rules", "station")
        if rule != live.record.rules.get(station_id):
            with live.reshaping():
                live.record.rules[station_id] = rule
                live.log(EventKind.RULE_SET, _described(rule), station_id)
        return inventory.station_view(live, station_id)


def remove_rule(coordinator: Coordinator, name: str, station_id: str) -> None:
    with coordinator.changing(name) as live:
        if station_id not in live.record.rules:
            raise NotFoundError(f"there is no rule for {station_id!r}", "station")
        with live.reshaping():
            del live.record.rules[station_id]
            live.log(EventKind.RULE_REMOVED, "The operator removed its rule.", station_id)


def _checked(rule: Rule, station: Station) -> Rule:
    """The rule with its pin's bands filled in, unless it cannot be kept."""
    pin = rule.pinned_link_ids
    if obstacle := rules.obstacle(rule, station):
        raise InvalidInputError(obstacle, "pinned_link_ids" if pin else "forbidden_band_pairs")
    if pin is None:
        return rule
    if pin not in station.legal_sets:
        raise InvalidInputError(_why_illegal(pin, station), "pinned_link_ids")
    if rules.is_forbidden(rule, station, pin):
        raise InvalidInputError("these links use a forbidden pair of bands", "pinned_link_ids")
    return replace(rule, pinned_bands=rules.bands(station, pin))


def _why_illegal(link_ids: LinkSet, station: Station) -> str:
    if unknown := set(link_ids).difference(station.unrestricted):
        return f"the station has no link {min(unknown)}; it has {list(station.unrestricted)}"
    if len(link_ids) > station.max_links:
        return f"the station's max_links is {station.max_links}"
    return "a station gets at most one link in each band"


def _described(rule: Rule) -> str:
    if rule.excluded:
        return "The operator excluded it from steering."
    if rule.pinned_bands:
        return f"The operator pinned it to {' and '.join(rule.pinned_bands)} GHz."
    pairs = ", ".join(f"{a} with {b} GHz" for a, b in rule.forbidden_band_pairs)
    return f"The operator forbade {pairs}."
