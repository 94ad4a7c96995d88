"""A client: wpa_supplicant on a virtual radio. It joins and roams only when told to."""

import json
import re
from pathlib import Path

from tests.radio.access_point import AccessPoint
from tests.radio.machine import Guest, GuestError
from tests.radio.node import INTERFACE, IP, PASSPHRASE, SSID, Node, fields
from tests.radio.waiting import eventually

# It looks for a lost AP only where no radar check is needed. A scan of every band takes long.
_FREQUENCIES_MHZ = [*range(2412, 2463, 5), *range(5180, 5241, 20), *range(5745, 5826, 20)]
CONFIGURATION = f"""\
freq_list={" ".join(map(str, _FREQUENCIES_MHZ))}
ctrl_interface=/var/run/wpa_supplicant
sae_pwe=2
network={{
    ssid="{SSID}"
    psk="{PASSPHRASE}"
    key_mgmt=SAE
    ieee80211w=2
    disabled=1
}}
"""


class Client(Node):
    def __init__(
        self, guest: Guest, folder: Path, name: str, radio: int, address: str, wpa_supplicant: str
    ) -> None:
        super().__init__(guest, folder, name, [radio])
        self.address = address
        self.mac = self.run(IP, "-brief", "link", "show", INTERFACE).split()[2]
        self.run(IP, "address", "add", f"{address}/24", "dev", INTERFACE)
        configuration = self.write("wpa_supplicant.conf", CONFIGURATION)
        self._supplicant = self.start(
            wpa_supplicant, "-t", "-i", INTERFACE, "-c", configuration, log="wpa_supplicant.log"
        )
        eventually(self.status)

    def status(self) -> dict[str, str]:
        self._supplicant.require_running()
        failed, reply = self.attempt("wpa_cli", "-i", INTERFACE, "status")
        assert not failed, f"{self.name}'s wpa_supplicant does not answer: {reply}"
        return fields(reply)

    def associations(self) -> int:
        """How many it has completed."""
        return self._supplicant.output().count("CTRL-EVENT-CONNECTED")

    def frames_sent(self) -> int:
        """By its own kernel's count."""
        (interface,) = json.loads(self.run(IP, "-json", "-statistics", "link", "show", INTERFACE))
        return interface["stats64"]["tx"]["packets"]

    def join(self, ap: AccessPoint, link_id: int = 0) -> None:
        """Associate, by way of that link. After a break it returns to this AP by itself."""
        frequencies = ",".join(str(channel.frequency_mhz) for channel in ap.channels)
        self._tell("bssid", "0", ap.bssids[link_id])
        self._tell("select_network", "0", f"freq={frequencies}")
        self.wait_until_at(ap)

    def roam(self, ap: AccessPoint) -> None:
        """Reassociate as clients do, without a word to the old AP."""
        bssid, frequency_mhz = ap.bssids[0], ap.channels[0].frequency_mhz

        def has_heard() -> None:
            self._cli("scan", "TYPE=ONLY", f"freq={frequency_mhz}")
            now = fields(self._cli("bss", bssid)).get("tsf")
            assert now not in (None, earlier), f"{self.name} has not heard {ap.name} again"

        earlier = fields(self._cli("bss", bssid)).get("tsf")
        eventually(has_heard)
        # Not `set_network`, at which wpa_supplicant would deauthenticate.
        self._tell("bssid", "0", bssid)
        self._tell("roam", bssid)
        self.wait_until_at(ap)

    def be_heard_at(self, signal_dbm: int) -> None:
        """By every radio alike. A virtual radio adds its transmit power to this setting."""
        power_dbm = int(re.search(r"txpower ([0-9]+)", self.run("iw", "dev", INTERFACE, "info"))[1])
        phy = self.run("cat", f"/sys/class/net/{INTERFACE}/phy80211/name").strip()
        # debugfs takes no minus sign.
        value, debugfs = (signal_dbm - power_dbm) % 2**32, "/sys/kernel/debug"
        self.run("mount", "-t", "debugfs", "debugfs", debugfs)
        self.run("sh", "-c", f"echo {value} > {debugfs}/ieee80211/{phy}/hwsim/rx_rssi")

    def unpin(self) -> None:
        """Let it go to any BSS of its SSID. Until then it refuses every request to move."""
        self._tell("bssid", "0", "00:00:00:00:00:00")

    def neighbours(self) -> set[str]:
        """Ask its AP for a neighbour report, and return the BSSIDs in it."""
        earlier = len(self._supplicant.output())
        self._cli("neighbor_rep_request")

        def answered() -> set[str]:
            said = self._supplicant.output()[earlier:]
            assert "RRM-NEIGHBOR-REP-" in said, f"{self.name} has had no answer"
            return set(re.findall(r"RRM-NEIGHBOR-REP-RECEIVED bssid=(\S+)", said))

        return eventually(answered, within_s=20)

    def leave(self) -> None:
        self._tell("disconnect")

    def wait_until_at(self, ap: AccessPoint) -> None:
        def associated() -> None:
            status = self.status()
            assert status["wpa_state"] == "COMPLETED", f"{self.name} is not associated: {status}"
            is_there = status["bssid"] in (*ap.bssids, ap.mld_address)
            assert is_there, f"{self.name} is not at {ap.name}: {status}"
            assert ap.has_authorized(self.mac), f"{ap.name} has not authorized {self.name}"

        def associated_or_restarted() -> None:
            try:
                eventually(associated, within_s=30)
            except AssertionError:
                # A slow guest repeats its association request, which can leave the handshake stuck.
                self._tell("disconnect")
                self._tell("reconnect")
                raise

        eventually(associated_or_restarted)

    def _cli(self, *command: str) -> str:
        return self.attempt("wpa_cli", "-i", INTERFACE, *command)[1].strip()

    def _tell(self, *command: str) -> None:
        if (reply := self._cli(*command)) != "OK":
            raise GuestError(f"{self.name}'s wpa_supplicant answered {command} with {reply!r}")
