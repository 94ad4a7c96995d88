"""Planning the APs' channels and widths."""

from typing import Annotated

from fastapi import Path

from mlo_coordinator.api.deps import ApName, NetworkName, TheCoordinator, api_router
from mlo_coordinator.api.routing import SlowRoute
from mlo_coordinator.coordination.use_cases import channel_plans, radios
from mlo_coordinator.coordination.use_cases.wording import with_names
from mlo_coordinator.domain.radios import RadioRule
from mlo_coordinator.schemas.channel_plans import (
    ApplyRequest,
    ChannelPlanView,
    ChannelRule,
    NeighbourView,
)
from mlo_coordinator.schemas.fields import BandName, DeviceId, LinkId

router = api_router("channels", SlowRoute)

LinkNumber = Annotated[LinkId, Path(examples=[1])]
BandInPath = Annotated[BandName, Path(examples=["5"])]


@router.get("/{network}/channel-plan")
def get_channel_plan(coordinator: TheCoordinator, network: NetworkName) -> ChannelPlanView:
    """A channel and a width for each radio, with a reason. It changes nothing."""
    return with_names(coordinator, network, channel_plans.current(coordinator, network))


@router.post("/{network}/channel-plan/apply")
def apply_channel_plan(
    coordinator: TheCoordinator, network: NetworkName, body: ApplyRequest | None = None
) -> ChannelPlanView:
    """Start applying the advice, in stages. Safe to repeat."""
    return with_names(
        coordinator,
        network,
        channel_plans.apply(coordinator, network, body.record() if body else None),
    )


@router.post("/{network}/channel-plan/cancel")
def cancel_channel_plan(coordinator: TheCoordinator, network: NetworkName) -> ChannelPlanView:
    """Ask for no further switch. Those that were made stay."""
    return with_names(coordinator, network, channel_plans.cancel(coordinator, network))


@router.delete("/{network}/channel-plan/holds")
def clear_channel_holds(coordinator: TheCoordinator, network: NetworkName) -> ChannelPlanView:
    """Let plans count again on every radio and channel that a failure had ruled out."""
    return with_names(coordinator, network, channel_plans.clear_holds(coordinator, network))


@router.get("/{network}/neighbours")
def list_neighbours(
    coordinator: TheCoordinator, network: NetworkName, ap: DeviceId | None = None
) -> list[NeighbourView]:
    """Other people's BSSs in the scans of one AP or of all, the strongest of each band first."""
    return radios.neighbours(coordinator, network, ap)


@router.put("/{network}/aps/{ap}/links/{link_id}/rule")
def put_radio_rule(
    coordinator: TheCoordinator,
    network: NetworkName,
    ap: ApName,
    link_id: LinkNumber,
    body: ChannelRule,
) -> RadioRule:
    """Pin a radio, or limit its channels and width. This replaces its earlier rule."""
    radios.set_radio_rule(coordinator, network, ap, link_id, body.record())
    return body.record()


@router.delete("/{network}/aps/{ap}/links/{link_id}/rule", status_code=204)
def delete_radio_rule(
    coordinator: TheCoordinator, network: NetworkName, ap: ApName, link_id: LinkNumber
) -> None:
    radios.set_radio_rule(coordinator, network, ap, link_id, None)


@router.put("/{network}/bands/{band}/rule")
def put_band_rule(
    coordinator: TheCoordinator, network: NetworkName, band: BandInPath, body: ChannelRule
) -> RadioRule:
    """The same for every radio of a band, beside their own rules."""
    radios.set_band_rule(coordinator, network, band, body.record())
    return body.record()


@router.delete("/{network}/bands/{band}/rule", status_code=204)
def delete_band_rule(coordinator: TheCoordinator, network: NetworkName, band: BandInPath) -> None:
    radios.set_band_rule(coordinator, network, band, None)
