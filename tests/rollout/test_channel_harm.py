import pytest

from mlo_coordinator.domain.changes import Move
from mlo_coordinator.rollout.channel_harm import harm, local_harm
from mlo_coordinator.wifi.channels import Band, Channel

CHANNEL = Channel(Band.GHZ_5, 36)
BEFORE = {"bulk": (400, True), "stream": (20, False), "idle": (0, False)}
APS = [f"ap{n}" for n in range(9)]


def move(ap, clients=tuple(BEFORE)):
    return Move(ap=ap, link_id=1, origin=CHANNEL, target=CHANNEL, reason="", clients=list(clients))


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
    found = harm([{"ap": BEFORE}] * 3, [{"ap": BEFORE | changes}] * 3, ["ap"], [move("ap")])
    assert bool(found) == is_harm


def test_one_aps_collapse_is_its_own_affair():
    before = dict.fromkeys(APS, BEFORE)
    after = dict.fromkeys(APS, BEFORE | {"bulk": (480, True)}) | {"ap0": {"bulk": (60, True)}}
    assert not harm([before], [after], APS, map(move, APS))
    assert [ap for ap in APS if local_harm([before], [after], move(ap))] == ["ap0"]


@pytest.mark.parametrize(("gone", "is_back", "is_harm"), [(2, 0, 0), (9, 0, 1), (9, 1, 0)])
def test_clients_are_shed_only_if_many_stay_away(gone, is_back, is_harm):
    everyone = {"ap": {f"s{n}": (0, False) for n in range(30)}}
    fewer = {"ap": dict(list(everyone["ap"].items())[gone:])}
    after = [fewer, fewer, everyone if is_back else fewer]
    assert bool(harm([everyone], after, ["ap"], [move("ap", everyone["ap"])])) == is_harm
