"""The guest: a QEMU machine with no network card, which runs commands for the tests."""

import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from tests.radio import packages
from tests.radio.guest.tunnel import Tunnel
from tests.radio.waiting import PATIENCE_S, eventually

COORDINATOR_PORT = 8000
"""Where the tunnel to the coordinator begins, on each of the guest's own addresses."""
_PROGRAMS = Path(__file__).parent / "guest"
_BOOT_S = _COMMAND_S = PATIENCE_S
# Beyond a command's own time-out, silence means that the guest itself hangs.
_GRACE_S = 15
_KERNEL_OPTIONS = (
    *("console=ttyS0", "panic=-1", "no_timer_check"),
    # Each of these saves emulated work. At fixed addresses, QEMU translates a program only once.
    *("mitigations=off", "init_on_alloc=0", "norandmaps"),
    # Without IPv6 a client sends nothing of its own accord.
    "ipv6.disable=1",
)
_ADD_BYTECODE = """
import importlib.util, marshal, sys, zipfile
with zipfile.ZipFile(sys.argv[1], "a") as archive:
    for name in [name for name in archive.namelist() if name.endswith(".py")]:
        unchecked = importlib.util.MAGIC_NUMBER + (1).to_bytes(4, "little") + bytes(8)
        code = compile(archive.read(name), name, "exec")
        archive.writestr(name + "c", unchecked + marshal.dumps(code))
"""


class GuestError(Exception):
    """A command failed in the guest, or the guest did."""


class Guest:
    """`scratch` is the one folder that it may write to. The configurations and logs are there."""

    def __init__(self, scratch: Path, coordinator: tuple[str, int]) -> None:
        self.scratch = scratch
        shutil.copytree(_PROGRAMS, scratch / "guest")
        self._commands, commands_end = socket.socketpair()
        tunnel, tunnel_end = socket.socketpair()
        self._replies = self._commands.makefile("rb")
        ports = {"commands": commands_end.fileno(), "tunnel": tunnel_end.fileno()}
        with (
            commands_end,
            tunnel_end,
            tempfile.NamedTemporaryFile() as initramfs,
            (scratch / "console.log").open("wb") as console,
        ):
            _pack_initramfs(Path(initramfs.name))
            # Should the tests be killed, the ports close, and the guest ends by itself.
            self._qemu = subprocess.Popen(
                _qemu_command(initramfs.name, scratch, ports),
                env={**os.environ, "QEMU_MODULE_DIR": str(packages.LIBRARIES / "qemu")},
                pass_fds=list(ports.values()),
                stdin=subprocess.DEVNULL,
                stdout=console,
                stderr=console,
            )
            commands_end.close()
            self._receive("booting", _BOOT_S)
        Tunnel(tunnel.makefile("rb"), tunnel.makefile("wb")).connect_to(coordinator)

    def path(self, on_host: Path) -> str:
        """The guest's name for something in `scratch`."""
        return str(PurePosixPath("/scratch") / on_host.relative_to(self.scratch))

    def copy_in(self, file: Path) -> str:
        return self.path(Path(shutil.copy(file, self.scratch)))

    def copy_in_compiled(self, zipapp: Path) -> str:
        """With bytecode added, since compiling it would take most of each start in the guest."""
        copy = shutil.copy(zipapp, self.scratch)
        subprocess.run([*packages.on_host("python3"), "-I", "-c", _ADD_BYTECODE, copy], check=True)
        return self.path(Path(copy))

    def version(self, *command: str) -> str:
        """The first line that a program prints. Some end with a failure after giving it."""
        return self.attempt(*command)[1].partition("\n")[0]

    def attempt(self, *command: str) -> tuple[int, str]:
        """The exit status and the output."""
        status, output = self.ask("run", command=command, timeout_s=_COMMAND_S)
        return status, output

    def run(self, *command: str) -> str:
        """The output of a command that must succeed."""
        status, output = self.attempt(*command)
        if status:
            raise GuestError(f"`{' '.join(command)}` ended with status {status}:\n{output}")
        return output

    def start(self, *command: str, log: Path) -> "Daemon":
        return Daemon(self, self.ask("start", command=command, log=self.path(log)), log)

    def ask(self, action: str, **arguments: object) -> Any:
        """Call one of the executor's functions."""
        if self._qemu.poll() is not None:
            raise GuestError("the guest is gone; see console.log")
        self._commands.sendall(json.dumps({"action": action, **arguments}).encode() + b"\n")
        return self._receive(f"{action} {arguments}", _COMMAND_S + _GRACE_S)

    def close(self) -> None:
        self._qemu.kill()
        self._qemu.wait()

    def _receive(self, doing: str, timeout_s: float) -> Any:
        self._commands.settimeout(timeout_s)
        try:
            line = self._replies.readline()
        except TimeoutError:
            self.close()
            raise GuestError(f"the guest hung for {timeout_s} s and was killed: {doing}") from None
        except BaseException:
            # The reply would pass for the next command's.
            self.close()
            raise
        if not line:
            self.close()
            console = (self.scratch / "console.log").read_text(errors="replace")
            last_words = console.partition("Kernel panic")[0][-2000:]
            raise GuestError(f"the guest ended: {doing}\n{last_words}")
        reply = json.loads(line)
        if "error" in reply:
            raise GuestError(reply["error"])
        return reply["result"]


