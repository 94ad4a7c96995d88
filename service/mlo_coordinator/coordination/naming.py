"""The present names of a network's APs and clients."""

from collections.abc import Iterable

from mlo_coordinator.coordination.state import NetworkState
from mlo_coordinator.domain.names import MAC, Names
from mlo_coordinator.schemas.fields import is_name


def names_in(state: NetworkState, mentions: Iterable[str | None] = ()) -> Names:
    """Those of the present APs and clients, and of the past ones that these texts mention."""
    found: dict[str, str] = {}
    for ap, announcement in state.announcements.items():
        details = announcement.details
        found |= {station: x.name for station, x in details.clients.items() if x.name}
        found |= {ap: details.name} if details.name else {}
    found |= state.rows.devices.given_names()
    ids = {x for text in mentions if text for x in (text, *MAC.findall(text))}
    past = state.rows.devices.past_clients([x for x in ids - found.keys() if is_name(x)])
    return Names({x.id: x.host_name for x in past if x.host_name} | found)
