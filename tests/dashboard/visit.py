"""One browser tab on the dashboard, in the operator's terms."""

from urllib.parse import urlencode

PATIENCE_MS = 90_000
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True}


def expect(actual):
    """Playwright's, imported late so that these modules load where it is not installed."""
    from playwright import sync_api

    return sync_api.expect(actual)


class Visit:
    def __init__(self, page, url):
        self.page, self.url = page, url
        self.requests, self.faults = [], []
        page.set_default_timeout(PATIENCE_MS)
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", self._note_violation)

    def _note_violation(self, message):
        """A load that the policy blocks is no request, and shows only here."""
        if "Content Security Policy" in message.text or "Trusted" in message.text:
            self.faults.append(message.text)

    def open(self, network=None, view=None, **place):
        place = {key: x for key, x in {"network": network, "view": view, **place}.items() if x}
        self.page.goto(f"{self.url}/#{urlencode(place)}")
        return self

    def refresh(self):
        """Spares a test the wait for the next poll, as coming back to the tab does."""
        self.page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def panel(self, title):
        return self.page.get_by_role("region", name=title, exact=True)

    def go_to(self, tab):
        self.page.get_by_role("navigation", name="Network").get_by_role("link", name=tab).click()
        return self

    def tile(self, title):
        return self.page.get_by_role("group", name=title, exact=True)

    def row(self, name):
        return self.rows.filter(has=self.page.locator("bdi").get_by_text(name, exact=True))

    @property
    def rows(self):
        return self.page.locator(":is(.stations, .networks) tbody tr")

    @property
    def dialog(self):
        return self.page.get_by_role("dialog")

    @property
    def heading(self):
        return self.page.locator(".heading")

    @property
    def toast(self):
        return self.page.get_by_role("status")

    @property
    def outage(self):
        return self.page.locator("#outage")

    def confirm(self, action):
        self.dialog.get_by_role("button", name=action, exact=True).click()
        expect(self.dialog).to_have_count(0)

    def tab_to(self, target):
        target.wait_for()
        for _ in range(90):
            self.page.keyboard.press("Tab")
            if target.evaluate("element => element === document.activeElement"):
                return
        raise AssertionError("the Tab key does not reach it")

    def scrolls_sideways(self):
        return self.page.evaluate("document.documentElement.scrollWidth > innerWidth")
