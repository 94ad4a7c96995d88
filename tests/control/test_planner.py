"""The planner alone, on simulated floors."""

from dataclasses import replace

import numpy as np
import pytest

from mlo_coordinator.bench.channels.rivals import true_yield
from mlo_coordinator.control.channels import annealing
from mlo_coordinator.control.channels.band_model import BandModel
from mlo_coordinator.control.channels.options import options, with_primary
from mlo_coordinator.control.channels.planner import Planner
from mlo_coordinator.domain.network import NetworkSettings
from mlo_coordinator.domain.radios import RadioReport, RadioRule, Switch
from mlo_coordinator.model.airtime import MacParameters
from mlo_coordinator.model.interference import InterferenceGraph
from mlo_coordinator.model.network_model import ModelMemory, NetworkModel
from mlo_coordinator.model.radio_load import SiteLoad
from mlo_coordinator.model.site import Radio, Site
from mlo_coordinator.simulation.floor.layout import boot_channels
from mlo_coordinator.simulation.floor.mix import MIXES
from mlo_coordinator.simulation.floor.world import Floor
from mlo_coordinator.wifi.channels import Band, Channel, primaries
from mlo_coordinator.wifi.configuration import Association
from mlo_coordinator.wifi.network import Network, Position


def graph_of(site):
    return InterferenceGraph.of(site, InterferenceGraph())


def model_of(site):
    network, graph = Network(tuple(radios[0].ap for radios in site.by_ap.values())), graph_of(site)
    return NetworkModel(network, ModelMemory(), {}, lambda: graph)


def band_model(site, band):
    model = model_of(site)
    return BandModel(site, band, SiteLoad(site).radios, model.graph, model.learned())


def advice_for(site):
    return Planner(site, model_of(site), NetworkSettings().with_default_loss_limit()).advise()


def floor_of(seed=2, **parameters):
    return Floor(MIXES["factory"].changed(parameters), seed)


def site_of(floor, changed=lambda report: report, **fields):
    radios = []
    for number, ap in enumerate(floor.network.aps):
        for link, report in zip(ap.links, floor.radio_reports(number).values(), strict=True):
            told = changed(report)
            radios.append(Radio(ap, link.id, link.channel, told, options(link.channel, told, ())))
    return Site(radios, **fields)


def follow(floor, site, advice):
    asked = {}
    for radio in (radio for radio in site.radios if radio.id in advice.switches):
        switch = Switch.to(radio.link_id, advice.switches[radio.id])
        asked.setdefault(radio.ap.name, []).append(switch)
    floor.switch(asked)


@pytest.mark.parametrize("factory_channels", [0, 1])
def test_a_plan_beats_the_choice_at_boot_and_is_then_advised_to_stay(factory_channels):
    floor = floor_of(factory_channels=factory_channels)
    start = true_yield(floor, floor.layout.channels)
    advice = advice_for(site := site_of(floor))
    follow(floor, site, advice)
    planned = true_yield(floor, floor.layout.channels)
    assert min(planned.over(true_yield(floor, boot_channels(floor.layout.building)))) > 1.04
    assert np.log1p(advice.gain) == pytest.approx(np.log(planned.over(start).bulk), rel=0.7)
    settled = site_of(floor, last_estimate=advice.last_estimate, is_settled=True)
    assert advice_for(settled).switches == {}


@pytest.mark.parametrize("seed", range(4))
def test_whatever_radios_allow_is_kept_to(seed):
    rng = np.random.default_rng(seed)

    def limited(report):
        allowed = tuple(n for n in report.allowed_channels if rng.random() < 0.8)
        return replace(report, allowed_channels=allowed, max_width_mhz=int(rng.choice([40, 160])))

    site = site_of(floor_of(seed, aps=4, stations=12), limited)
    switches = advice_for(site).switches
    assert switches
    for radio in (radio for radio in site.radios if radio.id in switches):
        assert set(switches[radio.id].parts) <= set(radio.report.allowed_channels)
        assert switches[radio.id].width_mhz <= radio.report.max_width_mhz


