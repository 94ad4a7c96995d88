"""When the guided search stops: the model finds nothing new, and measurements name a winner."""

from typing import NamedTuple

from mlo_coordinator.search import ebtc
from mlo_coordinator.search.config import SearchConfig
from mlo_coordinator.search.guided.candidates import Candidates
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.wifi.network import Allocation


class GlrTest(NamedTuple):
    agreed_layers: int = 0
    """The stations whose links are the same in every candidate that is not yet ruled out."""
    winner: Allocation | None = None


def glr_test(candidates: Candidates, settings: SearchSettings, config: SearchConfig) -> GlrTest:
    """The generalised likelihood ratio test of the leader against each other candidate."""
    race, arms = candidates.race, candidates.arms()
    is_exploring = race.mean_sampled_improvement > config.stopping.max_sampled_improvement
    if is_exploring or race.predicted_best or not arms or any(arm.count == 0 for arm in arms):
        return GlrTest()
    spread = ebtc.pooled_deviation(arms) or 0.0
    noise = max(candidates.observations.noise, spread, config.noise_floor * arms[0].mean)
    bar = noise * ebtc.practical_threshold(sum(arm.count for arm in arms), settings.delta)
    leader, *rivals = race.candidates
    unbeaten = [
        rival
        for rival, arm in zip(rivals, arms[1:], strict=True)
        if ebtc.glr_statistic(arms[0], arm, settings.epsilon * arms[0].mean) <= bar
    ]
    agreed_layers = sum(
        all(rival[station] == leader[station] for rival in unbeaten)
        for station in candidates.space.layers
    )
    has_won = not unbeaten and arms[0].count >= config.stopping.min_leader_rounds
    return GlrTest(agreed_layers, leader if has_won and leader not in race.unproven else None)
