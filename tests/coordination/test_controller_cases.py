"""What the controllers must not be misled by, and what an operator's commands must achieve."""

from itertools import count, islice, pairwise

import pytest

from mlo_coordinator.domain.tracks import Place, Track
from mlo_coordinator.search.settings import Strategy
from tests.support import Site, empty_database, ok, serving, topology
from tests.support.field import command, events, links, put_rule, restricted, station
from tests.support.shared_air import SIX, SharedAir

NEAR_DBM, FAR_DBM = -66, -77


@pytest.fixture(scope="module")
def http():
    """These are long, and what they show does not depend on the database."""
    with empty_database("sqlite") as url, serving(url) as client:
        yield client


def heard(id_, rssi_dbm, link_ids=(0, 1, 2), **fields):
    return {"id": id_, "links": [{"link_id": n, "rssi_dbm": rssi_dbm} for n in link_ids], **fields}


def camera(rssi_dbm):
    return heard("camera", rssi_dbm, [0], steerable=False)


def at(id_, x):
    return {"id": id_, "position": {"x": x, "y": 0}}


def changes(allocations):
    return sum(links(one) != links(other) for one, other in pairwise(allocations))


def moves(site):
    return len(events(site, "station-changed"))


def test_the_latest_signal_and_position_are_shown_and_restart_nothing(site):
    site.play(2)
    asked = site.allocation()
    for rssi_dbm, x in ((-68, 4), (-76, 5.5)):
        site.announce("ap1", topology(heard("a", rssi_dbm) | at("a", x), "b"))
        shown = station(site, "a")
        assert ([link["rssi_dbm"] for link in shown["links"]], shown["position"]["x"]) == (
            [rssi_dbm] * 3,
            x,
        )
    site.announce("ap1", topology("a", "b"))
    assert station(site, "a") | {"last_seen": shown["last_seen"]} == shown
    assert (site.allocation(), moves(site)) == (asked, 0)

    # The first signal is what later ones are compared with.
    assert site.announce("ap1", topology(heard("a", -80), "b"))["round"] == asked["round"] + 1


def test_the_model_uses_a_signal_that_came_late(http):
    def predicted_mbps(*signals_dbm):
        site = Site(http)
        site.configure(observe_only=True)
        for rssi_dbm in signals_dbm:
            site.announce("ap1", topology(heard("a", rssi_dbm), "b", "c"))
        readings = [{"id": id_, "throughput_mbps": 0, "backlogged": False} for id_ in "bc"]
        readings.append({"id": "a", "throughput_mbps": 200})
        site.report("ap1", {"round": site.allocation()["round"], "stations": readings})
        return site.session()["best"]["predicted_throughput_mbps"]

    assert predicted_mbps(None, -78) == pytest.approx(predicted_mbps(-78))
    assert predicted_mbps(None, -78) != pytest.approx(predicted_mbps(None), rel=0.01)


def square(played):
    return played // 5 % 2


def gradual(played):
    return abs((played + 5) % 10 - 5) / 5


# Each gives the swinging station, from the number of rounds that have been played.
SWINGS = {
    "camera": lambda played: camera(NEAR_DBM - 11 * square(played)),
    "steerable": lambda played: heard("d", NEAR_DBM - 20 * square(played)),
    "position": lambda played: at("d", 5 * square(played)),
    "gradual": lambda played: camera(-55 - 25 * gradual(played)),
}


def rounds_beside(site, visitor):
    """Yields each round's allocation, with the visitor announced anew before it."""
    for played in count():
        site.announce("ap1", topology("a", "b", visitor(played)))
        yield from site.play()


@pytest.mark.parametrize("kind", SWINGS)
def test_a_swinging_station_renews_no_budget(http, kind):
    site = Site(http).populate(round_budget=7)
    assert changes([*islice(rounds_beside(site, SWINGS[kind]), 24)][13:]) == 0
    assert site.session()["mode"] == "budget-spent"


