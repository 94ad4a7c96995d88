"""A channel plan under way, as the controller of the neighbourhoods that it changes."""

from collections.abc import Callable
from dataclasses import dataclass

from mlo_coordinator.control.controller import Controller, MeasuredRound, Neighbourhoods
from mlo_coordinator.domain.changes import Proposal
from mlo_coordinator.domain.rounds import Mode
from mlo_coordinator.domain.scope import Scope
from mlo_coordinator.rollout.channels import ChannelRollout


@dataclass(frozen=True)
class ChannelController(Controller):
    """The planner proposed the switches beforehand, as planning takes too long for a round."""

    scope: Scope
    rollout: Callable[[], ChannelRollout]
    affected_aps: Callable[[], list[str]]

    def observe(self, round_: MeasuredRound, neighbourhoods: Neighbourhoods) -> list[str]:
        self.rollout().count_round(round_.readings)
        return []

    def propose(self, neighbourhoods: Neighbourhoods) -> Proposal:
        """A client that is kept on the very link that is switching would have none left."""
        return Proposal(Mode.SWITCHING, freed=self.scope.ids_in(*neighbourhoods))
