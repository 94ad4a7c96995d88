"""What a floor's radios can tell of the air: their utilisation, surveys and scans."""

import numpy as np

from mlo_coordinator.arrays import Floats
from mlo_coordinator.domain.radios import Average, Neighbour, RadioReport
from mlo_coordinator.simulation.floor.building import CHANNELS
from mlo_coordinator.simulation.floor.layout import Layout
from mlo_coordinator.simulation.floor.limits import european_dbm
from mlo_coordinator.simulation.floor.mix import Mix
from mlo_coordinator.wifi.channels import Channel

SSID = "floor"
SCANNED_DBM = -92.0
# No more spectrum than an AP chooses from at boot.
_ALLOWED = [sorted(n for channel in choices for n in channel.parts) for choices in CHANNELS]


def report(
    layout: Layout, ap: int, link: int, on_air: Floats, mix: Mix, rng: np.random.Generator
) -> RadioReport:
    """`on_air` is (APs, links): every radio's recent utilisation."""

    def read(share: float) -> Average:
        return Average(round(float(np.clip(share + rng.normal(0, mix.survey_noise), 0, 1)), 3))

    building, band = layout.building, CHANNELS[link][0].band
    sensed = [x for x in np.flatnonzero(layout.senses_aps[ap, :, link]).tolist() if x != ap]
    neighbours = layout.senses_neighbours[:, ap, link]
    survey = {}
    for number in _ALLOWED[link]:
        part = Channel(band, number)
        ours = sum(on_air[x, link] for x in sensed if layout.channels[x][link].overlaps(part))
        survey[number] = read(building.neighbours.busy(neighbours, link, part) + ours)
    parent = building.parents.get(ap)
    return RadioReport(
        bssid=bssid_of(ap, link),
        allowed_channels=tuple(_ALLOWED[link]),
        max_width_mhz=CHANNELS[link][0].width_mhz,
        utilisation=read(on_air[ap, link]),
        survey=survey,
        neighbours=_scan(layout, ap, link, mix, rng) if mix.scans else None,
        channel_power=_european_power(layout, link) if mix.european_power else None,
        radar_channels=() if mix.european_power else None,
        uplink_bssid=None if parent is None else bssid_of(parent, link),
    )


def _european_power(layout: Layout, link: int) -> dict[int, float]:
    """No more than the hardware can do."""
    band, most_dbm = CHANNELS[link][0].band, round(layout.constants.ap_power_dbm)
    return {n: min(european_dbm(Channel(band, n)), most_dbm) for n in _ALLOWED[link]}


def _scan(
    layout: Layout, ap: int, link: int, mix: Mix, rng: np.random.Generator
) -> tuple[Neighbour, ...]:
    building, heard = layout.building, []
    ours_dbm = np.where(building.has_radio, layout.radios.between_dbm[ap], -np.inf)[:, link]
    for prefix, signals_dbm, channels in (
        ("02", ours_dbm, layout.channels),
        ("06", building.neighbour_dbm[:, ap, link], building.neighbours.channels),
    ):
        for n in np.flatnonzero(signals_dbm >= SCANNED_DBM).tolist():
            bssid, on = bssid_of(n, link, prefix), channels[n][link]
            dbm = min(round(signals_dbm[n] + rng.normal(0, mix.rssi_error_db / 2)), -10)
            ssid = SSID if prefix == "02" else f"neighbour {n + 1}"
            heard.append(Neighbour(bssid, on.primary, on.width_mhz, on.center, dbm, ssid))
    return tuple(one for one in heard if one.bssid != bssid_of(ap, link))


def bssid_of(number: int, link: int, prefix: str = "02") -> str:
    return f"{prefix}:{prefix}:{number // 256:02x}:{number % 256:02x}:00:{link:02x}"
