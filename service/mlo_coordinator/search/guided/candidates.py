"""The few measured allocations that may be the best, and the EB-TC race among them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mlo_coordinator.search import ebtc
from mlo_coordinator.search.config import CandidateConfig
from mlo_coordinator.search.ebtc import ArmStats
from mlo_coordinator.search.guided.scoring import Scoring
from mlo_coordinator.search.loss_limit import Verdict
from mlo_coordinator.search.memory import Leaf, Race, leaf_key
from mlo_coordinator.search.observations import Observations
from mlo_coordinator.search.safeguards import Safeguards
from mlo_coordinator.search.space import Space
from mlo_coordinator.wifi.network import Allocation


@dataclass(frozen=True)
class Candidates:
    race: Race
    space: Space
    safeguards: Safeguards
    config: CandidateConfig

    @property
    def observations(self) -> Observations:
        return self.safeguards.observations

    def arms(self) -> list[ArmStats]:
        return [self.observations.arm(self.observations.leaf(x)) for x in self.race.candidates]

    def best_in_space(self) -> Allocation | None:
        """The leader may be a fallback that the search could not have proposed."""
        return next((x for x in self.race.candidates if x in self.space), None)

    def next_trial(self) -> Allocation:
        """An unmeasured candidate, or else the leader or its challenger."""
        candidates, arms = self.race.candidates, self.arms()
        least = min(range(len(arms)), key=lambda arm: arms[arm].count)
        if arms[least].count == 0 or len(arms) == 1:
            return candidates[least]
        rival = ebtc.challenger(arms, 0, self.safeguards.epsilon * arms[0].mean)
        pair = f"{leaf_key(candidates[0])}>{leaf_key(candidates[rival])}"
        tracking = self.race.tracking.setdefault(pair, ebtc.Tracking())
        return candidates[rival if tracking.challengers_turn(arms[0], arms[rival]) else 0]

    def proof_trial(self) -> Allocation | None:
        """An unproven leader, or the baseline if less is known of that."""
        if not (self.race.unproven and self.race.candidates[0] in self.race.unproven):
            return None
        return min(self.race.candidates[0], self.safeguards.baseline, key=self.observations.rounds)

    def rank(self, leaves: Iterable[Leaf], scoring: Scoring) -> dict[Allocation, float]:
        """Select among the measured allocations that could be recommended. Returns their values."""
        observations, safeguards = self.observations, self.safeguards
        fallbacks = safeguards.fallbacks
        leaves = [x for x in leaves if x.allocation in self.space or x.allocation in fallbacks]
        if not leaves:
            self.select({})
            return {}
        allocations = [leaf.allocation for leaf in leaves]
        predicted = scoring.model.station_mbps([*allocations, safeguards.baseline])
        utilities = scoring.model.utility_of(predicted[:-1]).tolist()
        noise = observations.noise, observations.memory.progress.repeats
        means = shrunk_means(list(map(observations.arm, leaves)), utilities, *noise, self.config)
        values = dict(zip(allocations, map(safeguards.net, allocations, means), strict=True))
        judged = dict(zip(allocations, safeguards.limit.judge(leaves, predicted), strict=True))
        # What an unproven allocation adds to the best safe one counts by its chance.
        sure = max((values[x] for x in values if judged[x].verdict is Verdict.SAFE), default=0.0)
        values = {x: min(v, sure + judged[x].chance * (v - sure)) for x, v in values.items()}
        self.select(values, {x: judgement.verdict for x, judgement in judged.items()})
        return values

    def select(
        self,
        values: Mapping[Allocation, float],
        verdicts: Mapping[Allocation, Verdict] | None = None,
    ) -> None:
        """Keep the best few, the best safe one and the fallbacks, best first.

        An unsafe allocation stays only where a hold allows no other, for its review to judge.
        """
        race, safeguards = self.race, self.safeguards
        verdict = {x: safeguards.limit.verdict(x) for x in safeguards.fallbacks}
        verdict |= verdicts or dict.fromkeys(values, Verdict.SAFE)
        unsafe = {x for x, found in verdict.items() if found is Verdict.UNSAFE}
        margin = 1 + self.config.displacement_margin * safeguards.epsilon
        in_space = [allocation for allocation in values if allocation in self.space]
        in_space.sort(key=lambda x: -values[x] * (margin if x in race.candidates else 1))
        best = [x for x in in_space if x not in unsafe][: self.config.count] or in_space[:1]
        safe = [x for x in in_space if verdict[x] is Verdict.SAFE][:1]
        kept = dict.fromkeys(best + safe + [x for x in safeguards.fallbacks if x not in unsafe])
        race.candidates = sorted(
            kept, key=lambda x: (x in unsafe, -safeguards.score(x, values.get(x, 0.0)))
        )
        race.unproven = [x for x in race.candidates if verdict[x] is not Verdict.SAFE]
        keys = set(map(leaf_key, kept))
        race.tracking = {k: v for k, v in race.tracking.items() if keys >= set(k.split(">"))}
        race.leader_value = max((v for x, v in values.items() if x not in unsafe), default=0.0)
        race.baseline_value = values.get(safeguards.baseline, 0.0)


def shrunk_means(
    arms: Sequence[ArmStats],
    predicted: Sequence[float],
    noise: float,
    repeats: int,
    config: CandidateConfig,
) -> list[float]:
    """Each arm's measured mean and its prediction, weighted by their precisions.

    The model's error is what remains of its misfit beyond the noise. So a model that fails to
    describe the network loses its say, and so does any model as an arm is measured more.
    """
    means, counts = np.array([(arm.mean, arm.count) for arm in arms]).T
    assumed = config.prior_repeats * (config.prior_noise * means.max()) ** 2
    variance = (repeats * noise**2 + assumed) / (repeats + config.prior_repeats)
    misfit = np.mean((predicted - means) ** 2 - variance / counts)
    error = max(misfit, (config.min_model_error * means.max()) ** 2)
    model_rounds = variance / error if error else 0.0
    shrunk = (model_rounds * np.array(predicted) + counts * means) / (model_rounds + counts)
    return list(map(float, shrunk))
