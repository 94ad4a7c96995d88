"""The AP's operating system: its programs, and its files under /run, /proc and /sys."""

import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import ProgramError, ProgramTimeoutError
from ..notices import printable

# A program that hangs would otherwise cost a time-out for each station and each sample.
_RETRY_HUNG_AFTER_S = 10.0
_MAX_FILE_BYTES = 1 << 20


@dataclass
class Host:
    root: Path = Path("/")
    timeout_s: float = 3.0
    _hung_until_s: dict[str, float] = field(default_factory=dict, init=False)

    def run(self, program: str, *arguments: str, slow_timeout_s: float | None = None) -> str:
        """Run a program on PATH and return its output. No shell reads the arguments.

        `slow_timeout_s` is for a job that is slow by nature, whose time-out does not mean a hang.
        """
        timeout_s = slow_timeout_s or self.timeout_s
        hung = ProgramTimeoutError(f"{program} did not finish in {timeout_s:g} s")
        if time.monotonic() < self._hung_until_s.get(program, 0):
            raise hung
        try:
            done = subprocess.run(
                [program, *arguments],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=timeout_s,
                check=False,
            )
        except FileNotFoundError:
            raise ProgramError(f"{program} is not installed") from None
        except subprocess.TimeoutExpired:
            if slow_timeout_s is None:
                self._hung_until_s[program] = time.monotonic() + _RETRY_HUNG_AFTER_S
            raise hung from None
        except (OSError, ValueError) as error:
            raise ProgramError(f"{program} cannot be run: {error}") from None
        if done.returncode:
            cause = printable(done.stderr.decode(errors="replace").strip(), 100)
            raise ProgramError(f"{program} failed: {cause or f'status {done.returncode}'}")
        return done.stdout.decode(errors="replace")

    def read(self, file: Path) -> str | None:
        """Return the beginning of a regular file, or None if it is missing or may not be read."""
        with suppress(OSError, ValueError):
            if file.is_file():
                with file.open("rb") as opened:
                    return opened.read(_MAX_FILE_BYTES).decode(errors="replace")
        return None

    def processes(self, *names: str) -> list[Path]:
        """Return the folder in /proc of each process that runs one of these programs."""
        folders = (path for path in entries(self.root / "proc") if path.name.isdecimal())
        return [path for path in folders if (self.read(path / "comm") or "").strip() in names]

    def driver(self, interface: str) -> str | None:
        with suppress(OSError, ValueError):
            return (self.root / "sys/class/net" / interface / "device/driver").readlink().name
        return None

    def is_down(self, interface: str) -> bool:
        """The lowest bit of the flags is IFF_UP."""
        flags = self.read(self.root / "sys/class/net" / interface / "flags") or ""
        return flags.strip().endswith(tuple("02468ace"))


def entries(folder: Path) -> list[Path]:
    """Return what a folder holds, or nothing if it is missing or may not be read."""
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []
