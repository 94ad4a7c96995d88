"""What the pages show."""

import re
import shutil
import subprocess
from itertools import count
from types import SimpleNamespace
from urllib.parse import quote

import numpy as np
import pytest
from sqlalchemy import insert, update

from mlo_coordinator import Client
from mlo_coordinator.cli.terminal.assessment import activity, concerns, losses
from mlo_coordinator.simulation import scenarios
from mlo_coordinator.simulation.aps import SimulatedAps
from mlo_coordinator.simulation.reporting import REPORTING
from mlo_coordinator.simulation.troubles import Situation
from mlo_coordinator.storage import tables
from tests.dashboard.sessions import as_json, troubled_sessions
from tests.dashboard.visit import PHONE, expect
from tests.support import Site, topology

PIXELS_OF = """(canvas, variable) => {
    const wanted = getComputedStyle(canvas).getPropertyValue(variable);
    const rgb = [1, 3, 5].map((at) => parseInt(wanted.slice(at, at + 2), 16));
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let found = 0;
    for (let at = 0; at < data.length; at += 4) {
        found += data[at + 3] > 0 && rgb.every((part, i) => Math.abs(data[at + i] - part) < 8);
    }
    return found;
}"""
COUNT_POLLS = """{
    const real = fetch;
    window.polls = 0;
    window.fetch = (address, options) => {
        window.polls += address.includes("/session?");
        return real(address, options);
    };
}"""


def test_a_running_simulation_shows_live_as_the_api_has_it(tab, api, url):
    site, rng = Site(api, "lab"), np.random.default_rng(1)
    site.configure(strategy="bai-mcts")
    situation = Situation(scenarios.paper(6, rng))
    with Client(url, "lab") as client:
        aps = SimulatedAps(client, REPORTING["everything"], rng, lambda: None)
        aps.play_round(situation)
        tab.open().page.get_by_role("link", name="lab").click()
        tab.go_to("Links")
        expect(tab.tile("Convergence")).to_contain_text("1 round of bai-mcts")
        for _ in range(12):
            aps.play_round(situation)
    session, last = site.session(), site.rounds()[-1]
    best, baseline = (f"{session[one]['throughput_mbps']:.1f}" for one in ("best", "baseline"))
    expect(tab.tile("Convergence")).to_contain_text("0 of 6 settled13 rounds")
    expect(tab.tile("Best over baseline")).to_contain_text(f"{abs(session['gain']):.1%}")
    expect(tab.tile("Best allocation")).to_contain_text(f"{best} Mbit/s")
    expect(tab.tile("Baseline")).to_contain_text(f"{baseline} Mbit/s")

    chart = tab.panel("Throughput by round")
    expect(chart).to_contain_text(f"Best {best}Baseline {baseline}")
    expect(chart).to_contain_text(f"Round {last['round']}: {last['throughput_mbps']:.1f} Mbit/s")
    assert chart.locator("canvas").evaluate(PIXELS_OF, "--accent") > 100
    assert chart.locator("canvas").evaluate(PIXELS_OF, "--good") > 100
    trend = """async (values) => (await import("./static/panels/chart.js")).trend(values)"""
    means = tab.page.evaluate(trend, [None, 20, None, *[0] * 10])
    assert means == pytest.approx([None, 20, None, *(20 / n for n in range(2, 11)), 0])

    stations = site.get("/stations")["items"]
    shown_losses = losses(SimpleNamespace(**station) for station in stations)
    expect(tab.tile("Best over baseline")).to_contain_text(shown_losses)
    for station in stations:
        row = tab.row(station["id"])
        for label, field in (("Links now", "link_ids"), ("Best links", "best_link_ids")):
            bands = [link["band"] for link in station["links"] if link["link_id"] in station[field]]
            expect(row.locator(f'[data-label="{label}"] .on')).to_have_text(bands)
        fields = ("throughput_mbps", "baseline_throughput_mbps", "best_throughput_mbps")
        shown = row.locator(".number").all_inner_texts()[:3]
        assert list(map(float, shown)) == pytest.approx([station[f] for f in fields], abs=0.051)

    plan = tab.panel("Floor plan")
    expect(plan.locator(".station")).to_have_count(6)
    plan.get_by_label("Allocation drawn").select_option("Baseline")
    pairs = sum(len(link["conflicts"]) for one in stations for link in one["links"]) // 2
    expect(plan).to_contain_text(f"{pairs} conflicts on shared bands.")
    assert sum(x.get_attribute("d").count("M") for x in plan.locator(".conflict").all()) == pairs


