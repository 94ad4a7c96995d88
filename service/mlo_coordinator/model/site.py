"""A network's radios, with what each has surveyed and scanned and where it may go."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from statistics import quantiles
from typing import Self

from mlo_coordinator.domain.radios import Neighbour, RadioReport
from mlo_coordinator.model import power, transmitters
from mlo_coordinator.model.demand import MeanLoad
from mlo_coordinator.wifi.channels import Band, Channel, blocks
from mlo_coordinator.wifi.configuration import Association, radio_id
from mlo_coordinator.wifi.network import AccessPoint, Network

# In standard deviations of one reading. It would be 1.6, were readings not cut off at zero.
_UPPER_QUARTILE_OF_STEPS = 1.2
_OWN_BSS_DBM = -35


@dataclass(frozen=True, eq=False)
class Radio:
    ap: AccessPoint
    link_id: int
    channel: Channel
    report: RadioReport
    """With only the readings that were taken while our APs were on their present channels."""
    options: Sequence[Channel] = ()
    obstacle: str | None = None
    """Why it has no options."""
    must_move: bool = False
    """An operator's rule excludes its channel."""
    was_surveyed: bool = False
    """It has reported on other channels than its own, if not lately."""
    bssids: Sequence[str] = ()
    """Those of its BSSs, where the AP lists them."""
    after_radar_check: Sequence[Channel] = ()
    """The further options that it would have."""
    objections: Mapping[Channel, str] = field(default_factory=dict)
    """Why channels that it allows are not among its options."""
    is_one_way: bool = False
    """It could not come straight back to its channel."""

    @cached_property
    def id(self) -> str:
        return radio_id(self.ap.name, self.link_id)

    @cached_property
    def power_shortfalls(self) -> power.Shortfalls:
        return power.shortfalls(self.report)

    def power_shortfall_db(self, channel: Channel) -> float:
        return power.shortfall_db(self.power_shortfalls, channel)

    @cached_property
    def has_scan(self) -> bool:
        """Of its whole band. A radio that never leaves its channel still lists who is on it."""
        if (neighbours := self.report.neighbours) is None:
            return False
        visited = self.report.survey.keys() | {heard.channel for heard in neighbours}
        return self.was_surveyed or not visited <= set(self.channel.parts)


@dataclass
class LastSurveyEstimate:
    """What the last plan was based on. Surveys from before it mislead once our APs have moved."""

    obss_load: dict[str, dict[int, tuple[float, float]]] = field(default_factory=dict)
    """By radio and 20 MHz channel: other people's airtime, and its standard deviation."""
    settled: dict[str, tuple[tuple[int, int], float]] = field(default_factory=dict)
    """By radio: its range of frequencies under the plan, and the most of the air that it was
    expected to lose there."""


@dataclass(frozen=True)
class Site:
    radios: Sequence[Radio]
    station_loads: Mapping[str, MeanLoad] = field(default_factory=dict)
    ap_loads: Mapping[str, MeanLoad] = field(default_factory=dict)
    last_estimate: LastSurveyEstimate = field(default_factory=LastSurveyEstimate)
    is_settled: bool = False
    """A plan has been applied, so a further switch needs a cause or a large gain."""
    is_by_hand: bool = False
    """No agent may switch, so the advice is for an operator to follow."""
    alternatives: Mapping[str, Sequence[Association]] = field(default_factory=dict)
    """By client: where else the coordinator could move it."""

    @classmethod
    def of(cls, network: Network, reports: Mapping[str, Mapping[int, RadioReport]]) -> Self:
        """Return the radios as they report, with nowhere to go."""
        links = ((ap, link, reports.get(ap.name, {})) for ap in network.aps for link in ap.links)
        return cls(
            [Radio(ap, x.id, x.channel, own.get(x.id, RadioReport())) for ap, x, own in links]
        )

    @cached_property
    def bands(self) -> dict[Band, list[Radio]]:
        bands: dict[Band, list[Radio]] = {}
        for radio in self.radios:
            bands.setdefault(radio.channel.band, []).append(radio)
        return bands

    @cached_property
    def by_ap(self) -> dict[str, list[Radio]]:
        aps: dict[str, list[Radio]] = {}
        for radio in self.radios:
            aps.setdefault(radio.ap.name, []).append(radio)
        return aps

    @cached_property
    def survey_noise(self) -> float:
        """Few networks are narrower than 40 MHz, so its halves mostly differ by noise alone."""
        steps = [
            abs(survey[low].share - survey[high].share)
            for radio in self.radios
            if radio.channel.band is not Band.GHZ_2_4 and (survey := radio.report.survey)
            for low, high in _halves(radio.channel.band)
            if low in survey and high in survey
        ]
        return quantiles(steps)[2] / _UPPER_QUARTILE_OF_STEPS if len(steps) > 8 else 0.0

    @cached_property
    def scanned(self) -> dict[tuple[str, str], dict[Band, list[float]]]:
        """By two APs' names, in order: the signals at which either heard the other."""
        found: dict[tuple[str, str], dict[Band, list[float]]] = {}
        for radio in self.radios:
            scan = radio.report.neighbours or ()
            for other, dbm in {self.by_bssid.get(x.bssid or ""): x.rssi_dbm for x in scan}.items():
                if other and other.ap is not radio.ap:
                    pair = min(radio.ap.name, other.ap.name), max(radio.ap.name, other.ap.name)
                    by_band = found.setdefault(pair, {})
                    by_band.setdefault(radio.channel.band, []).append(dbm)
        return found

    @cached_property
    def by_bssid(self) -> dict[str, Radio]:
        return {x: r for r in self.radios for x in (*r.bssids, r.report.bssid) if x}

    def strangers(self, radio: Radio) -> list[list[Neighbour]]:
        """Return other people's radios in its scan, each with its BSSs, the strongest first."""
        own, on = radio.report.bssid, radio.channel.primary
        return [
            group
            for group in transmitters.transmitters(radio.report.neighbours or (), self._signals)
            if not any(heard.bssid in self.by_bssid for heard in group)
            if not (own and group[0].channel == on and _is_own(group[0], own))
        ]

    @cached_property
    def _signals(self) -> transmitters.Signals:
        return transmitters.signals_of({r.id: r.report.neighbours or () for r in self.radios})


def _is_own(heard: Neighbour, bssid: str) -> bool:
    """Some drivers list the radio's own further SSIDs in its scan, louder than any neighbour."""
    return heard.rssi_dbm > _OWN_BSS_DBM and transmitters.are_alike(heard.bssid or "", bssid)


@cache
def _halves(band: Band) -> list[tuple[int, ...]]:
    return [block.parts for block in blocks(band) if block.width_mhz == 40]
