"""What an AP's reports have said of who hears whom, until the round's end takes it in."""

from collections.abc import Container
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Sightings:
    probes: dict[str, dict[int, float]] = field(default_factory=dict)
    """By client and link: its signal at this AP."""
    beacons: dict[str, dict[str, float]] = field(default_factory=dict)
    """By client of this AP and BSSID: that BSS's signal at the client."""
    declined: dict[str, int] = field(default_factory=dict)
    """By client of this AP: the status code with which it declined to move."""
    is_late: bool = False
    """They came after their round had ended, so the clients may have walked since."""

    def __bool__(self) -> bool:
        return bool(self.probes or self.beacons or self.declined)

    def of_known(self, clients: Container[str], own: Container[str]) -> "Sightings":
        """Leave out strangers' probes, and what is said of clients that are not the AP's `own`."""
        return Sightings(
            {client: heard for client, heard in self.probes.items() if client in clients},
            {client: heard for client, heard in self.beacons.items() if client in own},
            {client: code for client, code in self.declined.items() if client in own},
            self.is_late,
        )

    def updated(self, later: "Sightings") -> "Sightings":
        probes = {client: self.probes.get(client, {}) | x for client, x in later.probes.items()}
        return Sightings(
            self.probes | probes,
            self.beacons | later.beacons,
            self.declined | later.declined,
            later.is_late,
        )
