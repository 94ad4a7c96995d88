import pytest

from mlo_coordinator.rollout.ledger import Account, Effect, Ledger, Trust

SURE = dict.fromkeys(Account, Trust(1, 0))


def ledger_of(*spans):
    ledger = Ledger()
    for rounds, delivered_mbps, effects in spans:
        for _ in range(rounds):
            ledger.add(delivered_mbps, effects)
    return ledger


def gain(*spans, trust=SURE):
    ledger = ledger_of(*((n, mbps, {Account.LINKS: effect}) for n, mbps, effect in spans))
    return ledger.gain([Account.LINKS], trust)


def test_without_traffic_there_is_no_figure():
    assert gain() is gain((30, 0, Effect())) is None


def test_rounds_count_by_their_traffic():
    assert gain((10, 110, Effect(10)), (10, 900, Effect())).estimate == pytest.approx(0.01)


def test_only_the_latest_rounds_count():
    assert gain((500, 50, Effect(-50)), (200, 110, Effect(10))) == pytest.approx((0.1,) * 3)


def test_the_baselines_error_does_not_average_away():
    short, long = (gain((rounds, 110, Effect(10, error=5))) for rounds in (10, 200))
    assert long == pytest.approx(short)
    assert long.low < 0.01


def test_a_prediction_counts_only_as_far_as_it_is_trusted():
    halved = gain((20, 105, Effect(predicted=10)), trust={Account.LINKS: Trust(0.5, 0.3)})
    assert halved.estimate == pytest.approx(0.05)
    assert halved.low < 0


def test_the_levers_gains_multiply_to_the_total():
    ledger = ledger_of((20, 132, {Account.LINKS: Effect(12), Account.CHANNELS: Effect(20)}))
    links = ledger.gain([Account.LINKS], SURE)
    channels = ledger.gain([Account.CHANNELS], SURE, on_top=[Account.LINKS])
    total = ledger.gain(list(Account), SURE)
    assert [x.estimate for x in (links, channels, total)] == pytest.approx([0.1, 0.2, 0.32])
