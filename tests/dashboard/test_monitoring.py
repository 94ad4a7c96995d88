"""Seeing what is wrong and what was, and running a network from the page."""

import re
from datetime import UTC, datetime

import pytest

from mlo_coordinator.cli.terminal.monitoring import troubles
from mlo_coordinator.domain.findings import FindingKind
from mlo_coordinator.schemas.commands import SettingsChange
from mlo_coordinator.schemas.replies import NetworkHealth
from tests.dashboard.visit import PHONE, expect
from tests.support import Site, ok
from tests.support.corridor import Corridor, sticky
from tests.support.school import LAPTOP, TABLET, School
from tests.support.school import PHONE as POCKET

TOKEN = "a-token-that-is-long-enough-for-tests"
MARKUP = "<img src=x onerror=alert(1)>"


def at(tab, clock):
    tab.page.clock.set_fixed_time(datetime.fromtimestamp(clock.now, UTC))
    return tab


def test_a_bad_hour_is_found_days_later_on_a_phone(visit, api, clock):
    school = School(Site(api, "school"), clock, step_s=300).play(3)
    api.put(f"{school.site.path}/aps/room-4/name", json={"name": MARKUP})
    school.busy["room-4"] = 0.85
    school.play(3).busy.clear()
    school.play(2)
    clock.now += 3 * 24 * 3600
    del school.devices[TABLET]
    tab = at(visit(timezone_id="UTC", locale="en-GB", **PHONE), school.play(1).clock)
    expect(tab.open("school").panel("Health")).to_contain_text("Users are well")
    expect(tab.panel("Needs attention")).to_be_hidden()
    assert not tab.scrolls_sideways()

    tab.go_to("History").page.get_by_label("Time shown").select_option("Last 7 days")
    expect(tab.panel("Findings")).to_contain_text("3 APs were offline")
    expect(tab.panel("Findings")).to_contain_text(re.compile(r"congested.*Fri 15 Jan, 08:20for 15"))
    tab.page.get_by_role("link", name=f"The 5 GHz radio of {MARKUP} was congested").click()
    expect(tab.page.get_by_label("From", exact=True)).to_have_value("2027-01-15T07:20")
    airtime = tab.panel("5 GHz radio, link 1").get_by_role("figure", name="Airtime")
    airtime.get_by_role("img").focus()
    for key in ("Home", *["ArrowRight"] * 4):
        tab.page.keyboard.press(key)
    expect(airtime).to_contain_text("08:25: its own 10%, others' 85%")
    expect(tab.page.locator("main img")).to_have_count(0)
    assert not tab.scrolls_sideways()

    tab.go_to("Overview").page.get_by_label("Find a client").fill("AA-BB-CC-DD-EE-FF")
    expect(tab.rows).to_have_text([re.compile(f"^{TABLET}.*Last seen")])
    tab.page.get_by_role("link", name=TABLET).click()
    expect(tab.panel("Client")).to_contain_text("Has left")
    tab.button("Forget…").click()
    tab.confirm("Forget")
    assert api.get(f"{school.site.path}/stations/{TABLET}").status_code == 404

    clock.now += 3600
    at(tab, clock).refresh()
    expect(tab.panel("Health")).to_contain_text("No AP is online")
    expect(tab.panel("Realised gain")).to_contain_text("UnknownNo AP is reporting.")


def test_advice_on_a_client_is_shown_switched_on_and_marked(tab, api, clock):
    site = Site(api, "school")
    corridor = Corridor(
        site, {LAPTOP: sticky(), POCKET: sticky(ap="near")}, client_steering="advise"
    )
    corridor.play(5)
    moves = at(tab, clock).open("school").panel("Client moves")
    expect(moves).to_contain_text(re.compile(f"{LAPTOP}: far 5.GHz.*→ near.*Advised"))
    tab.button("Switch on client steering").click()
    tab.confirm("Save")
    corridor.play(4)
    tab.refresh()
    expect(moves).to_contain_text("Moved")
    moves.get_by_role("link", name=LAPTOP).first.click()
    tab.button("Name…").click()
    tab.dialog.get_by_label("Name").fill("Trolley 3")
    tab.confirm("Save")
    expect(tab.panel("Events")).to_contain_text("Trolley 3 roamed from far to near")
    chart = tab.page.get_by_role("figure", name="Signal")
    chart.get_by_role("img").press("End")
    expect(chart).to_contain_text("▼ Trolley 3 has moved")


