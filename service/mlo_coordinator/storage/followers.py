"""A network's demand follower in SQL rows."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import select

from mlo_coordinator.following.follower import Following
from mlo_coordinator.following.gain import Gain
from mlo_coordinator.following.kalman import ApPosterior
from mlo_coordinator.storage.rows import RowMap, delete_owned, read_one, to_row, upsert
from mlo_coordinator.storage.tables import airtime_posteriors, followers
from mlo_coordinator.storage.transaction import Transaction


class StoredFollowing:
    def __init__(self, transaction: Transaction, network_id: int, *, erase: bool = False) -> None:
        self._transaction, self._owner = transaction, {"network_id": network_id}
        if erase:
            delete_owned(transaction, self._owner, followers, airtime_posteriors)
        self.state = (
            Following() if erase else read_one(transaction, followers, Following, self._owner)
        )
        self.posteriors = RowMap(
            transaction, airtime_posteriors, ApPosterior, self._owner, is_empty=erase
        )

    def flush(self, gain: Gain | None, restricted: Mapping[str, int]) -> None:
        """`restricted` counts the open round's restricted stations by cause."""
        summary = {"gain": gain and gain.estimate, "gain_high": gain and gain.high}
        row = to_row(self.state, **self._owner, restricted=restricted, **summary)
        upsert(self._transaction, followers, row)
        self.posteriors.flush()


@dataclass(frozen=True)
class Outcomes:
    """Over all networks."""

    gains: list[float]
    hurting: int
    """The networks whose whole interval is below zero."""
    restricted: Counter[str]


def outcomes(transaction: Transaction) -> Outcomes:
    query = select(followers.c.gain, followers.c.gain_high, followers.c.restricted)
    rows = transaction.read(query).all()
    return Outcomes(
        gains=[row.gain for row in rows if row.gain is not None],
        hurting=sum(row.gain_high is not None and row.gain_high < 0 for row in rows),
        restricted=sum((Counter(row.restricted) for row in rows), Counter()),
    )
