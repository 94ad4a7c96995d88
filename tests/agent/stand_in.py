"""A control socket that answers as MediaTek's, Qualcomm's or the stock hostapd does."""

import re
import socket
import threading
from dataclasses import dataclass
from pathlib import Path

import numpy as np

MEDIATEK, QUALCOMM, STOCK = "MediaTek", "Qualcomm", "stock"
FAIL, OK, UNKNOWN = "FAIL\n", "OK\n", "UNKNOWN COMMAND\n"

_REQUEST = re.compile(
    r"request (\S+) dir=2 def_link_map=0 link_map_size=([01]) num_tids=8 0 (\w+)"
    + "".join(rf" {tid} \3" for tid in range(1, 8))
)


@dataclass
class Client:
    links: tuple[int, ...] = (0, 1, 2)
    radios: int = 2
    mbps: float = 80.0
    signal: int = -50
    flags: str = "[AUTH][ASSOC][AUTHORIZED]"
    answer_s: float | None = 0.25
    """How long it takes to accept a mapping. None ignores every request."""
    mapping: tuple[int, ...] | None = None
    rx_bytes: float | None = 0
    tx_bytes: float = 0
    counter_bits: int = 64
    connected_s: float = 100

    def reassociate(self):
        self.mapping, self.rx_bytes, self.tx_bytes, self.connected_s = None, 0, 0, 0


