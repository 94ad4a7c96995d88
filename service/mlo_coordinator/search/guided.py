"""Guided BAI-MCTS: a learned model expands and prunes the tree, and measurements decide.

Each round draws one plausible model and rolls out from the leader under it. A leaf that beats the
survivors there is measured. Otherwise the round goes to EB-TC among the survivors, and the search
converges once plausible models have stopped finding better leaves and the leader passes the GLR
test on measurements alone.
"""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from mlo_coordinator.search import ebtc
from mlo_coordinator.search.base import NOISE_FLOOR, Search
from mlo_coordinator.search.ebtc import Tally
from mlo_coordinator.search.memory import Leaf, leaf_key
from mlo_coordinator.search.model.guide import Guide
from mlo_coordinator.wifi.network import Allocation

import os, json
K = dict(tau=1.0, starts=4, mstarts=2, win=128, surv=3, explore=.5, fav=3, ema=.15, r0=20, rl=8, merr=.01, lam=0)
K.update(json.loads(os.environ.get("KG", "{}")))


class GuidedBaiMcts(Search):
    @property
    def _guide(self) -> Guide:
        return Guide(self.space, self.settings.objective, self.memory.beliefs)

    def _choose(self) -> Allocation:
        return self._opening() or self._expansion() or self._race()

    def _opening(self) -> Allocation | None:
        """A seed's suggestion, the baseline and round-robin are measured before any guess."""
        progress, shortlist = self.progress, self.progress.shortlist
        if progress.suggestion and not (shortlist.survivors and self._measured(progress.suggestion)):
            return progress.suggestion
        # The baseline returns in rounds 2, 9, 28, 65, ..., so that the gain is not one round's luck.
        count = self._leaf(self.network.baseline).utility.count
        if not progress.hold and count**3 < max(1, progress.rounds):
            return self.network.baseline
        if not self._guide.is_ready or not any(one in self.space for one in shortlist.survivors) or progress.rounds == 1:
            return self.space.round_robin()
        return None

    def _expansion(self) -> Allocation | None:
        progress, shortlist = self.progress, self.progress.shortlist
        if shortlist.favourite and progress.rounds % K["fav"] == 0:
            return shortlist.favourite
        rng = self._rng()
        age = progress.rounds - progress.planted
        boldness = K["tau"] * min(1.0, (K["r0"] + K["rl"] * len(self.space.layers)) / max(age, 1))
        imagined = self._guide.sampled(rng, boldness)
        rivals = [one for one in shortlist.survivors if one in self.space]
        leaf, utility = imagined.best_leaf(rivals[:1], K["starts"], rng)
        known = imagined.utility([one for one in shortlist.survivors if self._guide.describes(one)]).max()
        promise = max(0.0, 1 - known / utility) if utility > 0 else 0.0
        shortlist.doubt += K["ema"] * (min(promise, 2 * self.settings.epsilon) - min(shortlist.doubt, 2 * self.settings.epsilon)) - max(0, shortlist.doubt - 2 * self.settings.epsilon)
        now, then = self._guide.most_likely().utility([rivals[0], leaf])
        return leaf if promise > max(K["explore"] * self.settings.epsilon, K["lam"] * (1 - then / now)) else shortlist.favourite

    def _race(self) -> Allocation:
        """EB-TC among the survivors."""
        shortlist = self.progress.shortlist
        survivors = shortlist.survivors
        arms = [self._arm(self._leaf(one)) for one in survivors]
        least = min(range(len(arms)), key=lambda arm: arms[arm].count)
        if arms[least].count == 0 or len(arms) == 1:
            return survivors[least]
        rival = ebtc.challenger(arms, 0, self.settings.epsilon * arms[0].mean)
        name = f"{leaf_key(survivors[0])}>{leaf_key(survivors[rival])}"
        duel = shortlist.duels.setdefault(name, ebtc.Duel())
        return survivors[rival if duel.challengers_turn(arms[0], arms[rival]) else 0]

    def _learn(self, utility: float) -> None:
        leaves, guide, rng = self._remembered(), self._guide, self._rng(stream=1)
        guide.learn(leaves, rng)
        if guide.is_ready:
            self._prune(leaves, guide, rng)
            self._stop_if_identified()

    def _remembered(self) -> list[Leaf]:
        """The leaves, oldest first. Past the limit the oldest that is no survivor is forgotten."""
        leaves = sorted(self.memory.leaves.values(), key=lambda leaf: leaf.last_round)
        hold = self.progress.hold
        needed = [*self.progress.shortlist.survivors, self.network.baseline, self.progress.incumbent, self.progress.suggestion, hold and hold.under_review]
        while len(leaves) > K["win"]:
            oldest = next(leaf for leaf in leaves if leaf.allocation not in needed)
            leaves.remove(oldest)
            del self.memory.leaves[leaf_key(oldest.allocation)]
        return leaves

    def _prune(self, leaves: list[Leaf], guide: Guide, rng: np.random.Generator) -> None:
        shortlist, epsilon = self.progress.shortlist, self.settings.epsilon
        likely = guide.most_likely()
        described = [leaf for leaf in leaves if guide.describes(leaf.allocation)]
        worth = {leaf.allocation: self._arm(leaf).mean for leaf in leaves}
        if described:
            worth |= self._blended(described, likely.utility([leaf.allocation for leaf in described]).tolist())

        def rank(one: Allocation, bonus: float = 0.0) -> float:
            return -self._preferred(one, worth.get(one, 0.0)) * (1 + bonus * (one in shortlist.survivors))

        in_tree = sorted((one for one in worth if one in self.space), key=lambda one: rank(one, epsilon / 4))
        survivors = sorted(dict.fromkeys(in_tree[: K["surv"]] + self._fallbacks), key=rank)
        shortlist.survivors = survivors
        keys = {leaf_key(one) for one in survivors}
        shortlist.duels = {n: d for n, d in shortlist.duels.items() if keys.issuperset(n.split(">"))}
        shortlist.predicted_mbps = likely.throughput_mbps(survivors[0]) if guide.describes(survivors[0]) else None
        starts = in_tree[:1] + [one for one in [self.progress.trial] if one and one in self.space]
        favourite, utility = likely.best_leaf(starts, K["mstarts"], rng)
        promising = favourite not in worth and utility > worth[survivors[0]] * (1 + epsilon / 8)
        shortlist.favourite = favourite if promising else None

    def _blended(self, leaves: Sequence[Leaf], predicted: Sequence[float]) -> dict[Allocation, float]:
        """Each leaf's prediction and measured mean, weighted by their precisions."""
        arms = [self._arm(leaf) for leaf in leaves]
        scale = max(arm.mean for arm in arms)
        noise = (self.progress.squared_deviations + 2 * (0.03 * scale) ** 2) / (self.progress.repeats + 2)
        misfit = np.mean([(p - arm.mean) ** 2 - noise / arm.count for p, arm in zip(predicted, arms, strict=True)])
        error = max(float(misfit), (K["merr"] * scale) ** 2)
        model_rounds = noise / error if error else 0.0
        return {
            leaf.allocation: (p * model_rounds + arm.mean * arm.count) / (model_rounds + arm.count)
            for leaf, arm, p in zip(leaves, arms, predicted, strict=True)
        }

    def _stop_if_identified(self) -> None:
        shortlist, epsilon = self.progress.shortlist, self.settings.epsilon
        shortlist.agreed_layers = 0
        if shortlist.favourite or shortlist.doubt > K["explore"] * epsilon:
            return
        arms = [self._arm(self._leaf(one)) for one in shortlist.survivors]
        if any(arm.count == 0 for arm in arms):
            return
        noise = max(self._measured_noise(), ebtc.pooled_deviation(arms) or 0.0, NOISE_FLOOR * arms[0].mean)
        bar = noise * ebtc.practical_threshold(sum(arm.count for arm in arms), self.settings.delta)
        leader = shortlist.survivors[0]
        unbeaten = [
            one
            for one, arm in zip(shortlist.survivors[1:], arms[1:], strict=True)
            if ebtc.separation(arms[0], arm, epsilon * arms[0].mean) <= bar
        ]
        disputed = (depth for depth, s in enumerate(self.space.layers) if any(one[s] != leader[s] for one in unbeaten))
        shortlist.agreed_layers = next(disputed, len(self.space.layers))
        if not unbeaten and arms[0].count >= 5:
            self.progress.verdict = leader

    def _arm(self, leaf: Leaf) -> Tally:
        """The utility of the stations' means. The mean of a round's minimum would be too low."""
        if not leaf.utility.count:
            return leaf.utility
        return Tally(leaf.utility.count, self._utility(leaf.station_mbps), leaf.utility.squared_deviations)

    def _measured(self, allocation: Allocation) -> bool:
        return leaf_key(allocation) in self.memory.leaves

    def _recommend(self) -> Allocation:
        known = [*self.progress.shortlist.survivors, *filter(self._measured, self._fallbacks[::-1])]
        return known[0] if known else self.progress.suggestion or self.network.baseline

    def _best_in_tree(self) -> Allocation | None:
        return next((one for one in self.progress.shortlist.survivors if one in self.space), None)

    def _converged_layers(self) -> int:
        return self.progress.shortlist.agreed_layers
