"""One model scores links, associations and channels alike."""

import pytest

from mlo_coordinator.domain.rounds import StationReading
from mlo_coordinator.model.interference import InterferenceGraph, Path
from mlo_coordinator.model.network_model import ModelMemory, NetworkModel
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.configuration import Association, Configuration
from mlo_coordinator.wifi.network import AccessPoint, Link, Network, Station, StationLink

LINKS = Link(0, Channel(Band.GHZ_2_4, 1)), Link(1, Channel(Band.GHZ_5, 36, 80))
LOUD, FAINT = Path(1.0, -60), Path(0.0, -84)


def ap(name, *stations):
    links = tuple(StationLink(link.id, link.channel, -60) for link in LINKS)
    return AccessPoint(name, LINKS, tuple(Station(id_, name, links) for id_ in stations))


def model_of(*aps, path=LOUD, mbps=200, memory=None, posteriors=None):
    network, graph = Network(aps), InterferenceGraph()
    for band in (Band.GHZ_2_4, Band.GHZ_5):
        graph.connect(band, {("east", "west"): path})
    posteriors = {} if posteriors is None else posteriors
    model = NetworkModel(network, memory or ModelMemory(), posteriors, lambda: graph)
    model.readings = {station.id: StationReading(station.id, mbps) for station in network.stations}
    model.tracker.observe(model.readings)
    return model


def gains(model, configuration):
    before, after = model.predict([Configuration(), configuration])
    ids = [station.id for station in model.estimator.active.stations]
    return dict(zip(ids, after / before, strict=True))


def test_a_restriction_gives_one_stations_link_to_the_other():
    found = gains(model_of(ap("east", "a", "b")), Configuration(links={"a": (0,)}))
    assert found["a"] < 0.5 < 1.5 < found["b"]


def test_a_client_that_moves_to_an_empty_ap_on_other_channels_helps_both():
    model = model_of(ap("east", "a", "b"), ap("west"))
    moved = {"a": Association("west", {0: -60, 1: -60})}
    channels = {"west/0": Channel(Band.GHZ_2_4, 11), "west/1": Channel(Band.GHZ_5, 149, 80)}
    assert max(gains(model, Configuration(associations=moved)).values()) < 1.1
    found = gains(model, Configuration(associations=moved, channels=channels))
    assert found == pytest.approx({"a": 2, "b": 2}, rel=0.1)


@pytest.mark.parametrize(("path", "low", "high"), [(LOUD, 1.5, 2), (FAINT, 1.05, 1.5)])
def test_leaving_a_channel_spares_contention_or_interference(path, low, high):
    model = model_of(ap("east", "a"), ap("west", "b"), path=path)
    found = gains(model, Configuration(channels={"west/1": Channel(Band.GHZ_5, 149, 80)}))
    assert low < found["a"] < high


def test_what_is_learned_of_a_client_follows_it_to_another_ap():
    memory, posteriors = ModelMemory(), {}
    for _ in range(10):
        model = model_of(ap("east", "a"), mbps=150, memory=memory, posteriors=posteriors)
        model.learn(model.readings, {}, {})
    offset = memory.demand.stations["a"].phy_offset
    assert offset < -0.2
    roamed = model_of(ap("west", "a"), memory=memory, posteriors=posteriors)
    assert roamed.estimator.phy_offsets() == pytest.approx([offset])
