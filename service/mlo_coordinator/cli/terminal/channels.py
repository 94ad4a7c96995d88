"""A channel plan as text. static/channel-plan.js says the same in a browser."""

from mlo_coordinator.cli.terminal.assessment import counted
from mlo_coordinator.cli.terminal.tables import table, visible
from mlo_coordinator.cli.terminal.times import clock_time
from mlo_coordinator.domain.changes import PlanState, Progress
from mlo_coordinator.schemas.channel_plans import (
    ChannelPlanView,
    HoldView,
    LinkPlan,
    PlanSummary,
    Tuning,
)
from mlo_coordinator.schemas.replies import RealisedGain

_ENDINGS = {
    PlanState.APPLIED: "was applied",
    PlanState.ROLLED_BACK: "was ROLLED BACK",
    PlanState.CANCELLED: "was cancelled",
    PlanState.FAILED: "FAILED",
}


def moving(plan: ChannelPlanView) -> list[LinkPlan]:
    return [link for link in plan.links if link.proposed != link.current]


def plan_page(network: str, plan: ChannelPlanView) -> str:
    parts = ["\n".join(filter(None, [visible(f"{network}: {outlook(plan)}"), ending(plan)]))]
    if plan.last_plan and plan.last_plan.radios and not plan.under_way:
        parts.append(_outcomes(plan.last_plan))
    if plan.holds:
        heading = "Held back, unless you add --clear-holds:"
        parts.append("\n".join([heading, *map(_hold, plan.holds)]))
    if plan.links:
        parts.append(_radios(plan))
    if plan.lacking:
        parts.append("\n".join(["What the planner lacked:", *map(visible, plan.lacking)]))
    return "\n\n".join(parts)


def outlook(plan: ChannelPlanView) -> str:
    gain = f"{plan.predicted_gain:+z.1%} on bulk transfers"
    if plan.last_plan and plan.last_plan.state is PlanState.ROLLING_BACK:
        return f"The plan is being ROLLED BACK. {visible(plan.last_plan.message)}"
    if plan.under_way:
        planned = [link.progress for link in plan.links if link.progress]
        done = f"{planned.count(Progress.DONE):,} of {counted(len(planned), 'radio')}"
        return f"A plan is under way: {done} switched, for a predicted {gain}."
    if links := moving(plan):
        sentences = [f"Moving {counted(len(links), 'radio')} is predicted to give {gain}."]
        if one_way := sum(link.is_one_way for link in links):
            sentences.append(f"{counted(one_way, 'radio')} could not be moved back.")
        if plan.is_by_hand:
            sentences.append("No agent may switch channels, so follow this advice by hand.")
        return " ".join(sentences)
    if not plan.links:
        return "No AP has announced a radio."
    if not any(link.reports_channels for link in plan.links):
        return "No radio reports the channels that it may use, so there is no advice."
    if waiting := sum(bool(link.after_radar_check) for link in plan.links):
        return f"{counted(waiting, 'radio')} would do better on a channel that needs a radar check."
    return "No switch is advised."


def ending(plan: ChannelPlanView) -> str | None:
    if (last := plan.last_plan) is None or last.ended_round is None:
        return None
    how = _ENDINGS.get(last.state, last.state)
    when = f"on {clock_time(last.ended_at)}" if last.ended_at else f"in round {last.ended_round:,}"
    lines = [visible(f"The last plan {how} {when}. {last.message}")]
    for what, measured, predicted in (
        ("Total throughput", last.realised_gain, last.predicted_total_gain),
        ("Bulk transfers", last.realised_bulk_gain, last.predicted_gain),
    ):
        if measured and predicted is not None:
            lines.append(f"{what}: measured {_gain(measured)}, predicted {predicted:+z.1%}.")
    return "\n".join(lines)


def _outcomes(last: PlanSummary) -> str:
    rows = [
        (
            radio.ap,
            str(radio.link_id),
            _tuning(radio.origin),
            _tuning(radio.target),
            ": ".join(filter(None, [radio.outcome.replace("-", " "), radio.why])),
        )
        for radio in last.radios
    ]
    return table([("AP", "link", "from", "to", "in the last plan"), *rows], "<><<<")


def _hold(hold: HoldView) -> str:
    whom = f"{hold.ap}, link {hold.link_id}" if hold.ap else "The network"
    return visible(f"{whom}, until {clock_time(hold.until)}. {hold.reason}")


def _gain(gain: RealisedGain) -> str:
    return f"{gain.estimate:+z.1%} ({gain.low:+z.1%} to {gain.high:+z.1%})"


def _radios(plan: ChannelPlanView) -> str:
    """Those that move come first. A reason is too long for a column, and has a line of its own."""
    links = sorted(plan.links, key=lambda x: not x.progress and x.proposed == x.current)
    rows = [
        (
            link.ap,
            str(link.link_id),
            f"{link.band} GHz",
            _tuning(link.current),
            "stays" if link.proposed == link.current else _tuning(link.proposed),
            link.progress or "",
        )
        for link in links
    ]
    titles = ("AP", "link", "band", "now", "proposed", "progress" if plan.under_way else "")
    heading, *lines = table([titles, *rows], "<><<<<").split("\n")
    explained = (f"{line}\n    {visible(x.reason)}" for line, x in zip(lines, links, strict=True))
    return "\n".join([heading, *explained])


def _tuning(tuning: Tuning) -> str:
    return f"{tuning.channel} at {tuning.width_mhz} MHz"
