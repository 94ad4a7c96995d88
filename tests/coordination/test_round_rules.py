"""Any order of reports, repeats, time-outs and commands, against a model of the round rules."""

from collections import Counter

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from mlo_coordinator.search.settings import Strategy
from tests.support import Site, assert_problem, ok, topology

APS = st.sampled_from(["ap1", "ap2"])


class Rounds(RuleBasedStateMachine):
    def __init__(self, http, clock):
        super().__init__()
        self.site, self.clock = Site(http), clock
        self.stations = {"ap1": ["a", "b"], "ap2": ["c"]}
        self.max_links = {"ap1": 3, "ap2": 3}
        self.round, self.endings = 2, ["superseded"]
        self.reports, self.missed = {}, Counter()
        self.measured, self.is_paused = 0, False

    @initialize(strategy=st.sampled_from(Strategy))
    def populate(self, strategy):
        self.site.populate(strategy=strategy)

    @rule(ap=APS, offset=st.sampled_from([0, 0, -1, -2, 1]), mbps=st.sampled_from([50, 51]))
    def report(self, ap, offset, mbps):
        number = self.round + offset
        earlier = self.reports.get((number, ap))
        readings = [{"id": one, "throughput_mbps": mbps} for one in self.stations[ap]]
        reply = self.site.post(f"/aps/{ap}/reports", {"round": number, "stations": readings})
        if offset > 0 or earlier not in (None, readings):
            assert_problem(reply, 409, "round")
            return
        if earlier or offset < 0:
            outcome = "duplicate" if earlier else "stale"
        else:
            self.reports[number, ap] = readings
            outcome = "recorded" if self.awaited() else "advanced"
        if outcome == "advanced":
            self.missed.clear()
            self.measured += not self.is_paused
            self.close("paused" if self.is_paused else "measured")
        assert (ok(reply)["outcome"], ok(reply)["allocation"]["round"]) == (outcome, self.round)

    @rule()
    def complete_the_round(self):
        for ap in self.awaited():
            self.report(ap, 0, 50)

    # A third miss makes an AP silent, which has tests of its own.
    @precondition(lambda self: max(self.missed.values(), default=0) < 2)
    @rule()
    def time_out(self):
        self.clock.now += 121
        self.site.allocation()
        self.missed = Counter({ap: self.missed[ap] + 1 for ap in self.awaited()})
        self.close("timed-out")

    @rule(ap=APS, changes=st.booleans())
    def announce(self, ap, changes):
        if changes:
            self.stations[ap] = [self.stations[ap][0], f"{ap}-{self.round}"]
            # A newcomer alone would leave the round open.
            self.max_links[ap] = 4 - self.max_links[ap]
            self.close("superseded")
        first, *others = self.stations[ap]
        body = topology({"id": first, "max_links": self.max_links[ap]}, *others)
        assert self.site.announce(ap, body)["round"] == self.round

    @rule(command=st.sampled_from(["pause", "resume", "reset"]))
    def command(self, command):
        if command == "reset":
            self.measured = 0
            self.close("superseded")
        elif self.is_paused != (command == "pause"):
            self.is_paused = not self.is_paused
            self.close("superseded")
        ok(self.site.post(f"/session/{command}"))

    @invariant()
    def the_service_agrees(self):
        session, rounds = self.site.session(), self.site.rounds()
        assert (session["round"], session["waiting_for"]) == (self.round, self.awaited())
        assert session["rounds_measured"] == self.measured
        assert (session["phase"] == "paused") == self.is_paused
        assert [(one["round"], one["ending"]) for one in rounds] == list(enumerate(self.endings, 1))
        last = {s["id"]: mbps for s in rounds[-1]["stations"] if (mbps := s["throughput_mbps"])}
        sent = (s for ap in self.stations for s in self.reports.get((self.round - 1, ap), ()))
        assert last == {s["id"]: s["throughput_mbps"] for s in sent}

    def awaited(self):
        return [ap for ap in self.stations if (self.round, ap) not in self.reports]

    def close(self, ending):
        self.round += 1
        self.endings.append(ending)


def test_the_round_rules_hold_in_any_order(http, clock):
    run_state_machine_as_test(
        lambda: Rounds(http, clock),
        settings=settings(
            max_examples=20,
            stateful_step_count=12,
            derandomize=True,
            database=None,
            deadline=None,
            suppress_health_check=list(HealthCheck),
        ),
    )
