"""The schema. The migrations in alembic/ build it, and a test holds the two together.

Columns carry the names of the fields of the record that a row stores. Times are Unix seconds.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Dialect,
    Double,
    ForeignKey,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    false,
)


class PackedNumbers(TypeDecorator[NDArray[Any]]):
    """A flat NumPy array as its bytes: JSON is slow for thousands of numbers in every round."""

    impl = LargeBinary
    cache_ok = True

    def __init__(self, dtype: str) -> None:
        super().__init__()
        self.dtype = dtype

    def process_bind_param(self, value: NDArray[Any] | None, dialect: Dialect) -> bytes | None:
        return None if value is None else np.asarray(value, self.dtype).tobytes()

    def process_result_value(self, value: bytes | None, dialect: Dialect) -> NDArray[Any]:
        return np.frombuffer(value or b"", self.dtype)


JSON_VERSION = 4
"""Raise it, with a migration, whenever a key of stored JSON is renamed or changes its meaning."""

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_name)s",
    }
)


def _network_id() -> Column[int]:
    owner = ForeignKey("networks.id", ondelete="CASCADE")
    return Column("network_id", Integer, owner, primary_key=True)


def _neighbourhood() -> Column[int]:
    return Column("neighbourhood", Integer, primary_key=True, server_default="0")


# Every request reads this row, so whatever grows with the stations is kept elsewhere.
networks = Table(
    "networks",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    Column("settings", JSON, nullable=False),
    Column("round", BigInteger, nullable=False),
    Column("opened_at", Double, nullable=False),
    Column("phase", Text, nullable=False),
    # These two follow from the rest. With them a poll parses no JSON.
    Column("assignments_digest", Text, nullable=False),
    Column("due_at", Double),
    Column("mode", Text, nullable=False),
    Column("ready", JSON, nullable=False),
    Column("health", JSON, nullable=False),
    Column("event_count", BigInteger, nullable=False),
    Column("has_default_loss_limit", Boolean, nullable=False, server_default=false()),
    Column("is_switching", Boolean, nullable=False, server_default=false()),
    Column("switches", JSON, nullable=False, server_default="[]"),
    Column("cut_off_s", Double),
    Column("neighbourhood_of", JSON, nullable=False, server_default="{}"),
    Column("rounds_measured", BigInteger, nullable=False, server_default="0"),
    # Of the JSON in this row and in all the network's others.
    Column("json_version", Integer, nullable=False, server_default="1"),
)

assignments = Table(
    "assignments",
    metadata,
    _network_id(),
    Column("stations", JSON, nullable=False),
)

rosters = Table(
    "rosters",
    metadata,
    _network_id(),
    Column("rules", JSON, nullable=False),
    Column("paused_on", JSON, nullable=False),
    Column("activity", JSON, nullable=False),
    Column("refusals", JSON, nullable=False),
    Column("dead_links", JSON, nullable=False, server_default="{}"),
    Column("neighbourhoods", JSON, nullable=False),
    Column("roams", JSON, nullable=False),
)

access_points = Table(
    "access_points",
    metadata,
    _network_id(),
    Column("name", Text, primary_key=True),
    Column("topology", JSON, nullable=False),
    Column("arrivals", JSON, nullable=False),
    Column("ages", JSON, nullable=False, server_default="{}"),
    Column("tracks", JSON, nullable=False, server_default="{}"),
)

ap_tokens = Table(
    "ap_tokens",
    metadata,
    _network_id(),
    Column("ap", Text, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("issued_at", Double, nullable=False),
)

rounds = Table(
    "rounds",
    metadata,
    _network_id(),
    Column("round", BigInteger, primary_key=True),
    Column("opened_at", Double, nullable=False),
    Column("closed_at", Double, nullable=False),
    Column("ending", Text, nullable=False),
    Column("link_ids", JSON, nullable=False),
    Column("station_mbps", JSON, nullable=False),
    Column("throughput_mbps", Double),
)

events = Table(
    "events",
    metadata,
    _network_id(),
    Column("id", BigInteger, primary_key=True),
    Column("at", Double, nullable=False),
    Column("round", BigInteger, nullable=False),
    Column("kind", Text, nullable=False),
    Column("subject", Text),
    Column("message", Text, nullable=False),
)

reports = Table(
    "reports",
    metadata,
    _network_id(),
    Column("round", BigInteger, primary_key=True),
    Column("ap", Text, primary_key=True),
    Column("received_at", Double, nullable=False),
    Column("duration_s", Double),
    Column("stations", JSON, nullable=False),
)

searches = Table(
    "searches",
    metadata,
    _network_id(),
    _neighbourhood(),
    Column("rounds", BigInteger, nullable=False),
    Column("trial", JSON, nullable=False),
    Column("trial_path", JSON, nullable=False),
    Column("settled", JSON, nullable=False),
    Column("final_allocation", JSON, nullable=False),
    Column("repeats", BigInteger, nullable=False),
    Column("squared_deviations", Double, nullable=False),
    Column("race", JSON, nullable=False),
    Column("restarted_at", BigInteger, nullable=False),
    Column("warm_start", JSON, nullable=False),
    Column("hold", JSON, nullable=False),
    Column("incumbent", JSON, nullable=False),
    Column("spent_budget", BigInteger),
    Column("drifts", BigInteger, nullable=False),
    Column("drift_detector", JSON, nullable=False),
    Column("demand", JSON, nullable=False),
    Column("unit_mbps", Double),
    Column("departed", JSON, nullable=False, server_default="[]"),
)

tree_nodes = Table(
    "tree_nodes",
    metadata,
    _network_id(),
    _neighbourhood(),
    Column("key", Text, primary_key=True),
    Column("children", JSON, nullable=False),
    Column("rollout", JSON, nullable=False),
    Column("tracking", JSON, nullable=False),
)

tree_leaves = Table(
    "tree_leaves",
    metadata,
    _network_id(),
    _neighbourhood(),
    Column("key", Text, primary_key=True),
    Column("allocation", JSON, nullable=False),
    Column("utility", JSON, nullable=False),
    Column("last_round", BigInteger, nullable=False),
    Column("station_mbps", JSON, nullable=False),
    Column("link_mbps", JSON, nullable=False),
    Column("saturated", Boolean, nullable=False),
)

posteriors = Table(
    "posteriors",
    metadata,
    _network_id(),
    _neighbourhood(),
    Column("key", Text, primary_key=True),
    Column("names", PackedNumbers("<i8"), nullable=False),
    Column("effects", PackedNumbers("<f8"), nullable=False),
    Column("information", PackedNumbers("<f8"), nullable=False),
)

steering = Table(
    "steering",
    metadata,
    _network_id(),
    Column("model", JSON, nullable=False),
    Column("links", JSON, nullable=False),
    Column("gains", JSON, nullable=False),
    # These follow from the rest. They are all that the metrics read.
    Column("gain", Double),
    Column("gain_high", Double),
    Column("restricted", JSON, nullable=False),
)

interference_graphs = Table(
    "interference_graphs",
    metadata,
    _network_id(),
    Column("paths", JSON, nullable=False),
    Column("sighted", JSON, nullable=False),
)

airtime_posteriors = Table(
    "airtime_posteriors",
    metadata,
    _network_id(),
    Column("key", Text, primary_key=True),
    Column("names", JSON, nullable=False),
    Column("offset", PackedNumbers("<f8"), nullable=False),
    Column("loading", PackedNumbers("<f8"), nullable=False),
    Column("covariance", PackedNumbers("<f8"), nullable=False),
)

# Apart from the topologies, which every round reads.
radio_reports = Table(
    "radio_reports",
    metadata,
    _network_id(),
    Column("key", Text, primary_key=True),
    Column("links", JSON, nullable=False),
)

channel_planning = Table(
    "channel_planning",
    metadata,
    _network_id(),
    Column("plan", JSON, nullable=False),
    Column("radio_rules", JSON, nullable=False),
    Column("band_rules", JSON, nullable=False),
    Column("failures", JSON, nullable=False),
    Column("surveys_since", BigInteger, nullable=False),
    Column("is_settled", Boolean, nullable=False),
    Column("next_review", JSON, nullable=False),
    Column("reviews", BigInteger, nullable=False),
    Column("reviews_in_favour", Integer, nullable=False),
)

survey_estimates = Table(
    "survey_estimates",
    metadata,
    _network_id(),
    Column("obss_load", JSON, nullable=False),
    Column("settled", JSON, nullable=False),
)

seeds = Table(
    "seeds",
    metadata,
    _network_id(),
    Column("source", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("round", BigInteger, nullable=False),
    Column("auto_release", Boolean, nullable=False),
    Column("stations", JSON, nullable=False),
    Column("model", Text),
    Column("prompt_tokens", BigInteger),
    Column("completion_tokens", BigInteger),
    Column("reasoning", Text),
    Column("is_untried", Boolean, nullable=False, server_default=false()),
)
