import pytest

from tests.support import LINKS, Site, all_rows, measured, topology


def heard(rssi_dbm=-50, conflicts=("b",), **station):
    link = {"link_id": 1, "rssi_dbm": rssi_dbm, "conflicts": conflicts}
    return {"id": "a", "position": {"x": 0, "y": 0}, "links": [link, {"link_id": 2}], **station}


def owners(site):
    return {station["id"]: station["ap"] for station in site.allocation()["stations"]}


@pytest.fixture
def site(shared_http):
    """In the middle of its third round."""
    site = Site(shared_http).populate()
    site.announce("ap1", topology(heard(), "b"))
    site.play(2)
    site.report("ap2")
    return site


def test_the_same_topology_or_nearly_changes_nothing(site):
    allocation, before = site.get("/aps/ap1/allocation"), all_rows(site.http)
    for station in (heard(), heard(0)):
        assert site.announce("ap1", topology(station, "b")) == allocation
    assert all_rows(site.http) == before
    for station in (heard(-54), heard(position={"x": 1, "y": 0})):
        assert site.announce("ap1", topology(station, "b")) == allocation
    assert [table for table, _ in all_rows(site.http) - before] == ["access_points"]


@pytest.mark.parametrize(
    "body",
    [
        topology(heard()),
        topology(heard(-75), "b"),
        topology(heard(conflicts=[]), "b"),
        topology(heard(max_links=1), "b"),
        topology(heard(position={"x": 9, "y": 0}), "b"),
        topology(heard(), "b", links=[{**LINKS[0], "channel": 11}, *LINKS[1:]]),
    ],
    ids=["left", "signal", "conflicts", "max_links", "moved", "channel"],
)
def test_a_real_change_opens_a_new_round_and_keeps_the_search(site, body):
    before = site.session()
    reply, after = site.announce("ap1", body), site.session()
    assert [s["id"] for s in reply["stations"]] == [s["id"] for s in body["stations"]]
    assert (after["round"], after["rounds_measured"]) == (before["round"] + 1, 2)
    assert after["waiting_for"] == ["ap1", "ap2"]


def test_a_newcomer_is_served_at_once_and_searched_once_it_has_a_backlog(site):
    before = site.session()
    reply = site.announce("ap1", topology(heard(), "b", "new"))
    assert (reply["round"], reply["stations"][-1]["restricted"]) == (before["round"], False)
    assert site.report("ap1")["outcome"] == "advanced"
    assert site.session()["layers"] == before["layers"] + 1


def test_slow_drift_adds_up(site):
    start = site.allocation()["round"]
    replies = [site.announce("ap1", topology(heard(dbm), "b")) for dbm in (-54, -58, -62)]
    assert [reply["round"] - start for reply in replies] == [0, 0, 1]


def test_a_station_that_roams_belongs_to_the_ap_that_listed_it_last(site):
    roamed = site.announce("ap2", topology("b", "c"))
    assert owners(site) == {"a": "ap1", "b": "ap2", "c": "ap2"}
    for old_ap in (topology(heard(), "b"), topology(heard())):
        assert site.announce("ap1", old_ap)["round"] == roamed["round"]
    site.announce("ap1", topology(heard(), "b"))
    assert owners(site)["b"] == "ap1"


def test_the_old_aps_numbers_for_a_roamed_station_are_ignored(site):
    site.announce("ap1", topology(heard(), "b", "c"))
    site.announce("ap2", topology("c", "d"))
    asked = site.allocation()
    own, stale = measured(asked, "ap1"), measured(asked, "ap2")
    stale["stations"].append({"id": "c", "throughput_mbps": 0})
    site.report("ap1", own)
    site.report("ap2", stale)
    c = site.rounds()[-1]["stations"][2]
    assert (c["id"], c["throughput_mbps"]) == ("c", own["stations"][2]["throughput_mbps"])


def test_stations_with_one_option_take_no_layer(shared_http):
    site = Site(shared_http)
    site.configure()
    fixed = [{"id": "legacy", "links": [{"link_id": 0}]}, {"id": "stubborn", "steerable": False}]
    assert site.announce("ap1", topology(*fixed))["phase"] == "converged"
    assert site.session()["layers"] == 0
    site.announce("ap1", topology({"id": "free", "max_links": 1}, *fixed))
    assert site.session()["layers"] == 1
    for allocation in site.play(6):
        free, legacy, stubborn = allocation["stations"]
        assert len(free["link_ids"]) == (1 if free["restricted"] else 3)
        assert (legacy["restricted"], legacy["link_ids"]) == (False, [0])
        assert (stubborn["restricted"], stubborn["link_ids"]) == (False, [0, 1, 2])
    assert len(site.session()["best"]["stations"]) == 3
