"""A simulated floor behind the simulated access points."""

import numpy as np

from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.status import radio


class Air:
    """A simulated world behind one hostapd for each of its APs."""

    def __init__(self, world, clock, profiles, start_hostapd):
        self.world, self._rng = world, np.random.default_rng(0)
        self.clients = {
            station.id: Client(station.unrestricted, station.max_links)
            for station in world.network.stations
        }
        clock.listeners.append(self._set_rates)
        self.hostapds = {
            ap.name: start_hostapd(
                profile,
                {station.id: self.clients[station.id] for station in ap.stations},
                {link.id: radio(link.channel) for link in ap.links},
            )
            for ap, profile in zip(world.network.aps, profiles, strict=True)
        }
        self._rates_are_for = None
        self._clock = clock

    @property
    def allocation(self):
        return tuple(client.mapping or client.links for client in self.clients.values())

    def _set_rates(self, _seconds):
        """A fresh draw of the fading each second, and whenever a mapping changes."""
        state = self.allocation, int(self._clock.now())
        if state != self._rates_are_for:
            self._rates_are_for = state
            measurement = self.world.measure(self.allocation, self._rng)
            for client, measured in zip(self.clients.values(), measurement, strict=True):
                client.mbps = measured.total_mbps