def test_a_silent_ap_puts_its_network_first_and_is_named(tab, api, office, clock):
    for _ in range(3):
        office.report("ap1")
        clock.now += 121
    Site(api, "annex").populate(strategy="bai-mcts")
    office.session()
    tab.open()
    expect(tab.rows.first).to_contain_text(re.compile("office1 of 2.*1 AP offline"))
    tab.page.get_by_role("link", name="office").click()
    expect(tab.panel("Needs attention")).to_contain_text("ap2 is offline.")
    states = [re.compile("ap2.*Offline.*Last heard"), re.compile("ap1.*Online")]
    expect(tab.panel("Access points").get_by_role("listitem")).to_have_text(states)
    tab.go_to("Links")
    expect(tab.page.get_by_label("Obstacles to steering")).to_contain_text("1 AP silent: ap2")
    expect(tab.panel("Events")).to_contain_text("AP silent ap2")
    tab.page.get_by_label("Stations shown").select_option("Needing attention")
    expect(tab.rows).to_have_text([re.compile("^c.*Left out: AP silent")])


def test_the_browser_and_the_terminal_say_the_same(tab, office):
    sessions = troubled_sessions(office.session())
    said = tab.open().page.evaluate(
        """async (sessions) => {
            const { activity, concerns } = await import("./static/standing.js");
            return sessions.map((one) => [activity(one), concerns(one).map(({ text }) => text)]);
        }""",
        list(map(as_json, sessions)),
    )
    assert said == [[activity(one), [each.text for each in concerns(one)]] for one in sessions]

    unharmed = [(90, 100), (120, 100), (0, 0), (None, 100), (5, None)]
    for count_lost, who in enumerate(("No station loses", "1 station loses", "2 stations lose")):
        stations = [
            {"best_throughput_mbps": best, "baseline_throughput_mbps": baseline}
            for best, baseline in unharmed + [(89, 100), (0, 1)][:count_lost]
        ]
        script = """async (stations) => (await import("./static/standing.js")).losses(stations)"""
        assert tab.page.evaluate(script, stations) == f"{who} over 10%"
        assert losses(SimpleNamespace(**one) for one in stations) == f"{who} over 10%"


def test_a_prediction_is_never_shown_as_a_measurement(tab, office):
    session = office.session() | {"gain": None}
    session["best"] |= {"throughput_mbps": None, "predicted_throughput_mbps": 987.6}
    tab.page.route("**/session?*", lambda route: route.fulfill(json=session))
    tab.open("office", "links")
    expect(tab.tile("Best allocation")).to_contain_text(
        re.compile("Not measured yet.*Predicted by the model: about 988 Mbit/s")
    )
    expect(tab.tile("Best over baseline")).to_contain_text("Not measured yet")
    assert len(re.findall(r"98[78]", tab.page.locator("main").inner_text())) == 1


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_the_empty_states_commands_connect_an_ap(tab, api, tmp_path):
    def run(words):
        command = tab.page.locator("pre", has_text=words).inner_text()
        script = f'export no_proxy="*"; {command} --fail --silent'
        subprocess.run(["sh", "-c", script], check=True, cwd=tmp_path, capture_output=True)
        tab.refresh()

    tab.open()
    run("-X PUT")
    expect(tab.row("office")).to_contain_text("Waiting")
    expect(tab.page.locator("pre", has_text="/office/aps/lobby/topology")).to_be_visible()

    name = "it's $(touch ran) `touch ran`"
    Site(api, quote(name)).configure()
    tab.open(name)
    expect(tab.heading).to_contain_text(name)
    expect(tab.button("Pause")).to_be_hidden()
    run("/topology")
    expect(tab.row("laptop")).to_be_visible()
    expect(tab.page.get_by_text("Connect the first access point")).to_have_count(0)
    assert not (tmp_path / "ran").exists()


def test_a_network_that_is_not_there_is_explained_until_it_is(tab, api):
    tab.open("..")
    expect(tab.page.locator("main")).to_contain_text("A browser cannot address the name")
    tab.open("later")
    expect(tab.page.locator("main")).to_contain_text("there is no network 'later'")
    Site(api, "later").populate(strategy="bai-mcts")
    tab.refresh()
    expect(tab.rows).to_have_count(3)


def test_an_outage_is_shown_and_ends_by_itself(tab, office):
    tab.open("office", "links")
    expect(tab.rows).to_have_count(3)
    tab.page.context.set_offline(True)
    tab.refresh()
    expect(tab.outage).to_contain_text("cannot be reached. This page shows how things stood at")
    tab.button("Pause").click()
    expect(tab.toast).to_contain_text("Pause failed: The coordinator cannot be reached.")
    tab.page.context.set_offline(False)
    expect(tab.outage).to_be_empty()
    expect(tab.page.get_by_role("banner")).to_contain_text("Live")


