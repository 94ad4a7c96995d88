"""What users really got, against what no coordinator would have given them in the same rounds."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from mlo_coordinator.arrays import Bools, Floats

# A starved station counts as this much, so that one zero does not void a geometric mean.
LEAST_MBPS = 0.1


@dataclass(frozen=True)
class Score:
    total: float
    """All throughput, over that with no coordinator."""
    fair: float
    """The geometric mean of the same ratio, over each round of each station that wants anything."""
    changes: float
    """Stations given new links, per round."""
    over_limit: float
    """The share of those station-rounds that lost more than the limit."""
    bulk: float = 1.0
    """Like `fair`, over the station-rounds in a bulk transfer."""
    moves: float = 0.0
    """Clients that went where they were asked, per round."""


@dataclass
class Disturbance:
    """What a controller has done to the clients, each of which is known by its index."""

    requests: Counter[int] = field(default_factory=Counter)
    """Requests to move."""
    beacon_requests: Counter[int] = field(default_factory=Counter)
    moves: Counter[int] = field(default_factory=Counter)
    """By round, counted from 0."""
    back_and_forth: int = 0
    """Moves to a BSS from which the client had been moved, when it had not walked since."""
    disconnections: int = 0
    cut_off: Counter[int] = field(default_factory=Counter)
    """Rounds without the network that the client would have had. A forced roam costs one."""


class Tally:
    """The lists have an array for each round, with the stations on its first axis."""

    def __init__(self) -> None:
        self.got_mbps: list[Floats] = []
        self.baseline_mbps: list[Floats] = []
        self.changes: list[int] = []
        self.in_bulk: list[Bools] = []
        self.disturbance = Disturbance()
        self._previous: tuple[Bools, Bools] | None = None

    def add(
        self,
        got_mbps: Floats,
        baseline_mbps: Floats,
        mapped: Bools,
        present: Bools,
        in_bulk: Bools | None = None,
    ) -> None:
        """A station that joins or leaves has not been given new links."""
        was_mapped, was_present = self._previous or (mapped, present)
        self.changes.append(int(((mapped != was_mapped).any(axis=1) & present & was_present).sum()))
        self._previous = mapped, present
        self.got_mbps.append(got_mbps)
        self.baseline_mbps.append(baseline_mbps)
        self.in_bulk.append(np.zeros_like(present) if in_bulk is None else in_bulk)

    def score(self, rounds: slice = slice(None), loss_limit: float = 0.2) -> Score:
        """Over these rounds, counted from 0. Where nobody wanted anything, nothing was lost."""
        got, baseline = np.array(self.got_mbps[rounds]), np.array(self.baseline_mbps[rounds])
        changes, wants = float(np.mean(self.changes[rounds])), baseline > 0
        moves = float(
            np.mean([self.disturbance.moves[n] for n in range(len(self.changes))[rounds]])
        )
        if not wants.any():
            return Score(1.0, 1.0, changes, 0.0, moves=moves)
        kept = np.maximum(got[wants], LEAST_MBPS) / np.maximum(baseline[wants], LEAST_MBPS)
        bulk_kept = kept[np.array(self.in_bulk[rounds])[wants]]
        return Score(
            total=float(got.sum() / baseline.sum()),
            fair=float(np.exp(np.log(kept).mean())),
            changes=changes,
            over_limit=float((kept < 1 - loss_limit).mean()),
            bulk=float(np.exp(np.log(bulk_kept).mean())) if bulk_kept.size else 1.0,
            moves=moves,
        )
