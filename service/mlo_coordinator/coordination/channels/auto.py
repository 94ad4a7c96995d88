"""When the coordinator applies its own advice."""

import math

from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.daily_window import DailyWindow
from mlo_coordinator.domain.network import ChannelPlanning
from mlo_coordinator.planning.config import RolloutConfig
from mlo_coordinator.planning.memory import Planning
from mlo_coordinator.planning.site import Findings


def may_start(state: NetworkState) -> bool:
    record, settings = state.record, state.record.settings
    if settings.channel_planning is not ChannelPlanning.AUTO or record.is_switching:
        return False
    is_held_back = settings.observe_only or state.roster.paused_on is not None
    return not is_held_back and state.now in DailyWindow.parse(settings.channel_window)


def claim_review(state: NetworkState) -> bool:
    """Whether a look at the advice is due. Of racing workers, the one with the lock gets it."""
    if not may_start(state):
        return False
    review, config = state.channels.planning.next_review, state.config.planning.rollout
    if state.record.round < review.until_round:
        return False
    size = math.ceil(len(state.announcements) / config.review_aps)
    review.until_round = state.record.round + size * config.review_rounds
    state.channels.save_planning()
    return True


def is_convinced(state: NetworkState, *, is_in_favour: bool) -> bool:
    """A neighbour that is gone by the next review moves nobody."""
    planning = state.channels.planning
    in_a_row = planning.reviews_in_favour + 1 if is_in_favour else 0
    is_enough = in_a_row >= state.config.planning.rollout.reviews_in_favour
    planning.reviews, planning.reviews_in_favour = (
        planning.reviews + 1,
        0 if is_enough else in_a_row,
    )
    state.channels.save_planning()
    return is_enough


def is_ripe(planning: Planning, config: RolloutConfig) -> bool:
    """A site that has long needed no plan settles too, or noise would one day tip it over."""
    return not planning.is_settled and planning.reviews >= config.reviews_to_settle


def settle(state: NetworkState, findings: Findings) -> None:
    state.channels.planning.is_settled = True
    state.channels.save_findings(findings)
    state.channels.save_planning()
