"""Which new allocation to measure: Thompson sampling, the greedy choice, or an audit."""

from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from mlo_coordinator.search.config import AcquisitionConfig
from mlo_coordinator.search.guided.candidates import Candidates
from mlo_coordinator.search.guided.local_search import LocalSearch
from mlo_coordinator.search.guided.scoring import Scoring
from mlo_coordinator.search.surrogate.model import Surrogate
from mlo_coordinator.wifi.network import Allocation


@dataclass(frozen=True)
class Acquisition:
    candidates: Candidates
    surrogate: Surrogate
    epsilon: float
    config: AcquisitionConfig

    def samples(self, age: int) -> int:
        """Late on, few models find anything. Sampling again spends computing in place of rounds."""
        config, layers = self.config, max(1, len(self.candidates.space.layers))
        if age < config.annealing_rounds:
            return 1
        return max(1, min(config.max_samples, config.max_sampled_layers // layers))

    def thompson_sample(
        self, samples: int, age: int, rng: np.random.Generator
    ) -> Allocation | None:
        """The best allocation of the first sampled model in which it well beats the candidates."""
        config, race, space = self.config, self.candidates.race, self.candidates.space
        annealing = config.annealing_rounds + config.annealing_rounds_per_layer * len(space.layers)
        starts = [best] if (best := self.candidates.best_in_space()) else []
        for _ in range(samples):
            model = self.surrogate.sample(
                rng, config.sample_scale * annealing / max(age, annealing)
            )
            scoring = Scoring(model, self.candidates.safeguards)
            found, utility = self._local_search(scoring).best(starts, config.sample_starts, rng)
            known = max(scoring.net_utilities(race.candidates))
            is_new = self.candidates.observations.rounds(found) < config.known_rounds
            improvement = 1 - known / utility if is_new and utility > known else 0.0
            surprise = min(improvement / self.epsilon, 2.0) - race.mean_sampled_improvement
            race.mean_sampled_improvement += surprise / config.improvement_samples
            if improvement > config.min_sampled_improvement * self.epsilon:
                return found
        return None

    def most_probable(self) -> Scoring:
        return Scoring(self.surrogate.map_estimate(), self.candidates.safeguards)

    def update_predicted_best(
        self, latest: Allocation, measured: Container[Allocation], rng: np.random.Generator
    ) -> None:
        """Keep the most probable model's best allocation, if that is worth a round."""
        race, scoring = self.candidates.race, self.most_probable()
        known = (self.candidates.best_in_space() or race.predicted_best, latest)
        starts = [start for start in known if start and start in self.candidates.space]
        found, utility = self._local_search(scoring).best(starts, self.config.map_starts, rng)
        bar = race.leader_value * (1 + self.config.min_predicted_improvement * self.epsilon)
        is_worthy = found not in measured and utility > bar and scoring.keeps_to_limit(found)
        race.predicted_best = found if is_worthy else None

    def untried_neighbour(self) -> Allocation | None:
        """One change from the best allocation, in case the model is wrong in form."""
        if (best := self.candidates.best_in_space()) is None:
            return None
        nearby = self._local_search(self.most_probable()).neighbours(best)
        return next((x for x in nearby if x not in self.candidates.observations), None)

    def _local_search(self, scoring: Scoring) -> LocalSearch:
        return LocalSearch(self.candidates.space, scoring, self.config)
