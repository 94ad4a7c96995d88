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

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.domain.rounds import StationReading
from mlo_coordinator.following.cells import Cells
from mlo_coordinator.following.config import FollowerConfig, GainConfig
from mlo_coordinator.following.gain import Forgone
from mlo_coordinator.following.model import AirtimeModel
from mlo_coordinator.search.objectives import utility_of
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.wifi.network import AccessPoint, LinkSet


@dataclass
class Spell:
    digest: int
    links_digest: int
    """Of the links in its control rounds."""
    rounds: int = 0
    age: int = 0
    """The rounds since the last of them."""
    baseline_mbps: dict[str, float] = field(default_factory=dict)
    """Each station's mean in them, with their restrictions taken out."""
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
    measured = np.array(
        [readings[s.id].throughput_mbps if s.id in readings else 0.0 for s in cells.stations]
    )
    baseline, errors = _predicted_baseline(model, links, measured, config, rng)
    # A stream that gets all it wants says nothing about its links.
    wants_more = is_read & (cells.backlogged | [flow.flagged_rounds > 0 for flow in cells.traffic])
    harmed = set()
    for number, ap in enumerate(cells.aps):
        own = np.array([i for i in cells.members[number] if is_read[i]], np.intp)
        links_digest = crc32(links[own].tobytes())
        is_free = bool((links[own] == cells.set_up[own]).all())
        spell = spells[ap.name] = _spell(
            spells.get(ap.name), _kinds_digest(cells, ap, own), links_digest, is_free, config.gain
        )
        ids = [cells.stations[index].id for index in own]
        control = np.array([spell.baseline_mbps.get(station, 0.0) for station in ids])
        if spell.links_digest == links_digest:
            spell.rounds = min(spell.rounds + 1, config.gain.max_control_rounds)
            control += (baseline[own] - control) / spell.rounds
            spell.baseline_mbps = dict(zip(ids, control.tolist(), strict=True))
            spell.error_mbps = float(errors[number])
        elif (watched := wants_more[own]).any():
            spell.age += 1
            own, control = own[watched], control[watched]
            baseline[own], errors[number] = control, spell.error_mbps
            noise = config.policy.harm_deviations * model.noise * math.sqrt(1 + 1 / spell.rounds)
            floor = control * math.exp(-noise - 2 * spell.error_mbps / max(control.sum(), 1e-9))
            if _is_harmed(measured[own], floor, settings):
                harmed.add(ap.name)
    # What a relay forgoes, so do the stations behind it, whose own AP would show no cause.
    return Comparison(Forgone(float((baseline - measured).sum()), math.hypot(*errors)), harmed)


def _predicted_baseline(
    model: AirtimeModel,
    links: Bools,
    measured: Floats,
    config: FollowerConfig,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Each reading with the restrictions taken out by the model, and the error at each AP."""
    cells, changes = model.cells, np.zeros((1, len(measured)))
    if (links != cells.set_up).any():
        samples = model.sample(np.array([links, cells.set_up]), [0, 1], config.policy.samples, rng)
        samples += config.gain.least_mbps
        changes = (samples[:, 1] / samples[:, 0] - 1) * measured
    by_ap = cells.by_ap(changes)
    # The further the model has to extrapolate, the larger the share by which it errs.
    reach = 1 + np.minimum(np.abs(by_ap.mean(axis=0)) / (cells.by_ap(measured) + 1), 1)
    errors = np.hypot(
        config.gain.correlation**0.5 * by_ap.std(axis=0),
        config.gain.model_error * reach * by_ap.mean(axis=0),
    )
    return measured + changes.mean(axis=0), errors


def _kinds_digest(cells: Cells, ap: AccessPoint, members: Ints) -> int:
    kinds = [
        (cells.stations[i].id, bool(cells.backlogged[i]), bool(cells.uplink[i] > 0.5))
        for i in members
    ]
    return crc32(repr((kinds, ap.links)).encode())


def _spell(
    last: Spell | None, digest: int, links_digest: int, is_free: bool, config: GainConfig
) -> Spell:
    """An unrestricted round is a better control than one that the model had to correct."""
    if last is None or last.digest != digest or last.age >= config.max_control_age:
        return Spell(digest, links_digest)
    return Spell(digest, links_digest) if is_free and last.links_digest != links_digest else last


def _is_harmed(mbps: Floats, floor_mbps: Floats, settings: SearchSettings) -> bool:
    now, least = utility_of(settings.objective, np.array([mbps, floor_mbps]))
    return bool(now < least or (mbps < (1 - settings.max_station_loss) * floor_mbps).any())
