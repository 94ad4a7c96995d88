"""Advice that keeps to the rules of the spectrum, and cuts nobody off."""

import pytest

from tests.support import Site
from tests.support.spectrum import ALLOWED, Office, bssid, moves, reason

pytestmark = pytest.mark.one_database

LOW, RADAR, UPPER = [36, 40, 44, 48], [100, 104, 108, 112], [149, 153, 157, 161]
GERMANY = [{"channel": n, "max_dbm": 13 if n >= 149 else 23} for n in LOW + RADAR + UPPER]
ANYWHERE = [{"channel": n, "max_dbm": 23} for n in LOW + RADAR + UPPER]


def advice(http, allowed, *, on=36, busy=0.6, dbm=-45, client=None, **fields):
    """Return the plan for one AP whose own channel alone is busy."""
    site = Site(http)
    site.configure()
    link = {"link_id": 0, "band": "5", "channel": on, "width_mhz": 80, "allowed_channels": allowed}
    link["bssid"] = bssid("ap1", 0)
    surveyed = sorted({*allowed, *fields.get("radar_channels", ())})
    link["survey"] = [{"channel": n, "busy": busy * (0 <= n - on < 16)} for n in surveyed]
    station = {"id": "phone", "links": [{"link_id": 0, "rssi_dbm": dbm}]} | (client or {})
    site.announce("ap1", {"links": [link | {"neighbours": []} | fields], "stations": [station]})
    return site.get("/channel-plan")


def target(plan):
    return moves(plan).get(("ap1", 0), (None,))[0]


@pytest.mark.parametrize(
    ("power", "dbm", "busy", "moved_to"),
    [
        (GERMANY, -70, 0.6, None),
        (GERMANY, -60, 0.3, None),
        (GERMANY, -35, 0.6, 149),
        (ANYWHERE, -70, 0.3, 149),
        (None, -70, 0.6, None),
        (None, -60, 0.3, 149),
    ],
    ids=["out of reach", "slower", "near", "full power", "untold and far", "untold and near"],
)
def test_power_counts(shared_http, power, dbm, busy, moved_to):
    plan = advice(shared_http, LOW + UPPER, dbm=dbm, busy=busy, channel_power=power)
    assert target(plan) == moved_to
    assert any("No channel_power" in text for text in plan["lacking"]) == (power is None)


def test_a_radio_leaves_a_weak_channel_for_power_alone(shared_http):
    plan = advice(shared_http, LOW + UPPER, on=149, busy=0, dbm=-60, channel_power=GERMANY)
    assert (target(plan), plan["predicted_gain"] > 0.3) == (36, True)
    assert "It may send with 10 dB more." in reason(plan, "ap1", 0)


def test_an_older_agent_with_europes_channels_is_taken_to_have_its_limits(shared_http):
    europe = [*LOW, *RADAR, *UPPER, 165, 169, 173]
    plan = advice(shared_http, europe, on=100, busy=0.3, dbm=-60)
    assert (target(plan), "may stand outdoors" in reason(plan, "ap1", 0)) == (None, True)
    assert target(advice(shared_http, europe, on=100, busy=0.3, channel_power=GERMANY)) == 36


@pytest.mark.parametrize(
    ("others", "classes", "moved_to"),
    [
        (RADAR, [81, 115, 124], None),
        (RADAR + UPPER, [81, 115, 124], 149),
        (RADAR, [81, 115, 121], 100),
        (RADAR, [115], None),
        (RADAR, None, 100),
        ([165, 169, 173, 177], [81, 115, 125], None),
    ],
)
def test_a_channel_that_its_clients_lack_is_left_out(shared_http, others, classes, moved_to):
    plan = advice(shared_http, LOW + others, client={"operating_classes": classes})
    assert target(plan) == moved_to
    assert moved_to or " use it." in reason(plan, "ap1", 0)


@pytest.mark.parametrize(("radar", "off_air_s"), [(RADAR, 60), ([116, 120, 124, 128], 600)])
def test_a_channel_that_needs_a_radar_check_is_named_with_its_cost(shared_http, radar, off_air_s):
    plan = advice(shared_http, LOW, radar_channels=radar, channel_power=GERMANY)
    check = plan["links"][0]["after_radar_check"]
    assert (moves(plan), check["tuning"]["channel"], check["off_air_s"]) == (
        {},
        radar[0],
        off_air_s,
    )
    assert f"better on channel {radar[0]} at 80 MHz, after a radar check" in reason(plan, "ap1", 0)
    quiet = advice(shared_http, LOW, busy=0.05, radar_channels=radar)
    assert quiet["links"][0]["after_radar_check"] is None


