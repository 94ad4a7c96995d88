"""The coordinator, through its API, on small floors that ns-3 plays."""

import math
from collections.abc import Sequence
from functools import partial
from itertools import groupby

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.bench.floor.experiments import COORDINATOR, OTHER
from mlo_coordinator.bench.floor.options import FloorBench, chosen
from mlo_coordinator.bench.floor.rivals import dealt
from mlo_coordinator.bench.floor.runs import other_coordinator, own_coordinator
from mlo_coordinator.bench.ns3 import program
from mlo_coordinator.bench.ns3.floor import Ns3Floor, Played, Setup
from mlo_coordinator.bench.session import Bench, Table
from mlo_coordinator.schemas.replies import RealisedGain
from mlo_coordinator.search.objectives import jain_index
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.tally import Tally

DOWNLINK = Setup(
    Mix(aps=2, stations=12, downlink_share=1),
    warm_up_s=0.05,
    measure_s=0.1,
)
UPLINK = Setup(
    Mix(aps=2, stations=12, legacy_share=0, downlink_share=0, streaming_share=0, bulk_share=1),
    warm_up_s=0.15,
    measure_s=0.15,
)
_LAYOUTS, _ROUNDS = 3, 60
# A yardstick is run afresh once for every so many rounds of the same traffic.
_ROUNDS_PER_FRESH_RUN = 6


def ns3_downlink(bench: Bench) -> list[Table]:
    """Downlink with finite demand in ns-3, through the API, against no coordinator."""
    return _tables(FloorBench.of(bench), DOWNLINK, with_round_robin=False)


def ns3_uplink(bench: Bench) -> list[Table]:
    """Saturated uplink in ns-3, through the API, against no coordinator and round-robin."""
    return _tables(FloorBench.of(bench), UPLINK, with_round_robin=True)


def _tables(bench: FloorBench, setup: Setup, with_round_robin: bool) -> list[Table]:
    urls = {COORDINATOR: None} | ({OTHER: bench.other_url} if bench.other_url else {})
    urls = chosen("controller", bench.controllers, urls)
    program.compiled()
    rounds, rows = bench.rounds(_ROUNDS), []
    for name, url in urls.items():
        run = partial(_rows, setup, with_round_robin, name, url, rounds)
        rows += [
            row for own in bench.map(f"ns-3, {name}", run, bench.seeds(_LAYOUTS)) for row in own
        ]
    return [Table(f"Over no coordinator in ns-3, rounds {rounds // 3 + 1} to {rounds}", rows)]


def _rows(
    setup: Setup, with_round_robin: bool, name: str, url: str | None, rounds: int, seed: int
) -> list[dict[str, object]]:
    floor = Ns3Floor(setup, seed, program.compiled())
    with other_coordinator(url) if url else own_coordinator() as client:
        aps = FloorAps(client, floor)
        for _ in range(rounds):
            aps.play_round()
        claim = _claim(client.session().realised_gain)
    unrestricted = floor.layout.links
    baseline = _yardstick(floor, unrestricted)
    results = {
        "none": [(unrestricted, mbps) for mbps in baseline],
        name: [(played.mapped, played.mbps) for played in floor.played],
    }
    if with_round_robin:
        one_each = dealt(floor.layout)
        results["round-robin"] = [(one_each, mbps) for mbps in _yardstick(floor, one_each)]
    return [
        {"Layout": seed, "Controller": controller, **_figures(own, baseline)}
        | (claim if controller == name else {})
        for controller, own in results.items()
    ]


def _claim(gain: RealisedGain | None) -> dict[str, object]:
    """The session's `realised_gain`, as a ratio. Its truth is the total from round 1."""
    if gain is None:
        return {"It claims": "nothing"}
    return {"It claims": f"{1 + gain.estimate:.3f} ({1 + gain.low:.3f} to {1 + gain.high:.3f})"}


def _yardstick(floor: Ns3Floor, mapped: Bools) -> list[Floats]:
    """What each round's traffic yields under `mapped`. A round that ran it stands for itself."""

    def flows(played: Played) -> bytes:
        return played.traffic.demand_mbps.tobytes() + played.traffic.uplink.tobytes()

    mbps = []
    for _, group in groupby(floor.played, flows):
        spell = list(group)
        differs = [bool((played.mapped != mapped).any()) for played in spell]
        runs = math.ceil(sum(differs) / _ROUNDS_PER_FRESH_RUN)
        fresh = floor.mean_mbps(spell[0].traffic, mapped, runs) if runs else spell[0].mbps
        mbps += [fresh if other else x.mbps for x, other in zip(spell, differs, strict=True)]
    return mbps


def _figures(
    rounds: Sequence[tuple[Bools, Floats]], baseline: Sequence[Floats]
) -> dict[str, object]:
    """A round is too short to judge a station by, so each counts with its mean over the rounds."""
    tally, settled = Tally(), np.s_[len(rounds) // 3 :]
    for (mapped, mbps), baseline_mbps in zip(rounds, baseline, strict=True):
        tally.add(mbps, baseline_mbps, mapped, np.ones(len(mbps), bool))
    got, before = np.mean(tally.got_mbps[settled], axis=0), np.mean(baseline[settled], axis=0)
    kept = got[before > 0] / before[before > 0]
    return {
        "Mbit/s": float(got.sum()),
        "Total": f"{tally.score(settled).total:.3f}",
        "From round 1": f"{tally.score().total:.3f}",
        "Worst-hit station keeps": float(kept.min()) if kept.size else None,
        "Slowest, Mbit/s": float(got[before > 0].min()) if kept.size else None,
        "Jain's index": jain_index(got[before > 0].tolist()),
        "Changes a round": tally.score(settled).changes,
    }
