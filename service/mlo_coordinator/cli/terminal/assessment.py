"""How a network stands, in words. static/standing.js says the same in a browser."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from mlo_coordinator.cli.terminal.outcome import Verdict, overall, verdict
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.domain.rounds import Mode
from mlo_coordinator.domain.seeds import SeedState
from mlo_coordinator.schemas.replies import SessionView, StationView
from mlo_coordinator.search.settings import Objective

# Smaller differences between two measured means are mostly noise.
_LOSS_PERCENT = 10
_MODES = {
    Mode.TRIAL: "Trying allocations to find the best",
    Mode.CHOSEN: "Running the chosen allocation, and watching it",
    Mode.BUDGET_SPENT: "Holding the best allocation found within the round budget",
    Mode.PAUSED: "Holding the best allocation so far",
    Mode.OBSERVING: "Only observing: no station is restricted",
    Mode.IDLE: "Steering no station until there is traffic",
    Mode.SILENT: "Holding the best allocation until an AP reports in time",
    Mode.SWITCHING: "Applying a channel plan, and steering no link near it",
}
_MODES_WHEN_FOLLOWING = _MODES | {
    Mode.CHOSEN: "Restricting stations only while that pays under the present traffic",
    Mode.PAUSED: "Restrictions that follow demand are lifted until you resume",
    Mode.SILENT: "Steering no station until an AP reports in time",
}


@dataclass(frozen=True)
class Concern:
    """Something that needs attention, and the APs or stations that it is about."""

    text: str
    names: tuple[str, ...] = ()


def phase(session: SessionView) -> str:
    """The API says "searching" while it follows demand: released APs know no other phase."""
    is_following = session.following_demand and session.phase is Phase.SEARCHING
    return "following demand" if is_following else session.phase


def activity(session: SessionView) -> str:
    if session.phase is Phase.WAITING:
        return "No AP has announced a station"
    modes = _MODES_WHEN_FOLLOWING if session.following_demand else _MODES
    return modes.get(session.mode, session.mode)


def losses(stations: Iterable[StationView]) -> str:
    """Who pays for the gain, since a higher total can come from slowing some stations down."""
    count = sum(map(_loses, stations))
    who = counted(count, "station") if count else "No station"
    return f"{who} {'lose' if count > 1 else 'loses'} over {_LOSS_PERCENT}%"


def baseline_meaning(stations: Iterable[StationView]) -> str:
    """The operator's rules hold in the baseline too."""
    ruled = sum(len(s.baseline_link_ids or s.links) < len(s.links) for s in stations)
    if not ruled:
        return "Every station unrestricted"
    return f"{counted(ruled, 'station')} restricted by your rules, and no other"


def concerns(session: SessionView) -> list[Concern]:
    """The gravest first."""
    mode, seed = session.mode, session.seed
    # The other objectives give up total throughput on purpose.
    is_worse = session.objective is Objective.THROUGHPUT and (session.gain or 0) < 0
    is_bad_seed = seed is not None and seed.state is SeedState.RELEASED_BY_MEASUREMENT
    gains = overall(session), (session.realised_gain, "no link steering")
    worse_than = next((what for gain, what in gains if verdict(gain) is Verdict.HURTING), None)
    # Idle stations are ordinary where demand moves.
    is_search = not session.following_demand
    is_idle = mode is Mode.IDLE and session.phase is not Phase.WAITING
    left_out = session.left_out_stations if is_search else []
    late = {ap.name: ap.took_s for ap in session.late_aps}
    slowest_s = math.ceil(max(late.values(), default=0))
    found = (
        _when(bool(worse_than), f"Users get less than with {worse_than}"),
        _when(mode is Mode.SILENT and not late, "No AP is reporting"),
        _about(list(late), "AP", f"late: raise round_timeout_s above {slowest_s:,} s"),
        _about([ap for ap in session.silent_aps if ap not in late], "AP", "silent"),
        _when(is_worse, "The best allocation measures below the baseline"),
        _about(session.refusing_stations, "station", "refusing to be steered"),
        _about(left_out, "station", "left out of the search"),
        _when(is_search and is_idle, "No traffic to measure"),
        _when(mode is Mode.BUDGET_SPENT, "The round budget ran out before convergence"),
        _when(is_bad_seed, "The seed measured badly and was released"),
    )
    return list(filter(None, found))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _loses(station: StationView) -> bool:
    best, baseline = station.best_throughput_mbps, station.baseline_throughput_mbps
    if best is None or baseline is None:
        return False
    return 100 * best < (100 - _LOSS_PERCENT) * baseline


def _when(holds: bool, text: str) -> Concern | None:
    return Concern(text) if holds else None


def _about(names: list[str], noun: str, state: str) -> Concern | None:
    return Concern(f"{counted(len(names), noun)} {state}", tuple(names)) if names else None
