"""Advice on channels: the switches that gain more than their price.

The annealer proposes each band's switches by its quick score, and the shared model judges them.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from mlo_coordinator.arrays import Bools, Floats, Ints
from mlo_coordinator.control.channels import reasons
from mlo_coordinator.control.channels.annealing import anneal, scores
from mlo_coordinator.control.channels.band_model import BandModel
from mlo_coordinator.control.channels.options import with_primary
from mlo_coordinator.model.busy_hour import BusyHour, Forecast
from mlo_coordinator.model.interference import InterferenceGraph
from mlo_coordinator.model.network_model import NetworkModel
from mlo_coordinator.model.radio_load import SiteLoad
from mlo_coordinator.model.site import LastSurveyEstimate, Site
from mlo_coordinator.search.settings import SearchSettings
from mlo_coordinator.wifi.channels import Channel, primaries
from mlo_coordinator.wifi.configuration import Configuration

# Prices and temperatures are shares of what one AP's clients get.
_SWITCH_PRICE = 0.007
_BLIND_PRICE = 0.12  # A radio pays this too if no scan or position says who is near it.
_NARROWING_PRICE = 0.12  # So does one that gives up width.
_ONE_WAY_PRICE = 0.1  # So does one that no rollback could bring back.
_BYSTANDER_PRICE = 0.05  # So does a radio of a settled site whose own channel is as it was.
_STABLE_GROUP_PRICE = 0.1  # So does each radio of a group in which all channels are as they were.
_GROUP_PRICE = 0.015  # Each group of switches that belong together pays this once.
# A channel is as it was until a radio is known to lose this much more of its air there.
_UPSET_AIRTIME = 0.2
_COOLING, _DESCENT = np.geomspace(0.08, 0.004, 30), (0.0,) * 3
_MAX_CHAINS, _CHAIN_RADIOS = 24, 200
# Staying outside an operator's rule costs more than any channel could.
_BREACH = 1e3
_RADAR_CHECK_PRICE = 0.15  # A switch that needs a radar check is named if it gains more.
_NOTICED = 0.02
_MAX_LOG_GAIN = 9.0


@dataclass(frozen=True)
class Advice:
    switches: dict[str, Channel]
    """By radio."""
    gain: float
    """Of a bulk transfer, as a geometric mean over the site's busy clients, less one."""
    local_gain: float
    """The same benefit, were it all to go to the clients of the APs that switch."""
    total_gain: float
    """The gain in the site's total throughput during its busy hours."""
    affected_aps: list[str]
    """Those whose clients are predicted to notice."""
    reasons: dict[str, str]
    """For every radio."""
    after_radar_check: dict[str, Channel]
    """By radio: a clearly better channel that it could use after listening for radar."""
    lacking: list[str]
    last_estimate: LastSurveyEstimate
    graph: InterferenceGraph
    """The interference graph, with what the surveys have shown of it."""


