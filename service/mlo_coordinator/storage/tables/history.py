"""What has happened in a network."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Column,
    Double,
    Table,
    Text,
)

from mlo_coordinator.storage.tables.columns import metadata, network_id

rounds = Table(
    "rounds",
    metadata,
    network_id(),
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
    network_id(),
    Column("id", BigInteger, primary_key=True),
    Column("at", Double, nullable=False),
    Column("round", BigInteger, nullable=False),
    Column("kind", Text, nullable=False),
    Column("subject", Text),
    Column("message", Text, nullable=False),
    Column("code", Text),
    Column("actor", Text),
)

reports = Table(
    "reports",
    metadata,
    network_id(),
    Column("round", BigInteger, primary_key=True),
    Column("ap", Text, primary_key=True),
    Column("received_at", Double, nullable=False),
    Column("duration_s", Double),
    Column("stations", JSON, nullable=False),
)
