"""An access point: hostapd on a virtual radio, with the built agent beside it."""

from dataclasses import dataclass
from pathlib import Path

from tests.radio.machine import Daemon, Guest
from tests.radio.node import INTERFACE, IP, PASSPHRASE, SSID, Node, fields
from tests.radio.waiting import eventually

CONTROL_SOCKET = f"/var/run/hostapd/{INTERFACE}"
INTERVAL_S = 3
"""How long the agents measure in a round."""


@dataclass(frozen=True)
class Channel:
    """On 2.4 or 5 GHz. A bonded channel needs its centre."""

    band: str
    number: int
    width_mhz: int = 20
    center: int | None = None

    @property
    def frequency_mhz(self) -> int:
        return {"2.4": 2407, "5": 5000}[self.band] + 5 * self.number

    def as_link(self, link_id: int) -> dict[str, object]:
        """As the API shows it."""
        place = {"band": self.band, "channel": self.number, "width_mhz": self.width_mhz}
        return {"link_id": link_id, **place}

    def hostapd_settings(self, standards: list[str]) -> dict[str, object]:
        settings = {"hw_mode": {"2.4": "g", "5": "a"}[self.band], "channel": self.number}
        if self.center:
            lowest = self.center - self.width_mhz // 10 + 2
            settings["ht_capab"] = "[HT40-]" if (self.number - lowest) % 8 else "[HT40+]"
            for standard in standards:
                settings[f"{standard}_oper_chwidth"] = {40: 0, 80: 1, 160: 2}[self.width_mhz]
                settings[f"{standard}_oper_centr_freq_seg0_idx"] = self.center
        return settings


class AccessPoint(Node):
    """It has a radio for each channel, or is an MLD with them all on one.

    Link ids count from 0 in the channels' order, so separate radios go from the lowest band up. Of
    an MLD's, only the first may be bonded: hostapd scans before it bonds, which an MLD refuses.
    """

    def __init__(
        self,
        guest: Guest,
        folder: Path,
        name: str,
        radios: list[int],
        channels: tuple[Channel, ...],
        hostapd: str,
        agent_command: list[str],
        token: str,
    ) -> None:
        super().__init__(guest, folder, name, radios)
        self.channels = channels
        self._is_mld, radio = len(channels) > len(radios), radios[0]
        self.settings: dict[str, object] = {}
        """Further lines for each link's configuration."""
        self._agent_command = [*agent_command, "--token-file", self.write("token", token)]
        self.bssids = [f"02:00:00:aa:{radio:02x}:{link:02x}" for link in range(len(channels))]
        self.mld_address = f"02:00:00:aa:{radio:02x}:ff"
        self._hostapd_program = hostapd
        self.hostapd: Daemon
        self.agent: Daemon

    def plug_into(self, lan: str, address: str) -> None:
        """Bridge the AP to the wired network."""
        cable = f"to{self.pid}"
        self._guest.run(
            *("ip", "link", "add", cable, "up", "master", lan, "type", "veth"),
            *("peer", "name", "eth0", "netns", str(self.pid)),
        )
        steps = [
            "link add br0 up type bridge",
            "link set eth0 up master br0",
            f"address add {address} dev br0",
        ]
        self.run(IP, "-batch", self.write("wiring", "\n".join(steps) + "\n"))

    def start_hostapd(self) -> None:
        """On `channels`, as they are now."""
        configurations = []
        for link_id in range(len(self.channels)):
            lines = (f"{key}={value}\n" for key, value in self._settings(link_id).items())
            configurations.append(self.write(f"link{link_id}.conf", "".join(lines)))
        self.hostapd = self.start(self._hostapd_program, "-t", *configurations, log="hostapd.log")

        def on_the_air() -> None:
            self.hostapd.require_running()
            for link_id in range(len(self.channels)):
                _, reply = self.attempt(*self._cli("STATUS", link_id))
                assert "state=ENABLED" in reply, f"{self.name}'s link {link_id} is down: {reply}"

        eventually(on_the_air)

    def start_agent(self, *flags: str, prefix: tuple[str, ...] = ()) -> None:
        """Wait until it has announced itself. `prefix` is a command to run it under."""
        pace = ("--interval", str(INTERVAL_S), "--settle", "0.2")
        command = (*prefix, *self._agent_command, *pace, "--verbose", *flags)
        self.agent = self.start(*command, log="agent.log")
        earlier = len(self.agent.output())

        def has_announced() -> None:
            self.agent.require_running()
            assert "INFO announced" in self.agent.output()[earlier:], f"{self.name} is silent"

        eventually(has_announced)

    def check(self, *flags: str) -> tuple[int, str]:
        """The exit status and the output of the agent's `--check`."""
        return self.attempt(*self._agent_command, "--check", *flags)

    def check_channels(self, *flags: str) -> str:
        """The output of a `--check` in which no `iw` took too long, as one may on a busy host."""

        def checked() -> str:
            _, output = self.check(*flags)
            assert "did not finish" not in output, output
            return output

        return eventually(checked)

    def ask(self, command: str, link_id: int = 0) -> str:
        """hostapd's own word, by way of hostapd_cli and not of the agent."""
        return self.run(*self._cli(command, link_id))

    def entry(self, mac: str, link_id: int = 0) -> dict[str, str]:
        """What hostapd holds on a station; empty if nothing."""
        return fields(self.ask(f"STA {mac}", link_id))

    def is_on(self, channel: Channel, link_id: int = 0) -> bool:
        """By the kernel's word. hostapd's changes as soon as a countdown starts."""
        described = self.run("iw", "dev", f"wlan{link_id}", "info")
        return f"({channel.frequency_mhz} MHz), width: {channel.width_mhz} MHz" in described

    def has_authorized(self, mac: str) -> bool:
        entries = (self.entry(mac, link_id) for link_id in range(len(self.channels)))
        return any("[AUTHORIZED]" in entry.get("flags", "") for entry in entries)

    def _cli(self, command: str, link_id: int) -> list[str]:
        socket = f"{INTERFACE}_link{link_id}" if self._is_mld else f"wlan{link_id}"
        return ["hostapd_cli", "-i", socket, "raw", *command.split()]

    def _settings(self, link_id: int) -> dict[str, object]:
        channel, is_mld = self.channels[link_id], self._is_mld
        standards = ["vht"] * (channel.band == "5") + ["he", "eht"] * is_mld
        settings = {
            "interface": INTERFACE if is_mld else f"wlan{link_id}",
            "bridge": "br0",
            "ctrl_interface": "/var/run/hostapd",
            "bssid": self.bssids[link_id],
            "ssid": SSID,
            "country_code": "US",
            "wmm_enabled": 1,
            # However slow the guest is, the entry of a client that has roamed away stays.
            "ap_max_inactivity": 3600,
            "ieee80211n": 1,
            "ieee80211ac": int("vht" in standards),
            **channel.hostapd_settings(standards),
            "wpa": 2,
            "wpa_key_mgmt": "SAE",
            "wpa_passphrase": PASSPHRASE,
            "rsn_pairwise": "CCMP",
            "ieee80211w": 2,
            "sae_pwe": 2,
        }
        if is_mld:
            settings |= {"ieee80211ax": 1, "ieee80211be": 1, "beacon_prot": 1}
            settings |= {"mld_ap": 1, "mld_addr": self.mld_address}
        return settings | self.settings
