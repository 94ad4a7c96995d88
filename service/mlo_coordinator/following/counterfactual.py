"""What a round would have carried without its restrictions, under the same demand.

A *spell* is a run of rounds in which the same stations of an AP have the same kind of traffic.
Restrictions for it come after its first round, so that round is their control, and the comparison
rests on measurements. The model only takes out the restrictions that were left from before.
"""

import math
from collections.abc import Mapping, MutableMapping
from dataclasses import dataclass, field
from typing import NamedTuple
from zlib import crc32

import numpy as np

from mlo_coordinator.domain.rounds import StationReading
from mlo_coordinator.following.config import FollowerConfig
from mlo_coordinator.following.gain import Forgone
from mlo_coordinator.following.model import AirtimeModel
from mlo_coordinator.search.objectives import utility_of
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.wifi.network import LinkSet


@dataclass
class Spell:
    digest: int
    links_digest: int
    """Of the links in its control rounds."""
    rounds: int = 0
    age: int = 0
    """The rounds since the last of them."""
    baseline_mbps: dict[str, float] = field(default_factory=dict)
    """Each backlogged station's mean in them, with their restrictions taken out."""
    error_mbps: float = 0.0


class Comparison(NamedTuple):
    forgone: Forgone
    harmed_aps: set[str]
    """Those where the utility has fallen, or a station is past its limit, beyond the noise."""


def compare(
    model: AirtimeModel,
    readings: Mapping[str, StationReading],
    in_force: Mapping[str, LinkSet],
    spells: MutableMapping[str, Spell],
    settings: SearchSettings,
    config: FollowerConfig,
    rng: np.random.Generator,
) -> Comparison:
    cells, links = model.cells, model.cells.links(in_force)
    is_read = np.array([station.id in readings for station in cells.stations])
    measured = np.array([flow.mbps for flow in cells.traffic]) * is_read
    changes = np.zeros((1, len(measured)))
    if (links != cells.set_up).any():
        samples = model.sample(np.array([links, cells.set_up]), [0, 1], config.policy.samples, rng)
        samples += config.gain.least_mbps
        changes = (samples[:, 1] / samples[:, 0] - 1) * measured
    by_ap = cells.by_ap(changes)
    errors = np.hypot(
        config.gain.correlation**0.5 * by_ap.std(axis=0),
        config.gain.model_error * by_ap.mean(axis=0),
    )
    baseline, harmed = measured + changes.mean(axis=0), set()
    for number, ap in enumerate(cells.aps):
        own = np.flatnonzero(cells.ap == number)
        busy = own[cells.backlogged[own] & is_read[own]]
        kinds = [(cells.stations[i].id, i in busy, cells.uplink[i] > 0.5) for i in own.tolist()]
        digest, links_digest = crc32(repr(kinds).encode()), crc32(links[own].tobytes())
        spell, is_free = spells.get(ap.name), (links[own] == cells.set_up[own]).all()
        is_over = (
            spell is None or spell.digest != digest or spell.age >= config.gain.max_control_age
        )
        if spell is None or is_over or (is_free and spell.links_digest != links_digest):
            spell = spells[ap.name] = Spell(digest, links_digest)
        ids = [cells.stations[i].id for i in busy]
        control = np.array([spell.baseline_mbps.get(station, 0.0) for station in ids])
        if spell.links_digest == links_digest:
            spell.rounds = min(spell.rounds + 1, config.gain.max_control_rounds)
            control += (baseline[busy] - control) / spell.rounds
            spell.baseline_mbps = dict(zip(ids, control.tolist(), strict=True))
            spell.error_mbps = float(errors[number])
        elif ids:
            spell.age += 1
            baseline[busy], errors[number] = control, spell.error_mbps
            error = config.policy.harm_deviations * model.noise * math.sqrt(1 + 1 / spell.rounds)
            floor = control * math.exp(-error - 2 * spell.error_mbps / max(control.sum(), 1e-9))
            is_starved = (measured[busy] < (1 - settings.max_station_loss) * floor).any()
            now, least = utility_of(settings.objective, np.array([measured[busy], floor]))
            if is_starved or now < least:
                harmed.add(ap.name)
    return Comparison(Forgone(float((baseline - measured).sum()), math.hypot(*errors)), harmed)
