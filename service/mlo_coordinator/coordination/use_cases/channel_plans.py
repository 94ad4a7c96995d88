"""Advice on channels, and applying it.

Planning can take seconds, so it happens between two short transactions, and holds no lock.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from mlo_coordinator.control.channels.planner import Advice, Planner
from mlo_coordinator.coordination.channels import auto, switching, views
from mlo_coordinator.coordination.channels.site import precautions, site_of
from mlo_coordinator.coordination.rounds import protocol
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.domain.back_off import BackOff
from mlo_coordinator.domain.changes import Move
from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.domain.network import NetworkSettings
from mlo_coordinator.domain.radios import Switch
from mlo_coordinator.errors import ConflictError
from mlo_coordinator.model.interference import InterferenceGraph
from mlo_coordinator.model.network_model import NetworkModel
from mlo_coordinator.model.site import Radio, Site
from mlo_coordinator.rollout.channel_memory import Plan, Planning, WaitingAdvice
from mlo_coordinator.rollout.ledger import Account
from mlo_coordinator.schemas.channel_plans import ChannelPlanView, HoldView
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.configuration import radio_id


@dataclass(frozen=True)
class Survey:
    """All that planning needs, read in one transaction."""

    site: Site
    planning: Planning
    model: NetworkModel
    settings: NetworkSettings
    holds: list[HoldView]

    @classmethod
    def of(cls, state: NetworkState, *, for_auto: bool = False) -> "Survey":
        site, rows = site_of(state, for_auto=for_auto), state.rows
        earlier = rows.graph.value
        graph = cache(lambda: InterferenceGraph.of(site, earlier))
        posteriors = dict(rows.posteriors.items())
        model = NetworkModel(state.modelled, state.steering.model, posteriors, graph)
        return cls(site, state.planning, model, state.record.settings, views.holds(state))

    def planner(self) -> Planner:
        return Planner(self.site, self.model, self.settings)

    def view(self, advice: Advice) -> ChannelPlanView:
        return views.advised(self.site, self.planning, advice, self.holds)


def current(coordinator: Coordinator, name: str) -> ChannelPlanView:
    """The plan under way, or else the advice."""
    with coordinator.reading(name) as state:
        if state.record.is_switching:
            return views.under_way(state)
        survey = Survey.of(state)
    return survey.view(survey.planner().advise())


def apply(coordinator: Coordinator, name: str, seen: Sequence[Switch] | None) -> ChannelPlanView:
    """Start on the advice, or on the switches that the operator saw in it a moment ago."""
    with coordinator.reading(name) as state:
        if state.record.is_switching:
            return views.under_way(state)
        survey = Survey.of(state)
    site, planning, planner = survey.site, survey.planning, survey.planner()
    advice = planner.advise() if seen is None else _reassessed(planner, site, seen)
    if site.is_by_hand or not advice.switches:
        return survey.view(advice)
    with coordinator.changing(name) as state:
        if not state.record.is_switching:
            if not _is_unchanged(state, site, planning):
                raise ConflictError("the radios changed while the plan was being made; try again")
            _start(state, site, advice, "The operator")
        if state.record.is_switching:
            return views.under_way(state)
        return views.advised(site, state.planning, advice, views.holds(state))


def cancel(coordinator: Coordinator, name: str) -> ChannelPlanView:
    with coordinator.changing(name) as state:
        if state.record.is_switching:
            state.channel_rollout().cancel()
            protocol.supersede(state)
    return current(coordinator, name)


def clear_holds(coordinator: Coordinator, name: str) -> ChannelPlanView:
    """Forget every failure, so that plans count on all radios and channels again."""
    with coordinator.changing(name) as state:
        if views.holds(state):
            message = "The operator cleared the holds of channel planning."
            state.log.add(EventKind.RULE_REMOVED, message, code="channel-holds-cleared")
            state.planning.failures, state.planning.next_review = {}, BackOff()
            state.steering.gains.advice_due = 0
    return current(coordinator, name)


def review(coordinator: Coordinator, name: str, kind: auto.Review) -> None:
    """Note what the advice would gain. Under `auto`, apply it once it has paid for long enough."""
    with coordinator.reading(name) as state:
        survey = Survey.of(state, for_auto=kind is not auto.Review.ADVICE)
    site, planning, planner = survey.site, survey.planning, survey.planner()
    advice, is_due = planner.advise(), kind is auto.Review.AUTO
    is_ordered = any(radio.must_move and radio.id in advice.switches for radio in site.radios)
    as_it_is = planner.assess({}) if is_due and auto.should_settle(planning) else None
    with coordinator.changing(name) as state:
        if not _is_unchanged(state, site, planning):
            return
        state.steering.gains.advise(Account.CHANNELS, advice.total_gain)
        waiting = WaitingAdvice(len(advice.switches), advice.gain, site.is_by_hand, state.now)
        state.planning.waiting_advice = waiting if advice.switches else None
        if kind is auto.Review.ADVICE or site.is_by_hand or not auto.may_start(state):
            return
        pays = bool(advice.switches) and advice.local_gain >= state.record.settings.channel_min_gain
        if is_ordered or (is_due and auto.is_convinced(state, is_in_favour=pays)):
            _start(state, site, advice, "The coordinator")
        elif as_it_is and not pays:
            state.planning.is_settled = True
            _remember(state, as_it_is)


def _reassessed(planner: Planner, site: Site, seen: Sequence[Switch]) -> Advice:
    radios, switches = {radio.id: radio for radio in site.radios}, {}
    for index, switch in enumerate(seen):
        radio = radios.get(radio_id(switch.ap or "", switch.link_id))
        if radio is None or (channel := _among_options(radio, switch)) is None:
            why = radio and radio.obstacle
            raise ConflictError(why or "the radio cannot make that switch", f"switches[{index}]")
        if channel.range_mhz != radio.channel.range_mhz:
            switches[radio.id] = channel
    advice = planner.assess(switches)
    if advice.gain < 0 and not any(radios[radio].must_move for radio in switches):
        raise ConflictError("they are now predicted to lose; read the advice again", "switches")
    return advice


def _among_options(radio: Radio, switch: Switch) -> Channel | None:
    fitting = (
        replace(option, primary=switch.channel)
        for option in radio.options
        if option.width_mhz == switch.width_mhz and switch.channel in option.parts
        if switch.center_channel in (None, option.center)
    )
    return next(fitting, None)


def _is_unchanged(state: NetworkState, site: Site, earlier: Planning) -> bool:
    """No radio has moved, and no other plan has come and gone, since the site was read."""
    aps = (announcement.topology for announcement in state.announcements.values())
    now = {radio_id(ap.name, link.id): link.channel for ap in aps for link in ap.links}
    is_in_place = all(now.get(radio.id) == radio.channel for radio in site.radios)
    started = [plan and plan.started_round for plan in (state.planning.plan, earlier.plan)]
    return is_in_place and started[0] == started[1]


def _start(state: NetworkState, site: Site, advice: Advice, by: str) -> None:
    moves = [
        Move(
            ap=r.ap.name,
            link_id=r.link_id,
            origin=r.channel,
            target=advice.switches[r.id],
            reason=advice.reasons[r.id],
            is_ordered=r.must_move,
            at_risk=precautions(state, r).at_risk(advice.switches[r.id]),
        )
        for r in site.radios
        if r.id in advice.switches
    ]
    _remember(state, advice)
    plan = Plan(moves, advice.gain, advice.affected_aps, state.record.round)
    plan.predicted_total_gain = round(advice.total_gain, 4)
    plan.watched = switching.rounds_before(state, plan)
    state.channel_rollout().start(plan, by)
    protocol.supersede(state)


def _remember(state: NetworkState, advice: Advice) -> None:
    """Keep what the surveys showed, because they will mislead once our radios have moved."""
    state.rows.channels.last_estimate.replace(advice.last_estimate)
    state.rows.graph.replace(advice.graph)
