"""What users got, and who is restricted and why."""

import re
from dataclasses import replace

from mlo_coordinator import Client
from mlo_coordinator.adapters import adapter
from mlo_coordinator.cli.terminal import outcome
from mlo_coordinator.domain.rules import Rule
from mlo_coordinator.schemas.replies import SessionView, StationView, Steering
from mlo_coordinator.simulation.floor.aps import FloorAps
from mlo_coordinator.simulation.floor.mix import MIXES
from mlo_coordinator.simulation.floor.world import Detail, Floor
from mlo_coordinator.wifi.channels import Band
from tests.dashboard.sessions import LEVERS, as_json, troubled_sessions
from tests.dashboard.visit import PHONE, expect
from tests.support import Site, ok

SEARCH_WORDS = re.compile("search|settled|best|not measured|converge", re.IGNORECASE)
MARKUP = "<img src=x onerror=alert(1)>"


def serve(tab, site, **changes):
    """Answers with the site's session as it is now, but for the changes."""
    session = site.session() | changes
    tab.page.route(f"**/{site.name}/session?*", lambda route: route.fulfill(json=session))
    tab.refresh()


def gain(estimate, low, high):
    return {"estimate": estimate, "low": low, "high": high}


def test_a_floor_follows_demand_and_nothing_speaks_of_a_search(tab, api, url):
    site = Site(api, "floor")
    site.configure()
    with Client(url, "floor") as client:
        aps = FloorAps(client, Floor(MIXES["floor"], 1, Detail.FULL))
        for _ in range(6):
            aps.play_round()
    station = next(s for s in site.get("/stations")["items"] if len(s["link_sets"]) > 1)
    ok(api.put(f"{site.path}/stations/{station['id']}/rule", json={"pinned_link_ids": [0]}))
    restrictions = site.session()["restrictions"]

    tab.open("floor", "links")
    expect(tab.heading).to_contain_text("Following demand")
    panel = tab.panel("Restricted stations")
    expect(panel).to_contain_text(f"{station['id']} {station['ap']} 2.4 GHz")
    for one in restrictions:
        item = panel.get_by_role("listitem").filter(has=tab.page.get_by_text(one["id"], exact=True))
        expect(item).to_contain_text(one["reason"])
    expect(tab.panel("Throughput by round")).to_contain_text(re.compile(r"Round \d+: [\d,.]+ Mbit"))
    titles = ["Station", "Links nowGHz", "Last roundMbit/s", "Notes", "Rule"]
    expect(tab.page.locator("thead th")).to_have_text(titles)
    tab.button(f"Pin {station['id']}").click()
    expect(tab.dialog).to_be_visible()
    assert SEARCH_WORDS.findall(tab.page.locator("body").inner_text()) == []
    tab.confirm("Cancel")

    tab.page.get_by_label("Stations shown").select_option("Restricted now")
    expect(tab.rows).to_have_count(len(restrictions))
    site.configure(observe_only=True)
    tab.page.get_by_label("Stations shown").select_option("All stations")
    tab.refresh()
    expect(panel).to_contain_text("Nobody is restricted. The coordinator is set only to observe.")
    expect(tab.page.locator("thead")).to_contain_text("Proposed links")


def test_a_chart_with_nothing_in_it_is_left_out_while_following(tab, api):
    site = Site(api, "annex").populate()
    expect(tab.open("annex", "links").panel("Throughput by round")).to_be_visible()
    expect(tab.panel("Realised gain")).to_contain_text("No estimate yet")
    serve(tab, site, following_demand=True)
    expect(tab.panel("Throughput by round")).to_be_hidden()


def test_the_gain_leads_and_hurting_is_an_alarm_with_remedies(tab, api, office):
    ok(api.put(f"{office.path}/stations/a/rule", json={"pinned_link_ids": [0]}))
    panel = tab.open("office", "links").panel("Realised gain")
    serve(tab, office, realised_gain=gain(0.07, 0.04, 0.1))
    expect(panel).to_contain_text(
        re.compile(r"\+7.0%Users lately got 7.0% more.*\+4.0% to \+10.0%")
    )
    expect(tab.page.locator(".panels > *").first).to_have_attribute("aria-label", "Realised gain")
    serve(tab, office, realised_gain=gain(-0.02, -0.05, 0.01))
    expect(panel.locator(".figure")).to_have_text("No clear difference")
    expect(panel.get_by_label("What you can do")).to_have_count(0)

    serve(tab, office, realised_gain=gain(-0.12, -0.16, -0.08))
    expect(panel).to_contain_text(re.compile("Hurting users.*12.0% less throughput"))
    expect(panel).to_have_css("border-top-color", "rgb(179, 38, 30)")
    expect(panel.get_by_role("listitem").first).to_contain_text("Review your pins")