@pytest.mark.parametrize("app_settings", [{"operator_token": TOKEN}])
def test_a_network_is_set_up_shared_and_deleted_from_the_page(tab, api):
    def sign_in(token):
        tab.page.get_by_label("Operator token").fill(token)
        tab.button("Sign in").click()

    def secret_after(action):
        tab.dialog.get_by_role("button", name=action, exact=True).click()
        secret = tab.dialog.locator("pre").first.inner_text()
        tab.button("Done").click()
        return secret

    site = Site(api, "school")
    tab.open()
    sign_in(TOKEN)
    tab.button("New network…").click()
    tab.dialog.get_by_label("Name").fill("school")
    tab.confirm("Create")
    tab.button("Add AP…").click()
    tab.dialog.get_by_label("Id").fill("ap1")
    tab.dialog.get_by_label("For people").fill("Room 4")
    as_ap = {"Authorization": f"Bearer {secret_after('Add')}"}
    ok(api.post(f"{site.path}/aps/ap1/topology", json={"links": [], "stations": []}, headers=as_ap))

    settings = tab.go_to("Settings").panel("Settings")
    expect(settings.locator("input, select")).to_have_count(len(SettingsChange.model_fields))
    expect(tab.panel("Access points")).to_contain_text("Room 4")
    settings.get_by_label("When a plan may start").fill("tonight")
    tab.button("Save").click()
    expect(settings.get_by_role("alert")).to_contain_text("channel_window")
    settings.get_by_label("When a plan may start").fill("02:00-05:00")
    settings.get_by_label("Epsilon").fill("0.05")
    tab.button("Save").click()
    tab.confirm("Save")
    assert (
        site.get()["settings"].items() >= {"channel_window": "02:00-05:00", "epsilon": 0.05}.items()
    )
    tab.button("Limit 2.4 GHz…").click()
    tab.dialog.get_by_label("Only these channels").fill("1, 6 11")
    tab.confirm("Save")
    assert site.get("/channel-plan")["band_rules"]["2.4"]["channels"] == [1, 6, 11]

    tab.page.get_by_role("link", name="Tokens").click()
    tab.button("New token…").click()
    tab.dialog.get_by_label("The events that it causes").fill("helpdesk")
    tab.dialog.get_by_label("school").check()
    viewers = secret_after("Issue")
    tab.button("Sign out").click()
    sign_in(viewers)
    expect(tab.open("school", "settings").panel("Access points")).to_contain_text("Room 4")
    expect(tab.page.locator("main").get_by_role("button")).to_have_count(0)
    expect(tab.open("annex").page.locator("main")).to_contain_text("does not cover that network")

    tab.button("Sign out").click()
    sign_in(TOKEN)
    tab.open(view="tokens").button("Revoke helpdesk").click()
    tab.confirm("Revoke")
    assert ok(api.get("/v1/tokens"))["items"] == []
    tab.open("school", "settings").button("Retire ap1").click()
    tab.confirm("Retire")
    assert site.get()["aps"] == []
    tab.button("Delete network…").click()
    tab.dialog.get_by_label("Type its name").fill("school")
    tab.confirm("Delete")
    expect(tab.page.locator("main")).to_contain_text("None yet")


def test_the_list_is_one_request_and_can_be_searched(tab, api):
    well = {"condition": "well", "offline_aps": [], "findings": {}, "realised_gain": None}
    hurting = {"estimate": -0.12, "low": -0.16, "high": -0.08}
    counts = dict.fromkeys(FindingKind, 2) | {"newer": 1}
    healths = {
        "annex": well | {"potential_gain": 0.284},
        "lab": well | {"condition": "warning", "realised_gain": hurting},
        "school": well | {"condition": "critical", "findings": counts},
    }
    network = Site(api).populate().get()
    items = [network | {"name": name, "health": health} for name, health in healths.items()]
    tab.page.route(
        "**/networks?*", lambda route: route.fulfill(json={"items": items, "next": None})
    )
    words = troubles(NetworkHealth("critical", [], counts, None, None))
    patterns = ".*".join(words), "\u221212.0%.*Users get less", r"Would gain \+28.4%"
    expect(tab.open().rows).to_have_text([re.compile(pattern) for pattern in patterns])
    assert not [address for address in tab.requests if "/networks/" in address]
    tab.page.get_by_label("Find a network").fill("LAB")
    expect(tab.rows).to_have_count(1)
