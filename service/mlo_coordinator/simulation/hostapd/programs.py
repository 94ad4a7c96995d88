"""`iw` and `ubus` on a simulated AP, answered without starting a process."""

import base64
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from mlo_coordinator.agent.errors import ProgramError
from mlo_coordinator.agent.system.host import Host
from mlo_coordinator.simulation.hostapd import iw_radio
from mlo_coordinator.simulation.hostapd.client import Client
from mlo_coordinator.simulation.hostapd.server import Hostapd
from mlo_coordinator.simulation.hostapd.wiphy import CHANNELS, Interface

_TXQ_HEADER = "TID\tqsz-byt\tqsz-pkt\tflows\tdrops\tmarks\toverlmt\thashcol\ttx-bytes\ttx-packets"


@dataclass
class SimulatedHost(Host):
    hostapds: list[Hostapd] = field(default_factory=list)
    installed: set[str] = field(default_factory=lambda: {"iw", "ubus"})
    names_links: bool = True
    """Whether the two are new enough to say which links a station has."""

    def __post_init__(self) -> None:
        for hostapd in self.hostapds:
            self.write_files(hostapd)

    def write_files(self, hostapd: Hostapd) -> None:
        """Write its settings where OpenWrt does, and its driver's name. Repeat after a change."""
        name = hostapd.interface
        settings = "".join(f"{key}={value}\n" for key, value in hostapd.settings.items())
        run, device = self.root / "var/run", self.root / f"sys/class/net/{name}/device"
        for folder in (run, device):
            folder.mkdir(parents=True, exist_ok=True)
        (run / f"hostapd-{name}.conf").write_text(f"interface={name}\n{settings}")
        (device / "driver").unlink(missing_ok=True)
        (device / "driver").symlink_to(f"drivers/{hostapd.wiphy.driver}")

    def run(self, program: str, *arguments: str, slow_timeout_s: float | None = None) -> str:
        if program not in self.installed:
            raise ProgramError(f"{program} is not installed")
        if program == "iw" and arguments in (("dev",), ("reg", "get")):
            sections = (_section(hostapd, n, arguments) for n, hostapd in enumerate(self.hostapds))
            return "".join(f"{line}\n" for section in sections for line in section)
        for index, hostapd in enumerate(self.hostapds):
            name = hostapd.interface
            if program == "iw" and (lines := _about_radio(hostapd, index, arguments)) is not None:
                return "".join(f"{line}\n" for line in lines)
            match [program, *arguments]:
                case ["iw", "dev", device, "station", "dump", "-v"] if device.split(".")[0] == name:
                    return self._station_dump(hostapd, device)
                case ["ubus", "call", target, "get_clients"] if target == f"hostapd.{name}":
                    clients = {
                        mac: self._client(c) for mac, c in hostapd.clients.items() if c.links
                    }
                    return json.dumps({"freq": 2412, "clients": clients}, indent="\t")
                case ["ubus", "call", target, "get_sta_ies", query] if target == f"hostapd.{name}":
                    if client := hostapd.clients.get(json.loads(query)["address"]):
                        elements = base64.b64encode(client.association_elements())
                        return json.dumps({"assoc_ie": elements.decode()})
        raise ProgramError(f"{program} failed: Not found")

    def _station_dump(self, hostapd: Hostapd, device: str) -> str:
        """A 4-address station is on an interface of its own, `<interface>.sta<n>`."""
        return "".join(
            self._station(mac, client, device, hostapd)
            for mac, client in hostapd.clients.items()
            if client.links and client.has_counters and client.is_wds == (".sta" in device)
        )

    def _station(self, mac: str, client: Client, device: str, hostapd: Hostapd) -> str:
        values, is_qualcomms = client.statistics(), hostapd.profile.vendor == "qualcomm"
        link_ids = client.links if self.names_links and len(hostapd.radios) > 1 else ()
        named = " - " + ", ".join(f"link{n}" for n in link_ids) if is_qualcomms and link_ids else ""
        dequeued_bytes = 0 if client.is_offloaded else round(client.tx_bytes) % 2**32
        lines = [
            f"Station {mac} (on {device}{named})",
            f"authorized:\t{'yes' if client.is_authorized else 'no'}",
            f"inactive time:\t{values['inactive_msec']} ms",
            f"rx bytes:\t{values['rx_bytes']}",
            f"tx bytes:\t{values['tx_bytes']}",
            f"signal:  \t{values['signal']} [-52, -55] dBm",
            f"tx bitrate:\t{_bitrate(values['tx_rate_info'])}",
            f"tx duration:\t{round(client.airtime_us)} us",
            f"rx bitrate:\t{_bitrate(values['rx_rate_info'])}",
            "rx duration:\t0 us",
            "MSDU:\n\tTID\trx\ttx\ttx retries\ttx failed\n\t0\t7\t9\t0\t\t0",
            f"TXQs:\n\t\t{_TXQ_HEADER}",
            f"\t0\t{client.backlog_bytes}\t{client.backlog_bytes // 1500}\t5\t0\t0\t0\t0"
            f"\t{dequeued_bytes}\t\t9",
            "\t1\t0\t0\t0\t0\t0\t0\t0\t0\t\t0",
            f"connected time:\t{values['connected_time']} seconds",
            "current time:\t1800000000000 ms\n",
        ]
        for link_id in () if is_qualcomms else link_ids:
            lines += [f"Link {link_id}:", f"\taddress: {mac}", "\trx bytes:\t0", "\ttx bytes:\t0"]
        return "\n\t".join(lines) + "\n"

    def _client(self, client: Client) -> dict[str, object]:
        entry: dict[str, object] = {"authorized": client.is_authorized, "wds": client.is_wds}
        entry["rrm"] = list(client.rm_enabled_capabilities)
        entry["extended_capabilities"] = list(client.extended_capabilities)
        if client.has_counters:
            values, directions = client.statistics(), ("rx", "tx")
            rates = {d: rate for d in directions if type(rate := values[f"{d}_rate_info"]) is int}
            entry |= {
                "bytes": {d: values[f"{d}_bytes"] for d in directions},
                "airtime": {"rx": 0, "tx": round(client.airtime_us)},
                "rate": {direction: 10_000 * rate for direction, rate in rates.items()},
                "signal": values["signal"],
            }
        if self.names_links and client.is_multi_link:
            entry["links"] = [{"link_id": link_id} for link_id in client.links]
        return entry


