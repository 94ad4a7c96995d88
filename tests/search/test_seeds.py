"""Algorithm 2, under both strategies."""

from copy import deepcopy

import pytest

from tests.support.games import Cell, play, search_of


def seeded(strategy, suggestion, held, **options):
    search = search_of(Cell.network, strategy)
    search.seed(suggestion, held, **options)
    return search


@pytest.mark.parametrize("count", range(4))
def test_the_seed_is_tried_first_and_held_stations_never_move(strategy, count):
    search = seeded(strategy, Cell.BAD, range(count), auto_release=False)
    asked = play(search, Cell(), 12)
    assert asked[0] == Cell.BAD
    assert len(search.space.layers) == 3 - count
    assert {one[:count] for one in [*asked, search.recommendation()]} == {Cell.BAD[:count]}
    assert (len(set(asked)) > 1) == (count < 3)


@pytest.mark.parametrize("count", range(1, 4))
def test_a_bad_seed_is_released(strategy, count):
    search = seeded(strategy, Cell.BAD, range(count))
    play(search, Cell(), 60, until=lambda search: search.progress.hold is None)
    assert search.progress.hold is None
    assert len(search.space.layers) == 3


@pytest.mark.parametrize("count", range(1, 4))
def test_a_good_seed_is_kept(strategy, count):
    search = seeded(strategy, Cell.BEST, range(count))
    play(search, Cell(), 32)
    assert len(search.progress.hold.link_ids) == count
    assert search.recommendation() == Cell.BEST


def test_after_a_release_the_search_finds_what_the_hold_ruled_out(strategy):
    search = seeded(strategy, Cell.BAD, [0, 1], auto_release=False)
    play(search, Cell(), 5)
    search.release()
    play(search, Cell(), 200, until=lambda search: search.recommendation() == Cell.BEST)
    assert search.recommendation() == Cell.BEST


def test_a_seed_keeps_what_was_learned_and_has_to_beat_the_earlier_best(strategy):
    search, mediocre = search_of(Cell.network, strategy), ((0,), (1,), (0,))
    assert Cell().mean_mbps(mediocre).sum() > Cell().mean_mbps(Cell.network.baseline).sum()
    play(search, Cell(), 200, until=lambda search: search.recommendation() == Cell.BEST)
    before = deepcopy(search.memory)
    search.seed(mediocre, held=[2])
    assert (search.memory.leaves, search.memory.posteriors) == (before.leaves, before.posteriors)
    play(search, Cell(), 60, until=lambda search: search.progress.hold is None)
    assert search.progress.hold is None
    assert search.recommendation() == Cell.BEST


@pytest.mark.parametrize("suggestion", [((0,), (1,)), ((0,), (1,), (2,)), ((0,), (1,), ())])
def test_an_illegal_seed_changes_nothing(strategy, suggestion):
    search = search_of(Cell.network, strategy)
    search.ask()
    before = deepcopy(search.memory)
    with pytest.raises(ValueError, match="legal link sets"):
        search.seed(suggestion, held=[0])
    assert search.memory == before
