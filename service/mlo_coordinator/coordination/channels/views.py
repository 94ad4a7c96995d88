"""The advice, the plan under way, how the last one ended, and what is held back since."""

from collections.abc import Iterator
from datetime import UTC, datetime

from mlo_coordinator.control.channels.planner import Advice
from mlo_coordinator.control.channels.safety import radar_check_s
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.changes import Move
from mlo_coordinator.domain.network import ChannelPlanning
from mlo_coordinator.model.site import Radio, Site
from mlo_coordinator.rollout.channel_endings import account
from mlo_coordinator.rollout.channel_memory import Moment, Plan, Planning, SwitchFailures
from mlo_coordinator.schemas.channel_plans import (
    ChannelPlanView,
    HoldView,
    LinkPlan,
    PlanSummary,
    RadarCheck,
    RadioOutcome,
    Tuning,
)
from mlo_coordinator.schemas.replies import RealisedGain
from mlo_coordinator.wifi.configuration import radio_id

_NOT_IN_PLAN = "It stays under the plan that is being applied."


def advised(
    site: Site, planning: Planning, advice: Advice, held: list[HoldView]
) -> ChannelPlanView:
    links = [_advised_link(radio, planning, advice) for radio in site.radios]
    last_plan, is_by_hand = _summary(planning.plan), site.is_by_hand and bool(advice.switches)
    return ChannelPlanView(
        advice.gain, links, advice.lacking, last_plan, planning.band_rules, False, is_by_hand, held
    )


def under_way(state: NetworkState) -> ChannelPlanView:
    planning, plan, links = state.planning, state.planning.plan, []
    assert plan is not None
    moves = {move.radio: move for move in plan.moves}
    for ap in state.scope.announced.aps:
        for link in ap.links:
            move = moves.get(id_ := radio_id(ap.name, link.id))
            links.append(
                LinkPlan(
                    ap=ap.name,
                    link_id=link.id,
                    band=link.channel.band,
                    current=Tuning.of(link.channel),
                    proposed=Tuning.of(move.route[1] if move and move.is_open else link.channel),
                    reason=move.reason if move else _NOT_IN_PLAN,
                    rule=planning.radio_rules.get(id_),
                    progress=move.progress if move else None,
                )
            )
    return ChannelPlanView(
        plan.predicted_gain,
        links,
        [],
        _summary(plan),
        planning.band_rules,
        True,
        holds=holds(state),
    )


def holds(state: NetworkState) -> list[HoldView]:
    planning, now = state.planning, Moment(state.record.round, state.now)
    is_auto = state.record.settings.channel_planning is ChannelPlanning.AUTO
    found = []
    for radio, failures in sorted(planning.failures.items()):
        ap, _, link_id = radio.rpartition("/")
        for reason, until in _held(failures, now, is_auto=is_auto):
            if until:
                found.append(HoldView(ap, int(link_id), reason, _time(until)))
    plan, review = planning.plan, planning.next_review
    if is_auto and plan and plan.ended_at and review.count > 1 and review.holds(now.round):
        # This one is counted in rounds alone, so its time is an estimate.
        until = now.after(review.until_round - now.round).at
        reason = "The last plan did not end well, so `auto` waits before the next."
        found.append(HoldView(None, None, reason, _time(until)))
    return found


def _held(
    failures: SwitchFailures, now: Moment, *, is_auto: bool
) -> Iterator[tuple[str, float | None]]:
    yield "It ignored a switch, so no plan moves it.", failures.ignored.ends_at(now)
    if is_auto:
        yield "It moved by itself, so `auto` leaves it there.", failures.moved_itself.ends_at(now)
    for entry in failures.barred:
        what = "neither that nor any like it is" if entry.has_lost_clients else "that is not"
        yield f"A move to {entry.channel} did harm, so {what} proposed.", entry.ends_at(now)


def _advised_link(radio: Radio, planning: Planning, advice: Advice) -> LinkPlan:
    better = advice.after_radar_check.get(radio.id)
    check = RadarCheck(Tuning.of(better), radar_check_s(radio, better)) if better else None
    return LinkPlan(
        ap=radio.ap.name,
        link_id=radio.link_id,
        band=radio.channel.band,
        current=Tuning.of(radio.channel),
        proposed=Tuning.of(advice.switches.get(radio.id, radio.channel)),
        reason=advice.reasons[radio.id],
        rule=planning.radio_rules.get(radio.id),
        reports_channels=bool(radio.report.allowed_channels),
        is_one_way=radio.is_one_way and radio.id in advice.switches,
        after_radar_check=check,
    )


def _summary(plan: Plan | None) -> PlanSummary | None:
    if plan is None:
        return None
    return PlanSummary(
        state=plan.state,
        started_round=plan.started_round,
        ended_round=plan.ended_round,
        predicted_gain=plan.predicted_gain,
        message=account(plan),
        started_at=None if plan.started_at is None else _time(plan.started_at),
        ended_at=None if plan.ended_at is None else _time(plan.ended_at),
        predicted_total_gain=plan.predicted_total_gain,
        realised_gain=RealisedGain(*plan.measured.total) if plan.measured else None,
        realised_bulk_gain=RealisedGain(*plan.measured.bulk) if plan.measured else None,
        radios=[*map(_outcome, plan.moves)],
        lost_clients=plan.lost_clients,
    )


def _outcome(move: Move) -> RadioOutcome:
    return RadioOutcome(
        ap=move.ap,
        link_id=move.link_id,
        band=move.target.band,
        origin=Tuning.of(move.origin),
        target=Tuning.of(move.target),
        outcome=move.outcome,
        why=move.why or None,
        lost_clients=move.lost,
    )


def _time(at: float) -> datetime:
    return datetime.fromtimestamp(at, UTC)
