"""The ask/tell interface, and what the strategies share: restarts, seeds, budget and drift."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import ClassVar

import numpy as np

from mlo_coordinator.search.config import DEFAULT_CONFIG, SearchConfig
from mlo_coordinator.search.drift import DriftDetector
from mlo_coordinator.search.memory import Hold, Leaf, Memory, Race, clear
from mlo_coordinator.search.observations import Observations
from mlo_coordinator.search.safeguards import Safeguards
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.search.space import Space
from mlo_coordinator.wifi.network import Allocation, Measurement, Network


class Search(ABC):
    """Alternate `ask` and `tell`.

    An instance holds nothing that is not in `memory`, and randomness is a function of the seed
    and the round, so a search rebuilt between any two calls decides exactly as the first would.
    """

    learns_capacity: ClassVar[bool] = False
    """Whether it learns only from rounds in which every station was backlogged."""

    def __init__(
        self,
        network: Network,
        settings: SearchSettings,
        memory: Memory | None = None,
        config: SearchConfig = DEFAULT_CONFIG,
    ) -> None:
        self.network, self.settings, self.config = network, settings, config
        self.memory = memory or Memory()
        self.progress = self.memory.progress
        self.observations = Observations(self.memory, settings.objective, network.relays)
        self.safeguards = Safeguards(
            self.observations, network.baseline, settings.epsilon, config, settings.max_station_loss
        )
        self.limit = self.safeguards.limit
        self._build_space()

    @property
    def converged(self) -> bool:
        return self.progress.final_allocation is not None

    @property
    def age(self) -> int:
        """Rounds measured since the last restart."""
        return self.progress.rounds - self.progress.restarted_at

    @property
    def converged_layers(self) -> int:
        identified = self.converged and self.progress.spent_budget is None
        return len(self.space.layers) if identified else self._converged_layers()

    def ask(self) -> Allocation:
        """The allocation to measure. It stays the same until its measurement is told."""
        progress = self.progress
        self._keep_to_budget()
        if progress.final_allocation is not None:
            progress.trial = progress.final_allocation
        elif progress.trial is None:
            reviewed = progress.hold and progress.hold.under_review
            progress.trial = (reviewed and self.safeguards.review_trial(reviewed)) or self._choose()
        return progress.trial

    def tell(self, measurement: Measurement, allocation: Allocation | None = None) -> None:
        """Take in a round of the trial, or of another allocation, which leaves the trial open."""
        allocation = allocation or self.progress.trial
        if allocation is None:
            raise RuntimeError("tell() needs an ask() before it")
        station_mbps = [station.total_mbps for station in measurement]
        self.progress.race.cumulative_reward += self.observations.utility(station_mbps)
        self._update(measurement, allocation)

    def observe(self, measurement: Measurement, allocation: Allocation) -> None:
        """Take in a round that the search had no say in. It gets no older by that."""
        self.progress.restarted_at += 1
        self._update(measurement, allocation)

    def recommendation(self) -> Allocation:
        """What the search would choose if it stopped now."""
        return self.progress.final_allocation or self._recommend()

    def proposal(self) -> Allocation:
        """The recommendation, or a model's best guess where no trial has beaten the baseline."""
        return self.recommendation()

    def measured_mbps(self, allocation: Allocation) -> list[float] | None:
        """Each station's mean over the rounds that ran exactly this, if any has."""
        return self.observations.leaf(allocation).station_mbps or None

    def predicted_mbps(self, allocation: Allocation) -> list[float] | None:
        """Each station's throughput according to a model, if the strategy has one."""
        return None

    def start_from(self, earlier_best: Allocation) -> None:
        """Restart. The earlier best is tried first, and has to be beaten."""
        self._restart(self.progress.hold, earlier_best)
        if earlier_best != self.network.baseline and not self.converged:
            self.progress.warm_start = self._improved(self.space.explored.nearest(earlier_best))

    def seed(
        self, suggestion: Allocation, held: Collection[int] = (), *, auto_release: bool = True
    ) -> None:
        """Algorithm 2: fix the `held` stations' links as suggested, and try the rest first.

        The open trial is withdrawn and the search restarts. Measurements and the model are kept.
        """
        if suggestion not in Space(self.network):
            raise ValueError("a seed must give every station one of its legal link sets")
        link_ids = {station: suggestion[station] for station in sorted(held)}
        self._restart(Hold(link_ids, auto_release) if held else None, self._measured_best())
        self.progress.warm_start = suggestion

    def release(self) -> None:
        """Put held stations back in the search."""
        if self.progress.hold is not None:
            self._restart(None, self._measured_best())

    @abstractmethod
    def _choose(self) -> Allocation: ...

    @abstractmethod
    def _learn(self, allocation: Allocation, reward: float) -> None:
        """Take in a reward. The allocation's leaf already has the measurement."""

    @abstractmethod
    def _recommend(self) -> Allocation: ...

    @abstractmethod
    def _best_in_space(self) -> Allocation | None:
        """The recommendation, were there no fallbacks."""

    @abstractmethod
    def _converged_layers(self) -> int: ...

    def _improved(self, start: Allocation) -> Allocation:
        """The best allocation near `start` that can be found without measuring."""
        return start

    def _untested_recommendation(self) -> Allocation:
        """With nothing measured: a warm start, unless it would first have to prove safe."""
        warm_start = None if self.limit.binds else self.progress.warm_start
        return warm_start or self.network.baseline

    def _update(self, measurement: Measurement, allocation: Allocation) -> None:
        progress, observations = self.progress, self.observations
        leaf = observations.leaf(allocation)
        station_mbps = [station.total_mbps for station in measurement]
        busy = progress.demand.classify(measurement, leaf.station_mbps, self.config.demand)
        if all(busy) and self._has_drifted(leaf, station_mbps):
            # Nothing says which measurements still hold, so only the best allocation is kept.
            best = self.recommendation()
            observations.forget()
            progress.drifts += 1
            self.start_from(best)
            return
        reward = observations.utility(station_mbps)
        if self.learns_capacity and not all(busy):
            progress.rounds += 1
        else:
            observations.record(leaf, measurement, busy, reward)
            if self.converged:
                self._monitor()
            else:
                self._learn(allocation, reward)
                self._review_hold()
        if allocation == progress.trial:
            progress.trial = progress.trial_path = None

    def _monitor(self) -> None:
        """The final allocation gives way if the baseline proves better or a station suffers."""
        final = self.recommendation()
        breaks_limit = self.safeguards.breaks_limit(final)
        if breaks_limit and self.progress.spent_budget is None:
            # Another allocation may well keep most of the gain. The budget is not renewed.
            began = self.progress.restarted_at
            self._restart(None, None)
            self.progress.restarted_at = began
        elif breaks_limit or self.safeguards.loses_to_baseline(final):
            if self.progress.hold:
                # The held stations become layers again, so the tree no longer fits.
                self.progress.settled, self.progress.race.node_count = (), None
                clear(self.memory.nodes)
            self.progress.final_allocation = self.network.baseline
            self.progress.hold = self.progress.trial = None
            self._build_space()

    def _review_hold(self) -> None:
        """Release a hold that keeps the search below its fallbacks."""
        hold, progress = self.progress.hold, self.progress
        if hold is None or not hold.auto_release:
            return
        if final := progress.final_allocation:
            if any(final[station] != ids for station, ids in hold.link_ids.items()):
                self.release()
        elif progress.rounds >= hold.next_review:
            hold.under_review = hold.under_review or self._best_in_space()
            if hold.under_review is None or self.safeguards.review_trial(hold.under_review):
                return
            if self.safeguards.fails_review(hold.under_review):
                self.release()
            hold.under_review, hold.next_review = None, progress.rounds + self.age

    def _has_drifted(self, leaf: Leaf, station_mbps: list[float]) -> bool:
        if leaf.utility.count < 2 or leaf.allocation != self.recommendation():
            return False
        detector = self.progress.drift_detector
        if detector is None or detector.allocation != leaf.allocation:
            rounds = leaf.utility.count if leaf.saturated else 0
            detector = DriftDetector(leaf.allocation, leaf.station_mbps, rounds)
            self.progress.drift_detector = detector
        detector.add(station_mbps, self.config.drift)
        return detector.has_drifted(self.config.drift)

    def _keep_to_budget(self) -> None:
        progress, budget = self.progress, self.settings.round_budget
        if progress.spent_budget is not None and budget > progress.spent_budget:
            progress.restarted_at = progress.rounds - progress.spent_budget
            progress.final_allocation = progress.trial = progress.spent_budget = None
        if progress.final_allocation is None and self.age >= budget:
            progress.final_allocation, progress.spent_budget = self._recommend(), budget
            progress.trial = progress.trial_path = None

    def _restart(self, hold: Hold | None, incumbent: Allocation | None) -> None:
        """Drop the tree and the race. Measurements and the model are kept."""
        progress = self.progress
        progress.trial = progress.trial_path = progress.warm_start = None
        progress.final_allocation = progress.spent_budget = progress.drift_detector = None
        progress.settled, progress.restarted_at = (), progress.rounds
        progress.race = Race(links_in_use=progress.race.links_in_use)
        progress.hold, progress.incumbent = hold, incumbent
        clear(self.memory.nodes)
        self._build_space()
        if hold is not None:
            wait = self.safeguards.rounds_to_first_review(len(self.space.layers))
            hold.under_review, hold.next_review = None, progress.rounds + wait

    def _build_space(self) -> None:
        progress, network = self.progress, self.network
        held = progress.hold.link_ids if progress.hold else {}
        self.space = Space(network, held, progress.race.is_second_pass)
        has_a_choice = self.space.explored.layers and len(network.relays) < len(network.stations)
        if not (has_a_choice or held or progress.final_allocation):
            progress.final_allocation = network.baseline

    def _measured_best(self) -> Allocation | None:
        best = self.recommendation()
        return best if self.observations.rounds(best) else self.progress.incumbent

    def _rng(self, stream: int = 0) -> np.random.Generator:
        return np.random.default_rng([self.settings.seed, self.progress.rounds, stream])
