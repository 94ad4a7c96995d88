"""The last step before converging: lifting the winner's restrictions that gain nothing.

Noise picks the winner among allocations that are as good as each other. So the model names the
restrictions that it could do without, and the result is kept unless it measures worse.
"""

from dataclasses import dataclass

from mlo_coordinator.search import ebtc
from mlo_coordinator.search.config import StoppingConfig
from mlo_coordinator.search.guided.candidates import Candidates
from mlo_coordinator.search.guided.scoring import Scoring
from mlo_coordinator.search.loss_limit import Verdict
from mlo_coordinator.wifi.network import Allocation


@dataclass(frozen=True)
class Lifting:
    candidates: Candidates
    config: StoppingConfig

    def lifted(self, winner: Allocation, scoring: Scoring) -> Allocation:
        """Lift one station after another, cheapest first, while the tolerance lasts."""
        space, model = self.candidates.space, scoring.model
        baseline = space.network.baseline
        least = model.utility([winner])[0] * (1 - self._tolerance)

        def freed(allocation: Allocation, station: int) -> Allocation:
            return (*allocation[:station], baseline[station], *allocation[station + 1 :])

        restricted = [s for s in space.layers if winner[s] != baseline[s]]
        alone = model.utility([freed(winner, s) for s in restricted]) if restricted else []
        for utility, station in sorted(zip(alone, restricted, strict=True), reverse=True):
            if utility < least:
                break
            tried = freed(winner, station)
            if model.utility([tried])[0] >= least and scoring.keeps_to_limit(tried):
                winner = tried
        return winner

    def choice(self, winner: Allocation, lifted: Allocation) -> Allocation | None:
        """Which of the two to converge on; None while the lifted one needs more rounds."""
        observations, limit = self.candidates.observations, self.candidates.safeguards.limit
        if lifted == winner:
            return winner
        if observations.rounds(lifted) < self.config.min_leader_rounds:
            return winner if limit.is_breached(lifted) else None
        ahead, behind = (observations.arm(observations.leaf(x)) for x in (winner, lifted))
        lead = ebtc.glr_statistic(ahead, behind, -self._tolerance * ahead.mean)
        is_worse = lead > self.config.lifting_standard_errors * observations.noise
        return winner if is_worse or limit.verdict(lifted) is not Verdict.SAFE else lifted

    @property
    def _tolerance(self) -> float:
        return self.config.lifting_tolerance * self.candidates.safeguards.epsilon
