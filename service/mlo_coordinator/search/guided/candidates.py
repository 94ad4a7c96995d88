"""The few measured allocations that may be the best, and the EB-TC race among them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mlo_coordinator.search import ebtc
from mlo_coordinator.search.config import CandidateConfig
from mlo_coordinator.search.ebtc import ArmStats
from mlo_coordinator.search.memory import Leaf, Race, leaf_key
from mlo_coordinator.search.observations import Observations
from mlo_coordinator.search.safeguards import Safeguards
from mlo_coordinator.search.space import Space
from mlo_coordinator.search.surrogate.model import ModelSample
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

    def estimates(
        self, leaves: Iterable[Leaf], model: ModelSample, is_modelled: Callable[[Allocation], bool]
    ) -> dict[Allocation, float]:
        """The utility of each measured allocation that could be recommended."""
        observations, fallbacks = self.observations, self.safeguards.fallbacks
        arms = {
            leaf.allocation: observations.arm(leaf)
            for leaf in leaves
            if leaf.allocation in self.space or leaf.allocation in fallbacks
        }
        values = {allocation: arm.mean for allocation, arm in arms.items()}
        if modelled := list(filter(is_modelled, arms)):
            noise = observations.noise, observations.memory.progress.repeats
            measured = [arms[allocation] for allocation in modelled]
            shrunk = shrunk_means(measured, model.utility(modelled), *noise, self.config)
            values.update(zip(modelled, shrunk, strict=True))
        return values

    def select(self, values: Mapping[Allocation, float]) -> None:
        """Keep the best few and the fallbacks, best first."""
        race, safeguards = self.race, self.safeguards
        margin = 1 + self.config.displacement_margin * safeguards.epsilon
        in_space = [allocation for allocation in values if allocation in self.space]
        in_space.sort(key=lambda x: -values[x] * (margin if x in race.candidates else 1))
        kept = dict.fromkeys(in_space[: self.config.count] + safeguards.fallbacks)
        race.candidates = sorted(kept, key=lambda x: -safeguards.score(x, values.get(x, 0.0)))
        keys = set(map(leaf_key, kept))
        race.tracking = {k: v for k, v in race.tracking.items() if keys >= set(k.split(">"))}
        race.leader_value = max(values.values(), default=0.0)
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
