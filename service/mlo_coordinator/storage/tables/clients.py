"""What client steering knows, and the moves that it has made."""

from sqlalchemy import JSON, BigInteger, Boolean, Column, Table, Text

from mlo_coordinator.storage.tables.columns import metadata, network_id

client_steering = Table(
    "client_steering",
    metadata,
    network_id(),
    Column("signals", JSON, nullable=False),
    Column("records", JSON, nullable=False),
    Column("transitions", JSON, nullable=False),
    Column("request_count", BigInteger, nullable=False),
    Column("planned_round", BigInteger, nullable=False),
)

client_moves = Table(
    "client_moves",
    metadata,
    network_id(),
    Column("moves", JSON, nullable=False),
)

# A row for each AP, so that a report need not read what is known of every client.
sightings = Table(
    "sightings",
    metadata,
    network_id(),
    Column("key", Text, primary_key=True),
    Column("probes", JSON, nullable=False),
    Column("beacons", JSON, nullable=False),
    Column("declined", JSON, nullable=False),
    Column("is_late", Boolean, nullable=False),
)
