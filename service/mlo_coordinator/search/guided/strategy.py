"""The guided search: the surrogate proposes, and measurements decide.

A round goes to the first of these that offers an allocation: the initial design, the proof that
the leader keeps to the loss limit, the acquisition, and the EB-TC race among the candidates.
"""

from mlo_coordinator.search.base import Search
from mlo_coordinator.search.guided import stopping
from mlo_coordinator.search.guided.acquisition import Acquisition
from mlo_coordinator.search.guided.budget import ExplorationBudget
from mlo_coordinator.search.guided.candidates import Candidates
from mlo_coordinator.search.guided.lifting import Lifting
from mlo_coordinator.search.guided.local_search import LocalSearch
from mlo_coordinator.search.loss_limit import Verdict
from mlo_coordinator.search.surrogate.model import Surrogate
from mlo_coordinator.wifi.network import Allocation

_FIT, _GREEDY = 1, 2  # Independent streams of random numbers.
_RESTORE_PERIOD = 50


class GuidedSearch(Search):
    learns_capacity = True

    def proposal(self) -> Allocation:
        best = self.recommendation()
        is_open = best == self.network.baseline and not self.converged
        return (self.progress.race.predicted_best or best) if is_open else best

    def predicted_mbps(self, allocation: Allocation) -> list[float] | None:
        if not (allocation and self.surrogate.is_ready):
            return None
        return list(map(float, self.surrogate.map_estimate().station_mbps([allocation])[0]))

    def _build_space(self) -> None:
        super()._build_space()
        race, epsilon, config = self.progress.race, self.settings.epsilon, self.config
        self.surrogate = Surrogate(self.network, self.observations, config.surrogate)
        self.candidates = Candidates(race, self.space, self.safeguards, config.candidates)
        self.acquisition = Acquisition(self.candidates, self.surrogate, epsilon, config.acquisition)
        self.budget = ExplorationBudget(race, epsilon, config.budget)
        self.lifting = Lifting(self.candidates, config.stopping)

    def _choose(self) -> Allocation:
        trial = (
            self.progress.race.lifted or self._initial_design() or self._prove() or self._explore()
        )
        return trial or self.candidates.next_trial()

    def _initial_design(self) -> Allocation | None:
        """A warm start, the baseline and round-robin are measured before any guess."""
        progress, observations = self.progress, self.observations
        warm_start, baseline = progress.warm_start, self.network.baseline
        is_due = warm_start and not (self.age and warm_start in observations)
        if warm_start and is_due and not self.safeguards.breaks_limit(warm_start):
            return warm_start
        # Rounds 0, 2, 9, 28, 65, ...; later after a restart, when the noise is known already.
        # A loss limit needs each station's mean, which is noisier: rounds 0, 2, 5, 10, 17, ...
        age, power = self.age - (8 if progress.restarted_at else 0), 2 if self.limit.binds else 3
        is_needed = self.limit.binds or not progress.hold
        if is_needed and observations.rounds(baseline) ** power < max(1, age):
            return baseline
        if self.surrogate.is_ready and not progress.race.candidates:
            self.candidates.rank(observations.oldest_first(), self.acquisition.most_probable())
        round_robin = self.space.round_robin()
        if not self.surrogate.is_ready:
            return baseline if self.limit.binds else round_robin
        if self._best_in_space() is None:
            return progress.race.predicted_best or round_robin
        is_new = self.age <= 2 and len(observations) <= 2 and round_robin not in observations
        return round_robin if is_new and self._keeps_to_limit(round_robin) else None

    def _prove(self) -> Allocation | None:
        is_due = self.age % self.config.loss_limit.proof_period == 1
        return self.candidates.proof_trial() if is_due else None

    def _keeps_to_limit(self, trial: Allocation, is_audit: bool = False) -> bool:
        config = self.config.loss_limit
        is_untaught = len(self.observations) < config.audit_leaves_per_layer * len(
            self.space.layers
        )
        slack = config.audit_slack if is_audit and is_untaught else config.trial_slack
        is_predicted_to = self.acquisition.most_probable().keeps_to_limit(trial, slack)
        return is_predicted_to and not self.limit.is_breached(trial)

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
        return neighbour if neighbour and self._is_affordable(neighbour, is_audit=True) else None

    def _is_affordable(self, trial: Allocation, is_audit: bool = False) -> bool:
        floor = self.budget.least_predicted_reward(self.age)
        repays = floor is None or self.surrogate.map_estimate().utility([trial])[0] >= floor
        return repays and self._keeps_to_limit(trial, is_audit)

    def _learn(self, allocation: Allocation, reward: float) -> None:
        progress = self.progress
        reviewed = progress.hold.under_review if progress.hold else None
        needed = [*progress.race.candidates, *self.safeguards.fallbacks, self.network.baseline]
        limit = self.config.surrogate.max_leaves
        leaves = self.observations.prune(limit, [*needed, progress.warm_start, reviewed])
        is_fitted = self.surrogate.is_due(len(leaves)) or self.age <= 1
        if is_fitted:
            self.surrogate.fit(leaves, self._rng(_FIT))
        if not self.surrogate.is_ready:
            return
        if progress.race.lifted:
            self._conclude(progress.race.candidates[0], progress.race.lifted)
            return
        scoring = self.acquisition.most_probable()
        values = self.candidates.rank(leaves, scoring)
        if is_fitted:
            self.acquisition.update_predicted_best(allocation, values, self._rng(_GREEDY))
        elif progress.race.predicted_best in values:
            progress.race.predicted_best = None
        test = stopping.glr_test(self.candidates, self.settings, self.config)
        progress.race.agreed_layers = test.agreed_layers
        if test.winner and is_fitted:
            self._conclude(test.winner, self.lifting.lifted(test.winner, scoring))

    def _conclude(self, winner: Allocation, lifted: Allocation) -> None:
        final = self.progress.final_allocation = self.lifting.choice(winner, lifted)
        self.progress.race.lifted = None if final else lifted

    def _monitor(self) -> None:
        super()._monitor()
        # A converged search fits nothing, and would rebuild a lost posterior at every reading.
        if self.surrogate.is_ready and self.progress.rounds % _RESTORE_PERIOD == 0:
            self.surrogate.posterior()

    def _recommend(self) -> Allocation:
        race, limit = self.progress.race, self.limit
        known = [x for x in race.candidates if x not in race.unproven] or [
            x
            for x in self.safeguards.fallbacks[::-1]
            if x in self.observations and limit.verdict(x) is Verdict.SAFE
        ]
        return known[0] if known else self._untested_recommendation()

    def _best_in_space(self) -> Allocation | None:
        return self.candidates.best_in_space()

    def _converged_layers(self) -> int:
        return self.progress.race.agreed_layers

    def _improved(self, start: Allocation) -> Allocation:
        if not self.surrogate.is_ready:
            return start
        search = LocalSearch(self.space, self.acquisition.most_probable(), self.config.acquisition)
        return search.best([start], 1, self._rng())[0]