def test_each_lever_has_its_gain_and_one_that_is_held_back_its_prediction(tab, office):
    def show(case):
        session = adapter(SessionView).validate_python(office.session())
        serve(tab, office, **as_json(replace(session, **LEVERS[case])))

    panel = tab.open("office", "links").panel("Realised gain")
    show("both at work")
    expect(panel).to_contain_text("+28.4%Users lately got 28.4% more throughput than with no coord")
    expect(panel.get_by_label("Gained")).to_contain_text(
        "link steering+7.0%+4.0% to +10.0%channel plans+20.0%+15.0% to +25.0%"
    )
    show("both held back")
    expect(panel.locator(".figure")).to_have_text("Would gain +28.4%")
    expect(panel.get_by_label("Would add").locator("dt")).to_have_count(3)
    levers = tab.go_to("Overview").panel("Levers").get_by_role("listitem")
    expect(levers).to_contain_text(["No gain lately", "Would add +20.0%", "Would add +7.0%"])


def test_the_page_says_that_the_baseline_has_pins_and_that_a_seed_waits(tab, api, office):
    expect(tab.open("office", "links").tile("Baseline")).to_contain_text(
        "Every station unrestricted"
    )
    ok(api.put(f"{office.path}/stations/a/rule", json={"pinned_link_ids": [0]}))
    ok(office.post("/session/pause"))
    ok(
        office.post(
            "/session/seed", {"source": "manual", "stations": [{"id": "b", "link_ids": [1]}]}
        )
    )
    tab.refresh()
    expect(tab.tile("Baseline")).to_contain_text("1 station restricted by your rules, and no other")
    expect(tab.panel("Seed")).to_contain_text("The seed waits until you resume.")


def test_200_restrictions_stay_text_and_fit_a_phone(visit, office):
    tried = {"ap": "ap1", "link_ids": [1], "reason": "A trial."}
    rare = {"id": MARKUP, "ap": MARKUP, "link_ids": [0, 2], "reason": MARKUP + "W" * 80}
    tab = visit(**PHONE)
    serve(tab, office, restrictions=[*({"id": f"s{n:03}"} | tried for n in range(199)), rare])
    panel = tab.open("office", "links").panel("Restricted stations")
    expect(panel.get_by_role("listitem")).to_have_text(
        [f"{MARKUP} {MARKUP} links 0 + 2{rare['reason']}", re.compile("^s000.*s198.*A trial.$")]
    )
    expect(panel.locator("img")).to_have_count(0)
    assert panel.bounding_box()["height"] < PHONE["viewport"]["height"] * 0.6
    assert not tab.scrolls_sideways()
    panel.get_by_label("Find a restricted station").fill("S123")
    expect(panel.get_by_role("listitem")).to_have_text(["s123 ap1 links 1A trial."])


def test_the_browser_and_the_terminal_give_the_same_account(tab, office):
    stations = adapter(list[StationView])
    free = stations.validate_python(office.get("/stations")["items"])
    pairs = ((Band("5"), Band("6")),)
    rules = (Rule(pinned_link_ids=(0,)), Rule(forbidden_band_pairs=pairs), Rule(relay=True))
    crowds = [[replace(s, steering=steering) for s in free] for steering in Steering]
    crowds += [[replace(s, rule=rule) for s in free] for rule in rules]
    sessions = troubled_sessions(office.session())
    said = tab.open().page.evaluate(
        """async ([sessions, crowds]) => {
            const { finding, overall, potentials, remedies, verdict, whyUnrestricted } =
                await import("./static/outcome.js");
            return sessions.flatMap((one) => crowds.map((crowd) => [
                verdict(one.realised_gain), finding(...overall(one)),
                potentials(one).map(([lever]) => lever),
                remedies(one, crowd), whyUnrestricted(one, crowd),
            ]));
        }""",
        [list(map(as_json, sessions)), [stations.dump_python(c, mode="json") for c in crowds]],
    )
    assert said == [
        [
            outcome.verdict(one.realised_gain),
            outcome.finding(*outcome.overall(one)),
            [lever for lever, _ in outcome.potentials(one)],
            outcome.remedies(one, crowd),
            outcome.why_unrestricted(one, crowd),
        ]
        for one in sessions
        for crowd in crowds
    ]
