"""An agent on a stand-in hostapd, whose calls to the service can be watched and broken."""

import random
from dataclasses import dataclass

from mlo_coordinator.agent.control import Control
from mlo_coordinator.agent.coordinator import Coordinator
from mlo_coordinator.agent.rounds import Options, Rounds
from mlo_coordinator.agent.supervisor import Supervisor
from mlo_coordinator.agent.transport import Transport

A, B, C = (f"02:00:00:00:00:0{letter}" for letter in "abc")
# Real seconds, which only a hung test uses up.
PATIENCE_S = 120


def control_of(hostapd):
    return Control(hostapd.path, PATIENCE_S)


@dataclass
class Call:
    at_s: float
    route: str
    body: dict | None


class Wire(Transport):
    """`intercept(route, send)` stands between the agent and the service."""

    def __init__(self, url, clock):
        super().__init__(url, lambda: None, PATIENCE_S)
        self.clock, self.calls = clock, []
        self.mend()

    def call(self, path, body=None, etag=None):
        route = path.rpartition("/")[2]
        self.calls.append(Call(self.clock.now(), route, body))
        return self.intercept(route, lambda: Transport.call(self, path, body, etag))

    def fail_with(self, error):
        def intercept(_route, _send):
            raise error

        self.intercept = intercept

    def mend(self):
        self.intercept = lambda _route, send: send()

    def sent(self, route):
        return [call.body for call in self.calls if call.route == route]


class Agent:
    def __init__(self, hostapd, url, network, ap="ap1", seed=0, **options):
        self.hostapd, self.clock = hostapd, hostapd.clock
        self.wire, options = Wire(url, self.clock), Options(**options)
        coordinator = Coordinator(self.wire, network, ap)
        rounds = Rounds(control_of(hostapd), coordinator, self.clock, options)
        self.supervisor = Supervisor(rounds, self.clock, options, random.Random(seed))

    @property
    def reports(self):
        return self.wire.sent("reports")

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
