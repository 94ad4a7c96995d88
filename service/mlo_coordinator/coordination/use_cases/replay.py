"""Entering simulated days into a network's history, for the demo and the benchmarks.

The observations take the same path through the monitor as those of APs do, but no round is played.
"""

from collections.abc import Iterable

from mlo_coordinator.coordination.transaction import Coordinator
from mlo_coordinator.coordination.watch import Watch
from mlo_coordinator.monitoring.clients import Surroundings
from mlo_coordinator.monitoring.liveness import Contact
from mlo_coordinator.monitoring.observations import (
    ApReturned,
    Observation,
    ReportSeen,
    TopologySeen,
)


def replay(
    coordinator: Coordinator,
    name: str,
    calls: Iterable[TopologySeen | ReportSeen],
    around: Surroundings,
) -> None:
    """The coordinator's clock must stand at the last of the calls."""
    with coordinator.changing(name) as state:
        timeout_s, contacts = state.record.settings.round_timeout_s, state.contacts

        def observed() -> Iterable[Observation]:
            for call in calls:
                contact = contacts.setdefault(call.ap, Contact.first(call.at, timeout_s))
                if contact.ends_outage(call.at, timeout_s):
                    yield ApReturned(call.ap, call.at, contact.heard_at)
                if contact.is_stale(call.at):
                    contacts[call.ap] = contact.after_call(call.at, timeout_s)
                yield call

        Watch(state, around).replay(observed())
        for ap, contact in contacts.items():
            state.rows.monitor.save_contact(ap, contact)
