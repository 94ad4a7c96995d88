import pytest

from mlo_coordinator.domain.changes import Move, Seen
from mlo_coordinator.rollout.channel_harm import harm, local_harm
from mlo_coordinator.rollout.lost_clients import RollCall
from mlo_coordinator.wifi.channels import Band, Channel
from mlo_coordinator.wifi.network import AccessPoint, Link, Station, StationLink

CHANNEL = Channel(Band.GHZ_5, 36)
BEFORE = {"bulk": Seen(400, True), "stream": Seen(20, False), "idle": Seen(0, False)}
APS = [f"ap{n}" for n in range(9)]
CLIENTS = [f"s{n}" for n in range(30)]


@pytest.mark.parametrize(
    ("changes", "is_harm"),
    [
        ({}, False),
        ({"bulk": (370, True)}, False),
        ({"bulk": (200, True)}, True),
        ({"stream": (4, True)}, True),
        ({"bulk": (200, True), "idle": (200, True)}, False),
        ({"bulk": (200, True), "stream": (200, True)}, False),
        ({"bulk": (10, False)}, False),
    ],
    ids=["same", "noise", "halved", "held up", "newly busy", "grown", "finished"],
)
def test_only_a_clear_loss_under_the_same_demand_is_harm(changes, is_harm):
    after = BEFORE | {station: Seen(*seen) for station, seen in changes.items()}
    assert bool(harm([{"ap": BEFORE}] * 3, [{"ap": after}, {}, {"ap": after}], ["ap"])) == is_harm


def test_one_aps_collapse_is_its_own_affair():
    before = dict.fromkeys(APS, BEFORE)
    after = dict.fromkeys(APS, BEFORE | {"bulk": Seen(480, True)})
    after["ap0"] = {"bulk": Seen(60, True)}
    assert not harm([before], [after], APS)
    assert [ap for ap in APS if local_harm([before], [after], ap)] == ["ap0"]


def roll_call(before, after, missing, listed_by="ap"):
    """The first few clients have these readings in turn, and the others go on as before."""

    def ap(name):
        own = [s for n, s in enumerate(CLIENTS) if (listed_by if n < missing else "ap") == name]
        stations = (Station(s, name, (StationLink(1, CHANNEL),)) for s in own)
        return AccessPoint(name, (Link(1, CHANNEL),), tuple(stations))

    usual = dict.fromkeys(CLIENTS, before)
    rounds = [{"ap": usual | dict.fromkeys(CLIENTS[:missing], seen)} for seen in after]
    call = RollCall([{"ap": usual}] * 3, rounds, {name: ap(name) for name in ("ap", "other")})
    move = Move(ap="ap", link_id=1, origin=CHANNEL, target=CHANNEL, reason="", clients=CLIENTS)
    return len(call.lost(move)), len(call.shed([move]))


BUSY, UNHEARD = Seen(20, False, 0), [Seen(0, False, s) for s in (5, 10, 15)]


@pytest.mark.parametrize(
    ("case", "named_and_shed"),
    [
        ((BUSY, UNHEARD, 9), (9, 9)),
        ((BUSY, UNHEARD, 2), (2, 0)),
        ((BUSY, [Seen(0.4, True, s) for s in (5, 10, 15)], 9), (9, 9)),
        ((BUSY, [*UNHEARD[:2], BUSY], 9), (0, 0)),
        ((Seen(0, False, 40), UNHEARD, 9), (0, 0)),
        ((Seen(20, False), [Seen(0, False)] * 3, 24), (0, 24)),
        ((Seen(20, False), [Seen(0, False)] * 3, 9), (0, 0)),
        ((Seen(0, False), [Seen(0, False)] * 3, 9, None), (9, 9)),
        ((BUSY, UNHEARD, 9, "other"), (0, 0)),
        ((BUSY, UNHEARD[:1], 9), (0, 0)),
    ],
    ids=[
        *("unheard", "a few", "still sent to", "back", "asleep before", "no inactive_s"),
        *("transfers ended", "gone", "roamed", "too few reports"),
    ],
)
def test_a_client_is_lost_if_it_leaves_or_falls_silent_at_the_switch(case, named_and_shed):
    assert roll_call(*case) == named_and_shed
