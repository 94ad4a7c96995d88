"""What every controller offers. Each call names the neighbourhoods that it is to steer."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mlo_coordinator.domain.changes import Proposal
from mlo_coordinator.domain.rounds import Ending, Readings
from mlo_coordinator.wifi.network import LinkSet

Neighbourhoods = Sequence[int]
Links = Mapping[str, LinkSet]


@dataclass(frozen=True)
class MeasuredRound:
    readings: Readings
    """What was reported for this very round."""
    filled: Readings
    """The same, with gaps filled from incomplete rounds of the same allocation."""
    verdicts: Mapping[int, Ending]
    """Whether each neighbourhood measured its allocation, or why it did not."""
    ending: Ending


class Controller(ABC):
    @abstractmethod
    def observe(self, round_: MeasuredRound, neighbourhoods: Neighbourhoods) -> list[str]:
        """Take in a round after the shared model, and return the APs whose air has changed."""

    @abstractmethod
    def propose(self, neighbourhoods: Neighbourhoods) -> Proposal:
        """Say what should be in force in the next round, and why."""

    def recommend(self, neighbourhoods: Neighbourhoods) -> dict[str, LinkSet]:
        """Return the best links that it knows. Unless it runs trials, it proposes just those."""
        return {x.station: x.link_ids for x in self.propose(neighbourhoods).restrictions}
