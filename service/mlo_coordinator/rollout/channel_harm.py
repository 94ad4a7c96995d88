"""Whether switches have left users clearly worse off, from the rounds before and after them."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import product
from statistics import fmean, stdev

from scipy.special import bdtrc

from mlo_coordinator.domain.changes import Move, Snapshot
from mlo_coordinator.model.demand import IDLE_MBPS

_MIN_LOSS, _STANDARD_ERRORS = 0.05, 2.5
# An AP's log throughput is taken to spread by at least this, under steady and moving demand.
_STEADY_DEVIATION, _MOVING_DEVIATION = 0.06, 0.25
_COLLAPSE_SHARE = 0.35  # An AP that keeps less than this goes back by itself.
_USUAL_DEPARTURES = 0.05  # This share of the clients leaves during a stage anyway.
_MIN_SHED_SHARE, _SHED_SIGNIFICANCE = 0.2, 0.005
# A client may take a round to come back after a switch.
_ROUNDS_ABSENT = 2

Readings = Mapping[str, tuple[float, bool]]


def harm(
    before: Sequence[Snapshot],
    after: Sequence[Snapshot],
    aps: Collection[str],
    moves: Iterable[Move],
) -> str | None:
    """Say how the switches have hurt these APs together, if they have."""
    lost, clients = _shed(before, after, moves)
    if _is_shedding(lost, clients) or 0 < clients <= 2 * lost:
        return f"{lost} of the {clients} clients of the switched radios did not come back"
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


def local_harm(before: Sequence[Snapshot], after: Sequence[Snapshot], move: Move) -> str | None:
    """Say how a switch has hurt its own AP, which the mean of a large site would hide."""
    lost, clients = _shed(before, after, [move])
    if _is_shedding(lost, clients):
        return f"{lost} of its {clients} clients did not come back"
    change = _log_change(before, after, move.ap)
    if change is not None and change < math.log(_COLLAPSE_SHARE):
        return f"its busy stations got {-math.expm1(change):.0%} less"
    return None


def _busy(snapshot: Snapshot) -> frozenset[str]:
    readings = (entry for own in snapshot.values() for entry in own.items())
    return frozenset(s for s, (mbps, is_flagged) in readings if is_flagged and mbps >= IDLE_MBPS)


def _shed(
    before: Sequence[Snapshot], after: Sequence[Snapshot], moves: Iterable[Move]
) -> tuple[int, int]:
    """Of the clients that were there in every round before: those that are gone, and all."""
    gone = [
        not any(client in snapshot.get(move.ap, ()) for snapshot in after[-_ROUNDS_ABSENT:])
        for move in moves
        for client in move.clients
        if before and all(client in snapshot.get(move.ap, ()) for snapshot in before)
    ]
    return sum(gone), len(gone)


def _is_shedding(lost: int, clients: int) -> bool:
    """More than would leave anyway, by a binomial test."""
    if not lost or lost < _MIN_SHED_SHARE * clients:
        return False
    return bool(bdtrc(lost - 1, clients, _USUAL_DEPARTURES) < _SHED_SIGNIFICANCE)


def _log_change(before: Sequence[Snapshot], after: Sequence[Snapshot], ap: str) -> float | None:
    pairs = product((x.get(ap, {}) for x in before), (x.get(ap, {}) for x in after))
    changes = [change for pair in pairs if (change := _like_for_like(*pair)) is not None]
    return fmean(changes) if changes else None


def _like_for_like(before: Readings, after: Readings) -> float | None:
    """The mean log change of the stations that want more, unless a backlog began or ended."""
    changes = []
    for station in before.keys() | after.keys():
        was_mbps, was_flagged = before.get(station, (0.0, False))
        mbps, is_flagged = after.get(station, (0.0, False))
        had_traffic = was_mbps >= IDLE_MBPS
        if is_flagged and had_traffic and (was_flagged or mbps < was_mbps):
            changes.append(math.log(max(mbps, IDLE_MBPS) / was_mbps))
        elif (was_flagged and had_traffic) or (is_flagged and mbps >= IDLE_MBPS):
            return None
    return fmean(changes) if changes else None
