"""`--check`: what each radio can report for a channel plan, and whether it could be switched."""

from collections.abc import Iterator

from .errors import ProgramError
from .findings import FAIL, NOTE, OK, Finding
from .host import Host
from .neighbours import cached_neighbours
from .notices import Notices
from .radios import Radio
from .regulatory import Permissions, Regulatory
from .rounds import Options
from .snapshot import Snapshot
from .survey import read_counters

_NO_SURVEY = (
    "no survey of its channel: set bss_load_update_period and chan_util_avg_period in hostapd"
)


def check_planning(
    snapshot: Snapshot, host: Host, options: Options, notices: Notices
) -> Iterator[Finding]:
    """What a flag asks for and the AP cannot do is a failure. Without the flag it is a note."""
    regulatory, movable = Regulatory(host), []
    verdict = FAIL if options.switch_channels else NOTE
    for radio in snapshot.radios:
        try:
            permissions = regulatory.permissions(radio)
        except ProgramError as error:
            text = f"{radio} gets no channel plan: {error} (it takes a working iw)"
            yield Finding(FAIL if options.scan else verdict, text)
            continue
        allowed = " ".join(map(str, permissions.allowed)) or "none (set country_code in hostapd)"
        text = f"{radio} may use up to {permissions.max_width_mhz} MHz, on channels: {allowed}"
        details = _evidence(radio, permissions, host, notices)
        yield Finding(OK if permissions.allowed else verdict, text, list(details))
        if radio.modes is None:
            text = f"{radio} cannot be switched: its STATUS lacks ieee80211n (upgrade hostapd)"
            yield Finding(verdict, text)
        elif permissions.allowed:
            movable.append(radio.id)
    if movable and options.switch_channels:
        yield Finding(OK, f"links {movable} will follow a channel plan, if the driver can switch")
    elif movable:
        yield Finding(NOTE, f"links {movable} could follow a channel plan: add --switch-channels")
    if movable and not options.scan:
        yield Finding(NOTE, "little is known of other channels without scans: add --scan")


def _evidence(
    radio: Radio, permissions: Permissions, host: Host, notices: Notices
) -> Iterator[str]:
    if pending := sorted(permissions.awaiting_radar_check):
        yield f"not without a radar check: {' '.join(map(str, pending))}"
    if permissions.must_listen_for_radar:
        yield "it must listen for radar on its channel, so it will not scan"
    try:
        counters = read_counters(host, radio).get(radio.channel.primary)
    except ProgramError:
        counters = None
    if counters and counters.outlasts_a_visit:
        yield "the driver surveys its channel"
    elif any(link.utilisation is not None for link in radio.links):
        yield "hostapd's chan_util_avg surveys its channel"
    else:
        yield _NO_SURVEY
    try:
        yield f"neighbours in the kernel's cache: {len(cached_neighbours(host, radio, notices))}"
    except ProgramError as error:
        yield f"the kernel's cache of neighbours cannot be read: {error}"
