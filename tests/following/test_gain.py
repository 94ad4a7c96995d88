import pytest

from mlo_coordinator.following.config import GainConfig
from mlo_coordinator.following.gain import Forgone, Ledger

CONFIG = GainConfig()


def gain(*spans):
    ledger = Ledger()
    for rounds, delivered_mbps, forgone in spans:
        for _ in range(rounds):
            ledger.add(delivered_mbps, forgone, CONFIG)
    return ledger.gain(CONFIG)


def test_without_traffic_there_is_no_figure():
    assert gain() is gain((30, 0, Forgone())) is None


def test_rounds_count_by_their_traffic():
    assert gain((10, 110, Forgone(-10)), (10, 900, Forgone())).estimate == pytest.approx(0.01)


def test_only_the_latest_rounds_count():
    assert gain((500, 50, Forgone(50)), (200, 110, Forgone(-10))) == pytest.approx((0.1,) * 3)


def test_the_baselines_error_does_not_average_away():
    short, long = (gain((rounds, 110, Forgone(-10, 5))) for rounds in (10, 200))
    assert long == pytest.approx(short)
    assert long.low < 0.01
