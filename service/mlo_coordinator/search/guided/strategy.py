"""The guided search: the surrogate proposes, and measurements decide.

A round goes to the first of these that offers an allocation: the initial design, a rest that the
exploration budget calls for, the acquisition, and the EB-TC race among the candidates.
"""

from mlo_coordinator.search.base import Search
from mlo_coordinator.search.guided import stopping
from mlo_coordinator.search.guided.acquisition import Acquisition
from mlo_coordinator.search.guided.budget import ExplorationBudget
from mlo_coordinator.search.guided.candidates import Candidates
from mlo_coordinator.search.guided.local_search import LocalSearch
from mlo_coordinator.search.surrogate.model import Surrogate
from mlo_coordinator.wifi.network import Allocation

_FIT, _GREEDY, _REST = 1, 2, 3  # Independent streams of random numbers.
_RESTORE_PERIOD = 50


class GuidedSearch(Search):
    learns_capacity = True

    def proposal(self) -> Allocation:
        best = self.recommendation()
        is_open = best == self.network.baseline and not self.converged
        return (self.progress.race.predicted_best or best) if is_open else best

    def predicted_mbps(self, allocation: Allocation) -> list[float] | None:
        if not (allocation and self.surrogate.is_ready and self.surrogate.describes(allocation)):
            return None
        return self.surrogate.map_estimate().station_mbps(allocation)

    def _build_space(self) -> None:
        super()._build_space()
        race, epsilon, config = self.progress.race, self.settings.epsilon, self.config
        self.surrogate = Surrogate(self.network, self.observations, config.surrogate)
        self.candidates = Candidates(race, self.space, self.safeguards, config.candidates)
        self.acquisition = Acquisition(self.candidates, self.surrogate, epsilon, config.acquisition)
        self.budget = ExplorationBudget(race, epsilon, config.budget)

    def _choose(self) -> Allocation:
        trial = self._initial_design() or self._rest() or self._explore()
        return trial or self.candidates.next_trial()

    def _initial_design(self) -> Allocation | None:
        """A warm start, the baseline and round-robin are measured before any guess."""
        progress, observations = self.progress, self.observations
        if progress.warm_start and not (self.age and progress.warm_start in observations):
            return progress.warm_start
        # Rounds 0, 2, 9, 28, 65, ...; later after a restart, when the noise is known already.
        baseline, age = self.network.baseline, self.age - (8 if progress.restarted_at else 0)
        if not progress.hold and observations.rounds(baseline) ** 3 < max(1, age):
            return baseline
        round_robin = self.space.round_robin()
        is_new = self.age <= 2 and len(observations) <= 2 and round_robin not in observations
        return round_robin if is_new or self._best_in_space() is None else None

    def _rest(self) -> Allocation | None:
        period = self.budget.trial_period(self.safeguards.demand_variability, self.age)
        return self._recommend() if period * self._rng(_REST).random() > 1 else None

    def _explore(self) -> Allocation | None:
        config, predicted_best = self.config.acquisition, self.progress.race.predicted_best
        is_greedy_turn = self.progress.rounds % config.greedy_period == 0
        if not (predicted_best and is_greedy_turn):
            samples = 1 if predicted_best or is_greedy_turn else self.acquisition.samples(self.age)
            sampled = self.acquisition.thompson_sample(samples, self.age, self._rng())
            if sampled and self._is_affordable(sampled):
                return sampled
        if predicted_best or self.age % config.audit_period != config.audit_period - 1:
            return predicted_best
        neighbour = self.acquisition.untried_neighbour()
        return neighbour if neighbour and self._is_affordable(neighbour) else None

    def _is_affordable(self, trial: Allocation) -> bool:
        floor = self.budget.least_predicted_reward(self.age)
        return floor is None or self.surrogate.map_estimate().utility([trial])[0] >= floor

    def _learn(self, allocation: Allocation, reward: float) -> None:
        progress = self.progress
        reviewed = progress.hold.under_review if progress.hold else None
        needed = [*progress.race.candidates, *self.safeguards.fallbacks, self.network.baseline]
        limit = self.config.surrogate.max_leaves
        leaves = self.observations.prune(limit, [*needed, progress.warm_start, reviewed])
        self.surrogate.fit(leaves, self._rng(_FIT))
        if not self.surrogate.is_ready:
            return
        model = self.surrogate.map_estimate()
        values = self.candidates.estimates(leaves, model, self.surrogate.describes)
        self.candidates.select(values)
        self.acquisition.update_predicted_best(model, allocation, values, self._rng(_GREEDY))
        test = stopping.glr_test(self.candidates, self.settings, self.config)
        progress.race.agreed_layers, progress.final_allocation = test.agreed_layers, test.winner

    def _monitor(self) -> None:
        super()._monitor()
        # A converged search fits nothing, and would rebuild a lost posterior at every reading.
        if self.surrogate.is_ready and self.progress.rounds % _RESTORE_PERIOD == 0:
            self.surrogate.posterior()

    def _recommend(self) -> Allocation:
        measured = (x for x in self.safeguards.fallbacks[::-1] if x in self.observations)
        known = [*self.progress.race.candidates, *measured]
        return known[0] if known else self.progress.warm_start or self.network.baseline

    def _best_in_space(self) -> Allocation | None:
        return self.candidates.best_in_space()

    def _converged_layers(self) -> int:
        return self.progress.race.agreed_layers

    def _improved(self, start: Allocation) -> Allocation:
        if not self.surrogate.is_ready:
            return start
        search = LocalSearch(self.space, self.surrogate.map_estimate(), self.config.acquisition)
        return search.best([start], 1, self._rng())[0]
