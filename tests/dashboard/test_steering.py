"""What an operator can do, with a pointer or a keyboard."""

from urllib.parse import quote

import pytest

from tests.dashboard.visit import PHONE, expect
from tests.llm.stand_in import KEY, MODEL, plan, says
from tests.support import Site, ok, topology

TOKEN = "a-token-that-is-long-enough-for-tests"
MARKUP = "<img src=x onerror=alert(1)>"


def rules(site):
    return {one["station"]: one["rule"] for one in site.get("/rules")["items"]}


def test_pause_resume_and_a_reset_that_asks_first(tab, office):
    tab.open("office", "links").button("Pause").click()
    expect(tab.heading).to_contain_text("Paused")
    assert office.session()["phase"] == "paused"
    tab.button("Resume").click()
    expect(tab.heading).to_contain_text("Searching")

    tab.button("Reset…").click()
    expect(tab.dialog).to_contain_text("what was learned in 3 measured rounds")
    tab.confirm("Cancel")
    assert office.session()["rounds_measured"] == 3
    tab.button("Reset…").click()
    tab.confirm("Reset")
    assert office.session()["rounds_measured"] == 0
    expect(tab.tile("Best over baseline")).to_contain_text("Not measured yet")


def test_a_pin_keeps_forbidden_pairs_and_can_be_undone(tab, office):
    def choose(station, label):
        tab.button(f"Pin {station}").click()
        expect(tab.dialog).to_contain_text("The search has to converge again")
        tab.dialog.get_by_label(label).check()
        tab.confirm("Apply")

    pairs = {"forbidden_band_pairs": [["5", "6"]]}
    ok(office.http.put(f"{office.path}/stations/a/rule", json=pairs))
    office.play()
    tab.open("office", "links").button("Pin a").click()
    expect(tab.dialog.get_by_label("Always")).to_have_count(5)
    tab.dialog.get_by_label("Always 2.4 GHz + 6 GHz").check()
    tab.confirm("Apply")
    assert rules(office)["a"].items() >= (pairs | {"pinned_link_ids": [0, 2]}).items()
    expect(tab.row("a")).to_contain_text("PinnedNever 5 + 6 GHz")
    choose("a", "Let the coordinator choose")
    assert rules(office)["a"].items() >= (pairs | {"pinned_link_ids": None}).items()

    choose("b", "Exclude it")
    expect(tab.row("b")).to_contain_text("Excluded")
    choose("b", "Let the coordinator choose")
    assert list(rules(office)) == ["a"]

    office.announce("ap1", topology("b"))
    tab.go_to("Settings")
    tab.button("Remove the rule of a").click()
    tab.confirm("Remove")
    assert rules(office) == {}


def test_a_relay_can_be_set_and_outlives_other_changes(tab, office):
    def save(links=None, relay=None):
        tab.button("Pin a").click()
        if links:
            tab.dialog.get_by_label(links).check()
        if relay:
            tab.dialog.get_by_label("Relay").select_option(relay)
        tab.confirm("Apply")
        return rules(office).get("a")

    tab.open("office", "links")
    assert save(relay="Yes")["relay"] is True
    expect(tab.row("a")).to_contain_text("Relay")
    assert save(links="Always 6 GHz").items() >= {"relay": True, "pinned_link_ids": [2]}.items()
    expect(tab.row("a")).to_contain_text("Pinned")
    assert save(relay="No").items() >= {"relay": False, "pinned_link_ids": [2]}.items()
    expect(tab.row("a")).not_to_contain_text("Relay")
    assert save(links="Exclude it").items() >= {"relay": False, "excluded": True}.items()
    expect(tab.row("a")).to_contain_text("Excluded")
    assert save(links="Let the coordinator choose", relay="As its AP says") is None


def test_seeding_by_hand_after_the_dialog_has_said_what_is_wrong(tab, office):
    tab.open("office", "links").button("Seed…").click()
    tab.button("Seed").click()
    expect(tab.dialog.get_by_role("alert")).to_contain_text("MLO_LLM_MODEL")
    tab.dialog.get_by_label("Choose links by hand").check()
    tab.button("Seed").click()
    expect(tab.dialog.get_by_role("alert")).to_contain_text("at least one station")
    tab.dialog.get_by_label("b", exact=True).select_option("5 GHz + 6 GHz")
    tab.dialog.get_by_label("Stations to hold").fill("1")
    tab.dialog.get_by_label("Release them").uncheck()
    tab.confirm("Seed")
    seed = office.session()["seed"]
    assert (seed["state"], seed["auto_release"]) == ("held", False)
    assert [(one["id"], one["link_ids"]) for one in seed["stations"]] == [("b", [1, 2])]

    expect(tab.row("b")).to_contain_text("Held by the seed")
    tab.button("Release…").click()
    tab.confirm("Release")
    expect(tab.panel("Seed")).to_contain_text("released by the operator")