class Planner:
    def __init__(self, site: Site, model: NetworkModel, settings: SearchSettings) -> None:
        """The surveys correct the model's interference graph, in place."""
        self._site, self._shared, self._settings = site, model, settings
        self._load, graph = SiteLoad(site), model.graph
        self._loads, learned = self._load.radios, model.learned()
        self._models = [BandModel(site, band, self._loads, graph, learned) for band in site.bands]
        for band, own in zip(site.bands, self._models, strict=True):
            names = [radio.ap.name for radio in own.radios]
            paths = {(names[i], names[j]): path for (i, j), path in own.paths.items()}
            graph.connect(band, {pair: path for pair, path in paths.items() if len({*pair}) > 1})
        self._weights = {
            name: sum(self._loads[r.id].own_weight for r in radios)
            + max(self._loads[r.id].shared_weight for r in radios)
            for name, radios in site.by_ap.items()
        }
        self._unit = sum(self._weights.values()) / max(1, len(self._weights))

    def advise(self) -> Advice:
        """The same site always gets the same advice."""
        rng = np.random.default_rng(0)
        choices = [model.present for model in self._models]
        # A band matters less to multi-link clients the more the others give them, so a quick
        # descent first finds out roughly what that will be.
        for temperatures in (_DESCENT, (*self._unit * _COOLING, *_DESCENT)):
            for place, model in enumerate(self._models):
                self._couple(choices)
                prices = self._prices(model)
                chains = min(max(_CHAIN_RADIOS // len(prices), 1), _MAX_CHAINS)
                found = [choices[place], anneal(model, prices, temperatures, chains, rng)]
                choices[place] = self._best(model, prices, found)
        switches, forecast = dict[str, Channel](), Forecast(0, 0, 0)
        for place, model in enumerate(self._models):
            if own := _with_primaries(model, choices[place]):
                judged = self._busy_hour.gain(Configuration(channels=switches | own))
                if judged.utility > forecast.utility or any(r.must_move for r in model.radios):
                    switches, forecast = switches | own, judged
                else:
                    choices[place] = model.present
        return self._advice(choices, switches, forecast)

    def assess(self, switches: Mapping[str, Channel]) -> Advice:
        """What these switches, each among its radio's options, would gain."""
        choices = []
        for model in self._models:
            choice = model.present.copy()
            for row, radio in enumerate(model.radios):
                if radio.id in switches:
                    choice[row] = model.columns[switches[radio.id].range_mhz]
            choices.append(choice)
        forecast = switches and self._busy_hour.gain(Configuration(channels=switches))
        return self._advice(choices, dict(switches), forecast or Forecast(0, 0, 0))

    @cached_property
    def _busy_hour(self) -> BusyHour:
        rows = {r.id: (model, row) for model in self._models for row, r in enumerate(model.radios)}

        def obss_load(radio: str, channel: Channel) -> float:
            model, row = rows[radio]
            return float(model.busy[row, model.columns[channel.range_mhz]])

        return BusyHour(self._shared, self._load, obss_load, self._settings)

    def _prices(self, model: BandModel) -> Floats:
        shares = _SWITCH_PRICE + _BYSTANDER_PRICE * self._is_content(model)
        shares[model.blind] += _BLIND_PRICE
        shares += _ONE_WAY_PRICE * np.array([radio.is_one_way for radio in model.radios])
        each = shares[:, None] + _NARROWING_PRICE * model.is_narrower
        prices = np.where(model.is_option, each * self._stakes(model)[:, None], np.inf)
        prices[model.is_present] = [_BREACH * radio.must_move for radio in model.radios]
        return prices

    def _stakes(self, model: BandModel) -> Floats:
        """(R,): what a price is a share of. A switch disturbs idle clients too."""
        return np.array([(self._weights[r.ap.name] + self._unit) / 2 for r in model.radios])

    def _is_content(self, model: BandModel) -> Bools:
        """(R,): the radio is where it was when the site settled, with about as much free air."""
        settled = self._site.last_estimate.settled if self._site.is_settled else {}
        return np.array(
            [
                (was := settled.get(radio.id)) is not None
                and was[0] == radio.channel.range_mhz
                and lost < was[1] + _UPSET_AIRTIME
                for radio, lost in zip(model.radios, model.lost_air(model.present), strict=True)
            ]
        )

    def _best(self, model: BandModel, prices: Floats, found: list[Ints]) -> Ints:
        choices = np.array([self._worthwhile(model, prices, choice) for choice in found])
        paid = prices[np.arange(len(prices)), choices].sum(axis=1)
        return np.asarray(choices[(model.total_utility(choices) - paid).argmax()])

    def _worthwhile(self, model: BandModel, prices: Floats, choice: Ints) -> Ints:
        """Without the groups of interdependent switches that gain too little to begin."""
        present = model.present
        moved = set(np.flatnonzero(choice != present).tolist())
        graph: nx.Graph[int] = nx.Graph()
        graph.add_nodes_from(moved)
        graph.add_edges_from(
            (i, j)
            for i, j in model.paths
            if i in moved and j in moved
            if model.overlap[choice[i], present[j]] or model.overlap[present[i], choice[j]]
        )
        kept, is_content, stakes = choice, self._is_content(model), self._stakes(model)
        for group in map(list, nx.connected_components(graph)):
            without = kept.copy()
            without[group] = present[group]
            touched = np.union1d(group, model.neighbours[group])
            gain = np.subtract(*model.total_utility(np.array([kept, without]), touched))
            price = (prices[group, kept[group]] - prices[group, present[group]]).sum()
            price += _STABLE_GROUP_PRICE * stakes[group].sum() * is_content[group].all()
            if gain < price + _GROUP_PRICE * self._unit:
                kept = without
        return kept

    def _couple(self, choices: list[Ints]) -> dict[str, float]:
        """Tell each band what the others give. Returns each AP's utility."""
        utility, multi_link_mbps = (dict.fromkeys(self._weights, 0.0) for _ in range(2))
        given = []
        for model, choice in zip(self._models, choices, strict=True):
            log_mbps = model.log_mbps(choice[None])[0]
            given.append(model.part * np.exp(log_mbps) * (model.shared_weight > 0))
            own = (model.own_weight * log_mbps).tolist()
            for radio, single, shared in zip(model.radios, own, given[-1].tolist(), strict=True):
                utility[radio.ap.name] += single
                multi_link_mbps[radio.ap.name] += shared
        for model, own_mbps in zip(self._models, given, strict=True):
            total_mbps = np.array([multi_link_mbps[radio.ap.name] for radio in model.radios])
            model.elsewhere_mbps = np.maximum(total_mbps - own_mbps, 0)
        for name, radios in self._site.by_ap.items():
            if weight := max(self._loads[radio.id].shared_weight for radio in radios):
                utility[name] += weight * math.log(multi_link_mbps[name])
        return utility

    def _better_after_radar_check(self, model: BandModel, choice: Ints) -> dict[str, Channel]:
        rows = np.flatnonzero([bool(radio.after_radar_check) for radio in model.radios])
        if not len(rows):
            return {}
        worth = scores(model, choice[None], model.pressure(choice[None]), rows)[0]
        found, prices = {}, _RADAR_CHECK_PRICE * self._stakes(model)
        for row, own in zip(rows.tolist(), worth, strict=True):
            radio = model.radios[row]
            gains = {x: own[model.columns[x.range_mhz]] for x in radio.after_radar_check}
            best = max(gains, key=gains.__getitem__)
            if gains[best] - own[choice[row]] > prices[row]:
                found[radio.id] = best
        return found

    def _advice(
        self, choices: list[Ints], switches: dict[str, Channel], forecast: Forecast
    ) -> Advice:
        models = self._models
        before = self._couple([model.present for model in models])
        changes = {ap: after - before[ap] for ap, after in self._couple(choices).items()}
        benefit = forecast.bulk * sum(self._weights.values())
        explained, after_radar_check = dict[str, str](), dict[str, Channel]()
        for model, choice in zip(models, choices, strict=True):
            better = self._better_after_radar_check(model, choice)
            explained |= reasons.for_radios(model, choice, switches, better)
            after_radar_check |= better
        moving = {radio.ap.name for radio in self._site.radios if radio.id in switches}

        def gain_over(aps: set[str]) -> float:
            weight = math.fsum(self._weights[ap] for ap in aps)
            return round(math.expm1(min(benefit / weight, _MAX_LOG_GAIN)), 4) if weight else 0.0

        return Advice(
            switches=switches,
            gain=gain_over(set(self._weights)),
            local_gain=gain_over(moving),
            total_gain=math.expm1(forecast.total),
            affected_aps=[
                ap
                for ap, x in changes.items()
                if ap in moving or abs(x) > _NOTICED * self._weights[ap]
            ],
            reasons=explained,
            after_radar_check=after_radar_check,
            lacking=reasons.lacking(self._site),
            last_estimate=_estimate(models, choices),
            graph=self._shared.graph,
        )


def _with_primaries(model: BandModel, choice: Ints) -> dict[str, Channel]:
    """A radio keeps its primary if it can, or else takes that of one that it will share with."""
    chosen = {radio.id: model.channels[c] for radio, c in zip(model.radios, choice, strict=True)}
    switches = {}
    for row in np.flatnonzero(choice != model.present).tolist():
        radio = model.radios[row]
        wished = [
            radio.channel.primary,
            *(chosen[x.id].primary for x in model.sharers(row, choice)),
        ]
        chosen[radio.id] = switches[radio.id] = with_primary(chosen[radio.id], wished)
    return switches


def _estimate(models: list[BandModel], choices: list[Ints]) -> LastSurveyEstimate:
    last_estimate = LastSurveyEstimate()
    for model, choice in zip(models, choices, strict=True):
        radios, known = model.radios, model.obss_load
        numbers, lost = primaries(known.band), model.lost_air(choice)
        for row, (radio, column) in enumerate(zip(radios, choice, strict=True)):
            channel = model.channels[column]
            doubt = known.deviation[row, [numbers.index(x) for x in channel.parts]].max()
            most = lost[row] + doubt
            last_estimate.settled[radio.id] = channel.range_mhz, round(float(most), 3)
        estimates = np.stack([known.busy, known.deviation], axis=2).round(3).tolist()
        for radio, own, is_surveyed in zip(radios, estimates, known.is_surveyed, strict=True):
            columns = np.flatnonzero(is_surveyed).tolist()
            last_estimate.obss_load[radio.id] = {numbers[c]: tuple(own[c]) for c in columns}
    return last_estimate
