"""Findings about the coordinator's own advice: that it waits, or that following it failed."""

from collections.abc import Mapping

from mlo_coordinator.domain.findings import Finding, FindingKind
from mlo_coordinator.monitoring.episodes import Episodes, Topic
from mlo_coordinator.monitoring.observations import PlanSeen

_WORTH_MENTIONING = 0.1
_FAILURE_SHOWN_S = 24 * 3600.0
# Each lever's topic, and the findings whose remedy already is to follow its advice.
_LEVERS = {
    "channels": (Topic.CHANNEL_ADVICE, {FindingKind.RADIO_CONGESTED, FindingKind.ADVICE_FAILED}),
    "clients": (Topic.CLIENT_ADVICE, {FindingKind.STICKY_CLIENT, FindingKind.CLIENT_ON_2_4_GHZ}),
}


def judge_waiting(episodes: Episodes, gains: Mapping[str, float], at: float, span_s: float) -> None:
    """`gains` has what each lever that only advises is predicted to add."""
    open_kinds = {finding.kind for finding in episodes.findings() if finding.until is None}
    for lever, (topic, covering) in _LEVERS.items():
        gain = gains.get(lever, 0.0)
        if gain >= _WORTH_MENTIONING and covering.isdisjoint(open_kinds):
            kind = FindingKind.ADVICE_WAITING
            verdict = Finding(kind, None, None, at, None, {"gain": gain}, {"lever": lever})
            episodes.bad(topic, verdict, span_s)
        else:
            episodes.good(topic, None, at, span_s)


def judge_plan(episodes: Episodes, seen: PlanSeen) -> None:
    """A plan's failures are one finding, which lasts for a day or until the next plan."""
    if seen.failure is None:
        episodes.settle(Topic.PLAN, seen.at)
        return
    failed = (x for x in episodes.findings() if x.kind is FindingKind.ADVICE_FAILED)
    first = next((finding for finding in failed if finding.until is None), None)
    finding = first or Finding(FindingKind.ADVICE_FAILED, seen.ap, None, seen.at)
    finding = episodes.certain(Topic.PLAN, finding, seen.at, _FAILURE_SHOWN_S)
    finding.labels["failure"] = seen.failure
