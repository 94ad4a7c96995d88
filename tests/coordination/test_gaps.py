"""Incomplete rounds fill each other's gaps, unless an AP gave one of them up."""

import pytest

from tests.support.field import lacking, station

pytestmark = pytest.mark.one_database

# It is all that ap2 has, so that its report is empty.
FORFEIT = "c"


def endings(site, *gaps):
    for gap in gaps:
        site.play(1, lacking(gap))
    return [one["ending"] for one in site.rounds()[-len(gaps) :]]


@pytest.mark.parametrize("gaps", [(FORFEIT, "a"), ("a", FORFEIT), (FORFEIT, "ab")])
def test_what_was_measured_while_an_ap_gave_up_is_never_scored(site, gaps):
    assert endings(site, *gaps) == ["incomplete", "incomplete"]
    assert site.session()["rounds_measured"] == 0


def test_the_rounds_on_either_side_of_a_forfeit_still_fill_each_other(site):
    assert endings(site, "a", FORFEIT, "b") == ["incomplete", "incomplete", "measured"]


def test_an_ap_that_never_has_numbers_spoils_nothing_once_it_is_left_out(site):
    site.play(4, lacking("c"))
    assert station(site, "c")["left_out"] == "unreported"
    assert endings(site, "ac", "bc") == ["incomplete", "measured"]
