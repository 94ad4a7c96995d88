"""A network's demand follower in SQL rows."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import Connection, bindparam, delete, select

from mlo_coordinator.following.follower import Following
from mlo_coordinator.following.gain import Gain
from mlo_coordinator.following.kalman import ApPosterior
from mlo_coordinator.storage.rows import RowMap, from_row, to_row, upsert
from mlo_coordinator.storage.tables import airtime_posteriors, followers

_FOLLOWING = select(followers).where(followers.c.network_id == bindparam("network_id"))


class StoredFollowing:
    def __init__(self, connection: Connection, network_id: int) -> None:
        self._connection, self._network_id = connection, network_id
        row = connection.execute(_FOLLOWING, {"network_id": network_id}).mappings().one_or_none()
        self.state = Following() if row is None else from_row(Following, row)
        self.posteriors = RowMap(connection, airtime_posteriors, network_id, ApPosterior)

    def flush(self, gain: Gain | None, restricted: Mapping[str, int]) -> None:
        """`restricted` counts the open round's restricted stations by cause."""
        summary = {"gain": gain and gain.estimate, "gain_high": gain and gain.high}
        row = to_row(self.state, network_id=self._network_id, restricted=restricted, **summary)
        upsert(self._connection, followers, row)
        self.posteriors.flush()


@dataclass(frozen=True)
class Outcomes:
    """Over all networks."""

    gains: list[float]
    hurting: int
    """The networks whose whole interval is below zero."""
    restricted: Counter[str]


def outcomes(connection: Connection) -> Outcomes:
    query = select(followers.c.gain, followers.c.gain_high, followers.c.restricted)
    rows = connection.execute(query).all()
    return Outcomes(
        gains=[row.gain for row in rows if row.gain is not None],
        hurting=sum(row.gain_high is not None and row.gain_high < 0 for row in rows),
        restricted=sum((Counter(row.restricted) for row in rows), Counter()),
    )


def erase_following(connection: Connection, network_id: int) -> None:
    for table in (followers, airtime_posteriors):
        connection.execute(delete(table).where(table.c.network_id == network_id))
