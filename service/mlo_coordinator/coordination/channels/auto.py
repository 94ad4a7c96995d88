"""When the coordinator reviews its advice on channels, and when it applies it by itself."""

import math
from enum import Enum, auto

from mlo_coordinator.coordination.channels.measuring import measure_plan
from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.daily_window import DailyWindow
from mlo_coordinator.domain.network import ChannelPlanning
from mlo_coordinator.rollout.channel_memory import Planning

# Under `auto` the advice is reviewed every so many rounds, for each hundred APs.
REVIEW_ROUNDS, _REVIEW_APS = 10, 100
_ADVICE_ROUNDS = 600  # Otherwise the reviews only say what it would gain, and grow this far apart.
_REVIEWS_IN_FAVOUR = 2
_REVIEWS_TO_SETTLE = 15


def may_start(state: NetworkState) -> bool:
    record, settings = state.record, state.record.settings
    if settings.channel_planning is not ChannelPlanning.AUTO or record.is_switching:
        return False
    is_held_back = settings.observe_only or state.roster.paused_on is not None
    return not is_held_back and state.now in DailyWindow.parse(settings.channel_window)


class Review(Enum):
    ADVICE = auto()
    """It only says what the advice would gain."""
    AUTO = auto()
    RULES = auto()
    """`auto` is not due, and starts a plan only for a radio that breaks an operator's rule."""


def after_round(state: NetworkState) -> Review | None:
    """Measure the latest plan if that is due, and return the review that is."""
    measure_plan(state)
    return _claim_review(state)


def _claim_review(state: NetworkState) -> Review | None:
    """Of racing workers, the one with the lock gets it."""
    now, gains = state.record.round, state.steering.gains
    size, is_auto = math.ceil(len(state.announcements) / _REVIEW_APS), may_start(state)
    if is_auto and now >= state.planning.next_review.until_round:
        state.planning.next_review.until_round, kind = now + size * REVIEW_ROUNDS, Review.AUTO
    elif is_auto and state.planning.may_break_rule:
        kind = Review.RULES
    elif state.record.is_switching or now < gains.advice_due:
        return None
    else:
        kind = Review.ADVICE
    if is_auto:
        state.planning.may_break_rule = False
    gains.advice_due = now + size * min(max(2 * now, REVIEW_ROUNDS), _ADVICE_ROUNDS)
    return kind if state.rows.channels.has_reports() else None


def is_convinced(state: NetworkState, *, is_in_favour: bool) -> bool:
    """A neighbour that is gone by the next review moves nobody."""
    planning = state.planning
    in_a_row = planning.reviews_in_favour + 1 if is_in_favour else 0
    is_enough = in_a_row >= _REVIEWS_IN_FAVOUR
    planning.reviews += 1
    planning.reviews_in_favour = 0 if is_enough else in_a_row
    return is_enough


def should_settle(planning: Planning) -> bool:
    """A site that has long needed no plan settles too, or noise would one day tip it over."""
    return not planning.is_settled and planning.reviews >= _REVIEWS_TO_SETTLE
