"""Networks that are caught at work. Each function plays one, and returns notes for its test."""

from tests.support import ok, topology
from tests.support.field import command, put_rule, restricted
from tests.system.dumps.worlds import CHANNELS, Flats, Hall, both_at, moves, saturated


def _learning(site):
    """Each station is busy alone, which shows its rates, and then with the other."""
    site.configure()
    flats = Flats(site)
    flats.announce()
    for names in 3 * [["near"], ["far"], ["near", "far"]]:
        for _ in range(4):
            flats.play({f"{ap}-{name}" for ap in flats.APS for name in names}, counters=True)
    return flats


def following(site):
    """It has learned every flat. ap1 and ap2 are idle now, and the others have restrictions."""
    flats = _learning(site)
    for _ in range(6):
        flats.play(both_at("ap3", "ap4"), counters=True)
    assert restricted(site.allocation()) == {"ap3-far", "ap4-far"}


def backing_off(site):
    """ap1-far refuses its links, and ap2 went idle whenever ap2-far had just been restricted."""
    flats, mistakes = _learning(site), 0
    flats.play(set())
    for _ in range(200):
        is_restricted = "ap2-far" in restricted(site.allocation())
        busy = both_at("ap1", "ap3") | (set() if is_restricted else both_at("ap2"))
        flats.play(busy, counters=True, refusing=["ap1-far"])
        if (mistakes := mistakes + is_restricted) == 5:
            break
    assert (mistakes, site.session()["refusing_stations"]) == (5, ["ap1-far"])


def _planning(site, *, is_adverse=False, **settings):
    site.configure(**settings)
    hall = Hall(site, is_adverse=is_adverse)
    hall.announce()
    site.play(4, hall.measure)
    return hall, moves(ok(site.post("/channel-plan/apply")))


def switching(site):
    """The 6 GHz stage is over. On 5 GHz one radio has switched, and another is still asked to."""
    hall, plan = _planning(site)
    while {switch["link_id"] for switch in site.allocation()["channels"]} != {0}:
        hall.switch()
        site.play(1, hall.measure)
    hall.switch(deaf=[max(radio for radio in plan if radio[1] == 0)])
    progress = [x["progress"] for x in site.get("/channel-plan")["links"] if x["progress"]]
    assert sorted(progress) == ["asked", "done", "done", "done"]


def set_back(site):
    """One radio ignored its switch, the plan was rolled back, and then the operator set rules."""
    hall, plan = _planning(site, is_adverse=True, channel_min_gain=0.1)
    deaf = max(radio for radio in plan if radio[1] == 1)
    assert hall.finish_plan([deaf])["state"] == "rolled-back"
    (pinned,) = {(ap, 0) for ap in hall.APS} - plan.keys()
    ok(site.http.put(f"{site.path}/aps/{pinned[0]}/links/0/rule", json={"pinned": True}))
    ok(site.http.put(f"{site.path}/bands/6/rule", json={"channels": CHANNELS[1][:2]}))
    site.play(3, hall.measure)
    barred = [[*radio, channel] for radio, channel in plan.items() if radio[1] == 0]
    return {"deaf": deaf, "pinned": pinned, "barred": barred}


def _searching(site, **settings):
    site.configure(epsilon=1e-6, delta=1e-9, max_station_loss=1, **settings)
    site.announce("ap1", topology("a", "b", "c", "d"))
    site.announce("ap2", topology("e", "f", "g", "pinned"))
    ok(put_rule(site, "pinned", pinned_link_ids=[1]))
    seed = {"source": "manual", "fixed_stations": 0, "stations": [{"id": "a", "link_ids": [2]}]}
    ok(site.post("/session/seed", seed))
    site.play(250, saturated)
    assert site.session()["mode"] == "trial"


def guided(site):
    _searching(site)


def tree(site):
    _searching(site, strategy="bai-mcts")


def paused_follower(site):
    """The operator has pinned one station, excluded another, and paused the network."""
    following(site)
    ok(put_rule(site, "ap4-far", pinned_link_ids=[1]))
    ok(put_rule(site, "ap2-far", excluded=True))
    command(site, "pause")


NETWORKS = {
    "following": following,
    "backing-off": backing_off,
    "paused-follower": paused_follower,
    "switching": switching,
    "switching-for-the-worse": switching,
    "set-back": set_back,
    "guided": guided,
    "tree": tree,
}
