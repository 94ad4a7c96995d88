"""A network from a JSON file: `{"aps": {"<name>": <the body that AP would post>, ...}}`."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from mlo_coordinator.api.errors import faults
from mlo_coordinator.api.middleware.json_body import decode
from mlo_coordinator.coordination.topology.associations import ranked, resolve
from mlo_coordinator.domain.network import Announcement
from mlo_coordinator.errors import SetupError
from mlo_coordinator.schemas.fields import DeviceId
from mlo_coordinator.schemas.topology import Topology
from mlo_coordinator.wifi.network import Network

_APS = TypeAdapter(dict[DeviceId, Topology])
_NAMES = TypeAdapter(list[DeviceId])


class _BadNameError(Exception):
    pass


def load(path: Path) -> Network:
    """One AP's body alone is a network too. A station listed twice belongs to the later AP."""
    try:
        topologies = _topologies(_document(path.read_bytes()))
    except OSError as error:
        raise SetupError(f"cannot read {path}: {error.strerror}") from None
    except _BadNameError as error:
        raise SetupError(f"{path}: {error}") from None
    except ValidationError as error:
        raise SetupError(f"{path}: {'; '.join(map(str, faults(error.errors())))}") from None
    except ValueError as error:
        raise SetupError(f"{path} is not valid JSON: {error}") from None
    announcements: dict[str, Announcement] = {}
    for name, topology in topologies.items():
        for part in topology.ignored:  # Whoever wrote the file can mend it, unlike a driver.
            raise SetupError(f"{path}: {name}.{part.field}: {part.message.partition('; ')[0]}")
        announcements[name] = ranked(topology.access_point(name), {}, None, announcements.values)
    network = resolve(announcements.values())
    if not network.stations:
        raise SetupError(f"{path} lists no stations")
    return network


def _document(raw: bytes) -> Any:
    """An AP that was copied and not renamed would silently replace the original."""
    document = decode(raw)
    json.loads(raw, object_pairs_hook=lambda pairs: _refuse_repeats([key for key, _ in pairs]))
    return document


def _topologies(document: Any) -> dict[str, Topology]:
    if isinstance(document, dict) and document.keys() & {"links", "stations"}:
        return {"ap1": Topology.model_validate(document)}
    aps = document.get("aps", document) if isinstance(document, dict) else document
    topologies = _APS.validate_python(aps)
    _refuse_repeats(_NAMES.validate_python(list(aps)))
    for name in topologies:
        if "/" in name:
            raise _BadNameError(f"the AP {name!r} has a slash in its name, which no URL can carry")
    return topologies


def _refuse_repeats(names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise _BadNameError(f"{name!r} is listed twice")
