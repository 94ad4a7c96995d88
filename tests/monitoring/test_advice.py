"""Findings about advice, from the events and gains that the levers leave."""

from mlo_coordinator.domain.events import EventKind
from mlo_coordinator.monitoring import advice
from mlo_coordinator.monitoring.episodes import Episodes
from tests.support import Site, ok
from tests.support.corridor import Corridor, sticky


def log(school, kind, message, subject=None):
    with school.site.http.app.state.coordinator.changing(school.site.name) as state:
        state.log.add(kind, message, subject)


def test_a_failed_plan_is_one_finding_until_the_next_plan(school):
    log(school, EventKind.SWITCH_FAILED, "Link 1 did not move.", "room-4")
    log(school, EventKind.PLAN_FAILED, "room-4 made no switch.")
    (finding,) = school.play(2).findings()
    assert (finding["kind"], finding["subject"]) == ("advice-failed", "room-4")
    assert finding["cause"] == "room-4 made no switch."
    log(school, EventKind.PLAN_STARTED, "A plan starts.")
    assert (school.found(open=True), len(school.found())) == ([], 1)


def test_advice_waits_only_while_it_is_worth_following():
    episodes = Episodes({})
    for at in range(0, 600, 60):
        advice.judge_waiting(episodes, {"channels": 0.3, "clients": 0.03}, at, 60)
    (finding,) = episodes.findings()
    assert (finding.labels, finding.since, finding.until) == ({"lever": "channels"}, 0, None)
    for at in range(600, 800, 60):
        advice.judge_waiting(episodes, {}, at, 60)
    assert finding.until == 600


def test_what_a_lever_would_have_gained_outlasts_a_quiet_night_and_not_the_week(http, clock):
    site = Site(http)
    corridor = Corridor(site, {"tv": sticky(probes=True)}, observe_only=True)
    for _ in range(8):
        clock.now += 60
        corridor.play()
    predicted = site.session()["potential_gains"]["clients"]["estimate"]
    corridor.clients["tv"].busy = False
    ok(site.post("/session/reset"))
    for days, is_known in ((1, True), (7, False)):
        clock.now += days * 24 * 3600
        corridor.play(2)
        gains = site.get()["health"]["forgone_gains"]
        assert (0.1 < gains.get("clients", 0) < 1.5 * predicted) == is_known
