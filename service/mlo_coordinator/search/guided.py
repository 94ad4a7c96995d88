"""Guided BAI-MCTS: a learned model expands and prunes the tree, and measurements decide.

Each round draws one plausible model and rolls out from the leader under it. A leaf that beats the
survivors there is measured. Otherwise the round goes to EB-TC among the survivors, and the search
converges once plausible models have stopped finding better leaves and the leader passes the GLR
test on measurements alone.
"""

from functools import cached_property

import numpy as np

from mlo_coordinator.search import ebtc, pruning
from mlo_coordinator.search.base import NOISE_FLOOR, Search
from mlo_coordinator.search.ebtc import Tally
from mlo_coordinator.search.memory import Leaf, leaf_key
from mlo_coordinator.search.model.guide import Guide, Outlook
from mlo_coordinator.wifi.network import Allocation

_SURVIVORS = 3
_EXPANSION_CLIMBS, _FAVOURITE_CLIMBS = 4, 2
_ROUNDS_PER_FAVOURITE, _ROUNDS_PER_AUDIT = 3, 7
# Shares of ε: what a leaf must promise under a plausible model, what under the most likely one,
# and by how much it must lead a survivor to take its place.
_WORTH_EXPLORING, _WORTH_TRYING, _WORTH_DISPLACING = 1 / 2, 1 / 8, 1 / 4
# Doubt is a running mean over about this many plausible models.
_DOUBT_DRAWS, _DOUBT_TO_STOP = 30, 0.3
_MOST_DRAWS, _LAYER_DRAWS = 3, 24
# Plausible models stray less after this many rounds. Some doubts cost more to settle than they
# could repay, and without this the search would never stop.
_BOLD_ROUNDS, _BOLD_ROUNDS_PER_LAYER = 80, 10
# Par is just above the baseline. Early on, when the baseline's own worth is least certain, it also
# includes a share of the gain found so far.
_THRIFTY_ROUNDS, _SHARE_OF_GAIN_KEPT = 100, 0.4
_ROUNDS_PER_EXPANSION_IN_DEBT = 5
# Rounds from one trial to the next grow by this much of the swing in demand each round, to a limit.
_REST_PER_SWING, _MOST_ROUNDS_PER_TRIAL = 0.4, 10
_ROUNDS_TO_JUDGE, _LEAST_VERDICT_ROUNDS = 3, 8


