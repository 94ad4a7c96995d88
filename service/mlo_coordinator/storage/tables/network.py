"""A network, its APs and stations, and its open round."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Double,
    Integer,
    Table,
    Text,
    false,
)

from mlo_coordinator.storage.tables.columns import metadata, network_id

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
    Column("requests", JSON, nullable=False, server_default="{}"),
    Column("cut_off_s", Double),
    Column("neighbourhood_of", JSON, nullable=False, server_default="{}"),
    Column("rounds_measured", BigInteger, nullable=False, server_default="0"),
    Column("station_count", Integer, nullable=False, server_default="0"),
    # Of the JSON in this row and in all the network's others.
    Column("json_version", Integer, nullable=False, server_default="1"),
)

assignments = Table(
    "assignments",
    metadata,
    network_id(),
    Column("stations", JSON, nullable=False),
)

rosters = Table(
    "rosters",
    metadata,
    network_id(),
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
    network_id(),
    Column("name", Text, primary_key=True),
    Column("topology", JSON, nullable=False),
    Column("arrivals", JSON, nullable=False),
    Column("ages", JSON, nullable=False, server_default="{}"),
    Column("tracks", JSON, nullable=False, server_default="{}"),
    Column("details", JSON, nullable=False, server_default="{}"),
)

ap_tokens = Table(
    "ap_tokens",
    metadata,
    network_id(),
    Column("ap", Text, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("issued_at", Double, nullable=False),
)
