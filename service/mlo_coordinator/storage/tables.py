"""The schema. The migrations in alembic/ build it, and a test holds the two together.

Columns carry the names of the fields of the record that a row stores. Times are Unix seconds.
"""

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Integer,
    MetaData,
    Table,
    Text,
)

from mlo_coordinator.storage.doubles import Doubles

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


networks = Table(
    "networks",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    Column("settings", JSON, nullable=False),
    # The open round is kept here in full, so that an allocation poll reads one row.
    Column("round", BigInteger, nullable=False),
    Column("opened_at", Double, nullable=False),
    Column("phase", Text, nullable=False),
    Column("assignments", JSON, nullable=False),
    # These two follow from the rest. With them a poll parses no JSON.
    Column("assignments_digest", Text, nullable=False),
    Column("due_at", Double),
    Column("mode", Text, nullable=False),
    Column("ready", JSON, nullable=False),
    Column("paused_on", JSON, nullable=False),
    Column("rules", JSON, nullable=False),
    Column("conditions", JSON, nullable=False),
    Column("event_count", BigInteger, nullable=False),
)

access_points = Table(
    "access_points",
    metadata,
    _network_id(),
    Column("name", Text, primary_key=True),
    Column("topology", JSON, nullable=False),
    Column("arrivals", JSON, nullable=False),
    Column("ages", JSON, nullable=False, server_default="{}"),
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
    Column("rounds", BigInteger, nullable=False),
    Column("trial", JSON, nullable=False),
    Column("trial_path", JSON, nullable=False),
    Column("settled", JSON, nullable=False),
    Column("verdict", JSON, nullable=False),
    Column("repeats", BigInteger, nullable=False),
    Column("squared_deviations", Double, nullable=False),
    Column("shortlist", JSON, nullable=False),
    Column("planted", BigInteger, nullable=False),
    Column("suggestion", JSON, nullable=False),
    Column("hold", JSON, nullable=False),
    Column("incumbent", JSON, nullable=False),
    Column("spent", BigInteger),
    Column("drifts", BigInteger, nullable=False),
    Column("watch", JSON, nullable=False),
    Column("demand", JSON, nullable=False),
)

tree_nodes = Table(
    "tree_nodes",
    metadata,
    _network_id(),
    Column("key", Text, primary_key=True),
    Column("children", JSON, nullable=False),
    Column("rollout", JSON, nullable=False),
    Column("duels", JSON, nullable=False),
)

tree_leaves = Table(
    "tree_leaves",
    metadata,
    _network_id(),
    Column("key", Text, primary_key=True),
    Column("allocation", JSON, nullable=False),
    Column("utility", JSON, nullable=False),
    Column("last_round", BigInteger, nullable=False),
    Column("station_mbps", JSON, nullable=False),
    Column("link_mbps", JSON, nullable=False),
    Column("saturated", Boolean, nullable=False),
)

beliefs = Table(
    "beliefs",
    metadata,
    _network_id(),
    Column("key", Text, primary_key=True),
    Column("unit_mbps", Double, nullable=False),
    Column("effects", Doubles, nullable=False),
    Column("information", Doubles, nullable=False),
    Column("departed", JSON, nullable=False),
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
)
