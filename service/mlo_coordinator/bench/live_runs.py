"""Playing a script of troubles against the real service, over HTTP, and judging by the truth."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from mlo_coordinator.bench.floor.runs import own_coordinator
from mlo_coordinator.client import Client
from mlo_coordinator.domain.network import NetworkSettings
from mlo_coordinator.domain.rounds import Assignment
from mlo_coordinator.schemas.commands import SettingsChange
from mlo_coordinator.schemas.replies import AllocationView
from mlo_coordinator.simulation import optimum
from mlo_coordinator.simulation.aps import SimulatedAps, in_force
from mlo_coordinator.simulation.reporting import REPORTING
from mlo_coordinator.simulation.troubles import TROUBLES, Situation, steady
from mlo_coordinator.simulation.world import AnalyticWorld
from mlo_coordinator.wifi.network import Allocation


@dataclass
class _Clock:
    """Stands still, except that a silent AP's round can be made to time out at once."""

    now: float = 0.0

    def time_out(self) -> None:
        self.now += 2 * NetworkSettings().round_timeout_s


class Run:
    def __init__(self, client: Client, aps: SimulatedAps, script: Iterator[Situation]) -> None:
        self.client, self._aps, self._script = client, aps, script
        self.played: list[tuple[Situation, AllocationView]] = []

    def until(self, rounds: int) -> None:
        while len(self.played) < rounds:
            situation = next(self._script)
            self.played.append((situation, self._aps.play_round(situation)))

    @property
    def situation(self) -> Situation:
        return self.played[-1][0]

    def share(self) -> float:
        """The recommendation over the best known, with every station busy."""
        busy = replace(self.situation, idle=set())
        best_mbps = _best_mbps(busy.world, frozenset(busy.refusing))
        return _mbps(busy, self.client.session().best.stations) / best_mbps

    def gain(self, recent_rounds: int = 1) -> float:
        """The recommendation over the baseline, under the traffic of the latest rounds."""
        best = self.client.session().best.stations
        recent = [situation for situation, _ in self.played[-recent_rounds:]]
        return sum(_mbps(past, best) for past in recent) / sum(_mbps(past, ()) for past in recent)

    def delivered(self, recent_rounds: int = 0) -> float:
        """What users got in all rounds or the latest, over what the baseline would have given."""
        played = self.played[-recent_rounds:]
        got = sum(_mbps(situation, asked.stations) for situation, asked in played)
        return got / sum(_mbps(situation, ()) for situation, _ in played)

    def changes(self) -> list[int]:
        """For each round but the first, how many stations were told to use new links."""
        links = [{s.id: s.link_ids for s in asked.stations} for _, asked in self.played]
        return [len(new.items() - old.items()) for old, new in pairwise(links)]


@contextmanager
def running(
    trouble: str | None, stations: int, reporting: str, seed: int, **settings: object
) -> Iterator[Run]:
    clock, script = _Clock(), TROUBLES[trouble] if trouble else steady
    with own_coordinator(lambda: clock.now) as client:
        client.configure(SettingsChange.model_validate({"seed": seed, **settings}))
        rng = np.random.default_rng([seed, 1])
        aps = SimulatedAps(client, REPORTING[reporting], rng, clock.time_out)
        yield Run(client, aps, script(stations, np.random.default_rng(seed)))


def _mbps(situation: Situation, assignments: Iterable[Assignment]) -> float:
    links = in_force(situation, assignments)
    return _total_mbps(
        situation.world, tuple(() if s in situation.idle else links[s] for s in links)
    )


@lru_cache(maxsize=4096)
def _total_mbps(world: AnalyticWorld, allocation: Allocation) -> float:
    return float(world.mean_mbps(allocation).sum())


@lru_cache(maxsize=16)
def _best_mbps(world: AnalyticWorld, refusing: frozenset[str]) -> float:
    network = world.network.with_stations(lambda s: replace(s, steerable=s.id not in refusing))
    world = replace(world, network=network)
    return _total_mbps(world, optimum.best_known(world, np.random.default_rng(0)))