def test_a_search_without_a_budget_converges_beside_a_swinging_station(http):
    site = Site(http)
    site.configure(epsilon=0.2, max_station_loss=1)
    for played in count():
        swinging = camera(NEAR_DBM - 11 * square(played))
        site.announce("ap1", topology(heard("a", -50, [0, 1]), swinging))
        if site.play()[0]["phase"] == "converged":
            break
        assert played < 100
    assert moves(site) == 1


def test_a_choice_outlasts_swings_that_begin_later_and_gives_way_to_a_move(http):
    signals_dbm = [NEAR_DBM] * 5 + [FAR_DBM] * 3 + [NEAR_DBM] * 2 + [FAR_DBM] * 31
    site = Site(http).populate(round_budget=3)
    rounds = rounds_beside(site, lambda played: camera(signals_dbm[played]))
    assert {asked["phase"] for asked in islice(rounds, 4, 40)} == {"converged"}
    assert (moves(site), next(rounds)["phase"], moves(site)) == (0, "searching", 1)


def test_a_station_that_walks_away_restarts_the_search_at_each_step(http):
    signals_dbm = [-40] * 5 + [-60, -72, -84]
    site = Site(http).populate(round_budget=3)
    rounds = islice(rounds_beside(site, lambda played: camera(signals_dbm[played])), 4, 8)
    assert [asked["phase"] for asked in rounds] == ["converged", *["searching"] * 3]
    assert moves(site) == 3


