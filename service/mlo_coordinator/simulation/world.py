"""A network whose truth is known: what any allocation yields, on average and in one round."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import networkx as nx
import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.wifi import radio
from mlo_coordinator.wifi.channels import Channel
from mlo_coordinator.wifi.csma import Medium
from mlo_coordinator.wifi.network import (
    Allocation,
    LinkSet,
    Measurement,
    Network,
    Station,
    StationThroughput,
    Transmitter,
)
from mlo_coordinator.wifi.sensing import sensing_graph, spectrum_groups


class World(Protocol):
    """Anything that a search can be run against."""

    @property
    def network(self) -> Network: ...

    def measure(self, allocation: Allocation, rng: np.random.Generator) -> Measurement: ...


@dataclass(frozen=True)
class Physics:
    received_dbm: Callable[[Transmitter, str], float]
    """A transmitter's mean power at the AP of that name."""
    rate_table: Callable[[Channel], radio.RateTable]
    access_intensity: float = 1.0
    collision_probability: float = 0.0


@dataclass(frozen=True, eq=False)
class AnalyticWorld:
    """A world that follows the paper's throughput model."""

    network: Network
    physics: Physics

    @cached_property
    def media(self) -> list[tuple[list[int], Medium]]:
        """Each independent medium, with its indices into `network.transmitters`."""
        return [(group, self._medium(group)) for group in spectrum_groups(self.network)]

    def active(self, allocation: Allocation) -> Bools:
        """Which of `network.transmitters` contend under this allocation."""
        used = list(map(links_used, self.network.stations, allocation))
        return np.array([t.link.id in used[t.station_index] for t in self.network.transmitters])

    def measure(self, allocation: Allocation, rng: np.random.Generator) -> Measurement:
        active = self.active(allocation)
        mbps = np.zeros(len(active))
        for group, medium in self.media:
            mbps[group] = medium.sample_mbps(active[group], rng)
        return as_measurement(self.network, active, mbps)

    def mean_mbps(self, allocation: Allocation) -> Floats:
        """Each station's expected throughput."""
        active = self.active(allocation)
        mbps = np.zeros(len(active))
        for group, medium in self.media:
            mbps[group] = medium.mean_mbps(active[group])
        owners = [t.station_index for t in self.network.transmitters]
        return np.asarray(np.bincount(owners, mbps), dtype=float)

    def _medium(self, group: Sequence[int]) -> Medium:
        members = [self.network.transmitters[index] for index in group]
        power_mw = np.array(
            [list(self._powers_at_ap_of(transmitter, members)) for transmitter in members]
        )
        signal_mw = power_mw.diagonal().copy()
        np.fill_diagonal(power_mw, 0)
        widths_mhz = np.array([transmitter.link.channel.width_mhz for transmitter in members])
        return Medium(
            conflicts=nx.to_numpy_array(sensing_graph(self.network, group), group) > 0,
            snr=signal_mw / (radio.linear(radio.NOISE_DBM) * widths_mhz / 20),
            interference=power_mw / signal_mw[:, None],
            rate_tables=tuple(
                self.physics.rate_table(transmitter.link.channel) for transmitter in members
            ),
            access_intensity=self.physics.access_intensity,
            collision_probability=self.physics.collision_probability,
        )

    def _powers_at_ap_of(self, victim: Transmitter, senders: list[Transmitter]) -> Iterator[float]:
        for sender in senders:
            channel = sender.link.channel
            in_band = channel.shared_mhz(victim.link.channel) / channel.width_mhz
            yield in_band * radio.linear(self.physics.received_dbm(sender, victim.station.ap))


def links_used(station: Station, allowed: LinkSet) -> LinkSet:
    """A client allowed more links than it has radios takes the widest, then the highest."""
    if len(allowed) <= station.max_links:
        return allowed

    def appeal(link_id: int) -> tuple[int, float]:
        channel = station.link(link_id).channel
        return channel.width_mhz, channel.band.nominal_hz

    return tuple(sorted(sorted(allowed, key=appeal)[-station.max_links :]))


def as_measurement(network: Network, active: Bools, transmitter_mbps: Floats) -> Measurement:
    """Per-transmitter throughput, regrouped by station."""
    links: list[dict[int, float]] = [{} for _ in network.stations]
    for transmitter, on, mbps in zip(
        network.transmitters, active, transmitter_mbps.tolist(), strict=True
    ):
        if on:
            links[transmitter.station_index][transmitter.link.id] = mbps
    return tuple(StationThroughput(sum(link_mbps.values()), link_mbps) for link_mbps in links)