def test_the_keyboard_reaches_everything_and_updates_do_not_move_it(tab, office):
    keyboard = tab.page.keyboard
    tab.open().tab_to(tab.page.get_by_role("link", name="office"))
    keyboard.press("Enter")
    tab.go_to("Links").page.locator("main").focus()
    tab.tab_to(tab.button("Pause"))
    keyboard.press("Space")
    expect(tab.button("Resume")).to_be_focused()

    tab.tab_to(tab.button("Reset…"))
    keyboard.press("Enter")
    expect(tab.button("Cancel")).to_be_focused()
    keyboard.press("Escape")
    expect(tab.button("Reset…")).to_be_focused()

    chart, rounds = tab.panel("Throughput by round"), office.rounds()
    tab.tab_to(chart.get_by_role("img"))
    keyboard.press("Home")
    expect(chart).to_contain_text("Round 1: no total was measured")
    keyboard.press("ArrowRight")
    expect(chart).to_contain_text(f"Round 2: {rounds[1]['throughput_mbps']:.1f} Mbit/s")

    tab.tab_to(tab.button("Pin c"))
    office.announce("ap1", topology("b"))
    tab.refresh()
    expect(tab.rows).to_have_count(2)
    expect(tab.button("Pin c")).to_be_focused()
    for key in ("Enter", "ArrowDown", "Enter"):
        keyboard.press(key)
    expect(tab.row("c")).to_contain_text("Pinned")
    assert rules(office)["c"]["pinned_link_ids"] == [0]
    expect(tab.button("Pin c")).to_be_focused()


@pytest.mark.parametrize("app_settings", [{"operator_token": TOKEN}])
def test_signing_in_and_out(tab, office):
    def offer(token):
        tab.page.get_by_label("Operator token").fill(token)
        tab.page.keyboard.press("Enter")

    tab.open("office", "links")
    offer("wrong")
    expect(tab.page.locator("form")).to_contain_text("That token was refused")
    offer("pass€word")
    expect(tab.page.locator("form")).to_contain_text("printable ASCII")
    offer(office.post("/aps/ap1/token").json()["token"])
    expect(tab.page.locator("form")).to_contain_text("Use the operator token")
    offer(f" {TOKEN} ")
    tab.button("Pause").click()
    expect(tab.heading).to_contain_text("Paused")
    tab.page.reload()
    expect(tab.rows).to_have_count(3)
    assert not [address for address in tab.requests if TOKEN in address]

    tab.button("Sign out").click()
    expect(tab.page.get_by_label("Operator token")).to_be_focused()
    expect(tab.rows).to_have_count(0)
    assert tab.page.evaluate("sessionStorage.length + localStorage.length") == 0


class TestWithAnLlm:
    @pytest.fixture
    def app_settings(self, llm):
        return {"llm_model": MODEL, "openai_api_key": KEY, "openai_base_url": llm.url}

    def test_names_and_llm_text_stay_text(self, visit, api, llm):
        network, ap = f"{MARKUP} #?&%41", f"<b>{MARKUP}"
        station = f'"></td>{MARKUP}/../{"W" * 80}'
        reasoning = f"</p><script>alert(1)</script>\n{MARKUP} [link](javascript:alert(1))"
        site = Site(api, quote(network, safe=""))
        site.configure(strategy="bai-mcts")
        site.announce(quote(ap), topology(station))
        llm.script.append(says(plan(reasoning, S1=([1], 0.9)), model=MARKUP))

        tab = visit(**PHONE).open()
        tab.page.get_by_role("link", name=network).click()
        expect(tab.page).to_have_title(f"{network} · mlo-coordinator")
        expect(tab.panel("Access points")).to_contain_text(ap)
        expect(tab.panel("Clients")).to_contain_text(station)
        assert not tab.scrolls_sideways()
        tab.go_to("Links").button("Seed…").click()
        tab.confirm("Seed")
        tab.page.get_by_text("The LLM's reasoning").click()
        assert tab.panel("Seed").locator("p.quoted").inner_text() == reasoning
        expect(tab.panel("Seed")).to_contain_text(f"From the LLM {MARKUP}")
        for title in ("Stations", "Floor plan", "Events"):
            expect(tab.panel(title)).to_contain_text(station)
        assert not tab.scrolls_sideways()

        tab.button(f"Pin {station}").click()
        expect(tab.dialog).to_contain_text(station)
        expect(tab.page.locator(":is(main, dialog) :is(img, script, b)")).to_have_count(0)
        tab.dialog.get_by_label("Exclude it").check()
        tab.confirm("Apply")
        assert list(rules(site)) == [station]
