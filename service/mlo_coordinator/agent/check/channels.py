"""What each radio offers a channel plan. A lack is a failure only if a flag needs it."""

from collections.abc import Iterable, Iterator

from ..errors import ProgramError
from ..notices import Notices
from ..radio.neighbours import cached_neighbours
from ..radio.regulatory import NOT_ALLOWED, Permissions, Regulatory
from ..radio.survey import read_counters, survey_obstacle
from ..rounds import Options
from ..system.host import Host
from ..topology.radios import Radio
from ..topology.snapshot import Snapshot
from .findings import FAIL, NOTE, OK, Finding

_NO_SURVEY = (
    "no survey of its channel: set bss_load_update_period and chan_util_avg_period in hostapd"
)
_NO_CONFIGURATION = (
    "hostapd's configuration file was not found, so its chanlist is unknown and the AP may be "
    "outdoors: run as root, and start hostapd with the file's full path"
)


def planning(
    snapshot: Snapshot, host: Host, options: Options, notices: Notices
) -> Iterator[Finding]:
    regulatory, movable, fixed = Regulatory(host), [], []
    for radio in snapshot.radios:
        try:
            permissions = regulatory.permissions(radio, snapshot.radios)
        except ProgramError as error:
            text = f"{radio} gets no channel plan: {error} (it takes a recent, working iw)"
            yield Finding(FAIL if options.scan or options.switch_channels else NOTE, text)
            continue
        allowed = _listed(permissions.allowed) or "none"
        text = f"{radio} may use up to {permissions.max_width_mhz} MHz, on channels: {allowed}"
        details = [*_rules(permissions), *_evidence(radio, host, notices)]
        yield Finding(OK if permissions.allowed else NOTE, text, details)
        if permissions.obstacle or not permissions.allowed:
            why = permissions.obstacle or "it has no channel to go to (is country_code set?)"
            fixed.append(f"{radio} cannot be switched: {why}")
        else:
            movable.append(radio.id)
    # A repeater's uplink never moves, and the flag is still of use for its other radio.
    verdict = FAIL if options.switch_channels and not movable else NOTE
    yield from (Finding(verdict, text) for text in fixed)
    if movable and options.switch_channels:
        yield Finding(OK, f"links {movable} will follow a channel plan, if the driver can switch")
    elif movable:
        yield Finding(NOTE, f"links {movable} could follow a channel plan: add --switch-channels")
    if movable and not options.scan:
        yield Finding(NOTE, "little is known of other channels without scans: add --scan")


def _rules(permissions: Permissions) -> Iterator[str]:
    power_dbm, allowed = permissions.power_dbm, permissions.allowed
    if len(limits_dbm := sorted({power_dbm[number] for number in allowed}, reverse=True)) > 1:
        for dbm in limits_dbm:
            yield f"at most {dbm:g} dBm: {_listed(n for n in allowed if power_dbm[n] == dbm)}"
    for reason in sorted(set(permissions.barred.values()) - {NOT_ALLOWED}):
        yield f"{reason}: {_listed(permissions.barred_as(reason))}"
    if not permissions.has_configuration:
        yield _NO_CONFIGURATION
    if permissions.uplink_bssid:
        yield f"it shares its channel with its uplink, {permissions.uplink_bssid}"
    if permissions.reason_to_stay:
        yield f"it will not scan, because {permissions.reason_to_stay}"


def _evidence(radio: Radio, host: Host, notices: Notices) -> Iterator[str]:
    try:
        counters = read_counters(host, radio).get(radio.channel.primary)
    except ProgramError:
        counters = None
    if counters and counters.exceeds_a_scan:
        yield "the driver surveys its channel"
    elif any(link.utilisation is not None for link in radio.links):
        yield "hostapd's chan_util_avg surveys its channel"
    elif obstacle := survey_obstacle(host, radio):
        # hostapd's own survey would ask the same driver.
        yield f"no survey of its channel: {obstacle}"
    else:
        yield _NO_SURVEY
    try:
        yield f"neighbours in the kernel's cache: {len(cached_neighbours(host, radio, notices))}"
    except ProgramError as error:
        yield f"the kernel's cache of neighbours cannot be read: {error}"


def _listed(numbers: Iterable[int]) -> str:
    return " ".join(map(str, numbers))
