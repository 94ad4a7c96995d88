"""The operator's rules for radios and bands, and what the radios hear."""

from heapq import nlargest

from mlo_coordinator.control.channels.options import options
from mlo_coordinator.coordination.channels import switching
from mlo_coordinator.coordination.channels.site import reporting_radios
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.radios import RadioReport, RadioRule
from mlo_coordinator.errors import InvalidInputError, NotFoundError
from mlo_coordinator.limits import MAX_NEIGHBOURS
from mlo_coordinator.model.site import Site
from mlo_coordinator.schemas.channel_plans import NeighbourView
from mlo_coordinator.wifi.channels import Band, primaries
from mlo_coordinator.wifi.configuration import radio_id


def set_radio_rule(
    coordinator: Coordinator, name: str, ap: str, link_id: int, rule: RadioRule | None
) -> None:
    """None removes it. Either way, a radio that has ignored a switch gets another chance."""
    with coordinator.changing(name) as state:
        state.require_ap(ap)
        planning, radio = state.planning, radio_id(ap, link_id)
        if rule is not None:
            _check_radio_rule(state, ap, link_id, rule)
            planning.radio_rules[radio] = rule
        elif planning.radio_rules.pop(radio, None) is None:
            raise NotFoundError(f"there is no rule for link {link_id} of {ap!r}", "link_id")
        planning.failures.pop(radio, None)
        _record(state, f"link {link_id}", rule, ap)


def set_band_rule(coordinator: Coordinator, name: str, band: Band, rule: RadioRule | None) -> None:
    with coordinator.changing(name) as state:
        planning = state.planning
        if rule is not None:
            _check_channels(band, rule)
            planning.band_rules[band] = rule
        elif planning.band_rules.pop(band, None) is None:
            raise NotFoundError(f"there is no rule for {band} GHz", "band")
        _record(state, f"every radio on {band} GHz", rule, None)


def neighbours(coordinator: Coordinator, name: str, ap: str | None) -> list[NeighbourView]:
    """Other people's BSSs, each at its strongest: those of one AP's scans, or of all."""
    with coordinator.reading(name) as state:
        if ap is not None:
            state.require_ap(ap)
        site = Site(reporting_radios(state))
    strongest: dict[Band, dict[object, NeighbourView]] = {band: {} for band in Band}
    for radio in (radio for radio in site.radios if ap in (None, radio.ap.name)):
        band, listener = radio.channel.band, radio.ap.name
        for first, *others in site.strangers(radio):
            for heard, same_as in ((first, None), *((other, first.bssid) for other in others)):
                known = strongest[band].get(key := heard.bssid or heard)
                if known is None or heard.rssi_dbm > known.rssi_dbm:
                    strongest[band][key] = NeighbourView(band, *heard, listener, same_as)
    return [
        view
        for found in strongest.values()
        for view in nlargest(MAX_NEIGHBOURS, found.values(), lambda view: view.rssi_dbm)
    ]


def _check_radio_rule(state: NetworkState, ap: str, link_id: int, rule: RadioRule) -> None:
    links = {link.id: link.channel for link in state.announcements[ap].topology.links}
    if (channel := links.get(link_id)) is None:
        raise NotFoundError(f"{ap!r} has the links {list(links)}", "link_id")
    _check_channels(channel.band, rule)
    report = state.rows.channels.reports(ap).get(link_id, RadioReport())
    if report.allowed_channels and not (rule.permits(channel) or options(channel, report, [rule])):
        raise InvalidInputError(
            f"the radio allows only {list(report.allowed_channels)}", "channels"
        )


def _check_channels(band: Band, rule: RadioRule) -> None:
    if unknown := set(rule.channels or ()).difference(primaries(band)):
        raise InvalidInputError(f"there is no channel {min(unknown)} on {band} GHz", "channels")


def _record(state: NetworkState, whom: str, rule: RadioRule | None, ap: str | None) -> None:
    if rule is None:
        state.log.add(EventKind.RULE_REMOVED, f"The operator removed the rule for {whom}.", ap)
    else:
        limits = [
            *["where it is"] * rule.pinned,
            *[f"within channels {', '.join(map(str, rule.channels or ()))}"] * bool(rule.channels),
            *[f"at most {rule.max_width_mhz} MHz wide"] * bool(rule.max_width_mhz),
        ]
        state.log.add(EventKind.RULE_SET, f"The operator keeps {whom} {' and '.join(limits)}.", ap)
    state.planning.may_break_rule, state.steering.gains.advice_due = True, 0
    switching.recheck(state)
