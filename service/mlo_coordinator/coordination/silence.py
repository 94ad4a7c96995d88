"""APs that stop reporting, and come back."""

from mlo_coordinator.coordination import scope
from mlo_coordinator.coordination.live import LiveNetwork
from mlo_coordinator.storage.events import EventKind
from mlo_coordinator.storage.records import Ending


def time_out(live: LiveNetwork) -> None:
    """Drop the overdue round, and count it against the APs that it was waiting for."""
    missed, late = live.record.conditions.missed_rounds, live.waiting_for
    with live.reshaping(Ending.TIMED_OUT):
        forgive(live)
        for ap in late:
            missed[ap] = missed.get(ap, 0) + 1
            if missed[ap] == scope.SILENT_AFTER_ROUNDS:
                live.log(
                    EventKind.AP_SILENT, "It has stopped reporting; rounds go on without it.", ap
                )


def forgive(live: LiveNetwork) -> None:
    """Those that have reported in the open round start with a clean slate."""
    for ap in live.reporters:
        live.record.conditions.missed_rounds.pop(ap, None)


def hear_from(live: LiveNetwork, ap: str) -> None:
    """A silent AP rejoins, on probation: if it misses the next round it is silent again."""
    record = live.record
    if ap not in scope.silent_aps(record):
        return
    with live.reshaping():
        if scope.all_silent(record):
            # The others are probably just behind it.
            record.conditions.missed_rounds.clear()
        else:
            record.conditions.missed_rounds[ap] = scope.SILENT_AFTER_ROUNDS - 1
        live.log(EventKind.AP_RETURNED, "It is back.", ap)
