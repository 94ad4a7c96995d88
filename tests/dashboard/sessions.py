"""Sessions in each state that has words of its own."""

from dataclasses import replace

from mlo_coordinator.adapters import adapter
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.domain.rounds import Mode
from mlo_coordinator.domain.seeds import SeedSource, SeedState
from mlo_coordinator.schemas.replies import (
    Gains,
    LateAp,
    RealisedGain,
    RestrictionView,
    SeedView,
    SessionView,
)
from mlo_coordinator.search.settings import Objective

GAINS = {
    "unknown": [None],
    "same": [RealisedGain(0, 0, 0), RealisedGain(-1e-16, -2e-16, -1e-17)],
    "unclear": [
        RealisedGain(0.02, -0.01, 0.05),
        RealisedGain(-0.02, -0.04, 0),
        RealisedGain(-0.0004, -0.0007, -0.0001),
    ],
    "helping": [RealisedGain(0.07, 0.04, 0.1)],
    "hurting": [RealisedGain(-0.12, -0.16, -0.08)],
}

(HELPING,), (HURTING,), (NOTHING, _) = GAINS["helping"], GAINS["hurting"], GAINS["same"]
PLANNED, BOTH = RealisedGain(0.2, 0.15, 0.25), RealisedGain(0.284, 0.22, 0.35)
LEVERS = {
    "both at work": {
        "realised_gain": HELPING,
        "realised_gains": Gains(links=HELPING, channels=PLANNED, total=BOTH),
    },
    "both held back": {
        "realised_gain": NOTHING,
        "realised_gains": Gains(links=NOTHING, total=NOTHING),
        "potential_gains": Gains(links=HELPING, channels=PLANNED, total=BOTH),
    },
    "advice waits": {
        "realised_gain": HELPING,
        "potential_gains": Gains(links=NOTHING, channels=PLANNED, total=PLANNED),
    },
    "a plan hurts": {
        "realised_gain": NOTHING,
        "realised_gains": Gains(links=NOTHING, channels=HURTING, total=HURTING),
    },
}


def troubled_sessions(body):
    well = replace(adapter(SessionView).validate_python(body), gain=0.1)
    well = replace(well, restrictions=(RestrictionView("a", "ap1", (0,), "A trial."),))
    following = replace(well, following_demand=True, left_out_stations=["c"])
    seed = SeedView(SeedSource.MANUAL, SeedState.HELD, 1, 1, True, None, None, None, None, ())
    return [
        *(replace(well, mode=mode) for mode in Mode),
        *(replace(following, mode=mode) for mode in Mode),
        *(replace(well, mode=mode, restrictions=()) for mode in Mode),
        *(replace(well, realised_gain=gain) for gains in GAINS.values() for gain in gains),
        *(replace(well, **gains) for gains in LEVERS.values()),
        *(replace(well, gain=-0.1, objective=objective) for objective in Objective),
        *(replace(well, seed=replace(seed, state=state)) for state in SeedState),
        replace(well, phase=Phase.WAITING, mode=Mode.IDLE, gain=None),
        replace(well, silent_aps=["x"], refusing_stations=["a", "b"], left_out_stations=["c"]),
        replace(well, mode=Mode.SILENT, silent_aps=["x", "y"], late_aps=(LateAp("x", 1200.4),)),
    ]


def as_json(session):
    return adapter(SessionView).dump_python(session, mode="json")
