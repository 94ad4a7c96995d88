"""One SSID's control socket, which answers as a build of hostapd does."""

import re
import socket
import threading
import zlib
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from mlo_coordinator.simulation.hostapd import mappings
from mlo_coordinator.simulation.hostapd.channel_switch import chan_switch, restart
from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.clock import VirtualClock
from mlo_coordinator.simulation.hostapd.mappings import FAIL, OK, UNKNOWN
from mlo_coordinator.simulation.hostapd.profiles import Profile
from mlo_coordinator.simulation.hostapd.roaming import Roaming
from mlo_coordinator.simulation.hostapd.status import Status
from mlo_coordinator.simulation.hostapd.wiphy import Wiphy
from mlo_coordinator.wifi.channels import Band, Channel

_UPTIME_S = 100
TRI_BAND = (Channel(Band.GHZ_2_4, 1), Channel(Band.GHZ_5, 36, 80), Channel(Band.GHZ_6, 37, 160))


class Hostapd:
    """`radios` are by link id. Everything public may be changed while it runs."""

    def __init__(
        self,
        path: str,
        clock: VirtualClock,
        profile: Profile,
        radios: dict[int, Status],
        clients: dict[str, Client],
    ) -> None:
        self.path, self.clock, self.profile = path, clock, profile
        self.interface = Path(path).name
        self.radios, self.clients = radios, clients
        self.wiphy = Wiphy()
        self.wiphy.operate(self.frequencies_mhz, _UPTIME_S)
        self.ssid = "a=b"
        """As hostapd prints it."""
        self.settings: dict[str, object] = {"ieee80211h": 1, "bss_transition": int(profile.has_wnm)}
        self.settings |= {"rrm_beacon_report": 1, "rrm_neighbor_report": 1}
        """The lines of its configuration file."""
        self.roaming = defaultdict[int, Roaming](lambda: Roaming(clock, self.settings))
        """By link id."""
        self.ttlm_enable = self.takes_link_ids = True
        self.before_answering: Callable[[str], object] = lambda command: None
        self.distort: Callable[[str, str], str | None] = lambda command, reply: reply
        """What is sent in place of a command's reply. None sends nothing."""
        self._threads: dict[str, threading.Thread] = {}
        clock.listeners.append(self._carry_traffic)

    @property
    def mappings(self) -> dict[str, tuple[int, ...]]:
        """The restrictions that the clients keep to, whatever hostapd believes."""
        return {mac: client.mapping for mac, client in self.clients.items() if client.mapping}

    @property
    def frequencies_mhz(self) -> list[object]:
        return [status.get("freq") for status in self.radios.values()]

    def bssid(self, link_id: int) -> str:
        own = zlib.crc32(self.interface.encode()).to_bytes(4)
        return bytes([2, *own, link_id % 256]).hex(":")

    def start(self, *, mld_wide: bool = True, per_link: bool = False) -> None:
        sockets: dict[str, int | None] = {self.path: None} if mld_wide else {}
        sockets |= {f"{self.path}_link{link_id}": link_id for link_id in self.radios if per_link}
        for path, link_id in sockets.items():
            listener = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
            listener.bind(path)
            thread = threading.Thread(target=self._serve, args=(listener, link_id), daemon=True)
            self._threads[path] = thread
            thread.start()

    def stop(self) -> None:
        for path, thread in self._threads.items():
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
                sender.sendto(b"", path)
            thread.join()
            Path(path).unlink()
        self._threads = {}
        self.roaming.clear()
        for client in self.clients.values():
            client.reassociate()

    def _serve(self, listener: socket.socket, link_id: int | None) -> None:
        with listener:
            while (request := listener.recvfrom(4096))[0]:
                self.before_answering(line := request[0].decode())
                if line.startswith(("ATTACH", "DETACH")):
                    answer = self._attach(line, link_id, listener, request[1])
                else:
                    answer = self._route(line, link_id)
                if (reply := self.distort(line, answer)) is not None:
                    with suppress(ConnectionRefusedError, BrokenPipeError):
                        listener.sendto(reply.encode(), request[1])

    def _attach(self, line: str, link_id: int | None, own: socket.socket, address: bytes) -> str:
        """An MLD-wide socket accepts a listener, and never sends it an event."""
        if link_id is None and len(self.radios) > 1:
            return OK
        listeners = self.roaming[min(self.radios) if link_id is None else link_id].listeners
        if line == "DETACH":
            listeners.pop(address, None)
        else:
            listeners[address] = own, line.endswith(" probe_rx_events=1")
        return OK

    def _carry_traffic(self, seconds: float) -> None:
        self.wiphy.operate(self.frequencies_mhz, seconds)
        for client in self.clients.values():
            client.carry_traffic(seconds)

    def _route(self, line: str, own_link_id: int | None) -> str:
        if own_link_id is not None:
            return self._answer(line, own_link_id)
        if not (self.takes_link_ids and (routed := re.fullmatch(r"LINKID (\d+) (.*)", line))):
            return self._answer(line, min(self.radios))
        if (link_id := int(routed[1])) > 14:
            return "INVALID LINK ID\n"
        return self._answer(routed[2], link_id) if link_id in self.radios else OK

    def _answer(self, line: str, link_id: int) -> str:
        verb, _, rest = line.partition(" ")
        vendor = self.profile.vendor
        if verb == "STATUS":
            return self._status(link_id)
        if verb == "CHAN_SWITCH":
            clients = [client for client in self.clients.values() if link_id in client.links]
            status, is_mld = self.radios[link_id], len(self.radios) > 1
            return chan_switch(rest, status, clients, self.wiphy, self.clock, is_mld=is_mld)
        if verb in ("DISABLE", "SET", "ENABLE"):
            return restart(verb, rest, self.radios[link_id], self.wiphy)
        if verb in ("SHOW_NEIGHBOR", "SET_NEIGHBOR", "REMOVE_NEIGHBOR"):
            return self.roaming[link_id].edit_neighbours(verb, rest)
        if verb in ("STA-FIRST", "STA-NEXT") and self.profile.has_sta_commands:
            return self._next_station(rest, link_id)
        # Every other command is about one station, and looks for it on this link alone.
        named = (word for word in rest.split() if word in self.clients)
        on_link = {mac: self.clients[mac] for mac in named if link_id in self.clients[mac].links}
        if verb == "STA" and self.profile.has_sta_commands:
            return self._describe(rest, link_id) if on_link else FAIL
        if verb == "REQ_BEACON" or (verb == "BSS_TM_REQ" and self.profile.has_wnm):
            return self._ask_client(verb, rest, link_id) if on_link else FAIL
        if vendor == "mediatek" and verb in ("GET_NEG_TTLM", "NEGOTIATED_TTLM"):
            return mappings.mediatek(line, on_link, self.clock, link_id, self.profile)
        if vendor == "qualcomm" and verb == "NEGOTIATED_TTLM":
            return mappings.qualcomm(line, on_link if self.ttlm_enable else {}, self.clock, link_id)
        return UNKNOWN

    def _ask_client(self, verb: str, parameters: str, link_id: int) -> str:
        mac, _, request = parameters.partition(" ")
        if verb == "REQ_BEACON":
            return self.roaming[link_id].request_beacons(
                mac, self.clients[mac], bytes.fromhex(request)
            )
        return self.roaming[link_id].request_transition(mac, self.clients[mac], parameters)

    def _status(self, link_id: int) -> str:
        fields: Status = {"num_links": len(self.radios), "link_id": link_id}
        fields |= {f"partner_link[{n}]": _address(2, n) for n in self.radios if n != link_id}
        fields |= {"bss[0]": self.interface, "bssid[0]": self.bssid(link_id)}
        fields |= {"ssid[0]": self.ssid, "mld_link_id[0]": link_id}
        return _lines(fields | self.radios[link_id])

    def _next_station(self, after: str, link_id: int) -> str:
        # MediaTek's build lists the whole MLD's stations, whichever link is asked.
        lists_all = self.profile.vendor == "mediatek"
        listed = [
            m for m, c in self.clients.items() if link_id in c.links or (lists_all and c.links)
        ]
        if after and after not in listed:
            return FAIL
        if (place := listed.index(after) + 1 if after else 0) == len(listed):
            return ""
        mac = listed[place]
        return self._describe(mac, self.clients[mac].links[-1] if lists_all else link_id)

    def _describe(self, mac: str, link_id: int) -> str:
        client = self.clients[mac]
        flags = "[AUTH][ASSOC]" + "[AUTHORIZED]" * client.is_authorized + "[WDS]" * client.is_wds
        fields: Status = {"flags": flags, "aid": 1, "timeout_next": "NULLFUNC POLL"}
        fields["capability"] = hex(0x11 | 0x1000 * bool(client.beacon_modes))
        fields["ext_capab"] = client.extended_capabilities.hex()
        if client.operating_classes:
            fields["supp_op_classes"] = client.supported_operating_classes.hex()
        if client.has_counters:
            fields |= client.statistics()
            fields["tx_rate_info"] = f"{fields['tx_rate_info']} vhtmcs 9 vhtnss 2 shortGI"
        reply = f"{mac}\n{_lines(fields)}"
        if not client.is_multi_link:
            return reply
        for n in client.links:
            reply += f"peer_addr[{n}]={_address(6, n)}\n"
            if self.profile.vendor == "mediatek" and client.mode == "nstr" and n != link_id:
                reply += f"nstr_bitmap=0x{1 << link_id & 0xFF:02x}\n"
        fields = {"max_simul_links": client.overrides.get("max_simul_links", client.radios - 1)}
        if self.profile.vendor == "mediatek":
            fields |= {"emlsr_support": int(client.mode == "emlsr"), "emlmr_support": 0}
        if self.profile.vendor == "qualcomm":
            is_paired = client.mode == "nstr" and link_id != client.links[-1]
            fields[f"link_type[{link_id}]"] = "NSTR" if is_paired else "STR"
        return reply + _lines(fields)


def _address(first_octet: int, link_id: int) -> str:
    return f"{first_octet:02x}:aa:00:00:00:{link_id % 256:02x}"


def _lines(fields: Status) -> str:
    return "".join(f"{key}={value}\n" for key, value in fields.items())
