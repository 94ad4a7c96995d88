"""The gain that advice on clients predicts, against what ns-3 gives once they have moved.

The floor's people have walked about and then sit still, under steady demand. The floor simulator
supplies the signals, probes and beacon reports, and ns-3 every throughput and rate.
"""

from dataclasses import replace
from functools import partial
from itertools import cycle
from pathlib import Path
from statistics import fmean

import numpy as np

from mlo_coordinator.arrays import Bools
from mlo_coordinator.bench.floor.runs import own_coordinator
from mlo_coordinator.bench.ns3 import program
from mlo_coordinator.bench.ns3.floor import narrowed, scene_of
from mlo_coordinator.bench.ns3.scene import Flow, description, parse_with_airtime
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.schemas.replies import RealisedGain
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.layout import Layout
from mlo_coordinator.simulation.floor.mix import MIXES
from mlo_coordinator.simulation.floor.traffic import Carried, Traffic
from mlo_coordinator.simulation.floor.world import Floor

MIX = MIXES["people"].changed(
    {
        "stations": 10,
        "legacy_share": 1,
        "downlink_share": 1,
        "bulk_share": 0.5,
        "streaming_share": 0.2,
        "spell_rounds": 1e9,
        "walk_rounds": 1e9,
        "transition_share": 1,
        "obeying_share": 1,
        "beacon_share": 1,
        "neighbour_load": 0,
        "noise": 0,
    }
)
_LAYOUTS, _ROUNDS, _RUNS = 10, 40, 3
_WARM_UP_S, _MEASURE_S = 0.05, 0.15


class Ns3Air:
    """A floor's physics. Nothing changes from round to round, so a few runs are repeated."""

    def __init__(self, layout: Layout, traffic: Traffic, seed: int, executable: Path) -> None:
        run_numbers = np.random.default_rng(seed).integers(1, 2**31, _RUNS).tolist()
        runs = [_run(layout, traffic, number, executable) for number in run_numbers]
        self.total_mbps = fmean(run.mbps.sum() for run in runs)
        self._runs = cycle(runs)

    def __call__(self, layout: Layout, traffic: Traffic, mapped: Bools) -> Carried:
        return next(self._runs)


def ns3_clients(bench: Bench) -> list[Table]:
    """The predicted gain of the advice on clients, beside what ns-3 gives after those moves."""
    run = partial(_row, program.compiled(), bench.rounds(_ROUNDS))
    rows = bench.map("ns-3, clients", run, bench.seeds(_LAYOUTS))
    return [Table("Total throughput after the advised moves, over that before", rows)]


def _row(executable: Path, rounds: int, seed: int) -> dict[str, object]:
    # The twin with no coordinator is not needed, and a round is left for the clients to move in.
    floor = Floor(MIX, seed, baseline=[np.zeros(MIX.stations)] * (rounds + 1))
    one_stream = replace(floor.layout.building, streams=np.ones(MIX.stations, np.intp))
    floor.retune(narrowed(floor.layout.channels), one_stream)
    floor.air = before = Ns3Air(floor.layout, floor.traffic, seed, executable)
    with own_coordinator() as client:
        aps = FloorAps(client, floor)
        for _ in range(rounds):
            aps.play_round()
        predicted, advice = client.session().potential_gains.clients, client.client_moves().advice
    for move in advice:
        floor.ask_to_move(move.station, move.target.bssid or "")
    floor.play({})
    after = Ns3Air(floor.layout, floor.traffic, seed, executable) if advice else before
    return {
        "Layout": seed,
        "Mbit/s before": before.total_mbps,
        "Advised": len(advice),
        "Moved": floor.tally.disturbance.moves.total(),
        "Predicted": _ratio(predicted),
        "ns-3": f"{after.total_mbps / before.total_mbps:.3f}" if before.total_mbps else None,
    }


def _ratio(gain: RealisedGain | None) -> str | None:
    if gain is None:
        return None
    return f"{1 + gain.estimate:.3f} ({1 + gain.low:.3f} to {1 + gain.high:.3f})"


def _run(layout: Layout, traffic: Traffic, run_number: int, executable: Path) -> Carried:
    link, active = layout.links.argmax(axis=1), np.flatnonzero(traffic.demand_mbps)
    flows = [Flow(i, (int(link[i]),), False, traffic.demand_mbps[i]) for i in active.tolist()]
    mbps, phy_mbps = np.zeros(layout.links.shape), layout.downlink_phy_mbps.copy()
    if not flows:
        return Carried(mbps[None], mbps[None], phy_mbps[None])
    command = [str(part) for part in (executable, run_number, _WARM_UP_S, _MEASURE_S)]
    scene = scene_of(layout, shadowed=True)
    delivered, by_radio = parse_with_airtime(
        program.run(command, description(scene, flows, airtime=True)), flows
    )
    mbps[active, link[active]] = [x.mbps for x in delivered]
    phy_mbps[active, link[active]] = [x.phy_mbps for x in delivered]
    # ns-3 gives each radio's airtime, which is divided among its flows by their time on the air.
    on_air = mbps / phy_mbps.clip(1)
    same_ap = layout.ap[:, None] == layout.ap
    radio_airtime = np.reshape(by_radio, layout.free.shape)[layout.ap]
    airtime = radio_airtime * on_air / (same_ap @ on_air).clip(1e-9)
    return Carried(mbps[None], airtime[None], phy_mbps[None])