class GuidedBaiMcts(Search):
    learns_capacity = True

    @cached_property
    def guide(self) -> Guide:
        return Guide(self.network, self.settings.objective, self.memory)

    def _shape_space(self) -> None:
        super()._shape_space()
        vars(self).pop("guide", None)

    def _choose(self) -> Allocation:
        return self._opening() or self._rest() or self._expansion() or self._audit() or self._race()

    def _opening(self) -> Allocation | None:
        """A suggestion, the baseline and round-robin are measured before any guess."""
        suggestion = self.progress.suggestion
        if suggestion and not (self.age and self._measured(suggestion)):
            return suggestion
        if not self.progress.hold and self._baseline_is_due():
            return self.network.baseline
        round_robin = self.space.round_robin()
        is_new = self.age <= 2 and len(self.memory.leaves) <= 2 and not self._measured(round_robin)
        return round_robin if is_new or self._best_in_tree() is None else None

    def _baseline_is_due(self) -> bool:
        """Rounds 0, 2, 9, 28, 65, ...; later where an earlier tree has measured the noise."""
        head_start = 8 if self.progress.planted else 0
        return self._leaf(self.network.baseline).utility.count ** 3 < max(1, self.age - head_start)

    def _rest(self) -> Allocation | None:
        """Where demand swings, a trial settles little and costs as much, so trials thin out.

        The leader's rounds still teach the model, since each has other stations on the air.
        """
        rounds = min(1 + _REST_PER_SWING * self._swing() * self.age, _MOST_ROUNDS_PER_TRIAL)
        return self._recommend() if rounds * self._rng(stream=3).random() > 1 else None

    def _expansion(self) -> Allocation | None:
        favourite, rng = self.progress.shortlist.favourite, self._rng()
        is_favourites_turn = self.progress.rounds % _ROUNDS_PER_FAVOURITE == 0
        if favourite and is_favourites_turn:
            return favourite
        for _ in range(1 if favourite or is_favourites_turn else self._draws()):
            if leaf := self._promising_leaf(rng):
                return leaf if self._can_afford(leaf) else favourite
        return favourite

    def _draws(self) -> int:
        """Late on, few models find anything. Drawing again spends computing in place of rounds."""
        if self.age < _BOLD_ROUNDS:
            return 1
        return max(1, min(_MOST_DRAWS, _LAYER_DRAWS // max(1, len(self.space.layers))))

    def _promising_leaf(self, rng: np.random.Generator) -> Allocation | None:
        """The best leaf of one plausible model, if it is well ahead of the survivors there."""
        shortlist, epsilon = self.progress.shortlist, self.settings.epsilon
        bold_rounds = _BOLD_ROUNDS + _BOLD_ROUNDS_PER_LAYER * len(self.space.layers)
        imagined = self.guide.plausible(self.space, rng, bold_rounds / max(self.age, bold_rounds))
        in_tree = [one for one in shortlist.survivors if one in self.space]
        leaf, utility = imagined.best_leaf(in_tree[:1], _EXPANSION_CLIMBS, rng)
        known = max(imagined.utility(list(filter(self.guide.describes, shortlist.survivors))))
        is_news = utility > known and self._leaf(leaf).utility.count < _ROUNDS_TO_JUDGE
        promise = 1 - known / utility if is_news else 0.0
        shortlist.doubt += (min(promise / epsilon, 2.0) - shortlist.doubt) / _DOUBT_DRAWS
        return leaf if promise > _WORTH_EXPLORING * epsilon else None

    def _can_afford(self, leaf: Allocation) -> bool:
        """While the search has delivered less than par, the leader pays it back.

        Exploring only slows, so a network whose baseline is best still finds that out.
        """
        shortlist, epsilon = self.progress.shortlist, self.settings.epsilon
        par = shortlist.baseline_worth * (1 + epsilon / 2)
        if self.age < _THRIFTY_ROUNDS:
            par += _SHARE_OF_GAIN_KEPT * max(0.0, shortlist.leader_worth - par)
        if shortlist.delivered >= self.age * par or shortlist.leader_worth <= par:
            return True
        is_due = self.age % _ROUNDS_PER_EXPANSION_IN_DEBT == 0
        return is_due or self.guide.most_likely(self.space).utility([leaf])[0] >= par

    def _audit(self) -> Allocation | None:
        """An untried neighbour of the best leaf, in case the model is wrong in form."""
        best = self._best_in_tree()
        if best is None or self.age % _ROUNDS_PER_AUDIT != _ROUNDS_PER_AUDIT - 1:
            return None
        nearby = self.guide.most_likely(self.space).climber.neighbours(best)
        leaf = next((one for one in nearby if not self._measured(one)), None)
        return leaf if leaf and self._can_afford(leaf) else None

    def _race(self) -> Allocation:
        """EB-TC among the survivors."""
        shortlist, arms = self.progress.shortlist, self._arms()
        survivors = shortlist.survivors
        least = min(range(len(arms)), key=lambda arm: arms[arm].count)
        if arms[least].count == 0 or len(arms) == 1:
            return survivors[least]
        rival = ebtc.challenger(arms, 0, self.settings.epsilon * arms[0].mean)
        name = f"{leaf_key(survivors[0])}>{leaf_key(survivors[rival])}"
        duel = shortlist.duels.setdefault(name, ebtc.Duel())
        return survivors[rival if duel.challengers_turn(arms[0], arms[rival]) else 0]

    def _learn(self, allocation: Allocation, utility: float) -> None:
        progress = self.progress
        reviewed = progress.hold.under_review if progress.hold else None
        needed = [*progress.shortlist.survivors, *self._fallbacks, progress.suggestion, reviewed]
        leaves = pruning.remembered(self.memory.leaves, [self.network.baseline, *needed])
        self.guide.learn(leaves, self._rng(stream=1))
        if self.guide.is_ready:
            outlook = self.guide.most_likely(self.space)
            worth = self._worth(leaves, outlook)
            self._prune(worth)
            self._look_ahead(allocation, worth, outlook)
            self._stop_if_identified()

    def _worth(self, leaves: list[Leaf], outlook: Outlook) -> dict[Allocation, float]:
        """The best estimate of each measured allocation that could be recommended."""
        fallbacks = self._fallbacks
        arms = {
            leaf.allocation: self._arm(leaf)
            for leaf in leaves
            if leaf.allocation in self.space or leaf.allocation in fallbacks
        }
        worth = {allocation: arm.mean for allocation, arm in arms.items()}
        if described := list(filter(self.guide.describes, arms)):
            noise = self._measured_noise(), self.progress.repeats
            blend = pruning.blended(
                [arms[x] for x in described], outlook.utility(described), *noise
            )
            worth.update(zip(described, blend, strict=True))
        return worth

    def _prune(self, worth: dict[Allocation, float]) -> None:
        shortlist = self.progress.shortlist
        tenure = dict.fromkeys(shortlist.survivors, 1 + _WORTH_DISPLACING * self.settings.epsilon)
        in_tree = [one for one in worth if one in self.space]
        in_tree.sort(key=lambda one: -worth[one] * tenure.get(one, 1))
        survivors = list(dict.fromkeys(in_tree[:_SURVIVORS] + self._fallbacks))
        survivors.sort(key=lambda one: -self._preferred(one, worth.get(one, 0.0)))
        keys = set(map(leaf_key, survivors))
        shortlist.survivors = survivors
        shortlist.duels = {k: d for k, d in shortlist.duels.items() if keys >= set(k.split(">"))}
        shortlist.leader_worth = max(worth.values(), default=0.0)
        shortlist.baseline_worth = worth.get(self.network.baseline, 0.0)

    def _look_ahead(
        self, latest: Allocation, worth: dict[Allocation, float], outlook: Outlook
    ) -> None:
        """Keep the most likely model's best leaf, if it is worth a round."""
        shortlist = self.progress.shortlist
        known = (self._best_in_tree() or shortlist.favourite, latest)
        starts = [one for one in known if one and one in self.space]
        leaf, utility = outlook.best_leaf(starts, _FAVOURITE_CLIMBS, self._rng(stream=2))
        bar = shortlist.leader_worth * (1 + _WORTH_TRYING * self.settings.epsilon)
        shortlist.favourite = leaf if leaf not in worth and utility > bar else None

    def _stop_if_identified(self) -> None:
        shortlist, arms = self.progress.shortlist, self._arms()
        shortlist.agreed_layers = 0
        if shortlist.favourite or shortlist.doubt > _DOUBT_TO_STOP:
            return
        if not arms or any(arm.count == 0 for arm in arms):
            return
        spread = ebtc.pooled_deviation(arms) or 0.0
        noise = max(self._measured_noise(), spread, NOISE_FLOOR * arms[0].mean)
        bar = noise * ebtc.practical_threshold(sum(arm.count for arm in arms), self.settings.delta)
        leader, *rivals = shortlist.survivors
        unbeaten = [
            rival
            for rival, arm in zip(rivals, arms[1:], strict=True)
            if ebtc.separation(arms[0], arm, self.settings.epsilon * arms[0].mean) <= bar
        ]
        shortlist.agreed_layers = sum(
            all(rival[station] == leader[station] for rival in unbeaten)
            for station in self.space.layers
        )
        if not unbeaten and arms[0].count >= _LEAST_VERDICT_ROUNDS:
            self.progress.verdict = leader

    def _arms(self) -> list[Tally]:
        return [self._arm(self._leaf(one)) for one in self.progress.shortlist.survivors]

    def _arm(self, leaf: Leaf) -> Tally:
        """The utility of the stations' means. The mean of a round's minimum would be too low."""
        rounds = leaf.utility
        if rounds.count < 2:
            return rounds
        return Tally(rounds.count, self._utility(leaf.station_mbps), rounds.squared_deviations)

    def _measured(self, allocation: Allocation) -> bool:
        return leaf_key(allocation) in self.memory.leaves

    def _recommend(self) -> Allocation:
        known = [*self.progress.shortlist.survivors, *filter(self._measured, self._fallbacks[::-1])]
        return known[0] if known else self.progress.suggestion or self.network.baseline

    def _best_in_tree(self) -> Allocation | None:
        return next((one for one in self.progress.shortlist.survivors if one in self.space), None)

    def _converged_layers(self) -> int:
        return self.progress.shortlist.agreed_layers

    def proposal(self) -> Allocation:
        best = self.recommendation()
        is_open = best == self.network.baseline and not self.converged
        return (self.progress.shortlist.favourite or best) if is_open else best

    def predicted_mbps(self, allocation: Allocation) -> list[float] | None:
        if not (allocation and self.guide.is_ready and self.guide.describes(allocation)):
            return None
        return self.guide.most_likely(self.space).station_mbps(allocation)

    def _improved(self, start: Allocation) -> Allocation:
        if not self.guide.is_ready:
            return start
        return self.guide.most_likely(self.space).best_leaf([start], 1, self._rng())[0]
