"""What APs that are late or dead cost the others, in simulated time."""

from dataclasses import dataclass
from functools import partial
from statistics import fmean

from mlo_coordinator.bench.floor.runs import own_coordinator
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.client import Client
from mlo_coordinator.schemas.commands import SettingsChange
from mlo_coordinator.schemas.replies import Outcome
from mlo_coordinator.schemas.reports import Report
from mlo_coordinator.schemas.topology import Topology
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.world import Floor

INTERVAL_S, TIMEOUT_S = 5.0, 120.0
MIX = Mix(aps=20, stations=120)
_ROUNDS = 240


@dataclass
class Straggler:
    """It posts its topology, applies the open round, and reports `delay_s` later, if at all."""

    name: str
    delay_s: float
    reports: bool
    due_at: float = 0.0
    round: int | None = None

    def act(self, client: Client, floor: Floor, now: float) -> None:
        if now < self.due_at:
            return
        if self.reports and self.round is not None:
            client.report(self.name, Report(round=self.round, stations=[]))
        self.round = client.announce(self.name, Topology.of(floor.network.ap(self.name))).round
        self.due_at = now + self.delay_s


CASES = {
    "always 2.5 time-outs late": partial(Straggler, delay_s=2.5 * TIMEOUT_S, reports=True),
    "posts its topology, never reports": partial(Straggler, delay_s=60.0, reports=False),
    "dead": partial(Straggler, delay_s=float("inf"), reports=False),
}


def lateness(bench: Bench) -> list[Table]:
    """The rounds that the others keep while one AP in twenty is late or dead."""
    rounds, rows = bench.rounds(_ROUNDS), []
    for case in CASES:
        kept = bench.map(case, partial(rounds_kept, case, MIX, rounds), bench.seeds(1))
        rows.append({"One AP": case, "Rounds kept": fmean(kept)})
    return [Table(f"Of {rounds} rounds of {INTERVAL_S:g} s, on {MIX.aps} APs", rows)]


def rounds_kept(case: str, mix: Mix, rounds: int, seed: int) -> float:
    """The others' accepted reports, over those that they would have made in the same time."""
    floor, now, accepted = Floor(mix, seed), 0.0, 0
    first, *others = (ap for ap in floor.network.aps if ap.stations)
    straggler, reported = CASES[case](first.name), dict[str, int]()
    with own_coordinator(lambda: now) as client:
        client.configure(SettingsChange(round_timeout_s=TIMEOUT_S))
        FloorAps(client, floor).play_round()
        while now < rounds * INTERVAL_S:
            straggler.act(client, floor, now)
            asked = client.allocation()
            due = [ap for ap in others if reported.get(ap.name) != asked.round]
            waiting = [ap for ap in due if client.ready(ap.name, asked.round).waiting_for]
            blocked = [ap for ap in waiting if client.ready(ap.name, asked.round).waiting_for]
            now += INTERVAL_S
            readings = floor.play({s.id: s.link_ids for s in asked.stations if s.restricted})
            for ap in (ap for ap in due if ap not in blocked):
                report = Report(round=asked.round, stations=[readings[s.id] for s in ap.stations])
                accepted += client.report(ap.name, report).outcome is not Outcome.STALE
                reported[ap.name] = asked.round
    return accepted / (rounds * len(others))
