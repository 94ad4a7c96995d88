"""`--check`: what the agent finds on this AP and at the coordinator. It only reads."""

from collections.abc import Callable, Iterator, Sequence

from ..clock import SystemClock
from ..coordinator.calls import Coordinator
from ..errors import CoordinatorError, HostapdError, SettingError
from ..notices import Notices, printable
from ..rounds import Options
from ..system.host import Host
from ..topology.access_point import AccessPoint
from ..topology.snapshot import Snapshot
from ..topology.ssid import Ssid
from ..topology.stations import Station
from ..traffic.sampler import Sampler
from .channels import planning
from .clients import moving
from .findings import FAIL, NOTE, OK, Finding


def check(
    sockets: Sequence[str], host: Host, options: Options, connect: Callable[[], Coordinator]
) -> bool:
    """Print each finding as it is made. Returns whether nothing failed."""
    has_failed = False
    for findings in (_access_point(sockets, host, options), _coordinator(connect)):
        for finding in findings:
            has_failed |= finding.verdict == FAIL
            lines = [f"{finding.verdict:6}{finding.text}", *(f"{'':8}{d}" for d in finding.details)]
            print("\n".join(printable(line, 1000) for line in lines), flush=True)
    print("Fix what failed, and check again." if has_failed else "Ready: run it without --check.")
    return not has_failed


def _access_point(sockets: Sequence[str], host: Host, options: Options) -> Iterator[Finding]:
    warnings: list[str] = []
    ap = AccessPoint(sockets, host, SystemClock(), Notices(warnings.append))
    try:
        snapshot = ap.snapshot()
    except HostapdError as error:
        yield Finding(FAIL, str(error))
        return
    for ssid in snapshot.ssids:
        yield from _ssid(ssid)
    for cause in snapshot.failures.values():
        yield Finding(FAIL, cause)
    if not snapshot.channels:
        remedy = "enable a radio, or wait for its radar check to end"
        yield Finding(FAIL, f"no link is on the air: {remedy}")
    elif snapshot.stations:
        yield _queues(ap, snapshot)
    yield from moving(ap, snapshot, options)
    yield from planning(snapshot, host, options, ap.notices)
    yield from (Finding(NOTE, warning) for warning in warnings)


def _ssid(ssid: Ssid) -> Iterator[Finding]:
    if not ssid.build:
        yield Finding(NOTE, f"{ssid.socket} has no link on the air")
        return
    yield Finding(OK, f"{ssid.socket}: the build is {ssid.build.name}")
    links = [f"link {link.id}: {link.channel}" for link in ssid.links]
    yield Finding(OK, f"links: {len(links)}", links)
    yield Finding(OK, f"stations: {len(ssid.stations)}", [_station(s) for s in ssid.stations])
    if steerable := sum(station.dialect is not None for station in ssid.stations):
        yield Finding(OK, f"steerable stations: {steerable}, if they accept a mapping")
    elif ssid.build.dialect:
        yield Finding(NOTE, "nothing to steer yet: that takes a WiFi 7 client on two or more links")
    else:
        yield Finding(NOTE, f"stations are measured, but not steerable: {ssid.build.obstacle}")


def _station(station: Station) -> str:
    facts = (
        f"{station.mac} on links {sorted(station.link_ids)}",
        station.mlo_mode,
        station.signal_dbm and f"{station.signal_dbm} dBm",
        station.is_relay and "relay",
        "steerable" if station.dialect else "unsteerable",
    )
    return ", ".join(str(fact) for fact in facts if fact)


def _queues(ap: AccessPoint, snapshot: Snapshot) -> Finding:
    samples = Sampler(snapshot.stations, ap.host, SystemClock(), ap.notices).sample()
    if any(sample.info.queue for sample in samples.values()):
        return Finding(OK, "the stations' downlink queues can be read")
    remedy = "where the driver has queues, install iw or mount debugfs"
    return Finding(NOTE, f"no queue can be read, so backlogs are judged from airtime: {remedy}")


def _coordinator(connect: Callable[[], Coordinator]) -> Iterator[Finding]:
    """Reading this AP's allocation tries the URL, the token and the network, and stores nothing."""
    try:
        coordinator = connect()
    except SettingError as error:
        yield Finding(FAIL, str(error))
        return
    try:
        standing = f"this AP is in round {coordinator.allocation().round}"
    except CoordinatorError as error:
        if (error.status, error.field) != (404, "ap"):
            yield Finding(FAIL, f"{error}{_remedy(error)}")
            return
        standing = "this AP has not announced itself yet"
    finally:
        coordinator.close()
    yield Finding(OK, f"the coordinator answers and has the network; {standing}")
    if coordinator.has_token:
        yield Finding(OK, "the token is accepted")
    else:
        yield Finding(OK, "no token is set, and the coordinator asks for none")


def _remedy(error: CoordinatorError) -> str:
    """Return advice to add to the error's own message."""
    if error.status in (401, 403):
        return "; the operator issues one with POST /v1/networks/<network>/aps/<ap>/token"
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        return " (set the AP's clock, and for a private CA set SSL_CERT_FILE)"
    if error.status is None:
        return " (check --coordinator, and that the service listens where this AP can reach it)"
    return " (see the service's log, and try again)" if error.status >= 429 else ""