def radio(channel):
    """A link's STATUS fields."""
    base_mhz = {"2.4": 2407, "5": 5000, "6": 5950}[channel.band]
    is_lower_of_pair = (channel.center - channel.primary + channel.width_mhz // 10) % 8 == 6
    return {
        "state": "ENABLED",
        "freq": base_mhz + 5 * channel.primary,
        "channel": channel.primary,
        "secondary_channel": 0 if channel.width_mhz == 20 else 1 if is_lower_of_pair else -1,
        "eht_oper_chwidth": {20: 0, 40: 0, 80: 1, 160: 2, 320: 9}[channel.width_mhz],
        "eht_oper_centr_freq_seg0_idx": channel.center,
    }


class Hostapd:
    def __init__(self, path, clock, dialect, radios, clients):
        self.path, self.clock, self.dialect = str(path), clock, dialect
        self.radios, self.clients = radios, clients
        self.ttlm_enable = self.takes_link_ids = True
        self.commands = []
        self.before_answering = lambda command: None
        self._thread = None
        clock.listeners.append(self._carry_traffic)
        self.start()

    @property
    def mappings(self):
        return {mac: client.mapping for mac, client in self.clients.items() if client.mapping}

    @property
    def changes(self):
        """The commands that were meant to change something."""
        return [c for c in self.commands if re.search("TTLM (request|teardown)", c)]

    def start(self):
        listener = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        listener.bind(self.path)
        self._thread = threading.Thread(target=self._serve, args=(listener,), daemon=True)
        self._thread.start()

    def stop(self):
        if self._thread:
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
                sender.sendto(b"", self.path)
            self._thread.join()
            self._thread = None
            Path(self.path).unlink()
            for client in self.clients.values():
                client.reassociate()

    def _serve(self, listener):
        with listener:
            while (request := listener.recvfrom(4096))[0]:
                self.commands.append(line := request[0].decode())
                self.before_answering(line)
                try:
                    listener.sendto(self._answer(line).encode(), request[1])
                except ConnectionRefusedError:
                    continue

    def _carry_traffic(self, seconds):
        for client in self.clients.values():
            client.connected_s += seconds
            if client.rx_bytes is not None:
                client.rx_bytes += client.mbps * seconds * 1e6 / 8 * 0.25
                client.tx_bytes += client.mbps * seconds * 1e6 / 8 * 0.75

    def _answer(self, line):
        link_id = min(self.radios)
        if self.takes_link_ids and (routed := re.fullmatch(r"LINKID (\d+) (.*)", line)):
            link_id, line = int(routed[1]), routed[2]
            if link_id not in self.radios:
                return FAIL
        listed = {mac: client for mac, client in self.clients.items() if link_id in client.links}
        verb, _, rest = line.partition(" ")
        if verb == "STATUS":
            return self._status(link_id)
        if verb == "STA":
            return _describe(rest, listed[rest]) if rest in listed else FAIL
        if verb in ("STA-FIRST", "STA-NEXT"):
            if rest and rest not in listed:
                return FAIL
            following = list(listed)[list(listed).index(rest) + 1 if rest else 0 :]
            return _describe(following[0], listed[following[0]]) if following else ""
        if verb == "GET_NEG_TTLM" and self.dialect == MEDIATEK:
            return _mediatek_mapping(listed[rest]) if rest in listed else FAIL
        if verb == "NEGOTIATED_TTLM" and self.dialect != STOCK:
            return self._negotiate(rest, listed, link_id)
        return UNKNOWN

    def _status(self, link_id):
        lines = [f"{key}={value}" for key, value in self.radios[link_id].items()]
        lines += [f"num_links={len(self.radios)}", f"link_id={link_id}"]
        lines += [f"partner_link[{n}]=02:aa:00:00:00:0{n:x}" for n in self.radios if n != link_id]
        return "\n".join([*lines, "bss[0]=ap-mld0", "ssid[0]=a=b", f"mld_link_id[0]={link_id}\n"])

    def _negotiate(self, words, listed, link_id):
        action, mac = words.split()[0], re.search(r"(\w\w:){5}\w\w", words)[0]
        if action == "show" and self.dialect == MEDIATEK:
            return OK
        if not (client := listed.get(mac)):
            return FAIL
        if action == "show":
            # Only the link that heard the answer has a record of it.
            return _qualcomm_mapping(client.mapping if link_id == client.links[-1] else None)
        if not self.ttlm_enable:
            return FAIL
        if action == "teardown":
            had_none, client.mapping = client.mapping is None, None
            return FAIL if had_none and self.dialect == MEDIATEK else OK
        if not (request := _REQUEST.fullmatch(words)):
            return FAIL
        bitmap = int(request[3], 0) & (0xFF if request[2] == "1" else 0xFFFF)
        if client.answer_s is not None:
            mapping = tuple(n for n in range(16) if bitmap >> n & 1)
            self.clock.after(client.answer_s, lambda: setattr(client, "mapping", mapping))
        return OK


def _describe(mac, client):
    lines = [mac, f"flags={client.flags}", "timeout_next=NULLFUNC POLL"]
    if client.rx_bytes is not None:
        lines += [
            f"rx_bytes={round(client.rx_bytes) % 2**client.counter_bits}",
            f"tx_bytes={round(client.tx_bytes) % 2**client.counter_bits}",
            f"signal={client.signal}",
            f"connected_time={int(client.connected_s)}",
        ]
    if len(client.links) > 1:
        lines += [f"peer_addr[{n}]=06:00:00:00:00:0{n:x}" for n in client.links]
        lines += [f"max_simul_links={client.radios - 1}"]
    return "\n".join(lines) + "\n"


def _bitmap(mapping):
    return sum(1 << link_id for link_id in mapping or ())


def _mediatek_mapping(client):
    if client.mapping is None:
        return "Neg-TTLM is inactive\n"
    bitmap = _bitmap(client.mapping)
    rows = (f"TID {tid}:\t\t0x{bitmap:04x}\t0x{bitmap:04x}\n" for tid in range(8))
    return "Link mapping:\tuplink\tdownlink\n" + "".join(rows)


def _qualcomm_mapping(mapping):
    rows = "".join(f"ieee_link_map_tid[{tid}]:0x{_bitmap(mapping):x}\n" for tid in range(8))
    return "".join(f"direction:{direction}\n{rows}" for direction in (0, 1))


class Air:
    """A simulated world behind one stand-in for each of its APs."""

    def __init__(self, world, clock, dialects, start_hostapd):
        self.world, self._rng = world, np.random.default_rng(0)
        self.clients = {
            station.id: Client(station.unrestricted, station.max_links)
            for station in world.network.stations
        }
        clock.listeners.append(self._set_rates)
        self.hostapds = {
            ap.name: start_hostapd(
                dialect,
                {station.id: self.clients[station.id] for station in ap.stations},
                {link.id: radio(link.channel) for link in ap.links},
            )
            for ap, dialect in zip(world.network.aps, dialects, strict=True)
        }
        self._rates_are_for = None
        self._clock = clock

    @property
    def allocation(self):
        return tuple(client.mapping or client.links for client in self.clients.values())

    def _set_rates(self, _seconds):
        """A fresh draw of the fading each second, and whenever a mapping changes."""
        state = self.allocation, int(self._clock.now())
        if state != self._rates_are_for:
            self._rates_are_for = state
            measurement = self.world.measure(self.allocation, self._rng)
            for client, measured in zip(self.clients.values(), measurement, strict=True):
                client.mbps = measured.total_mbps
