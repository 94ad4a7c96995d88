"""A network from a JSON file: `{"aps": {"<name>": <the body that AP would post>, ...}}`."""

import json
import logging
from collections import Counter
from collections.abc import Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from pydantic import BaseModel, TypeAdapter, ValidationError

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
_FORM = '{"aps": {"NAME": {"links": [...], "stations": [...]}}}'
_QUOTED_CHARACTERS = 30

logger = logging.getLogger(__name__)


class _BadFileError(Exception):
    pass


def load(path: Path) -> Network:
    """Read a network, and log a warning for whatever in the file is probably a slip.

    One AP's body alone is a network too. A station that two APs list belongs to the later one.
    """
    try:
        document = _document(path.read_bytes())
        if _is_one_aps_body(document):
            bodies, topologies = [document], {"ap1": Topology.model_validate(document)}
        else:
            aps = _aps(document)
            bodies, topologies = list(aps.values()), _topologies(aps)
    except OSError as error:
        raise SetupError(f"cannot read {path}: {error.strerror}") from None
    except _BadFileError as error:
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
    unknown = _unknown_fields(bodies, list(topologies.values()))
    for slip in dict.fromkeys([*unknown, *_doubtful_stations(topologies, network)]):
        logger.warning("%s: %s", path, slip)
    return network


def _document(raw: bytes) -> Any:
    """Parse JSON. A repeated key is refused: a copied AP would silently replace the original."""
    try:
        document = decode(raw)
    except ValueError as error:
        raise ValueError(_syntax_fault(raw) or error) from None
    json.loads(raw, object_pairs_hook=lambda pairs: _refuse_repeats([key for key, _ in pairs]))
    return document


def _syntax_fault(raw: bytes) -> str | None:
    """What stands where the JSON breaks, and the remedy for the usual slips."""
    try:
        json.loads(raw)
    except UnicodeDecodeError:
        return "it is not Unicode text; save it as UTF-8"
    except json.JSONDecodeError as error:
        before, rest = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
        if not rest.strip():
            return "it ends too early" if before else "it is empty"
        found = f"line {error.lineno} has {rest.splitlines()[0][:_QUOTED_CHARACTERS]!r}"
        if rest.startswith(("//", "/*", "#", "```")):
            return f"{found}; remove comments and code fences"
        if rest.removeprefix(",").lstrip().startswith(("]", "}")) and "," in (before[-1:], rest[0]):
            return f"{found}; remove the comma after the last item"
        return f"{found} at column {error.colno}: {error.msg.lower().removesuffix(' at')}"
    except RecursionError:
        return "it is nested too deeply"
    return None


def _is_one_aps_body(document: Any) -> bool:
    keys = document.keys() if isinstance(document, dict) else ()
    return "aps" not in keys and ("links" in keys or "stations" in keys)


def _aps(document: Any) -> dict[str, Any]:
    """Each AP's body by its name."""
    if isinstance(document, dict) and isinstance(aps := document.get("aps", document), dict):
        return aps
    raise _BadFileError(f"the APs must be a valid dictionary by name, as in {_FORM}")


def _topologies(bodies: dict[str, Any]) -> dict[str, Topology]:
    topologies = _APS.validate_python(bodies)
    _refuse_repeats(_NAMES.validate_python(list(bodies)))
    for name in topologies:
        if "/" in name:
            raise _BadFileError(f"the AP {name!r} has a slash in its name, which no URL can carry")
    return topologies


def _refuse_repeats(names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise _BadFileError(f"{name!r} is listed twice")


def _unknown_fields(given: object, parsed: object) -> Iterator[str]:
    """The service ignores these for a newer agent's sake. In a file they are mostly misspelt."""
    if isinstance(given, list) and isinstance(parsed, list):
        for pair in zip(given, parsed, strict=True):
            yield from _unknown_fields(*pair)
    elif isinstance(given, dict) and isinstance(parsed, BaseModel):
        fields = type(parsed).model_fields
        for name, value in given.items():
            if name in fields:
                yield from _unknown_fields(value, getattr(parsed, name))
            else:
                nearest = get_close_matches(name.lower(), fields, n=1)
                hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
                yield f"the unknown field {name!r} is ignored{hint}"


def _doubtful_stations(topologies: dict[str, Topology], network: Network) -> Iterator[str]:
    ap_of = {station.id: station.ap for station in network.stations}
    for name, topology in topologies.items():
        for station in topology.stations:
            if (ap := ap_of[station.id]) != name:
                yield f"both {name!r} and {ap!r} list {station.id!r}, which is put on {ap!r}"
    for transmitter in network.transmitters:
        for other in sorted(transmitter.link.rivals - ap_of.keys()):
            yield f"the conflict with {other!r} is ignored, because no AP lists that station"