def _section(hostapd: Hostapd, index: int, arguments: Sequence[str]) -> Iterator[str]:
    """Yield one wiphy's part of `iw dev` or `iw reg get`. This iw shows no channel for an MLD."""
    if arguments != ("dev",):
        yield from iw_radio.regulatory_domain(hostapd.wiphy, index)
        return
    yield f"phy#{index}"
    mhz, *others = hostapd.frequencies_mhz
    is_shown = isinstance(mhz, int) and mhz in CHANNELS and not others
    own = Interface(hostapd.interface, "AP", int(str(mhz)) if is_shown else None)
    for interface in (own, *hostapd.wiphy.interfaces):
        yield from iw_radio.interface(interface)


def _about_radio(hostapd: Hostapd, index: int, arguments: Sequence[str]) -> Iterable[str] | None:
    """None if iw is asked about something else."""
    name, wiphy, clock = hostapd.interface, hostapd.wiphy, hostapd.clock
    peers = {interface.name: interface.peer for interface in wiphy.interfaces}
    match arguments:
        case ["dev", device, "link"] if device in peers:
            return [
                f"Connected to {peers[device]} (on {device})" if peers[device] else "Not connected."
            ]
        case ["dev", device, "station", "dump"] if device in peers:
            return [f"Station {peers[device]} (on {device})", "\tmesh plink:\tESTAB"]
        case [phy, "channels" | "info" as topic] if phy == f"phy#{index}":
            return iw_radio.channels(wiphy) if topic == "channels" else iw_radio.capabilities(wiphy)
        case ["dev", device, "info"] if device == name:
            return [f"Interface {name}", "\ttype AP", f"\twiphy {index}"]
        case ["dev", device, "survey", "dump"] if device == name:
            return iw_radio.survey(wiphy, name)
        case ["dev", device, "scan", "dump"] if device == name:
            return iw_radio.scan_results(wiphy, name, clock.now())
        case ["dev", device, "scan", "freq", *words] if device == name:
            if wiphy.scan_error or "ap-force" not in words:
                cause = wiphy.scan_error or "Operation not supported (-95)"
                raise ProgramError(f"iw failed: command failed: {cause}")
            frequencies_mhz = [int(word) for word in words if word.isdecimal()]
            clock.sleep(wiphy.scan(frequencies_mhz, hostapd.frequencies_mhz, clock.now()))
            return iw_radio.scan_results(wiphy, name, clock.now())
    return None


def _bitrate(rate_info: object) -> str:
    if type(rate_info) is not int or rate_info <= 0:
        return "(unknown)"
    return f"{rate_info // 10}.{rate_info % 10} MBit/s 80MHz EHT-MCS 11 EHT-NSS 2 EHT-GI 0"
