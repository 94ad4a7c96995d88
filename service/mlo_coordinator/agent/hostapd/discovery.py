"""Finding hostapd's control sockets."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..system.host import Host, entries

RUN_FOLDERS = ("var/run", "run")
_PER_LINK = re.compile(r"(.*[^/])_link([0-9]{1,2})")
# hostapd's global socket serves no SSID, and the wpa_ctrl sockets belong to hostapd_cli.
_NOT_AN_SSID = re.compile(r"global|wpa_ctrl_.*")


def find_sockets(given: Sequence[str], host: Host) -> list[str]:
    """Return one path for each SSID in these sockets and folders, or else in the usual folders.

    An MLD's per-link sockets count as its MLD-wide one, whether or not that exists.
    """
    found: dict[str, str] = {}
    for place in map(Path, given or _usual_folders(host)):
        # Unlike Path.is_dir, this does not raise for a folder that is closed to us.
        is_folder = os.path.isdir(place)  # noqa: PTH112
        for path in _sockets_in(place) if is_folder else [place]:
            per_link = _PER_LINK.fullmatch(str(path))
            name = per_link[1] if per_link else str(path)
            found.setdefault(os.path.realpath(name), name)
    return list(found.values())


def per_link_sockets(mld_wide: str) -> dict[int, str]:
    """Return the sockets `<ifname>_link<id>` beside an MLD-wide socket's path, by link id."""
    matches = (_PER_LINK.fullmatch(str(path)) for path in _sockets_in(Path(mld_wide).parent))
    return {int(match[2]): match[0] for match in matches if match and match[1] == mld_wide}


def _usual_folders(host: Host) -> list[str]:
    """Find the folder `hostapd`, and the folders `hostapd-<radio>` that some builds use."""
    paths = (path for folder in RUN_FOLDERS for path in entries(host.root / folder))
    return [str(path) for path in paths if path.name.startswith("hostapd") and entries(path)]


def _sockets_in(folder: Path) -> list[Path]:
    sockets = []
    for path in entries(folder):
        with suppress(OSError):
            if path.is_socket() and not _NOT_AN_SSID.fullmatch(path.name):
                sockets.append(path)
    return sockets