@dataclass(frozen=True)
class Daemon:
    """A process that goes on running in the guest."""

    guest: Guest
    pid: int
    log: Path

    @property
    def exit_status(self) -> int | None:
        return self.guest.ask("poll", pid=self.pid)

    def output(self) -> str:
        return self.log.read_text(errors="replace")

    def require_running(self) -> None:
        if (status := self.exit_status) is not None:
            raise GuestError(f"{self.log.stem} ended with {status}:\n{self.output()[-2000:]}")

    def wait_for(self, words: str) -> None:
        def said() -> None:
            self.require_running()
            assert words in self.output(), f"{self.log.name} does not say {words!r}"

        eventually(said)

    def stop(self, how: signal.Signals = signal.SIGTERM) -> int:
        """Returns its exit status."""
        return self.guest.ask("stop", pid=self.pid, signal=how, timeout_s=_COMMAND_S)


def _pack_initramfs(archive: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        tree = Path(name)
        shutil.copy(_PROGRAMS / "init", tree)
        (tree / "init").chmod(0o755)
        shutil.copytree(packages.MODULES, tree / "modules")
        for file in ("bin/busybox", "lib/firmware/regulatory.db", "lib/firmware/regulatory.db.p7s"):
            (tree / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(packages.ROOT / file, tree / file)
        listing = "".join(f"{path.relative_to(tree)}\n" for path in sorted(tree.rglob("*")))
        cpio = [packages.ROOT / "bin/busybox", "cpio", "-o", "-H", "newc", "-F", archive]
        subprocess.run(cpio, cwd=tree, input=listing, text=True, capture_output=True, check=True)


def _qemu_command(initramfs: str, scratch: Path, ports: dict[str, int]) -> list[str]:
    def share(tag: str, folder: Path) -> str:
        path = str(folder).replace(",", ",,")
        return f"local,path={path},mount_tag={tag},security_model=none,multidevs=remap"

    command = [
        *packages.on_host("qemu-system-x86_64"),
        *("-L", str(packages.ROOT / "usr/share/qemu")),
        *("-L", str(packages.ROOT / "usr/share/seabios")),
        *("-nodefaults", "-no-user-config", "-no-reboot", "-nic", "none", "-display", "none"),
        # Two virtual processors would spend much of a busy host's time waiting for each other.
        *("-accel", "tcg", "-cpu", "Nehalem", "-smp", "1", "-m", "1024", "-serial", "stdio"),
        *("-kernel", str(packages.KERNEL), "-initrd", initramfs),
        *("-append", " ".join(_KERNEL_OPTIONS)),
        *("-virtfs", share("root", packages.ROOT) + ",readonly=on"),
        *("-virtfs", share("scratch", scratch)),
        *("-device", "virtio-rng-pci", "-device", "virtio-serial-pci"),
    ]
    for name, descriptor in ports.items():
        command += ["-chardev", f"socket,id={name},fd={descriptor}"]
        command += ["-device", f"virtserialport,chardev={name},name={name}"]
    return command
