"""Whether planted troubles are found, and whether anything else is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from statistics import median

from mlo_coordinator.bench.monitoring import schools
from mlo_coordinator.bench.monitoring.schools import START, Bodies, Clock
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.use_cases import findings as finding_list
from mlo_coordinator.coordination.use_cases import networks
from mlo_coordinator.coordination.use_cases.replay import replay
from mlo_coordinator.domain.times import Span
from mlo_coordinator.schemas.monitoring import FindingView
from mlo_coordinator.simulation.days import DAY_S, HOUR_S, Days, Trouble

_NETWORK = "school"
_APS, _CLIENTS, _VISITORS_A_DAY = 6, 48, 60
_STEP_S, _WEEK, _IN_TIME_S = 60, 7, 600
_SCHOOL_DAY_STEPS = 9 * HOUR_S // _STEP_S

Player = Callable[[Coordinator, Days, Sequence[float]], None]


@dataclass
class Outcome:
    troubles: list[Trouble]
    shown_after_s: dict[Trouble, float] = field(default_factory=dict)
    """For those that were shown in time."""
    findings: list[FindingView] = field(default_factory=list)

    @property
    def unexplained(self) -> list[FindingView]:
        """Those about no trouble, and any but the first about one."""
        first = [next((x for x in self.findings if _is_about(x, t)), None) for t in self.troubles]
        return [finding for finding in self.findings if finding not in first]


def findings(bench: Bench) -> list[Table]:
    """Plant troubles in a week at ten schools, and count those found and the false findings."""
    steps = bench.rounds(_WEEK * DAY_S // _STEP_S)
    troubled = bench.map("troubled", partial(_week, steps=steps, a_day=2), bench.seeds(10))
    healthy = bench.map("healthy", partial(_week, steps=steps, a_day=0), bench.seeds(10)[::2])
    whole = bench.map(
        "whole", partial(_day, steps=min(steps, _SCHOOL_DAY_STEPS)), bench.seeds(1)[:1]
    )
    kinds = [
        {"Trouble": kind.value, **_figures(troubled, kind.value)}
        for kind in (*schools.OF_APS, *schools.OF_CLIENTS)
    ]
    sites = [
        {"Sites": label, "Count": len(own), **_figures(own, None)}
        | {"False findings": sum(len(x.unexplained) for x in own)}
        | {"Most on one site": max(len(x.unexplained) for x in own)}
        for label, own in (
            ("with troubles", troubled),
            ("healthy", healthy),
            ("one school day, with its rounds played", whole),
        )
    ]
    return [Table("Findings by site", sites), Table("Findings by kind of trouble", kinds)]


def _figures(outcomes: Sequence[Outcome], kind: str | None) -> dict[str, float | None]:
    planted = [(x, t) for x in outcomes for t in x.troubles if kind in (None, t.kind)]
    delays_s = [x.shown_after_s[t] for x, t in planted if t in x.shown_after_s]
    return {
        "Planted": len(planted),
        "Shown within ten minutes": len(delays_s),
        "Dated within ten minutes": sum(_is_dated(x.findings, t) for x, t in planted),
        "Median minutes until shown": median(delays_s) / 60 if delays_s else None,
    }


def _week(seed: int, steps: int, a_day: int) -> Outcome:
    """The calls go straight to the monitor."""
    site = schools.school(seed, _APS, _CLIENTS, _VISITORS_A_DAY)
    troubles = schools.plant(site, _WEEK, a_day) if a_day else []
    return _watched(site, troubles, [START + _STEP_S * n for n in range(steps)], _replayed, HOUR_S)


def _day(seed: int, steps: int) -> Outcome:
    """Topologies and reports go through the whole service."""
    site = schools.school(seed, _APS, _CLIENTS, _VISITORS_A_DAY)
    times = [START + 7.5 * HOUR_S + _STEP_S * n for n in range(steps)]
    return _watched(site, schools.plant(site, 1, 7), times, _played, _STEP_S)


def _replayed(coordinator: Coordinator, site: Days, times: Sequence[float]) -> None:
    replay(coordinator, _NETWORK, (call for at in times for call in site.step(at, _STEP_S)), site)


def _played(coordinator: Coordinator, site: Days, times: Sequence[float]) -> None:
    for at in times:
        bodies = Bodies(site, list(site.step(at, _STEP_S)))
        bodies.announce(coordinator, _NETWORK)
        bodies.report(coordinator, _NETWORK)


def _watched(
    site: Days, planted: list[Trouble], times: list[float], play: Player, batch_s: float
) -> Outcome:
    """Look at the findings each minute while a trouble is new, and once more at the end."""
    outcome, clock = Outcome([x for x in planted if x.since < times[-1]]), Clock(times[0])
    with schools.coordinator_on(clock) as coordinator:
        networks.configure(coordinator, _NETWORK, {})
        batch: list[float] = []
        for at in times:
            batch.append(at)
            new = [x for x in outcome.troubles if 0 <= at - x.since <= _IN_TIME_S]
            if not (new or at % batch_s == 0 or at == times[-1]):
                continue
            clock.now = at
            play(coordinator, site, batch)
            batch = []
            for trouble in (x for x in new if x not in outcome.shown_after_s):
                if any(_is_about(finding, trouble) for finding in _listed(coordinator)):
                    outcome.shown_after_s[trouble] = at - trouble.since
        outcome.findings = _listed(coordinator)
    return outcome


def _listed(coordinator: Coordinator) -> list[FindingView]:
    return finding_list.listing(
        coordinator, _NETWORK, finding_list.FindingFilter(Span()), None, 1000
    ).items


def _is_dated(found: Sequence[FindingView], trouble: Trouble) -> bool:
    starts = (finding.since.timestamp() for finding in found if _is_about(finding, trouble))
    return any(abs(start - trouble.since) <= _IN_TIME_S for start in starts)


def _is_about(finding: FindingView, trouble: Trouble) -> bool:
    """It has the right kind and subject, and starts during the trouble or just before."""
    is_timely = trouble.since - _IN_TIME_S <= finding.since.timestamp() <= trouble.until
    return (finding.kind, finding.subject) == (trouble.kind, trouble.subject) and is_timely
