"""An analytic world's layout and radio physics, played frame by frame with real back-off."""

import math
from bisect import bisect_left
from collections import deque
from dataclasses import dataclass

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.simulation import dcf
from mlo_coordinator.simulation.world import AnalyticWorld, as_measurement
from mlo_coordinator.wifi.csma import Medium
from mlo_coordinator.wifi.network import Allocation, Measurement, Network

PACKET_BITS = 1500 * 8


@dataclass(frozen=True, eq=False)
class PacketWorld:
    """Lengths are in cycles: the mean time that a lone transmitter takes to back off and send."""

    analytic: AnalyticWorld
    collisions: bool = True
    round_cycles: int = 200

    @property
    def network(self) -> Network:
        return self.analytic.network

    def measure(self, allocation: Allocation, rng: np.random.Generator) -> Measurement:
        active = self.analytic.active(allocation)
        mbps = self._transmitter_mbps(active, rng, self.round_cycles)
        return as_measurement(self.network, active, mbps)

    def mean_mbps(self, allocation: Allocation, cycles: int = 20_000) -> Floats:
        """Each station's throughput in one long run, the same at every call."""
        active = self.analytic.active(allocation)
        mbps = self._transmitter_mbps(active, np.random.default_rng(0), cycles)
        owners = [transmitter.station_index for transmitter in self.network.transmitters]
        return np.asarray(np.bincount(owners, mbps), dtype=float)

    def latency_us(
        self, allocation: Allocation, load_mbps: float, rng: np.random.Generator, packets: int = 500
    ) -> Floats:
        """Each station's mean time from generating a packet to its reception at the AP.

        Every station generates `packets` packets in a Poisson stream of `load_mbps`. They wait in
        one queue, served by whichever of its links wins the medium first: STR, or single-link
        operation where the allocation gives one link. A load that the links cannot carry shows as
        a latency that grows with `packets`.
        """
        if not 0 < load_mbps < math.inf or packets < 1:
            raise ValueError("latency needs a positive, finite load and at least one packet")
        stations = len(self.network.stations)
        gaps_slots = rng.exponential(PACKET_BITS / load_mbps / dcf.SLOT_US, (stations, packets))
        queues = _Queues(self, self.analytic.active(allocation), rng)
        return queues.total_delay_slots(gaps_slots.cumsum(axis=1)) * dcf.SLOT_US / packets

    def _transmitter_mbps(self, active: Bools, rng: np.random.Generator, cycles: int) -> Floats:
        mbps = np.zeros(len(active))
        for group, medium in self.analytic.media:
            mbps[group] = dcf.saturated_mbps(medium, active[group], rng, cycles, self.collisions)
        return mbps


class _Queues:
    """`dcf.Traffic` of single packets, each on the air for as long as its rate demands."""

    def __init__(self, world: PacketWorld, active: Bools, rng: np.random.Generator) -> None:
        network = world.network
        # A queue couples its station's links, so all media have to run on one clock.
        self._medium = medium = _joined(world.analytic)
        self._contention = dcf.Contention(medium.conflicts & active, self, rng, world.collisions)
        self._fading = dcf.draws(rng.standard_exponential).__next__
        self._owners = [transmitter.station_index for transmitter in network.transmitters]
        self._links: list[list[int]] = [[] for _ in network.stations]
        for sender in np.flatnonzero(active).tolist():
            self._links[self._owners[sender]].append(sender)
        self._interferers = [
            [(other, float(row[other])) for other in np.flatnonzero(row * active).tolist()]
            for row in medium.interference
        ]
        # A packet is the time at which it was generated.
        self._waiting: list[deque[float]] = [deque() for _ in network.stations]
        self._sending: dict[int, float] = {}
        self._delay_slots = np.zeros(len(network.stations))

    def total_delay_slots(self, arrivals: Floats) -> Floats:
        """Deliver packets generated at the times (stations, packets); sum each station's delays."""
        for now, station in sorted((t, s) for s, row in enumerate(arrivals.tolist()) for t in row):
            self._contention.run_until(now)
            self._waiting[station].append(now)
            self._wake(station, now)
        self._contention.run_until(math.inf)
        return self._delay_slots

    def take(self, sender: int) -> bool:
        waiting = self._waiting[self._owners[sender]]
        if not waiting:
            return False
        self._sending[sender] = waiting.popleft()
        return True

    def start(self, sender: int, on_air: int, collided: bool) -> float:
        # A sender cannot foresee a collision, so that must not slow the rate that it picks.
        heard = sum(
            power * self._fading()
            for other, power in self._interferers[sender]
            if on_air >> other & 1 and not self._medium.conflicts[sender, other]
        )
        sinr = self._fading() / (heard + 1 / self._medium.snr[sender])
        table = self._medium.rate_tables[sender]
        return PACKET_BITS / table.rates_mbps[bisect_left(table.thresholds, sinr)] / dcf.SLOT_US

    def finish(self, sender: int, now: float, collided: bool) -> None:
        station, generated = self._owners[sender], self._sending.pop(sender)
        if collided:
            self._waiting[station].appendleft(generated)
            self._wake(station, now)
        else:
            self._delay_slots[station] += now - generated

    def _wake(self, station: int, now: float) -> None:
        for sender in self._links[station]:
            self._contention.wake(sender, now)


def _joined(world: AnalyticWorld) -> Medium:
    """All the world's media as one, indexed like `network.transmitters`."""
    transmitters = world.network.transmitters
    count = len(transmitters)
    conflicts, interference = np.zeros((count, count), dtype=bool), np.zeros((count, count))
    snr = np.zeros(count)
    for group, medium in world.media:
        conflicts[np.ix_(group, group)] = medium.conflicts
        interference[np.ix_(group, group)] = medium.interference
        snr[group] = medium.snr
    tables = tuple(
        world.physics.rate_table(transmitter.link.channel) for transmitter in transmitters
    )
    return Medium(conflicts, snr, interference, tables)
