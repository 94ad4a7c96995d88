"""The channels' panel, in a real browser."""

import re

import pytest

from tests.dashboard.visit import PHONE, expect
from tests.support import Site, ok
from tests.support.spectrum import Office, moves

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def air(api):
    """Two APs on one 5 GHz channel."""
    air = Office(Site(api, "office"), bands=("5",))
    air.play(3)
    return air


def news(tab):
    return tab.page.get_by_role("complementary", name="Channel news")


def listed(tab, name):
    return tab.page.get_by_role("list", name=name, exact=True).get_by_role("listitem")


def carried_mbps(site):
    return sum(station["throughput_mbps"] for station in site.get("/stations")["items"])


def readings(tab):
    return sum("/channel-plan?" in address for address in tab.requests)


def test_a_plan_is_drawn_applied_followed_and_visibly_rolled_back(tab, air):
    (((ap, _), (channel, _)),) = moves(air.plan()).items()
    panel = tab.open("office").panel("Channels")
    expect(news(tab)).to_contain_text(re.compile(r"Moving 1 radio is predicted to give \+\d"))
    expect(panel.get_by_role("img", name="Now: 2 radios on channel 36")).to_be_visible()
    stays, moved = panel.get_by_role("img", name="Proposed").locator("rect").all()
    assert stays.bounding_box()["x"] + 50 < moved.bounding_box()["x"]
    expect(listed(tab, "Radios")).to_have_text([re.compile(f"^{ap}.*→ channel.{channel}.*capac")])

    before = readings(tab)
    air.play()
    tab.refresh()
    expect(tab.panel("Health")).to_contain_text(f"{carried_mbps(air.site):,.1f}")
    assert readings(tab) == before

    tab.button("Apply…").click()
    expect(tab.dialog).to_contain_text(re.compile("Move 1 radio on 1 AP.*clients may drop"))
    with tab.page.expect_request("**/apply?") as sent:
        tab.confirm("Apply")
    assert [(x["ap"], x["channel"]) for x in sent.value.post_data_json["switches"]] == [
        (ap, channel)
    ]
    expect(panel).to_contain_text("A plan is under way: 0 of 1 radio switched")
    expect(tab.heading).to_contain_text("Applying a channel plan")

    air.hidden[air.block(0, channel)] = 0.95
    assert air.see_it_through()["state"] == "rolled-back"
    tab.refresh()
    expect(news(tab)).to_contain_text("The last plan was rolled back")
    expect(panel.locator(".setback")).to_contain_text("It measured worse")
    panel.get_by_text("What became of each radio").click()
    expect(listed(tab, "Outcomes")).to_have_text([re.compile(f"^{ap}.*Moved back.*Busy stations")])
    expect(listed(tab, "Holds")).to_have_text([re.compile(rf"^{ap}, link 0 until .*\d:\d\d.*harm")])
    tab.button("Clear holds").click()
    expect(listed(tab, "Holds")).to_have_count(0)

    air.hidden.clear()
    air.play(5)
    air.apply()
    air.see_it_through()
    tab.refresh()
    expect(panel).to_contain_text(re.compile(r"Total throughput: measured \+100\.0% .*predicted"))


def test_advice_that_no_agent_may_follow_has_no_button(tab, air):
    air.extra = {(ap, 0): {"switchable": False} for ap in air.tuned}
    air.announce()
    expect(tab.open("office").panel("Channels")).to_contain_text("follow this advice by hand")
    expect(tab.button("Apply…")).to_have_count(0)


def test_stale_advice_gives_way_to_the_new_a_pin_is_undone_and_a_plan_cancelled(tab, air):
    ((ap, _),) = moves(air.plan())
    panel = tab.open("office").panel("Channels")
    tab.button("Apply…").click()
    expect(tab.dialog).to_contain_text("Move 1 radio")
    ok(air.put_rule(f"aps/{ap}/links/0", pinned=True))
    tab.dialog.get_by_role("button", name="Apply").click()
    expect(tab.dialog.get_by_role("alert")).to_contain_text("This is the new one")
    tab.confirm("Apply")
    assert [moved for moved, _ in moves(air.plan())] == [*air.tuned.keys() - {ap}]
    ok(air.site.post("/channel-plan/cancel"))
    tab.refresh()

    panel.get_by_label("AP to look from").select_option(ap)
    for action, rule in (("Unpin", False), ("Pin", True), ("Unpin", False)):
        tab.button(f"{action} link 0 of {ap}").click()
        expect(tab.button(f"{'Unpin' if rule else 'Pin'} link 0 of {ap}")).to_be_visible()
        assert any(link["rule"] for link in air.plan()["links"]) is rule

    air.apply()
    tab.refresh()
    tab.button("Cancel plan…").click()
    tab.confirm("Stop switching")
    expect(panel).to_contain_text("The last plan was cancelled")
    assert not air.plan()["under_way"]


def test_a_slow_planner_holds_nothing_up_and_no_advice_takes_little_room(tab, office):
    held = []
    tab.page.route("**/channel-plan?*", lambda route: held.append(route))
    panel = tab.open("office").panel("Channels")
    expect(tab.rows).to_have_count(3)
    expect(panel).to_contain_text("Planning…")
    while not held:
        tab.page.wait_for_timeout(20)
    held[0].continue_()
    expect(panel).to_contain_text("No radio reports the channels that it may use")
    assert panel.bounding_box()["height"] < 140
    expect(news(tab)).to_have_count(0)
    expect(tab.button("Apply…")).to_have_count(0)
    panel.get_by_text("Spectrum and radios").click()
    expect(panel).to_contain_text("What the planner lackedNo allowed_channels from")


def test_a_crowd_fits_a_phone_and_its_ssids_stay_text(visit, air):
    crowd = [
        {"bssid": f"06:00:00:00:{n // 256:02x}:{n % 256:02x}", "ssid": MARKUP}
        | {"channel": 36 + 4 * (n % 8), "width_mhz": 20, "rssi_dbm": -70 - n % 20}
        for n in range(512)
    ]
    air.extra["ap1", 0] = {"neighbours": crowd}
    air.announce()
    plan = air.plan()
    plan["links"] = [x | {"ap": f"{x['ap']}-{n}"} for x in plan["links"] for n in range(49)] + [
        x | {"proposed": x["current"] | {"channel": 52, "center_channel": 58}}
        for x in plan["links"]
    ]
    tab = visit(**PHONE)
    tab.page.route("**/channel-plan?*", lambda route: route.fulfill(json=plan))
    panel = tab.open("office").panel("Channels")
    panel.get_by_text("Neighbours (512)").click()
    expect(listed(tab, "Neighbours").first).to_contain_text(MARKUP)
    expect(panel.get_by_role("img", name="Now: 100 radios")).to_be_visible()
    expect(panel.locator(".neighbour")).to_have_count(8)
    assert panel.locator("img").count() == 0
    assert panel.locator("*").count() < 400
    assert not tab.scrolls_sideways()
    with tab.page.expect_response("**/neighbours?ap=ap2"):
        panel.get_by_label("AP to look from").select_option("ap2")
    expect(panel.locator(".neighbour")).to_have_count(0)
