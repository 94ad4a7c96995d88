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
    line: str, clients: Mapping[str, Client], clock: VirtualClock, profile: Profile
) -> str:
    """`clients` are those on the link that is addressed."""
    command, _, rest = line.replace("GET_NEG_TTLM", "GET_NEG_TTLM get").partition(" ")
    if command == "NEGOTIATED_TTLM" and not profile.can_request_mapping:
        return UNKNOWN
    action, mac, parameters = [*rest.split(" ", 2), "", ""][:3]
    if action not in ("get", "request", "teardown"):
        return OK
    if not (client := clients.get(mac)) or not client.is_multi_link:
        return FAIL
    recorded = client.mapping if client.is_mapping_recorded else None
    if action == "request":
        client.is_mapping_recorded = client.mapping is None
        return OK if _request(client, parameters, clock) else FAIL
    if action == "teardown":
        if recorded:
            client.mapping = None
        return OK if recorded else FAIL
    if not recorded:
        return "Neg-TTLM is inactive\n"
    bitmap = _bitmap(recorded)
    rows = (f"TID {tid}:\t\t0x{bitmap:04x}\t0x{bitmap:04x}\n" for tid in range(8))
    return "Link Mapping:\tuplink\tdownlink\n" + "".join(rows)


def qualcomm(line: str, clients: Mapping[str, Client], clock: VirtualClock, link_id: int) -> str:
    """With `ttlm_enable=1`. Success is an empty datagram."""
    words = line.replace("show ttlm_config", "show").split(" ", 3)
    _, action, mac, parameters = [*words, "", ""][:4]
    if not (client := clients.get(mac)):
        return FAIL
    if action == "show":
        # Only the link that heard the client's answer is sure to have a record of it.
        bitmap = _bitmap(client.mapping if link_id == client.links[-1] else None)
        rows = "".join(f"ieee_link_map_tid[{tid}]:0x{bitmap:x}\n" for tid in range(8))
        return f"direction:2\ndefault_link_mapping:{int(not bitmap)}\n{rows}link_mapping_size:1\n"
    if action == "teardown":
        client.mapping = None
        return ""
    is_sent = action == "request" and client.is_multi_link and _request(client, parameters, clock)
    return "" if is_sent else FAIL


def _request(client: Client, parameters: str, clock: VirtualClock) -> bool:
    if not (request := _REQUEST.fullmatch(parameters)):
        return False
    bitmap = int(request[2], 0) & (0xFF if request[1] == "1" else 0xFFFF)

    def accept() -> None:
        client.mapping = tuple(n for n in range(16) if bitmap >> n & 1)
        client.is_mapping_recorded = True

    if client.answer_s is not None:
        clock.after(client.answer_s, accept)
    return True


def _bitmap(mapping: tuple[int, ...] | None) -> int:
    return sum(1 << link_id for link_id in mapping or ())
