"""Whether switches have left busy stations clearly worse off, from the rounds around them."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import product
from statistics import fmean, stdev

from mlo_coordinator.domain.changes import Seen, Snapshot
from mlo_coordinator.model.demand import IDLE_MBPS

_MIN_LOSS, _STANDARD_ERRORS = 0.05, 2.5
# An AP's log throughput is taken to spread by at least this, under steady and moving demand.
_STEADY_DEVIATION, _MOVING_DEVIATION = 0.06, 0.25
_COLLAPSE_SHARE = 0.35  # An AP that keeps less than this goes back by itself.
_NOTHING = Seen(0.0, backlogged=False)

Readings = Mapping[str, Seen]


def harm(before: Sequence[Snapshot], after: Sequence[Snapshot], aps: Collection[str]) -> str | None:
    """Say how the switches have hurt these APs together, if they have."""
    changes = [x for ap in aps if (x := _log_change(before, after, ap)) is not None]
    if not changes:
        return None
    is_steady = len({_busy(snapshot) for snapshot in (*before, *after)}) == 1
    least_spread = _STEADY_DEVIATION if is_steady else _MOVING_DEVIATION
    spread = max(stdev(changes) if len(changes) > 2 else 0.0, least_spread)
    doubt = _STANDARD_ERRORS * spread / math.sqrt(len(changes))
    if (change := fmean(changes)) < min(-doubt, -_MIN_LOSS):
        return f"busy stations got {-math.expm1(change):.0%} less under the same demand"
    return None


def local_harm(before: Sequence[Snapshot], after: Sequence[Snapshot], ap: str) -> str | None:
    """Say how a switch has hurt its own AP, which the mean of a large site would hide."""
    change = _log_change(before, after, ap)
    if change is not None and change < math.log(_COLLAPSE_SHARE):
        return f"its busy stations got {-math.expm1(change):.0%} less"
    return None


def _busy(snapshot: Snapshot) -> frozenset[str]:
    readings = (entry for own in snapshot.values() for entry in own.items())
    return frozenset(s for s, seen in readings if seen.backlogged and seen.mbps >= IDLE_MBPS)


def _log_change(before: Sequence[Snapshot], after: Sequence[Snapshot], ap: str) -> float | None:
    pairs = product((x[ap] for x in before if ap in x), (x[ap] for x in after if ap in x))
    changes = [change for pair in pairs if (change := _like_for_like(*pair)) is not None]
    return fmean(changes) if changes else None


def _like_for_like(before: Readings, after: Readings) -> float | None:
    """The mean log change of the stations that want more, unless a backlog began or ended."""
    changes = []
    for station in before.keys() | after.keys():
        was_mbps, was_flagged, _ = before.get(station, _NOTHING)
        mbps, is_flagged, _ = after.get(station, _NOTHING)
        had_traffic = was_mbps >= IDLE_MBPS
        if is_flagged and had_traffic and (was_flagged or mbps < was_mbps):
            changes.append(math.log(max(mbps, IDLE_MBPS) / was_mbps))
        elif (was_flagged and had_traffic) or (is_flagged and mbps >= IDLE_MBPS):
            return None
    return fmean(changes) if changes else None
