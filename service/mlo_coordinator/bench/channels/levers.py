"""Links, clients and channels: each lever alone, each pair, and all three."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.bench.channels.runs import Figures
from mlo_coordinator.bench.floor.runs import own_coordinator
from mlo_coordinator.schemas.commands import SettingsChange
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.simulation.floor.world import Floor

_SETTLING_ROUNDS = 40  # `auto` has applied its first plan by then.


def played(mix: Mix, rounds: int, seed: int) -> dict[str, Figures]:
    """Play the same people and traffic under each set of levers that the floor's APs have."""
    levers = [*["links"] * mix.link_steering, "clients", "channels"]
    found: dict[str, Figures] = {}
    baseline: Sequence[Floats] = ()
    for chosen in (x for count in range(len(levers)) for x in combinations(levers, count + 1)):
        steered = mix.changed({"link_steering": int("links" in chosen)})
        floor = Floor(steered, seed, baseline=baseline)
        settings = {
            "client_steering": "auto" if "clients" in chosen else "off",
            "channel_planning": "auto" if "channels" in chosen else "advise",
        }
        with own_coordinator() as client:
            client.configure(SettingsChange.model_validate(settings))
            aps = FloorAps(client, floor)
            for _ in range(_SETTLING_ROUNDS + rounds):
                aps.play_round()
        baseline, score = floor.tally.baseline_mbps, floor.tally.score(np.s_[-rounds:])
        found[" + ".join(chosen)] = {"Total": score.total, "Fair": score.fair}
    return found
