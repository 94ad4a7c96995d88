"""How each client behaves. No AP is told any of it, except what a client advertises."""

from dataclasses import dataclass

import numpy as np

from mlo_coordinator.arrays import Bools, Floats
from mlo_coordinator.simulation.floor.building import some
from mlo_coordinator.simulation.floor.mix import Mix

ROAMING_THRESHOLDS_DBM = (-70.0, -75.0, -82.0)
# Of the clients that never answer a beacon request.
_FALSELY_ADVERTISING_SHARE = 0.25


@dataclass(frozen=True, eq=False)
class Habits:
    """Each array is (stations,)."""

    walks: Bools
    sticky: Bools
    """After a walk it stays where it is, unless its signal is below its threshold."""
    threshold_dbm: Floats
    """It looks for another BSS when it hears its AP more weakly than this."""
    band_blind: Bools
    """It joins the strongest signal, which is nearly always on 2.4 GHz."""
    advertises_transition: Bools
    obeys: Bools
    returns: Bools
    advertises_beacons: Bools
    answers_beacons: Bools
    probes_openly: Bools
    """The others probe under random addresses."""
    tells_channels: Bools
    misses_switches: Bools


def draw_habits(mix: Mix, rng: np.random.Generator) -> Habits:
    everyone = np.ones(mix.stations, bool)
    sticky = some(everyone, mix.sticky_share, rng)
    thresholds_dbm = rng.choice(ROAMING_THRESHOLDS_DBM, mix.stations)
    advertises = some(everyone, mix.transition_share, rng)
    obeys = some(advertises, mix.obeying_share, rng)
    answers = some(everyone, mix.beacon_share, rng)
    return Habits(
        walks=some(everyone, mix.walking_share, rng),
        sticky=sticky,
        threshold_dbm=np.where(sticky, thresholds_dbm, max(ROAMING_THRESHOLDS_DBM)),
        band_blind=some(sticky, mix.band_blind_share, rng),
        advertises_transition=advertises,
        obeys=obeys,
        returns=some(obeys, mix.returning_share, rng),
        advertises_beacons=answers | some(~answers, _FALSELY_ADVERTISING_SHARE, rng),
        answers_beacons=answers,
        probes_openly=some(everyone, mix.probing_share, rng),
        tells_channels=some(everyone, mix.classes_share if mix.lacking_share else 0, rng),
        misses_switches=some(everyone, mix.missing_share, rng),
    )
