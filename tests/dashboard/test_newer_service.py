"""The dashboard of a tab that stayed open while the service was upgraded."""

import pytest

from tests.dashboard.visit import expect
from tests.support import Site
from tests.support.newer import pose_as_newer, seeded_and_switching


@pytest.fixture
def app(app):
    return pose_as_newer(app)


def test_unknown_values_are_shown_as_they_are(tab, api):
    seeded_and_switching(Site(api, "office"))
    expect(tab.open().row("office")).to_be_visible()
    expect(tab.open("office").panel("Access points")).to_contain_text("new-band")
    expect(tab.panel("Channels")).to_contain_text("new-progress")
    tab.go_to("Links")
    shown = [
        (tab.heading, ["new-phase", "new-mode"]),
        (tab.row("a"), ["new-band", "new-steering", "new-left_out", "NEW-MLO_MODE"]),
        (tab.panel("Seed"), ["From new-source", "new-state"]),
        (tab.panel("Events"), ["New kind"]),
    ]
    for part, texts in shown:
        for text in texts:
            expect(part).to_contain_text(text)
