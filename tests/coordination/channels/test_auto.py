"""The coordinator applies its own advice."""

import pytest

from mlo_coordinator.coordination.channels import auto
from tests.support import Clock, Site, assert_problem, empty_database, serving
from tests.support.field import events
from tests.support.spectrum import Office, moves

# The tests' clock stands at 08:00 UTC.
AUTO = {"channel_planning": "auto", "channel_interval_rounds": 12}


@pytest.fixture(scope="module")
def http():
    """It looks at the advice every second round."""
    with (
        empty_database("sqlite") as url,
        serving(url, Clock()) as client,
        pytest.MonkeyPatch.context() as patch,
    ):
        patch.setattr(auto, "REVIEW_ROUNDS", 2)
        yield client


def plans(office):
    return len(events(office.site, "plan-started"))


def test_it_settles_and_then_moves_only_for_a_lasting_neighbour_after_the_interval(http):
    office = Office(Site(http), bands=("5",), **AUTO)
    office.play(9)
    assert (plans(office), office.plan()["last_plan"]["state"]) == (1, "applied")
    before = {ap: own[0] for ap, own in office.tuned.items()}
    office.outsiders[office.block(0, before["ap1"][0])] = 0.7
    office.play(9)
    assert (plans(office), set(moves(office.plan()))) == (1, {("ap1", 0)})
    office.play(12)
    assert plans(office) == 2
    assert [office.tuned[ap][0] == before[ap] for ap in before] == [False, True]


def test_a_passing_neighbour_moves_nobody(http):
    office = Office(Site(http), aps=1, bands=("5",), **AUTO)
    for busy in (0, 0.7, 0, 0.7, 0):
        office.outsiders["5", 36] = busy
        office.play(2)
    assert plans(office) == 0


@pytest.mark.parametrize(
    ("settings", "started"),
    [
        ({"channel_planning": "advise"}, 0),
        ({"observe_only": True}, 0),
        ({"channel_min_gain": 5}, 0),
        ({"channel_window": "22:00-05:00"}, 0),
        ({"channel_window": "22:00-05:00 America/New_York"}, 1),
    ],
)
def test_it_keeps_to_the_operators_settings(http, settings, started):
    office = Office(Site(http), bands=("5",), **AUTO | settings)
    office.play(5)
    assert plans(office) == started


def test_a_radio_that_moves_by_itself_is_not_fought(http):
    office = Office(Site(http), aps=1, bands=("5",), **AUTO)
    office.outsiders["5", 52] = 0.7
    office.tuned["ap1"][0] = 52, 80
    office.play(8)
    assert events(office.site, "channel-changed", "plan-started") == [("channel-changed", "ap1")]
    assert moves(office.plan())


@pytest.mark.parametrize("window", ["night", "02:00", "25:00-03:00", "3:00-3:00", "2:00-3:00 Mars"])
def test_a_window_that_is_none_is_refused(http, window):
    reply = http.put(Site(http).path, json={"channel_window": window})
    assert_problem(reply, 422, "channel_window")
