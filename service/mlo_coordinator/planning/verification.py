"""Whether switches have left users clearly worse off, from the rounds before and after them."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import product
from statistics import fmean, stdev

from scipy.special import bdtrc

from mlo_coordinator.domain.plans import Move, Snapshot
from mlo_coordinator.planning.config import RolloutConfig

_IDLE_MBPS = 0.3
# A client may take a round to come back after a switch.
_ROUNDS_ABSENT = 2

Readings = Mapping[str, tuple[float, bool]]


def harm(
    before: Sequence[Snapshot],
    after: Sequence[Snapshot],
    aps: Collection[str],
    moves: Iterable[Move],
    config: RolloutConfig,
) -> str | None:
    """To these APs together."""
    lost, clients = _shed(before, after, moves)
    if _is_shedding(lost, clients, config) or 0 < clients <= 2 * lost:
        return f"{lost} of the {clients} clients of the switched radios did not come back"
    changes = [x for ap in aps if (x := _log_change(before, after, ap)) is not None]
    if not changes:
        return None
    is_steady = len({_busy(snapshot) for snapshot in (*before, *after)}) == 1
    least_spread = config.steady_deviation if is_steady else config.moving_deviation
    spread = max(stdev(changes) if len(changes) > 2 else 0.0, least_spread)
    doubt = config.standard_errors * spread / math.sqrt(len(changes))
    if (change := fmean(changes)) < min(-doubt, -config.min_loss):
        return f"busy stations got {-math.expm1(change):.0%} less under the same demand"
    return None


def local_harm(
    before: Sequence[Snapshot], after: Sequence[Snapshot], move: Move, config: RolloutConfig
) -> str | None:
    """To one AP, which the mean of a large site would hide."""
    lost, clients = _shed(before, after, [move])
    if _is_shedding(lost, clients, config):
        return f"{lost} of its {clients} clients did not come back"
    change = _log_change(before, after, move.ap)
    if change is not None and change < math.log(config.collapse_share):
        return f"its busy stations got {-math.expm1(change):.0%} less"
    return None


def _busy(snapshot: Snapshot) -> frozenset[str]:
    readings = (entry for own in snapshot.values() for entry in own.items())
    return frozenset(s for s, (mbps, is_flagged) in readings if is_flagged and mbps >= _IDLE_MBPS)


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


def _is_shedding(lost: int, clients: int, config: RolloutConfig) -> bool:
    """More than would leave anyway, by a binomial test."""
    if not lost or lost < config.min_shed_share * clients:
        return False
    return bool(bdtrc(lost - 1, clients, config.usual_departures) < config.shed_significance)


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
        had_traffic = was_mbps >= _IDLE_MBPS
        if is_flagged and had_traffic and (was_flagged or mbps < was_mbps):
            changes.append(math.log(max(mbps, _IDLE_MBPS) / was_mbps))
        elif (was_flagged and had_traffic) or (is_flagged and mbps >= _IDLE_MBPS):
            return None
    return fmean(changes) if changes else None
