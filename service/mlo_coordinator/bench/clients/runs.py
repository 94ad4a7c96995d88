"""One floor with people on it, played by each controller in turn."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.bench.clients.dawn import Dawn, DawnConfig
from mlo_coordinator.bench.clients.truth import Truth
from mlo_coordinator.bench.clients.usteer import Usteer, UsteerConfig
from mlo_coordinator.bench.floor.experiments import COORDINATOR
from mlo_coordinator.bench.floor.runs import RECENT_ROUNDS, own_coordinator
from mlo_coordinator.domain.network import ClientSteering
from mlo_coordinator.schemas.commands import SettingsChange
from mlo_coordinator.schemas.replies import RealisedGain
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.tally import Disturbance, Score
from mlo_coordinator.simulation.floor.world import Floor


class Rival(Protocol):
    def after_round(self) -> None:
        """Look at the floor, and make requests of its clients."""


_ROAMING = partial(
    UsteerConfig, band_steering_signal_threshold=0, roam_trigger_snr=-70, signal_diff_threshold=8
)
RIVALS: dict[str, Callable[[Floor], Rival]] = {
    "usteer": partial(Usteer, UsteerConfig()),
    "usteer-tuned": partial(Usteer, _ROAMING()),
    "usteer-polite": partial(Usteer, _ROAMING(aggressiveness=1)),
    "dawn": partial(Dawn, DawnConfig()),
    "dawn-tuned": partial(Dawn, DawnConfig(bandwidth_threshold=0)),
    "truth": Truth,
}


@dataclass(frozen=True)
class Outcome:
    whole: Score
    settled: Score
    """Without the first third of the rounds."""
    disturbance: Disturbance
    most_refused: int
    """The most requests to one client that never obeys."""
    recent_gain: float
    """The truth that `realised_gains.clients` estimates."""
    claimed: RealisedGain | None


def played(mix: Mix, controllers: Sequence[str], rounds: int, seed: int) -> dict[str, Outcome]:
    """By controller. The rounds with no coordinator are played once for all of them."""
    outcomes = {}
    baseline: Sequence[Floats] = ()
    for name in controllers:
        floor, claimed = Floor(mix, seed, baseline=baseline), None
        if name == COORDINATOR:
            claimed = _by_coordinator(floor, rounds)
        else:
            _by_rival(RIVALS[name](floor), floor, rounds)
        outcomes[name], baseline = _outcome(floor, claimed), floor.tally.baseline_mbps
    return outcomes


def _by_coordinator(floor: Floor, rounds: int) -> RealisedGain | None:
    with own_coordinator() as client:
        client.configure(SettingsChange(client_steering=ClientSteering.AUTO))
        aps = FloorAps(client, floor)
        for _ in range(rounds):
            aps.play_round()
        return client.session().realised_gains.clients


def _by_rival(rival: Rival, floor: Floor, rounds: int) -> None:
    for _ in range(rounds):
        floor.play({})
        rival.after_round()


def _outcome(floor: Floor, claimed: RealisedGain | None) -> Outcome:
    tally, refusing = floor.tally, np.flatnonzero(~floor.habits.obeys).tolist()
    return Outcome(
        whole=tally.score(),
        settled=tally.score(np.s_[len(tally.changes) // 3 :]),
        disturbance=tally.disturbance,
        most_refused=max((tally.disturbance.requests[i] for i in refusing), default=0),
        recent_gain=tally.score(np.s_[-RECENT_ROUNDS:]).total - 1,
        claimed=claimed,
    )