def test_polling_stops_in_a_hidden_tab_and_obeys_retry_after(tab, office):
    def set_hidden(hidden):
        tab.page.evaluate(
            """(value) => {
                Object.defineProperty(document, "hidden", { value, configurable: true });
                document.dispatchEvent(new Event("visibilitychange"));
            }""",
            hidden,
        )

    def polls_in_a_minute():
        before = tab.page.evaluate("polls")
        tab.page.clock.fast_forward(60_000)
        return tab.page.evaluate("polls") - before

    tab.page.clock.install()
    tab.page.add_init_script(COUNT_POLLS)
    tab.open("office", "links")
    expect(tab.rows).to_have_count(3)
    set_hidden(True)
    assert polls_in_a_minute() == 0

    busy = {"status": 429, "headers": {"Retry-After": "3600"}, "json": {"detail": "slow down"}}
    tab.page.route("**/session?*", lambda route: route.fulfill(**busy))
    set_hidden(False)
    expect(tab.outage).to_contain_text("answered 429: slow down")
    assert polls_in_a_minute() == 0
    with tab.page.expect_request("**/session?*"):
        tab.page.clock.fast_forward(3_600_000)


def test_250_stations_and_20000_rounds_fit_a_dark_phone(visit, api, app):
    site, numbers = Site(api, "campus"), count()
    site.configure(strategy="bai-mcts")
    for ap in range(5):
        ids = [f"s{next(numbers):03}" for _ in range(50)]
        links = [
            [{"link_id": 1, "conflicts": [x for x in ids if x != one]}, {"link_id": 2}]
            for one in ids
        ]
        stations = [{"id": one, "links": own} for one, own in zip(ids, links, strict=True)]
        site.announce(f"ap{ap}", topology(*stations))
    same = {"network_id": 1, "opened_at": 0, "closed_at": 0, "ending": "measured"}
    same |= {"link_ids": {}, "station_mbps": {}}
    with app.state.coordinator.database.writing() as connection:
        rows = [same | {"round": n, "throughput_mbps": n / 10} for n in range(10, 20_010)]
        connection.execute(insert(tables.history.rounds), rows)
        connection.execute(update(tables.network.networks).values(round=20_010))

    tab = visit(color_scheme="dark", **PHONE).open("campus", "links")
    chart = tab.panel("Throughput by round")
    expect(chart).to_contain_text("Mean and range of 64 rounds")
    expect(chart).to_contain_text("20,009: 1,998.9 Mbit/s on average, from 1,996.8 to 2,000.9")
    assert not [address for address in tab.requests if "/rounds" in address]
    chart.get_by_label("Rounds shown").select_option("Last 100")
    expect(chart).to_contain_text("Round 20,009: 2,000.9 Mbit/s")
    expect(tab.page.locator("body")).to_have_css("background-color", "rgb(14, 18, 24)")
    assert not tab.scrolls_sideways()

    plan = tab.panel("Floor plan")
    expect(plan.locator(".station")).to_have_count(250)
    plan.get_by_label("Allocation drawn").select_option("Baseline")
    expect(plan).to_contain_text("6,125 conflicts on shared bands. Larger stations have more")
    plan.get_by_label("Station whose conflicts").select_option("s007")
    expect(plan).to_contain_text("49 conflicts")

    tab.panel("Stations").get_by_role("button", name="Next").click()
    expect(tab.panel("Stations")).to_contain_text(re.compile("s010.*s019.*11.20 of 250"))
    tab.page.get_by_label("Find a station or AP").fill("S249")
    expect(tab.rows).to_have_text([re.compile("^s249ap4")])
    tab.button("Show older events").click()
    expect(tab.panel("Events").locator("time")).to_have_count(100)


def test_the_api_reference_works_with_no_internet(tab, url):
    tab.page.goto(f"{url}/docs")
    tab.page.get_by_text("/healthz", exact=True).click()
    tab.button("Try it out").click()
    with tab.page.expect_response(f"{url}/healthz") as reply:
        tab.button("Execute").click()
    assert reply.value.ok


def test_the_tree_shows_its_leaders_until_the_strategy_has_none(tab, office):
    office.play(3)
    top = office.session()["tree"]["layers"][0]
    rows = tab.open("office", "links").panel("Search tree").locator("tbody tr")
    expect(rows).to_have_count(3)
    for cell, role in enumerate(("leader", "challenger")):
        figures = f"1 round, mean {top[role]['mean_mbps']:.1f}"
        expect(rows.first.locator("td").nth(cell)).to_contain_text(figures)
    expect(rows.last).to_contain_text("Not reached yet")
    office.configure(strategy="guided-bai-mcts")
    tab.refresh()
    expect(tab.panel("Search tree")).to_be_hidden()
