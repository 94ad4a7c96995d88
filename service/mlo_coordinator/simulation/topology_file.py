"""A network from a JSON file: `{"aps": {"<name>": <the body that AP would post>, ...}}`."""

from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from mlo_coordinator.api.fields import DeviceId
from mlo_coordinator.api.json_body import decode
from mlo_coordinator.api.problems import faults
from mlo_coordinator.api.topology_body import Topology
from mlo_coordinator.coordination.associations import dated, resolve
from mlo_coordinator.errors import SetupError
from mlo_coordinator.storage.records import Announcement
from mlo_coordinator.wifi.network import Network

_APS = TypeAdapter(dict[DeviceId, Topology])


def load(path: Path) -> Network:
    """One AP's body alone is a network too. A station listed twice belongs to the later AP."""
    try:
        topologies = _topologies(decode(path.read_bytes()))
    except OSError as error:
        raise SetupError(f"cannot read {path}: {error.strerror}") from None
    except ValidationError as error:
        raise SetupError(f"{path}: {'; '.join(map(str, faults(error.errors())))}") from None
    except ValueError as error:
        raise SetupError(f"{path} is not valid JSON: {error}") from None
    announcements: dict[str, Announcement] = {}
    for name, topology in topologies.items():
        announcements[name] = dated(topology.access_point(name), announcements)
    network = resolve(announcements.values())
    if not network.stations:
        raise SetupError(f"{path} lists no stations")
    return network


def _topologies(document: object) -> dict[str, Topology]:
    if isinstance(document, dict) and "links" in document:
        return {"ap1": Topology.model_validate(document)}
    aps = document.get("aps", document) if isinstance(document, dict) else document
    return _APS.validate_python(aps)
