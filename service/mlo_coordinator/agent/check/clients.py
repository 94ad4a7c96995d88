"""What each SSID offers for moving clients. A lack is a failure only if the flag needs it."""

from collections.abc import Iterator

from ..errors import HostapdError
from ..hostapd.configuration import read_configuration
from ..hostapd.dialects import WPAD_BASIC
from ..hostapd.neighbour_db import has_neighbour_reports
from ..hostapd.requests import can_request_transitions
from ..rounds import Options
from ..topology.access_point import AccessPoint
from ..topology.snapshot import Snapshot
from ..topology.ssid import Ssid
from .findings import FAIL, NOTE, OK, Finding

# On a build without WNM, hostapd takes the 802.11v settings for errors and the radio stays down.
# So they are named only once the build is known to have them.
_FULL_BUILD = "change no setting before that, and check again afterwards"
_FOR_WPAD_BASIC = f"replace wpad-basic with wpad-mbedtls; {_FULL_BUILD}"
_FOR_OTHER_BUILDS = f"install a hostapd that is built with CONFIG_WNM; {_FULL_BUILD}"
_RIVALS = ("usteerd", "dawn")


def moving(ap: AccessPoint, snapshot: Snapshot, options: Options) -> Iterator[Finding]:
    is_able = False
    for ssid in (ssid for ssid in snapshot.ssids if ssid.links):
        try:
            if can_request_transitions(ssid.links[0].control):
                is_able = True
                yield from _able(ap, ssid)
            else:
                remedy = _FOR_WPAD_BASIC if ssid.build is WPAD_BASIC else _FOR_OTHER_BUILDS
                text = f"{ssid.socket} cannot ask a client to move: {remedy}"
                yield Finding(FAIL if options.move_clients else NOTE, text)
        except HostapdError as error:
            yield Finding(FAIL, str(error))
    if is_able and not options.move_clients:
        yield Finding(NOTE, "clients could be moved to a better AP or band: add --move-clients")
    if is_able and ap.host.processes(*_RIVALS):
        yield Finding(NOTE, "usteer or DAWN moves clients too: stop it before using --move-clients")


def _able(ap: AccessPoint, ssid: Ssid) -> Iterator[Finding]:
    capabilities = [station.roaming for station in ssid.stations]
    transitions = sum(bool(x.bss_transition) for x in capabilities)
    beacons = sum(bool(x.beacon_reports) for x in capabilities)
    counts = f"stations that advertise BSS transition: {transitions}, beacon reports: {beacons}"
    yield Finding(OK, f"{ssid.socket} can ask a client to move", [counts])
    if lacks := list(dict.fromkeys(_lacking_settings(ap, ssid))):
        yield Finding(NOTE, f"{ssid.socket} would move clients better with these settings", lacks)


def _lacking_settings(ap: AccessPoint, ssid: Ssid) -> Iterator[str]:
    for link in ssid.links:
        settings = read_configuration(ap.host, link)
        unless = "" if settings else " (hostapd's file was not found, so it may be set already)"
        if not (settings and (settings.number("bss_transition") or settings.number("mbo"))):
            yield f"bss_transition=1, or hostapd drops the clients' answers{unless}"
        if not (settings and settings.number("rrm_beacon_report")):
            yield f"rrm_beacon_report=1 (on OpenWrt, ieee80211k), to ask what they hear{unless}"
        if not has_neighbour_reports(link.control):
            yield "rrm_neighbor_report=1 (on OpenWrt, ieee80211k), to tell clients of the other APs"
        if link.ssid is None:
            yield "a socket that is named after its interface, or its SSID cannot be told"
