"""Sessions in each state that has words of its own."""

from dataclasses import replace

from mlo_coordinator.adapters import adapter
from mlo_coordinator.domain.network import Phase
from mlo_coordinator.domain.rounds import Mode
from mlo_coordinator.domain.seeds import SeedSource, SeedState
from mlo_coordinator.schemas.replies import SeedView, SessionView
from mlo_coordinator.search.settings import Objective


def troubled_sessions(body):
    well = replace(adapter(SessionView).validate_python(body), gain=0.1)
    seed = SeedView(SeedSource.MANUAL, SeedState.HELD, 1, 1, True, None, None, None, None, ())
    return [
        *(replace(well, mode=mode) for mode in Mode),
        *(replace(well, gain=-0.1, objective=objective) for objective in Objective),
        *(replace(well, seed=replace(seed, state=state)) for state in SeedState),
        replace(well, phase=Phase.WAITING, mode=Mode.IDLE, gain=None),
        replace(well, silent_aps=["x"], refusing_stations=["a", "b"], left_out_stations=["c"]),
    ]


def as_json(session):
    return adapter(SessionView).dump_python(session, mode="json")
