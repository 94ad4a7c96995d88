"""An agent on a stand-in hostapd, whose calls to the service can be watched and broken."""

import random
import re
from contextlib import contextmanager
from dataclasses import dataclass

import httpx
import pytest

from mlo_coordinator import create_app
from mlo_coordinator.agent.coordinator.calls import Coordinator
from mlo_coordinator.agent.coordinator.transport import Reply, Transport
from mlo_coordinator.agent.notices import Notices
from mlo_coordinator.agent.radio.regulatory import Regulatory
from mlo_coordinator.agent.radio.surveyor import Surveyor
from mlo_coordinator.agent.rounds import Options, Rounds
from mlo_coordinator.agent.supervisor import Supervisor
from mlo_coordinator.agent.topology.access_point import AccessPoint
from mlo_coordinator.api.local_service import local_service
from mlo_coordinator.simulation.hostapd.profiles import PROFILES
from mlo_coordinator.simulation.hostapd.server import Hostapd
from tests.support import Site, empty_database, settings_for

A, B, C = (f"02:00:00:00:00:0{letter}" for letter in "abc")
# Real seconds, which only a hung test uses up.
PATIENCE_S = 120
_CHANGE = re.compile(
    r"TTLM (request|teardown)|CHAN_SWITCH|BSS_TM_REQ \S+ |REQ_BEACON|(SET|REMOVE)_NEIGHBOR|ABLE$"
)


def on(*profiles):
    """Marks a test of something that only these builds have."""
    return pytest.mark.parametrize("profile", profiles, ids=lambda profile: profile.name)


on_steering_builds = on(*(profile for profile in PROFILES if profile.can_request_mapping))
on_listing_builds = on(*(profile for profile in PROFILES if profile.has_sta_commands))


@contextmanager
def guarded_site(token):
    with (
        empty_database("sqlite") as database_url,
        local_service(create_app(settings_for(database_url, token))) as url,
        httpx.Client(base_url=url, trust_env=False, timeout=PATIENCE_S) as http,
    ):
        http.headers["Authorization"] = f"Bearer {token}"
        yield url, Site(http)


class WatchedHostapd(Hostapd):
    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.commands = []

    @property
    def changes(self):
        """The commands that were meant to change something."""
        return [command for command in self.commands if _CHANGE.search(command)]

    @property
    def switches(self):
        return [command for command in self.commands if "CHAN_SWITCH" in command]

    def _route(self, line, own_link_id):
        self.commands.append(line)
        return super()._route(line, own_link_id)


def access_point(hostapd, sockets=None, timeout_s=PATIENCE_S):
    """By default with that hostapd's socket alone."""
    sockets = [hostapd.path] if sockets is None else sockets
    return AccessPoint(sockets, hostapd.host, hostapd.clock, Notices(), timeout_s)


def watch(hostapd):
    """Returns a function that lets time pass, and gives the links' fields by id."""
    ap = access_point(hostapd)
    surveyor = Surveyor(ap.host, Regulatory(ap.host), hostapd.clock, ap.notices, may_switch=True)

    def after(seconds):
        hostapd.clock.sleep(seconds)
        surveyor.refresh(snapshot := ap.snapshot())
        return surveyor.fields(snapshot, in_full=True)

    return after


def announced(hostapd, sockets=None):
    """The topology's stations, by address."""
    topology = access_point(hostapd, sockets).snapshot().topology()
    return {station["id"]: station for station in topology["stations"]}


def link_ids(stations):
    return {mac: [link["link_id"] for link in s["links"]] for mac, s in stations.items()}


def throughputs(readings):
    return {mac: reading["throughput_mbps"] for mac, reading in readings.items()}


@dataclass
class Call:
    at_s: float
    route: str
    body: dict | None


class Wire(Transport):
    """`intercept(route, send)` stands between the agent and the service."""

    def __init__(self, url, clock):
        super().__init__(url, lambda: None, PATIENCE_S)
        self.clock, self.calls, self.ignored = clock, [], []
        self.channels = None
        """If set, every allocation has these switches."""
        self.requests = {}
        """Further fields for every allocation."""
        self.neighbours = None
        """If set, the items of the neighbour reports."""
        self.mend()

    def call(self, path, body=None, etag=None):
        route = path.rpartition("/")[2]
        self.calls.append(Call(self.clock.now(), route, body))
        if route == "neighbour-reports" and self.neighbours is not None:
            return Reply({"items": self.neighbours, "next": None}, None)
        scripted = self.requests | ({} if self.channels is None else {"channels": self.channels})
        is_scripted = route == "allocation" and scripted
        etag = None if is_scripted else etag
        reply = self.intercept(route, lambda: Transport.call(self, path, body, etag))
        if is_scripted:
            reply.body.update(scripted)
        self.ignored += (reply.body or {}).get("ignored", [])
        return reply

    def fail_with(self, error):
        def intercept(_route, _send):
            raise error

        self.intercept = intercept

    def mend(self):
        self.intercept = lambda _route, send: send()

    def sent(self, route):
        return [call.body for call in self.calls if call.route == route]


class Agent:
    def __init__(self, hostapd, url, network, ap="ap1", seed=0, sockets=None, **options):
        self.hostapd, self.clock = hostapd, hostapd.clock
        self.wire, options = Wire(url, self.clock), Options(**options)
        coordinator = Coordinator(self.wire, network, ap, Notices())
        self.ap = access_point(hostapd, sockets)
        self.rounds = Rounds(self.ap, coordinator, self.clock, options)
        self.supervisor = Supervisor(self.rounds, self.clock, options, random.Random(seed))

    @property
    def reports(self):
        return self.wire.sent("reports")

    @property
    def stations(self):
        """Those of the last topology, by address."""
        return {station["id"]: station for station in self.wire.sent("topology")[-1]["stations"]}

    @property
    def links(self):
        """Those of the last topology, by id."""
        return {link["link_id"]: link for link in self.wire.sent("topology")[-1]["links"]}

    def step_until(self, condition):
        for _ in range(200):
            if condition():
                return
            self.supervisor.step()
        raise AssertionError("it never happened")

    def play(self, rounds=1):
        """Returns the last report's readings, by address."""
        wanted = len(self.reports) + rounds
        self.step_until(lambda: len(self.reports) >= wanted)
        return {reading["id"]: reading for reading in self.reports[-1]["stations"]}

    def play_until_restricting(self):
        self.step_until(lambda: self.hostapd.mappings)
