"""What an AP is to ask of its clients in a round."""

from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field

from mlo_coordinator.wifi.channels import Band

ApName = Annotated[str | None, Field(exclude_if=lambda ap: ap is None)]
"""It is named only in a whole network's allocation."""


@dataclass(frozen=True, kw_only=True)
class BssView:
    """One of the network's BSSs, with what a neighbour report needs."""

    bssid: str
    ssid: str
    band: Band
    channel: int
    width_mhz: int


@dataclass(frozen=True, kw_only=True)
class TransitionRequest(BssView):
    """Ask this client, once, to move to this BSS.

    A request keeps its `id` if its round is replaced before the AP has reported.
    """

    station: str
    id: int
    ap: ApName = None


@dataclass(frozen=True)
class BeaconRequest:
    """Ask this client which APs of its SSID it hears."""

    station: str
    ap: ApName = None


@dataclass(frozen=True)
class Requests:
    transitions: tuple[TransitionRequest, ...] = ()
    beacon_requests: tuple[BeaconRequest, ...] = ()

    def of_ap(self, ap: str) -> "Requests":
        return Requests(
            tuple(replace(x, ap=None) for x in self.transitions if x.ap == ap),
            tuple(replace(x, ap=None) for x in self.beacon_requests if x.ap == ap),
        )
