"""The vendors' commands for negotiated TID-to-link mapping."""

import re
from collections.abc import Mapping

from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.clock import VirtualClock
from mlo_coordinator.simulation.hostapd.profiles import Profile

FAIL, OK, UNKNOWN = "FAIL\n", "OK\n", "UNKNOWN COMMAND\n"
_REQUEST = re.compile(
    r"dir=2 def_link_map=0 link_map_size=([01]) num_tids=8 0 (\w+)"
    + "".join(rf" {tid} \2" for tid in range(1, 8))
)


def mediatek(
    line: str, clients: Mapping[str, Client], clock: VirtualClock, link_id: int, profile: Profile
) -> str:
    """`clients` are those on the link that is addressed, which is the link that sends the frame.

    All links share one record, and a request wipes it.
    """
    command, _, rest = line.replace("GET_NEG_TTLM", "GET_NEG_TTLM get").partition(" ")
    if command == "NEGOTIATED_TTLM" and not profile.can_request_mapping:
        return UNKNOWN
    action, mac, parameters = [*rest.split(" ", 2), "", ""][:3]
    if action not in ("get", "request", "teardown"):
        return OK
    if not (client := clients.get(mac)) or not client.is_multi_link:
        return FAIL
    bitmap = _bitmap(next(reversed(client.records.values()), ()))
    if action == "get":
        rows = "".join(f"TID {tid}:\t\t0x{bitmap:04x}\t0x{bitmap:04x}\n" for tid in range(8))
        return f"Link Mapping:\tuplink\tdownlink\n{rows}" if bitmap else "Neg-TTLM is inactive\n"
    client.records.clear()
    if action == "request":
        return OK if _request(client, parameters, clock, is_heard=client.hears(link_id)) else FAIL
    if bitmap and client.obeys_teardown and client.hears(link_id):
        client.mapping = None
    return OK if bitmap else FAIL


def qualcomm(line: str, clients: Mapping[str, Client], clock: VirtualClock, link_id: int) -> str:
    """Success is an empty datagram. The driver sends on a link that the client hears.

    Each link keeps a record of its own, and a teardown clears only the association link's.
    """
    words = line.replace("show ttlm_config", "show").split(" ", 3)
    _, action, mac, parameters = [*words, "", ""][:4]
    if not (client := clients.get(mac)):
        return FAIL
    if action == "show":
        bitmap = _bitmap(client.records.get(link_id, ()))
        rows = "".join(f"ieee_link_map_tid[{tid}]:0x{bitmap:x}\n" for tid in range(8))
        return "".join(f"direction:{n}\n{rows}link_mapping_size:1\n" for n in (0, 1))
    if action == "teardown":
        client.records.pop(client.links[-1], None)
        if client.obeys_teardown:
            client.mapping = None
        return ""
    is_sent = action == "request" and client.is_multi_link and _request(client, parameters, clock)
    return "" if is_sent else FAIL


def _request(client: Client, parameters: str, clock: VirtualClock, is_heard: bool = True) -> bool:
    if not (request := _REQUEST.fullmatch(parameters)):
        return False
    bitmap = int(request[2], 0) & (0xFF if request[1] == "1" else 0xFFFF)
    link_ids = tuple(n for n in range(16) if bitmap >> n & 1)
    if is_heard and client.answer_s is not None:
        clock.after(client.answer_s, lambda: client.accept_mapping(link_ids))
    return True


def _bitmap(link_ids: tuple[int, ...]) -> int:
    return sum(1 << link_id for link_id in link_ids)
