"""The session's gains, through the API, against what users really got."""

import math

import numpy as np
import pytest

from mlo_coordinator.bench.floor.runs import own_coordinator
from mlo_coordinator.domain.rounds import Mode
from mlo_coordinator.rollout.control_rounds import Calibration
from mlo_coordinator.schemas.commands import SettingsChange
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.mix import MIXES
from mlo_coordinator.simulation.floor.world import Floor
from tests.support import Site, topology
from tests.support.field import restricted

pytestmark = pytest.mark.one_database


def signals(id_, *rssi_dbm):
    links = [{"link_id": n, "rssi_dbm": dbm} for n, dbm in enumerate(rssi_dbm, start=1)]
    return {"id": id_, "mlo_mode": "str", "links": links}


def test_no_gain_is_claimed_where_restrictions_change_nothing(http):
    """The signals promise a gain, but throughput follows only the demand and the noise."""
    site, rng = Site(http), np.random.default_rng(0)
    site.configure()
    site.announce("ap", topology(signals("near", -45, -45), signals("far", -62, -72), "tv"))

    def unmoved_by_links(allocation, _):
        is_busy = allocation["round"] % 8 < 6
        mbps = {"near": 250 if is_busy else 1400, "far": 250 * is_busy, "tv": 20}
        readings = [
            {"id": s, "throughput_mbps": x * rng.lognormal(0, 0.1), "backlogged": x > 20}
            for s, x in mbps.items()
        ]
        return {"round": allocation["round"], "stations": readings}

    asked = []
    for _ in range(8):
        asked += site.play(8, unmoved_by_links)
        gain = site.session()["realised_gain"]
        assert gain["low"] <= 0 <= gain["high"]
    assert any(map(restricted, asked))


def test_advice_on_channels_is_a_potential_gain_until_a_plan_realises_it():
    floor = Floor(MIXES["factory"].changed({"aps": 4, "stations": 16}), seed=1)
    with own_coordinator() as client:
        client.configure(SettingsChange(observe_only=True))
        aps = FloorAps(client, floor)
        for _ in range(16):
            aps.play_round()
        before = client.session()
        client.apply_channel_plan()
        while client.session().mode is Mode.SWITCHING:
            aps.play_round()
        for _ in range(16):
            aps.play_round()
        after = client.session()
    assert (before.realised_gains.channels, before.realised_gains.total.estimate) == (None, 0)
    assert before.potential_gains.channels.low > 0.2
    assert before.potential_gains.total.estimate > before.potential_gains.channels.estimate
    realised = after.realised_gains
    assert 0.1 < realised.channels.low < floor.tally.score().total - 1 < realised.channels.high
    assert (realised.total, realised.links.estimate) == (realised.channels, 0)
    assert (realised.clients, after.potential_gains.clients) == (None, None)


def test_comparisons_whose_predictions_turned_negative_do_not_turn_a_gain_into_a_loss():
    calibration = Calibration()
    for expected, predicted in [(0.05, 0.05)] * 5 + [(0.6, -0.4)]:
        calibration._add(expected, predicted, math.exp(predicted), 0.08)
    assert calibration.trust.mean == pytest.approx(0.9, abs=0.1)