def test_our_own_airtime_is_taken_off_the_surveys():
    floor = floor_of(factory_channels=0)
    site = site_of(floor)
    model = band_model(site, Band.GHZ_5)
    truth = 1 - floor.layout.free[:, 1]
    raw = np.array([radio.report.survey[radio.channel.primary].share for radio in model.radios])
    assert np.abs(model.busy[model.is_present] - truth).max() < 0.15 < np.abs(raw - truth).max() / 3


def test_the_annealers_scores_are_changes_of_the_whole_utility():
    site = site_of(floor_of(factory_channels=0))
    model = band_model(site, Band.GHZ_6)
    choices, rows = model.present[None].copy(), np.array([4])
    pressure = model.pressure(choices)
    annealing._move(model, choices, pressure, np.array([0]), np.array([[5]]))
    assert pressure == pytest.approx(model.pressure(choices))
    scores = annealing.scores(model, choices, pressure, rows)[0, 0]
    each = np.repeat(choices, len(scores), axis=0)
    each[:, 4] = np.arange(len(scores))
    totals = model.total_utility(each)
    assert scores - scores[0] == pytest.approx(totals - totals[0])


def test_positions_stand_in_for_scans_and_a_large_site_with_neither_is_left_alone():
    floor = floor_of(aps=40, stations=40, scans=0)
    site = site_of(floor)
    advice = advice_for(site)
    assert (advice.switches, "only scans or positions" in advice.reasons["ap1/1"]) == ({}, True)
    at = {f"ap{n + 1}": Position(*xy) for n, xy in enumerate(floor.layout.building.places_m[:40])}
    aps = {r.ap.name: replace(r.ap, position=at[r.ap.name]) for r in site.radios}
    placed = Site([replace(radio, ap=aps[radio.ap.name]) for radio in site.radios])
    paths = graph_of(placed).around(Band.GHZ_5, "ap1")
    assert (
        paths["ap2"].chance > 0.9 > 0.1 > graph_of(placed).between(Band.GHZ_5, "ap1", "ap4").chance
    )
    start, advice = true_yield(floor, floor.layout.channels), advice_for(placed)
    follow(floor, placed, advice)
    assert true_yield(floor, floor.layout.channels).over(start).bulk > 2
    assert advice.gain > 0.5


def test_customary_primaries_are_used_unless_a_rule_leaves_none():
    def offered(band, *rules):
        report = RadioReport(allowed_channels=primaries(band), max_width_mhz=320)
        return options(Channel(band, 1), report, rules)

    assert [(x.primary, x.width_mhz) for x in offered(Band.GHZ_2_4)] == [(1, 20), (6, 20), (11, 20)]
    assert [x.primary for x in offered(Band.GHZ_2_4, RadioRule(channels=(5, 13)))] == [5, 13]
    assert {x.primary % 16 for x in offered(Band.GHZ_6)} == {5}
    wide = Channel(Band.GHZ_6, 5, 160)
    assert [with_primary(wide, wished).primary for wished in ([9], [9, 21], [37])] == [5, 21, 5]


def test_what_the_shared_model_has_learned_reaches_the_annealer():
    site = site_of(floor_of(factory_channels=0))
    model, loads = model_of(site), SiteLoad(site).radios

    def lost_air():
        band = BandModel(site, Band.GHZ_6, loads, model.graph, model.learned())
        return band.lost_air(band.present).mean()

    losses = [lost_air()]
    for name in ("interference", "collision"):
        model.memory.estimate.mac.mean[MacParameters._fields.index(name)] += 1.5
        losses.append(lost_air())
    assert min(np.diff(losses)) > 0.01


def test_a_client_that_can_be_moved_counts_at_its_other_radios_too():
    site = site_of(floor_of(aps=4, stations=24))
    client = next(s for s in site.by_ap["ap1"][0].ap.stations if len(s.links) == 1)
    movable = replace(site, alternatives={client.id: [Association("ap2", {1: -60})]})
    before, after = SiteLoad(site), SiteLoad(movable)
    moved = before.present[client.id] - after.present[client.id]
    assert after.absent["ap2/1"] - before.absent["ap2/1"] == pytest.approx(moved)
    assert (
        after.radios["ap2/1"].own_weight > before.radios["ap2/1"].own_weight + moved / 2 > moved / 2
    )