def test_swings_that_outlast_the_wait_are_damped_from_the_second_on():
    places = Place(None, {0: -50}), Place(None, {0: -75})
    track, moved_in = Track(places[0], places[0]), []
    for now in range(400):
        track, has_moved = track.after(places[now // 40 % 2], now, is_chosen=lambda: False)
        moved_in += [now] * has_moved
    assert moved_in == [40, 80]


@pytest.fixture(scope="module", params=list(Strategy))
def unvisited(request, http):
    """A new network's strategy, and its first rounds."""
    air = SharedAir(Site(http), strategy=request.param)
    return request.param, air.play(5)


@pytest.mark.parametrize("link_ids", [[0], [0, 1, 2]], ids=["single-link", "multi-link"])
@pytest.mark.parametrize(
    "reading", [None, {"backlogged": False}, {}], ids=["unlisted", "unflagged", "flagged"]
)
def test_silent_sensors_change_nothing_on_a_new_network(http, unvisited, link_ids, reading):
    strategy, expected = unvisited
    air = SharedAir(Site(http), strategy=strategy)
    sensors = [heard(f"sensor{n}", -60, link_ids) for n in range(10)]
    site, report = air.site, air.site.report

    def with_sensors(ap, body):
        own = [one for one in body["stations"] if one["id"] in SIX]
        silent = [one["id"] for one in body["stations"] if one not in own and reading is not None]
        own += [{"id": id_, "throughput_mbps": 0, **reading} for id_ in silent]
        return report(ap, body | {"stations": own})

    def come_and_go():
        for present in (10, 7):
            site.announce("ap1", topology(*"abc", *sensors[:present]))

    site.report = with_sensors
    for alone, beside in zip(expected, air.play(5, come_and_go), strict=True):
        assert (beside["round"], restricted(beside)) == (alone["round"], restricted(alone))
        assert links(alone).items() <= links(beside).items()
    assert (site.session()["rounds_measured"], changes(expected) > 0) == (5, True)


def test_stations_announced_before_the_first_round_are_searched_and_can_be_seeded(site):
    opened = site.allocation()["round"]
    site.announce("ap1", topology("a", "b", "d", "e"))
    assert site.session()["layers"] == 5
    assert site.announce("ap3", topology("f"))["round"] == opened + 1
    give_seed(site, d=[1], fixed_stations=1)
    site.play(1)
    session = site.session()
    assert (session["rounds_measured"], session["layers"], session["left_out_stations"]) == (
        1,
        5,
        [],
    )


def give_seed(site, fixed_stations=0, auto_release=True, **named):
    stations = [{"id": id_, "link_ids": link_ids} for id_, link_ids in named.items()]
    options = {"fixed_stations": fixed_stations, "auto_release": auto_release}
    return ok(site.post("/session/seed", {"source": "manual", "stations": stations, **options}))


@pytest.fixture
def paused(http):
    """Paused on an allocation that restricts several stations."""
    air = SharedAir(Site(http), max_station_loss=1)
    air.play(3)
    command(air.site, "pause")
    assert len(restricted(air.site.allocation())) > 1
    return air.site


@pytest.mark.parametrize(
    "change",
    [None, {"objective": "max-min"}, {"max_station_loss": 0.05}, {"observe_only": True}],
    ids=str,
)
def test_a_pause_gives_way_to_a_reset_or_new_settings(paused, change):
    paused.configure(**change) if change else command(paused, "reset")
    asked = paused.allocation()
    assert (asked["phase"], restricted(asked)) == ("paused", set())


def test_rules_come_and_go_during_a_pause_and_move_nobody_else(paused):
    held = links(paused.allocation())
    first, second, *_ = sorted(restricted(paused.allocation()))
    ok(put_rule(paused, first, pinned_link_ids=[0, 1]))
    assert links(paused.allocation()) == held | {first: [0, 1]}
    paused.http.delete(f"{paused.path}/stations/{first}/rule")
    ok(put_rule(paused, second, excluded=True))
    assert links(paused.allocation()) == held | {first: [0, 1, 2], second: [0, 1, 2]}


def test_a_seed_holds_its_stations_during_a_pause_and_the_rest_of_it_waits(paused):
    held = links(paused.allocation())
    session = give_seed(paused, a=[0, 1], b=[0, 2], fixed_stations=1)
    assert session["seed_waiting"] == "The seed waits until you resume."
    assert links(paused.allocation()) == held | {"a": [0, 1]}
    ok(paused.http.delete(f"{paused.path}/session/seed"))
    assert links(paused.allocation()) == held | {"a": [0, 1, 2]}

    give_seed(paused, b=[0, 2])
    assert command(paused, "resume")["seed_waiting"] is None
    assert links(paused.allocation())["b"] == [0, 2]


@pytest.fixture
def followed(http):
    air = SharedAir(Site(http))
    air.play(2)
    air.busy.remove("f")
    air.play(1)
    assert air.site.session()["following_demand"]
    return air


@pytest.mark.parametrize("is_paused", [False, True])
def test_an_unpinned_station_is_freed_at_once_while_demand_moves(followed, is_paused):
    site = followed.site
    ok(put_rule(site, "f", pinned_link_ids=[0]))
    if is_paused:
        command(site, "pause")
    site.http.delete(f"{site.path}/stations/f/rule")
    assert "f" not in restricted(site.allocation())


def test_a_seed_says_that_it_waits_for_the_search_and_is_then_tried(followed):
    site, suggested = followed.site, {"a": [0, 1], "b": [0, 2]}
    assert "demand is steady" in give_seed(site, **suggested)["seed_waiting"]
    while site.session()["seed_waiting"]:
        assert len(followed.play(1) and followed.asked) < 30
    assert suggested.items() <= links(site.allocation()).items()


def test_the_baseline_of_a_pinned_station_is_its_pin(site):
    ok(put_rule(site, "a", pinned_link_ids=[1]))
    assert [station(site, id_)["baseline_link_ids"] for id_ in "ab"] == [[1], [0, 1, 2]]


def test_a_reading_that_fills_later_gaps_counts_once_in_the_model_and_the_gain(http):
    site = Site(http)
    site.configure()
    site.announce("ap1", topology(*"abc"))
    for listed in ({"a": 201}, {"b": 100}, {"b": 100, "c": 150}):
        readings = [{"id": id_, "throughput_mbps": mbps} for id_, mbps in listed.items()]
        site.report("ap1", {"round": site.allocation()["round"], "stations": readings})
    assert [x["ending"] for x in site.rounds()[-3:]] == ["incomplete", "incomplete", "measured"]

    # No reply shows what the model and the ledger took in, so this reads what they stored.
    with http.app.state.coordinator.reading(site.name) as state:
        demand, blocks = state.steering.model.demand, state.steering.gains.ledger.blocks
    assert demand.rounds - demand.stations["a"].round == 2
    assert sum(block.delivered_mbps for block in blocks) == 201 + 100 + 250