def test_a_one_way_move_is_priced_and_said_beforehand(shared_http):
    def leaving(busy, allowed):
        return advice(shared_http, allowed, on=100, busy=busy, radar_channels=[132, 136])

    assert target(leaving(0.12, LOW + RADAR)) is None
    assert not leaving(0.12, [*LOW, *RADAR, 52])["links"][0]["is_one_way"]
    assert target(leaving(0.12, [*LOW, *RADAR, 52])) == 36
    (link,) = leaving(0.6, LOW + RADAR)["links"]
    assert (link["is_one_way"], "cannot be rolled back" in link["reason"]) == (True, True)


@pytest.mark.parametrize("uplink", [bssid("ap1", 0), "06:00:00:01:00:00"], ids=["station", "mesh"])
def test_a_repeater_and_its_parent_stay_together(shared_http, uplink):
    office = Office(Site(shared_http), bands=("5",))
    office.outsiders["5", 36] = 0.5
    office.extra["ap2", 0] = {"uplink_bssid": uplink}
    office.announce()
    assert moves(office.plan()) == {}
    assert "ap2 depends on it" in reason(office.plan(), "ap1", 0)


def test_a_relay_holds_the_radios_of_older_agents_that_could_be_its_own(shared_http):
    office = Office(Site(shared_http), aps=3, bands=("5",))
    office.extra["ap3", 0] = {
        "channel_power": [{"channel": n, "max_dbm": 23} for n in ALLOWED["5"]]
    }
    office.announce()
    parent = office.topology("ap1")
    parent["stations"][0]["relay"] = True
    office.site.announce("ap1", parent)
    assert set(moves(office.plan())) == {("ap3", 0)}


def test_a_neighbour_with_five_ssids_counts_once_and_ours_are_no_strangers(shared_http):
    def heard(address, dbm, ssid):
        return {"bssid": address, "channel": 36, "width_mhz": 80, "rssi_dbm": dbm, "ssid": ssid}

    addresses = "a0:11:22:33:44:50 a2:11:22:33:44:50 a0:11:22:33:44:51 a6:11:22:3b:44:50"
    five = [heard(x, -60 - 2 * n, f"theirs {n}") for n, x in enumerate(addresses.split())]
    five.append(heard("a0:11:92:33:45:50", -67, "theirs 4"))
    guests = [heard(bssid("ap2", 0), -62, "ours"), heard("0e:00:00:02:00:01", -66, "guests")]
    found = []
    for scan in ([five[0], guests[0]], five + guests):
        office = Office(Site(shared_http), bands=("5",), aps=0)
        office.tuned = {"ap1": [(36, 80)], "ap2": [(36, 80)]}
        office.clients = {"ap1": {}, "ap2": {}}
        office.extra["ap1", 0] = {"neighbours": scan, "survey": None}
        office.announce()
        found.append(reason(office.plan(), "ap1", 0).split("Now")[1].split(",")[1])
    assert found[0] == found[1]
    listed = office.site.get("/neighbours")
    assert [x["same_radio_as"] for x in listed] == [None, *[five[0]["bssid"]] * 4]


def test_a_link_id_that_changes_its_band_leaves_its_old_readings_behind(shared_http):
    office = Office(Site(shared_http), bands=("5",))
    link = {"link_id": 0, "band": "6", "channel": 5, "width_mhz": 80, "allowed_channels": [1, 5]}
    office.site.announce("ap1", {"links": [link], "stations": []})
    assert "without a survey or a scan" in reason(office.plan(), "ap1", 0)


def test_a_survey_that_counts_the_radios_own_airtime_is_left_out(shared_http):
    assert target(advice(shared_http, LOW + UPPER, busy=0.7, utilisation=0.7)) is None
    assert target(advice(shared_http, LOW + UPPER, busy=0.7, utilisation=0.25)) == 149


@pytest.mark.parametrize(("busy", "width_mhz"), [(0.2, 80), (0.9, 40)])
def test_a_radio_is_narrowed_only_on_evidence(shared_http, busy, width_mhz):
    survey = [{"channel": n, "busy": busy * (n > 40)} for n in LOW]
    (link,) = advice(shared_http, LOW, dbm=-72, survey=survey)["links"]
    assert link["proposed"]["width_mhz"] == width_mhz


def test_what_throughput_shows_of_a_channel_leads_to_a_second_plan(shared_http):
    office = Office(Site(shared_http), aps=1, bands=("5",), clients=3)
    office.outsiders = {("5", 36): 0.5, ("5", 149): 0.1}
    office.hidden["5", 52] = 0.45
    office.play(10)
    assert moves(office.apply()) == {("ap1", 0): (52, 80)}
    assert office.see_it_through()["state"] == "applied"
    office.play(15)
    assert moves(office.plan()) == {("ap1", 0): (149, 80)}
