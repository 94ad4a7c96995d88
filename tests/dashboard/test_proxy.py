"""The dashboard and the API reference in a browser, behind nginx with TLS and a path prefix."""

from contextlib import ExitStack

import pytest

from mlo_coordinator import Client, Topology, create_app
from mlo_coordinator.api.local_service import local_service
from tests.dashboard.visit import Visit, expect
from tests.support import settings_for, topology
from tests.support.nginx import documented_server, nginx

TOKENS = {"first": "the-first-token", "second": "the-second-token", "open": None}


@pytest.fixture(scope="module")
def origin(tmp_path_factory):
    """Three coordinators share it. Each has one network, with the coordinator's name."""
    folder, urls = tmp_path_factory.mktemp("proxied"), {}
    with ExitStack() as stack:
        for name, token in TOKENS.items():
            app = create_app(settings_for(f"sqlite:///{folder}/{name}.db", token))
            urls[name] = stack.enter_context(local_service(app))
            with Client(urls[name], name, token=token) as client:
                client.configure()
                client.announce("lobby", Topology.model_validate(topology("laptop")))
        more = f"""
            location /mlo/v1/networks/moved {{ return 307 /elsewhere; }}
            location /plain/ {{ proxy_pass {urls["open"]}/; }}
            location /bare {{ rewrite ^/bare/?(.*) /$1 break; proxy_pass {urls["second"]}; }}
            location / {{ return 404; }}"""
        yield stack.enter_context(nginx(documented_server(urls["first"], more))).origin


@pytest.fixture
def tab(browser, origin):
    small = {"width": 640, "height": 480}
    with browser.new_context(ignore_https_errors=True, viewport=small) as context:
        visit = Visit(context.new_page(), f"{origin}/mlo")
        yield visit
    assert visit.faults == []


def sign_in(tab, token):
    tab.page.get_by_label("Operator token").fill(token)
    tab.button("Sign in").click()


def strays(tab):
    return [address for address in tab.requests if not address.startswith(tab.url)]


def test_the_dashboard_sends_nothing_outside_its_prefix(tab):
    tab.page.goto(f"{tab.url}#network=first")
    sign_in(tab, TOKENS["first"])
    tab.button("Pause").click()
    expect(tab.heading).to_contain_text("Paused")
    tab.open("../../../elsewhere")
    expect(tab.page.locator("main")).to_contain_text("A browser cannot address the name")
    assert strays(tab) == []
    with tab.page.expect_request(lambda request: "moved" in request.url):
        tab.open("moved")
    expect(tab.outage).to_contain_text("a redirect, which is not followed")


def test_coordinators_on_one_origin_get_only_their_own_tokens(tab, origin):
    sent = set()

    def note(request):
        if token := request.headers.get("authorization"):
            sent.add((request.url.split("/")[3], token.removeprefix("Bearer ")))

    tab.page.on("request", note)
    sign_in(tab.open(), TOKENS["first"])
    expect(tab.row("first")).to_be_visible()
    # This proxy passes the prefix on without its slash, and the page adds it.
    tab.page.goto(f"{origin}/bare#network=second", wait_until="commit")
    sign_in(tab, TOKENS["second"])
    expect(tab.row("laptop")).to_be_visible()
    assert tab.page.url == f"{origin}/bare/#network=second"
    tab.button("Sign out").click()
    expect(tab.open().row("first")).to_be_visible()
    assert sent == {("mlo", TOKENS["first"]), ("bare", TOKENS["second"])}


def test_a_bare_proxy_pass_needs_no_setting(tab, origin):
    tab.url = f"{origin}/plain"
    tab.open("open").button("Pause").click()
    expect(tab.heading).to_contain_text("Paused")
    assert strays(tab) == []


def test_the_api_reference_calls_only_under_its_prefix(tab):
    page = tab.page
    page.goto(f"{tab.url}/docs/")
    tab.button("Authorize").click()
    form = page.locator(".auth-container").filter(has_text="MLO_OPERATOR_TOKEN")
    form.get_by_role("textbox").fill(TOKENS["first"])
    form.get_by_role("textbox").press("Enter")
    form.get_by_text("Close").click()
    page.locator('.opblock-get [data-path="/v1/networks/{network}"]').click()
    tab.button("Try it out").click()
    name, answer = page.get_by_placeholder("network"), page.locator(".live-responses-table")

    name.fill("first")
    with page.expect_response(f"{tab.url}/v1/networks/first") as reply:
        tab.button("Execute").click()
    assert reply.value.json()["name"] == "first"

    name.fill("../../../elsewhere")
    tab.button("Execute").click()
    expect(answer).to_contain_text("Not sent")
    name.fill("moved")
    tab.button("Execute").click()
    expect(answer).to_contain_text("Failed to fetch")
    assert strays(tab) == []
