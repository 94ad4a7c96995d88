"""The operator's rules for stations."""

from dataclasses import replace

from mlo_coordinator.coordination.rounds import protocol
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.topology import capacity
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases.inventory import station_view
from mlo_coordinator.domain import rules
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.rules import Rule
from mlo_coordinator.errors import InvalidInputError, NotFoundError
from mlo_coordinator.limits import MAX_RULES
from mlo_coordinator.schemas.replies import Page, RuleView, StationView, page_after
from mlo_coordinator.wifi.network import LinkSet, Station


def listing(coordinator: Coordinator, name: str, after: str | None, limit: int) -> Page[RuleView]:
    with coordinator.reading(name) as state:
        views = (RuleView(*entry) for entry in state.roster.rules.items())
        return page_after(views, after, limit, lambda view: view.station)


def set_rule(coordinator: Coordinator, name: str, station_id: str, rule: Rule) -> StationView:
    with coordinator.changing(name) as state:
        before = state.scope
        if (station := before.announced.by_id(before.announced.stations).get(station_id)) is None:
            raise NotFoundError(f"no AP of this network has announced {station_id!r}", "station")
        rule = _checked(rule, station)
        ruled = {station_id, *state.roster.rules}
        capacity.require_at_most(MAX_RULES, len(ruled), "rules", "station")
        if rule != state.roster.rules.get(station_id):
            _lift(state, station_id)
            state.roster.rules[station_id] = rule
            state.log.add(EventKind.RULE_SET, _described(rule), station_id)
            protocol.follow_change(state, before)
        return station_view(state, station_id)


def remove_rule(coordinator: Coordinator, name: str, station_id: str) -> None:
    with coordinator.changing(name) as state:
        if station_id not in state.roster.rules:
            raise NotFoundError(f"there is no rule for {station_id!r}", "station")
        before = state.scope
        _lift(state, station_id)
        state.log.add(EventKind.RULE_REMOVED, "The operator removed its rule.", station_id)
        protocol.follow_change(state, before)


def _lift(state: NetworkState, station_id: str) -> None:
    """Remove a station's rule, if it has one. A pause must not keep the links that it forced."""
    if state.roster.rules.pop(station_id, Rule()).restricts:
        state.roster.free_from_pause({station_id})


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
    deeds = []
    if rule.excluded:
        deeds.append("excluded it from steering")
    elif rule.pinned_bands:
        deeds.append(f"pinned it to {' and '.join(rule.pinned_bands)} GHz")
    elif pairs := rule.forbidden_band_pairs:
        deeds.append("forbade " + ", ".join(f"{a} with {b} GHz" for a, b in pairs))
    if rule.relay is not None:
        deeds.append(f"marked it as {'a' if rule.relay else 'no'} relay")
    return f"The operator {', and '.join(deeds)}."
