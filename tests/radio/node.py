"""What APs and clients have in common: a box of their own, with its virtual radios."""

from collections.abc import Sequence
from pathlib import Path

from tests.radio.machine import Daemon, Guest

INTERFACE = "wlan0"
"""That of a node's first radio."""
IP = "/usr/bin/ip"
"""By its bare name, busybox's nsenter would run busybox's own."""
SSID = "radio-test"
PASSPHRASE = "virtual radios only"


class Node:
    """Network and mount namespaces in the guest.

    Between radios in one namespace, traffic would never cross the air. With its own /run, each
    AP has its sockets in the usual place, and its agent finds no others.
    """

    def __init__(self, guest: Guest, folder: Path, name: str, radios: Sequence[int]) -> None:
        self.name, self._guest, self._folder = name, guest, folder
        self._daemons: list[Daemon] = []
        mounts = "mount -t tmpfs run /run && mount -t sysfs sys /sys"
        script = f"{mounts} && echo ready && exec sleep 86400"
        self._holder = guest.start(
            "unshare", "-n", "-m", "sh", "-c", script, log=self._file("namespaces.log")
        )
        self.pid = self._holder.pid
        """A process in its namespaces, by which `ip` and `iw` can name them."""
        self._holder.wait_for("ready")
        for index, radio in enumerate(radios):
            phy = guest.run("cat", f"/sys/class/net/wlan{radio}/phy80211/name").strip()
            guest.run("iw", "phy", phy, "set", "netns", str(self.pid))
            self.run(IP, "link", "set", f"wlan{radio}", "name", f"wlan{index}")

    def run(self, *command: str) -> str:
        return self._guest.run(*self._inside(command))

    def attempt(self, *command: str) -> tuple[int, str]:
        return self._guest.attempt(*self._inside(command))

    def start(self, *command: str, log: str) -> Daemon:
        self._daemons.append(self._guest.start(*self._inside(command), log=self._file(log)))
        return self._daemons[-1]

    def write(self, name: str, text: str) -> str:
        """Returns the file's path in the guest."""
        self._file(name).write_text(text)
        return self._guest.path(self._file(name))

    def close(self) -> None:
        for daemon in [*reversed(self._daemons), self._holder]:
            daemon.stop()

    def _file(self, name: str) -> Path:
        return self._folder / f"{self.name}-{name}"

    def _inside(self, command: tuple[str, ...]) -> tuple[str, ...]:
        return ("nsenter", "-t", str(self.pid), "-n", "-m", "--", *command)


def fields(reply: str) -> dict[str, str]:
    """The `key=value` lines in a reply of hostapd or wpa_supplicant."""
    return dict(line.split("=", 1) for line in reply.splitlines() if "=" in line)
