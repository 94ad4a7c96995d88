"""The opening of a simulation on factory channels: the advice, a chance to apply it, the plan."""

import time
from collections.abc import Callable

from mlo_coordinator.cli.terminal.channels import ending, moving, outlook
from mlo_coordinator.client import Client
from mlo_coordinator.domain.rounds import Mode
from mlo_coordinator.simulation.floor.world import SURVEY_ROUNDS

READING_TIME_S = 90
_WAITING_PACE_S = 1.0
# The page polls every two seconds, and should show the stages.
_SWITCHING_PACE_S = 0.75


def plan_channels(client: Client, play_round: Callable[[float], object], page: str | None) -> None:
    """`play_round` takes its least duration. `page` is where a person is watching, if one is."""
    _say("Every AP starts on the same channels. Surveying the air...")
    for _ in range(SURVEY_ROUNDS):
        play_round(0)
    plan = client.channel_plan()
    _say(outlook(plan))
    if page and moving(plan) and plan.last_plan is None:
        _say(f"Read the advice and press Apply at {page}")
        _say(f"If you do not, it is applied for you in {READING_TIME_S} seconds.")
        ends_at = time.monotonic() + READING_TIME_S
        while time.monotonic() < ends_at and client.session().mode is not Mode.SWITCHING:
            play_round(_WAITING_PACE_S)
        plan = client.channel_plan()
    # A plan that the watcher has cancelled is not started again.
    if plan.last_plan is None and moving(plan):
        _say("Applying the advice.")
        plan = client.apply_channel_plan()
    if plan.under_way:
        _say("The radios are switching, in stages...")
    while plan.under_way:
        play_round(_SWITCHING_PACE_S if page else 0)
        plan = client.channel_plan()
    if ended := ending(plan):
        _say(ended)


def _say(text: str) -> None:
    print(text, flush=True)
