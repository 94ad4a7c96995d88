"""Averaging a radio's readings, so that noise fades and a new neighbour shows at once."""

from dataclasses import replace
from itertools import pairwise
from statistics import median

from mlo_coordinator.domain.radios import Average, RadioReport

MAX_AGE_ROUNDS = 15_000  # This is about a day.
_MAX_READINGS = 16
# A reading that is this far from the mean, and so many deviations of the noise, replaces it.
_MIN_JUMP, _JUMP_DEVIATIONS = 0.15, 4.0


def merged(old: RadioReport, new: RadioReport, now: int, since: int) -> RadioReport:
    """Return the new report, with its gaps filled and its readings averaged from the old one.

    Readings from before the round `since` were taken with our APs on other channels.
    """
    shared = sorted(new.survey.keys() & old.survey.keys())
    steps = [new.survey[channel].share - old.survey[channel].share for channel in shared]
    # A network is several channels wide, so it moves adjacent readings alike, and noise does not.
    ripples = [abs(first - second) for first, second in pairwise(steps)]
    noise = median(ripples) if len(ripples) > 3 else 0.0
    jump = max(_MIN_JUMP, _JUMP_DEVIATIONS * noise)

    def averaged(mean: Average | None, reading: Average, jump: float) -> Average:
        if mean is None or mean.round < since or abs(reading.share - mean.share) > jump:
            return Average(reading.share, 1, now)
        readings = min(mean.readings + 1, _MAX_READINGS)
        share = mean.share + (reading.share - mean.share) / readings
        return Average(round(share, 4), readings, now)

    kept = {c: mean for c, mean in old.survey.items() if now - mean.round <= MAX_AGE_ROUNDS}
    fresh = {c: averaged(old.survey.get(c), reading, jump) for c, reading in new.survey.items()}
    utilisation = new.utilisation and averaged(old.utilisation, new.utilisation, jump)
    return replace(
        new,
        utilisation=utilisation or old.utilisation,
        survey=kept | fresh,
        neighbours=old.neighbours if new.neighbours is None else new.neighbours,
    )
